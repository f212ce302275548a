"""The distance to one cell, and the way back from it, within a band that narrows as it goes.

A cell is *live* if its value, plus the gaps that lead to the goal's diagonal, is within the limit.
Values never fall along a diagonal, so one that has died stays dead. Rows are saved on a stack as
the band goes down. The way back crosses each strip again, for the few columns that can lead to its
cell.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.core.cigar import DELETED, DIFFERENT, INSERTED, SAME, add_run
from neoalign.routes.bits.strips import (
    FALLS,
    HEIGHT,
    LANES,
    RISES,
    Table,
    cross,
    gain_of_row,
    rise_of_column,
    set_steps,
    word_of,
)
from neoalign.simd.lines import copy_run, unsigned
from neoalign.simd.room import take
from neoalign.support.arrays import Array
from neoalign.support.threads import ALL_DONE, DONE, STOP

STOPPED, CRAMPED = -1, -2
"""In place of a distance."""
_HEAD = 64
"""The bytes before a saved row's steps: its `Row`, and where the row before it was saved."""


class Row(NamedTuple):
    """The latest row is row `i`. It is known from column `first`, of value `corner`, to `end`."""

    i: int
    first: int
    end: int
    corner: int


class Goal(NamedTuple):
    i: int
    j: int
    limit: int
    """The goal's value is at most this."""


@inline
def _narrowed(table: Table, row: Row, goal: Goal) -> Row:
    """The row from its first live cell to its last."""
    (i, first, end, corner), target = row, row.i + goal.j - goal.i
    end = min(end, goal.j)
    # A free column 0 comes to life further down, where it meets the goal's diagonal.
    waits = table.free_down and first == 0 and target < 0
    while first < end and corner + abs(first - target) > goal.limit and not waits:
        first, corner = first + 1, corner + table.steps[unsigned(LANES + first)]
    value = corner + gain_of_row(table, first, end)
    while end > first and value + abs(end - target) > goal.limit:
        end -= 1
        value -= table.steps[unsigned(LANES + end)]
    return Row(i, first, end, corner)


def _next_row(table: Table, columns: Array, row: Row, end: int) -> tuple[Row, int]:
    """Cross a strip as far as column `end`; also returns the value above it in that column."""
    set_steps(table, row.end, end, 1)
    above = row.corner + gain_of_row(table, row.first, end)
    cross(table, columns, row.i, row.first, end)
    level = table.free_down and row.first == 0
    return Row(row.i + HEIGHT, row.first, end, row.corner + HEIGHT * (not level)), above


@inline
def _stopped(pulse: Array, done: float) -> bool:
    if len(pulse):
        pulse[DONE] = max(pulse[DONE], int(ALL_DONE * done))
    return len(pulse) > 0 and pulse[STOP] != 0


def distance_in_band(table: Table, goal: Goal, pulse: Array) -> int:
    """The best of the paths that keep to the diagonals which so many edits could reach."""
    slack = (goal.limit - abs(goal.j - goal.i)) // 2
    low, high = min(0, goal.j - goal.i) - slack, max(0, goal.j - goal.i) + slack
    row, first, above = Row(0, 0, 0, 0), 0, 0
    while row.i < goal.i:
        first = max(row.first, row.i + low)
        row = Row(row.i, first, row.end, row.corner + gain_of_row(table, row.first, first))
        row, above = _next_row(table, table.columns, row, min(goal.j, row.i + HEIGHT + high))
        if _stopped(pulse, 0.0):
            return STOPPED
    return above + rise_of_column(table.columns, goal.j - first, goal.i + HEIGHT - row.i)


@inline
def _save(table: Table, row: Row, stack: Array, below: int, at: int) -> int:
    """Save a row at `at`; returns where the next one can go."""
    head = take(stack[at:], np.int64, 5)[0]
    head[0], head[1], head[2], head[3], head[4] = row.i, row.first, row.end, row.corner, below
    copy_run(table.steps, LANES + row.first, stack, at + _HEAD, row.end - row.first)
    return at + _saved_size(row.end - row.first)


@inline
def _saved_size(width: int) -> int:
    return (2 * _HEAD + width) & -64


@inline
def _saved(stack: Array, at: int) -> tuple[Row, int]:
    head = take(stack[at:], np.int64, 5)[0]
    return Row(head[0], head[1], head[2], head[3]), head[4]


def _descend(
    table: Table, row: Row, goal: Goal, stack: Array, top: int, pulse: Array
) -> tuple[Row, int]:
    """Go down to the strip that holds the goal, saving as many rows as half of the stack takes.

    `top` is where the last saved row is. Returns the strip's top row, and the new `top`.
    """
    strips, free, every = (goal.i - 1 - row.i) // HEIGHT, 0, 0
    if len(stack):
        free = top + _saved_size(_saved(stack, top)[0].end - _saved(stack, top)[0].first)
        fitting = (len(stack) - free) // 2 // _saved_size(min(goal.j, 2 * goal.limit + HEIGHT))
        if strips > 1 and not fitting:
            return row, CRAMPED
        every = -(-strips // (fitting + 1))
    for strip in range(1, strips + 1):
        row = _next_row(table, table.columns, row, min(goal.j, row.end + HEIGHT))[0]
        row = _narrowed(table, row, goal)
        if every and strip % every == 0 and strip < strips:
            top, free = free, _save(table, row, stack, top, free)
        if _stopped(pulse, strip / (strips + 1) if row.i == HEIGHT * strip else 0.0):
            return row, STOPPED
    return row, top


@inline
def _first_row(table: Table, goal: Goal) -> Row:
    set_steps(table, 0, goal.j, 0 if table.free_across else 1)
    return _narrowed(table, Row(0, 0, goal.j, 0), goal)


def distance_within(table: Table, goal: Goal, room: Array, pulse: Array) -> int:
    """The goal's exact value."""
    stack = take(room, np.int8, 0)[0]
    row, status = _descend(table, _first_row(table, goal), goal, stack, 0, pulse)
    if status < 0:
        return status
    above = _next_row(table, table.columns, row, goal.j)[1]
    return above + rise_of_column(table.columns, goal.j - row.first, goal.i - row.i)


@inline
def _bit(table: Table, columns: Array, row: Row, i: int, j: int, which: int) -> int:
    """Whether column j rises, or falls, from row i - 1 to row i."""
    if j == row.first:
        return int(which == RISES and not (table.free_down and j == 0))
    return (
        word_of(columns, j - row.first, (i - 1 - row.i) >> 5, which) >> ((i - 1 - row.i) & 31) & 1
    )


def trace(
    table: Table,
    across: Array,
    goal: Goal,
    matches_first: bool,
    runs: Array,
    count: int,
    room: Array,
    pulse: Array,
) -> tuple[int, int, int, int]:
    """Walk back to row 0 or column 0. The rows are seq2's letters, so a step up is an insertion.

    Returns the goal's value, and the i, j and number of runs at the end.
    """
    row, top, distance = _first_row(table, goal), 0, STOPPED
    stack, room = take(room, np.int8, len(room) // 2)
    if len(stack) < _saved_size(row.end - row.first):
        return CRAMPED, 0, 0, 0
    _save(table, row, stack, 0, 0)
    i, j, value = goal
    while i > 0 and j > 0:
        row, below = _saved(stack, top)
        if row.i >= i:
            top = below
            continue
        copy_run(stack, top + _HEAD, table.steps, LANES + row.first, row.end - row.first)
        goal = Goal(i, j, value)
        row, top = _descend(table, _narrowed(table, row, goal), goal, stack, top, pulse)
        columns, rest = take(room, np.int32, 2 * LANES * (j - row.first + LANES + 1))
        if top < 0 or not len(rest):
            return top if top < 0 else CRAMPED, 0, 0, 0
        value = _next_row(table, columns, row, j)[1]
        if distance == STOPPED:
            distance = value = value + rise_of_column(columns, j - row.first, i - row.i)
        else:
            value = goal.limit
        while i > row.i and j > 0:
            length = 0
            while (
                length < min(i - row.i, j)
                and table.down[unsigned(i - length - 1)] == across[unsigned(j - length - 1)]
                and (matches_first or not _bit(table, columns, row, i - length, j - length, RISES))
            ):
                length += 1
            if length:
                operation = SAME
            elif _bit(table, columns, row, i, j, RISES):
                operation = INSERTED
            else:
                operation = DELETED if _bit(table, columns, row, i, j - 1, FALLS) else DIFFERENT
            length = max(length, 1)
            count, value = add_run(runs, count, operation, length), value - (operation != SAME)
            i, j = i - length * (operation != DELETED), j - length * (operation != INSERTED)
    return distance, i, j, count
