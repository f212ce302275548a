"""Local scores of a query against many targets side by side, one in each lane (Rognes 2011).

No cell depends on another lane, so the recurrence needs no shift and no scan:

              lane 0    lane 1    lane 2
    column j  target 0  target 1  target 2     each target's letter j

A byte lane holds its score minus 128, so saturation at the bottom is Smith-Waterman's floor of 0.
A lane that reaches `FULL` may have saturated at the top, and the caller scores it again in *words*,
which are 16-bit lanes. Those hold the score itself, and are right up to `FULL_WORD`.
Time O(query x targets / lanes), if the targets are about as long as each other: a cell takes nine
operations.

The *state* is the latest column. For each row it has a vector of best scores, and then one of the
best gaps that leave to the right.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.compiler.target import VECTOR_BYTES
from neoalign.routes.lanes.profile import COLUMNS, ZERO, lay_profile, lay_word_profile
from neoalign.simd.vector import (
    Vector,
    add_saturating,
    lane_count,
    load,
    maximum,
    splat,
    store,
    subtract_to_zero,
)
from neoalign.support.arrays import Array

FULL = 255
"""The highest score that a byte lane can hold."""
FULL_WORD = 32_767 - 127
"""Any pair can be added to a score up to this. Past it, a word may have overflowed."""
STATE_ROW_BYTES = 2 * VECTOR_BYTES


class Gaps(NamedTuple):
    """What a fill adds when a gap opens, and each time that it extends; numbers, or vectors."""

    opening: Vector
    """In the exact fill, this includes the gap's first letter."""
    extension: Vector


class Cell(NamedTuple):
    """A cell's best score, and those of the best gaps that leave it."""

    best: Vector
    rightward: Vector
    downward: Vector


class Row(NamedTuple):
    """A row's cells in the `COLUMNS` columns being filled, and the best score to their left."""

    corner: Vector
    cell0: Cell
    cell1: Cell
    cell2: Cell
    cell3: Cell


@inline
def zero_in(state: Array) -> int:
    """What stands for a score of zero in these lanes."""
    return ZERO if lane_count(state) == VECTOR_BYTES else 0


@inline
def clear(state: Array) -> None:
    """Make the state that of column 0."""
    for at in range(0, len(state), lane_count(state)):
        store(state, at, splat(state, zero_in(state)))


@inline
def row_zero(state: Array) -> Row:
    zero = splat(state, zero_in(state))
    cell = Cell(zero, zero, zero)
    return Row(zero, cell, cell, cell, cell)


@inline
def pair_scores(profile: Array, letter_at: int, column: int) -> Vector:
    return load(profile, letter_at + column * lane_count(profile))


@inline
def _byte_cell(diagonal: Vector, pair: Vector, from_left: Vector, above: Cell, gaps: Gaps) -> Cell:
    """Gotoh's recurrence."""
    # No gap opens after one to the right: the other order ties, and this one waits for less.
    entered = maximum(add_saturating(diagonal, pair), above.downward)
    opened = add_saturating(entered, gaps.opening)
    rightward = maximum(add_saturating(from_left, gaps.extension), opened)
    best = maximum(entered, from_left)
    downward = maximum(add_saturating(above.downward, gaps.extension), opened)
    return Cell(best, rightward, downward)


@inline
def _word_cell(diagonal: Vector, pair: Vector, from_left: Vector, above: Cell, gaps: Gaps) -> Cell:
    """The same in plain sums, which are quicker. The gap downwards brings the floor of zero."""
    entered = maximum(diagonal + pair, above.downward)
    opened = entered + gaps.opening
    rightward = maximum(from_left + gaps.extension, opened)
    best = maximum(entered, from_left)
    extension_cost = splat(np.int16, 0) - gaps.extension
    downward = maximum(subtract_to_zero(above.downward, extension_cost), opened)
    return Cell(best, rightward, downward)


def _row_by(cell: Callable[..., Cell]) -> Callable[..., Row]:
    """The step from one row to the next, for one width of lane."""

    @inline
    def next_row(
        above: Row, profile: Array, letter_at: int, state: Array, i: int, gaps: Gaps
    ) -> Row:
        """Fill row i's cells, and move its state on past them."""
        best_at = 2 * i * lane_count(state)
        rightward_at = best_at + lane_count(state)
        from_left = load(state, rightward_at)
        pair = pair_scores(profile, letter_at, 0)
        cell0 = cell(above.corner, pair, from_left, above.cell0, gaps)
        pair = pair_scores(profile, letter_at, 1)
        cell1 = cell(above.cell0.best, pair, cell0.rightward, above.cell1, gaps)
        pair = pair_scores(profile, letter_at, 2)
        cell2 = cell(above.cell1.best, pair, cell1.rightward, above.cell2, gaps)
        pair = pair_scores(profile, letter_at, 3)
        cell3 = cell(above.cell2.best, pair, cell2.rightward, above.cell3, gaps)
        corner = load(state, best_at)
        store(state, best_at, cell3.best)
        store(state, rightward_at, cell3.rightward)
        return Row(corner, cell0, cell1, cell2, cell3)

    return next_row


def _fill_by(next_row: Callable[..., Row], lay: Callable[..., None]) -> Callable[..., Vector]:
    """The fill for one width of lane, from that step and its way to lay a profile."""

    @inline
    def fill(
        table: Array, gaps: Gaps, rows: Array, columns: Array, profile: Array, state: Array
    ) -> Vector:
        """Move the state on through some columns; returns each lane's best score in them.

        `rows` says where each letter of the query has its scores in the profile. `columns` has a
        byte for each lane's letter in each column, and a multiple of `COLUMNS` of them.
        """
        gap_vectors = Gaps(splat(state, gaps.opening), splat(state, gaps.extension))
        peak = splat(state, zero_in(state))
        for start in range(0, len(columns), COLUMNS * lane_count(state)):
            lay(table, columns, start, profile)
            row = row_zero(state)
            for i in range(len(rows)):
                row = next_row(row, profile, rows[i], state, i, gap_vectors)
                left_peak = maximum(row.cell0.best, row.cell1.best)
                right_peak = maximum(row.cell2.best, row.cell3.best)
                peak = maximum(peak, maximum(left_peak, right_peak))
        return peak

    return fill


next_byte_row = _row_by(_byte_cell)
fill_columns = _fill_by(next_byte_row, lay_profile)
fill_word_columns = _fill_by(_row_by(_word_cell), lay_word_profile)
