"""A phylogenetic tree, and its Newick text."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from neoalign.core.display import Displayed
from neoalign.support.errors import plain

_NEEDS_QUOTES = re.compile(r"[^\w.|/#+@-]|^$", re.ASCII)


def _quoted(name: str) -> str:
    name = plain(name)
    return "'" + name.replace("'", "''") + "'" if _NEEDS_QUOTES.search(name) else name


@dataclass(frozen=True, repr=False)
class Tree(Displayed):
    """Nodes are numbered: first the sequences in input order, and last the root.

    Neighbour joining finds no root, so there the last node has three children.
    """

    ids: tuple[str, ...]
    children: tuple[tuple[int, ...], ...]
    """Of each node."""
    lengths: tuple[float, ...]
    """Of the branch above each node, in substitutions a site."""
    supports: tuple[float | None, ...]
    """The share of the bootstrap's trees that have that branch, where that was asked."""

    def __repr__(self) -> str:
        return f"<Tree leaves={len(self.ids)}>"

    @property
    def newick(self) -> str:
        """With supports as whole percentages, and names in quotes where they need them."""
        texts = dict(enumerate(map(_quoted, self.ids)))
        for node in range(len(self.ids), len(self.children)):
            inner = ",".join(
                f"{texts.pop(k)}:{_decimal(self.lengths[k])}" for k in self.children[node]
            )
            texts[node] = f"({inner}){percent(self.supports[node])}"
        return texts[len(self.children) - 1] + ";"


def _decimal(length: float) -> str:
    return f"{length:.8f}".rstrip("0").rstrip(".")


def percent(support: float | None) -> str:
    return "" if support is None else f"{100 * support:.0f}"


class Spot(NamedTuple):
    """Where a drawing has a node: its branch runs from `start` to `end`, at a leaf's `line`."""

    node: int
    start: float
    end: float
    line: float
    top: float
    bottom: float
    """The lines of its first and last child."""


def spots(tree: Tree) -> Iterator[Spot]:
    """Children come before their parents."""
    order, stack = [], [(len(tree.children) - 1, 0.0)]
    while stack:
        order.append((node := stack[-1][0], start := stack.pop()[1]))
        stack += [(child, start + tree.lengths[node]) for child in tree.children[node]]
    lines, leaves = dict[int, float](), 0
    for node, start in reversed(order):
        below = [lines[child] for child in tree.children[node]] or [leaves]
        lines[node], leaves = (below[0] + below[-1]) / 2, leaves + (not tree.children[node])
        yield Spot(node, start, start + tree.lengths[node], lines[node], below[0], below[-1])
