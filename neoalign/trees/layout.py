"""Where every picture of a tree has its nodes, and what it calls its leaves.

Each leaf has a line. A fork lies on the half line between its first two subtrees, where nothing
else is drawn to its right. So its support can stand there, however short the branches are.
"""

from collections.abc import Iterator
from typing import NamedTuple

from neoalign.support.errors import plain
from neoalign.support.numbering import distinct
from neoalign.trees.rooting import MIDPOINT, has_root, rooted
from neoalign.trees.tree import Tree, percent

_UNROOTED = "The tree is unrooted, and is drawn from its midpoint."
_CUT_MARK = "…"


class Spot(NamedTuple):
    """A node, whose branch runs from `start` to `end` on its `line`."""

    node: int
    start: float
    end: float
    line: float
    top: float
    bottom: float
    """The lines of its first and last child."""
    support: str


class Layout(NamedTuple):
    tree: Tree
    """With a root."""
    spots: list[Spot]
    """Children come before their parents."""
    remark: str
    """What a picture must say of its root, if anything."""

    @property
    def has_supports(self) -> bool:
        return any(spot.support for spot in self.spots)

    def names(self, longest: int | None = None) -> list[str]:
        """Of the leaves. A long name loses its middle, for its end may tell it apart."""
        names = [plain(id) for id in self.tree.ids]
        if longest:
            names = [_shortened(name, longest) for name in names]
        return distinct(names, "a tree")


def _shortened(name: str, longest: int) -> str:
    if len(name) <= longest:
        return name
    kept = (longest - len(_CUT_MARK)) // 2
    return name[:kept] + _CUT_MARK + name[-kept:]


def _preorder(tree: Tree) -> Iterator[tuple[int, float]]:
    """Each node and where its branch starts: parents first, and children from the last one."""
    root = len(tree.children) - 1
    stack = [(root, 0.0)]
    while stack:
        node, start = stack.pop()
        yield node, start
        end = start + tree.lengths[node]
        stack += [(child, end) for child in tree.children[node]]


def _spots(tree: Tree) -> Iterator[Spot]:
    lines: dict[int, float] = {}
    last_lines: dict[int, int] = {}  # of each subtree
    leaves_drawn = 0
    for node, start in reversed(list(_preorder(tree))):
        children = tree.children[node]
        if children:
            lines[node] = last_lines[children[0]] + 0.5
            top = lines[children[0]]
            bottom = lines[children[-1]]
        else:
            lines[node] = top = bottom = leaves_drawn
            leaves_drawn += 1
        last_lines[node] = leaves_drawn - 1
        end = start + tree.lengths[node]
        yield Spot(node, start, end, lines[node], top, bottom, percent(tree.supports[node]))


def layout_of(tree: Tree) -> Layout:
    remark = ""
    if not has_root(tree):
        tree = rooted(tree, MIDPOINT)
        remark = _UNROOTED
    return Layout(tree, list(_spots(tree)), remark)
