"""Borders: the boundary conditions of each mode, and stand-ins for cells that were pruned.

A stand-in never exceeds the cell's true score, so it cannot displace a best path. It also keeps
neighbouring cells as close together as true scores are, which narrow lanes rely on.
"""

from neoalign.compiler.kernels import Runner
from neoalign.compiler.marks import inline
from neoalign.simd.lines import unsigned
from neoalign.support.arrays import Array
from neoalign.tiles.problem import BEST, GAP, Problem, Region

NO_FLOOR = -(1 << 62)
"""Far below every score, yet any score can be added to it within 64 bits."""


@inline
def extend_border(
    border: Array, known: int, gap: int, floor: Array, level: int, opening: int
) -> None:
    """Run a gap, entering with score `gap`, along a border whose first `known` cells are set.

    No cell ends up below `floor + level`; pass `NO_FLOOR` as the level where paths cannot start.
    """
    for k in range(len(border)):
        best = max(gap, floor[k] + level)
        if k < known:
            best = max(best, border[k, BEST])
            border[k, GAP] = max(border[k, GAP], best + opening)
        else:
            border[k, GAP] = best + opening
        border[k, BEST] = best
        gap = max(gap, best + opening)


@inline
def start_border(border: Array, floor: Array, free: bool, opening: int, gaps_gain: bool) -> None:
    """Row 0 or column 0 of the table. If it is `free`, a path may start anywhere on it."""
    for k in range(len(border)):
        best = floor[unsigned(k)] if free else opening
        border[unsigned(k), BEST] = best
        border[unsigned(k), GAP] = best + opening
    border[0, BEST] = 0
    border[0, GAP] = opening
    if free and gaps_gain:
        extend_border(border, len(border), opening, floor, 0, opening)


@inline
def slope_backwards(border: Array, step: int, opening: int) -> None:
    """Raise each cell to the least score that the cells after it imply.

    Along a border, true scores rise by at most `step` a cell, and two gap openings in all.
    """
    implied = NO_FLOOR
    for k in range(len(border) - 1, -1, -1):
        implied = max(implied - step, border[k, BEST] + 2 * opening)
        border[k, BEST] = max(border[k, BEST], implied)


def whole_table(problem: Problem, run: Runner) -> Region:
    """The whole table, with the boundary conditions of the problem's mode."""
    mode, opening = problem.mode, problem.units.opening
    gaps_gain = problem.units.rewards_gaps
    top = problem.blank_border(len(problem.floor2))
    left = problem.blank_border(len(problem.floor1))
    run(start_border)(top, problem.floor2, mode.local or mode.start2, opening, gaps_gain)
    run(start_border)(left, problem.floor1, mode.local or mode.start1, opening, gaps_gain)
    return Region(0, 0, top, left)


def extend_row(
    problem: Problem, run: Runner, row: Array, i: int, j: int, gap: int, known: int = 0
) -> None:
    """`extend_border` for cells that start at (i, j) and go right."""
    level = int(problem.floor1[i]) if problem.mode.local else NO_FLOOR
    run(extend_border)(row, known, gap, problem.floor2[j:], level, problem.units.opening)


def extend_column(
    problem: Problem, run: Runner, column: Array, i: int, j: int, gap: int, known: int = 0
) -> None:
    """`extend_border` for cells that start at (i, j) and go down."""
    level = int(problem.floor2[j]) if problem.mode.local else NO_FLOOR
    run(extend_border)(column, known, gap, problem.floor1[i:], level, problem.units.opening)


def mend(problem: Problem, run: Runner, region: Region) -> None:
    """Put stand-ins in the missing cells of a region's borders."""
    i, j, top, left = region
    for border in (top, left):
        run(slope_backwards)(border, problem.units.step, problem.units.opening)
    top[0, BEST] = left[0, BEST] = max(top[0, BEST], left[0, BEST])
    extend_row(problem, run, top, i, j, NO_FLOOR, len(top))
    extend_column(problem, run, left, i, j, NO_FLOOR, len(left))
