"""From a chain's blocks to one alignment: its two ends, its blocks and its pieces, end to end.

A chain is never broken here, however poor a piece is. Whether something else explains that stretch
of the query better is for `splitting` to say.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.mapping.candidates.blocks import CHAIN_END, NARROW_PIECE, WIDE_PIECE
from neoalign.mapping.candidates.extending import Extender, extend_into, extend_to_the_end
from neoalign.mapping.candidates.paths import (
    NO_MAPQ,
    Span,
    add_bridge,
    add_cigar,
    add_pairs,
    add_runs,
    measure,
    most_runs,
)
from neoalign.mapping.seeds.coordinates import on_forward_strand, query_of, row_length
from neoalign.mapping.setting import Setting
from neoalign.seeds.extension import (
    Reach,
    Start,
    backwards_from,
    forwards_from,
)
from neoalign.seeds.gapped import runs_needed
from neoalign.seeds.xdrop_table import WORKSPACE_BYTES, take_workspace
from neoalign.simd.scratch import take
from neoalign.support.arrays import Array
from neoalign.support.structs import Struct

_DEPTH_BASES = 32
"""So many bases of a query share a count of the alignments that cover them, up to 2."""
_SPARE_BASES = 2000
"""A query's share of work has so many bases more, so that a short read is never cut short."""


class Tally(Struct):
    """How far the work has come."""

    piece_bytes: int
    candidates: int
    runs: int
    aligned_bases: int
    """Of the current query."""


class Stitching(NamedTuple):
    setting: Setting
    pieces: Array
    """The CIGAR of each narrow piece in turn, and a space."""
    times_over: int
    """A query has had its share of work once it is aligned so many times."""
    candidates: Array
    runs: Array
    tally: Array


@inline
def _depth_count(query_length: int) -> int:
    return query_length // _DEPTH_BASES + 2


def stitching_bytes(longest_query: int) -> int:
    extended = runs_needed(longest_query) * np.dtype(np.int64).itemsize
    return WORKSPACE_BYTES + extended + _depth_count(longest_query)


@inline
def _add_narrow_piece(job: Stitching, runs: Array, count: int) -> int:
    """Append the runs of the next CIGAR in `pieces`; returns their new number."""
    tally = job.tally[0]
    tally.piece_bytes, count = add_cigar(job.pieces, tally.piece_bytes, runs, count)
    return count


@inline
def _add_wide_piece(extender: Extender, start: Start, piece: Reach, runs: Array, count: int) -> int:
    """Extend into a piece from both its ends, and bridge what is left between them."""
    ahead = extend_into(extender, start, piece)
    count = add_runs(extender.runs[: ahead.run_count], runs, count)

    rest = Reach(piece.subject - ahead.subject_length, piece.query - ahead.query_length)
    end = backwards_from(start.subject + piece.subject, start.query + piece.query)
    back = extend_into(extender, end, rest)

    left = Reach(rest.subject - back.subject_length, rest.query - back.query_length)
    i = start.subject + ahead.subject_length
    j = start.query + ahead.query_length
    count = add_bridge(extender.sides, i, j, left, runs, count)
    return add_runs(extender.runs[: back.run_count][::-1], runs, count)


@inline
def _align_chain(job: Stitching, chain: Array, extender: Extender, runs: Array) -> Span:
    """Write the path through these blocks to `runs`."""
    sides = job.setting.sides
    records, rows = job.setting.coordinates
    record, row = chain[0].record, chain[0].row

    i, j = chain[0].reference_start, chain[0].query_start
    reach = Reach(i - records[record], j - rows[row])
    head = extend_to_the_end(extender, backwards_from(i, j), reach)
    reference_start = i - head.subject_length
    query_start = j - head.query_length
    count = add_runs(extender.runs[: head.run_count][::-1], runs, 0)

    for k in range(len(chain)):
        block = chain[k]
        i, j = block.reference_start, block.query_start
        count = add_pairs(sides, i, j, block.length, runs, count)
        i += block.length
        j += block.length
        if block.followed_by == NARROW_PIECE:
            count = _add_narrow_piece(job, runs, count)
        elif block.followed_by == WIDE_PIECE:
            piece = Reach(chain[k + 1].reference_start - i, chain[k + 1].query_start - j)
            count = _add_wide_piece(extender, forwards_from(i, j), piece, runs, count)

    reach = Reach(records[record + 1] - i, rows[row + 1] - j)
    tail = extend_to_the_end(extender, forwards_from(i, j), reach)
    count = add_runs(extender.runs[: tail.run_count], runs, count)
    return Span(reference_start, i + tail.subject_length, query_start, j + tail.query_length, count)


@inline
def _add_candidate(job: Stitching, chain: Array, span: Span) -> None:
    """Keep the path that has just been written to the end of `job.runs`."""
    tally = job.tally[0]
    row = chain[0].row
    runs = job.runs[tally.runs : tally.runs + span.run_count]
    measures = measure(job.setting, row, span.reference_start, span.query_start, runs)
    candidate = job.candidates[tally.candidates]
    candidate.row = row
    candidate.record = chain[0].record
    candidate.reference_start = span.reference_start
    candidate.reference_end = span.reference_end
    candidate.query_start = span.query_start
    candidate.query_end = span.query_end
    candidate.first_run = tally.runs
    candidate.run_count = span.run_count
    candidate.merit = measures.merit
    candidate.differences = measures.differences
    candidate.pair_mapq = NO_MAPQ
    candidate.places = chain[0].places
    for block in chain:
        candidate.places = min(candidate.places, block.places)
    tally.candidates += 1
    tally.runs += span.run_count
    tally.aligned_bases += span.query_end - span.query_start


@inline
def _within_query(setting: Setting, row: int, start: int, end: int) -> tuple[int, int]:
    """A span of a row, counted from the start of its query's forward strand."""
    origin = setting.coordinates.rows[query_of(setting.coordinates, row)]
    start, end = on_forward_strand(setting.coordinates, start, end)
    return start - origin, end - origin


@inline
def _count_depth(setting: Setting, row: int, span: Span, depths: Array) -> None:
    start, end = _within_query(setting, row, span.query_start, span.query_end)
    # It counts for each stretch whose middle it covers, and for the query's short last one.
    middle = _DEPTH_BASES // 2
    if end == row_length(setting.coordinates, row):
        end += _DEPTH_BASES
    for stretch in range((start + middle) // _DEPTH_BASES, (end + middle) // _DEPTH_BASES):
        depths[stretch] = min(depths[stretch] + 1, 2)


@inline
def _adds_nothing(job: Stitching, chain: Array, depths: Array) -> bool:
    """Whether a query has had its share of work, and this chain's bases are covered twice.

    In a tandem repeat, each of thousands of short chains would grow to the repeat's whole length.
    """
    row = chain[0].row
    share = job.times_over * row_length(job.setting.coordinates, row) + _SPARE_BASES
    if job.tally[0].aligned_bases < share:
        return False
    for block in chain:
        block_end = block.query_start + block.length
        start, end = _within_query(job.setting, row, block.query_start, block_end)
        for stretch in range(start // _DEPTH_BASES, (end - 1) // _DEPTH_BASES + 1):
            if depths[stretch] < 2:
                return False
    return True


def stitch_chains(job: Stitching, blocks: Array, longest_query: int, memory: Array) -> bool:
    """Append a candidate for each chain of the blocks. Returns False if `job.runs` is too short."""
    workspace, memory = take_workspace(memory)
    extended, memory = take(memory, np.int64, runs_needed(longest_query))
    depths, _ = take(memory, np.uint8, _depth_count(longest_query))
    extender = Extender(job.setting.sides, workspace, extended)
    coordinates = job.setting.coordinates
    tally = job.tally[0]
    first = 0
    query = -1
    for last in range(len(blocks)):
        if blocks[last].followed_by != CHAIN_END:
            continue
        chain = blocks[first : last + 1]
        first = last + 1
        row = chain[0].row
        if query_of(coordinates, row) != query:
            query = query_of(coordinates, row)
            tally.aligned_bases = 0
            for stretch in range(_depth_count(row_length(coordinates, row))):
                depths[stretch] = 0

        free_runs = job.runs[tally.runs :]
        if len(free_runs) < most_runs(row_length(coordinates, row)):
            return False
        if _adds_nothing(job, chain, depths):
            for block in chain:
                if block.followed_by == NARROW_PIECE:
                    _add_narrow_piece(job, free_runs, 0)
            continue
        span = _align_chain(job, chain, extender, free_runs)
        _add_candidate(job, chain, span)
        _count_depth(job.setting, row, span, depths)
    return True
