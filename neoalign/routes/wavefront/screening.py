"""Whether a search is worth starting: by the lengths, the ends and the seeds, before any front.

Like the forecast, these are guesses on which no result depends.
"""

from neoalign.compiler.marks import inline
from neoalign.core.modes import Mode
from neoalign.routes.pair_kernels import Call
from neoalign.routes.penalties import Costs
from neoalign.routes.wavefront.forecast import (
    LEFT_BY_PRUNING,
    SECONDS_A_CELL,
    SECONDS_A_FRONT,
    STAKE,
    heuristic_pays,
    seconds_of,
    seconds_of_fallback,
    seconds_of_local_pass,
    seconds_to_go,
    stake,
)
from neoalign.routes.wavefront.fronts import equal_codes, low_bits
from neoalign.routes.wavefront.pruning import MOST_LAG
from neoalign.routes.wavefront.rings import Workspace
from neoalign.routes.wavefront.seeds import fill_costs_ahead, likely_edits
from neoalign.simd.vector import bit_count, lane_count
from neoalign.support.arrays import Array

_FIRST_FRONTS = 3
"""About the fewest fronts that are computed before a first verdict."""
_GLANCE = 32
"""So many bases at each end are compared before any front is."""
_LEAST_IDENTITY = 5 / 8
"""An end with fewer matches looks unrelated: chance gives DNA a quarter."""
_SECONDS_TO_JUDGE = 25 * SECONDS_A_FRONT
"""What the fronts themselves take to show that a short pair is unrelated."""


@inline
def hopeless(call: Call, costs: Costs, mode: Mode, n: int, m: int, least_cost: int) -> bool:
    """Whether the difference in length alone makes the fallback the quicker."""
    cells = float(least_cost) * least_cost / costs.extension * LEFT_BY_PRUNING
    if not costs.free:
        # The very first fronts span all the diagonals of a free start, and must fit the stake.
        if mode.start1:
            cells += _FIRST_FRONTS * n / STAKE
        if mode.start2:
            cells += _FIRST_FRONTS * m / STAKE
    gaps = least_cost // costs.extension
    return cells * SECONDS_A_CELL > seconds_of_fallback(call.fallback, n, m, gaps)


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
    return stake(space) * seconds_of_fallback(call.fallback, n, m, n + m) < _SECONDS_TO_JUDGE


@inline
def _likely_local_cost(space: Workspace, costs_ahead: Array) -> int:
    """If half of the edits are gaps, and the difference in length is one more."""
    costs = space.costs
    cost_an_edit = (costs.mismatch + costs.opening + costs.extension) / 2
    of_edits = int(cost_an_edit * likely_edits(costs_ahead))
    return of_edits + costs.extension * abs(space.m - space.n)


@inline
def local_search_pays(space: Workspace, call: Call, spare: Array) -> bool:
    """Whether the seeds show a pair so alike from end to end that a search beats the fallback."""
    costs_ahead = spare[: fill_costs_ahead(space, spare, space.cells)]
    expected = _likely_local_cost(space, costs_ahead)
    seconds = seconds_to_go(space, 0, expected)
    if heuristic_pays(space, expected):
        seconds = seconds_of_local_pass(space, expected, spare[:0] if space.odd else costs_ahead)
        seconds += seconds_of(space, expected, 2 * MOST_LAG)
    gaps = expected // space.costs.extension
    return seconds < seconds_of_fallback(call.fallback, space.n, space.m, gaps)
