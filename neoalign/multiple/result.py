"""A multiple alignment."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from neoalign.core.display import Displayed
from neoalign.core.nucleotides import is_dna
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError, plain

GAP = ord("-")


@dataclass(frozen=True, repr=False)
class MultipleAlignment(Displayed):
    """A row of letters and `-` for each sequence, in input order, all of one length."""

    ids: tuple[str, ...]
    rows: tuple[str, ...]
    descriptions: tuple[str, ...] = field(default=(), compare=False)
    method: str | None = field(default=None, compare=False)
    """What `align_multiple` used: `"accurate"`, `"fast"` or `"star"`."""

    def __post_init__(self) -> None:
        ids, rows = tuple(self.ids), tuple(self.rows)
        descriptions = tuple(self.descriptions) or ("",) * len(ids)
        if not len(ids) == len(rows) == len(descriptions) > 0:
            raise InputError(f"{len(ids)} ids for {len(rows)} rows: give one for each, and some")
        for id, row in zip(ids, rows, strict=True):
            if not (
                isinstance(id, str) and isinstance(row, str) and row.isascii() and row.isprintable()
            ):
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
    def _votes(self) -> tuple[Array, Array]:
        width = len(self.rows[0])
        used = sorted({*"".join(set().union(*self.rows)).upper()} - {"-"}) + ["-"]
        numbers, counts = np.zeros(128, np.int64), np.zeros(len(used) * width, np.int32)
        numbers[list(map(ord, used))], columns = np.arange(len(used)) * width, np.arange(width)
        if {"T", "U"} <= set(used) and is_dna(row.replace("-", "") for row in self.rows[:100]):
            numbers[ord("U")] = numbers[ord("T")]
        for row in self.rows:
            counts[numbers[np.frombuffer(row.upper().encode(), np.uint8)] + columns] += 1
        table = counts.reshape(len(used), width)
        winners = np.array(list(map(ord, used)), np.uint8)[table.argmax(axis=0)]
        return winners, table[:-1].max(axis=0, initial=0) / len(self.rows)

    @property
    def consensus(self) -> str:
        """Each column's commonest letter in upper case, or `-` where gaps are commoner still."""
        return self._votes[0].tobytes().decode()

    @property
    def conservation(self) -> tuple[float, ...]:
        """For each column, the share of the rows that have its commonest letter."""
        return tuple(self._votes[1].tolist())
