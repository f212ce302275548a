"""The simd engine: picks the narrowest safe lanes, and hands tiles to the compiled fill."""

import functools
import math
from typing import NamedTuple

import numpy as np

from neoalign.compiler.assistant import assisted_runner
from neoalign.compiler.kernels import Runner, compiled
from neoalign.compiler.target import VECTOR_BYTES
from neoalign.core.units import Units
from neoalign.routes.dp import byte_fill, stripes
from neoalign.routes.dp.byte_fill import byte_scheme
from neoalign.routes.dp.flag_table import FlagTable
from neoalign.routes.dp.peaks import placed
from neoalign.routes.dp.striped import REBASE_EVERY
from neoalign.routes.dp.stripes import LaneScheme, ceiling, padded_height
from neoalign.routes.dp.tile_fill import Leeway, Schemes, fill_tile
from neoalign.routes.dp.walk import plane_count
from neoalign.routes.encoding import table_of_bytes
from neoalign.routes.route import Pair
from neoalign.routes.tiled import Tiled
from neoalign.simd.scratch import scratch_of
from neoalign.support.arrays import Array
from neoalign.support.threads import thread_count
from neoalign.tiles.filler import Table, power_of_two_below
from neoalign.tiles.problem import Peak, Problem
from neoalign.tiles.solve import TileSolver

TALLEST_TILE = 5120
"""A column's own cost is that of some fifteen vectors, but taller ones leave the first cache."""
_TALLEST_STRIP = 1024
"""In wide lanes. With taller strips, pruning and the traceback would skip less."""
_SHORTEST = 256
"""A shorter tile is slower than wider lanes."""
_WHOLE_VECTORS = 2 * VECTOR_BYTES
"""A multiple of so many rows needs no padding, in lanes of any width."""
_OPENINGS_OF_HEADROOM = 16
"""A lane must hold this many gap openings beside its scores, for `striped` goes below them."""
_LARGEST_TABLE = 4 << 20
"""The most bytes of flags for an oblong tile, whatever the budget."""
_SMALLEST_SIDE = 64
"""A square of this side is traced whatever the budget, for smaller ones save next to nothing."""

_LONG_PAIR = 1 << 17
_PARTS = 16
_PARTS_OF_A_LONG_PAIR = 40
"""The traceback is serial, so on a long pair a finer grid is worth its memory."""

# The planner's model of a fill's time: for each vector, each column of a strip, and each row.
_VECTOR_SECONDS = 1.1e-9
_COLUMN_SECONDS = 1.2e-8
_ROW_SECONDS = 7e-9
# What local mode and keeping flags each add to a vector's time, as a share of it.
_LOCAL_SHARE = 0.4
_FLAGS_SHARE = 1.0
# And of the tiles': for a pair, and for each row in each pass.
_SETUP_SECONDS = 3e-4
_PASS_ROW_SECONDS = 4e-8
# A thread pays only if it has so many columns and rows to itself.
_COLUMNS_A_THREAD = 8192
_ROWS_A_THREAD = 2048
_INTERPRETED_SECONDS_A_LETTER = 4e-6
"""What the small kernels about the fill take, if they run as Python."""


class Lanes(NamedTuple):
    """A scheme laid out for the kernel, in lanes that cannot overflow within a strip."""

    schemes: Schemes
    flag_type: Array
    """An empty array of the type that holds one flag of each lane."""

    @property
    def height(self) -> int:
        """Of a strip."""
        return self.schemes.strip_height

    @property
    def width(self) -> int:
        """How many lanes a vector has."""
        return VECTOR_BYTES // self.schemes.wide.pairs.itemsize

    def depth(self, height: int) -> int:
        """How many vectors hold a column of a tile."""
        return padded_height(height, self.width) // self.width

    def scratch_bytes(self, height: int, local: bool) -> int:
        """What the fill of a tile takes."""
        in_bytes = byte_fill.scratch_bytes(self.schemes.narrow, height) if local else 0
        return max(stripes.scratch_bytes(self.schemes.wide, min(height, self.height)), in_bytes)

    def flag_bytes(self, height: int, width: int, local: bool) -> int:
        """The size of a tile's flags."""
        return (width + 1) * self.depth(height) * plane_count(local) * self.flag_type.itemsize

    def seconds(self, height: int, width: int, local: bool, traced: bool) -> float:
        """A guess at the time of a fill."""
        cells_in_bytes = 0
        work = 1.0 + _FLAGS_SHARE * traced
        strips = ceiling(height, self.height)
        if local:
            work += _LOCAL_SHARE
            if self.schemes.narrow.letters:
                # A match can raise little more than a square of the table.
                cells_in_bytes = height * width - min(height, width) ** 2
        wide_vectors = (height * width - cells_in_bytes) / self.width
        for_cells = _VECTOR_SECONDS * (work * wide_vectors + cells_in_bytes / VECTOR_BYTES)
        return for_cells + width * strips * _COLUMN_SECONDS + height * _ROW_SECONDS


def _safe_height(units: Units, lane: type[np.signedinteger]) -> int:
    """How tall a tile can be before this type overflows.

    A score differs from the base by at most `step` a row or column, and a few openings. The base
    lies on the top border, at most `REBASE_EVERY` + 1 columns back.
    """
    lane_range = int(np.iinfo(lane).max) + _OPENINGS_OF_HEADROOM * units.opening - 1
    return lane_range // units.step - REBASE_EVERY - 1


@functools.lru_cache(maxsize=64)
def lanes_for(units: Units) -> Lanes:
    """The narrowest lanes that allow a tile of a useful height."""
    for lane in (np.int16, np.int32, np.int64):
        height = _safe_height(units, lane)
        if height >= _SHORTEST:
            break
    letters = len(units.tilted)
    never_paired = 2 * units.opening - 1  # worse than two new gaps
    pairs = np.full((letters, letters + 1), never_paired, lane)
    pairs[:, :letters] = units.tilted.T
    lane_count = VECTOR_BYTES // pairs.itemsize
    flag_type = np.empty(0, f"u{ceiling(lane_count, 8)}")
    strip_height = power_of_two_below(min(height, _TALLEST_STRIP))
    scheme = LaneScheme(pairs, table_of_bytes(pairs), units.opening, units.rewards_gaps)
    return Lanes(Schemes(scheme, byte_scheme(units), strip_height), flag_type)


class SimdFiller:
    """A `Filler` whose tables of paths take at most `budget` bytes."""

    width = 4096

    def __init__(self, problem: Problem, budget: int, run: Runner = compiled) -> None:
        self.problem = problem
        self.run = run
        self._lanes = lanes_for(problem.units)
        self._budget = min(budget, _LARGEST_TABLE)
        is_long = min(len(problem.codes1), len(problem.codes2)) > _LONG_PAIR
        self.parts = _PARTS_OF_A_LONG_PAIR if is_long else _PARTS
        self.height = self._lanes.height
        self.unguided_height = (
            power_of_two_below(TALLEST_TILE) if problem.mode.local else self.height
        )
        cell_bytes = self._lanes.flag_bytes(self.height, 0, problem.mode.local) / self.height
        affordable = max(_SMALLEST_SIDE, math.sqrt(budget / cell_bytes))
        self.side = power_of_two_below(min(self.height, affordable))

    def _fill_tile(
        self, i: int, j: int, top: Array, left: Array, wanted: int, flags: Array | None
    ) -> Peak | None:
        lanes = self._lanes
        tile = self.problem.tile(i, j, top, left)
        floor = self.problem.floor(i, j, tile, wanted)
        height = len(tile.rows)
        scratch = scratch_of(lanes.scratch_bytes(height, floor is not None))
        byte_columns = len(top) if flags is None and self._suits_bytes(i, height) else 0
        leeway = Leeway(byte_columns, is_last=False)
        found, _ = compiled(fill_tile)(lanes.schemes, tile, floor, flags, leeway, scratch)
        return placed(Peak._make(found), i, j)

    def _suits_bytes(self, i: int, height: int) -> bool:
        """Rows of padding spoil the gaps that leave a tile's bottom, if a tile lies below it."""
        return height % _WHOLE_VECTORS == 0 or i + height == len(self.problem.codes1)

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
        filler = SimdFiller(problem, for_flags, run)
        return TileSolver(filler, for_checkpoints, threads, request.prune, pair.meter)
