"""Shares a query's bases out among its candidates, so that no base goes to two.

This is split alignment (Frith and Kawaguchi 2015). Each candidate gives each base that it covers a
merit, and it costs a *toll* to start following one. The best way along the query is then

    value[c][j] = max(value[c][j - 1], closed[j - 1] - toll[c]) + merit[c][j]
    closed[j] = max(closed[j - 1], value[c][j] for each c)

Its stretches are the *claims*. A junction falls where the two alignments together score best, so
neither runs on past it, and an inversion takes its bases from the alignment that bridged them.
The time follows the candidates' total length.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.core.runs import DELETED, INSERTED, SAME, run_length, run_operation
from neoalign.mapping.claims import assess, drop_insertions
from neoalign.mapping.paths import NO_MAPQ, Candidate, clip, most_runs, pair_merit
from neoalign.mapping.seeds.coordinates import (
    on_forward_strand,
    on_other_strand,
    query_of,
    row_length,
)
from neoalign.mapping.setting import GAP_BASE, GAP_OPENING, MATCH, Setting, is_circle, row_is_plain
from neoalign.mapping.significance import is_significant, significant_merit
from neoalign.simd.lines import unsigned
from neoalign.simd.scratch import take
from neoalign.support.arrays import Array
from neoalign.support.structs import Struct

_TOLL = 25
"""For a candidate that is believed already: more than chance matches beside a junction score."""
_INVERSION_TOLL = 10
"""An inversion in place had no choice of where to lie."""
_LEAST_INVERSION = 44
"""Its merit: 22 bases, which chance puts in just that place about once in 10^13 tries."""
_END_BONUS = 8
"""For a query's first base and its last, so that a mismatch there is shown, and not clipped."""
_BARRED = -1
"""The toll of a candidate that is no better than chance."""

_TIE_BITS = 31
"""A value is a merit above this many bits of tie-break, to which a base adds at most 1."""
_NO_VALUE = -(1 << 62)
_NOBODY = -1
_LOWEST_MERIT = -100
"""Of one deletion, so that it fits a byte. Any toll is less."""


class Splitting(NamedTuple):
    setting: Setting
    candidates: Array
    """By query, and the best first."""
    firsts: Array
    """Where each query's candidates start, and the last one's end."""
    runs: Array
    repetitive: Array
    claims: Array


class _Lane(Struct):
    """A candidate as the recurrence sees it. Positions count along the query's forward strand."""

    toll: int
    tie_break: int
    start: int
    end: int
    first_merit: int
    next_to_start: int
    """Another lane that starts at the same base, or `_NOBODY`."""
    value: int
    entered_at: int


class _Base(Struct):
    """What a candidate gives a base of the query."""

    merit: np.int8
    deletion: np.int8
    """The score of a deletion just before it, for a way that does not start at this base."""


class _Closed(Struct):
    """The claim that ends after a base, if that gave a new best value."""

    lane: np.int32
    start: np.int32


class Sizes(NamedTuple):
    """The most that any one query of a batch has."""

    length: int
    candidates: int
    covered_bases: int
    """The lengths of its candidates, added up."""


class _Scratch(NamedTuple):
    lanes: Array
    active: Array
    merits: Array
    starting: Array
    """For each base, a lane that starts there, or `_NOBODY`."""
    closed: Array
    clipped: Array


def splitting_bytes(sizes: Sizes) -> int:
    word = np.dtype(np.int64).itemsize
    for_lanes = sizes.candidates * (_Lane.dtype.itemsize + word)
    for_bases = sizes.length * (np.dtype(np.int32).itemsize + _Closed.dtype.itemsize)
    for_merits = sizes.covered_bases * _Base.dtype.itemsize
    return for_lanes + for_bases + most_runs(sizes.length) * word + for_merits


def most_claims(bases: int, queries: int) -> int:
    """Each has repaid a toll, but for one at each end of a query, where there is a bonus."""
    return 2 * queries + bases * MATCH // _INVERSION_TOLL


@inline
def _take_scratch(memory: Array, sizes: Sizes) -> _Scratch:
    lanes, memory = take(memory, _Lane, sizes.candidates)
    active, memory = take(memory, np.int64, sizes.candidates)
    clipped, memory = take(memory, np.int64, most_runs(sizes.length))
    starting, memory = take(memory, np.int32, sizes.length)
    closed, memory = take(memory, _Closed, sizes.length)
    merits, _ = take(memory, _Base, sizes.covered_bases)
    return _Scratch(lanes, active, merits, starting, closed, clipped)


@inline
def _covering_lane(lanes: Array, number: int) -> int:
    """The best believed candidate that covers most of this one, or `_NOBODY`."""
    lane = lanes[number]
    for better in range(number):
        shared = min(lane.end, lanes[better].end) - max(lane.start, lanes[better].start)
        if lanes[better].toll != _BARRED and 2 * shared > lane.end - lane.start:
            return better
    return _NOBODY


@inline
def _is_inversion_in(
    setting: Setting, candidate: Candidate, outer: Candidate, runs: Array, clipped: Array
) -> bool:
    """Whether a candidate lies on the other strand, just where `outer` puts those bases."""
    if candidate.row == outer.row or candidate.record != outer.record:
        return False
    if candidate.merit < _LEAST_INVERSION:
        return False
    reference_start = candidate.reference_start
    if is_circle(setting, outer.record):
        offset = (reference_start - outer.reference_start) % setting.periods[outer.record]
        reference_start = outer.reference_start + offset
    if not outer.reference_start <= reference_start < outer.reference_end:
        return False
    start, end = on_other_strand(setting.coordinates, candidate.query_start, candidate.query_end)
    margin = end - start
    place = clip(outer, runs, (start - margin, end + margin), 0, clipped)
    reference_end = reference_start + candidate.reference_end - candidate.reference_start
    return place.reference_start < reference_end and reference_start < place.reference_end


@inline
def _toll_of(setting: Setting, own: Array, runs: Array, number: int, scratch: _Scratch) -> int:
    candidate = own[number]
    if candidate.pair_mapq != NO_MAPQ:
        return _TOLL
    cover = _covering_lane(scratch.lanes, number)
    if cover != _NOBODY and _is_inversion_in(setting, candidate, own[cover], runs, scratch.clipped):
        return _INVERSION_TOLL
    if not is_significant(setting, candidate):
        return _BARRED
    if cover == _NOBODY:
        return _TOLL
    # Another copy of a repeat: what it gains over the better one must be significant by itself.
    return max(significant_merit(setting, candidate.row), 2 * _TOLL)


def _set_lanes(setting: Setting, own: Array, runs: Array, scratch: _Scratch) -> int:
    """Give each of a query's candidates its lane. Returns how many of them are believed."""
    coordinates = setting.coordinates
    origin = coordinates.rows[query_of(coordinates, own[0].row)]
    believed = 0
    for number in range(len(own)):
        candidate, lane = own[number], scratch.lanes[number]
        start, end = on_forward_strand(coordinates, candidate.query_start, candidate.query_end)
        lane.start = start - origin
        lane.end = end - origin
        lane.toll = _toll_of(setting, own, runs, number, scratch)
        # One strand wins every tie, so that both ends of an inversion move alike in a repeat.
        lane.tie_break = 1 if candidate.row == own[0].row else 0
        believed += lane.toll != _BARRED
    return believed


@inline
def _write_merits(setting: Setting, candidate: Candidate, runs: Array, merits: Array) -> None:
    """What a candidate gives each of its bases, along the query's forward strand."""
    is_plain = row_is_plain(setting, candidate.row)
    is_forward = candidate.row == query_of(setting.coordinates, candidate.row)
    for base in merits:
        base.merit = MATCH
        base.deletion = 0
    i, j = candidate.reference_start, candidate.query_start
    for run in runs[candidate.first_run :][: candidate.run_count]:
        length = run_length(run)
        operation = run_operation(run)
        passed = j - candidate.query_start if is_forward else candidate.query_end - j
        if operation == DELETED:
            if passed < len(merits):
                merits[passed].deletion = max(GAP_OPENING + GAP_BASE * length, _LOWEST_MERIT)
            i += length
            continue
        if operation != SAME or not is_plain:
            for k in range(length):
                base = merits[unsigned(passed + k if is_forward else passed - 1 - k)]
                if operation == INSERTED:
                    base.merit = GAP_BASE if k else GAP_BASE + GAP_OPENING
                else:
                    base.merit = pair_merit(setting.sides, i + k, j + k)
        j += length
        if operation != INSERTED:
            i += length


def _lay_merits(setting: Setting, own: Array, runs: Array, scratch: _Scratch) -> None:
    """Fill in `merits` and `starting` for the believed lanes."""
    query = query_of(setting.coordinates, own[0].row)
    length = row_length(setting.coordinates, query)
    for position in range(length):
        scratch.starting[unsigned(position)] = _NOBODY
    used = 0
    for number in range(len(own) - 1, -1, -1):
        lane = scratch.lanes[number]
        if lane.toll == _BARRED:
            continue
        merits = scratch.merits[used : used + lane.end - lane.start]
        _write_merits(setting, own[number], runs, merits)
        if lane.start == 0:
            merits[0].merit += _END_BONUS
        if lane.end == length:
            merits[len(merits) - 1].merit += _END_BONUS
        lane.first_merit = used
        lane.value = _NO_VALUE
        lane.next_to_start = scratch.starting[lane.start]
        scratch.starting[lane.start] = number
        used += len(merits)


@inline
def _as_value(merit: int) -> int:
    return merit << _TIE_BITS


def _find_best_way(length: int, scratch: _Scratch) -> None:
    """Run the recurrence, and leave its traceback in `closed`."""
    lanes, active = scratch.lanes, scratch.active
    active_count = best = 0
    for position in range(length):
        number = scratch.starting[unsigned(position)] + 0
        while number != _NOBODY:
            active[active_count] = number
            active_count += 1
            number = lanes[number].next_to_start

        closed = scratch.closed[unsigned(position)]
        closed.lane = _NOBODY
        best_before = best
        still_active = 0
        for k in range(active_count):
            number = active[unsigned(k)]
            lane = lanes[unsigned(number)]
            base = scratch.merits[unsigned(lane.first_merit + position - lane.start)]
            lane.value += _as_value(base.deletion + 0)
            entering = best_before - _as_value(lane.toll)
            if entering > lane.value:
                lane.value = entering
                lane.entered_at = position
            lane.value += _as_value(base.merit + 0) + lane.tie_break
            if lane.value > best:
                best = lane.value
                closed.lane = number
                closed.start = lane.entered_at
            if position + 1 < lane.end:
                active[unsigned(still_active)] = number
                still_active += 1
        active_count = still_active


@inline
def _trace_claims(setting: Setting, own: Array, closed: Array, claims: Array) -> int:
    """Write the claims of the best way, last first; returns how many there are.

    Two in a row on one candidate are one claim: it has only stepped over a poor stretch.
    """
    coordinates = setting.coordinates
    query = query_of(coordinates, own[0].row)
    origin = coordinates.rows[query]
    count = claim_end = 0
    end = row_length(coordinates, query)
    while end > 0:
        number = closed[unsigned(end - 1)].lane + 0
        if number == _NOBODY:
            end -= 1
            continue
        if count == 0 or claims[count - 1].candidate != number:
            claim_end = end
            count += 1
        end = closed[unsigned(end - 1)].start + 0
        span = origin + end, origin + claim_end
        if own[number].row != query:
            span = on_other_strand(coordinates, origin + end, origin + claim_end)
        claim = claims[count - 1]
        claim.candidate = number
        claim.query_start, claim.query_end = span
    return count


def _claims_of_query(
    setting: Setting, own: Array, runs: Array, scratch: _Scratch, claims: Array
) -> int:
    """Write one query's claims, with the numbers of candidates in `own`; returns how many."""
    believed = _set_lanes(setting, own, runs, scratch)
    if believed == 0:
        return 0
    best = 0
    while scratch.lanes[best].toll == _BARRED:
        best += 1
    length = row_length(setting.coordinates, own[0].row)
    can_be_beaten = own[best].merit + _TOLL < MATCH * length
    if believed > 1 and can_be_beaten:
        _lay_merits(setting, own, runs, scratch)
        _find_best_way(length, scratch)
        count = _trace_claims(setting, own, scratch.closed, claims)
        if count:
            return count
    claims[0].candidate = best
    claims[0].query_start = own[best].query_start
    claims[0].query_end = own[best].query_end
    return 1


def split_queries(job: Splitting, sizes: Sizes, memory: Array) -> int:
    """Fill in `claims`, query by query, and count them."""
    scratch = _take_scratch(memory, sizes)
    count = 0
    for query in range(len(job.firsts) - 1):
        own = job.candidates[job.firsts[query] : job.firsts[query + 1]]
        if len(own) == 0:
            continue
        first = count
        claims = job.claims[first:]
        for claim in claims[: _claims_of_query(job.setting, own, job.runs, scratch, claims)]:
            if assess(job.setting, own, job.runs, claim, job.repetitive[query], scratch.clipped):
                claim.candidate += job.firsts[query]
                job.claims[count] = claim
                count += 1
        count = first + drop_insertions(job.setting, job.candidates, job.claims[first:count])
    return count
