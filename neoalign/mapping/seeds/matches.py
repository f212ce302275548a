"""Exact matches between queries and an indexed reference.

Each minimizer of a query is looked up, and each copy that it has in the reference is widened to the
whole exact match about it.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.mapping.seeds.coordinates import Coordinates, on_other_strand, other_row
from neoalign.mapping.seeds.index import Index, copies_of, prefetch_bucket, prefetch_copies
from neoalign.mapping.seeds.minimizers import (
    SKETCH_BYTES,
    SPAN,
    WINDOW,
    Sketch,
    find_minimizers,
    on_opposite_strands,
    seed_key,
    seed_position,
    span_starts,
    take_sketch,
)
from neoalign.seeds.extension import (
    Sides,
    Start,
    backwards_from,
    forwards_from,
    query_code,
    subject_code,
)
from neoalign.simd.lines import prefetch, unsigned
from neoalign.simd.scratch import take
from neoalign.simd.sorting import owner
from neoalign.simd.vector import lowest_bit, word_at
from neoalign.support.arrays import Array
from neoalign.support.structs import Struct

MOST_COPIES = 128
"""A k-mer with more copies is *repetitive*: it says little about the place, and costs much."""
_FEW_COPIES = 4
"""A k-mer with no more is always tried."""
_GROUP = 32
_RAREST = 8
"""Of each group of seeds in a row, some 170 bases, the rarest few are enough. A place that none of
them leads to differs from the query in each, and so cannot beat a good alignment."""
_LONGEST_UNIT = 2000
"""Of a tandem repeat in which chains lose their way. Longer units have few copies in reach."""
_SHORT_QUERY = 64
"""A shorter query has too few windows to lose any to an error, so it looks up all its k-mers."""
_PREFETCH_DISTANCE = 8
"""So many look-ups take about as long as one wait for memory."""
_DIAGONALS = 1 << 12
"""So many diagonals remember their latest match. It is a power of two."""

_WORD_BYTES = _BYTE_BITS = 8
_CAPITALS_MASK = ~0x2020_2020_2020_2020
"""Clears the bit by which ASCII's small letters differ from its capitals, in each byte."""
_TANDEM_PLACES = 2.0
"""A match within a tandem repeat also fits a unit further on."""


class Match(Struct):
    """Equal bases. The positions are those in `Sides`."""

    row: int
    record: int
    reference_start: int
    query_start: int
    length: int
    places: np.float32
    """How many places it stands for: more than 1 if it is tandem, or a sample of a repeat."""
    is_tandem: bool
    """Whether the same bases lie again close by, so that its diagonal is only one of several."""


class Latest(Struct):
    """The latest match on a diagonal: the seeds within it need no widening."""

    diagonal: int
    query_start: int
    query_end: int


class Copies(Struct):
    """Where a seed's copies lie in the index."""

    first: int
    count: int


class MatchingScratch(NamedTuple):
    sketch: Sketch
    copies: Array
    """For each seed of the sketch."""
    latest: Array


MATCHING_BYTES = SKETCH_BYTES + SPAN * Copies.dtype.itemsize + _DIAGONALS * Latest.dtype.itemsize


class Matching(NamedTuple):
    sides: Sides
    kmers: Index
    coordinates: Coordinates
    periods: Array
    """The length of each record: a circle's own next turn is no tandem repeat."""
    queries: Array
    """The numbers of those to be matched."""
    salts: Array
    """For each query, a hash of its name."""
    sampled_copies: int
    """A query of little else tries so many copies of its rarest repetitive k-mer."""
    matches: Array
    """For the results. Those that do not fit are counted all the same."""
    repetitive: Array
    """For each query: of its minimizers that the reference has, the share that is repetitive."""


@inline
def identical_words(sides: Sides, i: int, j: int, most: int) -> int:
    """For how many letters from i and j on the two sides agree, going by eight at a time.

    The queries must be in capitals. It may stop short by up to seven letters of `most`.
    """
    length = 0
    while length + _WORD_BYTES <= most:
        subject = word_at(sides.subjects, i + length) & _CAPITALS_MASK
        differences = subject ^ word_at(sides.queries, j + length)
        if differences:
            return length + lowest_bit(differences) // _BYTE_BITS
        length += _WORD_BYTES
    return length


@inline
def _equal_bases(job: Matching, start: Start, most: int) -> int:
    """For how many steps from the start both sides have the same base."""
    bases = job.kmers.sketcher.bases
    length = identical_words(job.sides, start.subject, start.query, most) if start.step > 0 else 0
    while length < most:
        base = bases[subject_code(job.sides, start, length)]
        if base < 0 or base != bases[query_code(job.sides, start, length)]:
            break
        length += 1
    return length


class _Cell(NamedTuple):
    """Where a k-mer starts in both sequences."""

    row: int
    record: int
    reference: int
    query: int
    places: float


@inline
def _fits_at(job: Matching, match: Match, distance: int) -> bool:
    """Whether a match's bases lie again so far along the reference."""
    start = match.reference_start + distance
    if not 0 <= start <= len(job.sides.subjects) - match.length:
        return False
    return _equal_bases(job, forwards_from(start, match.query_start), match.length) == match.length


def _widen(job: Matching, cell: _Cell, unit: int, latest: Array, count: int) -> int:
    """Add the whole match about a cell, if it holds a k-mer and is new; returns the new count.

    `unit` is that of the tandem repeat that the k-mer lies in, or 0.
    """
    i, j = cell.reference, cell.query
    records, rows = job.coordinates
    known = latest[unsigned((i - j + rows[cell.row]) & (_DIAGONALS - 1))]
    if known.diagonal == i - j and known.query_start <= j < known.query_end:
        return count
    most_ahead = min(records[cell.record + 1] - i, rows[cell.row + 1] - j)
    most_behind = min(i - records[cell.record], j - rows[cell.row])
    if most_behind < 0:
        return count
    ahead = _equal_bases(job, forwards_from(i, j), most_ahead)
    if ahead < job.kmers.sketcher.k:  # two k-mers with one key
        return count
    behind = _equal_bases(job, backwards_from(i, j), most_behind)

    known.diagonal = i - j
    known.query_start = j - behind
    known.query_end = j + ahead
    if count < len(job.matches):
        match = job.matches[count]
        match.row = cell.row
        match.record = cell.record
        match.reference_start = i - behind
        match.query_start = j - behind
        match.length = behind + ahead
        match.is_tandem = unit > 0 and (_fits_at(job, match, unit) or _fits_at(job, match, -unit))
        match.places = max(cell.places, _TANDEM_PLACES) if match.is_tandem else cell.places
    return count + 1


@inline
def _distance_to_copy(job: Matching, record: int, at: int, step: int) -> int:
    """From `seeds[at]` to the next copy on one side, if that lies in tandem with it; else 0."""
    seeds = job.kmers.seeds
    if not 0 <= at + step < len(seeds) or seed_key(seeds[at + step]) != seed_key(seeds[at]):
        return 0
    position = seed_position(seeds[at + step])
    if not job.coordinates.records[record] <= position < job.coordinates.records[record + 1]:
        return 0
    distance = abs(position - seed_position(seeds[at]))
    return distance if distance <= _LONGEST_UNIT and distance != job.periods[record] else 0


def add_match(
    job: Matching, query: int, seed: int, at: int, places: float, latest: Array, count: int
) -> int:
    """Add the match about a query's seed and its copy `seeds[at]`; returns the new count."""
    copy = job.kmers.seeds[at]
    row = query
    i = seed_position(copy)
    j = seed_position(seed)
    if on_opposite_strands(seed, copy):
        row = other_row(job.coordinates, query)
        j, _ = on_other_strand(job.coordinates, j, j + job.kmers.sketcher.k)
    record = owner(job.coordinates.records, i)
    before = _distance_to_copy(job, record, at, -1)
    after = _distance_to_copy(job, record, at, 1)
    unit = max(before, after) if before == 0 or after == 0 else min(before, after)
    count = _widen(job, _Cell(row, record, i, j, places), unit, latest, count)

    # The copies within a window of an array's end may be no minimizers, and so not in the index.
    if 0 < unit <= WINDOW and (before == 0 or after == 0):
        step = unit if after == 0 else -unit
        for outer in range(i + step, i + step * (WINDOW // unit + 2), step):
            count = _widen(job, _Cell(row, record, outer, j, places), unit, latest, count)
    return count


@inline
def add_sampled_copies(job: Matching, query: int, seed: int, latest: Array, count: int) -> int:
    """Add matches with a few copies of a repetitive seed: evenly spaced, from a start by lot."""
    low, high = copies_of(job.kmers, seed)
    copies = high - low
    samples = min(job.sampled_copies, copies)
    start = (job.salts[query] + seed_key(seed)) % copies
    for sample in range(samples):
        copy = low + (start + sample * copies) // samples
        count = add_match(job, query, seed, copy, copies / samples, latest, count)
    return count


@inline
def window_for(query_length: int) -> int:
    return 1 if query_length < _SHORT_QUERY else WINDOW


@inline
def _prefetch_ahead(index: Index, seeds: Array, at: int) -> None:
    if at + 2 * _PREFETCH_DISTANCE < len(seeds):
        prefetch_bucket(index, seeds[at + 2 * _PREFETCH_DISTANCE])
    if 0 <= at + _PREFETCH_DISTANCE < len(seeds):
        prefetch_copies(index, seeds[at + _PREFETCH_DISTANCE])


@inline
def _look_up(index: Index, seeds: Array, copies: Array) -> None:
    """Find each seed's copies."""
    for at in range(-2 * _PREFETCH_DISTANCE, 0):
        _prefetch_ahead(index, seeds, at)
    for at in range(len(seeds)):
        _prefetch_ahead(index, seeds, at)
        low, high = copies_of(index, seeds[at])
        copies[at].first = low
        copies[at].count = high - low


@inline
def _most_copies_tried(group: Array) -> int:
    """The least limit on copies that lets the rarest seeds of a group in."""
    limit = _FEW_COPIES
    while limit < MOST_COPIES:
        within = beyond = 0
        for copies in group:
            within += 0 < copies.count <= limit
            beyond += limit < copies.count <= MOST_COPIES
        if within >= _RAREST or beyond == 0:
            break
        limit *= 2
    return limit


@inline
def _match_seeds(job: Matching, query: int, size: int, scratch: MatchingScratch, count: int) -> int:
    """Add the matches of the sketch's seeds; returns the new count."""
    for first in range(0, size, _GROUP):
        end = min(first + _GROUP, size)
        limit = _most_copies_tried(scratch.copies[max(end - _GROUP, 0) : end])
        for at in range(first, end):
            copies = scratch.copies[at]
            if copies.count > limit:
                continue
            for copy in range(copies.first, copies.first + copies.count):
                prefetch(job.sides.subjects, seed_position(job.kmers.seeds[copy]))
            for copy in range(copies.first, copies.first + copies.count):
                seed = scratch.sketch.seeds[at]
                count = add_match(job, query, seed, copy, 1.0, scratch.latest, count)
    return count


def match_query(job: Matching, query: int, scratch: MatchingScratch, count: int) -> tuple[int, int]:
    """Add the matches of a query's rare seeds, and fill in its share of repetitive ones.

    Returns the new count, and the rarest repetitive seed if there is any.
    """
    sketcher, sketch = job.kmers.sketcher, scratch.sketch
    start = job.coordinates.rows[query]
    end = job.coordinates.rows[query + 1]
    window = window_for(end - start)
    found = repetitive = rarest_seed = rarest_copies = 0

    for first in span_starts(sketcher.k, start, end):
        last = min(first + SPAN, end)
        size = find_minimizers(sketcher, job.sides.queries, first, last, window, sketch)
        _look_up(job.kmers, sketch.seeds[:size], scratch.copies)
        count = _match_seeds(job, query, size, scratch, count)
        for at in range(size):
            copies = scratch.copies[at].count
            found += copies > 0
            if copies > MOST_COPIES:
                if not repetitive or copies < rarest_copies:
                    rarest_seed = sketch.seeds[at]
                    rarest_copies = copies
                repetitive += 1

    job.repetitive[query] = repetitive / max(found, 1)
    return count, rarest_seed


@inline
def take_matching_scratch(memory: Array) -> MatchingScratch:
    sketch, memory = take_sketch(memory)
    copies, memory = take(memory, Copies, SPAN)
    latest, _ = take(memory, Latest, _DIAGONALS)
    for known in latest:
        known.query_start = known.query_end = 0
    return MatchingScratch(sketch, copies, latest)
