"""The search for the least cost, front by front.

1. The first ring keeps all its fronts, a few hundred, which is enough for most pairs. Later rings
   keep only their latest fronts, so each ends as a checkpoint, and space is linear in the cost.
2. If the cost looks high, a *heuristic pass* runs on to the end, and drops the diagonals that lag.
   The path that it finds is real, so its cost is a goal that the best path meets or beats.
3. The exact pass goes on from the first ring. It leaves out all that cannot meet the goal, if there
   is one, and keeps every tie.

Fronts come in *rounds*. After each, `wavefront.forecast` says whether to go on.
"""

from typing import NamedTuple

from neoalign.compiler.marks import inline
from neoalign.routes.pair_kernels import NEEDS_MORE, SOLVED, Call
from neoalign.routes.wavefront.checkpoints import push, ring_of, set_last_front
from neoalign.routes.wavefront.ends import End, no_end
from neoalign.routes.wavefront.forecast import (
    GOES_ON,
    Forecast,
    Round,
    first_forecast,
    for_exact_pass,
    heuristic_pays,
    revised,
    verdict,
)
from neoalign.routes.wavefront.fronts import advance, progress_of
from neoalign.routes.wavefront.pruning import beats_chance, within_goal, without_laggards
from neoalign.routes.wavefront.rings import (
    Focus,
    Ring,
    Workspace,
    cost_a_diagonal,
    diagonals,
    front_of,
    in_this_mode,
    towards,
    unfocused,
)
from neoalign.routes.wavefront.seeds import fill_costs_ahead
from neoalign.support.arrays import Array

_FIRST_RING_COST = 768
"""The first ring goes up to this cost, if it fits. A pair that costs less is computed just once."""
_LEAST_RING_COST = _FIRST_RING_COST // 2
_RING_GROWTH = 8
"""A later ring adds one part in so many to the cost, so that there are few checkpoints."""

_ROUND_GROWTH = 3
"""A round adds one part in so many to the cost."""
_LEAST_ROUND = 3
"""In lookbacks: it takes a few edits to show how fast a front moves."""
_PRUNED_ROUND_GROWTH = 16
_LEAST_PRUNED_ROUND = 4
"""Fronts are pruned only between rounds, so those add just a small part to their width."""
_MOST_CELLS_A_ROUND = 1 << 25
"""So that a request to stop is soon heard."""


class _Pass(NamedTuple):
    """What stays the same all through a pass."""

    call: Call
    is_heuristic: bool
    costs_ahead: Array
    """From `fill_costs_ahead`, or empty."""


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
    forecast: Forecast


@inline
def _stopped(search: Search, status: int) -> Search:
    return Search(status, search.cost, search.focus, search.end, search.progress, search.forecast)


@inline
def _round_length(space: Workspace, current: _Pass, search: Search) -> int:
    """In fronts."""
    low, high = diagonals(space, search.cost, search.focus)
    width = high - low
    if current.is_heuristic or len(current.costs_ahead):
        fronts = in_this_mode(space, width // _PRUNED_ROUND_GROWTH)
        fronts += _LEAST_PRUNED_ROUND * space.lookback
    else:
        fronts = max(search.cost // _ROUND_GROWTH, _LEAST_ROUND * space.lookback)
    return min(fronts, 1 + _MOST_CELLS_A_ROUND // (1 + width))


@inline
def _round(space: Workspace, current: _Pass, ring: Ring, last_cost: int, before: Search) -> Search:
    """Add some fronts, prune the latest, and ask whether to go on."""
    focus = before.focus
    fronts = _round_length(space, current, before)
    stop = min(before.cost + fronts, last_cost)
    cost, end = advance(space, ring, before.cost, stop, focus, before.end)
    if cost >= end.total_cost:
        return Search(SOLVED, cost, focus, end, before.progress, before.forecast)

    front = front_of(space, ring, cost)
    progress = progress_of(space, ring, cost, focus)
    if len(current.costs_ahead):
        focus = within_goal(space, front, cost, focus, current.costs_ahead)
    elif current.is_heuristic and beats_chance(space, progress - before.progress, fronts):
        focus = without_laggards(space, front, cost, focus, progress)

    report = Round(
        first_cost=before.cost,
        last_cost=cost,
        first_progress=before.progress,
        last_progress=progress,
        focus=before.focus,
        is_heuristic=current.is_heuristic,
        most_cost=end.total_cost,
    )
    forecast = revised(space, before.forecast, report)
    return Search(verdict(space, current.call, forecast), cost, focus, end, progress, forecast)


@inline
def _fill_ring(
    space: Workspace, current: _Pass, ring: Ring, last_cost: int, search: Search
) -> Search:
    while search.status == GOES_ON and search.cost < last_cost:
        search = _round(space, current, ring, last_cost, search)
    return search


@inline
def _fill_first_ring(space: Workspace, current: _Pass, least_cost: int, stack: Array) -> Search:
    """From before the front of cost 0, in as long a ring as fits."""
    search = Search(GOES_ON, -1, unfocused(), no_end(), 0, first_forecast(least_cost))
    last_cost = in_this_mode(space, _FIRST_RING_COST)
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
def search_forwards(
    space: Workspace, call: Call, least_cost: int, stack: Array, spare: Array
) -> tuple[Search, int]:
    """The search at its outcome, and the height of the stack. `spare` is for the seeds' costs."""
    costs_ahead = spare[:0]
    search = _fill_first_ring(space, _Pass(call, False, costs_ahead), least_cost, stack)
    if search.status != GOES_ON:
        return search, 1

    if heuristic_pays(space, search.forecast.expected_cost):
        rough, height = _run_pass(space, _Pass(call, True, costs_ahead), stack, search)
        if rough.status != SOLVED:
            return rough, height
        if not space.odd:
            past_first_ring = space.cells[stack[0].end :]
            costs_ahead = spare[: fill_costs_ahead(space, spare, past_first_ring)]
        goal = towards(rough.cost, space.m - space.n, cost_a_diagonal(space))
        forecast = for_exact_pass(space, rough.forecast, rough.cost, costs_ahead)
        search = Search(GOES_ON, search.cost, goal, search.end, search.progress, forecast)

    return _run_pass(space, _Pass(call, False, costs_ahead), stack, search)
