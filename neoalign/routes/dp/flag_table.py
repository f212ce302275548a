"""A filled tile's flags, placed in the table so that a walk can cross it."""

from typing import NamedTuple

from neoalign.routes.dp.walk import walk
from neoalign.support.arrays import Array
from neoalign.tiles.filler import Filler, Position
from neoalign.tiles.problem import Peak


class FlagTable(NamedTuple):
    filler: Filler
    i: int
    j: int
    flags: Array

    def walk(self, position: Position, moves: Array) -> Position:
        i, j, move, length = position
        affine = self.filler.problem.units.opening != 0
        i, j, move, length = self.filler.run(walk)(
            self.flags, affine, i - self.i, j - self.j, move, moves, length
        )
        return Position(self.i + i, self.j + j, move, length)


def placed(peak: tuple[int, int, int], i: int, j: int) -> Peak | None:
    """A fill's peak in the coordinates of the table; a fill reports none as row 0."""
    return Peak(peak[0], i + peak[1], j + peak[2]) if peak[1] else None
