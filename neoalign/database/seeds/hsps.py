"""From anchors to gapped local alignments, which BLAST calls HSPs (Altschul et al. 1997).

An anchor is extended both ways, and the two paths are joined. A weak anchor must first pass a trial
that is cheaper: a smaller X, and no traceback. The anchors beside a path are *spent*, for they
would only lead to it again.
"""

from typing import NamedTuple

from neoalign.compiler.marks import inline
from neoalign.core.runs import (
    DELETED,
    INSERTED,
    MOST_RUN_BYTES,
    add_run,
    is_gap,
    run_length,
    run_operation,
    write_runs_backwards,
)
from neoalign.database.seeds.anchors import Cell, Limits, reach_after, reach_before
from neoalign.seeds.extension import Sides, backwards_from, forwards_from
from neoalign.seeds.gapped import gapped, runs_needed
from neoalign.seeds.xdrop_table import NO_LIMIT, Stop, Workspace, take_workspace
from neoalign.simd.vector import leading_zeros
from neoalign.support.arrays import Array
from neoalign.support.structs import Struct

SPENT = 0
"""The score that marks an anchor as spent."""
_SPACE = ord(" ")
_INTEGER_BITS = 64


class Hsp(Struct):
    """A query, a record, and the numbers of a `Path` within those two."""

    query: int
    record: int
    score: int
    subject_start: int
    subject_end: int
    query_start: int
    query_end: int


class Output(NamedTuple):
    hsps: Array
    cigars: Array
    """The CIGAR of each in turn, and a space."""


class Written(NamedTuple):
    """How far `extend_anchors` came."""

    anchors_done: int
    hsp_count: int
    cigar_bytes: int


class RunPath(NamedTuple):
    """A path whose runs lie in an array, the last first. Its positions are those in `Sides`."""

    score: int
    subject_start: int
    subject_end: int
    query_start: int
    query_end: int
    run_count: int


def runs_for_both_ways(query_length: int) -> int:
    """The size of `runs` for `extend_anchors`.

    The two ways share the query. A path may have one run more for that, and one item parts them.
    """
    return runs_needed(query_length) + 2


@inline
def _cutoff(limits: Limits, cell: Cell) -> int:
    """The least score of a hit between this query and this record."""
    length = limits.subject_starts[cell.record + 1] - limits.subject_starts[cell.record]
    bit_length = _INTEGER_BITS - leading_zeros(length)
    last_class = limits.cutoffs.shape[1] - 1
    return limits.cutoffs[cell.query, min(bit_length, last_class)]


@inline
def _passes_trial(
    sides: Sides, limits: Limits, cell: Cell, cutoff: int, work: Workspace, runs: Array
) -> bool:
    """Whether the two extensions reach the cutoff together. Each stops as soon as they do."""
    no_path = runs[:0]
    start = backwards_from(cell.subject_position, cell.query_position)
    stop = Stop(limits.trial_drop, cutoff)
    behind = gapped(sides, start, reach_before(limits, cell), stop, work, no_path)
    missing = cutoff - behind.score
    if missing <= 0:
        return True
    start = forwards_from(cell.subject_position, cell.query_position)
    stop = Stop(limits.trial_drop, missing)
    ahead = gapped(sides, start, reach_after(limits, cell), stop, work, no_path)
    return ahead.score >= missing


@inline
def _reverse(runs: Array, count: int) -> None:
    for k in range(count // 2):
        mirror = count - 1 - k
        runs[k], runs[mirror] = runs[mirror], runs[k]


@inline
def _extend_both_ways(
    sides: Sides, limits: Limits, cell: Cell, work: Workspace, runs: Array
) -> RunPath:
    """`runs` gets the joined path, last run first."""
    stop = Stop(limits.final_drop, NO_LIMIT)
    start = forwards_from(cell.subject_position, cell.query_position)
    ahead = gapped(sides, start, reach_after(limits, cell), stop, work, runs)
    _reverse(runs, ahead.run_count)

    runs_behind = runs[ahead.run_count + 1 :]
    start = backwards_from(cell.subject_position, cell.query_position)
    behind = gapped(sides, start, reach_before(limits, cell), stop, work, runs_behind)

    score = ahead.score + behind.score
    count = ahead.run_count
    if count and behind.run_count:
        operation = run_operation(runs[count - 1])
        if is_gap(operation) and operation == run_operation(runs_behind[0]):
            score -= sides.opening  # One gap runs through the anchor, and both ways opened it.
    for k in range(behind.run_count):
        run = runs_behind[k]
        count = add_run(runs, count, run_operation(run), run_length(run))
    return RunPath(
        score=score,
        subject_start=cell.subject_position - behind.subject_length,
        subject_end=cell.subject_position + ahead.subject_length,
        query_start=cell.query_position - behind.query_length,
        query_end=cell.query_position + ahead.query_length,
        run_count=count,
    )


@inline
def _spend_anchors(anchors: Array, origin: int, path: RunPath, runs: Array, near: int) -> None:
    """Spend the anchors within `near` diagonals of the path that came from anchor `origin`."""
    query, record = anchors[origin].query, anchors[origin].record
    i, j = path.subject_start, path.query_start
    k = origin
    while k and anchors[k - 1].query == query and anchors[k - 1].subject_position >= i:
        k -= 1
    for number in range(path.run_count - 1, -1, -1):
        operation = run_operation(runs[number])
        diagonal = j - i
        if operation != INSERTED:
            i += run_length(runs[number])
        if operation != DELETED:
            j += run_length(runs[number])
        while k < len(anchors) and anchors[k].query == query and anchors[k].subject_position <= i:
            anchor = anchors[k]
            distance = abs(anchor.query_position - anchor.subject_position - diagonal)
            if anchor.record == record and distance <= near:
                anchor.score = SPENT
            k += 1


@inline
def _describe(hsp: Hsp, limits: Limits, cell: Cell, path: RunPath) -> None:
    record_start = limits.subject_starts[cell.record]
    query_start = limits.query_starts[cell.query]
    hsp.query = cell.query
    hsp.record = cell.record
    hsp.score = path.score
    hsp.subject_start = path.subject_start - record_start
    hsp.subject_end = path.subject_end - record_start
    hsp.query_start = path.query_start - query_start
    hsp.query_end = path.query_end - query_start


def record_path(
    limits: Limits,
    anchors: Array,
    origin: int,
    path: RunPath,
    runs: Array,
    output: Output,
    written: Written,
) -> Written:
    """Spend the anchors beside the path from anchor `origin`, and write it if it is a hit."""
    anchor = anchors[origin]
    cell = Cell(anchor.query, anchor.record, anchor.subject_position, anchor.query_position)
    _spend_anchors(anchors, origin, path, runs, limits.near_diagonals)
    if path.score < _cutoff(limits, cell):
        return written
    _describe(output.hsps[written.hsp_count], limits, cell, path)
    cigar = output.cigars[written.cigar_bytes :]
    size = write_runs_backwards(runs, path.run_count, cigar)
    cigar[size] = _SPACE
    return Written(written.anchors_done, written.hsp_count + 1, written.cigar_bytes + size + 1)


def extend_anchors(
    sides: Sides,
    limits: Limits,
    anchors: Array,
    order: Array,
    output: Output,
    runs: Array,
    scratch: Array,
) -> Written:
    """Extend the anchors that `order` names, in turn, until they are done or the output is full.

    `anchors` must be sorted by query, and then by position in the subjects.
    """
    work, _ = take_workspace(scratch)
    written = Written(0, 0, 0)
    for done in range(len(order)):
        anchor = anchors[order[done]]
        if anchor.score == SPENT:
            continue
        cell = Cell(anchor.query, anchor.record, anchor.subject_position, anchor.query_position)
        cutoff = _cutoff(limits, cell)
        if anchor.score < cutoff and not _passes_trial(sides, limits, cell, cutoff, work, runs):
            continue

        path = _extend_both_ways(sides, limits, cell, work, runs)
        bytes_needed = written.cigar_bytes + MOST_RUN_BYTES * path.run_count + 1
        if written.hsp_count == len(output.hsps) or bytes_needed > len(output.cigars):
            return Written(done, written.hsp_count, written.cigar_bytes)
        written = record_path(limits, anchors, order[done], path, runs, output, written)
    return Written(len(order), written.hsp_count, written.cigar_bytes)
