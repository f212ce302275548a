"""The best path to a cell of a `BitTable`, in whatever scratch there is.

The traceback takes one strip at a time, from the bottom. It goes down to the strip from the last
checkpoint above it, crosses it with a full history, and walks up through that. The cell that it has
reached is then the goal, and its value is known, so only a few columns of the next strip are live.
Each descent leaves checkpoints in half of what is free on the stack, for the descents to come.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.core.runs import DELETED, DIFFERENT, INSERTED, SAME, add_run
from neoalign.routes.bits.bands import (
    STOPPED,
    TOO_LARGE,
    Goal,
    Row,
    cross_to_goal,
    descend,
    first_row,
    narrowed,
    strips_above,
)
from neoalign.routes.bits.checkpoints import checkpoint_bytes, last_above, restore, save, used_bytes
from neoalign.routes.bits.strips import (
    FALLS,
    HEIGHT,
    LANE_BITS,
    LANE_BYTES,
    RISES,
    BitTable,
    bit_of,
    history_words,
    is_stopped,
    lane_of,
)
from neoalign.simd.lines import unsigned
from neoalign.simd.scratch import capacity, take
from neoalign.support.arrays import Array

_AMPLE_CHECKPOINTS = 64
"""Scratch for more full rows is not asked for: a table with more strips is descended again."""


class Traceback(NamedTuple):
    """A path from the goal back to the cell in row `i` and column `j`, in `run_count` runs."""

    distance: int
    """The goal's value, or `STOPPED` or `TOO_LARGE`."""
    i: int
    j: int
    run_count: int


class _Strip(NamedTuple):
    """The strip below `row`, with the history of all of its columns."""

    table: BitTable
    row: Row
    history: Array


def traceback_bytes(height: int, width: int) -> int:
    """The scratch in which `trace` is at ease, even if every column is live."""
    history = LANE_BYTES * history_words(width)
    checkpoints = min(height // HEIGHT + 2, _AMPLE_CHECKPOINTS) * checkpoint_bytes(width)
    # The stack gets half of the scratch, and the history the other half.
    return 2 * (history + checkpoints)


@inline
def _has_bit(strip: _Strip, i: int, j: int, which: int) -> bool:
    below_top = i - 1 - strip.row.i
    rows = lane_of(strip.history, j - strip.row.first, below_top // LANE_BITS, which)
    return bit_of(rows, below_top % LANE_BITS) != 0


@inline
def _rises(strip: _Strip, i: int, j: int) -> bool:
    """Whether column j gains 1 from row i - 1 to row i. The strip's first was not crossed."""
    if j == strip.row.first:
        return not (strip.table.rows.free_start and j == 0)
    return _has_bit(strip, i, j, RISES)


@inline
def _falls(strip: _Strip, i: int, j: int) -> bool:
    """Whether column j loses 1 from row i - 1 to row i."""
    return j != strip.row.first and _has_bit(strip, i, j, FALLS)


@inline
def _matches_before(strip: _Strip, i: int, j: int, matches_first: bool) -> int:
    """How many matches the path takes back from a cell, within the strip.

    A match is always on a best path. Unless `matches_first`, the tie rule prefers an insertion.
    """
    row_codes = strip.table.rows.codes
    column_codes = strip.table.columns.codes
    most = min(i - strip.row.i, j)
    length = 0
    while length < most:
        if row_codes[unsigned(i - length - 1)] != column_codes[unsigned(j - length - 1)]:
            break
        if not matches_first and _rises(strip, i - length, j - length):
            break
        length += 1
    return length


@inline
def _walk_up(
    strip: _Strip, goal: Goal, matches_first: bool, runs: Array, run_count: int
) -> tuple[Goal, int]:
    """Follow the path out of the strip. Returns the cell reached, and the new number of runs.

    The limits of both goals are their very values.
    """
    i, j, value = goal
    while i > strip.row.i and j > 0:
        matches = _matches_before(strip, i, j, matches_first)
        if matches:
            run_count = add_run(runs, run_count, SAME, matches)
            i, j = i - matches, j - matches
            continue
        if _rises(strip, i, j):
            operation = INSERTED
            i -= 1
        elif _falls(strip, i, j - 1):  # the cell to the left is lower than the diagonal one
            operation = DELETED
            j -= 1
        else:
            operation = DIFFERENT
            i, j = i - 1, j - 1
        run_count = add_run(runs, run_count, operation, 1)
        value -= 1
    return Goal(i, j, value), run_count


@inline
def _descend_from_checkpoint(
    table: BitTable, goal: Goal, stack: Array, top: int, pulse: Array
) -> tuple[Row, int]:
    """Go down to the strip that holds the goal, and leave evenly spaced checkpoints on the way.

    Returns the row above that strip, and the new `top`, or else `STOPPED` or `TOO_LARGE`.
    """
    row = narrowed(table, restore(table, stack, top), goal)
    strips = strips_above(row, goal)
    widest = min(goal.j, 2 * goal.limit + HEIGHT)
    fitting = (len(stack) - used_bytes(stack, top)) // 2 // checkpoint_bytes(widest)
    if strips > 1 and fitting == 0:
        return row, TOO_LARGE
    spacing = (strips + fitting) // (fitting + 1)
    while strips > 0:
        row = descend(table, row, goal, min(spacing, strips), pulse)
        if is_stopped(pulse):
            return row, STOPPED
        strips -= spacing
        if strips > 0:
            at = used_bytes(stack, top)
            save(table, row, stack, at, top)
            top = at
    return row, top


def trace(
    table: BitTable,
    goal: Goal,
    matches_first: bool,
    runs: Array,
    run_count: int,
    scratch: Array,
    pulse: Array,
) -> Traceback:
    """Walk back from the goal to row 0 or column 0, and add the path to `runs[:run_count]`.

    The rows are the query's letters, so a step up is an insertion.
    """
    stack, scratch = take(scratch, np.int8, capacity(scratch, np.int8) // 2)
    row = first_row(table, goal)
    if len(stack) < checkpoint_bytes(row.end - row.first):
        return Traceback(TOO_LARGE, 0, 0, 0)
    top = 0
    save(table, row, stack, top, top)
    distance = 0
    while goal.i > 0 and goal.j > 0:
        top = last_above(stack, top, goal.i)
        row, top = _descend_from_checkpoint(table, goal, stack, top, pulse)
        if top < 0:
            return Traceback(top, 0, 0, 0)
        words = history_words(goal.j - row.first)
        if words > capacity(scratch, np.int32):
            return Traceback(TOO_LARGE, 0, 0, 0)
        history, _ = take(scratch, np.int32, words)
        value = cross_to_goal(table, history, row, goal)
        distance = max(distance, value)  # the first goal's value, for the others lie on its path
        strip = _Strip(table, row, history)
        goal = Goal(goal.i, goal.j, value)
        goal, run_count = _walk_up(strip, goal, matches_first, runs, run_count)
    return Traceback(distance, goal.i, goal.j, run_count)
