"""Where the best path ends: each front is searched for a better end than those before it."""

from typing import NamedTuple

from neoalign.compiler.marks import inline
from neoalign.routes.wavefront.rings import NOWHERE, UNBOUNDED, Workspace, row_of
from neoalign.simd.vector import (
    Vector,
    lane_count,
    lane_numbers,
    largest,
    leading_zeros,
    load,
    maximum,
    splat,
)

_HIGHEST_BIT = 63
_LOWEST_ROW = NOWHERE // 2
"""Stands for `NOWHERE` where a row is doubled, which must not overflow 32 bits."""


class End(NamedTuple):
    """The last cell of the best path so far. A global one's is on the last row or column."""

    total_cost: int
    """With the free end gap or the skipped letters that follow."""
    cost: int
    row: int
    diagonal: int


@inline
def no_end() -> End:
    return End(UNBOUNDED, 0, 0, 0)


@inline
def best_global_end(space: Workspace, front: int, cost: int, low: int, high: int, end: End) -> End:
    """The better of `end` and those of a front. On a tie the tie rule takes the lower diagonal."""
    corner_diagonal = space.m - space.n
    if not space.mode.end2:
        low = max(low, corner_diagonal)
    if not space.mode.end1:
        high = min(high, corner_diagonal)
    for k in range(low, high + 1):
        row = row_of(space, front, k)
        if row == min(space.n, space.m - k):
            total = cost + space.costs.free * abs(corner_diagonal - k)
            if total < end.total_cost or (total == end.total_cost and k < end.diagonal):
                end = End(total, cost, row, k)
    return end


@inline
def _letters_behind(space: Workspace, front: int, k: int) -> Vector:
    """i + j, for the furthest cells of a vector of diagonals from k on."""
    cells = space.cells
    rows = maximum(load(cells, front + k), splat(cells, _LOWEST_ROW))
    return rows + rows + lane_numbers(cells) + splat(cells, k)


@inline
def best_local_end(space: Workspace, front: int, cost: int, low: int, high: int, end: End) -> End:
    """The better of `end` and the cells of a front. On a tie, the first in row-major order.

    Only a front's furthest cells need a look: were a best end short of the furthest cell of its
    diagonal and cost, that one would skip fewer letters, and so be better still.
    """
    lanes = lane_count(space.cells)
    most_by_lane = splat(space.cells, 0)
    for k in range(low, high + 1, lanes):
        most_by_lane = maximum(most_by_lane, _letters_behind(space, front, k))
    letters = largest(most_by_lane)
    total = cost + space.costs.free * (space.n + space.m - letters)
    if total > end.total_cost:
        return end

    # Of the cells with so many letters behind them, the highest diagonal's has the first row.
    diagonal = low
    for k in range(low, high + 1, lanes):
        found = _letters_behind(space, front, k) == splat(space.cells, letters)
        if found:
            diagonal = k + _HIGHEST_BIT - leading_zeros(found)
    row = row_of(space, front, diagonal)
    # An end from an earlier front with the same total and row lies further left.
    if total < end.total_cost or row < end.row:
        return End(total, cost, row, diagonal)
    return end
