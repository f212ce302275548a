"""The numpy engine: hands each tile to the anti-diagonal fill or, if it is thin, the line fill."""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided

from neoalign.compiler.kernels import Runner, interpreted
from neoalign.routes.dp.antidiagonal import fill_antidiagonals
from neoalign.routes.dp.flag_table import FlagTable
from neoalign.routes.dp.peaks import placed
from neoalign.routes.dp.thin import fill_lines
from neoalign.routes.dp.walk import plane_count
from neoalign.routes.route import Pair
from neoalign.routes.tiled import Tiled
from neoalign.support.arrays import Array
from neoalign.tiles.filler import Table, power_of_two_below
from neoalign.tiles.problem import Peak, Problem
from neoalign.tiles.solve import TileSolver

_LARGEST_TABLE = 64 << 20
"""The most bytes of flags for one tile, whatever the budget."""
_SMALLEST_SIDE = 64
"""A square of this side is traced whatever the budget, for smaller ones save next to nothing."""
_THIN_SIDE = 1024
_THIN_RATIO = 16
"""A tile is thin if one side is that short, and the other so many times longer."""

# The planner's model of the time: for a pair, for each line or anti-diagonal, and for each cell.
_SETUP_SECONDS = 2e-4
_STEP_SECONDS = 1.5e-5
_CELL_SECONDS = 3e-9


def _is_thin(height: int, width: int) -> bool:
    return min(height, width) <= min(_THIN_SIDE, max(height, width) // _THIN_RATIO)


class _FlagShape(NamedTuple):
    """How a fill lays out its flags, a byte each. A line is an anti-diagonal, a row or a column."""

    lines: int
    planes: int
    places: int


def _for_walk(flags: Array, height: int, width: int) -> Array:
    """A view of a fill's flags that is indexed [column, row - 1, plane], as the walk wants."""
    line, plane, place = flags.strides
    if not _is_thin(height, width):  # cell (i, j) is in line i + j, at place i - 1
        start = line
        strides = line, line + place, plane
    elif height <= width:  # in line i, at place j - 1
        start = line - place
        strides = place, line, plane
    else:  # in line j, at place i - 1
        start = 0
        strides = line, place, plane
    return as_strided(flags.ravel()[start:], (width + 1, height, flags.shape[1]), strides)


class NumpyFiller:
    """A `Filler` whose tables of paths take at most `budget` bytes."""

    # Each array step has a fixed cost, which only long anti-diagonals repay.
    parts = 4
    height = unguided_height = width = 1 << 15

    def __init__(self, problem: Problem, budget: int) -> None:
        self.problem = problem
        self.run: Runner = interpreted
        self._budget = min(budget, _LARGEST_TABLE)
        self._planes = plane_count(problem.mode.local)
        cell_bytes = 2 * self._planes  # a square has twice as many anti-diagonals as rows
        self.side = power_of_two_below(max(_SMALLEST_SIDE, math.sqrt(self._budget / cell_bytes)))

    def _fill_tile(
        self, i: int, j: int, top: Array, left: Array, wanted: int, flags: Array | None
    ) -> Peak | None:
        tile = self.problem.tile(i, j, top, left)
        floor = self.problem.floor(i, j, tile, wanted)
        fill = fill_lines if _is_thin(len(tile.rows), len(tile.columns)) else fill_antidiagonals
        return placed(fill(self.problem.units, tile, floor, flags), i, j)

    def _flag_shape(self, height: int, width: int) -> _FlagShape:
        if _is_thin(height, width):
            return _FlagShape(min(height, width) + 1, self._planes, max(height, width))
        return _FlagShape(height + width + 1, self._planes, height)

    def fill(self, i: int, j: int, top: Array, left: Array, wanted: int) -> Peak | None:
        return self._fill_tile(i, j, top, left, wanted, None)

    def fits(self, height: int, width: int) -> bool:
        size = math.prod(self._flag_shape(height, width))
        return max(height, width) <= self.side or size <= self._budget

    def trace(
        self, i: int, j: int, top: Array, left: Array, wanted: int
    ) -> tuple[Peak | None, Table]:
        height, width = len(left) - 1, len(top)
        flags = np.empty(self._flag_shape(height, width), bool)
        peak = self._fill_tile(i, j, top, left, wanted, flags)
        return peak, FlagTable(self, i, j, _for_walk(flags, height, width))


class NumpyTiles(Tiled):
    name = "numpy"

    def seconds(self, n: int, m: int, traced: bool) -> float:
        steps = min(n, m) if _is_thin(n, m) else n + m
        return _SETUP_SECONDS + steps * _STEP_SECONDS + n * m * _CELL_SECONDS

    def solver(self, problem: Problem, pair: Pair, traced: bool) -> TileSolver:
        request = self.request
        for_flags = request.budget // 4
        for_checkpoints = request.budget * 3 // 4
        filler = NumpyFiller(problem, for_flags)
        return TileSolver(filler, for_checkpoints, threads=1, prune=request.prune, meter=pair.meter)
