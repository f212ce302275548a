"""The plain table, with a score for each way into a cell, for questions about more than one path.

Rows are kept in blocks. Only the row above each block is stored, and a block is filled again when
it is asked for: time O(nm), space O(m sqrt n). Scores are true ones, in whole units.
"""

import math
from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import Runner
from neoalign.compiler.marks import inline
from neoalign.support.arrays import Array
from neoalign.support.progress import Meter
from neoalign.tiles.problem import DIAGONAL, DONE, LEFT, UP, Peak, Problem

NEVER = -(1 << 61)
SECONDS_A_CELL = 2e-6
"""What a cell costs uncompiled."""
_CELLS_IN_A_SMALL_BLOCK = 1 << 18


class Costs(NamedTuple):
    codes1: Array
    codes2: Array
    pairs: Array
    deletions: Array
    insertions: Array
    opening: int
    local: bool
    free_columns: tuple[int, int]
    """The columns in which a gap downwards is free, or -1."""
    free_rows: tuple[int, int]


@inline
def step_scores(costs: Costs, i: int, j: int, move: int) -> tuple[int, int]:
    """What entering cell (i, j) by `move` scores, and what it costs more after another move."""
    if move == DIAGONAL:
        return costs.pairs[costs.codes1[i - 1], costs.codes2[j - 1]], 0
    if move == LEFT:
        free = i == costs.free_rows[0] or i == costs.free_rows[1]
        return (0, 0) if free else (costs.insertions[costs.codes2[j - 1]], costs.opening)
    free = j == costs.free_columns[0] or j == costs.free_columns[1]
    return (0, 0) if free else (costs.deletions[costs.codes1[i - 1]], costs.opening)


@inline
def _fill(costs: Costs, block: Array, top: int, banned: Array) -> tuple[int, int, int]:
    """Fill rows `top` on into `block[1:]`; returns their first best cell.

    `block[row, j, move]` is the best path that ends with that move, and `[row, j, DONE]` the best
    of all. `banned` lists, in order, the cells `i * (m + 1) + j` that may not hold a pair.
    """
    width, peak, passed = block.shape[1], (NEVER, 0, 0), 0
    for row in range(1, block.shape[0]):
        i, left, best = top + row - 1, NEVER, NEVER
        for j in range(width):
            diagonal = above = NEVER
            if j:
                gain, opening = step_scores(costs, i, j, LEFT)
                left = gain + max(left, best + opening)
            if i:
                gain, opening = step_scores(costs, i, j, UP)
                above = gain + max(block[row - 1, j, UP], block[row - 1, j, DONE] + opening)
            if i * width + j == banned[passed]:
                passed += 1
            elif i and j:
                diagonal = block[row - 1, j - 1, DONE] + step_scores(costs, i, j, DIAGONAL)[0]
            best = max(max(diagonal, above, 0 if costs.local or i + j == 0 else NEVER), left)
            block[row, j, DIAGONAL], block[row, j, LEFT] = diagonal, left
            block[row, j, UP], block[row, j, DONE] = above, best
            if best > peak[0]:
                peak = best, i, j
    return peak


def _block_height(n: int, m: int) -> int:
    return min(n + 1, max(math.isqrt(n + 1), _CELLS_IN_A_SMALL_BLOCK // (m + 1)))


def table_bytes(n: int, m: int) -> int:
    """The memory of a `StateTable`."""
    height = _block_height(n, m)
    return 32 * (m + 1) * (2 * height + (n + 1) // height)


class StateTable:
    def __init__(self, problem: Problem, run: Runner, meter: Meter) -> None:
        units, mode, n, m = problem.units, problem.mode, len(problem.codes1), len(problem.codes2)
        self.problem, self._run, self._meter = problem, run, meter
        self.costs = Costs(
            problem.codes1,
            problem.codes2,
            units.pairs,
            units.deletions,
            units.insertions,
            units.opening,
            mode.local,
            (0 if mode.start1 else -1, m if mode.end1 else -1),
            (0 if mode.start2 else -1, n if mode.end2 else -1),
        )
        self.height = _block_height(n, m)
        count = -(-(n + 1) // self.height)
        self._tops = np.zeros((count + 1, m + 1, 4), np.int64)
        self._banned = np.array([(n + 1) * (m + 1)])
        self._recent: dict[int, Array] = {}
        self.peaks = [Peak(0, 0, 0)] * count
        """Each block's first best cell."""
        self._refill(0, count)

    def _refill(self, first: int, last: int) -> None:
        """Fill blocks `first` to `last`, and those below for as long as their tops change."""
        self._recent.clear()
        for index in range(first, len(self.peaks)):
            bottom = self.block(index)[-1]
            if index >= last and np.array_equal(bottom, self._tops[index + 1]):
                return
            self._tops[index + 1] = bottom

    def block(self, index: int) -> Array:
        """The rows from `index * height` on."""
        if index not in self._recent:
            if len(self._recent) == 2:
                del self._recent[next(iter(self._recent))]
            top, width = index * self.height, self._tops.shape[1]
            height = min(self.height, len(self.problem.codes1) + 1 - top)
            block = np.empty((height + 1, width, 4), np.int64)
            block[0] = self._tops[index]
            banned = self._banned[np.searchsorted(self._banned, top * width) :]
            self.peaks[index] = Peak(*self._run(_fill)(self.costs, block, top, banned))
            self._recent[index] = block[1:]
            self._meter.advance(height * width)
        return self._recent[index]

    def cell(self, i: int, j: int) -> list[int]:
        """The cell's scores, indexed by move."""
        return self.block(i // self.height)[i % self.height, j].tolist()

    def ban(self, rows: Array, columns: Array) -> None:
        """Forbid the pairs in these cells, whose rows rise."""
        self._banned = np.union1d(self._banned, rows * self._tops.shape[1] + columns)
        self._refill(int(rows[0]) // self.height, int(rows[-1]) // self.height)
