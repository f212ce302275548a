"""Narrowing a front: the heuristic pass drops laggards, and the exact one what cannot win."""

from neoalign.compiler.marks import inline
from neoalign.routes.wavefront.rings import (
    Focus,
    Workspace,
    cost_a_diagonal,
    diagonals,
    row_of,
    with_source,
)
from neoalign.routes.wavefront.seeds import cost_ahead, cost_of_surplus, seed_length
from neoalign.support.arrays import Array

MOST_LAG = 100
"""How many letters a diagonal may lag behind the front in the heuristic pass."""
_CHANCE_PACE = 4
"""A front that gains no more letters than this for a mismatch's cost may be gaining by chance."""
_PARTLY_SKIPPED_SEEDS = 2
"""Those in which a local path starts and ends. Each may be charged up to a mismatch too much."""


@inline
def beats_chance(space: Workspace, letters: int, cost: int) -> bool:
    """In a long gap no diagonal gains more than chance would, and any of them may be the one."""
    return letters * space.costs.mismatch > _CHANCE_PACE * cost


@inline
def without_laggards(space: Workspace, front: int, cost: int, focus: Focus, progress: int) -> Focus:
    """Drop a front's outer diagonals that lag far behind its `progress`. That may lose the best."""
    least = progress - MOST_LAG
    low, high = diagonals(space, cost, focus)
    while low < high and row_of(space, front, high) + min(high, 0) < least:
        high -= 1
    while low < high and row_of(space, front, low) + min(low, 0) < least:
        low += 1
    # A local path has started by now, so only gaps need to be followed.
    return with_source(focus, cost, low, high, space.costs.extension)


@inline
def _least_cost_ahead(space: Workspace, front: int, k: int, ahead: Array) -> int:
    """For a path from any cell of a front's diagonal: the furthest has the fewest seeds ahead."""
    length = seed_length(space.m)
    cost = cost_ahead(ahead, length, row_of(space, front, k))
    if space.mode.local:
        cost += cost_of_surplus(space, length, k) - _PARTLY_SKIPPED_SEEDS * space.costs.mismatch
    return cost


@inline
def within_goal(space: Workspace, front: int, cost: int, focus: Focus, ahead: Array) -> Focus:
    """Drop a front's outer diagonals whose seeds `ahead` cost more than the goal allows."""
    low, high = diagonals(space, cost, focus)
    # The fronts to come look back a little, and a gap that is open has paid for its opening.
    allowed = focus.goal_cost - cost + space.lookback + space.costs.opening
    while low < high and _least_cost_ahead(space, front, high, ahead) > allowed:
        high -= 1
    while low < high and _least_cost_ahead(space, front, low, ahead) > allowed:
        low += 1
    return with_source(focus, cost, low, high, cost_a_diagonal(space))
