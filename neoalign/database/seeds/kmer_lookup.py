"""Anchors for DNA, by k-mer look-up as in BLAST (Altschul et al. 1997).

The queries' k-mers are sorted into buckets. Each k-mer of a subject that is in one is a seed,
unless an extension has already passed that point of its diagonal. Most seeds are chance. So each
entry holds the *flanks* of its k-mer, the bases on both sides, and a seed whose flanks disagree is
dismissed with no look at the query.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.compiler.marks import inline
from neoalign.core.nucleotides import base_numbers
from neoalign.database.seeds.anchors import Cell, Limits, append_anchor, reach_after, reach_before
from neoalign.seeds.extension import Sides, backwards_from, forwards_from, ungapped
from neoalign.simd.lines import prefetch, unsigned
from neoalign.simd.sorting import count_key, empty_buckets, key_count, next_place, owner, sum_counts
from neoalign.simd.vector import bit_count
from neoalign.support.arrays import Array
from neoalign.support.structs import Struct

FLANK = 16
"""The bases of a flank, which fill 32 bits."""
_MORE_IN_BOTH_FLANKS = 5
"""If neither flank has enough matches alone, the two together need so many more than that."""

_MOST_HASHED_BASES = 15
"""These fit 64 bits together with a flank. A longer k-mer has the bucket of its last so many."""
_BASE_BITS = 2
_BASE_MASK = 0b11
_LOW_BIT_OF_EACH_BASE = 0x5555_5555
_HASH_MULTIPLIER = 1_000_000_007
_HASH_SHIFT = 20
"""The low bits of a product depend only on the last bases, so they are dropped."""
_FEWEST_BUCKET_BITS = 12
_MOST_BUCKET_BITS = 24
_SPARSENESS_BITS = 2
"""Within those bounds there are 4 to 8 buckets for each k-mer, so that most are empty."""
_NO_BUCKET = -1
_PREFETCH_AHEAD = 16
"""An entry is fetched so many k-mers before its use, and the bucket that names it twice as many."""
_DIAGONAL_SLOTS = 1 << 15
"""A power of two. Diagonals that share a slot forget each other, which only costs an extension."""


class _Kmer(Struct):
    """The k-mer that ends with some base."""

    bucket: np.int32
    """`_NO_BUCKET` if it holds an ambiguous letter, or would start before its sequence."""
    sequence: np.int32
    flank_before: np.int32
    flank_after: np.int32


class _Entry(Struct):
    """A k-mer of the queries."""

    end: np.int32
    query: np.int32
    flank_before: np.int32
    flank_after: np.int32


class _Diagonal(Struct):
    number: int
    """The position in the subjects less that in the queries."""
    extended_to: int
    """The position in the subjects at which its latest extension ended."""


class KmerIndex(NamedTuple):
    k: int
    bases: Array
    """For each code, 0 to 3, or -1 for a letter that is in no k-mer."""
    buckets: Array
    """Where each bucket starts among the entries."""
    entries: Array
    least_flank_matches: int
    """How many bases of one flank must match."""


class Spans(NamedTuple):
    """What is scanned of the subjects, in rising order."""

    starts: Array
    ends: Array
    period: int
    """A scan starts afresh at every multiple of this. So a record has the same anchors, whichever
    others are scanned with it."""


class _Stretch(NamedTuple):
    """A stretch of some sequences that lie end to end."""

    kmers: Array
    """A row for each of its bases."""
    start: int
    first_sequence: int
    """The one that holds `start`. The k-mers' sequences count from there."""


@inline
def _with_base(packed: int, base: int) -> int:
    """Bases take two bits each, the latest lowest. The oldest fall off the top."""
    return packed << _BASE_BITS | base & _BASE_MASK


@inline
def _last_bases(packed: int, count: int) -> int:
    mask = (1 << _BASE_BITS * count) - 1
    return packed & mask


@inline
def _without_last_bases(packed: int, count: int) -> int:
    return packed >> _BASE_BITS * count


@inline
def _matching_bases(flank1: np.int32, flank2: np.int32) -> int:
    different_bits = int(flank1 ^ flank2)
    different_bases = (different_bits | different_bits >> 1) & _LOW_BIT_OF_EACH_BASE
    return FLANK - bit_count(different_bases)


@inline
def _bucket_of(index: KmerIndex, packed_kmer: int) -> int:
    bucket_count = key_count(index.buckets)  # A power of two.
    return (packed_kmer * _HASH_MULTIPLIER >> _HASH_SHIFT) & (bucket_count - 1)


def _list_kmers(index: KmerIndex, codes: Array, starts: Array, first: int, kmers: Array) -> None:
    """Fill in the k-mer that ends with each base from `first` on."""
    behind = ahead = 0  # Packed: the bases up to the i-th, and those up to the end of its flank.
    sequence = plain_bases = 0
    hashed_bases = min(index.k, _MOST_HASHED_BASES)
    for i in range(first - index.k - FLANK, first + len(kmers)):
        base = index.bases[codes[unsigned(i)]] if i >= 0 else -1
        base_ahead = index.bases[codes[unsigned(i + FLANK)]] if 0 <= i + FLANK < len(codes) else 0
        behind = _with_base(behind, base)
        ahead = _with_base(ahead, base_ahead)
        while sequence + 1 < len(starts) and i >= starts[sequence + 1]:
            sequence += 1
            plain_bases = 0
        plain_bases = plain_bases + 1 if base >= 0 and i >= starts[0] else 0
        if i >= first:
            kmer = kmers[unsigned(i - first)]
            bucket = _bucket_of(index, _last_bases(behind, hashed_bases))
            kmer.bucket = bucket if plain_bases >= index.k else _NO_BUCKET
            kmer.sequence = sequence
            kmer.flank_before = _without_last_bases(behind, hashed_bases)
            kmer.flank_after = ahead


def _stretch_of(index: KmerIndex, codes: Array, starts: Array, start: int, end: int) -> _Stretch:
    """The k-mers that end within `codes[start:end]`."""
    first_sequence = int(np.searchsorted(starts, start, "right")) - 1
    kmers = _Kmer.table(end - start)
    compiled(_list_kmers)(index, codes, starts[first_sequence:], start, kmers)
    return _Stretch(kmers, start, first_sequence)


@inline
def _bucket_ahead(kmers: Array, position: int, distance: int) -> int:
    """The bucket of a later k-mer, to prefetch. Any bucket will do where there is none."""
    return max(kmers[unsigned(min(position + distance, len(kmers) - 1))].bucket, 0)


def _fill_index(index: KmerIndex, stretch: _Stretch) -> None:
    """Sort the queries' k-mers into their buckets."""
    buckets, entries, kmers = index.buckets, index.entries, stretch.kmers
    for j in range(len(kmers)):
        prefetch(buckets, _bucket_ahead(kmers, j, _PREFETCH_AHEAD))
        if kmers[j].bucket != _NO_BUCKET:
            count_key(buckets, kmers[j].bucket)
    sum_counts(buckets)
    for j in range(len(kmers)):
        prefetch(buckets, _bucket_ahead(kmers, j, 2 * _PREFETCH_AHEAD))
        prefetch(entries, buckets[_bucket_ahead(kmers, j, _PREFETCH_AHEAD) + 1])
        kmer = kmers[j]
        if kmer.bucket != _NO_BUCKET:
            entry = entries[next_place(buckets, kmer.bucket)]
            entry.end = stretch.start + j + 1
            entry.query = stretch.first_sequence + kmer.sequence
            entry.flank_before = kmer.flank_before
            entry.flank_after = kmer.flank_after


def index_kmers(
    queries: Array, starts: Array, chosen: Array, letters: str, k: int, least_flank_matches: int
) -> KmerIndex:
    """Of the `chosen` queries, which are rising numbers."""
    start, end = int(starts[chosen[0]]), int(starts[chosen[-1] + 1])
    bucket_bits = max((end - start).bit_length() + _SPARSENESS_BITS, _FEWEST_BUCKET_BITS)
    bits_for_every_kmer = _BASE_BITS * k + 1
    bucket_bits = min(bucket_bits, bits_for_every_kmer, _MOST_BUCKET_BITS)
    index = KmerIndex(
        k=k,
        bases=base_numbers(letters),
        buckets=empty_buckets(1 << bucket_bits),
        entries=_Entry.table(end - start),
        least_flank_matches=least_flank_matches,
    )
    stretch = _stretch_of(index, queries, starts, start, end)
    if len(chosen) <= chosen[-1] - chosen[0]:
        is_chosen = np.isin(stretch.kmers["sequence"], chosen - stretch.first_sequence)
        stretch.kmers["bucket"][~is_chosen] = _NO_BUCKET
    compiled(_fill_index)(index, stretch)
    return index


@inline
def _flanks_agree(index: KmerIndex, entry: _Entry, kmer: _Kmer) -> bool:
    before = _matching_bases(entry.flank_before, kmer.flank_before)
    after = _matching_bases(entry.flank_after, kmer.flank_after)
    least = index.least_flank_matches
    return max(before, after) >= least or before + after >= least + _MORE_IN_BOTH_FLANKS


@inline
def _same_kmer(sides: Sides, index: KmerIndex, i: int, j: int) -> bool:
    """Whether the k-mers that end before i and j are the same, and not just in one bucket."""
    for back in range(1, index.k + 1):
        subject_base = index.bases[sides.subjects[unsigned(i - back)]]
        query_base = index.bases[sides.queries[unsigned(j - back)]]
        if subject_base != query_base:
            return False
    return True


@inline
def _extend_seed(
    sides: Sides, limits: Limits, k: int, end: Cell, diagonal: _Diagonal, anchors: Array, count: int
) -> int:
    """Extend from the end of a seed. If that scores enough, the seed's middle is an anchor."""
    i, j = end.subject_position, end.query_position
    behind = ungapped(sides, backwards_from(i, j), reach_before(limits, end), limits.ungapped_drop)
    ahead = ungapped(sides, forwards_from(i, j), reach_after(limits, end), limits.ungapped_drop)
    diagonal.number = i - j
    diagonal.extended_to = i + ahead.subject_length
    score = behind.score + ahead.score
    if score < limits.triggers[end.query]:
        return count
    to_middle = min(behind.subject_length, k) // 2
    return append_anchor(anchors, count, end, -to_middle, score)


@inline
def _scan(
    sides: Sides,
    limits: Limits,
    index: KmerIndex,
    stretch: _Stretch,
    diagonals: Array,
    anchors: Array,
    count: int,
) -> int:
    buckets, entries, kmers = index.buckets, index.entries, stretch.kmers
    for offset in range(len(kmers)):
        prefetch(buckets, _bucket_ahead(kmers, offset, 2 * _PREFETCH_AHEAD))
        prefetch(entries, buckets[_bucket_ahead(kmers, offset, _PREFETCH_AHEAD)])
        kmer = kmers[offset]
        if kmer.bucket == _NO_BUCKET:
            continue
        i = stretch.start + offset + 1
        for number in range(buckets[kmer.bucket], buckets[kmer.bucket + 1]):
            entry = entries[unsigned(number)]
            if not _flanks_agree(index, entry, kmer):
                continue
            j = entry.end
            diagonal = diagonals[unsigned((i - j) & (_DIAGONAL_SLOTS - 1))]
            if diagonal.number == i - j and i <= diagonal.extended_to:
                continue
            if _same_kmer(sides, index, i, j):
                end = Cell(entry.query, stretch.first_sequence + kmer.sequence, i, j)
                count = _extend_seed(sides, limits, index.k, end, diagonal, anchors, count)
                diagonal.extended_to = min(diagonal.extended_to, stretch.start + len(kmers))
    return count


def _scan_spans(
    sides: Sides,
    limits: Limits,
    index: KmerIndex,
    spans: Spans,
    kmers: Array,
    diagonals: Array,
    anchors: Array,
) -> int:
    count = 0
    for span in range(len(spans.starts)):
        start = spans.starts[span]
        while start < spans.ends[span]:
            end = min(spans.ends[span], (start // spans.period + 1) * spans.period)
            record = owner(limits.subject_starts, start)
            stretch = _Stretch(kmers[: end - start], start, record)
            _list_kmers(index, sides.subjects, limits.subject_starts[record:], start, stretch.kmers)
            count = _scan(sides, limits, index, stretch, diagonals, anchors, count)
            start = end
    return count


def find_anchors(
    sides: Sides, limits: Limits, index: KmerIndex, spans: Spans, anchors: Array
) -> int:
    """Fill in the anchors whose seeds end within the spans; returns how many."""
    longest = int((spans.ends - spans.starts).max())
    kmers = _Kmer.table(min(longest, spans.period))
    diagonals = _Diagonal.zeros(_DIAGONAL_SLOTS)
    return compiled(_scan_spans)(sides, limits, index, spans, kmers, diagonals, anchors)
