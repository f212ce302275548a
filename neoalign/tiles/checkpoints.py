"""Borders saved during a sweep, on a grid, from which any square of it can be filled again."""

from collections import defaultdict
from typing import NamedTuple

from neoalign.support.arrays import Array
from neoalign.tiles.problem import BEST, Problem, Region


class _Piece(NamedTuple):
    """Part of a square's border, from `start` cells after the corner."""

    start: int
    cells: Array


_PiecesBySquare = defaultdict[tuple[int, int], list[_Piece]]


class Checkpoints:
    """The top and left borders of squares of side `spacing`, as far as the sweep came to them.

    Coordinates count from the corner of the swept region.
    """

    def __init__(self, spacing: int) -> None:
        self.spacing = spacing
        self._tops: _PiecesBySquare = defaultdict(list)
        self._lefts: _PiecesBySquare = defaultdict(list)

    def save(self, i: int, j: int, top: Array, left: Array) -> None:
        """Keep what lies on the grid of the input borders of the tile with corner (i, j)."""
        row, i_in_square = divmod(i, self.spacing)
        column, j_in_square = divmod(j, self.spacing)
        if i_in_square == 0:
            self._tops[row, column].append(_Piece(j_in_square + 1, top.copy()))
        if j_in_square == 0:
            # A corner carries no gap score, so it must not replace the strip above's last cell.
            skip = 1 if i_in_square else 0
            self._lefts[row, column].append(_Piece(i_in_square + skip, left[skip:].copy()))

    def up_to(self, problem: Problem, swept: Region, i: int, j: int) -> tuple[Region, bool]:
        """The part of a square that ends at cell (i, j), and whether no border cell is missing."""
        row = (i - 1) // self.spacing
        column = (j - 1) // self.spacing
        corner_i = row * self.spacing
        corner_j = column * self.spacing
        top = _assembled(problem, self._tops.get((row, column), []), j - corner_j + 1)
        left = _assembled(problem, self._lefts.get((row, column), []), i - corner_i + 1)
        top[0] = left[0]
        complete = min(top[:, BEST].min(), left[:, BEST].min()) > problem.missing
        return Region(swept.i + corner_i, swept.j + corner_j, top, left), bool(complete)


def _assembled(problem: Problem, pieces: list[_Piece], length: int) -> Array:
    """The first `length` cells of a border. Those that no piece holds are missing."""
    border = problem.blank_border(length)
    for start, cells in pieces:
        target = border[start : start + len(cells)]
        target[:] = cells[: len(target)]
    return border
