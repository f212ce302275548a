"""The plain table, with a score for each way into a cell, for questions about more than one path.

Rows are kept in blocks. Only the row above each block is stored, as a checkpoint, and a block is
filled again when it is asked for: time O(nm), space O(m sqrt n). Scores are in whole units.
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
"""Minus infinity. Two of them can be added without overflow."""
MOVES = len((DIAGONAL, LEFT, UP, DONE))
SECONDS_A_CELL = 2e-6
"""What a cell costs uncompiled."""
_CELL_BYTES = MOVES * np.dtype(np.int64).itemsize
_CELLS_IN_A_SMALL_BLOCK = 1 << 18
"""A table of up to this size is one block, and so is filled only once."""
_BLOCKS_KEPT = 2
"""A traceback that crosses from one block to the next looks at both."""
_NO_LINE = -1


class Costs(NamedTuple):
    codes1: Array
    codes2: Array
    pairs: Array
    deletions: Array
    insertions: Array
    opening: int
    local: bool
    free_columns: tuple[int, int]
    """The columns in which a gap in seq2 is free: the first and the last, or `_NO_LINE`."""
    free_rows: tuple[int, int]
    """Likewise, for a gap in seq1."""


def cell_before(i: int, j: int, move: int, length: int = 1) -> tuple[int, int]:
    """The cell from which so many moves of one kind lead to (i, j)."""
    if move != LEFT:
        i -= length
    if move != UP:
        j -= length
    return i, j


@inline
def step_scores(costs: Costs, i: int, j: int, move: int) -> tuple[int, int]:
    """What entering cell (i, j) by `move` scores, and what it costs more after another move."""
    if move == DIAGONAL:
        return costs.pairs[costs.codes1[i - 1], costs.codes2[j - 1]], 0
    if move == LEFT:
        first_row, last_row = costs.free_rows
        if i == first_row or i == last_row:  # noqa: SIM109
            return 0, 0
        return costs.insertions[costs.codes2[j - 1]], costs.opening
    first_column, last_column = costs.free_columns
    if j == first_column or j == last_column:  # noqa: SIM109
        return 0, 0
    return costs.deletions[costs.codes1[i - 1]], costs.opening


@inline
def _fill(costs: Costs, block: Array, top: int, banned: Array) -> Peak:
    """Gotoh's recurrence: fill rows `top` on into `block[1:]`; returns their first best cell.

    `block[row, j, move]` is the best path that ends with that move, and `[row, j, DONE]` the best
    of all. `banned` lists, in order, the cells `i * (m + 1) + j` that may not hold a pair.
    """
    width = block.shape[1]
    peak = Peak(NEVER, 0, 0)
    next_banned = 0
    for row in range(1, block.shape[0]):
        i = top + row - 1
        # These two are those of the cell to the left until they are set again.
        left = best = NEVER
        for j in range(width):
            diagonal = above = start = NEVER
            if j:
                gain, opening = step_scores(costs, i, j, LEFT)
                left = gain + max(left, best + opening)
            if i:
                gain, opening = step_scores(costs, i, j, UP)
                above = gain + max(block[row - 1, j, UP], block[row - 1, j, DONE] + opening)
            if i * width + j == banned[next_banned]:
                next_banned += 1
            elif i and j:
                gain, _ = step_scores(costs, i, j, DIAGONAL)
                diagonal = gain + block[row - 1, j - 1, DONE]
            if costs.local or i + j == 0:
                start = 0
            # Only `left` waits for the cell before, so it comes last.
            best = max(max(diagonal, above, start), left)
            block[row, j, DIAGONAL] = diagonal
            block[row, j, LEFT] = left
            block[row, j, UP] = above
            block[row, j, DONE] = best
            if best > peak.score:
                peak = Peak(best, i, j)
    return peak


def _costs_of(problem: Problem) -> Costs:
    units, mode = problem.units, problem.mode
    n, m = len(problem.codes1), len(problem.codes2)
    return Costs(
        codes1=problem.codes1,
        codes2=problem.codes2,
        pairs=units.pairs,
        deletions=units.deletions,
        insertions=units.insertions,
        opening=units.opening,
        local=mode.local,
        free_columns=(0 if mode.start1 else _NO_LINE, m if mode.end1 else _NO_LINE),
        free_rows=(0 if mode.start2 else _NO_LINE, n if mode.end2 else _NO_LINE),
    )


def _block_height(n: int, m: int) -> int:
    """The square root of the rows makes the checkpoints and a block about equally large."""
    return min(n + 1, max(math.isqrt(n + 1), _CELLS_IN_A_SMALL_BLOCK // (m + 1)))


def table_bytes(n: int, m: int) -> int:
    """The memory of a `StateTable`."""
    height = _block_height(n, m)
    checkpoints = (n + 1) // height
    return _CELL_BYTES * (m + 1) * (_BLOCKS_KEPT * height + checkpoints)


class StateTable:
    def __init__(self, problem: Problem, run: Runner, meter: Meter) -> None:
        n, m = len(problem.codes1), len(problem.codes2)
        self.problem = problem
        self._run = run
        self._meter = meter
        self.costs = _costs_of(problem)
        self.height = _block_height(n, m)
        count = n // self.height + 1
        self._checkpoints = np.zeros((count + 1, m + 1, MOVES), np.int64)
        """The row above each block."""
        self._banned = np.array([(n + 1) * (m + 1)])
        """It ends with a cell beyond the table, so that a fill never runs off it."""
        self._recent: dict[int, Array] = {}
        self.peaks = [Peak(0, 0, 0)] * count
        """Each block's first best cell."""
        self._refill(0, count)

    def _refill(self, first: int, last: int) -> None:
        """Fill blocks `first` to `last`, and those below while their checkpoints change."""
        self._recent.clear()
        for index in range(first, len(self.peaks)):
            bottom = self.block(index)[-1]
            if index >= last and np.array_equal(bottom, self._checkpoints[index + 1]):
                return
            self._checkpoints[index + 1] = bottom

    def block(self, index: int) -> Array:
        """The rows from `index * height` on."""
        if index not in self._recent:
            if len(self._recent) == _BLOCKS_KEPT:
                oldest = next(iter(self._recent))
                del self._recent[oldest]
            top = index * self.height
            width = self._checkpoints.shape[1]
            height = min(self.height, len(self.problem.codes1) + 1 - top)
            block = np.empty((height + 1, width, MOVES), np.int64)
            block[0] = self._checkpoints[index]
            banned = self._banned[np.searchsorted(self._banned, top * width) :]
            self.peaks[index] = Peak._make(self._run(_fill)(self.costs, block, top, banned))
            self._recent[index] = block[1:]
            self._meter.advance(height * width)
        return self._recent[index]

    def cell(self, i: int, j: int) -> list[int]:
        """The cell's scores, indexed by move."""
        return self.block(i // self.height)[i % self.height, j].tolist()

    def ban(self, rows: Array, columns: Array) -> None:
        """Forbid the pairs in these cells, whose rows rise."""
        self._banned = np.union1d(self._banned, rows * self._checkpoints.shape[1] + columns)
        self._refill(int(rows[0]) // self.height, int(rows[-1]) // self.height)
