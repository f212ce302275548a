"""Upper bounds of local scores in byte lanes, by a fill in which a gap may turn a corner.

This is the fill of `routes.lanes.fill` with one gap score a cell in place of two, which takes seven
operations for ten. A gap that turns skips letters of both sequences for one opening. If a mismatch
costs no more than two extensions, as in blastn's scheme, that gains nothing and the bound is exact.
"""

from typing import NamedTuple

from neoalign.compiler.marks import inline
from neoalign.compiler.target import VECTOR_BYTES
from neoalign.routes.lanes.fill import STATE_ROW_BYTES, Gaps, pair_scores
from neoalign.routes.lanes.profile import COLUMNS, ZERO, lay_profile
from neoalign.simd.lines import unsigned
from neoalign.simd.vector import Vector, add_saturating, load, maximum, splat, store
from neoalign.support.arrays import Array


class _Cell(NamedTuple):
    best: Vector
    gap: Vector
    """The best score of a gap that leaves it, either way."""


class _Row(NamedTuple):
    corner: Vector
    cell0: _Cell
    cell1: _Cell
    cell2: _Cell
    cell3: _Cell


@inline
def _cell(diagonal: Vector, pair: Vector, from_left: Vector, above: _Cell, gaps: Gaps) -> _Cell:
    paired = add_saturating(diagonal, pair)
    gapped = maximum(from_left, above.gap)
    leaving = maximum(add_saturating(paired, gaps.opening), gapped)
    return _Cell(maximum(paired, gapped), add_saturating(leaving, gaps.extension))


@inline
def _next_row(
    above: _Row, profile: Array, letter_at: int, state: Array, i: int, gaps: Gaps
) -> _Row:
    at = i * STATE_ROW_BYTES
    corner = load(state, at)
    from_left = load(state, at + VECTOR_BYTES)
    pair = pair_scores(profile, letter_at, 0)
    cell0 = _cell(above.corner, pair, from_left, above.cell0, gaps)
    pair = pair_scores(profile, letter_at, 1)
    cell1 = _cell(above.cell0.best, pair, cell0.gap, above.cell1, gaps)
    pair = pair_scores(profile, letter_at, 2)
    cell2 = _cell(above.cell1.best, pair, cell1.gap, above.cell2, gaps)
    pair = pair_scores(profile, letter_at, 3)
    cell3 = _cell(above.cell2.best, pair, cell2.gap, above.cell3, gaps)
    store(state, at, cell3.best)
    store(state, at + VECTOR_BYTES, cell3.gap)
    return _Row(corner, cell0, cell1, cell2, cell3)


@inline
def merged_columns(
    table: Array, gaps: Gaps, rows: Array, columns: Array, profile: Array, state: Array
) -> Vector:
    """As `fill_columns`, but the opening of `gaps` does not include a gap's first letter."""
    gap_vectors = Gaps(splat(table, gaps.opening), splat(table, gaps.extension))
    zero = peak = splat(table, ZERO)
    for start in range(0, len(columns), COLUMNS * VECTOR_BYTES):
        lay_profile(table, columns, start, profile)
        empty = _Cell(zero, zero)
        row = _Row(zero, empty, empty, empty, empty)
        for i in range(len(rows)):
            row = _next_row(row, profile, rows[unsigned(i)], state, i, gap_vectors)
            left_peak = maximum(row.cell0.best, row.cell1.best)
            right_peak = maximum(row.cell2.best, row.cell3.best)
            peak = maximum(peak, maximum(left_peak, right_peak))
    return peak
