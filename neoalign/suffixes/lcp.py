"""Longest common prefixes of neighbouring suffixes, in linear time.

In text order each is at most one shorter than the one before, so no letter is compared twice in
vain (Kasai et al. 2001, as permuted by Karkkainen, Manzini and Puglisi 2009).
"""

import numpy as np

from neoalign.compiler.kernels import Runner
from neoalign.compiler.marks import inline
from neoalign.simd.lines import common_prefix, prefetch, unsigned
from neoalign.suffixes.induced import AHEAD, buckets, gather
from neoalign.support.arrays import Array

NO_BARRIER = -1
_CACHE_LINE = 64


@inline
def _link(suffixes: Array, before: Array) -> None:
    """For each position, the suffix that sorts just before its own: the paper's Phi."""
    previous = len(suffixes)
    for k in range(len(suffixes)):
        prefetch(before, suffixes[unsigned(min(k + AHEAD, len(suffixes) - 1))])
        before[unsigned(suffixes[k])] = previous
        previous = suffixes[k]


@inline
def _measure(text: Array, before: Array, barrier: int) -> None:
    """Replace each suffix's predecessor by the length that they share, up to a `barrier` letter."""
    size = len(text)
    length = 0
    end = -1  # the first barrier from i on
    for i in range(size):
        later = before[unsigned(min(i + AHEAD, size - 1))] + max(length - AHEAD, 0)
        prefetch(text, later)
        prefetch(text, later + _CACHE_LINE)  # a vector from there may span two lines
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
def _in_order(text: Array, suffixes: Array, heads: Array) -> bool:
    """In order, each suffix and the letter before it must give the next of that letter's bucket."""
    size = len(text)
    for k in range(-1, size):
        prefetch(text, suffixes[unsigned(min(k + AHEAD, size - 1))])
        p = (suffixes[k] if k >= 0 else size) - 1
        if p >= 0:
            letter = unsigned(text[unsigned(p)])
            if heads[letter] == size or suffixes[unsigned(heads[letter])] != p:
                return False
            heads[letter] += 1
    return True


def is_suffix_array(text: Array, suffixes: Array, run: Runner) -> bool:
    """`suffixes` must hold positions of the text, one for each letter."""
    if not len(text):
        return True
    heads = buckets(text, int(text.max()) + 1, run)
    return bool(run(_in_order)(text, suffixes, heads))


def into_lcp(text: Array, suffixes: Array, run: Runner, barrier: int = NO_BARRIER) -> Array:
    """Turn a suffix array into its LCP array, in place, and return it."""
    shared = np.empty_like(suffixes)
    run(_link)(suffixes, shared)
    run(_measure)(text, shared, barrier)
    run(gather)(shared, suffixes)
    return suffixes
