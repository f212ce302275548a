"""Upper bounds of local scores in byte lanes, for seven operations a cell in place of nine.

This is the fill of `routes.lanes.fill`, except that a gap pays for two extensions at every second
row or column, and nothing in between. It opens for the true opening less one extension, so that no
gap costs more than it should, wherever it starts.
"""

from neoalign.compiler.marks import inline
from neoalign.compiler.target import VECTOR_BYTES
from neoalign.routes.lanes.fill import STATE_ROW_BYTES, Cell, Gaps, Row, pair_scores, row_zero
from neoalign.routes.lanes.profile import COLUMNS, ZERO, lay_profile
from neoalign.simd.lines import unsigned
from neoalign.simd.vector import Vector, add_saturating, load, maximum, splat, store
from neoalign.support.arrays import Array


def loose_gaps(opening: int, gap: int) -> Gaps:
    """The `gaps` of `bound_columns`, if a gap of k letters truly scores `opening + k * gap`."""
    return Gaps(opening - gap, 2 * gap)


@inline
def _cell(diagonal: Vector, pair: Vector, from_left: Vector, above: Cell, gaps: Gaps) -> Cell:
    """The exact recurrence, but with free extensions."""
    entered = maximum(add_saturating(diagonal, pair), above.downward)
    opened = add_saturating(entered, gaps.opening)
    best = maximum(entered, from_left)
    return Cell(best, maximum(from_left, opened), maximum(above.downward, opened))


@inline
def _next_row(above: Row, profile: Array, letter_at: int, state: Array, i: int, gaps: Gaps) -> Row:
    """Fill row i's cells, and move its state on past them. Rightward gaps pay after each two."""
    at = i * STATE_ROW_BYTES
    corner = load(state, at)
    from_left = load(state, at + VECTOR_BYTES)
    pair = pair_scores(profile, letter_at, 0)
    cell0 = _cell(above.corner, pair, from_left, above.cell0, gaps)
    pair = pair_scores(profile, letter_at, 1)
    cell1 = _cell(above.cell0.best, pair, cell0.rightward, above.cell1, gaps)
    from_left = add_saturating(cell1.rightward, gaps.extension)
    pair = pair_scores(profile, letter_at, 2)
    cell2 = _cell(above.cell1.best, pair, from_left, above.cell2, gaps)
    pair = pair_scores(profile, letter_at, 3)
    cell3 = _cell(above.cell2.best, pair, cell2.rightward, above.cell3, gaps)
    store(state, at, cell3.best)
    store(state, at + VECTOR_BYTES, add_saturating(cell3.rightward, gaps.extension))
    return Row(corner, cell0, cell1, cell2, cell3)


@inline
def _charged(cell: Cell, gaps: Gaps) -> Cell:
    return Cell(cell.best, cell.rightward, add_saturating(cell.downward, gaps.extension))


@inline
def _charge_downward_gaps(row: Row, gaps: Gaps) -> Row:
    return Row(
        row.corner,
        _charged(row.cell0, gaps),
        _charged(row.cell1, gaps),
        _charged(row.cell2, gaps),
        _charged(row.cell3, gaps),
    )


@inline
def bound_columns(
    table: Array, gaps: Gaps, rows: Array, columns: Array, profile: Array, state: Array
) -> Vector:
    """As `fill_columns`, for an even number of rows. No lane's result is below its best score."""
    gap_vectors = Gaps(splat(table, gaps.opening), splat(table, gaps.extension))
    peak = splat(table, ZERO)
    for start in range(0, len(columns), COLUMNS * VECTOR_BYTES):
        lay_profile(table, columns, start, profile)
        row = row_zero(state)
        for i in range(0, len(rows), 2):
            upper_at = rows[unsigned(i)]
            lower_at = rows[unsigned(i + 1)]
            upper = _next_row(row, profile, upper_at, state, i, gap_vectors)
            lower = _next_row(upper, profile, lower_at, state, i + 1, gap_vectors)
            peak = maximum(peak, maximum(upper.cell3.rightward, lower.cell3.rightward))
            row = _charge_downward_gaps(lower, gap_vectors)
    # The gap that leaves a row's four cells stood for them all. It is at most this far below any.
    shortfall = -(gaps.opening + gaps.extension)
    return add_saturating(peak, splat(table, shortfall))
