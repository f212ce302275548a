"""`cull`: a hit is dropped if so many better ones each cover most of its stretch of the query.

A hit that is dropped still counts against the worse ones, so the answer needs all of a query's
hits. Most need not be kept for that. If enough better ones *enclose* a hit, it is dropped for
certain, and so is any that it covers.
"""

from collections.abc import Sequence

import numpy as np

from neoalign.database.task import Found
from neoalign.support.arrays import Array


def unenclosed(ranked: Sequence[Found], cull: int) -> Array:
    """Of a query's hits by rank, which can still be reported, or cause another to be dropped.

    The database's size is not known yet. So a better hit counts only if its E-value is no worse.
    """
    starts = np.array([each.path.start2 for each in ranked], np.int64)
    ends = np.array([each.path.end2 for each in ranked], np.int64)
    rows = np.array([each.row for each in ranked], np.int64)
    rates = np.array([each.log_rate for each in ranked])
    by_start = np.argsort(starts)
    sorted_starts = starts[by_start]
    firsts = np.searchsorted(sorted_starts, starts)
    lasts = np.searchsorted(sorted_starts, ends)

    enclosing = np.zeros(len(ranked), np.int64)
    for hit in range(len(ranked)):
        if enclosing[hit] < cull:
            others = by_start[firsts[hit] : lasts[hit]]
            worse = others[(others > hit) & (rows[others] == rows[hit])]
            enclosing[worse] += (ends[worse] <= ends[hit]) & (rates[worse] >= rates[hit])
    return enclosing < cull


def uncovered(spans: Sequence[tuple[int, int]], cull: int) -> Array:
    """Of a query's hits by rank, with these spans on it, which are reported."""
    starts, ends = np.array(spans, np.int64).reshape(-1, 2).T
    # To cover more than half of a span is to cover its middle.
    middles = (starts + ends) / 2
    by_middle = np.argsort(middles)
    sorted_middles = middles[by_middle]
    firsts = np.searchsorted(sorted_middles, starts)
    lasts = np.searchsorted(sorted_middles, ends)

    covering = np.zeros(len(spans), np.int64)
    for hit in range(len(spans)):
        others = by_middle[firsts[hit] : lasts[hit]]
        worse = others[others > hit]
        shared = np.minimum(ends[worse], ends[hit]) - np.maximum(starts[worse], starts[hit])
        covering[worse] += 2 * shared > ends[worse] - starts[worse]
    return covering < cull
