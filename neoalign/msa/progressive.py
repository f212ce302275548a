"""Progressive alignment: merge groups two at a time, up a guide tree, and never undo a gap.

A *tree* over N sequences has a row for each of its N - 1 merges, which names two earlier nodes.
The sequences are nodes 0 to N - 1, and merge k makes node N + k. A merge's *path* has a step for
each of its columns, which says which of the two groups have a column there.
"""

import functools
import threading
from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

from neoalign.support.arrays import Array
from neoalign.support.errors import InputError
from neoalign.support.threads import run_all

FIRST, SECOND, BOTH = 1, 2, 3
"""A path's steps. They are sets of bits: `step & FIRST` holds if the first group has a column."""

_BALANCE = 0.7
"""A group's weight is its size to this power, so that near copies do not outvote the rest."""
_SHARE_DIGITS = 6
"""Shares are rounded, so that no machine's powers differ from another's."""
_MOST_CELLS = 2_000_000_000
"""In the result, where each takes a byte."""
_SUBTREES_A_THREAD = 2
"""At least so many, to even out the threads' work."""
_SUBTREE_SIZE_RANGE = 32
"""A subtree that is this many times smaller than the limit is not worth a job of its own."""

Group = TypeVar("Group")


def check_size(rows: int, columns: int) -> None:
    if rows * columns > _MOST_CELLS:
        raise InputError(
            f"{rows:,} rows of {columns:,} columns or more pass the limit of {_MOST_CELLS:,} "
            "letters and gaps: align fewer sequences, or more closely related ones"
        )


def sizes_of(tree: Array) -> list[int]:
    """How many sequences lie under each node."""
    sizes = [1] * (len(tree) + 1)
    for first, second in tree.tolist():
        sizes.append(sizes[first] + sizes[second])
    return sizes


def _children_of(tree: Array) -> list[list[int]]:
    """Of each node; a sequence has none."""
    count = len(tree) + 1
    return [[]] * count + tree.tolist()


@functools.lru_cache(maxsize=1024)
def _share(first_size: int, second_size: int) -> float:
    """The first of two groups' share of their weight."""
    first, second = first_size**_BALANCE, second_size**_BALANCE
    return round(first / (first + second), _SHARE_DIGITS)


def leaf_weights(tree: Array) -> Array:
    """Each sequence's share of the votes. The root has 1, and each node divides its own."""
    count = len(tree) + 1
    sizes = sizes_of(tree)
    children = _children_of(tree)
    weights = np.ones(len(children))
    for node in reversed(range(count, len(children))):
        first, second = children[node]
        share = _share(sizes[first], sizes[second])
        weights[first] = weights[node] * share
        weights[second] = weights[node] * (1 - share)
    return weights[:count]


def _preorder(
    children: list[list[int]], top: int, opens: Callable[[int], bool] | None = None
) -> Iterator[int]:
    """A node, and what is under each one that `opens`. The second child comes before the first."""
    stack = [top]
    while stack:
        node = stack.pop()
        yield node
        if children[node] and (opens is None or opens(node)):
            stack += children[node]


def larger_first(tree: Array) -> Array:
    """The same tree. With the larger side done first, few groups have to wait at a time."""
    first_sizes, second_sizes = np.array(sizes_of(tree))[tree].T
    swapped = first_sizes < second_sizes
    return np.where(swapped[:, np.newaxis], tree[:, ::-1], tree)


def clades(tree: Array, most: int) -> list[list[int]]:
    """The sequences of each of the `most` groups that are left if the last merges are undone."""
    count = len(tree) + 1
    children = _children_of(tree)
    undone = tree[-(most - 1) :]
    first_undone = len(children) - len(undone)
    tops = [node for node in undone.ravel().tolist() if node < first_undone]
    return [[node for node in _preorder(children, top) if node < count] for top in tops]


def _subtrees(children: list[list[int]], sizes: list[int], threads: int) -> list[int]:
    """The tops of separate subtrees, for threads to merge at the same time."""
    root = len(children) - 1
    largest = sizes[root] // (_SUBTREES_A_THREAD * threads)
    too_small = largest // _SUBTREE_SIZE_RANGE
    nodes = _preorder(children, root, lambda node: sizes[node] > largest)
    return [node for node in nodes if too_small < sizes[node] <= largest]


def merged_up(
    tree: Array,
    leaf: Callable[[int], Group],
    merge: Callable[[Group, Group, float, int], tuple[Group, Array]],
    threads: int,
) -> list[Array]:
    """Each merge's path.

    `leaf` makes the group of one sequence. `merge` is given two groups, the first one's share of
    the weight and the merge's number, and returns their union and its path.
    """
    count = len(tree) + 1
    sizes = sizes_of(tree)
    children = _children_of(tree)
    waiting: dict[int, Group] = {}
    paths: dict[int, Array] = {}
    stopped = threading.Event()

    def group_of(node: int) -> Group:
        return leaf(node) if node < count else waiting.pop(node)

    def climb(top: int) -> None:
        """Make those merges up to `top` that have not been made."""
        nodes = list(_preorder(children, top, lambda node: node not in waiting))
        for node in reversed(nodes):
            if node >= count and node not in waiting and not stopped.is_set():
                first, second = children[node]
                share = _share(sizes[first], sizes[second])
                groups = group_of(first), group_of(second)
                waiting[node], paths[node] = merge(*groups, share, node - count)

    if threads > 1:
        run_all(climb, _subtrees(children, sizes, threads), threads, stopped.set)
    root = len(children) - 1
    climb(root)
    return [paths[node] for node in range(count, root + 1)]


def columns_of(tree: Array, paths: list[Array]) -> list[Array]:
    """The column of each residue of each sequence: each node hands its columns down its path."""
    count = len(tree) + 1
    children = _children_of(tree)
    root = len(children) - 1
    columns = {root: np.arange(len(paths[-1]), dtype=np.int32)}
    for node in reversed(range(count, root + 1)):
        own = columns.pop(node)
        path = paths[node - count]
        first, second = children[node]
        columns[first] = own[path != SECOND]
        columns[second] = own[path != FIRST]
    return [columns[leaf] for leaf in range(count)]
