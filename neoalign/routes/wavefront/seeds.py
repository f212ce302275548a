"""A bound on the cost to come, from seeds (Groot Koerkamp and Ivanov 2024).

Cut seq1 into seeds. One that occurs nowhere in seq2 cannot be aligned without an edit. So a path
has at least as many edits ahead of it as it has such seeds. Time O(n + m).
"""

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.routes.penalties import Costs
from neoalign.simd.lines import unsigned
from neoalign.simd.vector import lane_count, leading_zeros, splat, store, word_at
from neoalign.support.arrays import Array

_MIX = 0x2545F4914F6CDD1D


@inline
def seed_size(m: int) -> int:
    """Long enough to be rare by chance in DNA; 9 to 16 letters."""
    return min(16, max(9, (64 - leading_zeros(m)) // 2 + 3))


@inline
def _slot(codes: Array, at: int, size: int, bits: int) -> int:
    mixed = (word_at(codes, at) * _MIX + word_at(codes, at + size - 8)) * _MIX
    return unsigned(mixed) >> unsigned(64 - bits)


def count_costs(codes1: Array, codes2: Array, costs: Costs, ahead: Array, marks: Array) -> None:
    """`ahead[k]` becomes the least that the seeds from the k-th on can cost.

    `marks` is a table of bits, whose size is a power of two. A clash only weakens the bound.
    """
    size, bits = seed_size(len(codes2)), 66 - leading_zeros(len(marks))
    for at in range(0, len(marks), lane_count(marks)):
        store(marks, at, splat(marks, 0))
    for j in range(len(codes2) - size + 1):
        slot = _slot(codes2, j, size, bits)
        marks[slot >> np.uint64(3)] |= 1 << (slot & np.uint64(7))
    # One gap can break two seeds with two letters, and more with a seed's length for each.
    each = min(costs.mismatch, costs.opening // 2 + costs.extension, size * costs.extension)
    total = 0
    for k in range(len(ahead) - 1, -1, -1):
        if (k + 1) * size <= len(codes1):
            slot = _slot(codes1, k * size, size, bits)
            total += each * (marks[slot >> np.uint64(3)] >> (slot & np.uint64(7)) & 1 == 0)
        ahead[k] = total
