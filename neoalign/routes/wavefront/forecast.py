"""How long a search will take, and so whether to go on with it. No result depends on these guesses.

The search reports each *round* of fronts. From how far they have come for their cost, the forecast
expects a cost for the whole path. That gives the time to go, which is set against the fallback's.
"""

from typing import NamedTuple

from neoalign.compiler.marks import inline
from neoalign.routes.pair_kernels import BRIEF_SECONDS, GIVES_WAY, NEEDS_MORE, Call
from neoalign.routes.route import Fallback
from neoalign.routes.wavefront.rings import (
    UNBOUNDED,
    Focus,
    Workspace,
    diagonals,
    has_free_start_or_end,
    in_this_mode,
    unfocused,
)
from neoalign.support.arrays import Array
from neoalign.support.threads import ALL_DONE, DONE, STOP

GOES_ON = -1
"""A status besides those of an `Outcome`: there is no outcome yet."""

SECONDS_A_CELL = 1.3e-9
SECONDS_A_FRONT = 4e-8
"""A front takes this long, and `SECONDS_A_CELL` for each of its diagonals."""
_ODD_SLOWDOWN = 3
"""With odd letters, each diagonal also has a look at its letters, one at a time."""
LEFT_BY_PRUNING = 0.3
"""The share of the cells that are still computed if there is a heuristic first pass."""
_LOCAL_LEFT_BY_PRUNING = 0.13
"""Local fronts are wider, but most of their starts are soon ruled out."""
_LIVE_STARTS = 0.45
_LIVE_BAND = 0.8
"""What the bound leaves of the two areas of `seconds_of_local_pass`, as measured on DNA."""
_HEURISTIC_FROM_COST = 1500
"""The expected cost from which a heuristic pass saves more than it takes."""
_LEAST_EXACT_TO_HEURISTIC = 8
"""A local exact pass takes at least so many times as long as the heuristic one."""

_UNSPENT_LOOKBACKS = 1.5
"""About so much of a front's cost has not yet bought an edit. A forecast leaves it out."""
_MOST_EXPECTED_COST = 1e9
"""Keeps a forecast that rests on next to no progress within an integer's range."""
_UNKNOWN = 0.0

STAKE = 0.02
"""This share of the fallback's time is spent however badly it goes: a long gap looks bad too."""
_LOCAL_STAKE = 0.005
"""Less, for the seeds have shown likeness, so the fallback will prune however the fronts fare."""
_MOST_OVERRUN = 2
"""After so many times the fallback's time, a forecast that the end is near is not believed."""
_SECONDS_TO_FORECAST = BRIEF_SECONDS / 40
"""A brief call goes on this long before it trusts a forecast that it needs a watched one."""
_NEVER_ZERO = 1e-9


class Round(NamedTuple):
    """What the search has done since its last report."""

    first_cost: int
    last_cost: int
    first_progress: int
    last_progress: int
    """Before and after it, as `fronts.progress_of` gives it."""
    focus: Focus
    is_heuristic: bool
    most_cost: int
    """Of the best path found so far, or `UNBOUNDED`."""


class Forecast(NamedTuple):
    least_cost: int
    """That of the difference in length."""
    expected_cost: int
    """Of the whole path."""
    spent: float
    to_go: float
    in_all: float
    """These are seconds. The last is `_UNKNOWN`, unless a heuristic pass has settled it."""


@inline
def seconds_of(space: Workspace, fronts: int, width: int) -> float:
    """For so many fronts of so many diagonals."""
    seconds_a_cell = SECONDS_A_CELL * _ODD_SLOWDOWN if space.odd else SECONDS_A_CELL
    return fronts * (SECONDS_A_FRONT + seconds_a_cell * width)


@inline
def seconds_of_local_pass(space: Workspace, goal_cost: int, costs_ahead: Array) -> float:
    """For the exact pass, by the *slack*: the part of the goal that the seeds do not explain.

    A path can spend that on a late start, or on gaps that lead away from the best one.
    """
    slack = float(goal_cost - costs_ahead[0] if len(costs_ahead) else goal_cost)
    starts = _LIVE_STARTS * slack * slack / space.costs.free
    band = _LIVE_BAND * slack * goal_cost / space.costs.extension
    return seconds_of(space, goal_cost, int((starts + band) / (goal_cost + 1)))


@inline
def seconds_of_fallback(fallback: Fallback, n: int, m: int, gaps: int) -> float:
    """What the fallback takes if the best path may have so many letters in gaps."""
    whole_width = float(max(min(n, m), 1))
    band = min(whole_width, fallback.least_band + fallback.band_a_gap * gaps)
    return fallback.seconds_a_cell * max(n, m, 1) * band


@inline
def heuristic_pays(space: Workspace, expected_cost: int) -> bool:
    """With a free start or end, the diagonal that has come furthest need not be a good one."""
    is_costly = expected_cost > in_this_mode(space, _HEURISTIC_FROM_COST)
    return is_costly and not has_free_start_or_end(space.mode)


@inline
def seconds_to_go(space: Workspace, cost: int, expected_cost: int) -> float:
    """From one cost to the other, by the width of the front half-way between them."""
    low, high = diagonals(space, (cost + expected_cost) // 2, unfocused())
    seconds = seconds_of(space, expected_cost - cost, high - low)
    if not heuristic_pays(space, expected_cost):
        return seconds
    return seconds * (_LOCAL_LEFT_BY_PRUNING if space.mode.local else LEFT_BY_PRUNING)


@inline
def stake(space: Workspace) -> float:
    return _LOCAL_STAKE if space.mode.local else STAKE


@inline
def first_forecast(least_cost: int) -> Forecast:
    return Forecast(least_cost, 0, 0.0, 0.0, _UNKNOWN)


@inline
def _expected_cost(space: Workspace, latest: Round, least_cost: int) -> int:
    """What the whole path costs, if the rest is like the part that lies behind the front."""
    if latest.focus.goal_cost != UNBOUNDED:
        return latest.focus.goal_cost
    cost, progress = latest.last_cost, latest.last_progress
    letters = min(space.n, space.m)
    spent_cost = cost - _UNSPENT_LOOKBACKS * space.lookback
    expected = int(min(spent_cost * (letters + 1) / (progress + 1), _MOST_EXPECTED_COST))
    if space.mode.local:
        # An unrelated start says nothing of the rest, so the latest round's pace counts too.
        cost_a_letter = (cost - latest.first_cost) / max(progress - latest.first_progress, 1)
        expected = min(expected, cost + int(cost_a_letter * (letters - progress)))
    return min(max(expected, cost, least_cost), latest.most_cost)


@inline
def revised(space: Workspace, before: Forecast, latest: Round) -> Forecast:
    """The forecast after one more round."""
    low, high = diagonals(space, (latest.first_cost + latest.last_cost) // 2, latest.focus)
    spent = before.spent + seconds_of(space, latest.last_cost - latest.first_cost, high - low)
    expected = _expected_cost(space, latest, before.least_cost)
    to_go = seconds_to_go(space, latest.last_cost, expected)
    if before.in_all != _UNKNOWN:
        to_go = max(before.in_all - spent, 0.0)
    elif latest.is_heuristic and space.mode.local:
        to_go = max(to_go, _LEAST_EXACT_TO_HEURISTIC * spent)
    return Forecast(before.least_cost, expected, spent, to_go, before.in_all)


@inline
def for_exact_pass(space: Workspace, rough: Forecast, goal_cost: int, ahead: Array) -> Forecast:
    """After a heuristic pass, which has found a path of `goal_cost`."""
    in_all = _UNKNOWN
    if space.mode.local:
        in_all = rough.spent + seconds_of_local_pass(space, goal_cost, ahead)
    return Forecast(rough.least_cost, goal_cost, rough.spent, rough.to_go, in_all)


@inline
def verdict(space: Workspace, call: Call, forecast: Forecast) -> int:
    """`GOES_ON`, or why not. A watcher hears the progress."""
    spent, to_go = forecast.spent, forecast.to_go
    gaps = forecast.expected_cost // space.costs.extension
    fallback_seconds = seconds_of_fallback(call.fallback, space.n, space.m, gaps)
    promising = to_go < fallback_seconds and spent < _MOST_OVERRUN * fallback_seconds
    if not promising and spent > stake(space) * fallback_seconds:
        return GIVES_WAY

    is_watched = len(call.pulse) > 0
    if is_watched:
        if promising:
            share_done = spent / (spent + to_go + _NEVER_ZERO)
            call.pulse[DONE] = max(call.pulse[DONE], int(ALL_DONE * share_done))
        return GIVES_WAY if call.pulse[STOP] else GOES_ON

    will_be_long = promising and to_go > BRIEF_SECONDS and spent > _SECONDS_TO_FORECAST
    return NEEDS_MORE if will_be_long or spent > BRIEF_SECONDS else GOES_ON
