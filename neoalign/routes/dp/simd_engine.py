"""The simd engine: picks the narrowest safe lanes, and hands tiles to the compiled fill."""

import functools
import math
from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import Runner, compiled
from neoalign.compiler.target import VECTOR_BYTES
from neoalign.core.units import Units
from neoalign.routes.dp.flag_table import FlagTable, placed
from neoalign.routes.dp.striped import REBASE_EVERY, LaneScheme, fill_striped, room_bytes
from neoalign.routes.dp.walk import plane_count
from neoalign.routes.route import Pair
from neoalign.routes.tiled import Tiled
from neoalign.simd.room import room_of
from neoalign.support.arrays import Array
from neoalign.support.threads import thread_count
from neoalign.tiles.filler import Table, power_of_two_below
from neoalign.tiles.problem import Peak, Problem
from neoalign.tiles.solve import TileSolver

_TALLEST, _SHORTEST = 1024, 256
"""A taller tile leaves the first-level cache; a shorter one is slower than wider lanes."""
_LARGEST_TABLE = 4 << 20


class Lanes(NamedTuple):
    """A scheme laid out for the kernel, and the tallest tile in which its lanes cannot overflow."""

    scheme: LaneScheme
    height: int
    word: Array
    """An empty array of the type that holds one flag of each lane."""

    @property
    def width(self) -> int:
        return VECTOR_BYTES // self.scheme.pairs.itemsize

    def flag_bytes(self, height: int, width: int, local: bool) -> int:
        return (width + 1) * -(-height // self.width) * plane_count(local) * self.word.itemsize

    def seconds(self, height: int, width: int, local: bool, traced: bool) -> float:
        """A guess at the time of a fill: each vector, each column of a strip, and each row."""
        vectors, strips = -(-height // self.width), -(-height // self.height)
        a_vector = 1.3e-9 * (1 + 0.5 * local + 1.0 * traced)
        return width * (vectors * a_vector + strips * 1.2e-8) + height * 1e-8


@functools.lru_cache(maxsize=64)
def lanes_for(units: Units) -> Lanes:
    """In a tile, a score differs from the base by `step` a row or column, and a few openings."""
    for lane in (np.int16, np.int32, np.int64):
        steps = (int(np.iinfo(lane).max) + 16 * units.opening - 1) // units.step - REBASE_EVERY - 1
        if steps >= _SHORTEST:
            break
    letters = len(units.tilted)
    pairs = np.full((letters, letters + 1), 2 * units.opening - 1, lane)
    pairs[:, :letters] = units.tilted.T
    word = np.empty(0, f"u{max(1, VECTOR_BYTES // pairs.itemsize // 8)}")
    return Lanes(LaneScheme(pairs, units.opening), power_of_two_below(min(steps, _TALLEST)), word)


class SimdFiller:
    """A `Filler` whose tables of paths take at most `budget` bytes."""

    width = 4096

    def __init__(self, problem: Problem, budget: int) -> None:
        self.problem, self._lanes = problem, lanes_for(problem.units)
        self.run: Runner = compiled
        # The way back is serial. On a long pair, a finer grid is worth its memory.
        self.parts = 40 if min(len(problem.codes1), len(problem.codes2)) > 1 << 17 else 16
        self.height, self._fill = self._lanes.height, compiled(fill_striped)
        self._budget = min(budget, _LARGEST_TABLE)
        cell_bytes = self._lanes.flag_bytes(1024, 1023, problem.mode.local) / 1024**2
        self.side = power_of_two_below(min(self.height, max(64, math.sqrt(budget / cell_bytes))))

    def _call(
        self, i: int, j: int, top: Array, left: Array, wanted: int, flags: Array | None
    ) -> Peak | None:
        tile = self.problem.tile(i, j, top, left)
        floor = self.problem.floor(i, j, tile, wanted)
        room = room_of(room_bytes(self._lanes.scheme, len(left)))
        return placed(self._fill(self._lanes.scheme, tile, floor, flags, room), i, j)

    def fill(self, i: int, j: int, top: Array, left: Array, wanted: int) -> Peak | None:
        return self._call(i, j, top, left, wanted, None)

    def fits(self, height: int, width: int) -> bool:
        size = self._lanes.flag_bytes(height, width, self.problem.mode.local)
        return max(height, width) <= self.side or (height <= self.height and size <= self._budget)

    def trace(
        self, i: int, j: int, top: Array, left: Array, wanted: int
    ) -> tuple[Peak | None, Table]:
        depth = -(-(len(left) - 1) // self._lanes.width)
        shape = len(top) + 1, depth, plane_count(self.problem.mode.local)
        flags = np.empty(shape, self._lanes.word.dtype)
        return self._call(i, j, top, left, wanted, flags), FlagTable(self, i, j, flags)


class VectorTiles(Tiled):
    name, band = "tiles", (2500.0, 1.0)

    def seconds(self, n: int, m: int, traced: bool) -> float:
        lanes, threads = lanes_for(self.units), thread_count(self.request.threads)
        fill = lanes.seconds(n, m, self.request.mode.local, False) * (1.15 if traced else 1)
        return 3e-4 + n * 4e-8 * (1 + traced) + fill / max(1, min(threads, m // 8192, n // 2048))

    def solver(self, problem: Problem, pair: Pair, traced: bool) -> TileSolver:
        request = self.request
        filler, threads = SimdFiller(problem, request.budget // 4), thread_count(request.threads)
        return TileSolver(filler, request.budget * 3 // 4, threads, request.prune, pair.meter)
