"""A *profile* sums up aligned sequences: for each column, what share of them has each letter.

It is a table of floats, with a row for each share, so that a vector holds neighbouring columns.
Column 0 stands for the start, and spare ones follow the last. The rows before the letters' say
where gaps already are, and so where more are cheap.
"""

import numpy as np

from neoalign.compiler.marks import REAL_LANES as LANES
from neoalign.compiler.marks import inline
from neoalign.msa.progressive import FIRST, SECOND
from neoalign.simd.lines import unsigned
from neoalign.simd.vector import load, splat, store
from neoalign.support.arrays import Array

FILLED = 0
"""The row for the share that has a residue in the column."""
LINKED = 1
"""The share that has one there and in the column before."""
BEGUN = 2
"""The share whose first residue is there."""
ENDED = 3
"""The share whose last residue is there."""
LETTERS = 4
"""The first of the rows for the letters of the alphabet."""

_SPARE = 2 * LANES
"""Columns of zeros at the end, which whole vectors may run into."""


def new_profile(letters: int, columns: int) -> Array:
    return np.zeros((LETTERS + letters, 1 + columns + _SPARE), np.float32)


@inline
def width_of(profile: Array) -> int:
    return profile.shape[1] - 1 - _SPARE


def add_sequence(codes: Array, profile: Array) -> None:
    """A new profile becomes that of one sequence."""
    for k in range(len(codes)):
        column = k + 1
        profile[LETTERS + codes[k], column] = 1
        profile[FILLED, column] = 1
        profile[LINKED, column] = 1 if k else 0
    profile[BEGUN, 1] = 1
    profile[ENDED, len(codes)] = 1


@inline
def _add_run(source: Array, share: float, count: int, target: Array) -> None:
    """`target[:count] += share * source[:count]`."""
    beyond = load(target, count)  # whole vectors go past the end, so this is put back
    for k in range(0, count, LANES):
        store(target, k, load(target, k) + load(source, k) * splat(source, share))
    store(target, count, beyond)


@inline
def _add_side(part: Array, share: float, path: Array, side: int, whole: Array) -> None:
    """Add `share` of a profile to the columns where the path has its `side`, run by run."""
    column = 1
    start = 0
    while start < len(path):
        present = path[start] & side
        end = start
        while end < len(path) and path[unsigned(end)] & side == present:
            end += 1
        if present:
            for row in range(len(part)):
                _add_run(part[row, column:], share, end - start, whole[row, start + 1 :])
            # A new gap lies before the run, so its first column is no longer linked.
            whole[LINKED, start + 1] -= part[LINKED, column] * np.float32(share)
            column += end - start
        start = end


def add_merged(first: Array, second: Array, share: float, path: Array, whole: Array) -> None:
    """`whole`, which is new, becomes the two along a path. The first has `share` of the weight."""
    _add_side(first, share, path, FIRST, whole)
    _add_side(second, 1 - share, path, SECOND, whole)


@inline
def _inside(profile: Array, stop: int) -> float:
    """The share of the sequences that have begun before a column, and not ended before it."""
    inside = 0.0
    for j in range(stop):
        inside += profile[BEGUN, j] - profile[ENDED, j]
    return inside


@inline
def _splice(whole: Array, column: int) -> None:
    """Sequences that end just before a column are continued by those that begin in it."""
    spliced = min(whole[ENDED, column - 1], whole[BEGUN, column])
    whole[ENDED, column - 1] -= spliced
    whole[BEGUN, column] -= spliced
    whole[LINKED, column] += spliced


def fill_in_ends(other: Array, share: float, path: Array, side: int, whole: Array) -> None:
    """One `side` of a merge is a fragment: give its `share` of the columns beyond it to the other.

    What a fragment lacks is not known to be absent. If it counted as gaps, each further fragment
    would weaken all the columns that it does not cover.
    """
    before = after = 0
    while not path[before] & side:
        before += 1
    while not path[len(path) - 1 - after] & side:
        after += 1
    if before:
        for row in range(len(whole)):
            _add_run(other[row, 1:], share, before, whole[row, 1:])
        whole[ENDED, before] += share * _inside(other, before + 1)
        _splice(whole, before + 1)
    if after:
        source = width_of(other) + 1 - after
        target = len(path) + 1 - after
        for row in range(len(whole)):
            _add_run(other[row, source:], share, after, whole[row, target:])
        whole[BEGUN, target] += share * _inside(other, source)
        _splice(whole, target)
