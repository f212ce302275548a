"""Consistency: what all of a family's sequences say about aligning two groups of them.

If a third sequence pairs one of its letters with x[i] and also with y[j], it is a *witness* that
those two belong together (Do et al. 2005). Here each group of aligned sequences keeps its
*evidence*: for every letter of the whole family, the columns that it links to, averaged over the
group. Two groups' columns score by the letters that link to both, and their evidence then merges.
That is one round of consistency in time O(N^2 L), not O(N^3 L), after the N^2 / 2 pair models.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.compiler.marks import REAL_LANES as LANES
from neoalign.multiple.hmm import BITS, CERTAIN, END
from neoalign.multiple.progressive import BOTH, FIRST, SECOND
from neoalign.simd.lines import unsigned
from neoalign.simd.vector import last_lane, load, maximum, running_maximum, splat, store
from neoalign.support.arrays import Array

_FAINT = CERTAIN // 100
"""A group forgets a link with less than this."""


class Group(NamedTuple):
    """Aligned sequences: their evidence, where its columns now stand, and their share of votes."""

    links: Array
    columns: Array
    weight: float

    def at(self, columns: Array) -> "Group":
        return self._replace(columns=columns)


def _add_scores(first: Array, second: Array, weights: Array, scores: Array) -> None:
    """`weights` has one for each letter of the family. Row and column 0 of `scores` stay 0."""
    a = b = 0
    for weight in weights:
        end = b
        while second[unsigned(end)] != END:
            end += 1
        while first[unsigned(a)] != END:
            link = first[unsigned(a)]
            row, share = scores[unsigned((link >> BITS) + 1)], weight * np.float32(link & CERTAIN)
            for k in range(b, end):
                link = second[unsigned(k)]
                row[unsigned((link >> BITS) + 1)] += share * np.float32(link & CERTAIN)
            a += 1
        a, b = a + 1, end + 1


def _best_sum(scores: Array, m: int, steps: Array) -> int:
    """The path with the greatest sum, gaps being free, goes to the end of `steps`."""
    for i in range(1, len(scores)):
        above, row, left = scores[i - 1], scores[i], splat(scores, 0)
        for j in range(1, m + 1, LANES):
            best = maximum(load(above, j - 1) + load(row, j), load(above, j))
            best = maximum(running_maximum(best), left)
            store(row, j, best)
            left = splat(scores, last_lane(best))
    i, j, at = len(scores) - 1, m, len(steps)
    while i or j:
        step = BOTH
        if j and scores[i, j] == scores[i, j - 1]:
            step = SECOND
        elif scores[i, j] == scores[i - 1, j]:
            step = FIRST
        at, i, j = at - 1, i - (step != SECOND), j - (step != FIRST)
        steps[at] = step
    return at


def _merge(
    links: tuple[Array, Array], columns: tuple[Array, Array], share: int, sums: Array, out: Array
) -> int:
    """The evidence of two groups as one. The first has `share` of `CERTAIN`; `sums` are zeros."""
    a = b = count = 0
    while a < len(links[0]):
        end = count
        while links[0][unsigned(a)] != END:
            link = links[0][unsigned(a)]
            out[unsigned(end)] = column = columns[0][unsigned(link >> BITS)]
            sums[unsigned(column)] = (link & CERTAIN) * share + 1
            a, end = a + 1, end + 1
        while links[1][unsigned(b)] != END:
            link = links[1][unsigned(b)]
            out[unsigned(end)] = column = columns[1][unsigned(link >> BITS)]
            b, end = b + 1, end + (sums[unsigned(column)] == 0)
            sums[unsigned(column)] += (link & CERTAIN) * (CERTAIN - share)
        for k in range(count, end):
            column = out[unsigned(k)]
            chance, sums[unsigned(column)] = sums[unsigned(column)] // CERTAIN, 0
            out[unsigned(count)] = column << BITS | chance
            count += chance >= _FAINT
        out[unsigned(count)] = END
        a, b, count = a + 1, b + 1, count + 1
    return count


def together(first: Group, second: Group) -> Group:
    """Two groups that stand in the columns of one alignment, as one."""
    weight, width = first.weight + second.weight, max(first.columns[-1], second.columns[-1]) + 1
    sums, out = np.zeros(width, np.int32), np.empty(len(first.links) + len(second.links), np.int32)
    links, columns = (first.links, second.links), (first.columns, second.columns)
    count = compiled(_merge)(links, columns, int(first.weight / weight * CERTAIN), sums, out)
    return Group(out[:count], np.arange(width), weight)


def best_path(first: Group, second: Group, weights: Array) -> Array:
    """The one with the most expected correct pairs."""
    n, m = len(first.columns), len(second.columns)
    scores, steps = np.zeros((n + 1, m + 1 + LANES), np.float32), np.empty(n + m, np.uint8)
    compiled(_add_scores)(first.links, second.links, weights, scores)
    return steps[compiled(_best_sum)(scores, m, steps) :]
