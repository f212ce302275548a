"""Whether a wavefront is still worth going on with."""

from neoalign.compiler.marks import inline
from neoalign.core.modes import Mode
from neoalign.routes.one_call import BRIEF_SECONDS, GIVES_WAY, NEEDS_MORE, Call
from neoalign.routes.penalties import Costs
from neoalign.routes.route import Rival
from neoalign.routes.wavefront.fronts import NO_GOAL, Space, diagonals, unfocused
from neoalign.simd.vector import bit_count, lane_count, load
from neoalign.support.arrays import Array
from neoalign.support.threads import ALL_DONE, DONE, STOP

GOES_ON = -1
_SECONDS_A_CELL, _SECONDS_A_FRONT = 1.3e-9, 4e-8
_STAKE = 0.02
"""The share of the rival's time that is spent however badly it goes: a long gap looks bad too."""
_LEFT_BY_SCOUTING, _GLANCE = 0.3, 32


@inline
def seconds_of(space: Space, fronts: int, width: int) -> float:
    return fronts * (_SECONDS_A_FRONT + _SECONDS_A_CELL * (1 + 2 * space.odd) * width)


@inline
def _rivals_seconds(rival: Rival, n: int, m: int, gaps: int) -> float:
    band = min(float(max(min(n, m), 1)), rival.least_band + rival.band_a_gap * gaps)
    return rival.seconds_a_cell * max(n, m, 1) * band


@inline
def hopeless(call: Call, costs: Costs, mode: Mode, n: int, m: int, least: int) -> bool:
    """Before any work, given the least that the difference in length costs."""
    # If a free start costs nothing, the very first front spans all of its diagonals.
    starts = 0 if costs.free else n * mode.start1 + m * mode.start2
    cells = float(least) * least / costs.extension * _LEFT_BY_SCOUTING + 3 / _STAKE * starts
    return cells * _SECONDS_A_CELL > _rivals_seconds(call.rival, n, m, least // costs.extension)


@inline
def unlike_at_a_glance(call: Call, codes1: Array, codes2: Array) -> bool:
    """For a pair so short that even a few fronts count: whether neither end looks alike."""
    n, m, lanes, most = len(codes1), len(codes2), lane_count(codes1), 0
    size = min(n, m, _GLANCE)
    for from_end in range(2):
        i, j, same = (n - size) * from_end, (m - size) * from_end, 0
        for k in range(0, size, lanes):
            same += bit_count((load(codes1, i + k) == load(codes2, j + k)) & (1 << size - k) - 1)
        most = max(most, same)
    return (
        8 * most < 5 * size
        and _STAKE * _rivals_seconds(call.rival, n, m, n + m) < 25 * _SECONDS_A_FRONT
    )


@inline
def verdict(space: Space, call: Call, spent: float, costs: tuple[int, int], scouts: bool) -> int:
    """`GOES_ON`, or why not. `costs` are that which is reached, and that which is expected."""
    cost, expected = costs
    theirs = _rivals_seconds(
        call.rival, len(space.codes1), len(space.codes2), expected // space.costs.extension
    )
    low, high = diagonals(space, (cost + expected) // 2, unfocused(NO_GOAL, 0))
    rest = seconds_of(space, expected - cost, high - low) * (_LEFT_BY_SCOUTING if scouts else 1.0)
    promising = rest < theirs and spent < 2 * theirs
    if not promising and spent > _STAKE * theirs:
        return GIVES_WAY
    if len(call.pulse):
        call.pulse[DONE] = max(
            call.pulse[DONE], int(ALL_DONE * promising * spent / (spent + rest + 1e-9))
        )
        return GIVES_WAY if call.pulse[STOP] else GOES_ON
    long = promising and rest > BRIEF_SECONDS and 40 * spent > BRIEF_SECONDS
    return NEEDS_MORE if long or spent > BRIEF_SECONDS else GOES_ON
