"""A multiple alignment."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from neoalign.core.display import Displayed
from neoalign.core.nucleotides import is_dna
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError, plain

GAP = ord("-")
_ASCII_SIZE = 128
_LONG_ROW = 4000
"""From so many columns on, NumPy checks a row quicker than Python does."""
_SAMPLED_ROWS = 100
"""Enough to tell DNA from protein."""


class _Votes(NamedTuple):
    consensus: str
    conservation: Array


def _is_row(id: object, row: object) -> bool:
    if not (isinstance(id, str) and isinstance(row, str) and row.isascii()):
        return False
    if len(row) < _LONG_ROW:
        return row.isprintable()
    points = np.frombuffer(row.encode(), np.uint8)
    return bool(points.min() >= ord(" ") and points.max() <= ord("~"))


def _count_letters(rows: tuple[str, ...], letters: str) -> Array:
    """How often each of the letters occurs in each column, in either case. In DNA, U is T."""
    width = len(rows[0])
    # The table is counted flat, which is quicker. This is where each letter's row starts.
    starts = np.zeros(_ASCII_SIZE, np.int64)
    starts[list(letters.encode())] = np.arange(len(letters)) * width
    sample = (row.replace("-", "") for row in rows[:_SAMPLED_ROWS])
    if "T" in letters and "U" in letters and is_dna(sample):
        starts[ord("U")] = starts[ord("T")]
    counts = np.zeros(len(letters) * width, np.int32)
    columns = np.arange(width)
    for row in rows:
        points = np.frombuffer(row.upper().encode(), np.uint8)
        counts[starts[points] + columns] += 1
    return counts.reshape(len(letters), width)


@dataclass(frozen=True, repr=False)
class MultipleAlignment(Displayed):
    """A row of letters and `-` for each sequence, in input order, all of one length."""

    ids: tuple[str, ...]
    rows: tuple[str, ...]
    descriptions: tuple[str, ...] = field(default=(), compare=False)
    method: str | None = field(default=None, compare=False)
    """What `align_multiple` used: `"accurate"`, `"fast"` or `"star"`; None with `to`."""

    def __post_init__(self) -> None:
        ids, rows = tuple(self.ids), tuple(self.rows)
        descriptions = tuple(self.descriptions) or ("",) * len(ids)
        if not len(ids) == len(rows) == len(descriptions) > 0:
            raise InputError(f"{len(ids)} ids for {len(rows)} rows: give one for each, and some")
        for id, row in zip(ids, rows, strict=True):
            if not _is_row(id, row):
                raise InputError(
                    f"{plain(str(id))} is no row: give its id, and ASCII letters, as str"
                )
            if len(row) != len(rows[0]):
                raise InputError(
                    f"{plain(id)} has {len(row):,} columns, and {plain(ids[0])} has "
                    f"{len(rows[0]):,}: give rows of one length"
                )
        vars(self).update(ids=ids, rows=rows, descriptions=descriptions)

    def __repr__(self) -> str:
        return f"<MultipleAlignment rows={len(self.rows)} columns={len(self.rows[0])}>"

    @cached_property
    def _votes(self) -> _Votes:
        used = {letter.upper() for letter in set().union(*self.rows)}
        letters = "".join(sorted(used - {"-"})) + "-"  # the gap comes last, and so loses ties
        counts = _count_letters(self.rows, letters)
        winners = np.frombuffer(letters.encode(), np.uint8)[counts.argmax(axis=0)]
        commonest = counts[:-1].max(axis=0, initial=0)
        return _Votes(winners.tobytes().decode(), commonest / len(self.rows))

    @property
    def consensus(self) -> str:
        """Each column's commonest letter in upper case, or `-` where gaps are commoner still."""
        return self._votes.consensus

    @property
    def conservation(self) -> tuple[float, ...]:
        """For each column, the share of the rows that have its commonest letter."""
        return tuple(self._votes.conservation.tolist())
