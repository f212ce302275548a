"""Minimizers (Roberts et al. 2004): of each few k-mers in a row, the one with the least hash.

A k-mer and its reverse complement count as one. Sequences that share a whole window of k-mers pick
the same one, on whichever strand, so a fifth of the positions is enough to find what they share.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.simd.lines import unsigned
from neoalign.simd.scratch import take
from neoalign.simd.vector import wrapped
from neoalign.support.arrays import Array

WINDOW = 10
"""So many k-mers in a row give a minimizer, as in minimap2."""
_OFFSET_BITS = 12
SPAN = 1 << _OFFSET_BITS
"""The most bases that are sketched at a time: their arrays stay in the processor's cache."""
SKETCH_BYTES = (8 + 8 + 4 + 4) * SPAN

KEY_BITS = 31
"""A key has a sign, for a seed needs all 64 bits. Two k-mers may share one, so a copy is checked
against the letters: in a human genome, one look-up in four meets such a stranger."""
POSITION_BITS = 32
LAST_POSITION = (1 << POSITION_BITS) - 1
_KEY_SHIFT = POSITION_BITS + 1

_KEY_MULTIPLIER = 0x5851_F42D_4C95_7F2D
_ORDER_MULTIPLIER = 0x2545_F491_4F6C_DD1D
"""Two unrelated odd numbers. Minimizers have low orders, so their keys need a hash of their own."""
_ORDER_SHIFT = 36
_ORDER_MASK = 0xF_FFFF
"""20 bits, so that a rank has 32 and a vector holds many. Ties are rare, and go to the left."""
_OFFSET_MASK = SPAN - 1
_NO_KMER = 0xFFFF_FFFF
"""The rank of a position whose k-mer holds an N, or another code. It never wins a window."""
_BASE_MASK = 3


@inline
def pack_seed(key: int, position: int, is_reverse: int) -> int:
    """A *seed* is a minimizer in one integer, so that sorting brings those of one k-mer together.

    `is_reverse` is 1 if it was the k-mer's reverse complement that gave the key.
    """
    place = position << 1 | is_reverse
    return key << _KEY_SHIFT | place


@inline
def seed_key(seed: int) -> int:
    return seed >> _KEY_SHIFT


@inline
def seed_position(seed: int) -> int:
    return seed >> 1 & LAST_POSITION


@inline
def on_opposite_strands(seed: int, other: int) -> bool:
    return (seed ^ other) & 1 == 1


@inline
def _key_of(kmer: int) -> int:
    return wrapped(kmer * _KEY_MULTIPLIER) >> (64 - KEY_BITS)


@inline
def _rank_of(kmer: int, offset: int) -> int:
    """The k-mer's hash above its offset: the least rank then says where it is, too."""
    order = (kmer + 1) * _ORDER_MULTIPLIER >> _ORDER_SHIFT & _ORDER_MASK
    return order << _OFFSET_BITS | offset


class Sketcher(NamedTuple):
    k: int
    bases: Array
    """For each code, 0 to 3, or -1 for a letter that is in no k-mer."""


class Sketch(NamedTuple):
    """Scratch for one span."""

    seeds: Array
    kmers: Array
    """At each offset, the lesser of the k-mer and its reverse complement, above `is_reverse`."""
    ranks: Array
    spare_ranks: Array


@inline
def take_sketch(scratch: Array) -> tuple[Sketch, Array]:
    seeds, scratch = take(scratch, np.int64, SPAN)
    kmers, scratch = take(scratch, np.int64, SPAN)
    ranks, scratch = take(scratch, np.uint32, SPAN)
    spare_ranks, scratch = take(scratch, np.uint32, SPAN)
    return Sketch(seeds, kmers, ranks, spare_ranks), scratch


@inline
def span_starts(k: int, start: int, end: int) -> range:
    """Cuts a sequence into spans that overlap, so that each window lies in just one of them."""
    overlap = k + WINDOW - 2
    return range(start, max(end - overlap, start + 1), SPAN - overlap)


@inline
def _rank_kmers(sketcher: Sketcher, codes: Array, start: int, end: int, sketch: Sketch) -> None:
    """Fill in `kmers` and `ranks`."""
    k = sketcher.k
    kmer_mask = (1 << 2 * k) - 1
    first_base_shift = 2 * k - 2
    forward = reverse = 0
    clean_from = 0
    for offset in range(1 - k, end - start - k + 1):
        base = sketcher.bases[codes[unsigned(start + offset + k - 1)]] + 0
        if base < 0:
            clean_from = offset + k
            base = 0
        forward = (forward << 2 | base) & kmer_mask
        complement = (_BASE_MASK - base) << first_base_shift
        reverse = reverse >> 2 | complement

        if offset >= clean_from:
            kmer = min(forward, reverse)
            sketch.kmers[unsigned(offset)] = kmer << 1 | (reverse < forward)
            sketch.ranks[unsigned(offset)] = _rank_of(kmer, offset)
        elif offset >= 0:
            sketch.ranks[unsigned(offset)] = _NO_KMER


@inline
def _window_minima(sketch: Sketch, count: int, window: int) -> tuple[Array, Array]:
    """The least of each `window` ranks in a row, and the array that is left spare.

    It takes log2(window) passes. They go from one array to the other, so they can use vectors.
    """
    ranks, spare = sketch.ranks, sketch.spare_ranks
    covered = 1
    while covered < window:
        step = min(covered, window - covered)
        covered += step
        for at in range(count - covered + 1):
            spare[unsigned(at)] = min(ranks[unsigned(at)], ranks[unsigned(at + step)])
        ranks, spare = spare, ranks
    return ranks, spare


@inline
def _list_winners(minima: Array, windows: int, winners: Array) -> int:
    """Put the rank of each window's winner in `winners`, once; returns their number."""
    count = 0
    previous = _NO_KMER
    for at in range(windows):
        rank = minima[unsigned(at)] + 0
        # It is written in any case, and counted if it is new: a branch would be unpredictable.
        winners[unsigned(count)] = rank
        count += (rank != previous) & (rank != _NO_KMER)
        previous = rank
    return count


def find_minimizers(
    sketcher: Sketcher, codes: Array, start: int, end: int, window: int, sketch: Sketch
) -> int:
    """Put the minimizers of up to `SPAN` bases in `sketch.seeds`, in order; returns how many."""
    kmers = end - start - sketcher.k + 1
    if kmers <= 0:
        return 0
    window = min(window, kmers)
    _rank_kmers(sketcher, codes, start, end, sketch)
    minima, winners = _window_minima(sketch, kmers, window)
    count = _list_winners(minima, kmers - window + 1, winners)
    for at in range(count):
        offset = winners[unsigned(at)] & _OFFSET_MASK
        stranded = sketch.kmers[unsigned(offset)]
        sketch.seeds[unsigned(at)] = pack_seed(_key_of(stranded >> 1), start + offset, stranded & 1)
    return count
