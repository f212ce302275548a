"""From the letters of a short and a long text to the byte table that scores them."""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.routes.encoding import UNKNOWN, code_table, translate
from neoalign.routes.lanes.profile import PAST_THE_END, PROFILE_ROW_BYTES, byte_table
from neoalign.simd.scratch import scratch_of
from neoalign.support.arrays import Array, Text

_PIECE_LETTERS = 4096
"""A text is checked in pieces whose codes stay in the first cache."""
_MOST_KEPT_TABLES = 1000


class LetterTable(NamedTuple):
    """A byte table, and where the letters are in it."""

    table: Array
    rows: Array
    """For each byte of the short text, where its scores start in the profile."""
    places: Array
    """For each byte of the long text, its column of the table."""


def bytes_of(text: str) -> Array:
    return np.frombuffer(text.encode(), np.uint8)


def _highest_code(text: Text, table: Array, codes: Array) -> int:
    highest = 0
    for start in range(0, len(text), len(codes)):
        piece = text[start : start + len(codes)]
        highest = max(highest, translate(piece, table, codes))
    return highest


class LetterTables:
    """One scheme's byte tables. Each has rows for just the letters of some short text."""

    def __init__(self, codes: dict[str, int], pairs: Array) -> None:
        self._codes = code_table(codes)
        self._pairs = pairs
        self._kept: dict[tuple[bytes, bool], LetterTable | None] = {}

    def knows(self, text: str) -> bool:
        """Whether every letter has a code."""
        if not text.isascii():
            return False
        piece = scratch_of(_PIECE_LETTERS)[:_PIECE_LETTERS]
        return compiled(_highest_code)(text, self._codes, piece) != UNKNOWN

    def codes_of(self, text: str) -> Array:
        return self._codes[bytes_of(text)]

    def table_for(self, short: str, long_is_seq2: bool) -> LetterTable | None:
        """None if the scores do not fit a byte table."""
        used = np.flatnonzero(np.bincount(self.codes_of(short)))
        key = (used.tobytes(), long_is_seq2)
        try:
            return self._kept[key]
        except KeyError:
            if len(self._kept) > _MOST_KEPT_TABLES:
                self._kept.clear()
            table = self._kept[key] = self._new_table(used, long_is_seq2)
            return table

    def _new_table(self, used: Array, long_is_seq2: bool) -> LetterTable | None:
        """Letters of the long text that score alike against the `used` codes share a column."""
        pairs = self._pairs if long_is_seq2 else self._pairs.T
        distinct, column_of_code = np.unique(pairs[used], axis=1, return_inverse=True)
        table = byte_table(distinct)
        if table is None:
            return None
        rows = np.zeros(UNKNOWN + 1, np.int32)
        rows[used] = np.arange(len(used)) * PROFILE_ROW_BYTES
        places = np.full(UNKNOWN + 1, PAST_THE_END, np.int8)
        places[: column_of_code.size] = column_of_code.ravel()
        return LetterTable(table, rows[self._codes], places[self._codes])
