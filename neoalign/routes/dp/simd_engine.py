"""The simd engine: hands a table of any size to the compiled fill, tile by tile."""

import math

import numpy as np

from neoalign.compiler.assistant import assisted_runner
from neoalign.compiler.kernels import Runner, compiled, if_stored, repays_compiling
from neoalign.routes.dp.flag_table import FlagTable
from neoalign.routes.dp.lane_choice import TALLEST_TILE, WHOLE_VECTORS, lanes_for
from neoalign.routes.dp.peaks import placed
from neoalign.routes.dp.striped import fill_striped
from neoalign.routes.dp.tile_fill import Leeway, fill_tile
from neoalign.routes.dp.walk import plane_count
from neoalign.routes.route import Pair
from neoalign.routes.tiled import Tiled
from neoalign.simd.scratch import scratch_of
from neoalign.support.arrays import Array
from neoalign.support.threads import thread_count
from neoalign.tiles.filler import Table, power_of_two_below
from neoalign.tiles.problem import Floor, Peak, Problem, Tile
from neoalign.tiles.solve import TileSolver

_LARGEST_TABLE = 4 << 20
"""The most bytes of flags for an oblong tile, whatever the budget."""
_SMALLEST_SIDE = 64
"""A square of this side is traced whatever the budget, for smaller ones save next to nothing."""

_LONG_PAIR = 1 << 17
_PARTS = 16
_PARTS_OF_A_LONG_PAIR = 40
"""The traceback is serial, so on a long pair a finer grid is worth its memory."""

# The planner's model of the time, besides the fill's: for a pair, and for each row in each pass.
_SETUP_SECONDS = 3e-4
_PASS_ROW_SECONDS = 4e-8
# A thread pays only if it has so many columns and rows to itself.
_COLUMNS_A_THREAD = 8192
_ROWS_A_THREAD = 2048
_INTERPRETED_SECONDS_A_LETTER = 4e-6
"""What the small kernels about the fill take, if they run as Python."""


class SimdFiller:
    """A `Filler` whose tables of paths take at most `budget` bytes.

    Unless it `may_compile` for their sake, byte lanes are used only if their kernel is stored.
    """

    width = 4096

    def __init__(
        self,
        problem: Problem,
        budget: int,
        run: Runner = compiled,
        traced: bool = True,
        may_compile: bool = True,
    ) -> None:
        self.problem = problem
        self.run = run
        self._lanes = lanes_for(problem.units)
        self._budget = min(budget, _LARGEST_TABLE)
        self._no_flags = np.empty((0, 0, 0), self._lanes.flag_type.dtype) if traced else None
        self._has_bytes = problem.mode.local and self._lanes.has_bytes
        if self._has_bytes and not may_compile:
            self._has_bytes = if_stored(self._load_bytes, lambda: False)
        is_long = min(len(problem.codes1), len(problem.codes2)) > _LONG_PAIR
        self.parts = _PARTS_OF_A_LONG_PAIR if is_long else _PARTS
        self.height = self._lanes.height
        self.unguided_height = power_of_two_below(TALLEST_TILE) if self._has_bytes else self.height
        cell_bytes = self._lanes.flag_bytes(self.height, 0, problem.mode.local) / self.height
        affordable = max(_SMALLEST_SIDE, math.sqrt(budget / cell_bytes))
        self.side = power_of_two_below(min(self.height, affordable))

    def _load_bytes(self) -> bool:
        """By filling a tile that has no columns."""
        tile = self.problem.tile(0, 0, self.problem.blank_border(0), self.problem.blank_border(1))
        self._fill_by_turns(tile, self.problem.floor(0, 0, tile, 1), 0)
        return True

    def _fill_by_turns(self, tile: Tile, floor: Floor | None, byte_columns: int) -> Peak:
        leeway = Leeway(byte_columns, is_last=False)
        scratch = scratch_of(self._lanes.scratch_bytes(len(tile.rows), with_bytes=True))
        peak, _ = compiled(fill_tile)(self._lanes.schemes, tile, floor, None, leeway, scratch)
        return peak

    def _fill_tile(
        self, i: int, j: int, top: Array, left: Array, wanted: int, flags: Array | None
    ) -> Peak | None:
        tile = self.problem.tile(i, j, top, left)
        floor = self.problem.floor(i, j, tile, wanted)
        height = len(tile.rows)
        if self._has_bytes and flags is None:
            # Rows of padding spoil the gaps that leave the bytes' bottom, if a tile lies below.
            suits_bytes = height % WHOLE_VECTORS == 0 or i + height == len(self.problem.codes1)
            peak = self._fill_by_turns(tile, floor, len(top) if suits_bytes else 0)
        else:
            scratch = scratch_of(self._lanes.scratch_bytes(height, with_bytes=False))
            flags = self._no_flags if flags is None else flags
            peak = compiled(fill_striped)(self._lanes.schemes.wide, tile, floor, flags, scratch)
        return placed(Peak._make(peak), i, j)

    def fill(self, i: int, j: int, top: Array, left: Array, wanted: int) -> Peak | None:
        return self._fill_tile(i, j, top, left, wanted, None)

    def fits(self, height: int, width: int) -> bool:
        size = self._lanes.flag_bytes(height, width, self.problem.mode.local)
        return max(height, width) <= self.side or (height <= self.height and size <= self._budget)

    def trace(
        self, i: int, j: int, top: Array, left: Array, wanted: int
    ) -> tuple[Peak | None, Table]:
        depth = self._lanes.depth(len(left) - 1)
        shape = len(top) + 1, depth, plane_count(self.problem.mode.local)
        flags = np.empty(shape, self._lanes.flag_type.dtype)
        peak = self._fill_tile(i, j, top, left, wanted, flags)
        return peak, FlagTable(self, i, j, flags)


class VectorTiles(Tiled):
    name = "tiles"
    band = (2500.0, 1.0)

    def seconds(self, n: int, m: int, traced: bool) -> float:
        lanes, local = lanes_for(self.units), self.request.mode.local
        fill = lanes.seconds(n, m, local, traced=False)
        passes = 1
        traceback = 0.0
        if traced:
            passes = 2
            side = min(n, m, lanes.height)
            traceback = lanes.seconds(side, min(n, m) if local else max(n, m), local, traced=True)
        useful_threads = min(m // _COLUMNS_A_THREAD, n // _ROWS_A_THREAD)
        threads = max(1, min(thread_count(self.request.threads), useful_threads))
        return _SETUP_SECONDS + n * _PASS_ROW_SECONDS * passes + fill / threads + traceback

    def solver(self, problem: Problem, pair: Pair, traced: bool) -> TileSolver:
        request = self.request
        for_flags = request.budget // 4
        for_checkpoints = request.budget * 3 // 4
        threads = thread_count(request.threads)
        letters = len(pair.text1) + len(pair.text2)
        run = assisted_runner(letters * _INTERPRETED_SECONDS_A_LETTER, threads)
        seconds = self.seconds(len(pair.text1), len(pair.text2), traced)
        filler = SimdFiller(problem, for_flags, run, traced, repays_compiling(seconds))
        return TileSolver(filler, for_checkpoints, threads, request.prune, pair.meter)
