"""The paper's column-by-column chaining, in O(L + Nmax) space (its figure 1).

    W(f) = Sc[i - 1, j - 1] + w(f)      P(f) = Pr[i - 1, j - 1]      for f starting in (i, j)

A fragment waits in the list of the column in which it ends. When that column closes, it raises Sc
and Pr or is freed. Sc never falls along a column, so the one column is kept as a tree of prefix
maxima (Fenwick 1994), and an empty column costs nothing. Fragments count their references: one
that neither Pr nor another's P points to can be in no chain, and is freed at once.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.fragments.screen import Comparison
from neoalign.support.arrays import Array

END1, END2, LENGTH, BEFORE, NEXT, REFERENCES = range(6)
"""A stored fragment's fields. Fragment 0 is NIL; `NEXT` links a list, or the free places."""
COLUMN, FREE, STORED, MOST_STORED, CONSIDERED = range(5)
"""The counters: columns closed, the first free place, N, Nmax and #F."""


class Chainer(NamedTuple):
    fragments: Array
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
    tree, lists = np.zeros(height + 1, np.int32), np.zeros(l_max, np.int32)
    ending, counters = np.zeros((l_max, height + 1), np.int32), np.zeros(5, np.int64)
    return Chainer(np.zeros((1, 6), np.int32), np.zeros(1), tree, lists, ending, counters)


def grown(chainer: Chainer) -> Chainer:
    """With twice the places for fragments."""
    size = len(chainer.totals)
    fragments = np.concatenate([chainer.fragments, np.zeros_like(chainer.fragments)])
    fragments[size:, NEXT] = np.r_[size + 1 : 2 * size, chainer.counters[FREE]]
    chainer.counters[FREE] = size
    return chainer._replace(fragments=fragments, totals=np.r_[chainer.totals, np.zeros(size)])


@inline
def heaviest_up_to(tree: Array, totals: Array, j: int) -> int:
    """Pr[j]: the fragment of the greatest W among those entered at places 1 to j."""
    best = 0
    while j:
        if totals[tree[j]] >= totals[best]:
            best = tree[j] or best
        j &= j - 1
    return best


@inline
def _release(chainer: Chainer, fragment: int) -> None:
    fragments, counters = chainer.fragments, chainer.counters
    while fragment:
        fragments[fragment, REFERENCES] -= 1
        if fragments[fragment, REFERENCES]:
            return
        fragments[fragment, NEXT], counters[FREE] = counters[FREE], fragment
        counters[STORED] -= 1
        fragment = fragments[fragment, BEFORE]


@inline
def close_columns(chainer: Chainer, count: int) -> None:
    """Establish Sc and Pr for the first `count` letters of seq1."""
    fragments, totals, tree, lists, ending, counters = chainer
    while counters[COLUMN] < count:
        counters[COLUMN] += 1
        ring = counters[COLUMN] % len(lists)
        while lists[ring]:
            fragment = lists[ring]
            j, lists[ring] = fragments[fragment, END2] + 0, fragments[fragment, NEXT]
            ending[ring, j] = 0
            if totals[fragment] > totals[heaviest_up_to(tree, totals, j)]:
                while j < len(tree) and totals[fragment] > totals[tree[j]]:
                    _release(chainer, tree[j])
                    tree[j] = fragment
                    fragments[fragment, REFERENCES] += 1
                    j += j & -j
            _release(chainer, fragment)


@inline
def _offer(chainer: Chainer, end1: int, end2: int, length: int, before: int, total: float) -> None:
    """Put a fragment in its column's list, unless a heavier one ends in the same cell."""
    fragments, totals, _, lists, ending, counters = chainer
    ring = end1 % len(lists)
    fragment = ending[ring, end2]
    if total <= totals[fragment]:
        return
    fragments[before, REFERENCES] += before != 0
    if fragment:
        _release(chainer, fragments[fragment, BEFORE])
    else:
        fragment = ending[ring, end2] = counters[FREE]
        counters[FREE] = fragments[fragment, NEXT]
        fragments[fragment, NEXT], lists[ring] = lists[ring], fragment
        fragments[fragment, END1], fragments[fragment, END2] = end1, end2
        fragments[fragment, REFERENCES] = 1
        counters[STORED] += 1
        counters[MOST_STORED] = max(counters[MOST_STORED], counters[STORED])
    fragments[fragment, LENGTH], fragments[fragment, BEFORE] = length, before
    totals[fragment] = total


@inline
def add_fragments(
    chainer: Chainer, comparison: Comparison, weights: Array, first: int, starts: Array
) -> int:
    """Take the fragments that start in the screen's cells; returns how many cells found room."""
    profile, columns, _, height, _ = comparison
    for k in range(len(starts)):
        if chainer.counters[STORED] + len(weights) > len(chainer.totals):
            return k
        i, j = first + starts[k] // height, starts[k] % height
        close_columns(chainer, i)
        before, similarity, heaviest = heaviest_up_to(chainer.tree, chainer.totals, j), 0, 0.0
        for length in range(1, 1 + min(len(weights) - 1, len(columns) - i, height - j)):
            similarity += profile[columns[i + length - 1] + j + length - 1]
            if weights[length, similarity] > heaviest:  # rule (a)
                heaviest = weights[length, similarity]
                chainer.counters[CONSIDERED] += 1
                _offer(
                    chainer,
                    i + length,
                    j + length,
                    length,
                    before,
                    chainer.totals[before] + heaviest,
                )
    return len(starts)
