"""A quick guess at where the best path runs: a chain of k-mers that both sequences share.

Only speed depends on the guess. Time O(m + n log n / k).
"""

import math
from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import Runner
from neoalign.compiler.marks import inline
from neoalign.support.arrays import Array

_ABSENT = -1
_AMBIGUOUS = -2
"""In the hash table: several k-mers of seq2 fell in this slot, so none of them is used."""
_HASH_RADIX = 1_000_003
_HASH_MASK = (1 << 40) - 1
"""A hash of 40 bits times the radix fits 64 bits, so compiled and interpreted code agree."""
_FOLD_BITS = 19
"""A slot takes in the hash's upper half too, for the low bits of such a hash mix poorly."""
_KMERS_A_CHANCE_HIT = 256
"""k is chosen so that one k-mer in this many is found in an unrelated sequence."""
_SAMPLE_LETTERS = 4096
"""About so many letters of seq2 estimate its composition."""
_MOST_MATCH_CHANCE = 0.5
"""Keeps k finite for a sequence of one letter."""


class Anchors(NamedTuple):
    """The cells at which shared k-mers start. Both arrays rise."""

    rows: Array
    columns: Array


@inline
def _slot(kmer_hash: int, slots: Array) -> int:
    return (kmer_hash ^ kmer_hash >> _FOLD_BITS) & (len(slots) - 1)


@inline
def _index_kmers(codes: Array, k: int, slots: Array) -> None:
    """Enter each k-mer's start in the hash table `slots`, by a rolling hash."""
    dropped_weight = 1  # the radix to the power of k
    for _ in range(k):
        dropped_weight = dropped_weight * _HASH_RADIX & _HASH_MASK
    kmer_hash = 0
    for j in range(len(codes)):
        dropped = codes[j - k] * dropped_weight if j >= k else 0
        kmer_hash = (kmer_hash * _HASH_RADIX + codes[j] - dropped) & _HASH_MASK
        if j >= k - 1:
            slot = _slot(kmer_hash, slots)
            slots[slot] = j - k + 1 if slots[slot] == _ABSENT else _AMBIGUOUS


@inline
def _shared_kmers(codes1: Array, codes2: Array, k: int, slots: Array, places: Array) -> None:
    """Cut seq1 into k-mers, and give each its one place in seq2, or a negative number."""
    _index_kmers(codes2, k, slots)
    for number in range(len(places)):
        start = number * k
        kmer_hash = 0
        for i in range(start, start + k):
            kmer_hash = (kmer_hash * _HASH_RADIX + codes1[i]) & _HASH_MASK
        place = slots[_slot(kmer_hash, slots)]
        for offset in range(k):
            if place >= 0 and codes2[place + offset] != codes1[start + offset]:
                place = _ABSENT
        places[number] = place


@inline
def _longest_increasing(places: Array, tails: Array, before: Array) -> int:
    """A longest increasing subsequence of the places that are not negative, by patience sorting.

    Returns its length, and leaves its indices at the start of `tails`. Until then, `tails[l]` is
    the index of the least place that ends such a subsequence of l + 1 places.
    """
    length = 0
    for index in range(len(places)):
        if places[index] < 0:
            continue
        low, high = 0, length
        while low < high:
            middle = (low + high) // 2
            if places[tails[middle]] < places[index]:
                low = middle + 1
            else:
                high = middle
        before[index] = tails[low - 1] if low else -1
        tails[low] = index
        length = max(length, low + 1)
    for rank in range(length - 1, 0, -1):
        tails[rank - 1] = before[tails[rank]]
    return length


def _kmer_length(codes: Array) -> int:
    """The least k at which k-mers seldom occur in `codes` by chance, given its composition."""
    counts = np.bincount(codes[:: max(1, len(codes) // _SAMPLE_LETTERS)])
    frequencies = counts / counts.sum()
    match_chance = min(_MOST_MATCH_CHANCE, float((frequencies**2).sum()))
    return math.ceil(math.log(_KMERS_A_CHANCE_HIT * len(codes)) / -math.log(match_chance))


def _longest_chance_chain(kmers: int) -> float:
    """Among h random hits, the longest chain has about 2 * sqrt(h). This is over twice that."""
    hits = kmers / _KMERS_A_CHANCE_HIT
    return 4 + 4 * math.sqrt(hits)


def anchors(codes1: Array, codes2: Array, run: Runner) -> Anchors:
    """A longest chain of shared k-mers; an empty one if chance explains their number."""
    k = _kmer_length(codes2)
    slot_count = 2 << len(codes2).bit_length()  # a power of two, and at most half full
    slots = np.full(slot_count, _ABSENT, np.int32)
    places, tails, before = np.empty((3, len(codes1) // k), np.int32)
    run(_shared_kmers)(codes1, codes2, k, slots, places)
    length = run(_longest_increasing)(places, tails, before)
    if length <= _longest_chance_chain(len(places)):
        length = 0
    chain = tails[:length]
    return Anchors(chain.astype(np.int64) * k, places[chain])
