"""One pair by wavefront: forwards while that looks quicker than the rival, and then back.

The first few hundred fronts are all kept, which is enough for most pairs. After those, only a few
at a time are, on a stack of shelves. The way back computes the fronts between two shelves again,
but just those diagonals that can lead to its cell. So space is linear in the cost.

A pair that goes past the first shelf is first *scouted*, by fronts that drop whatever lags. That
gives a real path's cost. The true fronts then leave out all that cannot match it, ties kept.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.core.cigar import DELETED, INSERTED, add_run
from neoalign.core.modes import Mode
from neoalign.routes.one_call import (
    GIVES_WAY,
    NEEDS_MORE,
    SOLVED,
    UNKNOWN,
    Call,
    Outcome,
    translate,
    unsolved,
)
from neoalign.routes.penalties import FIRST_ODD, Penalties, score_of, write_runs
from neoalign.routes.wavefront.fronts import (
    NO_GOAL,
    Focus,
    Space,
    advance,
    diagonals,
    front_of,
    furthest,
    unfocused,
)
from neoalign.routes.wavefront.odds import (
    GOES_ON,
    hopeless,
    seconds_of,
    unlike_at_a_glance,
    verdict,
)
from neoalign.routes.wavefront.seeds import count_costs, seed_size
from neoalign.routes.wavefront.shelves import (
    FIELDS,
    LAST,
    MOST_SHELVES,
    focus_after,
    push,
    seal,
    shelf_of,
)
from neoalign.routes.wavefront.way_back import Walker, walk_back
from neoalign.simd.room import take
from neoalign.simd.vector import lane_count, leading_zeros, splat, store
from neoalign.support.arrays import Array

_ALL_KEPT, _CELLS_AT_ONCE = 768, 1 << 25
"""At most so many fronts are kept whole; at most so many cells go between two checks."""
_LAG, _SCOUTED_FROM = 100, 1500
"""How many letters a scout's diagonal may lag, and the cost from which scouting pays."""


class Setup(NamedTuple):
    penalties: Penalties
    mode: Mode
    matches_first: bool


@inline
def _trimmed(space: Space, at: int, cost: int, focus: Focus, least: int, ahead: Array) -> Focus:
    """Drop the outer diagonals of a front that have come less far than `least` letters.

    Or, with the seeds' costs `ahead`, those from which the goal's cost is out of reach.
    """
    (low, high), cells, size = (
        diagonals(space, cost, focus),
        space.cells,
        seed_size(len(space.codes2)),
    )
    # The fronts to come look back a little, and a gap that is open has paid for its opening.
    left = focus.goal - cost + space.memory + space.costs.opening
    for step in range(-1, 2, 2):
        k = high if step < 0 else low
        while low < high and (
            ahead[(cells[at + k] + size - 1) // size] > left
            if len(ahead)
            else cells[at + k] + min(k, 0) < least
        ):
            k += step
            low, high = (low, k) if step < 0 else (k, high)
    return Focus(focus.goal, focus.diagonal, cost, low, high)


@inline
def _forwards(
    space: Space, call: Call, least: int, stack: Array, spare: Array
) -> tuple[int, int, tuple[int, int, int]]:
    """The status, the number of shelves, and the `end` of `advance`."""
    n, m, mode = len(space.codes1), len(space.codes2), space.mode
    focus, end, last = unfocused(NO_GOAL, 0), (NO_GOAL, 0, 0), _ALL_KEPT
    while not push(space, stack, 0, (-1, last), True, focus):
        if not last:
            return NEEDS_MORE, 0, end
        last //= 2
    cost, count, spent, done, ahead = -1, 1, 0.0, 0, spare[:0]
    may_scout, scouting = not (mode.start1 or mode.start2 or mode.end1 or mode.end2), False
    while True:
        (low, high), shelf, before = (
            diagonals(space, cost, focus),
            shelf_of(stack, count - 1),
            (cost, done),
        )
        step = (
            (high - low) // 16 + 4 * space.memory
            if scouting or len(ahead)
            else max(cost // 3, 3 * space.memory)
        )
        step = min(step, 1 + _CELLS_AT_ONCE // (1 + high - low))
        cost, end = advance(space, shelf, cost, min(cost + step, last), focus, end)
        spent += seconds_of(space, cost - before[0], high - low + step // space.costs.extension)
        if cost >= end[0] and not scouting:
            return SOLVED, count, end
        done = furthest(space, shelf, cost, focus)
        expected = int(min((cost - 1.5 * space.memory) * (min(n, m) + 1) / (done + 1), 1e9))
        expected = min(max(least, cost, expected), end[0]) if focus.goal == NO_GOAL else focus.goal
        status = verdict(
            space, call, spent, (cost, expected), may_scout and expected > _SCOUTED_FROM
        )
        if status != GOES_ON:
            return status, count, end
        if cost >= end[0]:  # the scout has come through: start again, with a goal
            focus, end, scouting = unfocused(cost, m - n), (NO_GOAL, 0, 0), False
            cost = last = stack[0, LAST]
            count, ahead = 1, spare[: n // seed_size(m) + 2 if not space.odd else 0]
            if len(ahead):
                marks = take(space.cells[shelf_of(stack, 0).end :], np.uint8, 0)[1]
                size = 1 << min(65 - leading_zeros(m), 63 - leading_zeros(max(len(marks) - 64, 1)))
                count_costs(space.codes1, space.codes2, space.costs, ahead, marks[:size])
        elif len(ahead) or (scouting and (done - before[1]) * space.costs.mismatch > 4 * step):
            # In a long gap a scout does no better than chance, and then it keeps all diagonals.
            focus = _trimmed(space, front_of(space, shelf, cost), cost, focus, done - _LAG, ahead)
        if cost == last:
            scouting = scouting or (
                may_scout and count == 1 and focus.goal == NO_GOAL and expected > _SCOUTED_FROM
            )
            seal(space, stack, count - 1, cost, focus)
            last = min(cost + max(cost // 8, _ALL_KEPT // 2), focus.goal)
            if not push(space, stack, count, (cost, last), False, focus):
                return NEEDS_MORE, count, end
            count += 1


@inline
def _backwards(
    space: Space, stack: Array, count: int, walker: Walker, matches_first: bool, runs: Array
) -> Walker:
    """Returns short of row 0 and column 0 if there is no room."""
    while walker.i > 0 and walker.j > 0:
        while count > 1 and stack[count - 1, LAST] >= walker.cost:
            count -= 1
        focus, shelf = (
            focus_after(stack, count - 1, walker.cost, walker.j - walker.i),
            shelf_of(stack, 0),
        )
        if walker.cost > focus.cost:
            whole = push(space, stack, count, (focus.cost, walker.cost), True, focus)
            last = walker.cost if whole else (focus.cost + walker.cost) // 2
            if not whole and (
                last == focus.cost
                or not push(space, stack, count, (focus.cost, last), False, focus)
            ):
                break
            shelf = shelf_of(stack, count)
            advance(space, shelf, focus.cost, last, focus, (NO_GOAL, 0, 0))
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
    free = mode.start1 or mode.start2 or mode.end1 or mode.end2
    slope = min(costs.extension, costs.free) if free else costs.extension
    if hopeless(call, costs, mode, n, m, slope * abs(m - n)):
        return unsolved(GIVES_WAY)
    codes1, room = _fenced(room, n, -1)
    codes2, room = _fenced(room, m, -2)
    runs, room = take(room, np.int64, n + m + 2)
    stack, room = take(room, np.int64, (MOST_SHELVES, FIELDS))
    cells, room = take(room, np.int32, max(len(room) // 4 - 64, 0))
    highest = max(translate(text1, table1, codes1), translate(text2, table2, codes2))
    if highest == UNKNOWN or unlike_at_a_glance(call, codes1, codes2):
        return unsolved(GIVES_WAY)
    memory, lanes = max(costs.mismatch, costs.opening + costs.extension), lane_count(cells)
    # Within `memory`, a front can outgrow an older one by so much.
    margin = (memory // (slope or costs.extension) + 3 + lanes) // lanes * lanes
    planes, odd = 3 if costs.opening else 1, highest >= FIRST_ODD
    space = Space(codes1, codes2, costs, mode, pairs, odd, memory, margin, planes, cells)

    status, count, (total, cost, k) = _forwards(space, call, slope * abs(m - n), stack, runs)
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
