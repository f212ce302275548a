"""What the blocks of a batch show, as *observations*: one number each, for its kind and its place.

An edit is one observation. A span, such as the bases that a read covers, is two: where it opens,
and where it closes. Equal numbers can then be counted by sorting them.
"""

from typing import NamedTuple

import numpy as np

from neoalign.comparison.placement.batches import (
    UNSTATED,
    Letters,
    PlacedBatch,
    letter_at,
    letters_of,
    quality_at,
)
from neoalign.comparison.placement.quality import POOR
from neoalign.comparison.placement.topology import Topology
from neoalign.comparison.variants.blocks import SECONDS_A_RUN, Block
from neoalign.compiler.kernels import runner
from neoalign.compiler.marks import inline
from neoalign.core.runs import DELETED, DIFFERENT, INSERTED, SAME, run_length, run_operation
from neoalign.support.arrays import Array
from neoalign.support.structs import Struct

BASES = 4
"""The first kinds are a substitution by each base."""
SHORTER, LONGER = 4, 5
"""A run of one base, which may be that base alone. Its place is the run's start."""
EXTRA_BASE = 6
OTHER_GAP = 7
EDIT_KINDS = 8

COVERS = 8
COVERS_POORLY = 10
NEAR_A_GAP = 12
SKIPS = 14
"""The kinds that open a span. The next number closes it. A read skips a gap between two blocks."""

GAP_REACH = 3
"""The gaps of an edited pool start and end within so many bases of its cut."""
SLIPPING_COPIES = 5
SLIPPING_UNIT = 3
"""Polymerases and basecallers slip in so many copies of so short a unit, with no cut needed."""
_PLACE_BITS = 40
PLACE_MASK = (1 << _PLACE_BITS) - 1
_MOST_A_RUN = 3
"""A gap is an edit and a span."""

CLASS_OF_LETTER = np.arange(256) % BASES
"""For each byte. The amino acids share the four classes out among them."""
CLASS_OF_LETTER[list(b"ACGT")] = range(BASES)


class Observation(Struct):
    key: int
    reads: np.int32
    extent: np.int32
    """The bases of the reference that an edit takes, with the repeat along which it can slide."""
    quality: np.int32
    weight: int
    """Its reads' squared qualities, each up to that of a good base."""


class _Observing(NamedTuple):
    letters: Letters
    reference: Array
    blocks: Array
    runs: Array
    found: Array
    differs: Array
    """For each read, whether it has an edit in good bases."""


@inline
def key_of(kind: int, is_reverse: int, place: int) -> int:
    """Keys sort by kind, then by strand, and then by place."""
    return (2 * kind + is_reverse) << _PLACE_BITS | place


def kinds_of(keys: Array) -> Array:
    kinds: Array = keys >> (_PLACE_BITS + 1)
    return kinds


@inline
def _add(job: _Observing, count: int, key: int, extent: int, quality: int) -> int:
    observation = job.found[count]
    observation.key = key
    observation.reads = 1
    observation.extent = extent
    observation.quality = quality
    observation.weight = min(quality, POOR) ** 2
    return count + 1


def _add_span(job: _Observing, count: int, block: Block, kind: int, start: int, end: int) -> int:
    count = _add(job, count, key_of(kind, block.is_reverse, start), 0, 0)
    return _add(job, count, key_of(kind + 1, block.is_reverse, end), 0, 0)


def _add_substitution(job: _Observing, count: int, block: Block, place: int, position: int) -> int:
    """An unknown letter neither differs nor covers."""
    letters = job.letters
    letter = letter_at(letters, block.read, block.is_reverse, position)
    if letter == letters.unknown:
        kind = COVERS_POORLY if letters.spans[block.read].is_poor else COVERS
        return _add_span(job, count, block, kind, place + 1, place)
    if job.reference[place] == letters.unknown or job.reference[place] == letter:
        return count
    quality = quality_at(letters, block.read, block.is_reverse, position)
    job.differs[block.read] |= quality >= POOR
    return _add(job, count, key_of(CLASS_OF_LETTER[letter], block.is_reverse, place), 1, quality)


@inline
def _gap_letter(job: _Observing, block: Block, run: int, place: int, position: int, k: int) -> int:
    if run_operation(run) == DELETED:
        return job.reference[place + k]
    return letter_at(job.letters, block.read, block.is_reverse, position + k)


def _slide(job: _Observing, block: Block, run: int, place: int, position: int) -> int:
    """How far a gap can move to the right, within its block."""
    length = run_length(run)
    after = place + length if run_operation(run) == DELETED else place
    slide = 0
    while after + slide < block.end1:
        own = _gap_letter(job, block, run, place, position, slide % length)
        if job.reference[after + slide] != own:
            break
        slide += 1
    return slide


def _add_gap(job: _Observing, count: int, block: Block, run: int, place: int, position: int) -> int:
    length = run_length(run)
    is_deletion = run_operation(run) == DELETED
    end = place + _slide(job, block, run, place, position) + (length if is_deletion else 0)
    letter = _gap_letter(job, block, run, place, position, 0)
    is_one_letter = True
    for k in range(1, length):
        is_one_letter &= _gap_letter(job, block, run, place, position, k) == letter
    start = place
    while is_one_letter and start > block.start1 and job.reference[start - 1] == letter:
        start -= 1
    kind = OTHER_GAP
    if is_one_letter and end > start:
        kind = SHORTER if is_deletion else LONGER
    elif length == 1:
        kind = EXTRA_BASE
    quality = UNSTATED
    for own in range(position - 1, position + 1 + (0 if is_deletion else length)):
        quality = min(quality, quality_at(job.letters, block.read, block.is_reverse, own))
    job.differs[block.read] |= quality >= POOR
    return _add(job, count, key_of(kind, block.is_reverse, start), end - start, quality)


def _observe_block(job: _Observing, count: int, block: Block) -> int:
    kind = COVERS_POORLY if job.letters.spans[block.read].is_poor else COVERS
    count = _add_span(job, count, block, kind, block.start1, block.end1)
    place = near_end = block.start1
    position = block.start2
    for k in range(block.first_run, block.end_run):
        run = job.runs[k]
        operation = run_operation(run)
        length = run_length(run)
        if operation == DIFFERENT:
            for offset in range(length):
                count = _add_substitution(job, count, block, place + offset, position + offset)
        elif operation != SAME:
            count = _add_gap(job, count, block, run, place, position)
            extent = job.found[count - 1].extent
            may_be_a_slip = length <= SLIPPING_UNIT and extent >= SLIPPING_COPIES * length
            start = max(place - GAP_REACH, near_end)
            end = min(place + extent + GAP_REACH, block.end1)
            if start < end and not may_be_a_slip:
                count = _add_span(job, count, block, NEAR_A_GAP, start, end)
                near_end = end
        place += 0 if operation == INSERTED else length
        position += 0 if operation == DELETED else length
    return count


def _observe(job: _Observing) -> int:
    count = 0
    for number in range(len(job.blocks)):
        count = _observe_block(job, count, job.blocks[number])
    return count


def observations_of(placed: PlacedBatch, blocks: Array, topology: Topology) -> tuple[Array, Array]:
    """With whether each read has an edit in good bases."""
    runs = placed.found.runs
    operations = np.asarray(run_operation(runs))  # type: ignore[arg-type]
    substituted = np.asarray(run_length(runs))[operations == DIFFERENT].sum()  # type: ignore[arg-type]
    edits = np.count_nonzero(operations != SAME)
    job = _Observing(
        letters=letters_of(placed, topology),
        reference=topology.text,
        blocks=blocks,
        runs=runs,
        found=Observation.table(2 * (len(blocks) + substituted) + _MOST_A_RUN * edits),
        differs=np.zeros(len(placed.spans), bool),
    )
    count = runner(len(runs) * SECONDS_A_RUN)(_observe)(job)
    return job.found[:count], job.differs


def span_observations(kind: int, is_reverse: Array, starts: Array, ends: Array) -> Array:
    found = Observation.zeros(2 * len(starts))
    strands = is_reverse.astype(np.int64)
    opening = key_of(kind, strands, starts)  # type: ignore[arg-type]
    closing = key_of(kind + 1, strands, ends)  # type: ignore[arg-type]
    found["key"] = np.concatenate([opening, closing])
    found["reads"] = 1
    return found
