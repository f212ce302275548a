"""Borders saved during a sweep, on a grid, from which any square of it can be filled again."""

from collections import defaultdict

from neoalign.support.arrays import Array
from neoalign.tiles.problem import BEST, Problem, Region

_Pieces = defaultdict[tuple[int, int], list[tuple[int, Array]]]


class Checkpoints:
    """The top and left borders of squares of side `spacing`, as far as the sweep came to them.

    Coordinates count from the corner of the swept region.
    """

    def __init__(self, spacing: int) -> None:
        self.spacing = spacing
        self._tops: _Pieces = defaultdict(list)
        self._lefts: _Pieces = defaultdict(list)

    def save(self, i: int, j: int, top: Array, left: Array) -> None:
        """Keep what lies on the grid of the input borders of the tile with corner (i, j)."""
        (row, down), (column, across) = divmod(i, self.spacing), divmod(j, self.spacing)
        if down == 0:
            self._tops[row, column] += [(across + 1, top.copy())]
        if across == 0:
            # A corner carries no gap score, so it must not replace the strip above's last cell.
            skip = 1 if down else 0
            self._lefts[row, column] += [(down + skip, left[skip:].copy())]

    def up_to(self, problem: Problem, swept: Region, i: int, j: int) -> tuple[Region, bool]:
        """The part of a square that ends at cell (i, j), and whether no border cell is missing."""
        row, column = (i - 1) // self.spacing, (j - 1) // self.spacing
        first_i, first_j = row * self.spacing, column * self.spacing
        top, left = problem.blank_border(j - first_j + 1), problem.blank_border(i - first_i + 1)
        for border, pieces in ((top, self._tops), (left, self._lefts)):
            for start, piece in pieces.get((row, column), ()):
                room = border[start : start + len(piece)]
                room[:] = piece[: len(room)]
        top[0] = left[0]
        whole = min(top[:, BEST].min(), left[:, BEST].min()) > problem.missing
        return Region(swept.i + first_i, swept.j + first_j, top, left), bool(whole)
