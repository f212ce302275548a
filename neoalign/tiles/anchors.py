"""A quick guess at where the best path runs: a chain of words that both sequences share.

Only speed depends on the guess. Time O(m + n log n / k) for words of k letters.
"""

import math

import numpy as np

from neoalign.compiler.kernels import Runner
from neoalign.compiler.marks import inline
from neoalign.support.arrays import Array

_EMPTY, _AMBIGUOUS = -1, -2
_MULTIPLIER, _MASK = 1_000_003, (1 << 40) - 1
_CHANCE_HITS = 256
"""One word in this many is found in an unrelated sequence."""


@inline
def _slot(word: int, slots: Array) -> int:
    return (word ^ word >> 19) & (len(slots) - 1)


@inline
def _shared_words(codes1: Array, codes2: Array, size: int, slots: Array, places: Array) -> None:
    """For each of the consecutive words of seq1, its one place in seq2, or a negative number."""
    word, leading = 0, 1
    for _ in range(size):
        leading = leading * _MULTIPLIER & _MASK
    for j in range(len(codes2)):
        dropped = codes2[j - size] * leading if j >= size else 0
        word = (word * _MULTIPLIER + codes2[j] - dropped) & _MASK
        if j >= size - 1:
            slot = _slot(word, slots)
            slots[slot] = j - size + 1 if slots[slot] == _EMPTY else _AMBIGUOUS
    for k in range(len(places)):
        word = 0
        for i in range(k * size, (k + 1) * size):
            word = (word * _MULTIPLIER + codes1[i]) & _MASK
        place = slots[_slot(word, slots)]
        for offset in range(size):
            if place >= 0 and codes2[place + offset] != codes1[k * size + offset]:
                place = _EMPTY
        places[k] = place


@inline
def _longest_rise(places: Array, tails: Array, before: Array) -> int:
    """Put a longest rising run of the non-negative places in `tails`, as indices; its length."""
    length = 0
    for k in range(len(places)):
        if places[k] >= 0:
            low, high = 0, length
            while low < high:
                middle = (low + high) // 2
                low, high = (
                    (middle + 1, high) if places[tails[middle]] < places[k] else (low, middle)
                )
            before[k] = tails[low - 1] if low else -1
            tails[low], length = k, max(length, low + 1)
    for rank in range(length - 1, 0, -1):
        tails[rank - 1] = before[tails[rank]]
    return length


def anchors(codes1: Array, codes2: Array, run: Runner) -> tuple[Array, Array]:
    """Rows and columns of shared words, both rising; none if chance explains their number."""
    sample = np.bincount(codes2[:: max(1, len(codes2) // 4096)])
    repeat_chance = min(0.5, float(((sample / sample.sum()) ** 2).sum()))
    size = math.ceil(math.log(_CHANCE_HITS * len(codes2)) / -math.log(repeat_chance))
    slots = np.full(2 << len(codes2).bit_length(), _EMPTY, np.int32)
    places, tails, before = np.empty((3, len(codes1) // size), np.int32)
    run(_shared_words)(codes1, codes2, size, slots, places)
    chain = tails[: run(_longest_rise)(places, tails, before)]
    # A longest rise among h hits at random has about 2 * sqrt(h) of them.
    if len(chain) <= 4 + 4 * math.sqrt(len(places) / _CHANCE_HITS):
        chain = chain[:0]
    return chain.astype(np.int64) * size, places[chain]
