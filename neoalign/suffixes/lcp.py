"""Longest common prefixes of neighbouring suffixes, in linear time.

In text order each is at most one shorter than the one before, so no letter is compared twice in
vain (Kasai et al. 2001, as permuted by Karkkainen, Manzini and Puglisi 2009).
"""

import numpy as np

from neoalign.core.arrays import Array
from neoalign.simd.jit import Runner, inline
from neoalign.simd.lines import common_prefix, prefetch, unsigned
from neoalign.suffixes.induced import AHEAD, gather

NO_BARRIER = -1


@inline
def _link(suffixes: Array, before: Array) -> None:
    previous = len(suffixes)
    for k in range(len(suffixes)):
        prefetch(before, suffixes[unsigned(min(k + AHEAD, len(suffixes) - 1))])
        before[unsigned(suffixes[k])] = previous
        previous = suffixes[k]


@inline
def _measure(text: Array, before: Array, barrier: int) -> None:
    """Replace each suffix's predecessor by the length that they share, up to a `barrier` letter."""
    size, length, end = len(text), 0, -1
    for i in range(size):
        prefetch(text, before[unsigned(min(i + AHEAD, size - 1))])
        if end < i:
            end = size if barrier == NO_BARRIER else i
            while end < size and text[end] != barrier:
                end += 1
        j = before[i]
        most = min(end - i, size - j)
        length = min(max(length - 1, 0), most)
        length += common_prefix(text, i + length, j + length, most - length)
        before[i] = length


@inline
def _in_order(text: Array, suffixes: Array, ranks: Array) -> bool:
    """Each suffix must follow the one before it by its first letter, or else by the next suffix."""
    for k in range(len(suffixes)):
        ranks[suffixes[k]] = k + 1
    for k in range(1, len(suffixes)):
        prefetch(ranks, suffixes[unsigned(min(k + AHEAD, len(suffixes) - 1))])
        p, q = suffixes[k - 1], suffixes[k]
        if (text[p] > text[q]) | (text[p] == text[q]) & (ranks[p + 1] >= ranks[q + 1]):
            return False
    return True


def is_suffix_array(text: Array, suffixes: Array, run: Runner) -> bool:
    """`suffixes` must hold positions of the text, one for each letter."""
    return bool(run(_in_order)(text, suffixes, np.zeros(len(text) + 1, np.int32)))


def into_lcp(text: Array, suffixes: Array, run: Runner, barrier: int = NO_BARRIER) -> Array:
    """Turn a suffix array into its LCP array, in place, and return it."""
    shared = np.empty_like(suffixes)
    run(_link)(suffixes, shared)
    run(_measure)(text, shared, barrier)
    run(gather)(shared, suffixes)
    return suffixes
