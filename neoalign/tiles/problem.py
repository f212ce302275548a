"""The alignment problem as the tiles see it, and the values that pass between them.

Cell (i, j) pairs the first i letters of seq1 with the first j of seq2. Its score is kept *tilted*:

    tilted = score + floor1[i] + floor2[j]

where `floor1[i]` is minus the gap scores of the first i letters of seq1, and likewise `floor2`.
Every path to a cell is tilted alike, so the best paths stay the same. But extending a gap now adds
nothing, whatever its letters: a gap's score is a running maximum, and per-letter gap scores need
no code of their own. A true score of zero, where a local alignment may start, lies on the floor.
"""

from typing import NamedTuple

import numpy as np

from neoalign.core.modes import Mode
from neoalign.core.units import Units
from neoalign.support.arrays import Array

BEST, GAP = 0, 1
"""The two columns of a border: a cell's score, and that of the best gap that leaves the border."""

DIAGONAL, LEFT, UP, DONE = range(4)
"""Moves, as seen from the end of the path. `DONE` marks the start of a local alignment."""


class Tile(NamedTuple):
    """A rectangle of the table. Filling it turns `top` into its bottom, `left` into its right."""

    rows: Array
    """The codes of its part of seq1."""
    columns: Array
    """The codes of its part of seq2."""
    top: Array
    """(width, 2): the cells above the tile."""
    left: Array
    """(height + 1, 2): the corner, then the cells to the left of the tile."""


class Floor(NamedTuple):
    """What a tile needs for local alignment. Both arrays start at the corner."""

    rows: Array
    columns: Array
    wanted: int
    """The least score that is worth reporting."""


class Peak(NamedTuple):
    """A cell and its true score."""

    score: int
    i: int
    j: int

    def beats(self, other: "Peak") -> bool:
        """Whether this scores more, or as much and comes first in row-major order."""
        if self.score != other.score:
            return self.score > other.score
        return (self.i, self.j) < (other.i, other.j)


class Position(NamedTuple):
    """A traceback's state: at cell (i, j), which the path leaves by `move`."""

    i: int
    j: int
    move: int
    length: int
    """How many moves the traceback has listed so far."""

    def moved(self, rows: int, columns: int) -> "Position":
        """The same state, in the coordinates of another part of the table."""
        return Position(self.i + rows, self.j + columns, self.move, self.length)


class Region(NamedTuple):
    """The cells below row `i` and right of column `j`, with both borders from the corner on."""

    i: int
    j: int
    top: Array
    left: Array

    @property
    def height(self) -> int:
        return len(self.left) - 1

    @property
    def width(self) -> int:
        return len(self.top) - 1


class Problem:
    """Two encoded sequences, a scheme in whole units, and a mode."""

    def __init__(self, codes1: Array, codes2: Array, units: Units, mode: Mode) -> None:
        self.codes1 = codes1
        self.codes2 = codes2
        self.units = units
        self.mode = mode
        self.dtype = units.score_type(len(codes1) + len(codes2))
        self.missing = int(np.iinfo(self.dtype).min // 2)
        """Stands for a cell that was never computed; far below every score."""
        self.floor1 = self._floor(codes1, units.deletions)
        self.floor2 = self._floor(codes2, units.insertions)

    def _floor(self, codes: Array, gaps: Array) -> Array:
        floor = np.zeros(len(codes) + 1, self.dtype)
        np.cumsum((-gaps).astype(self.dtype)[codes], out=floor[1:])
        return floor

    def blank_border(self, length: int) -> Array:
        """A border of `length` missing cells."""
        return np.full((length, 2), self.missing, self.dtype)

    def tile(self, i: int, j: int, top: Array, left: Array) -> Tile:
        """The tile whose corner is cell (i, j)."""
        rows = self.codes1[i : i + len(left) - 1]
        columns = self.codes2[j : j + len(top)]
        return Tile(rows, columns, top, left)

    def floor(self, i: int, j: int, tile: Tile, wanted: int) -> Floor | None:
        """The floor under the tile whose corner is cell (i, j); None unless the mode is local."""
        if not self.mode.local:
            return None
        rows = self.floor1[i : i + len(tile.rows) + 1]
        columns = self.floor2[j : j + len(tile.columns) + 1]
        return Floor(rows, columns, wanted)

    def level(self, i: int, j: int) -> int:
        """The tilted value of a true score of zero at cell (i, j)."""
        return int(self.floor1[i]) + int(self.floor2[j])
