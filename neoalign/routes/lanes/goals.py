"""Upper bounds of high local scores in byte lanes, for the targets that reach a *goal*.

This is the fill of `routes.lanes.merged`, a block of columns at a time, with two changes.

A byte cannot hold a high score. So between blocks each lane's scores are lowered, and its *base*
counts by how much. Cells that lie far below the lane's best then saturate at the base. That can
only raise them, and it seldom changes the best.

A path that reaches the goal has so many pairs that it must keep to a band of diagonals. Only that
band is filled, less the rows from which no lane can still get there.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.compiler.target import VECTOR_BYTES
from neoalign.routes.lanes.fill import FULL, STATE_ROW_BYTES, Gaps, clear
from neoalign.routes.lanes.groups import Sequences, interleave, lay_rows
from neoalign.routes.lanes.merged import merged_columns
from neoalign.routes.lanes.profile import ZERO, profile_bytes
from neoalign.simd.scratch import take
from neoalign.simd.vector import Vector, add_saturating, load, splat, store
from neoalign.support.arrays import Array
from neoalign.support.structs import Struct

HEADROOM = 64
"""The most that a score may rise within a block."""
_HIGHEST_KEPT = FULL - HEADROOM
_INT32_BYTES = 4


class Group(Struct):
    """Some targets that lie side by side."""

    first: int
    count: int
    """Which of the chosen targets they are."""
    width: int
    start: int
    """Its number of columns, and where they start."""


class ByteScheme(NamedTuple):
    table: Array
    gaps: Gaps
    best_pair: int
    block_columns: int
    """A multiple of `COLUMNS`, in which `best_pair` cannot add up to more than `HEADROOM`."""


class _Workspace(NamedTuple):
    profile: Array
    state: Array
    lanes: Array
    """A vector, to be read and written lane by lane."""
    bases: Array


def scratch_bytes(table: Array, query_length: int) -> int:
    """What `bound_groups` takes."""
    state_and_rows = (query_length + 1) * (STATE_ROW_BYTES + _INT32_BYTES)
    return profile_bytes(table) + state_and_rows + VECTOR_BYTES * (1 + _INT32_BYTES)


def lay_groups(targets: Sequences, groups: Array, columns: Array) -> None:
    """Put each group's targets in their lanes."""
    for number in range(len(groups)):
        group = groups[number]
        interleave(targets, group.first, group.count, VECTOR_BYTES, columns[group.start :])


@inline
def _rebase(peaks: Vector, state: Array, work: _Workspace, bounds: Array) -> None:
    """Take a block's best scores into the bounds, and restore each lane's headroom."""
    store(work.lanes, 0, peaks)
    for lane in range(len(bounds)):
        peak = work.lanes[lane] - ZERO
        bounds[lane] = max(bounds[lane], work.bases[lane] + peak)
        excess = max(peak - _HIGHEST_KEPT, 0)
        work.bases[lane] += excess
        work.lanes[lane] = -excess
    lowering = load(work.lanes, 0)
    for at in range(0, len(state), VECTOR_BYTES):
        store(state, at, add_saturating(load(state, at), lowering))


@inline
def _dead_rows(state: Array, least_live: int, work: _Workspace, target_count: int) -> int:
    """How many of the state's first rows score less than `least_live` in every lane."""
    store(work.lanes, 0, splat(state, ZERO + FULL))
    for lane in range(target_count):
        work.lanes[lane] = ZERO + min(max(least_live - work.bases[lane], 0), FULL)
    least = load(work.lanes, 0)
    row_count = len(state) // STATE_ROW_BYTES
    for row in range(row_count):
        if load(state, row * STATE_ROW_BYTES) >= least:
            return row
    return row_count


@inline
def _bound_group(
    scheme: ByteScheme, rows: Array, columns: Array, goal: int, work: _Workspace, bounds: Array
) -> None:
    width = len(columns) // VECTOR_BYTES
    least_pairs = (goal + scheme.best_pair - 1) // scheme.best_pair
    for lane in range(len(bounds)):
        bounds[lane] = 0
        work.bases[lane] = 0
    if least_pairs > min(width, len(rows)):
        return

    top = bottom = 0
    for start in range(0, width, scheme.block_columns):
        end = min(start + scheme.block_columns, width)
        # The row above the band holds the corner of the band's first cell.
        top = max(top, start - (width - least_pairs) - 1)
        first_new_row = bottom
        bottom = min(end + len(rows) - least_pairs, len(rows))
        clear(work.state[first_new_row * STATE_ROW_BYTES : bottom * STATE_ROW_BYTES])

        block = columns[start * VECTOR_BYTES : end * VECTOR_BYTES]
        state = work.state[top * STATE_ROW_BYTES : bottom * STATE_ROW_BYTES]
        peaks = merged_columns(
            scheme.table, scheme.gaps, rows[top:bottom], block, work.profile, state
        )
        _rebase(peaks, state, work, bounds)
        least_live = goal - scheme.best_pair * (width - end)
        top += _dead_rows(state, least_live, work, len(bounds))
        if top == bottom:
            return


def bound_groups(
    scheme: ByteScheme,
    query: Sequences,
    groups: Array,
    columns: Array,
    goal: int,
    bounds: Array,
    scratch: Array,
) -> None:
    """Set the `bounds` of these groups' targets. If a score reaches the goal, its bound is no less.

    `query` has one chosen sequence.
    """
    number = query.chosen[0]
    most_rows = query.starts[number + 1] - query.starts[number] + 1
    profile, scratch = take(scratch, np.int8, profile_bytes(scheme.table))
    state, scratch = take(scratch, np.int8, most_rows * STATE_ROW_BYTES)
    lanes, scratch = take(scratch, np.int8, VECTOR_BYTES)
    bases, scratch = take(scratch, np.int32, VECTOR_BYTES)
    rows, scratch = take(scratch, np.int32, most_rows)
    work = _Workspace(profile, state, lanes, bases)
    height = lay_rows(scheme.table, query, 0, VECTOR_BYTES, rows)
    for k in range(len(groups)):
        group = groups[k]
        its_columns = columns[group.start : group.start + group.width * VECTOR_BYTES]
        its_bounds = bounds[group.first : group.first + group.count]
        _bound_group(scheme, rows[:height], its_columns, goal, work, its_bounds)
