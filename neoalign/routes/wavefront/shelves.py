"""The stack of shelves: each starts with the last fronts of the one below it."""

from neoalign.compiler.marks import inline
from neoalign.routes.wavefront.fronts import (
    NOWHERE,
    Focus,
    Shelf,
    Space,
    diagonals,
    fence,
    front_of,
    place,
)
from neoalign.simd.vector import lane_count, load, splat, store
from neoalign.support.arrays import Array

MOST_SHELVES, FIELDS = 192, 8
LAST = 5
"""A row of the stack is a `Shelf`, the last cost on it, and that front's outer diagonals."""
_KEPT_CELLS = 5 << 18
"""A shelf that keeps all its fronts stays within the processor's cache."""


@inline
def shelf_of(stack: Array, k: int) -> Shelf:
    return Shelf(stack[k, 0], stack[k, 1], stack[k, 2], stack[k, 3], stack[k, 4])


@inline
def seal(space: Space, stack: Array, k: int, last: int, focus: Focus) -> None:
    stack[k, LAST] = last
    stack[k, LAST + 1], stack[k, LAST + 2] = diagonals(space, last, focus)


@inline
def focus_after(stack: Array, k: int, goal: int, diagonal: int) -> Focus:
    """On what can lead from a shelf's last front to a cell."""
    return Focus(goal, diagonal, stack[k, LAST], stack[k, LAST + 1], stack[k, LAST + 2])


def push(
    space: Space, stack: Array, count: int, costs: tuple[int, int], whole: bool, focus: Focus
) -> bool:
    """Stock shelf `count` to go from one cost to another, keeping all fronts or the latest few."""
    (cost, last), cells = costs, space.cells
    below = shelf_of(stack, count - 1) if count else Shelf(0, 0, 1, 0, 0)
    # Fronts spread with the cost, and narrow towards a goal: neither gets further than this.
    later = Focus(
        focus.goal + last - cost + space.memory, focus.diagonal, focus.cost, focus.low, focus.high
    )
    low, high = diagonals(space, last, later)
    stride, depth = (
        max(high - low, 0) + 1 + 2 * space.margin,
        space.memory + 1 + (last - cost) * whole,
    )
    end = below.end + (depth * space.planes + 2) * stride
    if (
        count == len(stack)
        or end > len(cells)
        or (depth > 3 * space.memory and end - below.end > min(_KEPT_CELLS, len(cells) // 2))
    ):
        return False
    shelf = Shelf(
        below.end + 2 * stride + space.margin - low, stride, depth, cost - space.memory, end
    )
    for at in range(below.end, below.end + stride, lane_count(cells)):
        store(cells, at, splat(cells, 0))
    for row in range(space.memory + 1):
        (low, high), at = diagonals(space, shelf.first + row, focus), place(space, shelf, row)
        old = front_of(space, below, shelf.first + row) if count else 0
        for plane in range(space.planes):
            for k in range(low, high + 1, lane_count(cells)):
                rows = (
                    load(cells, old + plane * below.stride + k) if count else splat(cells, NOWHERE)
                )
                store(cells, at + plane * stride + k, rows)
        fence(space, at, stride, low, high)
    for field in range(LAST):
        stack[count, field] = shelf[field]
    seal(space, stack, count, last, focus)
    return True
