"""Consistency: what all of a family's sequences say about aligning two groups of them.

If a third sequence pairs one of its residues with x[i] and also with y[j], it is a *witness* that
those two belong together (Do et al. 2005). Here each group of aligned sequences keeps its
*evidence*: for every residue of the whole family, the columns that it links to, averaged over the
group. Two groups' columns score by the residues that link to both, and their evidence then merges.
That is one round of consistency in time O(N^2 L), not O(N^3 L), after the N^2 / 2 pair models.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.compiler.marks import REAL_LANES as LANES
from neoalign.compiler.marks import inline
from neoalign.msa.links import CERTAIN, END, link_chance, link_place, pack_link
from neoalign.msa.nearest import is_fragment
from neoalign.msa.progressive import BOTH, FIRST, SECOND
from neoalign.simd.lines import unsigned
from neoalign.simd.vector import last_lane, load, maximum, running_maximum, splat, store
from neoalign.support.arrays import Array

_FAINT = CERTAIN // 100
"""A group forgets a link with a lower chance, or its evidence would grow with every merge."""


class Group(NamedTuple):
    """Sequences that are aligned with each other."""

    links: Array
    """The evidence: from each residue of the family to the group's own columns."""
    columns: Array
    """Where each of those columns now stands, in a wider alignment."""
    weight: float
    """The group's share of the family's votes."""
    has_tiles: bool
    """Whether any member is one of several fragments that come from different places."""

    def at(self, columns: Array) -> "Group":
        return Group(self.links, columns, self.weight, self.has_tiles)


def _add_scores(first: Array, second: Array, weights: Array, scores: Array) -> None:
    """Add each witness's vote for each pair of columns that it links to, given two groups' links.

    `weights` has one for each residue of the family. Row and column 0 of `scores` stay 0.
    """
    at_first = 0
    second_start = 0
    for weight in weights:
        second_end = second_start
        while second[unsigned(second_end)] != END:
            second_end += 1
        while first[unsigned(at_first)] != END:
            link = first[unsigned(at_first)]
            row = scores[unsigned(link_place(link) + 1)]
            vote = weight * np.float32(link_chance(link))
            for k in range(second_start, second_end):
                other = second[unsigned(k)]
                row[unsigned(link_place(other) + 1)] += vote * np.float32(link_chance(other))
            at_first += 1
        at_first += 1
        second_start = second_end + 1


@inline
def _fill_best_sums(scores: Array, m: int) -> None:
    """Each score becomes the greatest sum of a path to its cell: Needleman-Wunsch, gaps free."""
    for i in range(1, len(scores)):
        above = scores[i - 1]
        row = scores[i]
        left = splat(scores, 0)
        for j in range(1, m + 1, LANES):
            best = maximum(load(above, j - 1) + load(row, j), load(above, j))
            best = maximum(running_maximum(best), left)
            store(row, j, best)
            left = splat(scores, last_lane(best))


def _best_path(scores: Array, m: int, path: Array) -> int:
    """The path with the greatest sum goes to the end of `path`; returns where it starts."""
    _fill_best_sums(scores, m)
    i, j = len(scores) - 1, m
    start = len(path)
    while i or j:
        start -= 1
        if j and scores[i, j] == scores[i, j - 1]:
            path[start] = SECOND
            j -= 1
        elif scores[i, j] == scores[i - 1, j]:
            path[start] = FIRST
            i -= 1
        else:
            path[start] = BOTH
            i, j = i - 1, j - 1
    return start


@inline
def _link_columns(merged: Array, start: int, end: int, sums: Array) -> int:
    """Turn the columns `merged[start:end]` into one residue's links; returns the place after them.

    Faint links are dropped, and the columns' `sums` go back to 0.
    """
    count = start
    for k in range(start, end):
        column = merged[unsigned(k)]
        chance = sums[unsigned(column)] // CERTAIN
        sums[unsigned(column)] = 0
        merged[unsigned(count)] = pack_link(column, chance)
        if chance >= _FAINT:
            count += 1
    merged[unsigned(count)] = END
    return count + 1


class _Shares(NamedTuple):
    """Of `CERTAIN`, for each of two groups."""

    first: int
    second: int
    first_alone: int
    second_alone: int
    """For a residue that has no links to the other group."""


def _merge(first: Group, second: Group, shares: _Shares, sums: Array, merged: Array) -> int:
    """`merged` gets the weighted mean of two groups' evidence; returns its size.

    For each residue, the columns that it links to are listed in `merged`, while their weighted
    chances add up in `sums`, which starts as zeros.
    """
    at_first = at_second = count = 0
    while at_first < len(first.links):
        end = count
        share = shares.first_alone if second.links[unsigned(at_second)] == END else shares.first
        while first.links[unsigned(at_first)] != END:
            link = first.links[unsigned(at_first)]
            column = first.columns[unsigned(link_place(link))]
            merged[unsigned(end)] = column
            end += 1
            # The 1 marks the column as listed, even if the share is 0.
            sums[unsigned(column)] = link_chance(link) * share + 1
            at_first += 1
        share = shares.second_alone if end == count else shares.second
        while second.links[unsigned(at_second)] != END:
            link = second.links[unsigned(at_second)]
            column = second.columns[unsigned(link_place(link))]
            merged[unsigned(end)] = column
            if sums[unsigned(column)] == 0:
                end += 1
            sums[unsigned(column)] += link_chance(link) * share
            at_second += 1
        count = _link_columns(merged, count, end, sums)
        at_first += 1
        at_second += 1
    return count


def _is_part(group: Group, other: Group) -> bool:
    """If so, it says nothing of what lies beyond it, and there the other's evidence stays whole."""
    return group.has_tiles and is_fragment(len(group.columns), len(other.columns))


def together(first: Group, second: Group) -> Group:
    """Two groups that stand in the columns of one alignment, as one."""
    weight = first.weight + second.weight
    share = int(first.weight / weight * CERTAIN)
    width = max(first.columns.item(-1), second.columns.item(-1)) + 1
    shares = _Shares(
        first=share,
        second=CERTAIN - share,
        first_alone=CERTAIN if _is_part(second, first) else share,
        second_alone=CERTAIN if _is_part(first, second) else CERTAIN - share,
    )
    sums = np.zeros(width, np.int32)
    merged = np.empty(len(first.links) + len(second.links), np.int32)
    count = compiled(_merge)(first, second, shares, sums, merged)
    return Group(merged[:count], np.arange(width), weight, first.has_tiles or second.has_tiles)


def best_path(first: Group, second: Group, weights: Array) -> Array:
    """The path between two groups that has the most expected correct pairs."""
    n, m = len(first.columns), len(second.columns)
    scores = np.zeros((n + 1, m + 1 + LANES), np.float32)
    compiled(_add_scores)(first.links, second.links, weights, scores)
    path = np.empty(n + m, np.uint8)
    start = compiled(_best_path)(scores, m, path)
    return path[start:]
