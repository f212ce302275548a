"""A filled tile's flags, placed in the table so that a walk can cross it."""

from typing import NamedTuple

from neoalign.routes.dp.walk import walk
from neoalign.support.arrays import Array
from neoalign.tiles.filler import Filler
from neoalign.tiles.problem import Position


class FlagTable(NamedTuple):
    """The `tiles.filler.Table` of both engines. Cell (i, j) is the tile's corner."""

    filler: Filler
    i: int
    j: int
    flags: Array

    def walk(self, position: Position, moves: Array) -> Position:
        affine = self.filler.problem.units.opening != 0
        entry = position.moved(-self.i, -self.j)
        stop = Position._make(self.filler.run(walk)(self.flags, affine, entry, moves))
        return stop.moved(self.i, self.j)
