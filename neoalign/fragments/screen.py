"""Finds the cells in which a candidate fragment starts, and loses none.

A fragment is a candidate exactly if its similarity sum reaches `needs[l]`. A vector of cells adds
up its sums for every length at once, in O(L1 x L2 x l_max / lanes) in all.
"""

from typing import NamedTuple

from neoalign.compiler.marks import inline
from neoalign.simd.lines import first_reaching
from neoalign.support.arrays import Array


class Comparison(NamedTuple):
    """The comparison matrix: column i is letter i of seq1, as in the paper."""

    profile: Array
    """For each letter that seq1 has, its similarity to every letter of seq2, then zeros."""
    columns: Array
    """Where in `profile` each column starts."""
    needs: Array
    """As `Weights.needs`."""
    height: int
    """The length of seq2."""
    least_first: int
    """Rule (b): the least similarity of a fragment's first pair."""


@inline
def screen(comparison: Comparison, first: int, last: int, cells: Array) -> int:
    """List the cells of columns `first` to `last - 1` as `(i - first) * height + j`; how many."""
    profile, columns, needs, height, least_first = comparison
    count = 0
    for i in range(first, last):
        diagonal = columns[i : i + len(needs) - 1]
        j = first_reaching(profile, diagonal, needs, 0, height)
        while j < height:
            if profile[columns[i] + j] >= least_first:
                cells[count] = (i - first) * height + j
                count += 1
            j = first_reaching(profile, diagonal, needs, j + 1, height)
    return count
