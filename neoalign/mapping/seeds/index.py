"""The minimizers of a reference, sorted, with a table that leads straight to those of a k-mer."""

import itertools
from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import patient_runner
from neoalign.compiler.marks import inline
from neoalign.mapping.seeds.minimizers import (
    KEY_BITS,
    SKETCH_BYTES,
    SPAN,
    WINDOW,
    Sketcher,
    find_minimizers,
    pack_seed,
    seed_key,
    span_starts,
    take_sketch,
)
from neoalign.simd.lines import prefetch, unsigned
from neoalign.simd.scratch import scratch_of
from neoalign.simd.sorting import first_not_below, sum_counts
from neoalign.support.arrays import Array
from neoalign.support.progress import Meter
from neoalign.support.threads import watched

_SHORTEST_K = 13
_LONGEST_K = 19
"""In a human genome 1 in 50 is then found by chance. A longer one would lose noisy reads."""
_SPARE_BASES = 4
"""k is this much more than a k-mer needs to be unique, so about 1 in 100 is found by chance."""
_BASES_A_CALL = 1 << 22
"""Some milliseconds of work, between which Ctrl-C and progress get their turn."""
_FEWEST_BUCKET_BITS = 4
_MOST_BUCKET_BITS = 27
"""Half a gigabyte. A human genome then has four seeds to a bucket, which is half a cache line."""
_LOWEST_KEY = -(1 << KEY_BITS - 1)
_BASES_A_SEED = 4
"""A first guess: random bases have a seed in 5.5. What is left unused takes no memory."""
_SECONDS_A_BASE = 2e-6
"""What indexing takes without the compiler."""


class Index(NamedTuple):
    sketcher: Sketcher
    seeds: Array
    """Sorted: by key, and then by position."""
    buckets: Array
    """Where the seeds start whose keys have each value of their first few bits."""
    bucket_shift: int


@inline
def _bucket_of(index: Index, seed: int) -> int:
    return (seed_key(seed) - _LOWEST_KEY) >> index.bucket_shift


def _add_seeds(
    sketcher: Sketcher, codes: Array, start: int, end: int, seeds: Array, count: int, scratch: Array
) -> int:
    """Add the minimizers of a stretch to the `count` that are in `seeds`; returns the new count."""
    sketch, _ = take_sketch(scratch)
    for first in span_starts(sketcher.k, start, end):
        found = find_minimizers(sketcher, codes, first, min(first + SPAN, end), WINDOW, sketch)
        for seed in sketch.seeds[:found]:
            # The last minimizer of one span can be the first of the next.
            if count == 0 or seed != seeds[unsigned(count - 1)]:
                seeds[unsigned(count)] = seed
                count += 1
    return count


def _fill_buckets(index: Index) -> None:
    for seed in index.seeds:
        index.buckets[unsigned(_bucket_of(index, seed) + 1)] += 1
    sum_counts(index.buckets)


def _all_seeds(sketcher: Sketcher, codes: Array, starts: Array, meter: Meter) -> Array:
    overlap = sketcher.k + WINDOW - 2
    scratch = scratch_of(SKETCH_BYTES)
    seeds = np.empty(len(codes) // _BASES_A_SEED + min(len(codes), _BASES_A_CALL), np.int64)
    count = 0
    for start, end in itertools.pairwise(starts.tolist()):
        for first in range(start, max(end - overlap, start + 1), _BASES_A_CALL):
            last = min(first + _BASES_A_CALL + overlap, end)
            most = count + last - first  # in a run of one base, every position is a minimizer
            if most > len(seeds):
                larger = np.empty(min(2 * most, len(codes)), np.int64)
                larger[:count] = seeds[:count]
                seeds = larger
            add_seeds = patient_runner((last - first) * _SECONDS_A_BASE)(_add_seeds)
            count = add_seeds(sketcher, codes, first, last, seeds, count, scratch)
            meter.advance()
    return seeds[:count]


def sketcher_for(length: int, bases: Array) -> Sketcher:
    """The more bases a reference has, the larger is k."""
    unique_k = length.bit_length() // 2
    return Sketcher(min(max(unique_k + _SPARE_BASES, _SHORTEST_K), _LONGEST_K), bases)


def bucket_bits(seed_count: int) -> int:
    """An index has 2 to this power of buckets."""
    return min(max(seed_count.bit_length() - 1, _FEWEST_BUCKET_BITS), _MOST_BUCKET_BITS)


def index_of(codes: Array, starts: Array, bases: Array, meter: Meter) -> Index:
    """Of the records that lie end to end in `codes`, which ends by `LAST_POSITION`."""
    sketcher = sketcher_for(len(codes), bases)
    seeds = _all_seeds(sketcher, codes, starts, meter)
    if len(seeds) > _BASES_A_CALL:
        watched(lambda _pulse: seeds.sort(), lambda _done, _total: meter.advance())
    else:
        seeds.sort()
    bits = bucket_bits(len(seeds))
    index = Index(sketcher, seeds, np.zeros(2**bits + 1, np.uint32), KEY_BITS - bits)
    patient_runner(len(seeds) * _SECONDS_A_BASE)(_fill_buckets)(index)
    return index


@inline
def copies_of(index: Index, seed: int) -> tuple[int, int]:
    """Where in `index.seeds` those with this seed's key start and end."""
    bucket = _bucket_of(index, seed)
    low = index.buckets[unsigned(bucket)] + 0
    high = index.buckets[unsigned(bucket + 1)] + 0
    lowest = pack_seed(seed_key(seed), 0, 0)
    highest = lowest | (pack_seed(1, 0, 0) - 1)
    first = first_not_below(index.seeds, low, high, lowest)
    return first, first_not_below(index.seeds, first, high, highest)


@inline
def prefetch_bucket(index: Index, seed: int) -> None:
    """A look-up waits twice for memory. This starts the first wait early."""
    prefetch(index.buckets, _bucket_of(index, seed))


@inline
def prefetch_copies(index: Index, seed: int) -> None:
    """And this the second."""
    prefetch(index.seeds, index.buckets[unsigned(_bucket_of(index, seed))] + 0)
