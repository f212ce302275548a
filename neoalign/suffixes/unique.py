"""Maximal unique matches, from one suffix array of the reference and the query (thesis 5.1.1).

A query suffix matches a reference suffix *uniquely* if they share more than that reference suffix
shares with any other. Such a match is maximal if the letters before it differ. It is unique in its
query record too, unless another match of that record covers its part of the reference. The time is
linear. `BARRIER` stands for the end of a record and for N, and matches nothing.
"""

import numpy as np

from neoalign.compiler.kernels import Runner
from neoalign.compiler.marks import inline
from neoalign.suffixes.induced import sort_suffixes
from neoalign.suffixes.lcp import into_lcp
from neoalign.support.arrays import Array
from neoalign.support.structs import Struct

BARRIER = 0
_FIRST_CAPACITY = 1 << 20
"""If there are more candidates than this, the search runs again. Unused pages cost nothing."""


class TextMatch(Struct):
    """Both starts are positions in the one text that holds the reference and then the query."""

    reference_start: int
    query_start: int
    length: int


@inline
def _shared_with_reference(
    suffixes: Array, lcp: Array, boundary: int, k: int, step: int, least: int
) -> int:
    """What suffix k shares with the next reference suffix in a direction; at least `least`."""
    shared = len(suffixes)
    while 0 <= k + step < len(suffixes):
        shared = min(shared, lcp[max(k, k + step)])
        k += step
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
        reference_start = suffixes[k]
        if reference_start >= boundary:
            continue
        # A match must be longer than this, so only query suffixes are near enough to give one.
        repeated = _shared_with_reference(suffixes, lcp, boundary, k, -1, least - 1)
        repeated = _shared_with_reference(suffixes, lcp, boundary, k, 1, repeated)
        for step in range(-1, 2, 2):  # up the suffix array, and then down
            shared = len(text)
            other = k
            while 0 <= other + step < len(suffixes):
                shared = min(shared, lcp[max(other, other + step)])
                other += step
                if shared <= repeated:
                    break
                query_start = suffixes[other]
                before = text[reference_start - 1]
                if before != BARRIER and before == text[query_start - 1]:
                    continue  # not maximal
                if count < len(found):
                    found[count].reference_start = reference_start
                    found[count].query_start = query_start
                    found[count].length = shared
                count += 1
    return count


def record_at(record_starts: Array, positions: Array) -> Array:
    """The number of the record in which each position lies."""
    return np.searchsorted(record_starts, positions, "right") - 1


def _uncovered(found: Array, records: Array, boundary: int) -> Array:
    """The matches whose part of the reference no other match of the same query record covers."""
    # Give each record its own copy of the reference's axis, with longer matches first.
    begins = records * boundary + found["reference_start"]
    ends = begins + found["length"]
    order = np.lexsort((-found["length"], begins))
    begins = begins[order]
    ends = ends[order]
    covered = np.zeros(len(found), bool)
    covered[1:] = ends[1:] <= np.maximum.accumulate(ends)[:-1]
    equals_the_next = (begins[1:] == begins[:-1]) & (ends[1:] == ends[:-1])
    covered[:-1] |= equals_the_next
    return found.take(order[~covered])


def unique_matches(text: Array, boundary: int, starts: Array, least: int, run: Runner) -> Array:
    """A table of `TextMatch`, in order of query record and then of place in the reference.

    `text` begins with a `BARRIER`. The reference ends at `boundary`, and query records are at
    `starts`.
    """
    suffixes = sort_suffixes(text, run)
    lcp = into_lcp(text, suffixes.copy(), run, BARRIER)
    found = TextMatch.table(_FIRST_CAPACITY)
    count = run(_candidates)(text, suffixes, lcp, boundary, least, found)
    if count > len(found):
        found = TextMatch.table(count)
        run(_candidates)(text, suffixes, lcp, boundary, least, found)
    found = found[:count]
    return _uncovered(found, record_at(starts, found["query_start"]), boundary)
