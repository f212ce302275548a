"""What each record can score against each of some queries, by the k-mers that they share.

A record is cut into k-mers that do not overlap. One that a query lacks cannot be aligned without a
difference, and so takes something off a perfect score. This costs a look-up for every k bases, and
rules most records out if a query has close relatives among the others.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.database.seeding import Seeding
from neoalign.database.seeds.kmer_lookup import NO_BUCKET, KmerIndex, bucket_at
from neoalign.simd.lines import unsigned
from neoalign.support.arrays import Array

_LIKELY_LOSSES = 2
"""A difference is taken to cost so many times the least, for some are gaps and they cluster. With
1.4, amplicons often needed a second round of seeding, and took up to a sixth longer."""


class Bounds(NamedTuple):
    """By record and row, in whole units."""

    highest: Array
    """No hit scores more."""
    likely: Array
    """What one probably scores, erring low."""


def _count_shared(
    index: KmerIndex, codes: Array, starts: Array, row_at: Array, first: int, shared: Array
) -> None:
    """`row_at` has the row of each letter of the queries from `first` on.

    All rows share a k-mer that has an odd letter.
    """
    for record in range(len(shared)):
        counts = shared[record]
        for start in range(starts[record], starts[record + 1] - index.k + 1, index.k):
            bucket = bucket_at(index, codes, start)
            if bucket == NO_BUCKET:
                for row in range(len(counts)):
                    counts[row] += 1
            else:
                for entry in index.entries[index.buckets[bucket] : index.buckets[bucket + 1]]:
                    counts[unsigned(row_at[unsigned(entry.end - 1 - first)])] += 1


def _least_loss(seeding: Seeding, index: KmerIndex) -> float:
    """What a k-mer that a query lacks costs at least: a mismatch, a gap, or being left out."""
    units = seeding.units
    bases = index.bases
    is_mismatch = (bases[:, np.newaxis] != bases) & (bases[:, np.newaxis] >= 0) & (bases >= 0)
    mismatch = int(units.pairs.max() - units.pairs[is_mismatch].max())
    gap = -int(units.gaps.max())
    across_two_kmers = (2 * gap - units.opening) / 2
    whole_kmer = index.k * min(gap, int(units.pairs.max()))
    return max(min(mismatch, across_two_kmers, whole_kmer), 0)


def bounds_of(seeding: Seeding, rows: range, index: KmerIndex) -> Bounds:
    """For the rows of an index."""
    subjects, queries = seeding.subjects, seeding.queries
    row_lengths = queries.lengths[rows.start : rows.stop]
    first, end = queries.starts[[rows.start, rows.stop]].tolist()
    row_at = np.arange(len(rows), dtype=np.int32).repeat(row_lengths)
    is_odd = index.bases[seeding.masked_sides.queries[first:end]] < 0
    odd_letters = np.bincount(row_at[is_odd], minlength=len(rows))
    # An odd letter of a query may cost less than the loss, so it stands for a shared k-mer too.
    shared = np.tile(odd_letters.astype(np.float32), (len(subjects), 1))
    compiled(_count_shared)(index, subjects.codes, subjects.starts, row_at, first, shared)

    lengths = np.minimum.outer(subjects.lengths, row_lengths, dtype=np.float32)
    perfect = lengths * float(seeding.units.pairs.max())
    loss = _least_loss(seeding, index)
    # An alignment may cut into a k-mer at each of its ends.
    whole_kmers = (lengths - 2 * (index.k - 1)) / index.k
    highest = perfect - loss * np.maximum(whole_kmers - shared, 0)
    kmers = lengths / index.k
    differences = kmers * np.log((kmers + 1) / (shared + 1)).clip(0)
    return Bounds(highest, np.minimum(perfect - _LIKELY_LOSSES * loss * differences, highest))
