"""A cheap test of protein seeds: whether the `WINDOW` residues about one hold a good stretch.

The windows of the subjects' copies of a seed stand side by side in byte lanes, and a window of a
query meets them all at once. A vector of seeds then costs three operations for each residue.

                lane 0    lane 1    lane 2
    residue r   copy 0    copy 1    copy 2     the class of each window's residue r
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.seeds.extension import CLASS_COUNT, DEAD, FENCE
from neoalign.simd.lines import prefetch, unsigned
from neoalign.simd.scratch import take
from neoalign.simd.squares import transpose
from neoalign.simd.vector import (
    add_saturating,
    lane_count,
    load,
    look_up,
    look_up_folded,
    maximum,
    splat,
    store,
)
from neoalign.support.arrays import Array

WINDOW = 48
MOST_LANES = 64
"""The bytes of the widest vector. A window takes so many too, for it is laid out in vectors."""
WINDOWS_AT_ONCE = 256
"""Few enough to stay in the processor's first cache while the queries' seeds go by."""

_VECTOR_BYTES = WINDOWS_AT_ONCE * MOST_LANES
_SQUARE_BYTES = 2 * MOST_LANES * MOST_LANES
WINDOWS_BYTES = _VECTOR_BYTES + _SQUARE_BYTES


class Windows(NamedTuple):
    vectors: Array
    squares: Array
    """Two squares of lanes by lanes, between which a transposition goes to and fro."""
    before_seed: int
    """So many residues of a window lie before its seed."""


class Copies(NamedTuple):
    """Up to `WINDOWS_AT_ONCE` copies of one seed: the items `first` to `end` of some positions."""

    first: int
    end: int


@inline
def take_windows(scratch: Array, seed_length: int) -> tuple[Windows, Array]:
    """Room for windows, which takes `WINDOWS_BYTES`, and the rest of the scratch."""
    vectors, scratch = take(scratch, np.int8, _VECTOR_BYTES)
    squares, scratch = take(scratch, np.int8, _SQUARE_BYTES)
    for at in range(0, _SQUARE_BYTES, lane_count(squares)):
        store(squares, at, splat(squares, FENCE))
    return Windows(vectors, squares, (WINDOW - seed_length) // 2), scratch


@inline
def _vectors_start(copies: Copies, copy: int) -> int:
    """Where the vectors start whose first lane is this copy."""
    return (copy - copies.first) * MOST_LANES


@inline
def lay_out(windows: Windows, copies: Copies, classes: Array, positions: Array) -> None:
    """Put the copies' windows in lanes. `classes` must go on for `MOST_LANES` about each seed."""
    lanes = lane_count(classes)
    for first in range(copies.first, copies.end, lanes):
        for residue in range(0, WINDOW, lanes):
            from_seed = residue - windows.before_seed
            for copy in range(first, min(first + lanes, copies.end)):  # Spare lanes keep old bytes.
                window = load(classes, positions[unsigned(copy)] + from_seed)
                store(windows.squares, (copy - first) * lanes, window)
                next_copy = min(copy + lanes, len(positions) - 1)
                prefetch(classes, positions[unsigned(next_copy)] + from_seed)
                prefetch(classes, positions[unsigned(next_copy)] + from_seed + lanes - 1)
            at = _vectors_start(copies, first) + residue * lanes
            transpose(windows.squares, windows.vectors, at)


@inline
def good_windows(
    windows: Windows,
    copies: Copies,
    first: int,
    pairs: Array,
    query_classes: Array,
    seed: int,
    threshold: int,
) -> int:
    """A bit for each copy of a vector, from `first` on, that has a good stretch with `seed`.

    This is local alignment without gaps. `DEAD` stands for 0, so saturation is its floor.
    """
    lanes = lane_count(pairs)
    start = _vectors_start(copies, first)
    score = best = splat(pairs, DEAD)
    for residue in range(WINDOW):
        pair_row = CLASS_COUNT * query_classes[unsigned(seed - windows.before_seed + residue)]
        subject_classes = load(windows.vectors, start + residue * lanes)
        score = add_saturating(score, look_up(pairs, pair_row, subject_classes))
        best = maximum(best, score)
    good = best >= splat(pairs, DEAD + threshold)
    count = copies.end - first
    return good if count >= lanes else good & ((1 << count) - 1)


@inline
def may_have_good_windows(
    windows: Windows,
    copies: Copies,
    first: int,
    folded: Array,
    query_classes: Array,
    seed: int,
    threshold: int,
) -> bool:
    """Whether `good_windows` might find any in the two vectors from `first` on, at half its cost.

    `folded` is from `folded_pairs`.
    """
    lanes = lane_count(folded)
    second = first + lanes if first + lanes < copies.end else first
    vectors = windows.vectors[_vectors_start(copies, first) :]
    next_vectors = windows.vectors[_vectors_start(copies, second) :]
    window = query_classes[seed - windows.before_seed :]
    score = next_score = best = splat(folded, DEAD)
    for residue in range(WINDOW):
        row = CLASS_COUNT * window[unsigned(residue)]
        pairs = look_up_folded(folded, row, load(vectors, residue * lanes))
        next_pairs = look_up_folded(folded, row, load(next_vectors, residue * lanes))
        score = add_saturating(score, pairs)
        next_score = add_saturating(next_score, next_pairs)
        best = maximum(best, maximum(score, next_score))
    return bool(best >= splat(folded, DEAD + threshold))


def folded_pairs(pairs: Array, has_class: Array) -> Array:
    """For each two classes that lie 16 apart, the better score of those that the subjects have."""
    by_class = np.where(has_class, pairs.reshape(-1, CLASS_COUNT), np.int8(DEAD))
    lower, upper = np.hsplit(by_class, 2)
    return np.tile(np.maximum(lower, upper), 2).ravel()
