"""An alignment's columns, cut into numbered lines."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from neoalign.core.alignment import Alignment, columns_of
from neoalign.support.arrays import Array


class Line(NamedTuple):
    """Some columns, and the 1-based positions of each sequence's first and last letter in them.

    Where a sequence has only gaps, both are the position of the letter before.
    """

    columns: slice
    first1: int
    last1: int
    first2: int
    last2: int


class Numbering(NamedTuple):
    """How the letters of a row are counted."""

    has_letter: Array
    """For each column."""
    origin: int = 0
    """The position before the first letter."""
    step: int = 1
    """-1 if the positions descend."""


def _end_positions(row: Numbering, line_starts: Array) -> tuple[list[int], list[int]]:
    """The position of the first letter in each line, and that of the last."""
    letters = np.add.reduceat(row.has_letter, line_starts, dtype=np.int64)
    last = row.origin + row.step * letters.cumsum()
    first = last - row.step * np.maximum(letters - 1, 0)
    return first.tolist(), last.tolist()


def numbered_lines(width: int, row1: Numbering, row2: Numbering) -> Iterator[Line]:
    line_starts = np.arange(0, len(row1.has_letter), width)
    if not len(line_starts):
        return iter(())
    columns = (slice(start, start + width) for start in line_starts.tolist())
    firsts1, lasts1 = _end_positions(row1, line_starts)
    firsts2, lasts2 = _end_positions(row2, line_starts)
    return map(Line, columns, firsts1, lasts1, firsts2, lasts2)


def wrapped(alignment: Alignment, width: int) -> Iterator[Line]:
    """On the minus strand seq2's positions descend."""
    columns = columns_of(alignment)
    row1 = Numbering(columns != ord("I"), alignment.start1)
    if alignment.strand == "+":
        row2 = Numbering(columns != ord("D"), alignment.start2)
    else:
        row2 = Numbering(columns != ord("D"), alignment.end2 + 1, step=-1)
    return numbered_lines(width, row1, row2)


def column_kinds(alignment: Alignment) -> str:
    """A sign for each column: `=` identical, `+` similar, `X` different, `-` a gap."""
    columns = columns_of(alignment)
    tags = np.frombuffer(alignment.tags.encode(), np.uint8)
    is_gap = (columns == ord("I")) | (columns == ord("D"))
    kinds = np.where(is_gap, ord("-"), columns)
    kinds[(columns == ord("X")) & (tags == ord("+"))] = ord("+")
    return kinds.astype(np.uint8).tobytes().decode()
