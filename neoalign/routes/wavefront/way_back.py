"""The walk back through the fronts, by the tie rule of `routes.dp.walk`.

That rule only ever asks whether a cell costs at most so much, which is one look at a front.
"""

from typing import NamedTuple

from neoalign.compiler.marks import inline
from neoalign.core.cigar import DELETED, DIFFERENT, INSERTED, SAME, add_run
from neoalign.routes.wavefront.fronts import LEFT, Shelf, Space, place
from neoalign.simd.vector import leading_zeros, word_at
from neoalign.support.arrays import Array


class Walker(NamedTuple):
    i: int
    j: int
    cost: int
    """Of the path up to the cell; within a gap, the gap's opening is still part of it."""
    gap: int
    """`INSERTED` or `DELETED` if the path leaves the cell in a gap, and else 0."""
    runs: int


@inline
def _matches_before(codes1: Array, codes2: Array, i: int, j: int, most: int) -> int:
    count, same = 0, 8
    while same == 8 and count < most:
        same = leading_zeros(word_at(codes1, i - count - 8) ^ word_at(codes2, j - count - 8)) >> 3
        count += same
    return min(count, most)


def walk_back(
    space: Space, shelf: Shelf, walker: Walker, matches_first: bool, runs: Array
) -> Walker:
    """To row 0, to column 0, or as far as the shelf's fronts go. None of them has wrapped round."""
    (i, j, cost, gap, count), costs, cells = walker, space.costs, space.cells
    while i > 0 and j > 0 and cost > shelf.first + space.memory:
        k, row = j - i, cost - shelf.first
        if costs.opening:
            left = cells[place(space, shelf, row) + LEFT * shelf.stride + k]
        else:
            left = cells[place(space, shelf, row - costs.extension) + k - 1]
        operation, length = gap, 1
        if (gap == INSERTED and not (costs.opening and left >= i)) or (
            gap == DELETED and cells[place(space, shelf, row - costs.opening) + k] >= i
        ):
            cost, gap, length = cost - costs.opening, 0, 0
        elif not gap:
            operation = SAME
            length = _matches_before(
                space.codes1, space.codes2, i, j, i if matches_first else max(i - left, 0)
            )
            if not length:
                pair, length = space.pairs[space.codes1[i - 1], space.codes2[j - 1]], 1
                if left >= i:
                    operation = gap = INSERTED
                elif cells[place(space, shelf, row - (pair >> 1)) + k] >= i - 1:
                    operation, cost = SAME if pair & 1 else DIFFERENT, cost - (pair >> 1)
                else:
                    operation = gap = DELETED
        count = add_run(runs, count, operation, length)
        i, j = i - length * (operation != INSERTED), j - length * (operation != DELETED)
        cost -= costs.extension * (gap != 0)
    return Walker(i, j, cost, gap, count)
