"""A phylogenetic tree, and its Newick text."""

import re
from dataclasses import dataclass

from neoalign.core.display import Displayed
from neoalign.support.errors import plain
from neoalign.support.numbering import distinct

_NEEDS_QUOTES = re.compile(r"[^\w.|/#+@-]|^$", re.ASCII)


def _as_read(name: str) -> str:
    """To a strict reader of Newick, an underscore stands for a space."""
    return name.replace("_", " ")


def _quoted(name: str) -> str:
    return "'" + name.replace("'", "''") + "'" if _NEEDS_QUOTES.search(name) else name


@dataclass(frozen=True, repr=False)
class Tree(Displayed):
    """Nodes are numbered: first the sequences in input order, and last the root.

    In an unrooted tree, the last node has three children.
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
        """With supports as whole percentages, duplicate ids numbered, and quotes where needed."""
        names = distinct([plain(id) for id in self.ids], "newick", _as_read)
        texts = dict(enumerate(map(_quoted, names)))
        for node in range(len(self.ids), len(self.children)):
            branches = [
                f"{texts.pop(child)}:{_decimal(self.lengths[child])}"
                for child in self.children[node]
            ]
            inner = ",".join(branches)
            texts[node] = f"({inner}){percent(self.supports[node])}"
        return texts[len(self.children) - 1] + ";"


def _decimal(length: float) -> str:
    return f"{length:.8f}".rstrip("0").rstrip(".")


def percent(support: float | None) -> str:
    return "" if support is None else f"{100 * support:.0f}"
