"""A tree's balanced length, and the moves that would shorten it (Desper and Gascuel 2002).

The *balanced average* distance to a subtree is the mean of those to its two halves, however many
leaves each has. A table holds it for every two branches: between the subtrees that lie beyond
them, facing away from each other. For a branch and itself, those are its two sides.

A move prunes a subtree S and regrafts it (SPR). On a branch with the sides X and Y, S adds
`(average(S, X) + average(S, Y) - average(X, Y)) / 2` to the length of the rest. Walking away from
S's place, each of these follows from the last in constant time. The table takes O(N^2).
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.compiler.marks import inline
from neoalign.support.arrays import Array
from neoalign.support.progress import Meter
from neoalign.support.structs import Struct

NONE = -1
_LONGEST_MOVE = 12
"""In branches. Longer moves seldom help, and a subtree can go on in the next round."""
_BRANCHES_AT_ONCE = 1024
"""In one call of a kernel, between which come progress and Ctrl-C."""


class Branches(NamedTuple):
    """A tree that hangs from leaf 0. Each branch comes after those below it.

    A fork has the number of the branch above it. `NONE` stands for what a branch lacks.
    """

    left: Array
    right: Array
    parent: Array
    leaf: Array
    """The row of the matrix of distances, for a branch that ends in a leaf."""


class Move(Struct):
    gain: np.float64
    """How much shorter the tree gets."""
    fork: np.int64
    pruned: np.int64
    """The one of that fork's branches which leads to the subtree."""
    target: np.int64
    """The branch that it is grafted on."""
    last_fork: np.int64
    """At the nearer end of the target."""


class _Step(Struct):
    """A branch that the pruned subtree has reached."""

    branch: np.int64
    fork: np.int64
    """Through which it came."""
    behind: np.float64
    """The subtree's average distance to the side that it came from."""
    passed: np.int64
    """How many forks."""


@inline
def _row_start(tree: Branches, branch: int) -> int:
    """The table is a triangle: a branch's row has only itself and the later branches."""
    return branch * len(tree.leaf) - branch * (branch + 1) // 2


@inline
def _average(tree: Branches, table: Array, first: int, second: int) -> float:
    return table[_row_start(tree, min(first, second)) + max(first, second)]


@inline
def _sibling(tree: Branches, branch: int) -> int:
    fork = tree.parent[branch]
    return tree.left[fork] + tree.right[fork] - branch


@inline
def _from_leaf(tree: Branches, branch: int, distances: Array, row: Array, path: Array) -> None:
    """Fill `row` with the averages from the leaf of `branch` to what lies beyond each branch."""
    for other in range(len(row)):
        if tree.leaf[other] == NONE:
            row[other] = (row[tree.left[other]] + row[tree.right[other]]) / 2
        else:
            row[other] = distances[tree.leaf[other]]
    # Beyond the branches above the leaf lies the rest of the tree, and beyond the top one leaf 0.
    depth = 0
    path[0] = branch
    while tree.parent[path[depth]] != NONE:
        path[depth + 1] = tree.parent[path[depth]]
        depth += 1
    row[path[depth]] = distances[0]
    for k in range(depth - 1, -1, -1):
        row[path[k]] = (row[path[k + 1]] + row[_sibling(tree, path[k])]) / 2


def _fill_rows(
    tree: Branches, start: int, end: int, distances: Array, table: Array, row: Array, path: Array
) -> None:
    for branch in range(start, end):
        own = table[_row_start(tree, branch) + branch :]
        if tree.leaf[branch] == NONE:
            left = table[_row_start(tree, tree.left[branch]) + branch :]
            right = table[_row_start(tree, tree.right[branch]) + branch :]
            for k in range(len(row) - branch):
                own[k] = (left[k] + right[k]) / 2
        else:
            _from_leaf(tree, branch, distances[tree.leaf[branch]], row, path)
            for k in range(len(row) - branch):
                own[k] = row[branch + k]


@inline
def _other_two(tree: Branches, fork: int, branch: int) -> tuple[int, int]:
    if branch == fork:
        return tree.left[fork], tree.right[fork]
    return _sibling(tree, branch), fork


@inline
def _far_fork(tree: Branches, fork: int, branch: int) -> int:
    """At the other end of a branch."""
    if branch == fork:
        return tree.parent[branch]
    return branch if tree.leaf[branch] == NONE else NONE


@inline
def _push(steps: Array, place: int, branch: int, fork: int, behind: float, passed: int) -> None:
    step = steps[place]
    step.branch = branch
    step.fork = fork
    step.behind = behind
    step.passed = passed


def _walk(tree: Branches, table: Array, move: Move, ahead: int, back: int, steps: Array) -> None:
    """Try the move's subtree on the branches beyond `ahead`, and note any greater gain."""
    pruned = int(move.pruned)
    to_back = _average(tree, table, pruned, back)
    at_home = to_back + _average(tree, table, pruned, ahead) - _average(tree, table, back, ahead)
    _push(steps, 0, ahead, int(move.fork), to_back, 0)
    waiting = 1
    while waiting:
        waiting -= 1
        step = steps[waiting]
        fork = _far_fork(tree, step.fork, step.branch)
        if fork == NONE or step.passed == _LONGEST_MOVE:
            continue
        first, second = _other_two(tree, fork, step.branch)
        so_far = step.behind
        passed = step.passed + 1
        for target, aside in ((first, second), (second, first)):
            behind = (so_far + _average(tree, table, pruned, aside)) / 2
            beyond = _average(tree, table, pruned, target)
            # The table has the subtree in its old place, where `back` now takes its share.
            replaced = _average(tree, table, back, target) - beyond
            across = _average(tree, table, target, target) + replaced / (2 << passed)
            gain = (at_home - (behind + beyond - across)) / 2
            if gain > move.gain:
                move.gain = gain
                move.target = np.int64(target)
                move.last_fork = np.int64(fork)
            _push(steps, waiting, target, fork, behind, passed)
            waiting += 1


def _find_targets(tree: Branches, table: Array, moves: Array, steps: Array) -> None:
    for k in range(len(moves)):
        move = moves[k]
        first, second = _other_two(tree, move.fork, move.pruned)
        _walk(tree, table, move, first, second, steps)
        _walk(tree, table, move, second, first, steps)


def _measure(tree: Branches, table: Array, lengths: Array) -> None:
    """A branch is the average across it, less half of those within each of its sides."""
    for branch in range(len(lengths)):
        lengths[branch] = _average(tree, table, branch, branch)
        if tree.leaf[branch] == NONE:
            lengths[branch] -= _average(tree, table, tree.left[branch], tree.right[branch]) / 2
        if tree.parent[branch] != NONE:
            first, second = _other_two(tree, tree.parent[branch], branch)
            lengths[branch] -= _average(tree, table, first, second) / 2


class Averages:
    """The table, for one tree after another on the same distances."""

    def __init__(self, distances: Array, meter: Meter) -> None:
        branches = 2 * len(distances) - 3
        self._distances = distances
        self._table = np.empty(branches * (branches + 1) // 2)
        self._meter = meter

    def measure(self, tree: Branches) -> Array:
        """Fill the table for this tree, and give the lengths of its branches."""
        count = len(tree.leaf)
        row = np.empty(count)
        path = np.empty(count, np.int64)
        for start in range(0, count, _BRANCHES_AT_ONCE):
            end = min(start + _BRANCHES_AT_ONCE, count)
            compiled(_fill_rows)(tree, start, end, self._distances, self._table, row, path)
            self._meter.advance()
        lengths = np.empty(count)
        compiled(_measure)(tree, self._table, lengths)
        return lengths

    def best_moves(self, tree: Branches) -> Array:
        """A `Move` for each subtree of the tree that was measured last. Most gain nothing."""
        forks = np.flatnonzero(tree.leaf == NONE)
        moves = np.zeros(3 * len(forks), Move.dtype)
        moves["fork"] = np.repeat(forks, 3)
        moves["pruned"] = np.column_stack([tree.left[forks], tree.right[forks], forks]).ravel()
        steps = np.zeros(_LONGEST_MOVE + 1, _Step.dtype)
        for start in range(0, len(moves), _BRANCHES_AT_ONCE):
            some = moves[start : start + _BRANCHES_AT_ONCE]
            compiled(_find_targets)(tree, self._table, some, steps)
            self._meter.advance()
        return moves
