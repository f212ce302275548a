"""A *profile* sums up aligned sequences: for each column, what share of them has each letter.

It is a table of floats. Column 0 stands for the start, and spare ones follow the last. Beside a row
for each letter, it has rows for the shares that have any letter, that have one in the column before
as well, and that begin or end there. Those say where gaps already are, and so where more are cheap.
"""

import numpy as np

from neoalign.compiler.marks import REAL_LANES as LANES
from neoalign.compiler.marks import inline
from neoalign.multiple.progressive import FIRST, SECOND
from neoalign.simd.lines import unsigned
from neoalign.simd.vector import load, splat, store
from neoalign.support.arrays import Array

FILLED, LINKED, BEGUN, ENDED, LETTERS = range(5)
SPARE = 2 * LANES


def new_profile(letters: int, columns: int) -> Array:
    return np.zeros((LETTERS + letters, 1 + columns + SPARE), np.float32)


@inline
def width_of(profile: Array) -> int:
    return profile.shape[1] - 1 - SPARE


def add_sequence(codes: Array, profile: Array) -> None:
    for k in range(len(codes)):
        profile[LETTERS + codes[k], k + 1] = profile[FILLED, k + 1] = 1
        profile[LINKED, k + 1] = k > 0
    profile[BEGUN, 1] = profile[ENDED, len(codes)] = 1


@inline
def _add_side(part: Array, share: float, path: Array, side: int, whole: Array) -> None:
    """Run by run. Whole vectors go past a run's end, so what lay there is put back."""
    source, start, weight = 1, 0, splat(part, share)
    while start < len(path):
        end, has = start, path[start] & side
        while end < len(path) and path[unsigned(end)] & side == has:
            end += 1
        for row in range(len(part) if has else 0):
            into, out_of = whole[row, start + 1 :], part[row, source:]
            kept = load(into, end - start)
            for k in range(0, end - start, LANES):
                store(into, k, load(into, k) + load(out_of, k) * weight)
            store(into, end - start, kept)
        if has:
            whole[LINKED, start + 1] -= part[LINKED, source] * np.float32(share)
            source += end - start
        start = end


def add_merged(first: Array, second: Array, share: float, path: Array, whole: Array) -> None:
    """`whole`, which is new, becomes the two along a path. The first has `share` of the weight."""
    _add_side(first, share, path, FIRST, whole)
    _add_side(second, 1 - share, path, SECOND, whole)
