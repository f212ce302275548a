"""The paper's column-by-column chaining, in O(L + Nmax) space (its figure 1).

    W(f) = Sc[i - 1, j - 1] + w(f)      P(f) = Pr[i - 1, j - 1]      for f starting in (i, j)

A fragment waits in the list of the column in which it ends. When that column closes, it raises Sc
and Pr or is freed. Sc never falls along a column, so the one column is kept as a tree of prefix
maxima (`fenwick`), and an empty column costs nothing. Fragments count their references: one
that neither Pr nor another's P points to can be in no chain, and is freed at once.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.fragments.fenwick import NIL, enclosing_node, heaviest_up_to
from neoalign.fragments.screen import Comparison
from neoalign.support.arrays import Array

# Small inputs run uncompiled, where plain arrays are three times quicker than a `Struct`'s fields.
CLOSED_COLUMNS, FIRST_FREE, STORED, MOST_STORED, CONSIDERED = _COUNTERS = range(5)
"""The items of `Chainer.counters`. The last three are the paper's N, Nmax and #F."""


class StoredFragments(NamedTuple):
    """Each array has an item for each place. Place 0 is `NIL`."""

    end1: Array
    end2: Array
    length: Array
    before: Array
    """P: the fragment before this one in its heaviest chain."""
    next: Array
    """The next in its column's list, or the next free place."""
    references: Array


class Chainer(NamedTuple):
    """The state of the chaining. Fragments are known by their places in `fragments`."""

    fragments: StoredFragments
    totals: Array
    """W of each stored fragment."""
    tree: Array
    """Pr for the latest closed column; Sc is its fragments' W."""
    lists: Array
    """The first fragment that ends in each open column, by column modulo l_max."""
    ending: Array
    """[column modulo l_max, j]: the one fragment kept of those that end there."""
    counters: Array


def new_chainer(height: int, l_max: int) -> Chainer:
    return Chainer(
        fragments=StoredFragments._make(np.zeros(1, np.int32) for _ in StoredFragments._fields),
        totals=np.zeros(1),
        tree=np.zeros(height + 1, np.int32),
        lists=np.zeros(l_max, np.int32),
        ending=np.zeros((l_max, height + 1), np.int32),
        counters=np.zeros(len(_COUNTERS), np.int64),
    )


def grown(chainer: Chainer) -> Chainer:
    """With twice the places for fragments. The new ones go to the front of the free list."""
    size = len(chainer.totals)
    counters = chainer.counters
    doubled = (np.concatenate([field, np.zeros_like(field)]) for field in chainer.fragments)
    fragments = StoredFragments._make(doubled)
    fragments.next[size:] = np.r_[size + 1 : 2 * size, counters[FIRST_FREE]]
    counters[FIRST_FREE] = size
    return chainer._replace(fragments=fragments, totals=np.r_[chainer.totals, np.zeros(size)])


@inline
def _release(chainer: Chainer, place: int) -> None:
    """Drop a reference to a fragment. If it was the last, free it, and release its predecessor."""
    fragments, counters = chainer.fragments, chainer.counters
    while place != NIL:
        fragments.references[place] -= 1
        if fragments.references[place]:
            return
        fragments.next[place] = counters[FIRST_FREE]
        counters[FIRST_FREE] = place
        counters[STORED] -= 1
        place = fragments.before[place]


@inline
def _enter(chainer: Chainer, place: int, j: int) -> None:
    """Raise Sc and Pr from row j on, if this fragment's chain is the heaviest so far."""
    tree, totals = chainer.tree, chainer.totals
    if totals[place] <= totals[heaviest_up_to(tree, totals, j)]:
        return
    while j < len(tree) and totals[place] > totals[tree[j]]:
        _release(chainer, tree[j])
        tree[j] = place
        chainer.fragments.references[place] += 1
        j = enclosing_node(j)


@inline
def close_columns(chainer: Chainer, count: int) -> None:
    """Establish Sc and Pr for the first `count` letters of seq1."""
    fragments, counters, lists = chainer.fragments, chainer.counters, chainer.lists
    while counters[CLOSED_COLUMNS] < count:
        counters[CLOSED_COLUMNS] += 1
        ring = counters[CLOSED_COLUMNS] % len(lists)
        while lists[ring] != NIL:
            place = lists[ring]
            lists[ring] = fragments.next[place]
            chainer.ending[ring, fragments.end2[place]] = NIL
            _enter(chainer, place, fragments.end2[place])
            _release(chainer, place)  # the list's reference


@inline
def _new_fragment(chainer: Chainer, ring: int, end1: int, end2: int) -> int:
    """Take a free place for a fragment that ends in this cell, and put it in its column's list."""
    fragments, counters = chainer.fragments, chainer.counters
    place = counters[FIRST_FREE]
    counters[FIRST_FREE] = fragments.next[place]
    counters[STORED] += 1
    counters[MOST_STORED] = max(counters[MOST_STORED], counters[STORED])
    fragments.end1[place] = end1
    fragments.end2[place] = end2
    fragments.references[place] = 1
    fragments.next[place] = chainer.lists[ring]
    chainer.lists[ring] = place
    chainer.ending[ring, end2] = place
    return place


@inline
def _offer(chainer: Chainer, end1: int, end2: int, length: int, before: int, total: float) -> None:
    """Put a fragment in its column's list, unless a heavier one ends in the same cell."""
    fragments = chainer.fragments
    ring = end1 % len(chainer.lists)
    place = chainer.ending[ring, end2]
    if total <= chainer.totals[place]:
        return
    if before != NIL:
        fragments.references[before] += 1
    if place == NIL:
        place = _new_fragment(chainer, ring, end1, end2)
    else:  # it takes the lighter one's place
        _release(chainer, fragments.before[place])
    fragments.length[place] = length
    fragments.before[place] = before
    chainer.totals[place] = total


@inline
def _add_cell(chainer: Chainer, comparison: Comparison, weights: Array, i: int, j: int) -> None:
    """Offer the fragments that start in cell (i, j).

    By the paper's rule (a), one counts only if it outweighs every shorter one from that cell.
    """
    profile, columns = comparison.profile, comparison.columns
    counters = chainer.counters
    before = heaviest_up_to(chainer.tree, chainer.totals, j)
    longest = min(len(weights) - 1, len(columns) - i, comparison.height - j)
    similarity = 0
    heaviest = 0.0
    for length in range(1, longest + 1):
        similarity += profile[columns[i + length - 1] + j + length - 1]
        if weights[length, similarity] > heaviest:
            heaviest = weights[length, similarity]
            counters[CONSIDERED] += 1
            total = chainer.totals[before] + heaviest
            _offer(chainer, i + length, j + length, length, before, total)


@inline
def add_fragments(
    chainer: Chainer, comparison: Comparison, weights: Array, first: int, cells: Array
) -> int:
    """Take the fragments that start in the `screen`'s cells; returns how many cells it has done.

    It stops early if the next cell's fragments might not fit: the chainer must then be `grown`.
    """
    counters = chainer.counters
    for k in range(len(cells)):
        if counters[STORED] + len(weights) > len(chainer.totals):
            return k
        i = first + cells[k] // comparison.height
        j = cells[k] % comparison.height
        close_columns(chainer, i)
        _add_cell(chainer, comparison, weights, i, j)
    return len(cells)
