"""Alignments while the mapper works on them: CIGAR runs (`core.runs`) that start at two positions.

Stages compare alignments by their *merit* (`costs.py`), in which no stretch costs more than a move
past it. So a long gap, a run of N or a burst of noise is one event.
"""

import math
from typing import NamedTuple

from neoalign.compiler.marks import inline
from neoalign.core.runs import (
    DELETED,
    DIFFERENT,
    INSERTED,
    SAME,
    add_run,
    is_gap,
    run_length,
    run_operation,
)
from neoalign.mapping.circles import nearest_way
from neoalign.mapping.costs import LEAST_MOVE, is_significant, move_cost
from neoalign.mapping.seeds.matches import identical_words
from neoalign.mapping.setting import (
    BASE_NUMBERS,
    BASE_SETS,
    GAP_BASE,
    GAP_OPENING,
    MATCH,
    MISMATCH,
    Setting,
    row_is_plain,
)
from neoalign.seeds.extension import Reach, Sides
from neoalign.simd.lines import unsigned
from neoalign.support.arrays import Array
from neoalign.support.structs import Struct

FEW_BASES = 20
"""So few bases at a query's end, or between two alignments, may be paired without a table."""
_MOST_CHANCE_PAIRS = 3
"""So few bases beside a long gap are paired, though they differ at both ends."""
NO_MAPQ = -1
_SPACE, _ZERO, _NINE = b" 09"


class Candidate(Struct):
    """An alignment of a row with a record, which may or may not be reported."""

    row: int
    record: int
    reference_start: int
    reference_end: int
    query_start: int
    query_end: int
    """These four are positions in `Sides`."""
    first_run: int
    run_count: int
    merit: int
    differences: int
    pair_mapq: int
    """If it has been chosen for fitting the read's mate, how sure that is; else `NO_MAPQ`."""
    places: float
    """How many places it stands for: itself, and those like it that were not aligned."""


class Span(NamedTuple):
    """What a path covers, as positions in `Sides`, and how many runs it has."""

    reference_start: int
    reference_end: int
    query_start: int
    query_end: int
    run_count: int


class Measures(NamedTuple):
    score: int
    merit: int
    edits: int
    """SAM's NM."""
    differences: int
    """Mismatches of known bases, and gaps of any length."""


@inline
def is_believed(setting: Setting, candidate: Candidate) -> bool:
    """Whether it is better than chance, or lies where the read's mate says."""
    if candidate.pair_mapq != NO_MAPQ:
        return True
    bases = candidate.query_end - candidate.query_start
    return is_significant(setting, candidate.row, bases, candidate.merit)


@inline
def share_a_diagonal(
    setting: Setting, record: int, first: Span | Candidate, second: Span | Candidate
) -> bool:
    """Whether two paths of one row start or end on one diagonal: one place, found twice."""
    first_diagonal = first.reference_start - first.query_start
    second_diagonal = second.reference_start - second.query_start
    at_start = first_diagonal - second_diagonal
    at_end = first.reference_end - first.query_end - second.reference_end + second.query_end
    return nearest_way(setting, record, at_start) == 0 or nearest_way(setting, record, at_end) == 0


@inline
def is_one_place(setting: Setting, first: Candidate, second: Candidate) -> bool:
    if first.row != second.row or first.record != second.record:
        return False
    return share_a_diagonal(setting, first.record, first, second)


@inline
def most_runs(query_length: int) -> int:
    """A run takes a base of the query, or is a deletion after one. One more is written to."""
    return 2 * query_length + 2


def add_pairs(sides: Sides, i: int, j: int, length: int, runs: Array, count: int) -> int:
    """Append the runs of a stretch of one diagonal; returns their new number."""
    k = 0
    while k < length:
        start = k
        k += identical_words(sides, i + k, j + k, length - k)
        while (
            k < length
            and sides.same[sides.subjects[unsigned(i + k)], sides.queries[unsigned(j + k)]]
        ):
            k += 1
        count = add_run(runs, count, SAME, k - start)
        if k < length:
            count = add_run(runs, count, DIFFERENT, 1)
            k += 1
    return count


@inline
def add_runs(more: Array, runs: Array, count: int) -> int:
    for run in more:
        count = add_run(runs, count, run_operation(run), run_length(run))
    return count


@inline
def add_cigar(text: Array, at: int, runs: Array, count: int) -> tuple[int, int]:
    """Append the CIGAR that starts at a place of a text, and ends with a space.

    Returns the place after that, and the new number of runs.
    """
    length = 0
    while text[at] != _SPACE:
        symbol = text[at] + 0
        if _ZERO <= symbol <= _NINE:
            length = 10 * length + symbol - _ZERO
        else:
            count = add_run(runs, count, symbol, length)
            length = 0
        at += 1
    return at + 1, count


@inline
def is_unknown(letters: Array) -> bool:
    """Whether most of a stretch is N, and too much of it for a few bases that were not called."""
    unknown = 0
    for letter in letters:
        unknown += BASE_NUMBERS[letter] < 0
    return unknown > _MOST_CHANCE_PAIRS and 2 * unknown > len(letters)


@inline
def _is_same(sides: Sides, i: int, j: int) -> bool:
    return sides.same[sides.subjects[unsigned(i)], sides.queries[unsigned(j)]]


@inline
def _pairs_before_the_gap(sides: Sides, i: int, j: int, stretch: Reach) -> int:
    """Where one gap in a stretch leaves the most matches: the first such place."""
    paired = min(stretch.subject, stretch.query)
    late_i = i + stretch.subject - paired
    late_j = j + stretch.query - paired
    gain = best_gain = before = 0
    for k in range(paired):
        gain += _is_same(sides, i + k, j + k) - _is_same(sides, late_i + k, late_j + k)
        if gain > best_gain:
            best_gain = gain
            before = k + 1
    return before


@inline
def _is_replaced(sides: Sides, i: int, j: int, stretch: Reach) -> bool:
    """Not if the bases are few, or unknown."""
    if min(stretch.subject, stretch.query) <= _MOST_CHANCE_PAIRS:
        return False
    if max(stretch.subject, stretch.query) < FEW_BASES:
        return False
    if is_unknown(sides.queries[j : j + stretch.query]):
        return False
    return not is_unknown(sides.subjects[i : i + stretch.subject])


def add_bridge(sides: Sides, i: int, j: int, stretch: Reach, runs: Array, count: int) -> int:
    """Append a path across a stretch in which little aligns; returns the new number of runs.

    That is pairs and one gap. If one sequence's bases have replaced the other's, it is an insertion
    and a deletion.
    """
    end_i = i + stretch.subject
    end_j = j + stretch.query
    paired = min(stretch.subject, stretch.query)
    before = after = 0
    while before < paired and _is_same(sides, i + before, j + before):
        before += 1
    while before + after < paired and _is_same(sides, end_i - 1 - after, end_j - 1 - after):
        after += 1
    rest = Reach(stretch.subject - before - after, stretch.query - before - after)
    if not _is_replaced(sides, i + before, j + before, rest):
        before += _pairs_before_the_gap(sides, i + before, j + before, rest)
        after = paired - before
    count = add_pairs(sides, i, j, before, runs, count)
    count = add_run(runs, count, INSERTED, stretch.query - before - after)
    count = add_run(runs, count, DELETED, stretch.subject - before - after)
    return add_pairs(sides, end_i - after, end_j - after, after, runs, count)


@inline
def run_score(run: int) -> int:
    """If its bases are plain."""
    if is_gap(run_operation(run)):
        return GAP_OPENING + GAP_BASE * run_length(run)
    return run_length(run) * (MATCH if run_operation(run) == SAME else MISMATCH)


@inline
def pair_merit(sides: Sides, i: int, j: int) -> int:
    reference_base = BASE_NUMBERS[sides.subjects[unsigned(i)]]
    query_base = BASE_NUMBERS[sides.queries[unsigned(j)]]
    if reference_base < 0 or query_base < 0:
        return 0
    return MATCH if reference_base == query_base else MISMATCH


@inline
def _is_edit(sides: Sides, i: int, j: int) -> bool:
    bases = BASE_SETS[sides.subjects[unsigned(i)]]
    return bases == 0 or bases != BASE_SETS[sides.queries[unsigned(j)]]


def measure(setting: Setting, row: int, i: int, j: int, runs: Array) -> Measures:
    """Of the path that starts at positions i and j."""
    sides = setting.sides
    is_plain = row_is_plain(setting, row)
    score = merit = peak = edits = differences = 0
    peak_i, peak_j = i, j
    for run in runs:
        length = run_length(run)
        operation = run_operation(run)
        if is_gap(operation):
            score += GAP_OPENING + GAP_BASE * length
            merit += GAP_OPENING + GAP_BASE * length
            edits += length
            differences += 1
        elif operation == SAME and is_plain:
            score += MATCH * length
            merit += MATCH * length
        else:
            for k in range(length):
                score += sides.pairs[
                    sides.subjects[unsigned(i + k)], sides.queries[unsigned(j + k)]
                ]
                gain = pair_merit(sides, i + k, j + k)
                merit += gain
                differences += gain < 0
                edits += _is_edit(sides, i + k, j + k)
        if operation != INSERTED:
            i += length
        if operation != DELETED:
            j += length
        if merit >= peak:
            peak = merit
            peak_i, peak_j = i, j
        elif peak - merit > LEAST_MOVE:
            merit = max(merit, peak - math.ceil(move_cost(i - peak_i, j - peak_j)))
    return Measures(score, merit, edits, differences)


def clip(
    candidate: Candidate, runs: Array, query_span: tuple[int, int], floor: int, clipped: Array
) -> Span:
    """Copy the part of a candidate that lies within a span of its row, and from position `floor` of
    the reference on. Where it is cut, it starts or ends with a match. It may have no runs.
    """
    start, end = query_span
    i, j = candidate.reference_start, candidate.query_start
    is_cut_at_start = start > j or floor > i
    is_cut_at_end = end < candidate.query_end
    span = Span(i, i, j, j, 0)
    count = 0
    for run in runs[candidate.first_run :][: candidate.run_count]:
        operation = run_operation(run)
        length = run_length(run)
        if j >= end:
            break
        skipped = 0
        taken = length if operation == DELETED else min(length, end - j)
        if count == 0 and is_cut_at_start:
            skipped = max(start - j, floor - i, 0) if operation == SAME else taken
        if skipped < taken:
            if count == 0:
                span = Span(i + skipped, i, j + skipped, j, 0)
            count = add_run(clipped, count, operation, taken - skipped)
            if operation == SAME or (operation == DIFFERENT and not is_cut_at_end):
                span = Span(span.reference_start, i + taken, span.query_start, j + taken, count)
        if operation != INSERTED:
            i += length
        if operation != DELETED:
            j += length
    return span


def within(
    setting: Setting, candidate: Candidate, runs: Array, start: int, end: int, clipped: Array
) -> tuple[Span, int]:
    """What a candidate covers within a span of its row, and its merit there."""
    if start <= candidate.query_start and candidate.query_end <= end:
        whole = Span(
            reference_start=candidate.reference_start,
            reference_end=candidate.reference_end,
            query_start=candidate.query_start,
            query_end=candidate.query_end,
            run_count=candidate.run_count,
        )
        return whole, candidate.merit
    span = clip(candidate, runs, (start, end), 0, clipped)
    path = clipped[: span.run_count]
    return span, measure(setting, candidate.row, span.reference_start, span.query_start, path).merit
