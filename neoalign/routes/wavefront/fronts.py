"""Fronts, and the step from one cost to the next (Marco-Sola et al. 2021).

With a free match, cost never falls along a diagonal k = j - i. So for each cost s it is enough to
know the furthest row of each diagonal that costs at most s: the *front*. With gaps that open,

    left[s, k]  = max(best[s - opening - extension, k - 1], left[s - extension, k - 1])
    above[s, k] = max(best[s - opening - extension, k + 1], above[s - extension, k + 1]) + 1
    best[s, k]  = max(best[s - mismatch, k] + 1, left[s, k], above[s, k], best[s - 1, k])

and `best` then slides down its diagonal over the matches. Time O(length + cost^2 / extension).
"""

from typing import NamedTuple

import numpy as np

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
    maximum,
    minimum,
    splat,
    store,
    word_at,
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
    """Room in `cells` for `depth` fronts, the first for the cost `first`. Later ones wrap round."""

    start: int
    """Where diagonal 0 of the first front is, or would be."""
    stride: int
    depth: int
    first: int
    end: int


class Goal(NamedTuple):
    """A cell's cost and diagonal. Only what can lead there is computed."""

    cost: int
    diagonal: int


def diagonals(space: Space, cost: int, goal: Goal) -> tuple[int, int]:
    """The lowest and the highest diagonal of a front."""
    costs, n, m = space.costs, len(space.codes1), len(space.codes2)
    reach = free = max(0, cost - costs.opening) // costs.extension
    if space.mode.start1 or space.mode.start2:
        free = max(cost, 0) // costs.free if costs.free else n + m
    low, high = (
        -min(n, free if space.mode.start1 else reach),
        min(m, free if space.mode.start2 else reach),
    )
    if goal.cost == NO_GOAL:
        return low, high
    leeway = (goal.cost - cost) // costs.extension + 1
    return max(low, goal.diagonal - leeway), min(high, goal.diagonal + leeway)


@inline
def place(space: Space, shelf: Shelf, row: int) -> int:
    """Where diagonal 0 of a row's `BEST` plane is; a row before the first wraps round."""
    return shelf.start + (row + shelf.depth * (row < 0)) * space.planes * shelf.stride


def new_shelf(space: Space, after: int, cost: int, last: int, depth: int, goal: Goal) -> Shelf:
    """A shelf, from cell `after` on, for the fronts that lead from `cost` to `last`."""
    low, high = diagonals(space, last, Goal(NO_GOAL, 0))
    leeway = (goal.cost - cost + space.memory) // space.costs.extension + 1
    low, high = max(low, goal.diagonal - leeway), min(high, goal.diagonal + leeway)
    stride = max(high - low, 0) + 1 + 2 * space.margin
    end = after + depth * space.planes * stride
    return Shelf(after + space.margin - low, stride, depth, cost - space.memory, end)


@inline
def _fence(space: Space, at: int, stride: int, low: int, high: int) -> None:
    cells, lanes = space.cells, lane_count(space.cells)
    for plane in range(space.planes):
        for k in range(0, space.margin, lanes):
            store(cells, at + plane * stride + low - lanes - k, splat(cells, NOWHERE))
            store(cells, at + plane * stride + high + 1 + k, splat(cells, NOWHERE))


def stock(space: Space, shelf: Shelf, source: Shelf, goal: Goal) -> None:
    """Give a new shelf its first fronts from an older one. Before cost 0 there is nothing."""
    cells = space.cells
    for row in range(space.memory + 1):
        cost, at = shelf.first + row, place(space, shelf, row)
        low, high = diagonals(space, cost, goal)
        old = place(space, source, (cost - source.first) % source.depth) if cost >= 0 else 0
        for plane in range(space.planes):
            for k in range(low, high + 1, lane_count(cells)):
                rows = (
                    load(cells, old + plane * source.stride + k)
                    if cost >= 0
                    else splat(cells, NOWHERE)
                )
                store(cells, at + plane * shelf.stride + k, rows)
        _fence(space, at, shelf.stride, low, high)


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
def _slid(codes1: Array, codes2: Array, i: int, k: int) -> int:
    """The row at which the matches from row i of diagonal k end."""
    unequal = word_at(codes1, i) ^ word_at(codes2, i + k)
    if unequal:
        return i + (lowest_bit(unequal) >> 3)
    same = lanes = lane_count(codes1)
    while same >= lanes:
        same = lowest_bit(~(load(codes1, i) == load(codes2, i + k)))
        i += same
    return i


def _slide_past_odd_letters(space: Space, shelf: Shelf, row: int, low: int, high: int) -> None:
    """A pair that costs less than a mismatch is passed if its cell was reached that much earlier."""
    codes1, codes2, cells, here = space.codes1, space.codes2, space.cells, place(space, shelf, row)
    for k in range(low, high + 1):
        i = np.int64(cells[unsigned(here + k)])
        while i < min(len(codes1), len(codes2) - k):
            cost = space.pairs[codes1[unsigned(i)], codes2[unsigned(i + k)]] >> 1
            if cost == space.costs.mismatch or (
                cost and cells[place(space, shelf, row - cost) + k] < i
            ):
                break
            i = cells[here + k] = _slid(codes1, codes2, i + 1, k)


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
    space: Space, shelf: Shelf, cost: int, last: int, goal: Goal, end: tuple[int, int, int]
) -> tuple[int, tuple[int, int, int]]:
    """Add the fronts after `cost`, up to `last` or until no path can improve on `end`.

    That is the best whole path so far: its cost, and its cost and diagonal before any free end gap.
    Returns the cost reached, and the new `end`.
    """
    codes1, codes2, cells = space.codes1, space.codes2, space.cells
    row = (cost - shelf.first) % shelf.depth
    while cost < min(last, end[0]):
        cost, row = cost + 1, row + 1 if row + 1 < shelf.depth else 0
        (low, high), here = diagonals(space, cost, goal), place(space, shelf, row)
        _grow(space, shelf, row, low, high)
        _fence(space, here, shelf.stride, low, high)
        for k in range(low, high + 1):
            cells[unsigned(here + k)] = _slid(codes1, codes2, cells[unsigned(here + k)] + 0, k)
        if space.odd:
            _slide_past_odd_letters(space, shelf, row, low, high)
        end = _best_end(space, here, cost, low, high, end)
    return cost, end


def furthest(space: Space, shelf: Shelf, cost: int, goal: Goal) -> int:
    """The most letters of both sequences that a path of this cost has behind it."""
    cells, at = space.cells, place(space, shelf, (cost - shelf.first) % shelf.depth)
    (low, high), most = diagonals(space, cost, goal), splat(cells, 0)
    for k in range(low, high + 1, lane_count(cells)):
        rows = load(cells, at + k)
        most = maximum(most, minimum(rows, rows + lane_numbers(cells) + splat(cells, k)))
    return largest(most)
