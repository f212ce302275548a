"""The numpy engine: hands each tile to the anti-diagonal fill or, if it is thin, the line fill."""

import math

import numpy as np
from numpy.lib.stride_tricks import as_strided

from neoalign.compiler.kernels import Runner, interpreted
from neoalign.routes.dp.antidiagonal import fill_antidiagonals
from neoalign.routes.dp.flag_table import FlagTable, placed
from neoalign.routes.dp.thin import fill_lines
from neoalign.routes.dp.walk import plane_count
from neoalign.routes.route import Pair
from neoalign.routes.tiled import Tiled
from neoalign.support.arrays import Array
from neoalign.tiles.filler import Table, power_of_two_below
from neoalign.tiles.problem import Peak, Problem
from neoalign.tiles.solve import TileSolver

_LARGEST_TABLE = 64 << 20


def _is_thin(height: int, width: int) -> bool:
    return min(height, width) <= min(1024, max(height, width) // 16)


class NumpyFiller:
    """A `Filler` whose tables of paths take at most `budget` bytes."""

    # Each array step has a fixed cost, which only long anti-diagonals repay.
    parts = 4
    height = width = 1 << 15

    def __init__(self, problem: Problem, budget: int) -> None:
        self.problem, self._budget = problem, min(budget, _LARGEST_TABLE)
        self.run: Runner = interpreted
        self._planes = plane_count(problem.mode.local)
        self.side = power_of_two_below(max(64, math.sqrt(self._budget / (2 * self._planes))))

    def _call(
        self, i: int, j: int, top: Array, left: Array, wanted: int, flags: Array | None
    ) -> Peak | None:
        tile = self.problem.tile(i, j, top, left)
        fill = fill_lines if _is_thin(len(left) - 1, len(top)) else fill_antidiagonals
        return placed(
            fill(self.problem.units, tile, self.problem.floor(i, j, tile, wanted), flags), i, j
        )

    def _flag_shape(self, height: int, width: int) -> tuple[int, int, int]:
        if _is_thin(height, width):
            return min(height, width) + 1, self._planes, max(height, width)
        return height + width + 1, self._planes, height

    def fill(self, i: int, j: int, top: Array, left: Array, wanted: int) -> Peak | None:
        return self._call(i, j, top, left, wanted, None)

    def fits(self, height: int, width: int) -> bool:
        size = math.prod(self._flag_shape(height, width))
        return max(height, width) <= self.side or size <= self._budget

    def trace(
        self, i: int, j: int, top: Array, left: Array, wanted: int
    ) -> tuple[Peak | None, Table]:
        height, width = len(left) - 1, len(top)
        flags = np.empty(self._flag_shape(height, width), bool)
        peak = self._call(i, j, top, left, wanted, flags)
        # The walk wants [column, row - 1, plane], whichever way the fill laid the flags out.
        line, plane, _ = flags.strides
        if not _is_thin(height, width):
            start, strides = line, (line, line + 1, plane)
        elif height <= width:
            start, strides = line - 1, (1, line, plane)
        else:
            start, strides = 0, (line, 1, plane)
        view = as_strided(flags.ravel()[start:], (width + 1, height, self._planes), strides)
        return peak, FlagTable(self, i, j, view)


class NumpyTiles(Tiled):
    name = "numpy"

    def seconds(self, n: int, m: int, traced: bool) -> float:
        steps = min(n, m) if _is_thin(n, m) else n + m
        return 2e-4 + steps * 1.5e-5 + n * m * 3e-9

    def solver(self, problem: Problem, pair: Pair, traced: bool) -> TileSolver:
        budget = self.request.budget
        return TileSolver(
            NumpyFiller(problem, budget // 4), budget * 3 // 4, 1, self.request.prune, pair.meter
        )
