"""Where fronts lie in memory, and which diagonals each of them has.

Fronts of successive costs lie in the *slots* of a ring buffer. A slot has a *plane* for each state
of the recurrence, and a plane has an item for each diagonal, with a margin on both sides:

    | windows' bits | windows' rows | slot 0: best, left, above | slot 1: best, left, above | ...

A *front* is passed around as the place in `cells` of diagonal 0 of its best plane.
"""

from typing import NamedTuple

from neoalign.compiler.marks import inline
from neoalign.core.modes import Mode
from neoalign.routes.penalties import Costs
from neoalign.simd.lines import unsigned
from neoalign.simd.vector import lane_count, splat, store
from neoalign.support.arrays import Array

NOWHERE = -(1 << 30)
"""The row of a diagonal that no path reaches. It stays negative when a length is added to it."""
UNBOUNDED = 1 << 40
"""Beyond any cost and any diagonal."""

LEFT = 1
ABOVE = 2
"""The planes after the best one: of paths that end in a gap from the left, or from above."""
AFFINE_PLANES = 3
WINDOW_PLANES = 2
"""Before a ring's first slot: see `fronts._slide`."""


class Workspace(NamedTuple):
    """A pair, its costs, and the memory for its fronts."""

    padded1: Array
    padded2: Array
    """Each sequence's codes, between two vectors of a code that matches nothing."""
    n: int
    m: int
    costs: Costs
    mode: Mode
    pairs: Array
    """As in `Penalties`."""
    odd: bool
    """Whether either sequence has an odd letter."""
    lookback: int
    """A front depends on those of up to so much less cost."""
    margin: int
    """`NOWHERE` stands for this many diagonals on both sides of each front."""
    planes: int
    """In a slot. Gaps that cost nothing to open need no planes of their own."""
    cells: Array


class Ring(NamedTuple):
    """A part of `cells` for fronts. Once its slots are full, the oldest is overwritten."""

    start: int
    """The front in slot 0."""
    stride: int
    """From one plane to the next."""
    slots: int
    first_cost: int
    """Of the first front that slot 0 holds."""
    end: int
    """Where the ring ends in `cells`."""


class Focus(NamedTuple):
    """Only those diagonals are computed that can lead from a *source* front to a *goal* cell."""

    goal_cost: int
    """`UNBOUNDED` if there is no goal."""
    goal_diagonal: int
    goal_slope: int
    """What a path pays at least for each diagonal, on its way to the goal."""
    source_cost: int
    """`UNBOUNDED` if there is no source."""
    source_low: int
    source_high: int
    """The source's first and last diagonal."""
    source_slope: int
    """And on its way from the source."""


@inline
def towards(goal_cost: int, goal_diagonal: int, goal_slope: int) -> Focus:
    """A goal, and no source."""
    return Focus(goal_cost, goal_diagonal, goal_slope, UNBOUNDED, -UNBOUNDED, UNBOUNDED, 1)


@inline
def unfocused() -> Focus:
    return towards(UNBOUNDED, 0, 1)


@inline
def with_source(focus: Focus, cost: int, low: int, high: int, slope: int) -> Focus:
    return Focus(focus.goal_cost, focus.goal_diagonal, focus.goal_slope, cost, low, high, slope)


@inline
def has_free_start(mode: Mode) -> bool:
    return mode.start1 or mode.start2


@inline
def has_free_start_or_end(mode: Mode) -> bool:
    return mode.start1 or mode.start2 or mode.end1 or mode.end2


@inline
def cost_a_diagonal(space: Workspace) -> int:
    """The least that a path pays to move by one diagonal: for a gap, or for a skipped letter."""
    costs = space.costs
    may_skip = space.mode.local or has_free_start(space.mode)
    return costs.free if may_skip and costs.free else costs.extension


@inline
def in_this_mode(space: Workspace, cost: int) -> int:
    """A span of costs that suits global fronts. Local ones widen faster, so theirs is shorter."""
    if space.mode.local:
        return cost * space.costs.free // space.costs.extension
    return cost


@inline
def padded_index(padded: Array, position: int) -> int:
    """Where a position of a sequence lies among its padded codes."""
    return lane_count(padded) + position


@inline
def code_at(padded: Array, position: int) -> int:
    code: int = padded[unsigned(padded_index(padded, position))]
    return code


@inline
def _affordable_diagonals(space: Workspace, cost: int) -> tuple[int, int]:
    """The lowest and the highest diagonal to which a first gap of this cost leads."""
    costs = space.costs
    deleted = inserted = max(0, cost - costs.opening) // costs.extension
    if space.mode.local:
        deleted = inserted = max(cost, 0) // costs.free
    elif has_free_start(space.mode):
        free_gap = max(cost, 0) // costs.free if costs.free else UNBOUNDED
        if space.mode.start1:
            deleted = free_gap
        if space.mode.start2:
            inserted = free_gap
    return -min(space.n, deleted), min(space.m, inserted)


@inline
def diagonals(space: Workspace, cost: int, focus: Focus) -> tuple[int, int]:
    """The lowest and the highest diagonal of the front of this cost."""
    free_start = has_free_start(space.mode)
    low, high = _affordable_diagonals(space, cost)
    # From a free start, a path can come in that has not passed through the source.
    if focus.source_cost < UNBOUNDED and not free_start:
        spread = 0
        if cost > focus.source_cost:
            spread = (cost - focus.source_cost - 1) // focus.source_slope + 1
        low = max(low, focus.source_low - spread)
        high = min(high, focus.source_high + spread)
    if focus.goal_cost < UNBOUNDED:
        leeway = (focus.goal_cost - cost) // focus.goal_slope + 1
        low = max(low, focus.goal_diagonal - leeway)
        high = min(high, focus.goal_diagonal + leeway)
    return low, high


@inline
def front_in(space: Workspace, ring: Ring, slot: int) -> int:
    """The front in a slot. Slots before the first wrap round."""
    if slot < 0:
        slot += ring.slots
    return ring.start + slot * space.planes * ring.stride


@inline
def slot_of(ring: Ring, cost: int) -> int:
    return (cost - ring.first_cost) % ring.slots


@inline
def front_of(space: Workspace, ring: Ring, cost: int) -> int:
    return front_in(space, ring, slot_of(ring, cost))


@inline
def row_of(space: Workspace, front: int, k: int) -> int:
    """The furthest row of diagonal k."""
    # Adding 0 widens it to 64 bits, the type of every other row that a kernel handles.
    row: int = space.cells[unsigned(front + k)] + 0
    return row


@inline
def fill_margins(space: Workspace, ring: Ring, front: int, low: int, high: int) -> None:
    """Put `NOWHERE` on both sides of a front's diagonals, where later fronts will look."""
    cells = space.cells
    lanes = lane_count(cells)
    nowhere = splat(cells, NOWHERE)
    for plane in range(space.planes):
        at = front + plane * ring.stride
        for distance in range(0, space.margin, lanes):
            store(cells, at + low - lanes - distance, nowhere)
            store(cells, at + high + 1 + distance, nowhere)
