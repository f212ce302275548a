"""Balanced minimum evolution: regraft subtrees for as long as the tree gets shorter.

A round finds the best move of every subtree (`balanced.py`), and makes all that pass no common
fork. Their gains need not add up, so if the tree is no shorter, it tries the better half.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from neoalign.msa.clustering import Dendrogram
from neoalign.support.arrays import Array
from neoalign.support.progress import SILENT, Meter
from neoalign.trees.balanced import NONE, Averages, Branches

_LEAST_GAIN = 1e-9
"""As a share of the greatest distance. Less is the noise of floating point."""
_MOST_ROUNDS = 100
"""Ten or twenty are the rule. Distances that fit no tree could go on for long."""
_FEWEST_TO_REARRANGE = 4


class _Regraft(NamedTuple):
    pruned: int
    target: int
    path: list[int]
    """The forks from the pruned branch to the target."""


def _hung(forks: list[list[int]], leaves: dict[int, int], top: int) -> Branches:
    """A tree from the three branches of each fork. `top` is the branch of leaf 0."""
    ends = defaultdict(list)
    for fork in forks:
        for branch in fork:
            ends[branch].append(fork)
    below = {}
    downwards = []
    waiting: list[tuple[int, list[int] | None]] = [(top, None)]
    while waiting:
        branch, upper = waiting.pop()
        downwards.append(branch)
        for fork in ends[branch]:
            if fork is not upper:
                below[branch] = [each for each in fork if each != branch]
                waiting += [(each, fork) for each in below[branch]]
    number = {branch: k for k, branch in enumerate(reversed(downwards))}
    left, right, parent, leaf = ([NONE] * len(number) for _ in Branches._fields)
    for branch, k in number.items():
        if branch in below:
            first, second = below[branch]
            left[k], right[k] = number[first], number[second]
            parent[left[k]] = parent[right[k]] = k
        else:
            leaf[k] = leaves[branch]
    return Branches(*map(np.array, (left, right, parent, leaf)))


def _from_merges(merges: Array) -> Branches:
    count = len(merges) + 1
    *inner, last = merges.tolist()
    # The last merge is no fork: its two branches are one, with the lesser number.
    kept, dropped = sorted(last)
    forks = [[*pair, kept if node == dropped else node] for node, pair in enumerate(inner, count)]
    return _hung(forks, {leaf: leaf for leaf in range(count)}, 0)


def _dendrogram(tree: Branches, lengths: Array) -> Dendrogram:
    is_fork = tree.leaf == NONE
    count = int(is_fork.sum()) + 2
    nodes = np.where(is_fork, count - 1 + np.cumsum(is_fork), tree.leaf)
    merges = np.column_stack([nodes[tree.left[is_fork]], nodes[tree.right[is_fork]]])
    above = np.zeros(2 * count - 1)
    above[nodes] = lengths
    return Dendrogram(np.vstack([merges, [0, nodes[-1]]]), above)


def _path(parent: list[int], start: int, end: int) -> list[int]:
    up = [start]
    down = [end]
    while up[-1] != down[-1]:
        lower = up if up[-1] < down[-1] else down
        lower.append(parent[lower[-1]])
    return up + down[-2::-1]


def _compatible(tree: Branches, moves: Array) -> list[_Regraft]:
    """The best move, and each next best that passes no fork of those before it."""
    parent = tree.parent.tolist()
    taken: set[int] = set()
    chosen = []
    ranked = moves[np.argsort(-moves["gain"], kind="stable")]
    for fork, pruned, target, last in ranked[["fork", "pruned", "target", "last_fork"]].tolist():
        path = _path(parent, fork, last)
        if taken.isdisjoint(path):
            taken.update(path)
            chosen.append(_Regraft(pruned, target, path))
    return chosen


def _regrafted(tree: Branches, regrafts: list[_Regraft]) -> Branches:
    left = tree.left.tolist()
    right = tree.right.tolist()
    forks = {k: [left[k], right[k], k] for k in range(len(left)) if left[k] != NONE}
    for pruned, target, path in regrafts:
        moved = forks[path[0]]
        following = forks[path[1]]
        last = forks[path[-1]]
        # The branch between the first two forks is freed, and becomes half of the target.
        freed = min(path[0], path[1])
        (back,) = set(moved) - {pruned, freed}
        following[following.index(freed)] = back
        last[last.index(target)] = freed
        moved[:] = pruned, freed, target
    return _hung(list(forks.values()), dict(enumerate(tree.leaf.tolist())), len(left) - 1)


def shortened(start: Dendrogram, distances: Array, meter: Meter = SILENT) -> Dendrogram:
    """A tree that no move shortens, with balanced branch lengths. It has no root."""
    if len(distances) < _FEWEST_TO_REARRANGE:
        return start
    least_gain = _LEAST_GAIN * distances.max()
    averages = Averages(distances, meter)
    tree = _from_merges(start.merges)
    lengths = averages.measure(tree)
    for _ in range(_MOST_ROUNDS):
        moves = averages.best_moves(tree)
        regrafts = _compatible(tree, moves[moves["gain"] > least_gain])
        while regrafts:
            tried = _regrafted(tree, regrafts)
            tried_lengths = averages.measure(tried)
            if tried_lengths.sum() < lengths.sum() - least_gain:
                tree, lengths = tried, tried_lengths
                break
            regrafts = regrafts[: len(regrafts) // 2]
        if not regrafts:
            break
    return _dendrogram(tree, lengths)
