"""Maximal unique matches, from one suffix array of the reference and the query (thesis 5.1.1).

A query suffix matches a reference suffix *uniquely* if they share more than that reference suffix
shares with any other. Such a match is maximal if the letters before it differ. It is unique in its
query record too, unless another match of that record covers its part of the reference. The time is
linear. Code 0 stands for the end of a record and for N, and matches nothing.
"""

import numpy as np

from neoalign.compiler.kernels import Runner
from neoalign.compiler.marks import inline
from neoalign.suffixes.induced import sort_suffixes
from neoalign.suffixes.lcp import into_lcp
from neoalign.support.arrays import Array


@inline
def _shared_with_reference(
    suffixes: Array, lcp: Array, boundary: int, k: int, step: int, least: int
) -> int:
    """What suffix k shares with the next reference suffix in a direction, if more than `least`."""
    shared = len(suffixes)
    while 0 <= k + step < len(suffixes):
        shared, k = min(shared, lcp[max(k, k + step)]), k + step
        if shared <= least:
            break
        if suffixes[k] < boundary:
            return shared
    return least


@inline
def _candidates(
    text: Array, suffixes: Array, lcp: Array, boundary: int, least: int, found: Array
) -> int:
    """Count the maximal matches that are unique in the reference, and list those that fit."""
    count = 0
    for k in range(len(suffixes)):
        p = suffixes[k]
        if p >= boundary:
            continue
        repeated = _shared_with_reference(suffixes, lcp, boundary, k, -1, least - 1)
        repeated = _shared_with_reference(suffixes, lcp, boundary, k, 1, repeated)
        for step in range(-1, 2, 2):
            shared, other = len(text), k
            while 0 <= other + step < len(suffixes):
                shared, other = min(shared, lcp[max(other, other + step)]), other + step
                if shared <= repeated:
                    break
                q = suffixes[other]
                if text[p - 1] == 0 or text[p - 1] != text[q - 1]:
                    if count < len(found):
                        found[count, 0], found[count, 1], found[count, 2] = p, q, shared
                    count += 1
    return count


def unique_matches(text: Array, boundary: int, starts: Array, least: int, run: Runner) -> Array:
    """Rows (query record, reference position, query position, length), in that order.

    `text` begins with a 0. The reference ends at `boundary`, and query records are at `starts`.
    """
    suffixes = sort_suffixes(text, run)
    lcp, found = into_lcp(text, suffixes.copy(), run, barrier=0), np.empty((1 << 20, 3), np.int64)
    while (count := run(_candidates)(text, suffixes, lcp, boundary, least, found)) > len(found):
        found = np.empty((count, 3), np.int64)
    found = np.c_[np.searchsorted(starts, found[:count, 1], "right") - 1, found[:count]]
    # Give each record its own copy of the reference's axis, with longer matches first.
    begins = found[:, 0] * boundary + found[:, 1]
    order = np.lexsort((-found[:, 3], begins))
    begins, ends = begins[order], (begins + found[:, 3])[order]
    covered = np.zeros(count, bool)
    covered[1:] = ends[1:] <= np.maximum.accumulate(ends)[:-1]
    covered[:-1] |= (begins[1:] == begins[:-1]) & (ends[1:] == ends[:-1])
    return found[order[~covered]]
