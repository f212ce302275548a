"""A *lane* is a candidate laid along its query's forward strand, with a merit for each base."""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.core.runs import DELETED, INSERTED, SAME, run_length, run_operation
from neoalign.mapping.candidates.paths import (
    FEW_BASES,
    NO_MAPQ,
    Candidate,
    clip,
    is_believed,
    pair_merit,
)
from neoalign.mapping.circles import at_least
from neoalign.mapping.costs import LEAST_MOVE, gap_cost, jump_cost
from neoalign.mapping.seeds.coordinates import (
    on_forward_strand,
    on_other_strand,
    query_of,
    row_length,
)
from neoalign.mapping.setting import GAP_BASE, GAP_OPENING, MATCH, Setting, row_is_plain
from neoalign.simd.lines import unsigned
from neoalign.support.arrays import Array
from neoalign.support.structs import Struct

_END_BONUS = 8
"""For a query's first base and its last, so that a mismatch there is shown, and not clipped."""
POINT = 1 << 31
"""Values are merits in these units. Below them is the tie-break, to which a base adds up to 2."""
_COPY_HANDICAP = POINT // 2
"""Copies of a gene convert each other, so a query's own copy is often not its best match. Another
must do better by so much a base: that is a mismatch in every ten."""


class Lane(Struct):
    """Positions on the query count along its forward strand. Values are those of `splitting`."""

    start: int
    end: int
    first_base: int
    """Its place in the table of `Base`s."""
    toll: float
    """What a jump onto it costs."""
    handicap: int
    tie_break: int
    """These two count for each base."""
    value: int
    peak: int
    """The best value that it has had."""
    peak_position: int
    peak_reference: int
    """Where that was, on the query and on the reference."""


class Base(Struct):
    """What a lane has for a base of the query."""

    reference: np.int32
    """The position that it lies at, counted from the candidate's start."""
    source: np.int32
    """The traceback: if the way enters the lane here, where it comes from."""
    merit: np.int8
    deletion: np.int8
    """The score of a deletion just before it, for a way that does not enter here."""
    is_peak: bool


class Lanes(NamedTuple):
    """Of one query."""

    candidates: Array
    """The best first."""
    lanes: Array
    bases: Array
    clipped: Array
    """Scratch for one candidate's runs."""


@inline
def _lies_in_place(
    setting: Setting, inner: Candidate, outer: Candidate, runs: Array, clipped: Array
) -> bool:
    """Whether one candidate has bases of the reference that another puts about there too.

    It is then an inversion, or another path through a tandem repeat.
    """
    if inner.record != outer.record:
        return False
    offset = inner.reference_start - outer.reference_start
    offset = at_least(setting, outer.record, offset, -FEW_BASES)
    if not -FEW_BASES <= offset < outer.reference_end - outer.reference_start:
        return False
    reference_start = outer.reference_start + offset
    reference_end = reference_start + inner.reference_end - inner.reference_start
    first, end = inner.query_start, inner.query_end
    if inner.row != outer.row:
        first, end = on_other_strand(setting.coordinates, first, end)
        margin = end - first  # `outer` may have a gap for it
        first -= margin
        end += margin
    place = clip(outer, runs, (first, end), 0, clipped)
    return place.reference_start < reference_end and reference_start < place.reference_end


@inline
def _is_a_copy(setting: Setting, own: Lanes, runs: Array, number: int) -> bool:
    """Whether a better candidate has this one's bases elsewhere, and goes on beyond them."""
    lane = own.lanes[number]
    for other in range(number):
        better = own.lanes[other]
        holds_it = better.start <= lane.start + FEW_BASES and lane.end <= better.end + FEW_BASES
        if holds_it and better.end - better.start > lane.end - lane.start + FEW_BASES:
            inner, outer = own.candidates[number], own.candidates[other]
            return not _lies_in_place(setting, inner, outer, runs, own.clipped)
    return False


@inline
def _write_bases(setting: Setting, candidate: Candidate, runs: Array, bases: Array) -> None:
    is_plain = row_is_plain(setting, candidate.row)
    is_forward = candidate.row == query_of(setting.coordinates, candidate.row)
    i, j = candidate.reference_start, candidate.query_start
    for base in bases:
        base.deletion = 0
    for run in runs[candidate.first_run :][: candidate.run_count]:
        length = run_length(run)
        operation = run_operation(run)
        passed = j - candidate.query_start if is_forward else candidate.query_end - j
        if operation == DELETED:
            if passed < len(bases):
                bases[passed].deletion = -gap_cost(length)
            i += length
            continue
        for k in range(length):
            base = bases[unsigned(passed + k if is_forward else passed - 1 - k)]
            base.reference = i - candidate.reference_start
            if operation == INSERTED:
                base.merit = GAP_BASE if k else GAP_BASE + GAP_OPENING
            else:
                is_match = operation == SAME and is_plain
                base.merit = MATCH if is_match else pair_merit(setting.sides, i, j + k)
                i += 1
        j += length


def lay_lanes(setting: Setting, own: Lanes, runs: Array) -> None:
    """Fill in what the candidates say of their lanes and their bases."""
    coordinates = setting.coordinates
    best_row = own.candidates[0].row
    origin = coordinates.rows[query_of(coordinates, best_row)]
    used = 0
    for number in range(len(own.candidates)):
        candidate, lane = own.candidates[number], own.lanes[number]
        start, end = on_forward_strand(coordinates, candidate.query_start, candidate.query_end)
        lane.start = start - origin
        lane.end = end - origin
        fits_mate = candidate.pair_mapq != NO_MAPQ  # which has paid for the jump
        lane.toll = LEAST_MOVE if fits_mate else jump_cost(setting, candidate.row)
        is_a_copy = is_believed(setting, candidate) and _is_a_copy(setting, own, runs, number)
        lane.handicap = _COPY_HANDICAP if is_a_copy else 0
        # A repeat goes to the lane that is anchored beside it, and else all to one strand, so that
        # both ends of an inversion move alike.
        lane.tie_break = (candidate.places == 1) + (candidate.row == best_row) + 0
        lane.first_base = used
        bases = own.bases[used : used + end - start]
        used += len(bases)
        _write_bases(setting, candidate, runs, bases)
        if lane.start == 0:
            bases[0].merit += _END_BONUS
        if lane.end == row_length(coordinates, best_row):
            bases[len(bases) - 1].merit += _END_BONUS
