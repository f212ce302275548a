"""The edit-distance table, a column of bits at a time (Myers 1999).

Neighbouring cells differ by -1, 0 or +1, so a column is two sets of rows: where it rises, and
where it falls. One addition carries a match down all of them. `advance` is written in operators
alone: here it runs on Python's long integers, and in `routes.bits.strips` on vectors.
"""

import itertools
from collections.abc import Iterator

from neoalign.compiler.kernels import obstacle
from neoalign.compiler.marks import inline
from neoalign.core.alignment import Path
from neoalign.core.cigar import cigar_of_runs
from neoalign.routes.route import Fallback, Pair, Route
from neoalign.support.errors import NeoalignError

_MOST_TRACED_CELLS = 1 << 30
"""A traceback keeps two bits for each cell, so this many take 256 MB."""
_SECONDS_A_COLUMN = 1e-6
_SECONDS_A_CELL = 5e-10
_SECONDS_A_ROW_SQUARED = 5e-11
"""Finding each letter's rows makes a long integer for every row."""


@inline
def advance(
    equal: int, rises: int, falls: int, gain: int, loss: int, rows: int
) -> tuple[int, int, int, int]:
    """From one column to the next, whose letter is `equal` to that of some of the `rows`.

    `gain` or `loss` is 1 if the cell above the column is one more or one less than its left
    neighbour. Returns the new rises and falls, and the gains and losses of every row.
    """
    vertical = equal | falls
    equal = equal | loss
    horizontal = (((equal & rises) + rises) ^ rises) | equal
    gains = falls | (rows ^ (horizontal | rises))
    losses = rises & horizontal
    # Doubling moves each row's bit to the row below it.
    gains_above = (gains + gains) | gain
    losses_above = (losses + losses) | loss
    rises = rows & (losses_above | (rows ^ (vertical | gains_above)))
    falls = gains_above & vertical
    return rises, falls, gains, losses


def _columns(
    row_text: str, column_text: str, free_rows: bool = False, free_columns: bool = False
) -> Iterator[tuple[int, int]]:
    """The rises and falls of each column, from column 0. Either text's start may be free."""
    places: dict[str, int] = {}
    for i, letter in enumerate(row_text):
        places[letter] = places.get(letter, 0) | 1 << i
    rows = (1 << len(row_text)) - 1
    rises = 0 if free_rows else rows
    falls = 0
    gain = 0 if free_columns else 1
    yield rises, falls
    for letter in column_text:
        rises, falls, _, _ = advance(places.get(letter, 0), rises, falls, gain, 0, rows)
        yield rises, falls


def _last_row(row_text: str, column_text: str, free_rows: bool, free_columns: bool) -> list[int]:
    """The values of the table's last row."""
    first_row = itertools.count(0, 0 if free_columns else 1)
    table = _columns(row_text, column_text, free_rows, free_columns)
    return [next(first_row) + rises.bit_count() - falls.bit_count() for rises, falls in table]


def _moves_backwards(text1: str, text2: str) -> Iterator[str]:
    """The CIGAR operation of each column of the alignment, last first. A match wins a tie."""
    rises, falls = zip(*_columns(text2, text1), strict=True)
    i, j = len(text1), len(text2)
    while i and j:
        if text1[i - 1] == text2[j - 1]:
            yield "="
            i, j = i - 1, j - 1
        elif rises[i] >> (j - 1) & 1:
            yield "I"
            j -= 1
        elif falls[i - 1] >> (j - 1) & 1:
            yield "D"
            i -= 1
        else:
            yield "X"
            i, j = i - 1, j - 1
    yield from "D" * i + "I" * j


class LongIntegers(Route):
    """Edit distance with no kernels."""

    name = "integers"

    def accepts(self, n: int, m: int, traced: bool) -> bool:
        return self.request.literal

    def seconds(self, n: int, m: int, traced: bool) -> float:
        rows = min(n, m)
        column_seconds = _SECONDS_A_COLUMN + rows * _SECONDS_A_CELL
        return max(n, m) * column_seconds + rows**2 * _SECONDS_A_ROW_SQUARED

    def score(self, pair: Pair, fallback: Fallback) -> int:
        text1, text2 = pair.text1, pair.text2
        mode = self.request.mode
        distances = []
        if mode.end1:
            distances += _last_row(text2, text1, mode.start2, mode.start1)
        if mode.end2:
            distances += _last_row(text1, text2, mode.start1, mode.start2)
        if distances:
            return -min(distances)
        # Only the last cell counts, and the shorter text makes the shorter integers.
        if len(text1) > len(text2):
            return -_last_row(text2, text1, mode.start2, mode.start1)[-1]
        return -_last_row(text1, text2, mode.start1, mode.start2)[-1]

    def path(self, pair: Pair, fallback: Fallback) -> Path:
        """With no free ends, which an edit script does not have."""
        n, m = len(pair.text1), len(pair.text2)
        if n * m > _MOST_TRACED_CELLS:
            raise NeoalignError(
                f"an edit script this large needs the compiled kernels, but {obstacle()}"
            )
        moves = list(_moves_backwards(pair.text1, pair.text2))
        edits = len(moves) - moves.count("=")
        cigar = cigar_of_runs((1, move) for move in reversed(moves))
        return Path(-edits, 0, n, 0, m, cigar)
