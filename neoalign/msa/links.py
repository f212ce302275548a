"""Sparse tables of probabilities that two residues are aligned.

A *link* goes from a residue to a place in another sequence, or to a column of a group, and has a
probability. Links take most of the accurate method's memory, so each is packed into 32 bits. A list
of links holds those of each residue in turn, and each residue's are followed by `END`.
"""

from typing import Any

from neoalign.compiler.marks import inline
from neoalign.simd.lines import unsigned
from neoalign.support.arrays import Array

_CHANCE_BITS = 12
CERTAIN = (1 << _CHANCE_BITS) - 1
"""A link's *chance* is its probability as a whole number from 0 to this."""
END = -1


@inline
def pack_link(place: Any, chance: int) -> Any:
    """One link, or outside a kernel an array of them for an array of places."""
    return place << _CHANCE_BITS | chance


@inline
def link_place(link: int) -> int:
    return link >> _CHANCE_BITS


@inline
def link_chance(link: int) -> int:
    return link & CERTAIN


def transpose(links: Array, cursors: Array, transposed: Array) -> int:
    """Turn the links from x to y into those from y to x, by a counting sort.

    `cursors` has a 0 for each residue of y. Returns the sum of the squared chances, which tells how
    surely the two align.
    """
    for link in links:
        # `END` adds 0 to the first count, since a branch here could not be predicted.
        cursors[unsigned(link_place(max(link, 0)))] += link != END
    start = 0
    for j in range(len(cursors)):
        count = cursors[j]
        cursors[j] = start
        transposed[start + count] = END
        start += count + 1
    i = 0
    squares = 0
    for link in links:
        if link == END:
            i += 1
        else:
            j = unsigned(link_place(link))
            chance = link_chance(link)
            transposed[unsigned(cursors[j])] = pack_link(i, chance)
            cursors[j] += 1
            squares += chance * chance
    return squares
