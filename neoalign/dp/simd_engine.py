"""The simd engine: picks the narrowest safe lanes, and hands tiles to the compiled fill."""

import functools
import math
from typing import NamedTuple

import numpy as np

from neoalign.core.arrays import Array
from neoalign.core.units import Units
from neoalign.dp.flag_table import FlagTable, placed
from neoalign.dp.striped import REBASE_EVERY, LaneScheme, fill_tile
from neoalign.dp.walk import plane_count
from neoalign.simd.jit import Runner, compiled
from neoalign.simd.target import VECTOR_BYTES
from neoalign.tiles.filler import Table, power_of_two_below
from neoalign.tiles.problem import Peak, Problem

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

    parts = 16
    width = 4096

    def __init__(self, problem: Problem, budget: int) -> None:
        self.problem, self._lanes = problem, lanes_for(problem.units)
        self.run: Runner = compiled
        self.height, self._fill = self._lanes.height, compiled(fill_tile)
        self._budget = min(budget, _LARGEST_TABLE)
        cell_bytes = self._lanes.flag_bytes(1024, 1023, problem.mode.local) / 1024**2
        self.side = power_of_two_below(min(self.height, max(64, math.sqrt(budget / cell_bytes))))

    def _call(
        self, i: int, j: int, top: Array, left: Array, wanted: int, flags: Array | None
    ) -> Peak | None:
        tile = self.problem.tile(i, j, top, left)
        floor = self.problem.floor(i, j, tile, wanted)
        return placed(self._fill(self._lanes.scheme, tile, floor, flags), i, j)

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
