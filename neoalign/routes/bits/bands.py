"""The edit distance to one cell, the *goal*, from only a band of the table (Ukkonen 1985).

`distance_in_band` keeps to fixed diagonals, which is quick and gives an upper bound.
`distance_within` needs such a bound, is exact, and narrows its band as it goes down. A cell is
*live* if its value, plus the gaps that lead to the goal's diagonal, is within the bound. Values
never fall along a diagonal, so one that has died stays dead.
"""

from typing import NamedTuple

from neoalign.compiler.marks import inline
from neoalign.routes.bits.strips import (
    HEIGHT,
    BitTable,
    cross,
    gain_after,
    gain_of_row,
    is_stopped,
    rise_of_column,
    set_gains,
    start_at_row_zero,
)
from neoalign.support.arrays import Array
from neoalign.support.threads import ALL_DONE, DONE

STOPPED = -1
"""In place of a distance: the caller has asked the kernel to stop."""
TOO_LARGE = -2
"""In place of a distance: it takes more scratch, or more time, than this call has."""


class Row(NamedTuple):
    """The latest row is row `i`. It is known from column `first`, of value `corner`, to `end`."""

    i: int
    first: int
    end: int
    corner: int


class Goal(NamedTuple):
    """The cell in row `i` and column `j`, whose value is at most `limit`."""

    i: int
    j: int
    limit: int


@inline
def narrowed(table: BitTable, row: Row, goal: Goal) -> Row:
    """The row from its first live cell to its last."""
    on_diagonal = row.i + goal.j - goal.i  # the column in which the goal's diagonal meets the row
    first = row.first
    end = min(row.end, goal.j)
    corner = row.corner
    # A free column 0 comes to life further down, where it meets the goal's diagonal.
    keeps_column_zero = table.rows.free_start and first == 0 and on_diagonal < 0
    if not keeps_column_zero:
        while first < end and corner + abs(first - on_diagonal) > goal.limit:
            corner += gain_after(table, first)
            first += 1
    value = corner + gain_of_row(table, first, end)
    while end > first and value + abs(end - on_diagonal) > goal.limit:
        end -= 1
        value -= gain_after(table, end)
    return Row(row.i, first, end, corner)


@inline
def first_row(table: BitTable, goal: Goal) -> Row:
    """The live part of row 0, which becomes the latest row."""
    start_at_row_zero(table, goal.j)
    return narrowed(table, Row(0, 0, goal.j, 0), goal)


@inline
def strips_above(row: Row, goal: Goal) -> int:
    """How many strips lie between a row and the strip that holds the goal."""
    return (goal.i - 1 - row.i) // HEIGHT


@inline
def _next_row(table: BitTable, row: Row, end: int) -> Row:
    """Cross the strip below a row, as far as column `end`."""
    set_gains(table, row.end, end, 1)
    cross(table, table.ring, row.i, row.first, end)
    is_level = table.rows.free_start and row.first == 0
    corner = row.corner if is_level else row.corner + HEIGHT
    return Row(row.i + HEIGHT, row.first, end, corner)


def descend(table: BitTable, row: Row, goal: Goal, strips: int, pulse: Array) -> Row:
    """Cross the live part of so many strips, or of fewer if the kernel is stopped."""
    for _ in range(strips):
        row = _next_row(table, row, min(goal.j, row.end + HEIGHT))
        row = narrowed(table, row, goal)
        if len(pulse):
            pulse[DONE] = max(pulse[DONE], ALL_DONE * row.i // goal.i)
        if is_stopped(pulse):
            break
    return row


def cross_to_goal(table: BitTable, history: Array, row: Row, goal: Goal) -> int:
    """Cross the strip that holds the goal, and lies below `row`; returns the goal's value."""
    set_gains(table, row.end, goal.j, 1)
    above = row.corner + gain_of_row(table, row.first, goal.j)
    cross(table, history, row.i, row.first, goal.j)
    return above + rise_of_column(history, goal.j - row.first, goal.i - row.i)


def distance_in_band(table: BitTable, goal: Goal, pulse: Array) -> int:
    """The cost of the best path on the diagonals that `goal.limit` edits could reach.

    Here the limit is a guess. If the result is within it, that is the distance.
    """
    diagonal = goal.j - goal.i
    # A path that strays from between the first diagonal and the goal's has to come back.
    leeway = (goal.limit - abs(diagonal)) // 2
    lowest = min(0, diagonal) - leeway
    highest = max(0, diagonal) + leeway
    row = Row(0, 0, 0, 0)
    for _ in range(strips_above(row, goal)):
        row = _next_row(table, row, min(goal.j, row.i + HEIGHT + highest))
        first = max(row.first, row.i + lowest)
        corner = row.corner + gain_of_row(table, row.first, first)
        row = Row(row.i, first, row.end, corner)
        if is_stopped(pulse):
            return STOPPED
    return cross_to_goal(table, table.ring, row, goal)


def distance_within(table: BitTable, goal: Goal, pulse: Array) -> int:
    """The goal's exact value."""
    row = first_row(table, goal)
    row = descend(table, row, goal, strips_above(row, goal), pulse)
    if is_stopped(pulse):
        return STOPPED
    return cross_to_goal(table, table.ring, row, goal)
