"""One pair by wavefront: forwards while that looks quicker than the rival, and then back.

The first few hundred fronts are all kept, which is enough for most pairs. After those, only a few
at a time are, on a stack of shelves. The way back computes the fronts between two shelves again,
but just those diagonals that can lead to its cell. So space is linear in the cost, and the path is
the same.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.core.modes import Mode
from neoalign.routes.one_call import (
    BRIEF_SECONDS,
    GIVES_WAY,
    NEEDS_MORE,
    SOLVED,
    UNKNOWN,
    Call,
    Outcome,
    translate,
    unsolved,
)
from neoalign.routes.penalties import FIRST_ODD, Penalties, add_run, score_of, write_runs
from neoalign.routes.wavefront.fronts import (
    NO_GOAL,
    Goal,
    Shelf,
    Space,
    advance,
    diagonals,
    furthest,
    new_shelf,
    stock,
)
from neoalign.routes.wavefront.way_back import Walker, walk_back
from neoalign.simd.room import take
from neoalign.simd.vector import lane_count, splat, store
from neoalign.support.arrays import Array
from neoalign.support.threads import ALL_DONE, DONE, STOP
from neoalign.tiles.ends import DELETED, INSERTED

SECONDS_A_CELL, SECONDS_A_FRONT = 1e-9, 2.5e-8
MOST_SHELVES = 192
_ALL_KEPT, _KEPT_CELLS, _CELLS_AT_ONCE = 640, 1 << 20, 1 << 25
"""At most so many fronts and cells are kept whole; so many cells go between two checks."""
_STAKE = 0.03
"""The share of the rival's time that is spent however badly it goes: a long gap looks bad at first."""
_GOES_ON = -1


class Setup(NamedTuple):
    penalties: Penalties
    mode: Mode
    matches_first: bool


@inline
def _seconds(space: Space, cost: int) -> float:
    """What the fronts up to a cost take."""
    first, last = diagonals(space, 0, Goal(NO_GOAL, 0))
    low, high = diagonals(space, cost // 2, Goal(NO_GOAL, 0))
    return cost * (
        SECONDS_A_FRONT + SECONDS_A_CELL * (1 + space.odd) * max(high - low, last - first)
    )


def _verdict(space: Space, call: Call, cost: int, expected: int) -> int:
    """Whether to go on, having come to `cost` on the way to an `expected` one."""
    n, m, rival = len(space.codes1), len(space.codes2), call.rival
    band = rival.least_band + rival.band_a_gap * expected / space.costs.extension
    theirs = rival.seconds_a_cell * max(n, m, 1) * min(float(max(min(n, m), 1)), band)
    spent, whole = _seconds(space, cost), _seconds(space, expected)
    promising = (
        whole * (0.65 if expected > 2 * _ALL_KEPT else 1.0) - spent < theirs and spent < theirs
    )
    if not promising and spent > _STAKE * theirs:
        return GIVES_WAY
    if len(call.pulse):
        call.pulse[DONE] = max(call.pulse[DONE], int(ALL_DONE * promising * spent / (whole + 1e-9)))
        return GIVES_WAY if call.pulse[STOP] else _GOES_ON
    long = spent > BRIEF_SECONDS or (
        promising and whole > BRIEF_SECONDS and 40 * spent > BRIEF_SECONDS
    )
    return NEEDS_MORE if long else _GOES_ON


@inline
def _shelf(stack: Array, k: int) -> Shelf:
    return Shelf(stack[k, 0], stack[k, 1], stack[k, 2], stack[k, 3], stack[k, 4])


def _push(
    space: Space, stack: Array, count: int, costs: tuple[int, int], whole: bool, goal: Goal
) -> bool:
    """Stock shelf `count` to go from one cost to another, keeping all fronts or the latest few."""
    below = _shelf(stack, count - 1) if count else Shelf(0, 0, 1, 0, 0)
    depth = space.memory + 1 + (costs[1] - costs[0]) * whole
    shelf = new_shelf(space, below.end, costs[0], costs[1], depth, goal)
    room = (
        min(len(space.cells), below.end + _KEPT_CELLS)
        if whole and depth > 3 * space.memory
        else len(space.cells)
    )
    if shelf.end > room or count == len(stack):
        return False
    stock(space, shelf, below, goal)
    for field in range(5):
        stack[count, field] = shelf[field]
    stack[count, 5] = costs[1]
    return True


@inline
def _forwards(
    space: Space, call: Call, least: int, stack: Array
) -> tuple[int, int, tuple[int, int, int]]:
    """The status, the number of shelves, and the `end` of `advance`."""
    n, m, mode = len(space.codes1), len(space.codes2), space.mode
    goal, end, last = Goal(NO_GOAL, 0), (NO_GOAL, 0, 0), _ALL_KEPT
    while not _push(space, stack, 0, (-1, last), True, goal):
        if not last:
            return NEEDS_MORE, 0, end
        last //= 2
    cost, count, expected, unguessed = -1, 1, least, 0
    may_guess = not (mode.start1 or mode.start2 or mode.end1 or mode.end2)
    while True:
        low, high = diagonals(space, cost, goal)
        step = min(max(cost // 3, 3 * space.memory), 1 + _CELLS_AT_ONCE // (1 + max(high - low, 0)))
        shelf = _shelf(stack, count - 1)
        cost, end = advance(space, shelf, cost, min(cost + step, last), goal, end)
        if cost >= end[0]:
            return SOLVED, count, end
        done = (furthest(space, shelf, cost, goal) + 1) / (min(n, m) + 1)
        expected = max(least, cost, int(min((cost - 2 * space.memory) / done, 1e9)))
        status = _verdict(space, call, cost, min(expected, goal.cost, end[0]))
        if status != _GOES_ON:
            return status, count, end
        if cost == last:
            # Half-way, the final cost can be guessed, and what cannot lead to it left out.
            guess = expected + expected // 12 + int(3 * (expected * space.memory) ** 0.5)
            if cost >= goal.cost:
                goal, count, cost = Goal(NO_GOAL, 0), unguessed, stack[unguessed - 1, 5]
            elif may_guess and 2 * cost > guess - abs(m - n) * space.costs.extension:
                goal, unguessed, may_guess = Goal(guess, m - n), count, False
            last = min(cost + max(cost // 8, _ALL_KEPT // 2), goal.cost)
            if not _push(space, stack, count, (cost, last), False, goal):
                return NEEDS_MORE, count, end
            count += 1


@inline
def _backwards(
    space: Space, stack: Array, count: int, walker: Walker, matches_first: bool, runs: Array
) -> Walker:
    """Returns short of row 0 and column 0 if there is no room."""
    while walker.i > 0 and walker.j > 0:
        while count > 1 and stack[count - 1, 5] >= walker.cost:
            count -= 1
        start, goal = stack[count - 1, 5], Goal(walker.cost, walker.j - walker.i)
        shelf = _shelf(stack, 0)
        if walker.cost > start:
            whole = _push(space, stack, count, (start, walker.cost), True, goal)
            last = walker.cost if whole else (start + walker.cost) // 2
            if not whole and (
                last == start or not _push(space, stack, count, (start, last), False, goal)
            ):
                break
            shelf = _shelf(stack, count)
            advance(space, shelf, start, last, goal, (NO_GOAL, 0, 0))
            if not whole:
                count += 1
                continue
        walker = walk_back(space, shelf, walker, matches_first, runs)
    return walker


@inline
def _fenced(room: Array, size: int, fence: int) -> tuple[Array, Array]:
    """Room for codes, between two vectors of `fence`."""
    lanes = lane_count(room)
    codes, rest = take(room, np.uint8, size + 2 * lanes)
    store(codes, 0, splat(codes, fence))
    store(codes, lanes + size, splat(codes, fence))
    return codes[lanes : lanes + size], rest


def solve_by_wavefront(
    text1: Array, text2: Array, setup: Setup, call: Call, cigar: Array, room: Array
) -> Outcome:
    (costs, table1, table2, pairs), mode, n, m = setup.penalties, setup.mode, len(text1), len(text2)
    codes1, room = _fenced(room, n, -1)
    codes2, room = _fenced(room, m, -2)
    runs, room = take(room, np.int64, n + m + 2)
    stack, room = take(room, np.int64, (MOST_SHELVES, 6))
    cells, room = take(room, np.int32, max(len(room) // 4 - 64, 0))
    highest = max(translate(text1, table1, codes1), translate(text2, table2, codes2))
    memory, lanes = max(costs.mismatch, costs.opening + costs.extension), lane_count(cells)
    slope = (
        min(costs.extension, costs.free)
        if mode.start1 or mode.start2 or mode.end1 or mode.end2
        else costs.extension
    )
    # Within `memory` a front can outgrow an older one by so much, and a vector may start at its
    # edge.
    margin = (memory // (slope or costs.extension) + 2 * lanes) // lanes * lanes
    planes = 3 if costs.opening else 1
    space = Space(
        codes1, codes2, costs, mode, pairs, highest >= FIRST_ODD, memory, margin, planes, cells
    )
    least = slope * abs(m - n)
    if highest == UNKNOWN or (
        least > memory and _verdict(space, call, least, least + least) == GIVES_WAY
    ):
        return unsolved(GIVES_WAY)

    status, count, (total, cost, k) = _forwards(space, call, least, stack)
    size = 0
    if status == SOLVED and call.traced:
        i = min(n, m - k)
        walker = Walker(
            i, i + k, cost, 0, add_run(runs, 0, DELETED if i < n else INSERTED, abs(m - n - k))
        )
        i, j, _, _, count = _backwards(space, stack, count, walker, setup.matches_first, runs)
        status = NEEDS_MORE if i and j else SOLVED
        size = write_runs(runs, add_run(runs, count, DELETED if i else INSERTED, i + j), cigar)
    if status != SOLVED:
        return unsolved(status)
    return SOLVED, score_of(total, n + m, costs), 0, n, 0, m, size
