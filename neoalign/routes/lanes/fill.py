"""Local scores of a query against many targets side by side, one in each byte lane (Rognes 2011).

No cell depends on another lane, so the recurrence needs no shift and no scan:

              lane 0    lane 1    lane 2
    column j  target 0  target 1  target 2     each target's letter j

A lane holds its score minus 128, so saturation at the bottom is Smith-Waterman's floor of zero.
A lane that reaches `FULL` may have saturated at the top, and the caller scores it again, wider.
Time O(query x targets / lanes), if the targets are about as long as each other: a cell takes nine
operations.

The *state* is the latest column. For each row it has a vector of best scores, and then one of the
best gaps that leave to the right.
"""

from typing import NamedTuple

from neoalign.compiler.marks import inline
from neoalign.compiler.target import VECTOR_BYTES
from neoalign.routes.lanes.profile import COLUMNS, ZERO, lay_profile
from neoalign.simd.vector import Vector, add_saturating, load, maximum, splat, store
from neoalign.support.arrays import Array

FULL = 255
"""The highest score that a lane can hold."""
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
def clear(state: Array) -> None:
    """Make the state that of column 0."""
    for at in range(0, len(state), VECTOR_BYTES):
        store(state, at, splat(state, ZERO))


@inline
def row_zero(state: Array) -> Row:
    zero = splat(state, ZERO)
    cell = Cell(zero, zero, zero)
    return Row(zero, cell, cell, cell, cell)


@inline
def pair_scores(profile: Array, letter_at: int, column: int) -> Vector:
    return load(profile, letter_at + column * VECTOR_BYTES)


@inline
def _cell(diagonal: Vector, pair: Vector, from_left: Vector, above: Cell, gaps: Gaps) -> Cell:
    """Gotoh's recurrence."""
    # No gap opens after one to the right: the other order ties, and this one waits for less.
    entered = maximum(add_saturating(diagonal, pair), above.downward)
    opened = add_saturating(entered, gaps.opening)
    rightward = maximum(add_saturating(from_left, gaps.extension), opened)
    best = maximum(entered, from_left)
    downward = maximum(add_saturating(above.downward, gaps.extension), opened)
    return Cell(best, rightward, downward)


@inline
def _next_row(above: Row, profile: Array, letter_at: int, state: Array, i: int, gaps: Gaps) -> Row:
    """Fill row i's cells, and move its state on past them."""
    at = i * STATE_ROW_BYTES
    from_left = load(state, at + VECTOR_BYTES)
    pair = pair_scores(profile, letter_at, 0)
    cell0 = _cell(above.corner, pair, from_left, above.cell0, gaps)
    pair = pair_scores(profile, letter_at, 1)
    cell1 = _cell(above.cell0.best, pair, cell0.rightward, above.cell1, gaps)
    pair = pair_scores(profile, letter_at, 2)
    cell2 = _cell(above.cell1.best, pair, cell1.rightward, above.cell2, gaps)
    pair = pair_scores(profile, letter_at, 3)
    cell3 = _cell(above.cell2.best, pair, cell2.rightward, above.cell3, gaps)
    corner = load(state, at)
    store(state, at, cell3.best)
    store(state, at + VECTOR_BYTES, cell3.rightward)
    return Row(corner, cell0, cell1, cell2, cell3)


@inline
def fill_columns(
    table: Array, gaps: Gaps, rows: Array, columns: Array, profile: Array, state: Array
) -> Vector:
    """Move the state on through some columns; returns each lane's best score in them.

    `rows` says where each letter of the query has its scores in the profile. `columns` has a vector
    of target letters for each column, and a multiple of `COLUMNS` of them.
    """
    gap_vectors = Gaps(splat(table, gaps.opening), splat(table, gaps.extension))
    peak = splat(table, ZERO)
    for start in range(0, len(columns), COLUMNS * VECTOR_BYTES):
        lay_profile(table, columns, start, profile)
        row = row_zero(state)
        for i in range(len(rows)):
            row = _next_row(row, profile, rows[i], state, i, gap_vectors)
            left_peak = maximum(row.cell0.best, row.cell1.best)
            right_peak = maximum(row.cell2.best, row.cell3.best)
            peak = maximum(peak, maximum(left_peak, right_peak))
    return peak
