"""A tree of prefix maxima (Fenwick 1994): the heaviest fragment entered at any of places 1 to j.

`tree[j]` holds the heaviest of those entered in the `j & -j` places that end with j. Fragment 0 is
NIL, and has the weight 0. A query or an entry visits O(log n) nodes.
"""

from neoalign.compiler.marks import inline
from neoalign.support.arrays import Array

NIL = 0


@inline
def heaviest_up_to(tree: Array, totals: Array, j: int) -> int:
    """Pr[j]: the fragment of the greatest W at places 1 to j; on a tie, from the earliest node."""
    best = NIL
    while j:
        if totals[tree[j]] >= totals[best] and tree[j] != NIL:
            best = tree[j]
        j &= j - 1  # the node that ends just before this one's places
    return best


@inline
def enclosing_node(j: int) -> int:
    """The next node whose places include all of node j's."""
    return j + (j & -j)
