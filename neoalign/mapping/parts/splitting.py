"""Shares a query's bases out among its candidates, so that no base goes to two.

This is split alignment (Frith and Kawaguchi 2015). The best *way* along the query follows one lane
at a time, and may move on from the peak of any lane, for the cost in `costs.py`:

    value[c][j] = max(value[c][j - 1], peak[a] - cost(a to c) for each a) + merit[c][j]
    peak[c] = max(peak[c], value[c][j])

Its stretches are the *claims*. A junction falls where the two alignments together score best, so
neither runs on past it, and an inversion takes its bases from the alignment that bridged them.
Few lanes are within a jump of the best, so the time follows the candidates' total length.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.mapping.candidates.paths import NO_MAPQ, Candidate, is_believed, most_runs
from neoalign.mapping.circles import nearest_way
from neoalign.mapping.costs import LEAST_MOVE, LONGEST_GAP, jump_cost, move_cost, skip_cost
from neoalign.mapping.parts.claims import assess
from neoalign.mapping.parts.lanes import POINT, Base, Lane, Lanes, lay_lanes
from neoalign.mapping.parts.tandems import is_all_repeat
from neoalign.mapping.seeds.coordinates import on_other_strand, query_of, row_length
from neoalign.mapping.setting import MATCH, Setting
from neoalign.simd.lines import unsigned
from neoalign.simd.scratch import take
from neoalign.support.arrays import Array

_LEAST_MOVE = LEAST_MOVE * POINT
_NO_VALUE = -(1 << 62)
_NOBODY = -1
"""In place of a lane: the way starts here."""
_STAYS = -2
"""In place of a source: the way was on this lane already."""


class Splitting(NamedTuple):
    setting: Setting
    candidates: Array
    """By query, and the best first."""
    firsts: Array
    """Where each query's candidates start, and the last one's end."""
    by_start: Array
    """The candidates' numbers within their queries, as they start along the forward strands."""
    runs: Array
    repetitive: Array
    seen_kmers: Array
    """For `is_all_repeat`."""
    claims: Array


class Sizes(NamedTuple):
    """The most that any one query of a batch has."""

    length: int
    candidates: int
    covered_bases: int
    """The lengths of its candidates, added up."""


class _Scratch(NamedTuple):
    lanes: Array
    bases: Array
    live: Array
    """The numbers of the lanes that have a base here, or a peak that is still worth leaving."""
    clipped: Array


def splitting_bytes(sizes: Sizes) -> int:
    word = np.dtype(np.int64).itemsize
    for_lanes = sizes.candidates * (Lane.dtype.itemsize + word)
    return for_lanes + most_runs(sizes.length) * word + sizes.covered_bases * Base.dtype.itemsize


def most_claims(bases: int, queries: int) -> int:
    """Each has repaid a move, but for one at each end of a query, where there is a bonus."""
    return 2 * queries + bases * MATCH // LEAST_MOVE


@inline
def _take_scratch(memory: Array, sizes: Sizes) -> _Scratch:
    lanes, memory = take(memory, Lane, sizes.candidates)
    live, memory = take(memory, np.int64, sizes.candidates)
    clipped, memory = take(memory, np.int64, most_runs(sizes.length))
    bases, _ = take(memory, Base, sizes.covered_bases)
    return _Scratch(lanes, bases, live, clipped)


@inline
def _base_at(lane: Lane, position: int) -> int:
    return unsigned(lane.first_base + position - lane.start)


@inline
def _moved(setting: Setting, own: Lanes, source: int, number: int, position: int) -> int:
    """The value of a move from one lane's peak to a base of another, if both could earn it."""
    left, entered = own.candidates[unsigned(source)], own.candidates[unsigned(number)]
    if left.record != entered.record:
        return _NO_VALUE
    lane = own.lanes[unsigned(source)]
    reference = entered.reference_start + own.bases[_base_at(own.lanes[number], position)].reference
    distance = abs(nearest_way(setting, left.record, reference - lane.peak_reference))
    if distance > LONGEST_GAP:
        return _NO_VALUE
    unexplained = position - lane.peak_position - 1
    cost = move_cost(distance, unexplained)
    if left.row != entered.row:  # an inversion is entered at its far end
        distance -= min(lane.end - lane.start, entered.query_end - entered.query_start)
    if cost + skip_cost(distance, unexplained) > min(left.merit, entered.merit):
        return _NO_VALUE
    return lane.peak - int(cost * POINT)


@inline
def _may_enter(own: Lanes, leader: int, number: int, position: int) -> bool:
    """A way enters a run of matches at its start, unless the leader wins the ties along it."""
    lane = own.lanes[unsigned(number)]
    if position == lane.start:
        return True
    base = own.bases[_base_at(lane, position)]
    if base.merit <= 0:
        return False
    if base.deletion < 0 or own.bases[_base_at(lane, position - 1)].merit <= 0:
        return True
    return leader != _NOBODY and own.lanes[unsigned(leader)].tie_break > lane.tie_break


@inline
def _enter(
    setting: Setting, own: Lanes, live: Array, leader: int, number: int, position: int
) -> None:
    """Bring a lane's value up to just before a base. `leader` has the best peak so far."""
    lane = own.lanes[unsigned(number)]
    base = own.bases[_base_at(lane, position)]
    lane.value += base.deletion * POINT
    base.source = _STAYS
    best = 0 if leader == _NOBODY else own.lanes[unsigned(leader)].peak
    if lane.value >= best - _LEAST_MOVE or not _may_enter(own, leader, number, position):
        return
    jumped = best - int(lane.toll * POINT)
    if jumped > lane.value:
        lane.value = jumped
        base.source = leader
    for source in live:
        if own.lanes[unsigned(source)].peak - _LEAST_MOVE > lane.value:
            moved = _moved(setting, own, source, number, position)
            if moved > lane.value:
                lane.value = moved
                base.source = source


@inline
def _take_base(own: Lanes, number: int, position: int) -> None:
    lane = own.lanes[unsigned(number)]
    base = own.bases[_base_at(lane, position)]
    lane.value += base.merit * POINT + lane.tie_break - lane.handicap
    base.is_peak = lane.value > lane.peak
    if base.is_peak:
        lane.peak = lane.value
        lane.peak_position = position
        lane.peak_reference = own.candidates[unsigned(number)].reference_start + base.reference


def _find_best_way(setting: Setting, own: Lanes, by_start: Array, live: Array) -> int:
    """Run the recurrence. Returns the lane at whose peak the way ends, or `_NOBODY`."""
    row = own.candidates[0].row
    jump = int(jump_cost(setting, row) * POINT)
    leader = _NOBODY
    best = live_count = started = 0
    for position in range(row_length(setting.coordinates, row)):
        while started < len(by_start) and own.lanes[by_start[started]].start == position:
            lane = own.lanes[by_start[started]]
            lane.value = lane.peak = _NO_VALUE
            live[live_count] = by_start[started]
            live_count += 1
            started += 1
        for k in range(live_count):
            number = live[unsigned(k)]
            if position < own.lanes[unsigned(number)].end:
                _enter(setting, own, live[:live_count], leader, number, position)

        kept = 0
        for k in range(live_count):
            number = live[unsigned(k)]
            lane = own.lanes[unsigned(number)]
            if position < lane.end:
                _take_base(own, number, position)
            elif lane.peak <= best - jump or position - lane.end > LONGEST_GAP:
                continue
            if lane.peak > best:
                best = lane.peak
                leader = number
            live[unsigned(kept)] = number
            kept += 1
        live_count = kept
    return leader


@inline
def _trace_claims(setting: Setting, own: Lanes, number: int, claims: Array) -> int:
    """Write the claims of the way that ends in a lane, last first; returns how many there are.

    Two in a row on one candidate are one claim: it has only stepped over a poor stretch.
    """
    coordinates = setting.coordinates
    query = query_of(coordinates, own.candidates[0].row)
    origin = coordinates.rows[query]
    count = end = 0
    position = row_length(coordinates, query)
    while number != _NOBODY:
        lane = own.lanes[number]
        position = min(position, lane.end) - 1
        while not own.bases[_base_at(lane, position)].is_peak:
            position -= 1
        if count == 0 or claims[count - 1].candidate != number:
            end = position + 1
            count += 1
        while own.bases[_base_at(lane, position)].source == _STAYS:
            position -= 1
        span = origin + position, origin + end
        if own.candidates[number].row != query:
            span = on_other_strand(coordinates, origin + position, origin + end)
        claim = claims[count - 1]
        claim.candidate = number
        claim.query_start, claim.query_end = span
        number = own.bases[_base_at(lane, position)].source + 0
    return count


@inline
def _may_be_beaten(setting: Setting, candidates: Array, best: Candidate) -> bool:
    """Not if it is nearly perfect, or if all others are chance matches that lie far from it."""
    if best.merit + LEAST_MOVE >= MATCH * row_length(setting.coordinates, best.row):
        return False
    in_reach = 0
    for other in candidates:
        after = nearest_way(setting, best.record, other.reference_start - best.reference_start)
        is_near = -LONGEST_GAP <= after <= best.reference_end - best.reference_start + LONGEST_GAP
        in_reach += is_believed(setting, other) or (other.record == best.record and is_near)
    return in_reach > 1


def _claims_of_query(job: Splitting, query: int, scratch: _Scratch, claims: Array) -> int:
    """Write one query's claims, with its own numbers for candidates; returns how many."""
    setting = job.setting
    first, end = job.firsts[query], job.firsts[query + 1]
    candidates = job.candidates[first:end]
    best = 0
    while best < len(candidates) and not is_believed(setting, candidates[best]):
        best += 1
    if best == len(candidates):
        return 0
    if _may_be_beaten(setting, candidates, candidates[best]):
        own = Lanes(candidates, scratch.lanes, scratch.bases, scratch.clipped)
        lay_lanes(setting, own, job.runs)
        last = _find_best_way(setting, own, job.by_start[first:end], scratch.live)
        if last != _NOBODY:
            return _trace_claims(setting, own, last, claims)
    claims[0].candidate = best
    claims[0].query_start = candidates[best].query_start
    claims[0].query_end = candidates[best].query_end
    return 1


def split_queries(job: Splitting, sizes: Sizes, memory: Array) -> int:
    """Fill in `claims`, query by query, and count them."""
    scratch = _take_scratch(memory, sizes)
    count = 0
    for query in range(len(job.firsts) - 1):
        own = job.candidates[job.firsts[query] : job.firsts[query + 1]]
        claims = job.claims[count:]
        claims = claims[: _claims_of_query(job, query, scratch, claims)]
        for claim in claims:
            if not assess(
                job.setting, own, job.runs, claim, job.repetitive[query], scratch.clipped
            ):
                continue
            winner = own[claim.candidate]
            is_a_piece = len(claims) > 1 and claim.mapq > 0 and winner.pair_mapq == NO_MAPQ
            if is_a_piece and is_all_repeat(
                job.setting, winner, claim, job.runs, scratch.clipped, job.seen_kmers
            ):
                claim.mapq = 0
            claim.candidate += job.firsts[query]
            job.claims[count] = claim
            count += 1
    return count
