"""The stack of rings, which lie end to end in `cells`.

Each ring starts with copies of the last fronts of the one below it. Those stay as they were: a
*checkpoint*, from which the traceback can compute the later fronts again.
"""

from neoalign.compiler.marks import inline
from neoalign.routes.wavefront.rings import (
    NOWHERE,
    WINDOW_PLANES,
    Focus,
    Ring,
    Workspace,
    cost_a_diagonal,
    diagonals,
    fill_margins,
    front_in,
    front_of,
    towards,
    with_source,
)
from neoalign.simd.vector import lane_count, load, splat, store
from neoalign.support.arrays import Array
from neoalign.support.structs import Struct

MOST_CHECKPOINTS = 192
"""Their costs grow geometrically, and the traceback adds few by halving, so this is ample."""
_MOST_KEPT_CELLS = 5 << 18
"""A ring that keeps all its fronts stays within the processor's cache."""
_FEW_LOOKBACKS = 3
"""A ring with no more slots than so many lookbacks may be of any size: halving it gains little."""


class Checkpoint(Struct):
    """A row of the stack: a `Ring`, and then the cost and the outer diagonals of its last front."""

    start: int
    stride: int
    slots: int
    first_cost: int
    end: int
    last_cost: int
    low: int
    high: int


@inline
def ring_of(checkpoint: Checkpoint) -> Ring:
    return Ring(
        checkpoint.start, checkpoint.stride, checkpoint.slots, checkpoint.first_cost, checkpoint.end
    )


@inline
def _set_ring(checkpoint: Checkpoint, ring: Ring) -> None:
    checkpoint.start = ring.start
    checkpoint.stride = ring.stride
    checkpoint.slots = ring.slots
    checkpoint.first_cost = ring.first_cost
    checkpoint.end = ring.end


@inline
def set_last_front(space: Workspace, checkpoint: Checkpoint, cost: int, focus: Focus) -> None:
    checkpoint.last_cost = cost
    checkpoint.low, checkpoint.high = diagonals(space, cost, focus)


@inline
def focus_from(space: Workspace, source: Checkpoint, goal_cost: int, goal_diagonal: int) -> Focus:
    """On what can lead from a checkpoint to a cell of the path."""
    slope = cost_a_diagonal(space)
    if space.mode.local:
        # Between its start and the cell, a path leaves a diagonal only by a gap. That narrower
        # focus is taken unless it misses the checkpoint, which would leave some fronts empty.
        distance = max(source.low - goal_diagonal, goal_diagonal - source.high)
        if distance * space.costs.extension <= goal_cost - source.last_cost:
            slope = space.costs.extension
    goal = towards(goal_cost, goal_diagonal, slope)
    return with_source(goal, source.last_cost, source.low, source.high, cost_a_diagonal(space))


@inline
def _ring_at(
    space: Workspace, at: int, cost: int, last_cost: int, keeps_all: bool, focus: Focus
) -> Ring:
    """The ring from `cells[at]` on that is wide enough for each front that it will hold."""
    first_cost = cost - space.lookback
    # Fronts spread with the cost, and narrow towards a goal. So none is wider than the last would
    # be if it were as far from the goal as the first is.
    far_goal_cost = focus.goal_cost + last_cost - first_cost
    far_goal = towards(far_goal_cost, focus.goal_diagonal, focus.goal_slope)
    far_goal = with_source(
        far_goal, focus.source_cost, focus.source_low, focus.source_high, focus.source_slope
    )
    low, high = diagonals(space, last_cost, far_goal)
    stride = max(high - low, 0) + 1 + 2 * space.margin
    slots = space.lookback + 1
    if keeps_all:
        slots += last_cost - cost
    first_slot = at + WINDOW_PLANES * stride
    end = first_slot + slots * space.planes * stride
    return Ring(first_slot + space.margin - low, stride, slots, first_cost, end)


@inline
def _fits(space: Workspace, ring: Ring, at: int) -> bool:
    """A ring of many slots must also leave half of the cells to the others."""
    if ring.end > len(space.cells):
        return False
    has_few_slots = ring.slots <= _FEW_LOOKBACKS * space.lookback
    return has_few_slots or ring.end - at <= min(_MOST_KEPT_CELLS, len(space.cells) // 2)


@inline
def _clear_windows(cells: Array, ring: Ring, at: int) -> None:
    """The windows' bits come first in a ring. With none set, each diagonal will find its own."""
    for place in range(at, at + ring.stride, lane_count(cells)):
        store(cells, place, splat(cells, 0))


@inline
def _start_fronts(space: Workspace, ring: Ring, below: Ring, focus: Focus) -> None:
    """The fronts that the first new one looks back on. Those of a negative cost reach nowhere."""
    cells = space.cells
    is_bottom = below.end == 0
    for slot in range(space.lookback + 1):
        cost = ring.first_cost + slot
        low, high = diagonals(space, cost, focus)
        front = front_in(space, ring, slot)
        original = 0 if is_bottom else front_of(space, below, cost)
        for plane in range(space.planes):
            for k in range(low, high + 1, lane_count(cells)):
                if is_bottom:
                    rows = splat(cells, NOWHERE)
                else:
                    rows = load(cells, original + plane * below.stride + k)
                store(cells, front + plane * ring.stride + k, rows)
        fill_margins(space, ring, front, low, high)


def push(
    space: Workspace, stack: Array, height: int, last_cost: int, keeps_all: bool, focus: Focus
) -> bool:
    """Make `stack[height]` ready for the fronts after those of the ring below, up to `last_cost`.

    It keeps them all, or just the latest few. Returns whether it fits.
    """
    if height == len(stack):
        return False
    below = Ring(0, 0, 1, 0, 0)
    cost = -1
    if height:
        below = ring_of(stack[height - 1])
        cost = stack[height - 1].last_cost
    ring = _ring_at(space, below.end, cost, last_cost, keeps_all, focus)
    if not _fits(space, ring, below.end):
        return False
    _clear_windows(space.cells, ring, below.end)
    _start_fronts(space, ring, below, focus)
    _set_ring(stack[height], ring)
    set_last_front(space, stack[height], last_cost, focus)
    return True
