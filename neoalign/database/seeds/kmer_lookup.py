"""Anchors for DNA, by k-mer look-up as in BLAST (Altschul et al. 1997).

The queries' k-mers are sorted into buckets. Each k-mer of a subject that is in one is a seed,
unless an extension has already passed that point of its diagonal. Most seeds are chance. So each
entry holds the *flanks* of its k-mer, the bases on both sides, and a seed whose flanks disagree is
dismissed with no look at the query. Between close relatives most seeds instead lie deep in a run of
matches, whose first seeds have been extended. The bases before the k-mer show that too.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.compiler.marks import inline
from neoalign.core.nucleotides import base_numbers
from neoalign.database.seeds.anchors import Cell, Limits, append_anchor, reach_after, reach_before
from neoalign.database.seeds.match_runs import Comparable, over_matches
from neoalign.seeds.extension import Sides, backwards_from, forwards_from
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
NO_BUCKET = -1
_LEAD = 9
"""If so many bases before a seed match, the seed before it has flanks that agree."""
_NO_LEAD = -1
_NO_LEAD_IN_QUERY = -2
_PREFETCH_AHEAD = 16
"""An entry is fetched so many k-mers before its use, and the bucket that names it twice as many."""
_DIAGONAL_SLOTS = 1 << 15
"""A power of two. Diagonals that share a slot forget each other, which only costs an extension."""


class _Kmer(Struct):
    """The k-mer that ends with some base."""

    bucket: np.int32
    """`NO_BUCKET` if it holds an ambiguous letter, or would start before its sequence."""
    lead: np.int32
    """The `_LEAD` bases before it, or `_NO_LEAD` unless those are all plain."""
    flank_before: np.int32
    flank_after: np.int32


class _Entry(Struct):
    """A k-mer of the queries."""

    end: np.int32
    lead: np.int32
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


class Scan(NamedTuple):
    sides: Sides
    codes: Comparable
    limits: Limits
    kmer_index: KmerIndex
    pairs: Array
    """By record and by row of the index, which are wanted; or empty, if all are."""
    first_row: int


class _Stretch(NamedTuple):
    """A stretch of some sequences that lie end to end."""

    kmers: Array
    """A row for each of its bases."""
    start: int
    first_sequence: int
    """The one that holds `start`."""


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


@inline
def bucket_at(index: KmerIndex, codes: Array, start: int) -> int:
    """That of the k-mer that starts there, or `NO_BUCKET`."""
    packed = lowest = 0
    for position in range(start, start + index.k):
        base = index.bases[codes[unsigned(position)]]
        packed = _with_base(packed, base)
        lowest = min(lowest, base)
    bucket = _bucket_of(index, _last_bases(packed, min(index.k, _MOST_HASHED_BASES)))
    return bucket if lowest >= 0 else NO_BUCKET


def _list_kmers(index: KmerIndex, codes: Array, starts: Array, first: int, kmers: Array) -> None:
    """Fill in the k-mer that ends with each base from `first` on."""
    behind = ahead = 0  # Packed: the bases up to the i-th, and those up to the end of its flank.
    before = 0  # And those up to the start of the k-mer.
    sequence = plain_bases = 0
    hashed_bases = min(index.k, _MOST_HASHED_BASES)
    for i in range(first - index.k - FLANK, first + len(kmers)):
        base = index.bases[codes[unsigned(i)]] if i >= 0 else -1
        base_ahead = index.bases[codes[unsigned(i + FLANK)]] if 0 <= i + FLANK < len(codes) else 0
        base_before = index.bases[codes[unsigned(i - index.k)]] if i >= index.k else 0
        before = _with_base(before, base_before)
        behind = _with_base(behind, base)
        ahead = _with_base(ahead, base_ahead)
        while sequence + 1 < len(starts) and i >= starts[sequence + 1]:
            sequence += 1
            plain_bases = 0
        plain_bases = plain_bases + 1 if base >= 0 and i >= starts[0] else 0
        if i >= first:
            kmer = kmers[unsigned(i - first)]
            bucket = _bucket_of(index, _last_bases(behind, hashed_bases))
            kmer.bucket = bucket if plain_bases >= index.k else NO_BUCKET
            has_lead = plain_bases >= index.k + _LEAD and i > first
            kmer.lead = _last_bases(before, _LEAD) if has_lead else _NO_LEAD
            kmer.flank_before = _without_last_bases(behind, hashed_bases)
            kmer.flank_after = ahead


def _stretch_of(index: KmerIndex, codes: Array, starts: Array, span: range) -> _Stretch:
    """The k-mers that end within a span of the codes."""
    first_sequence = int(np.searchsorted(starts, span.start, "right")) - 1
    kmers = _Kmer.table(len(span))
    compiled(_list_kmers)(index, codes, starts[first_sequence:], span.start, kmers)
    return _Stretch(kmers, span.start, first_sequence)


@inline
def _bucket_ahead(kmers: Array, position: int, distance: int) -> int:
    """The bucket of a later k-mer, to prefetch. Any bucket will do where there is none."""
    return max(kmers[unsigned(min(position + distance, len(kmers) - 1))].bucket, 0)


def _fill_index(index: KmerIndex, stretch: _Stretch) -> None:
    """Sort the queries' k-mers into their buckets."""
    buckets, entries, kmers = index.buckets, index.entries, stretch.kmers
    for j in range(len(kmers)):
        prefetch(buckets, _bucket_ahead(kmers, j, _PREFETCH_AHEAD))
        if kmers[j].bucket != NO_BUCKET:
            count_key(buckets, kmers[j].bucket)
    sum_counts(buckets)
    for j in range(len(kmers)):
        prefetch(buckets, _bucket_ahead(kmers, j, 2 * _PREFETCH_AHEAD))
        prefetch(entries, buckets[_bucket_ahead(kmers, j, _PREFETCH_AHEAD) + 1])
        kmer = kmers[j]
        if kmer.bucket != NO_BUCKET:
            entry = entries[next_place(buckets, kmer.bucket)]
            entry.end = stretch.start + j + 1
            entry.lead = _NO_LEAD_IN_QUERY if kmer.lead == _NO_LEAD else kmer.lead
            entry.flank_before = kmer.flank_before
            entry.flank_after = kmer.flank_after


def index_kmers(
    queries: Array, starts: Array, span: range, letters: str, k: int, least_flank_matches: int
) -> KmerIndex:
    """Of the queries that lie in a `span` of them all."""
    bucket_bits = max(len(span).bit_length() + _SPARSENESS_BITS, _FEWEST_BUCKET_BITS)
    bits_for_every_kmer = _BASE_BITS * k + 1
    bucket_bits = min(bucket_bits, bits_for_every_kmer, _MOST_BUCKET_BITS)
    index = KmerIndex(
        k=k,
        bases=base_numbers(letters),
        buckets=empty_buckets(1 << bucket_bits),
        entries=_Entry.table(len(span)),
        least_flank_matches=least_flank_matches,
    )
    compiled(_fill_index)(index, _stretch_of(index, queries, starts, span))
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
def _extend_seed(scan: Scan, end: Cell, diagonal: _Diagonal, anchors: Array, count: int) -> int:
    """Extend from the end of a seed. If that scores enough, the seed's middle is an anchor."""
    sides, codes, limits, index, _, _ = scan
    i, j = end.subject_position, end.query_position
    drop = limits.ungapped_drop
    behind = over_matches(sides, codes, backwards_from(i, j), reach_before(limits, end), drop)
    ahead = over_matches(sides, codes, forwards_from(i, j), reach_after(limits, end), drop)
    diagonal.number = i - j
    diagonal.extended_to = i + ahead.subject_length
    score = behind.score + ahead.score
    if score < limits.triggers[end.query]:
        return count
    return append_anchor(anchors, count, end, -(index.k // 2), score)


@inline
def _scan(scan: Scan, stretch: _Stretch, diagonals: Array, anchors: Array, count: int) -> int:
    sides, _, limits, index, pairs, first_row = scan
    buckets, entries, kmers = index.buckets, index.entries, stretch.kmers
    record = stretch.first_sequence
    for offset in range(len(kmers)):
        prefetch(buckets, _bucket_ahead(kmers, offset, 2 * _PREFETCH_AHEAD))
        prefetch(entries, buckets[_bucket_ahead(kmers, offset, _PREFETCH_AHEAD)])
        kmer = kmers[offset]
        if kmer.bucket == NO_BUCKET:
            continue
        i = stretch.start + offset + 1
        lead = kmer.lead
        for entry in entries[buckets[kmer.bucket] : buckets[kmer.bucket + 1]]:
            if entry.lead == lead or not _flanks_agree(index, entry, kmer):
                continue
            j = entry.end
            diagonal = diagonals[unsigned((i - j) & (_DIAGONAL_SLOTS - 1))]
            if diagonal.number == i - j and i <= diagonal.extended_to:
                continue
            while limits.subject_starts[record + 1] < i:
                record += 1
            row = owner(limits.query_starts, j - 1)
            if len(pairs) and not pairs[record, row - first_row]:
                diagonal.number = i - j  # The rest of the pair's diagonal is passed over.
                to_query_end = limits.query_starts[row + 1] - j
                diagonal.extended_to = min(limits.subject_starts[record + 1], i + to_query_end)
            elif _same_kmer(sides, index, i, j):
                count = _extend_seed(scan, Cell(row, record, i, j), diagonal, anchors, count)
    return count


def _scan_spans(
    scan: Scan, starts: Array, ends: Array, kmers: Array, diagonals: Array, anchors: Array
) -> int:
    record_starts = scan.limits.subject_starts
    count = 0
    for span in range(len(starts)):
        start = starts[span]
        record = owner(record_starts, start)
        stretch = _Stretch(kmers[: ends[span] - start], start, record)
        _list_kmers(
            scan.kmer_index, scan.sides.subjects, record_starts[record:], start, stretch.kmers
        )
        count = _scan(scan, stretch, diagonals, anchors, count)
    return count


def find_anchors(scan: Scan, starts: Array, ends: Array, anchors: Array) -> int:
    """Fill in those whose seeds end in some spans of the subjects, in order; returns how many."""
    kmers = _Kmer.table(int((ends - starts).max()))
    diagonals = _Diagonal.zeros(_DIAGONAL_SLOTS)
    return compiled(_scan_spans)(scan, starts, ends, kmers, diagonals, anchors)
