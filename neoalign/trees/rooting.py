"""Putting a tree's root on another branch: an outgroup's, or the one at the midpoint.

The *midpoint* is halfway along the longest path between two leaves. Moving the root changes no
path's length, and a support stays with its branch. Nothing recurses, for a tree may be deep.
"""

from collections.abc import Sequence
from typing import NamedTuple

from neoalign.support.errors import OptionError, plain
from neoalign.trees.tree import Tree

MIDPOINT = "midpoint"
LENGTH_DIGITS = 12
"""Branches are rounded, to drop the noise of floating point."""
_ABOVE_THE_TOP = -1


class _Branch(NamedTuple):
    length: float
    support: float | None


_Neighbours = list[dict[int, _Branch]]
"""For each node, the nodes next to it and the branches to them."""


class _Visit(NamedTuple):
    came_from: int
    distance: float


def check_root(root: object, ids: Sequence[str]) -> None:
    if root is None or root == MIDPOINT:
        return
    if not isinstance(root, str) or root not in ids:
        raise OptionError(
            f"root is '{plain(str(root))}', which is no sequence's id: "
            f"give {MIDPOINT}, or an id such as '{plain(str(ids[0]))}'"
        )
    if ids.count(root) > 1:
        raise OptionError(
            f"root is '{plain(root)}', the id of {ids.count(root):,} sequences: rename the outgroup"
        )


def has_root(tree: Tree) -> bool:
    return len(tree.children[-1]) <= 2


def _link(neighbours: _Neighbours, first: int, second: int, branch: _Branch) -> None:
    neighbours[first][second] = branch
    neighbours[second][first] = branch


def _unrooted(tree: Tree) -> _Neighbours:
    neighbours: _Neighbours = [{} for _ in tree.children]
    for node, children in enumerate(tree.children):
        for child in children:
            _link(neighbours, node, child, _Branch(tree.lengths[child], tree.supports[child]))
    if has_root(tree):
        # The two branches at the old root are one.
        root = len(neighbours) - 1
        first, second = tree.children[root]
        del neighbours[first][root], neighbours[second][root], neighbours[root]
        length = tree.lengths[first] + tree.lengths[second]
        support = tree.supports[min(first, second)]  # a leaf's, if there is one, which is none
        _link(neighbours, first, second, _Branch(length, support))
    return neighbours


def _visits(neighbours: _Neighbours, start: int) -> dict[int, _Visit]:
    """Every node, each before those beyond it."""
    visits = {start: _Visit(_ABOVE_THE_TOP, 0.0)}
    waiting = [start]
    while waiting:
        node = waiting.pop()
        for other, branch in neighbours[node].items():
            if other not in visits:
                visits[other] = _Visit(node, visits[node].distance + branch.length)
                waiting.append(other)
    return visits


def _furthest_leaf(visits: dict[int, _Visit], start: int, leaves: int) -> int:
    others = (leaf for leaf in range(leaves) if leaf != start)
    return max(others, key=lambda leaf: visits[leaf].distance)


def _midpoint(neighbours: _Neighbours, leaves: int) -> tuple[int, int, float]:
    """The two ends of its branch, and how far it is from the first."""
    # The leaf that is furthest from any other is an end of the longest path.
    start = _furthest_leaf(_visits(neighbours, 0), 0, leaves)
    visits = _visits(neighbours, start)
    beyond = _furthest_leaf(visits, start, leaves)
    half = visits[beyond].distance / 2
    before = visits[beyond].came_from
    while visits[before].distance > half:
        beyond = before
        before = visits[beyond].came_from
    return before, beyond, half - visits[before].distance


def _hung_from_last(ids: tuple[str, ...], neighbours: _Neighbours) -> Tree:
    visits = _visits(neighbours, len(neighbours) - 1)
    inner_nodes = [node for node in reversed(visits) if node >= len(ids)]
    order = [*range(len(ids)), *inner_nodes]
    number = {node: k for k, node in enumerate(order)}
    children = []
    lengths = []
    supports = []
    for node in order:
        parent = visits[node].came_from
        children.append(tuple(number[other] for other in neighbours[node] if other != parent))
        above = neighbours[node].get(parent, _Branch(0.0, None))
        lengths.append(max(0.0, round(above.length, LENGTH_DIGITS)))
        supports.append(above.support)
    return Tree(ids, tuple(children), tuple(lengths), tuple(supports))


def rooted(tree: Tree, root: str) -> Tree:
    """At the midpoint, or halfway along the branch of the leaf that has this id."""
    neighbours = _unrooted(tree)
    if root == MIDPOINT:
        first, second, from_first = _midpoint(neighbours, len(tree.ids))
    else:
        second = tree.ids.index(root)
        (first,) = neighbours[second]
        from_first = neighbours[first][second].length / 2
    branch = neighbours[first].pop(second)
    del neighbours[second][first]
    top = len(neighbours)
    neighbours.append({})
    _link(neighbours, top, first, _Branch(from_first, branch.support))
    _link(neighbours, top, second, _Branch(branch.length - from_first, branch.support))
    return _hung_from_last(tree.ids, neighbours)
