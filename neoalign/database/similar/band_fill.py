"""Local scores of one query against a group of records, each within its band, in byte lanes.

Each lane's record is shifted so that all the bands lie on one staircase, which the fill of
`routes.lanes.fill` goes down in *steps* of `COLUMNS` columns:

           columns: the records' letters
    rows:  ####
    the    ########
    query  ############
               ############

A byte cannot hold a high score. So after each *block* of steps a lane's scores are lowered, and its
*base* counts by how much. A cell far below its lane's best then saturates at the base. That can
only raise it, and so no score comes out too low.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.compiler.target import VECTOR_BYTES
from neoalign.database.byte_lanes import SQUARE_BYTES, ByteQuery, lay_square
from neoalign.database.similar.anchor_bands import Group, Groups
from neoalign.routes.lanes.fill import FULL, STATE_ROW_BYTES, Gaps, clear, next_byte_row, row_zero
from neoalign.routes.lanes.profile import COLUMNS, ZERO, lay_profile, profile_bytes
from neoalign.simd.lines import copy_run, unsigned
from neoalign.simd.scratch import take
from neoalign.simd.vector import Vector, add_saturating, load, maximum, splat, store
from neoalign.support.arrays import Array
from neoalign.support.structs import Struct

_HEADROOM = 64
"""The most that a score may rise within a block."""
_HIGHEST_KEPT = FULL - _HEADROOM
STEP_ROW_BYTES = COLUMNS * VECTOR_BYTES
"""A row's cells in one step."""
_INT32_BYTES = 4


class Problem(NamedTuple):
    query: ByteQuery
    record_starts: Array
    bands: Array


class Lane(Struct):
    start: int
    end: int
    origin: int
    """As in `lay_square`."""
    base: int
    best: int
    best_step: int
    """The best score so far, and where the first block starts that has it."""


class Staircase(NamedTuple):
    """The step that starts at column c has the rows from `c - width` up to `c + COLUMNS`."""

    first_column: int
    step_count: int
    width: int


class Table(NamedTuple):
    """What a fill works in, and leaves behind."""

    lanes: Array
    squares: Array
    columns: Array
    profile: Array
    state: Array
    bases: Array
    """Those of all lanes, for each step."""
    cells: Array
    """By step, row, column and lane. If it has room for only one step, each overwrites the last."""


@inline
def step_bytes(width: int) -> int:
    return (width + COLUMNS) * STEP_ROW_BYTES


def table_bytes(query: ByteQuery, groups: Array, keeps_cells: bool) -> int:
    """What `take_table` takes for the largest of some groups."""
    widths = groups["width"]
    steps = (groups["length"] + 2 * widths) // COLUMNS + 1
    state = (steps * COLUMNS + widths) * STATE_ROW_BYTES
    bases = steps * VECTOR_BYTES * _INT32_BYTES
    cells = (widths + COLUMNS) * STEP_ROW_BYTES * (steps if keeps_cells else 1)
    fixed = VECTOR_BYTES * Lane.dtype.itemsize + 3 * SQUARE_BYTES + profile_bytes(query.table)
    return fixed + int((state + bases + cells).max())


@inline
def _place_lanes(problem: Problem, members: Array, width: int, lanes: Array) -> Staircase:
    """Centre each band on the staircase, which goes as far as any lane has letters."""
    query = problem.query
    first_column = len(query.rows)
    end_column = 0
    for number in range(len(members)):
        band = problem.bands[members[number]]
        lane = lanes[number]
        lane.start = problem.record_starts[band.record]
        lane.end = problem.record_starts[band.record + 1]
        lane.origin = lane.start + (band.lowest + band.highest + 1 - width) // 2
        lane.base = lane.best = lane.best_step = 0
        first_column = min(first_column, max(lane.start - lane.origin, 0))
        end_column = max(end_column, lane.end - lane.origin)
    end_column = min(end_column, len(query.rows) + width - 1)
    step_count = (end_column - first_column + COLUMNS - 1) // COLUMNS
    return Staircase(first_column, step_count, width)


@inline
def take_table(
    problem: Problem, groups: Groups, group: Group, keeps_cells: bool, scratch: Array
) -> tuple[Staircase, Table]:
    lanes, scratch = take(scratch, Lane, group.count)
    members = groups.members[group.first : group.first + group.count]
    stairs = _place_lanes(problem, members, group.width, lanes)
    steps = stairs.step_count
    squares, scratch = take(scratch, np.int8, 2 * SQUARE_BYTES)
    columns, scratch = take(scratch, np.int8, SQUARE_BYTES)
    profile, scratch = take(scratch, np.int8, profile_bytes(problem.query.table))
    state, scratch = take(scratch, np.int8, (steps * COLUMNS + group.width) * STATE_ROW_BYTES)
    bases, scratch = take(scratch, np.int32, steps * VECTOR_BYTES)
    cells, scratch = take(scratch, np.int8, step_bytes(group.width) * (steps if keeps_cells else 1))
    return stairs, Table(lanes, squares, columns, profile, state, bases, cells)


@inline
def _fill_rows(rows: Array, gaps: Gaps, profile: Array, state: Array, cells: Array) -> Vector:
    """Move the state of some rows on by a step; returns each lane's best score in it."""
    row = row_zero(state)
    peak = splat(state, ZERO)
    for i in range(len(rows)):
        row = next_byte_row(row, profile, rows[i], state, i, gaps)
        at = i * STEP_ROW_BYTES
        store(cells, at, row.cell0.best)
        store(cells, at + VECTOR_BYTES, row.cell1.best)
        store(cells, at + 2 * VECTOR_BYTES, row.cell2.best)
        store(cells, at + 3 * VECTOR_BYTES, row.cell3.best)
        left_peak = maximum(row.cell0.best, row.cell1.best)
        right_peak = maximum(row.cell2.best, row.cell3.best)
        peak = maximum(peak, maximum(left_peak, right_peak))
    return peak


@inline
def _fill_step(query: ByteQuery, stairs: Staircase, table: Table, step: int) -> Vector:
    column = step * COLUMNS
    if column % VECTOR_BYTES == 0:
        first = stairs.first_column + column
        lay_square(query.letters, table.lanes, first, table.squares, table.columns)
    lay_profile(query.table, table.columns, column % VECTOR_BYTES * VECTOR_BYTES, table.profile)

    corner_row = stairs.first_column + column - stairs.width
    top = max(corner_row, 0)
    bottom = min(corner_row + stairs.width + COLUMNS, len(query.rows))
    state = table.state[(column + top - corner_row) * STATE_ROW_BYTES :]
    step_start = step * step_bytes(stairs.width) % len(table.cells)
    cells = table.cells[step_start + (top - corner_row) * STEP_ROW_BYTES :]
    gaps = Gaps(splat(state, query.gaps.opening), splat(state, query.gaps.extension))
    return _fill_rows(query.rows[top:bottom], gaps, table.profile, state, cells)


@inline
def _end_block(first_step: int, peaks: Vector, state: Array, table: Table) -> int:
    """Note each lane's best score and its base, and restore its headroom; returns the highest."""
    highest = 0
    by_lane = table.squares
    store(by_lane, 0, peaks)
    for number in range(len(table.lanes)):
        lane = table.lanes[number]
        peak = by_lane[number] - ZERO
        if lane.base + peak > lane.best:
            lane.best = lane.base + peak
            lane.best_step = first_step
        highest = max(highest, lane.best)
        table.bases[unsigned(first_step * VECTOR_BYTES + number)] = lane.base
        excess = max(peak - _HIGHEST_KEPT, 0)
        lane.base += excess
        by_lane[number] = -excess
    lowering = load(by_lane, 0)
    for at in range(0, len(state), VECTOR_BYTES):
        store(state, at, add_saturating(load(state, at), lowering))
    return highest


def fill_group(query: ByteQuery, stairs: Staircase, table: Table, goal: int) -> None:
    """Leave each lane's best score in `table.lanes`. It ends once none can reach the `goal`."""
    clear(table.state)
    steps_a_block = _HEADROOM // query.best_pair // COLUMNS
    for first_step in range(0, stairs.step_count, steps_a_block):
        end_step = min(first_step + steps_a_block, stairs.step_count)
        peaks = splat(table.state, ZERO)
        for step in range(first_step, end_step):
            peaks = maximum(peaks, _fill_step(query, stairs, table, step))
        next_rows = table.state[end_step * COLUMNS * STATE_ROW_BYTES :]
        highest = _end_block(first_step, peaks, next_rows[: stairs.width * STATE_ROW_BYTES], table)
        if highest + (stairs.step_count - end_step) * COLUMNS * query.best_pair < goal:
            return
        bases_at = first_step * VECTOR_BYTES
        for step in range(first_step + 1, end_step):
            copy_run(table.bases, bases_at, table.bases, step * VECTOR_BYTES, VECTOR_BYTES)


def score_groups(
    problem: Problem, groups: Groups, goal: int, scores: Array, scratch: Array
) -> None:
    """Set the `scores` of these groups' members. One that is under the `goal` may be too low."""
    for number in range(len(groups.table)):
        group = groups.table[number]
        stairs, table = take_table(problem, groups, group, False, scratch)
        fill_group(problem.query, stairs, table, goal)
        for lane in range(group.count):
            scores[group.first + lane] = table.lanes[lane].best
