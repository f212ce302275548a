"""Progressive alignment: merge groups two at a time, up a guide tree, and never undo a gap.

A *tree* over N sequences has a row for each of its N - 1 merges, which names two earlier nodes.
The sequences are nodes 0 to N - 1, and merge k makes node N + k. A merge's *path* has a step for
each of its columns, which says which of the two groups have a column there.
"""

import threading
from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

from neoalign.support.arrays import Array
from neoalign.support.errors import InputError
from neoalign.support.threads import run_all

FIRST, SECOND, BOTH = 1, 2, 3
_BALANCE, _MOST_CELLS = 0.7, 2_000_000_000
Group = TypeVar("Group")


def check_size(rows: int, columns: int) -> None:
    if rows * columns > _MOST_CELLS:
        raise InputError(
            f"{rows:,} rows of {columns:,} columns or more pass the limit of {_MOST_CELLS:,} "
            "letters and gaps: align fewer sequences, or more closely related ones"
        )


def sizes_of(tree: Array) -> list[int]:
    sizes = [1] * (len(tree) + 1)
    for first, second in tree.tolist():
        sizes.append(sizes[first] + sizes[second])
    return sizes


def _share(first: int, second: int) -> float:
    """A group's weight grows more slowly than its size, so that near copies do not outvote."""
    return round(first**_BALANCE / (first**_BALANCE + second**_BALANCE), 6)


def leaf_weights(tree: Array) -> Array:
    sizes, count = sizes_of(tree), len(tree) + 1
    weights = np.ones(2 * count - 1)
    for node, (first, second) in reversed(list(enumerate(tree.tolist(), count))):
        share = _share(sizes[first], sizes[second])
        weights[[first, second]] = weights[node] * share, weights[node] * (1 - share)
    return weights[:count]


def _below(children: list[list[int]], top: int, opens: Callable[[int], bool]) -> Iterator[int]:
    """A node, and what is under each one that `opens`. The second child comes before the first."""
    stack = [top]
    while stack:
        yield (node := stack.pop())
        if children[node] and opens(node):
            stack += children[node]


def larger_first(tree: Array) -> Array:
    """The same tree. With the larger side done first, few groups have to wait at a time."""
    sizes = np.array(sizes_of(tree))[tree]
    return np.where(sizes[:, :1] < sizes[:, 1:], tree[:, ::-1], tree)


def clades(tree: Array, most: int) -> list[list[int]]:
    """The sequences of each group that is left if the last merges are undone."""
    count = len(tree) + 1
    children = [[]] * count + tree.tolist()
    tops = [k for k in tree[-(most - 1) :].ravel().tolist() if k < max(2 * count - most, count)]
    return [[k for k in _below(children, top, bool) if k < count] for top in tops]


def merged_up(
    tree: Array,
    leaf: Callable[[int], Group],
    merge: Callable[[Group, Group, float], tuple[Group, Array]],
    threads: int,
) -> list[Array]:
    """Each merge's path. `merge` is told the first group's share of the weight."""
    count, sizes = len(tree) + 1, sizes_of(tree)
    children, groups, paths = [[]] * count + tree.tolist(), dict[int, Group](), dict[int, Array]()

    stopped = threading.Event()

    def climb(top: int) -> None:
        for node in reversed(list(_below(children, top, lambda k: k not in groups))):
            if node >= count and node not in groups and not stopped.is_set():
                first, second = children[node]
                pair = [leaf(k) if k < count else groups.pop(k) for k in (first, second)]
                share = _share(sizes[first], sizes[second])
                groups[node], paths[node] = merge(pair[0], pair[1], share)

    if threads > 1:
        most = count // (2 * threads)
        tops = _below(children, len(sizes) - 1, lambda k: sizes[k] > most)
        run_all(climb, [k for k in tops if most // 32 < sizes[k] <= most], threads, stopped.set)
    climb(len(sizes) - 1)
    return [paths[node] for node in range(count, len(sizes))]


def columns_of(tree: Array, paths: list[Array]) -> list[Array]:
    """The column of each letter of each sequence."""
    count, root = len(tree) + 1, 2 * len(tree)
    children = [[]] * count + tree.tolist()
    columns = {root: np.arange(len(paths[-1]), dtype=np.int32)}
    for node in _below(children, root, bool):
        if node >= count:
            own, path, (first, second) = columns.pop(node), paths[node - count], children[node]
            columns[first], columns[second] = own[path != SECOND], own[path != FIRST]
    return [columns[k] for k in range(count)]
