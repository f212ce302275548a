"""From joined claims to a query's *parts*: bridged, with gaps shifted left, and cut at origins."""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.core.cigar import ShiftTables, shift_left
from neoalign.core.runs import (
    cut_runs,
    is_gap,
    query_bases,
    reference_bases,
    run_operation,
)
from neoalign.mapping.candidates.paths import (
    NO_MAPQ,
    Span,
    add_bridge,
    add_runs,
    clip,
    measure,
    most_runs,
)
from neoalign.mapping.circles import whole_turns
from neoalign.mapping.parts.claims import Claim
from neoalign.mapping.seeds.coordinates import query_of
from neoalign.mapping.setting import Setting
from neoalign.seeds.extension import Reach
from neoalign.simd.scratch import take
from neoalign.support.arrays import Array
from neoalign.support.structs import Struct


class Part(Struct):
    """An alignment that is reported. Positions count from the starts of its record and its query.

    One that crosses a circle's origin is a part for each turn, all with the merit of the whole.
    """

    query: int
    record: int
    reference_start: int
    reference_end: int
    query_start: int
    query_end: int
    """These two are on the strand that is aligned."""
    first_run: int
    run_count: int
    score: int
    merit: int
    edits: int
    mapq: int
    is_reverse: bool
    fits_mate: bool
    """Whether it was chosen for lying as the library's pairs do."""
    is_secondary: bool


class Building(NamedTuple):
    setting: Setting
    is_turned: Array
    candidates: Array
    candidate_runs: Array
    claims: Array
    """As `trace_joins` leaves them."""
    parts: Array
    """It needs a row for each turn of a circle that each claim touches, and one more."""
    runs: Array
    """For those of the parts: `most_runs` for each query, and for each part."""


class _Scratch(NamedTuple):
    joined: Array
    clipped: Array
    shifted: Array


@inline
def _shifted_size(longest_query: int) -> int:
    return most_runs(longest_query) + longest_query


def building_bytes(longest_query: int) -> int:
    runs = 2 * most_runs(longest_query) + _shifted_size(longest_query)
    return runs * np.dtype(np.int64).itemsize


def _add_claim(job: Building, claim: Claim, shift: int, part: Span, scratch: _Scratch) -> Span:
    """Lengthen the part in `scratch.joined` by a claim, and by a bridge to it."""
    candidate = job.candidates[claim.candidate]
    wanted = max(claim.query_start, part.query_end), claim.query_end
    span = clip(candidate, job.candidate_runs, wanted, part.reference_end - shift, scratch.clipped)
    if span.run_count == 0:
        return part
    gap = Reach(
        span.reference_start + shift - part.reference_end, span.query_start - part.query_end
    )
    i = part.reference_end - whole_turns(job.setting, candidate.record, part.reference_end)
    j = part.query_end
    if i + gap.subject > job.setting.coordinates.records[candidate.record + 1]:
        return part  # the claim was cut short by over a turn of a tiny circle
    count = add_bridge(job.setting.sides, i, j, gap, scratch.joined, part.run_count)
    count = add_runs(scratch.clipped[: span.run_count], scratch.joined, count)
    reference_end = span.reference_end + shift
    return Span(part.reference_start, reference_end, part.query_start, span.query_end, count)


class _Whole(NamedTuple):
    """What the parts that one alignment is cut into have in common."""

    row: int
    record: int
    merit: int
    mapq: int
    fits_mate: bool


def _add_part(job: Building, whole: _Whole, i: int, j: int, path: Array, number: int) -> None:
    """Make `parts[number]` of a path that starts at positions i and j, and keeps to one turn."""
    setting = job.setting
    part = job.parts[number]
    part.first_run = 0
    if number > 0:
        part.first_run = job.parts[number - 1].first_run + job.parts[number - 1].run_count
    part.run_count = add_runs(path, job.runs[part.first_run :], 0)
    part.query = query_of(setting.coordinates, whole.row)
    part.record = whole.record
    part.is_reverse = (whole.row != part.query) != job.is_turned[part.query]
    origin = setting.coordinates.records[whole.record] + whole_turns(setting, whole.record, i)
    part.reference_start = i - origin
    part.reference_end = part.reference_start + reference_bases(path)
    part.query_start = j - setting.coordinates.rows[whole.row]
    part.query_end = part.query_start + query_bases(path)
    measures = measure(setting, whole.row, i, j, path)
    part.score = measures.score
    part.edits = measures.edits
    part.merit = whole.merit
    part.mapq = whole.mapq
    part.fits_mate = whole.fits_mate


@inline
def _pairs_any(path: Array) -> bool:
    pairs = 0
    for run in path:
        pairs += not is_gap(run_operation(run))
    return pairs > 0


@inline
def _shift_gaps(setting: Setting, i: int, j: int, path: Array, shifted: Array) -> int:
    sides = setting.sides
    tables = ShiftTables(sides.pairs, sides.same, sides.deletions, sides.insertions, True)
    return shift_left(path, sides.subjects[i:], sides.queries[j:], tables, shifted)


def _add_parts(job: Building, whole: _Whole, span: Span, scratch: _Scratch, count: int) -> int:
    """Shift the joined path's gaps left, and make a part of each turn; returns the new count.

    It goes by as much as the text holds, which is up to two turns. A gap at an origin stays, but
    one that slides right up to the path's start is dropped.
    """
    setting = job.setting
    record_start = setting.coordinates.records[whole.record]
    record_end = setting.coordinates.records[whole.record + 1]
    origin = record_start + setting.periods[whole.record]
    i, j = span.reference_start, span.query_start
    left = span.run_count
    while left:
        taken, total = cut_runs(scratch.joined[:left], record_end - i, scratch.clipped)
        left = add_runs(scratch.clipped[taken:total], scratch.joined, 0)
        end = _shift_gaps(setting, i, j, scratch.clipped[:taken], scratch.shifted)
        first = 0
        if j == span.query_start and is_gap(run_operation(scratch.shifted[0])):
            while first < end and is_gap(run_operation(scratch.shifted[first])):
                first += 1
            i += reference_bases(scratch.shifted[:first])
            j += query_bases(scratch.shifted[:first])

        before, total = cut_runs(scratch.shifted[first:end], origin - i, scratch.clipped)
        for path in (scratch.clipped[:before], scratch.clipped[before:total]):
            if _pairs_any(path):
                _add_part(job, whole, i, j, path, count)
                count += 1
            i += reference_bases(path)
            j += query_bases(path)
        i = record_start
    return count


def build_parts(job: Building, longest_query: int, memory: Array) -> int:
    """Fill in `parts` and `runs`; returns how many parts there are."""
    joined, memory = take(memory, np.int64, most_runs(longest_query))
    clipped, memory = take(memory, np.int64, most_runs(longest_query))
    shifted, _ = take(memory, np.int64, _shifted_size(longest_query))
    scratch = _Scratch(joined, clipped, shifted)
    first = count = 0
    while first < len(job.claims):
        claim = job.claims[first]
        candidate = job.candidates[claim.candidate]
        turns = whole_turns(job.setting, candidate.record, claim.reference_start)
        i, j = claim.reference_start - turns, claim.query_start
        span = Span(i, i, j, j, 0)
        end = first + 1
        while end < len(job.claims) and job.claims[end].continues:
            end += 1
        merit = mapq = 0
        fits_mate = False
        for claim in job.claims[first:end]:
            span = _add_claim(job, claim, claim.shift - turns, span, scratch)
            merit += claim.merit
            mapq = max(mapq, claim.mapq)
            fits_mate |= job.candidates[claim.candidate].pair_mapq != NO_MAPQ
        first = end
        whole = _Whole(candidate.row, candidate.record, merit, mapq, fits_mate)
        count = _add_parts(job, whole, span, scratch, count)
    return count
