"""The search for the least cost, front by front, while that looks quicker than the fallback.

1. The first ring keeps all its fronts, a few hundred, which is enough for most pairs. Later rings
   keep only their latest fronts, so each ends as a checkpoint, and space is linear in the cost.
2. If the cost looks high, a *heuristic pass* runs on to the end, and drops the diagonals that lag.
   The path that it finds is real, so its cost is a goal that the best path meets or beats.
3. The exact pass goes on from the first ring. It leaves out all that cannot meet the goal, if there
   is one, and keeps every tie.

A local search starts only if the seeds show that the pair is alike from end to end.
"""

from typing import NamedTuple

from neoalign.compiler.marks import inline
from neoalign.routes.pair_kernels import NEEDS_MORE, SOLVED, Call
from neoalign.routes.wavefront.checkpoints import push, ring_of, set_last_front
from neoalign.routes.wavefront.ends import End, no_end
from neoalign.routes.wavefront.fronts import advance, progress_of
from neoalign.routes.wavefront.odds import (
    GOES_ON,
    likely_local_cost,
    seconds_of,
    seconds_of_fallback,
    seconds_of_local_pass,
    seconds_to_go,
    verdict,
)
from neoalign.routes.wavefront.rings import (
    UNBOUNDED,
    Focus,
    Ring,
    Workspace,
    cost_a_diagonal,
    diagonals,
    front_of,
    has_free_start_or_end,
    row_of,
    towards,
    unfocused,
    with_source,
)
from neoalign.routes.wavefront.seeds import (
    cost_ahead,
    cost_of_surplus,
    fill_costs_ahead,
    seed_length,
)
from neoalign.support.arrays import Array

_FIRST_RING_COST = 768
"""The first ring goes up to this cost, if it fits. A pair that costs less is computed just once."""
_LEAST_RING_COST = _FIRST_RING_COST // 2
_RING_GROWTH = 8
"""A later ring adds one part in so many to the cost, so that there are few checkpoints."""

_ROUND_GROWTH = 3
"""A *round* of fronts, between two verdicts, adds one part in so many to the cost."""
_LEAST_ROUND = 3
"""In lookbacks: it takes a few edits to show how fast a front moves."""
_PRUNED_ROUND_GROWTH = 16
_LEAST_PRUNED_ROUND = 4
"""Fronts are pruned only between rounds, so those add just a small part to their width."""
_MOST_CELLS_A_ROUND = 1 << 25
"""So that a request to stop is soon heard."""

_UNSPENT_LOOKBACKS = 1.5
"""About so much of a front's cost has not yet bought an edit. A forecast leaves it out."""
_MOST_EXPECTED_COST = 1e9
"""Keeps a forecast that rests on next to no progress within an integer's range."""
_NO_FORECAST = 0.0

_HEURISTIC_FROM_COST = 1500
"""The expected cost from which a heuristic pass saves more than it takes."""
_LEAST_EXACT_TO_HEURISTIC = 8
"""A local exact pass takes at least so many times as long as the heuristic one."""
_MOST_LAG = 100
"""How many letters a diagonal may lag behind the front in the heuristic pass."""
_CHANCE_PACE = 4
"""A front that gains no more letters than this for a mismatch's cost may be gaining by chance."""

_PARTLY_SKIPPED_SEEDS = 2
"""Those in which a local path starts and ends. Each may be charged up to a mismatch too much."""


class _Pass(NamedTuple):
    """What stays the same all through a pass."""

    call: Call
    least_cost: int
    """That of the difference in length."""
    is_heuristic: bool
    costs_ahead: Array
    """From `fill_costs_ahead`, or empty."""
    final_seconds: float
    """A forecast of `Search.seconds` at the outcome, or `_NO_FORECAST`."""


class Search(NamedTuple):
    """How far a pass has come."""

    status: int
    """`GOES_ON`, or that of an `Outcome`."""
    cost: int
    """Of the latest front."""
    focus: Focus
    end: End
    progress: int
    """As `progress_of` gives it."""
    expected_cost: int
    """A forecast for the whole path."""
    seconds: float
    """A guess at the time that all the passes have taken."""


@inline
def _resumed(search: Search, status: int, focus: Focus, seconds: float) -> Search:
    """The search at the same front, on new terms."""
    return Search(
        status, search.cost, focus, search.end, search.progress, search.expected_cost, seconds
    )


@inline
def _stopped(search: Search, status: int) -> Search:
    return _resumed(search, status, search.focus, search.seconds)


@inline
def _for_mode(space: Workspace, cost: int) -> int:
    """A span of costs that suits global fronts. Local ones widen faster, so theirs is shorter."""
    if space.mode.local:
        return cost * space.costs.free // space.costs.extension
    return cost


@inline
def _heuristic_pays(space: Workspace, expected_cost: int) -> bool:
    """With a free start or end, the diagonal that has come furthest need not be a good one."""
    is_costly = expected_cost > _for_mode(space, _HEURISTIC_FROM_COST)
    return is_costly and not has_free_start_or_end(space.mode)


@inline
def _round_length(space: Workspace, current: _Pass, cost: int, width: int) -> int:
    """How many fronts go before the next verdict."""
    if current.is_heuristic or len(current.costs_ahead):
        fronts = (
            _for_mode(space, width // _PRUNED_ROUND_GROWTH) + _LEAST_PRUNED_ROUND * space.lookback
        )
    else:
        fronts = max(cost // _ROUND_GROWTH, _LEAST_ROUND * space.lookback)
    return min(fronts, 1 + _MOST_CELLS_A_ROUND // (1 + width))


@inline
def _cost_at_this_pace(space: Workspace, cost: int, progress: int) -> int:
    """What the whole path costs if the rest is like the part that lies behind the front."""
    spent_cost = cost - _UNSPENT_LOOKBACKS * space.lookback
    whole = spent_cost * (min(space.n, space.m) + 1) / (progress + 1)
    return int(min(whole, _MOST_EXPECTED_COST))


@inline
def _expected_cost(
    space: Workspace, current: _Pass, before: Search, cost: int, progress: int
) -> int:
    """A forecast for the whole path, after the round that followed `before`."""
    expected = _cost_at_this_pace(space, cost, progress)
    if space.mode.local:
        # An unrelated start says nothing of the rest, so the latest round's pace counts too.
        cost_a_letter = (cost - before.cost) / max(progress - before.progress, 1)
        letters_ahead = min(space.n, space.m) - progress
        expected = min(expected, cost + int(cost_a_letter * letters_ahead))
    return max(expected, cost, current.least_cost)


@inline
def _without_laggards(space: Workspace, front: int, cost: int, focus: Focus, least: int) -> Focus:
    """Drop a front's outer diagonals whose min(i, j) is below `least`. That may lose the best."""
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
def _within_goal(space: Workspace, front: int, cost: int, focus: Focus, ahead: Array) -> Focus:
    """Drop a front's outer diagonals whose seeds `ahead` cost more than the goal allows."""
    low, high = diagonals(space, cost, focus)
    # The fronts to come look back a little, and a gap that is open has paid for its opening.
    allowed = focus.goal_cost - cost + space.lookback + space.costs.opening
    while low < high and _least_cost_ahead(space, front, high, ahead) > allowed:
        high -= 1
    while low < high and _least_cost_ahead(space, front, low, ahead) > allowed:
        low += 1
    return with_source(focus, cost, low, high, cost_a_diagonal(space))


@inline
def _round(space: Workspace, current: _Pass, ring: Ring, last_cost: int, before: Search) -> Search:
    """Add some fronts, judge whether to go on, and prune the latest."""
    focus = before.focus
    low, high = diagonals(space, before.cost, focus)
    fronts = _round_length(space, current, before.cost, high - low)
    stop = min(before.cost + fronts, last_cost)
    cost, end = advance(space, ring, before.cost, stop, focus, before.end)
    mean_width = high - low + fronts // space.costs.extension
    if space.mode.local:  # its fronts widen at one of two slopes
        low, high = diagonals(space, (before.cost + cost) // 2, focus)
        mean_width = high - low
    seconds = before.seconds + seconds_of(space, cost - before.cost, mean_width)
    if cost >= end.total_cost:
        return Search(SOLVED, cost, focus, end, before.progress, end.total_cost, seconds)

    progress = progress_of(space, ring, cost, focus)
    expected = focus.goal_cost
    if expected == UNBOUNDED:
        expected = min(_expected_cost(space, current, before, cost, progress), end.total_cost)
    to_go = seconds_to_go(space, cost, expected, _heuristic_pays(space, expected))
    if current.final_seconds != _NO_FORECAST:
        to_go = max(current.final_seconds - seconds, 0.0)
    elif current.is_heuristic and space.mode.local:
        to_go = max(to_go, _LEAST_EXACT_TO_HEURISTIC * seconds)
    status = verdict(space, current.call, seconds, to_go, expected)

    if len(current.costs_ahead):
        focus = _within_goal(space, front_of(space, ring, cost), cost, focus, current.costs_ahead)
    elif current.is_heuristic:
        # In a long gap no diagonal does better than chance, and any of them may be the one.
        beats_chance = (progress - before.progress) * space.costs.mismatch > _CHANCE_PACE * fronts
        if beats_chance:
            front = front_of(space, ring, cost)
            focus = _without_laggards(space, front, cost, focus, progress - _MOST_LAG)
    return Search(status, cost, focus, end, progress, expected, seconds)


@inline
def _fill_ring(
    space: Workspace, current: _Pass, ring: Ring, last_cost: int, search: Search
) -> Search:
    while search.status == GOES_ON and search.cost < last_cost:
        search = _round(space, current, ring, last_cost, search)
    return search


@inline
def _fill_first_ring(space: Workspace, current: _Pass, stack: Array) -> Search:
    """From before the front of cost 0, in as long a ring as fits."""
    search = Search(GOES_ON, -1, unfocused(), no_end(), 0, 0, 0.0)
    last_cost = _for_mode(space, _FIRST_RING_COST)
    while not push(space, stack, 0, last_cost, True, search.focus):
        if last_cost == 0:
            return _stopped(search, NEEDS_MORE)
        last_cost //= 2
    return _fill_ring(space, current, ring_of(stack[0]), last_cost, search)


def _run_pass(space: Workspace, current: _Pass, stack: Array, search: Search) -> tuple[Search, int]:
    """From the end of the first ring to an outcome. Also returns the height of the stack."""
    height = 1
    while search.status == GOES_ON:
        set_last_front(space, stack[height - 1], search.cost, search.focus)
        last_cost = search.cost + max(search.cost // _RING_GROWTH, _LEAST_RING_COST)
        last_cost = min(last_cost, search.focus.goal_cost)
        if not push(space, stack, height, last_cost, False, search.focus):
            return _stopped(search, NEEDS_MORE), height
        search = _fill_ring(space, current, ring_of(stack[height]), last_cost, search)
        height += 1
    return search, height


@inline
def local_search_pays(space: Workspace, call: Call, spare: Array) -> bool:
    """Before any front: whether the seeds promise a search that is quicker than the fallback."""
    costs_ahead = spare[: fill_costs_ahead(space, spare, space.cells)]
    expected = likely_local_cost(space, costs_ahead)
    if _heuristic_pays(space, expected):
        seconds = seconds_of_local_pass(space, expected, spare[:0] if space.odd else costs_ahead)
        seconds += seconds_of(space, expected, 2 * _MOST_LAG)
    else:
        seconds = seconds_to_go(space, 0, expected, False)
    return seconds < seconds_of_fallback(space, call, expected)


@inline
def search_forwards(
    space: Workspace, call: Call, least_cost: int, stack: Array, spare: Array
) -> tuple[Search, int]:
    """The search at its outcome, and the height of the stack. `spare` is for the seeds' costs."""
    costs_ahead = spare[:0]
    exact = _Pass(call, least_cost, False, costs_ahead, _NO_FORECAST)
    search = _fill_first_ring(space, exact, stack)
    if search.status != GOES_ON:
        return search, 1

    if _heuristic_pays(space, search.expected_cost):
        heuristic = _Pass(call, least_cost, True, costs_ahead, _NO_FORECAST)
        rough, height = _run_pass(space, heuristic, stack, search)
        if rough.status != SOLVED:
            return rough, height
        goal = towards(rough.cost, space.m - space.n, cost_a_diagonal(space))
        search = _resumed(search, GOES_ON, goal, rough.seconds)
        if not space.odd:
            past_first_ring = space.cells[stack[0].end :]
            costs_ahead = spare[: fill_costs_ahead(space, spare, past_first_ring)]
        final_seconds = _NO_FORECAST
        if space.mode.local:
            final_seconds = rough.seconds + seconds_of_local_pass(space, rough.cost, costs_ahead)
        exact = _Pass(call, least_cost, False, costs_ahead, final_seconds)

    return _run_pass(space, exact, stack, search)
