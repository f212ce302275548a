"""The edit-distance table, a column of bits at a time (Myers 1999).

Neighbouring cells differ by -1, 0 or +1, so a column is two sets of rows: where it rises, and
where it falls. One addition carries a match down all of them. `advance` is written in operators
alone: here it runs on Python's long integers, and in `routes.bits.strips` on vectors.
"""

import itertools
from collections.abc import Iterator

from neoalign.compiler.marks import inline
from neoalign.core.alignment import Path
from neoalign.core.cigar import cigar_of_runs
from neoalign.routes.route import Pair, Rival, Route
from neoalign.support.errors import NeoalignError

_MOST_TRACED = 1 << 30


@inline
def advance(
    equal: int, rises: int, falls: int, gain: int, loss: int, rows: int
) -> tuple[int, int, int, int]:
    """From one column to the next, whose letter is `equal` to that of some of the `rows`.

    `gain` or `loss` is 1 if the cell above the column is one more or one less than its left
    neighbour. Returns the new rises and falls, and the gains and losses of every row.
    """
    vertical, equal = equal | falls, equal | loss
    horizontal = (((equal & rises) + rises) ^ rises) | equal
    gains, losses = falls | (rows ^ (horizontal | rises)), rises & horizontal
    gain, loss = (gains + gains) | gain, (losses + losses) | loss
    return rows & (loss | (rows ^ (vertical | gain))), gain & vertical, gains, losses


def _columns(
    down: str, across: str, free_down: bool = False, free_across: bool = False
) -> Iterator[tuple[int, int]]:
    """The rises and falls of each column, from column 0. Either text's start may be free."""
    places: dict[str, int] = {}
    for i, letter in enumerate(down):
        places[letter] = places.get(letter, 0) | 1 << i
    rows = (1 << len(down)) - 1
    rises, falls, gain = 0 if free_down else rows, 0, int(not free_across)
    yield rises, falls
    for letter in across:
        rises, falls, _, _ = advance(places.get(letter, 0), rises, falls, gain, 0, rows)
        yield rises, falls


def _last_row(down: str, across: str, free_down: bool, free_across: bool) -> list[int]:
    tops = itertools.count(0, int(not free_across))
    table = _columns(down, across, free_down, free_across)
    return [next(tops) + rises.bit_count() - falls.bit_count() for rises, falls in table]


class LongIntegers(Route):
    """Edit distance with no kernels."""

    name = "integers"

    def accepts(self, n: int, m: int, traced: bool) -> bool:
        return self.request.literal

    def seconds(self, n: int, m: int, traced: bool) -> float:
        return max(n, m) * (1e-6 + min(n, m) * 5e-10) + min(n, m) ** 2 * 5e-11

    def score(self, pair: Pair, rival: Rival) -> int:
        (_, _, text1, text2, _, _), mode, ends = pair, self.request.mode, []
        if mode.end1 or (not mode.end2 and len(text1) > len(text2)):
            row = _last_row(text2, text1, mode.start2, mode.start1)
            ends += row if mode.end1 else row[-1:]
        if mode.end2 or not ends:
            row = _last_row(text1, text2, mode.start1, mode.start2)
            ends += row if mode.end2 else row[-1:]
        return -min(ends)

    def path(self, pair: Pair, rival: Rival) -> Path:
        """With no free ends, which an edit script does not have."""
        _, _, text1, text2, _, _ = pair
        i, j, moves = len(text1), len(text2), []
        if i * j > _MOST_TRACED:
            raise NeoalignError("an edit script this large needs Numba: run 'pip install numba'")
        table = list(_columns(text2, text1))
        while i or j:
            if i and j and text1[i - 1] == text2[j - 1]:
                move = "="
            elif j and table[i][0] >> (j - 1) & 1:
                move = "I"
            else:
                move = "D" if j == 0 or table[i - 1][1] >> (j - 1) & 1 else "X"
            moves.append((1, move))
            i, j = i - (move != "I"), j - (move != "D")
        edits = len(moves) - moves.count((1, "="))
        return Path(-edits, 0, len(text1), 0, len(text2), cigar_of_runs(reversed(moves)))
