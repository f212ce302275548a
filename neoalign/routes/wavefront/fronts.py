"""Fronts, and the step from one cost to the next (Marco-Sola et al. 2021).

With a free match, cost never falls along a diagonal k = j - i. So for each cost s it is enough to
know the furthest row of each diagonal that costs at most s: the *front*. With gaps that open,

    left[s, k]  = max(best[s - opening - extension, k - 1], left[s - extension, k - 1])
    above[s, k] = max(best[s - opening - extension, k + 1], above[s - extension, k + 1]) + 1
    best[s, k]  = max(best[s - mismatch, k] + 1, left[s, k], above[s, k], best[s - 1, k])

and `best` then slides down its diagonal over the matches. Time O(length + cost^2 / extension).
"""

from typing import NamedTuple

from neoalign.compiler.marks import inline
from neoalign.core.modes import Mode
from neoalign.routes.penalties import Costs
from neoalign.simd.lines import unsigned
from neoalign.simd.vector import (
    lane_count,
    lane_numbers,
    largest,
    load,
    lowest_bit,
    lowest_bits,
    maximum,
    minimum,
    shifted_down,
    splat,
    store,
)
from neoalign.support.arrays import Array

NOWHERE, NO_GOAL = -(1 << 30), 1 << 40
BEST, LEFT, ABOVE = 0, 1, 2


class Space(NamedTuple):
    """A problem, and the memory for its fronts."""

    codes1: Array
    codes2: Array
    """A vector of codes that match nothing lies before and after each."""
    costs: Costs
    mode: Mode
    pairs: Array
    odd: bool
    """Whether either sequence has an odd letter."""
    memory: int
    """How many costs back a front looks."""
    margin: int
    """`NOWHERE` stands for this many diagonals on both sides of each front."""
    planes: int
    """Gaps that cost nothing to open need no fronts of their own."""
    cells: Array


class Shelf(NamedTuple):
    """Room in `cells` for `depth` fronts, the first for the cost `first`. Later ones wrap round.

    Before them lie two rows for the diagonals' windows: see `_slide`.
    """

    start: int
    """Where diagonal 0 of the first front is, or would be."""
    stride: int
    depth: int
    first: int
    end: int


class Focus(NamedTuple):
    """Only those diagonals are computed that can lead from one front to one cell."""

    goal: int
    diagonal: int
    """The cell's cost, or `NO_GOAL`, and its diagonal."""
    cost: int
    low: int
    high: int
    """The front's cost, and its first and last diagonal."""


@inline
def unfocused(goal: int, diagonal: int) -> Focus:
    return Focus(goal, diagonal, NO_GOAL, -NO_GOAL, NO_GOAL)


@inline
def diagonals(space: Space, cost: int, focus: Focus) -> tuple[int, int]:
    """The lowest and the highest diagonal of a front."""
    costs, mode, n, m = space.costs, space.mode, len(space.codes1), len(space.codes2)
    reach = free = max(0, cost - costs.opening) // costs.extension
    slope = costs.extension
    if mode.start1 or mode.start2:
        free = max(cost, 0) // costs.free if costs.free else n + m
        slope = costs.free or slope
    low, high = -min(n, free if mode.start1 else reach), min(m, free if mode.start2 else reach)
    if focus.cost < NO_GOAL and not (mode.start1 or mode.start2):
        spread = (cost - focus.cost - 1) // costs.extension + 1 if cost > focus.cost else 0
        low, high = max(low, focus.low - spread), min(high, focus.high + spread)
    if focus.goal < NO_GOAL:
        leeway = (focus.goal - cost) // slope + 1
        low, high = max(low, focus.diagonal - leeway), min(high, focus.diagonal + leeway)
    return low, high


@inline
def place(space: Space, shelf: Shelf, row: int) -> int:
    """Where diagonal 0 of a row's `BEST` plane is; a row before the first wraps round."""
    return shelf.start + (row + shelf.depth * (row < 0)) * space.planes * shelf.stride


@inline
def front_of(space: Space, shelf: Shelf, cost: int) -> int:
    return place(space, shelf, (cost - shelf.first) % shelf.depth)


@inline
def fence(space: Space, at: int, stride: int, low: int, high: int) -> None:
    cells, lanes = space.cells, lane_count(space.cells)
    for plane in range(space.planes):
        for k in range(0, space.margin, lanes):
            store(cells, at + plane * stride + low - lanes - k, splat(cells, NOWHERE))
            store(cells, at + plane * stride + high + 1 + k, splat(cells, NOWHERE))


@inline
def _grow(space: Space, shelf: Shelf, row: int, low: int, high: int) -> None:
    """The recurrence, for the front in `row`."""
    cells, costs, stride = space.cells, space.costs, shelf.stride
    here, before = place(space, shelf, row), place(space, shelf, row - 1)
    swapped, longer = (
        place(space, shelf, row - costs.mismatch),
        place(space, shelf, row - costs.extension),
    )
    opened = place(space, shelf, row - costs.opening - costs.extension)
    one, zero, step = splat(cells, 1), splat(cells, 0), splat(cells, lane_count(cells))
    n, m = splat(cells, len(space.codes1)), splat(cells, len(space.codes2))
    first_row = zero - lane_numbers(cells) - splat(cells, low)
    for k in range(low, high + 1, lane_count(cells)):
        last_row = minimum(n, m + first_row)
        left, above = load(cells, opened + k - 1), load(cells, opened + k + 1)
        if costs.opening:
            left = minimum(maximum(left, load(cells, longer + LEFT * stride + k - 1)), last_row)
            above = maximum(above, load(cells, longer + ABOVE * stride + k + 1))
            store(cells, here + LEFT * stride + k, left)
            store(cells, here + ABOVE * stride + k, minimum(above + one, last_row))
        moved = maximum(maximum(load(cells, swapped + k), above) + one, left)
        stayed = maximum(load(cells, before + k), maximum(first_row, zero))
        store(cells, here + k, minimum(maximum(moved, stayed), last_row))
        first_row = first_row - step


@inline
def _window(codes1: Array, codes2: Array, i: int, k: int) -> tuple[int, int]:
    """From row i of diagonal k on, the first window that holds a mismatch: its row and its bits."""
    width = min(lane_count(codes1), 31)
    while True:
        bits = ~(load(codes1, i) == load(codes2, i + k)) & (1 << width) - 1
        if bits:
            return i, bits
        i += width


@inline
def _slide(space: Space, shelf: Shelf, here: int, low: int, high: int) -> None:
    """Move each diagonal down to its next mismatch.

    A diagonal remembers a *window*: a row, and a bit for each mismatch in the 31 rows from there.
    Most steps stay within it, and take no look at the letters.
    """
    cells, lanes, zero = space.cells, lane_count(space.cells), splat(space.cells, 0)
    bits_at, rows_at = shelf.start - 2 * shelf.stride, shelf.start - shelf.stride
    for first in range(low, high + 1, 64):
        outside, count = 0, min(64, high + 1 - first)
        for k in range(first, first + count, lanes):
            rows = load(cells, here + k)
            bits = shifted_down(load(cells, bits_at + k), rows - load(cells, rows_at + k))
            store(cells, here + k, rows + maximum(lowest_bits(bits), zero))
            outside |= (bits == zero) << (k - first)
        outside &= -1 if count == 64 else (1 << count) - 1
        while outside:
            k, outside = first + lowest_bit(outside), outside & (outside - 1)
            i, found = _window(space.codes1, space.codes2, cells[unsigned(here + k)] + 0, k)
            cells[unsigned(rows_at + k)], cells[unsigned(bits_at + k)] = i, found
            cells[unsigned(here + k)] = i + lowest_bit(found)


def _slide_past_odd_letters(space: Space, shelf: Shelf, row: int, low: int, high: int) -> None:
    """A pair that costs less than a mismatch is passed if it was reached that much earlier."""
    codes1, codes2, cells, here = space.codes1, space.codes2, space.cells, place(space, shelf, row)
    for k in range(low, high + 1):
        i = cells[unsigned(here + k)] + 0
        while i < min(len(codes1), len(codes2) - k):
            cost = int(space.pairs[codes1[unsigned(i)], codes2[unsigned(i + k)]]) >> 1
            if cost == space.costs.mismatch or (
                cost and cells[place(space, shelf, row - cost) + k] < i
            ):
                break
            i, bits = _window(codes1, codes2, i + 1, k)
            i = cells[here + k] = i + lowest_bit(bits)


@inline
def _best_end(
    space: Space, at: int, cost: int, low: int, high: int, end: tuple[int, int, int]
) -> tuple[int, int, int]:
    """Of paths that tie, the one that ends on the lowest diagonal is the tie rule's."""
    n, m = len(space.codes1), len(space.codes2)
    for k in range(
        low if space.mode.end2 else max(low, m - n),
        (high if space.mode.end1 else min(high, m - n)) + 1,
    ):
        if space.cells[unsigned(at + k)] == min(n, m - k):
            total = cost + space.costs.free * abs(m - n - k)
            if total < end[0] or (total == end[0] and k < end[2]):
                end = total, cost, k
    return end


def advance(
    space: Space, shelf: Shelf, cost: int, last: int, focus: Focus, end: tuple[int, int, int]
) -> tuple[int, tuple[int, int, int]]:
    """Add the fronts after `cost`, up to `last` or until no path can improve on `end`.

    That is the best whole path so far: its cost, and its cost and diagonal before any free end gap.
    Returns the cost reached, and the new `end`.
    """
    row = (cost - shelf.first) % shelf.depth
    while cost < min(last, end[0]):
        cost, row = cost + 1, row + 1 if row + 1 < shelf.depth else 0
        (low, high), here = diagonals(space, cost, focus), place(space, shelf, row)
        _grow(space, shelf, row, low, high)
        _slide(space, shelf, here, low, high)
        fence(space, here, shelf.stride, low, high)
        if space.odd:
            _slide_past_odd_letters(space, shelf, row, low, high)
        end = _best_end(space, here, cost, low, high, end)
    return cost, end


def furthest(space: Space, shelf: Shelf, cost: int, focus: Focus) -> int:
    """The most letters of both sequences that a path of this cost has behind it."""
    cells, at = space.cells, front_of(space, shelf, cost)
    (low, high), most = diagonals(space, cost, focus), splat(cells, 0)
    for k in range(low, high + 1, lane_count(cells)):
        rows = load(cells, at + k)
        most = maximum(most, minimum(rows, rows + lane_numbers(cells) + splat(cells, k)))
    return largest(most)
