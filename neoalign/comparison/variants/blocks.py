"""A *block* is a stretch of a read that follows the reference with nothing but small edits.

Parts are cut wherever their score falls far: at a long gap, or in bases that are no longer alike.
What lies between two blocks is then the same, whether the mapper aligned through it or not.
"""

from typing import NamedTuple

import numpy as np

from neoalign.comparison.placement.batches import Letters, PlacedBatch, letter_at, letters_of
from neoalign.comparison.placement.topology import Topology
from neoalign.comparison.variants.normalising import FAR_FALL
from neoalign.compiler.kernels import runner
from neoalign.core.runs import DELETED, DIFFERENT, INSERTED, SAME, is_gap, run_length, run_operation
from neoalign.mapping.mapq import TIED_MAPQ
from neoalign.mapping.parts.building import Part
from neoalign.mapping.setting import GAP_BASE, GAP_OPENING, MATCH, MISMATCH
from neoalign.support.arrays import Array
from neoalign.support.structs import Struct

SECONDS_A_RUN = 4e-6
"""Without the compiler."""
_LEAST_SCORE = 30
"""Of a block beside a fall. Unrelated bases reach less by chance."""
_FIRM_MATCH = 10
LONGEST_RETREAT = 30
"""An alignment runs on past a break by chance. So a block ends at a firm match, if one is near."""
_POSITION_BITS = 32
_NO_PLACE = -1


class Block(Struct):
    read: int
    first_run: int
    end_run: int
    start2: int
    end2: int
    """These two count along the strand that is aligned."""
    is_reverse: bool
    is_tied: bool
    """Whether another place fits it as well."""
    start1: int
    end1: int
    """Places."""


class _Cutting(NamedTuple):
    letters: Letters
    reference: Array
    record_starts: Array
    parts: Array
    edges: Array
    """For each part, the two places at which it may end with its record, and be no break."""
    runs: Array
    corners1: Array
    corners2: Array
    """For each run of the part in hand, where it starts; and where the last one ends."""
    blocks: Array


def _gain(job: _Cutting, part: Part, k: int) -> int:
    """What a run adds to the score. An unknown letter adds nothing."""
    operation = run_operation(job.runs[k])
    length = run_length(job.runs[k])
    if operation == SAME:
        return MATCH * length
    if operation != DIFFERENT:
        return GAP_OPENING + GAP_BASE * length
    gain = 0
    for offset in range(length):
        old = job.reference[job.corners1[k] + offset]
        new = letter_at(job.letters, part.query, part.is_reverse, job.corners2[k] + offset)
        if old != job.letters.unknown and new != job.letters.unknown:
            gain += MISMATCH
    return gain


def _is_flush(job: _Cutting, number: int, corner: int) -> bool:
    """Whether the read or the record ends at a corner of a part."""
    part = job.parts[number]
    span = job.letters.spans[part.query]
    position = job.corners2[corner]
    given = span.length - position if part.is_reverse else position
    place = job.corners1[corner]
    is_at_an_edge = place == job.edges[number, 0] or place == job.edges[number, 1]
    is_at_an_edge &= corner == part.first_run or corner == part.first_run + part.run_count
    return given == span.start or given == span.end or is_at_an_edge


def _outermost_run(job: _Cutting, number: int, outer: int, inner: int, inwards: int) -> int:
    """Of a block that is at most the runs from `outer` to `inner`."""
    edge = outer if inwards > 0 else outer + 1
    if not _is_flush(job, number, edge):
        for k in range(outer, inner + inwards, inwards):
            corner = k if inwards > 0 else k + 1
            if abs(job.corners2[corner] - job.corners2[edge]) > LONGEST_RETREAT:
                break
            if run_operation(job.runs[k]) == SAME and run_length(job.runs[k]) >= _FIRM_MATCH:
                return k
    while outer != inner and is_gap(run_operation(job.runs[outer])):
        outer += inwards
    return outer


def _add_block(job: _Cutting, number: int, first: int, end: int, count: int) -> int:
    if first >= end:
        return count
    first = _outermost_run(job, number, first, end - 1, 1)
    end = _outermost_run(job, number, end - 1, first, -1) + 1
    if is_gap(run_operation(job.runs[first])):
        return count
    part = job.parts[number]
    block = job.blocks[count]
    block.read = part.query
    block.first_run = first
    block.end_run = end
    block.start1 = job.corners1[first]
    block.end1 = job.corners1[end]
    block.start2 = job.corners2[first]
    block.end2 = job.corners2[end]
    block.is_reverse = part.is_reverse
    block.is_tied = part.mapq <= TIED_MAPQ
    return count + 1


def _cut_parts(job: _Cutting) -> int:
    """Returns the number of blocks."""
    count = 0
    for number in range(len(job.parts)):
        part = job.parts[number]
        first = best_end = part.first_run
        end = first + part.run_count
        job.corners1[first] = job.record_starts[part.record] + part.reference_start
        job.corners2[first] = part.query_start
        score = best = 0
        has_fallen = False
        for k in range(part.first_run, end):
            operation = run_operation(job.runs[k])
            length = run_length(job.runs[k])
            job.corners1[k + 1] = job.corners1[k] + (0 if operation == INSERTED else length)
            job.corners2[k + 1] = job.corners2[k] + (0 if operation == DELETED else length)
            score += _gain(job, part, k)
            if score > best:
                best = score
                best_end = k + 1
            if best - score >= FAR_FALL or (has_fallen and score <= 0):
                if best >= _LEAST_SCORE or not has_fallen:
                    count = _add_block(job, number, first, best_end, count)
                first = best_end = k + 1
                score = best = 0
                has_fallen = True
        if best >= _LEAST_SCORE or not has_fallen:
            count = _add_block(job, number, first, end, count)
    return count


def given_spans(blocks: Array, spans: Array) -> tuple[Array, Array]:
    """Where each starts and ends in its read as that was given."""
    lengths = spans["length"][blocks["read"]]
    starts = np.where(blocks["is_reverse"], lengths - blocks["end2"], blocks["start2"])
    return starts, starts + blocks["end2"] - blocks["start2"]


def _edges_of(parts: Array, topology: Topology) -> Array:
    """A circle's origin is one only if the read goes straight across it."""
    records = parts["record"]
    lengths = topology.lengths[records]
    strands = (2 * parts["query"].astype(np.int64) + parts["is_reverse"]) << _POSITION_BITS
    entries = np.where(parts["reference_start"] == 0, strands + parts["query_start"], -1)
    exits = np.where(parts["reference_end"] == lengths, strands + parts["query_end"], -2)
    is_line = ~np.isin(records, list(topology.circles))
    starts = np.where(is_line | np.isin(entries, exits), topology.starts[records], _NO_PLACE)
    ends = np.where(
        is_line | np.isin(exits, entries), topology.starts[records] + lengths, _NO_PLACE
    )
    return np.stack([starts, ends], axis=1)


def blocks_of(placed: PlacedBatch, topology: Topology) -> Array:
    """By read, and along each."""
    parts, runs = placed.found
    matches = (parts["query_end"] - parts["query_start"]).sum()
    job = _Cutting(
        letters=letters_of(placed, topology),
        reference=topology.text,
        record_starts=topology.starts,
        parts=parts,
        edges=_edges_of(parts, topology),
        runs=runs,
        corners1=np.empty(len(runs) + 1, np.int64),
        corners2=np.empty(len(runs) + 1, np.int64),
        blocks=Block.table(len(parts) + MATCH * matches // _LEAST_SCORE),
    )
    count = runner(len(runs) * SECONDS_A_RUN)(_cut_parts)(job)
    blocks = job.blocks[:count]
    starts, _ = given_spans(blocks, placed.spans)
    return blocks.take(np.lexsort((starts, blocks["read"])))
