"""Whether a wavefront is still worth going on with. No result depends on these guesses."""

from neoalign.compiler.marks import inline
from neoalign.core.modes import Mode
from neoalign.routes.pair_kernels import BRIEF_SECONDS, GIVES_WAY, NEEDS_MORE, Call
from neoalign.routes.penalties import Costs
from neoalign.routes.route import Fallback
from neoalign.routes.wavefront.fronts import equal_codes, low_bits
from neoalign.routes.wavefront.rings import Workspace, diagonals, unfocused
from neoalign.routes.wavefront.seeds import likely_edits
from neoalign.simd.vector import bit_count, lane_count
from neoalign.support.arrays import Array
from neoalign.support.threads import ALL_DONE, DONE, STOP

GOES_ON = -1
"""A status besides those of an `Outcome`: there is no outcome yet."""

_SECONDS_A_CELL = 1.3e-9
_SECONDS_A_FRONT = 4e-8
"""A front takes this long, and `_SECONDS_A_CELL` for each of its diagonals."""
_ODD_SLOWDOWN = 3
"""With odd letters, each diagonal also has a look at its letters, one at a time."""
_LEFT_BY_PRUNING = 0.3
"""The share of the cells that are still computed if there is a heuristic first pass."""
_LOCAL_LEFT_BY_PRUNING = 0.13
"""Local fronts are wider, but most of their starts are soon ruled out."""
_STAKE = 0.02
"""This share of the fallback's time is spent however badly it goes: a long gap looks bad too."""
_LOCAL_STAKE = 0.005
"""Less, for the seeds have shown likeness, so the fallback will prune however the fronts fare."""
_LIVE_STARTS = 0.45
_LIVE_BAND = 0.8
"""What the bound leaves of the two areas of `seconds_of_local_pass`, as measured on DNA."""
_MOST_OVERRUN = 2
"""After so many times the fallback's time, a forecast that the end is near is not believed."""
_FIRST_FRONTS = 3
"""About the fewest fronts that are computed before a first verdict."""
_SECONDS_TO_FORECAST = BRIEF_SECONDS / 40
"""A brief call goes on this long before it trusts a forecast that it needs a watched one."""
_NEVER_ZERO = 1e-9

_GLANCE = 32
"""So many bases at each end are compared before any front is."""
_LEAST_IDENTITY = 5 / 8
"""An end with fewer matches looks unrelated: chance gives DNA a quarter."""
_SECONDS_TO_JUDGE = 25 * _SECONDS_A_FRONT
"""What the fronts themselves take to show that a short pair is unrelated."""


@inline
def seconds_of(space: Workspace, fronts: int, width: int) -> float:
    """For so many fronts of so many diagonals."""
    seconds_a_cell = _SECONDS_A_CELL * _ODD_SLOWDOWN if space.odd else _SECONDS_A_CELL
    return fronts * (_SECONDS_A_FRONT + seconds_a_cell * width)


@inline
def likely_local_cost(space: Workspace, costs_ahead: Array) -> int:
    """If half of the edits are gaps, and the difference in length is one more."""
    costs = space.costs
    cost_an_edit = (costs.mismatch + costs.opening + costs.extension) / 2
    of_edits = int(cost_an_edit * likely_edits(costs_ahead))
    return of_edits + costs.extension * abs(space.m - space.n)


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
def _stake(space: Workspace) -> float:
    return _LOCAL_STAKE if space.mode.local else _STAKE


@inline
def _fallback_seconds(fallback: Fallback, n: int, m: int, gaps: int) -> float:
    """What the fallback takes if the best path may have so many letters in gaps."""
    whole_width = float(max(min(n, m), 1))
    band = min(whole_width, fallback.least_band + fallback.band_a_gap * gaps)
    return fallback.seconds_a_cell * max(n, m, 1) * band


@inline
def seconds_of_fallback(space: Workspace, call: Call, expected_cost: int) -> float:
    gaps = expected_cost // space.costs.extension
    return _fallback_seconds(call.fallback, space.n, space.m, gaps)


@inline
def hopeless(call: Call, costs: Costs, mode: Mode, n: int, m: int, least_cost: int) -> bool:
    """Before any work: whether the difference in length alone makes the fallback the quicker."""
    cells = float(least_cost) * least_cost / costs.extension * _LEFT_BY_PRUNING
    if not costs.free:
        # The very first fronts span all the diagonals of a free start, and must fit the stake.
        if mode.start1:
            cells += _FIRST_FRONTS * n / _STAKE
        if mode.start2:
            cells += _FIRST_FRONTS * m / _STAKE
    gaps = least_cost // costs.extension
    return cells * _SECONDS_A_CELL > _fallback_seconds(call.fallback, n, m, gaps)


@inline
def _matches_from(space: Workspace, i: int, j: int, length: int) -> int:
    """How many of so many cells match, down the diagonal from (i, j)."""
    matches = 0
    for k in range(0, length, lane_count(space.padded1)):
        matches += bit_count(equal_codes(space, i + k, j + k) & low_bits(length - k))
    return matches


@inline
def unlike_at_a_glance(space: Workspace, call: Call) -> bool:
    """For a pair so short that even a few fronts count: whether neither end looks alike."""
    n, m = space.n, space.m
    length = min(n, m, _GLANCE)
    at_start = _matches_from(space, 0, 0, length)
    at_end = _matches_from(space, n - length, m - length, length)
    if max(at_start, at_end) >= _LEAST_IDENTITY * length:
        return False
    return _stake(space) * _fallback_seconds(call.fallback, n, m, n + m) < _SECONDS_TO_JUDGE


@inline
def seconds_to_go(space: Workspace, cost: int, expected_cost: int, pruned: bool) -> float:
    """From one cost to the other, by the width of the front half-way between them."""
    low, high = diagonals(space, (cost + expected_cost) // 2, unfocused())
    seconds = seconds_of(space, expected_cost - cost, high - low)
    if not pruned:
        return seconds
    return seconds * (_LOCAL_LEFT_BY_PRUNING if space.mode.local else _LEFT_BY_PRUNING)


@inline
def verdict(space: Workspace, call: Call, spent: float, to_go: float, expected_cost: int) -> int:
    """`GOES_ON`, or why not, given the seconds so far and to come. A watcher hears the progress."""
    fallback_seconds = seconds_of_fallback(space, call, expected_cost)
    promising = to_go < fallback_seconds and spent < _MOST_OVERRUN * fallback_seconds
    if not promising and spent > _stake(space) * fallback_seconds:
        return GIVES_WAY

    is_watched = len(call.pulse) > 0
    if is_watched:
        if promising:
            share_done = spent / (spent + to_go + _NEVER_ZERO)
            call.pulse[DONE] = max(call.pulse[DONE], int(ALL_DONE * share_done))
        return GIVES_WAY if call.pulse[STOP] else GOES_ON

    will_be_long = promising and to_go > BRIEF_SECONDS and spent > _SECONDS_TO_FORECAST
    return NEEDS_MORE if will_be_long or spent > BRIEF_SECONDS else GOES_ON
