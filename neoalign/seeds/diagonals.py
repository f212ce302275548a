"""Anchors for proteins: the best score without gaps is followed along every diagonal at once.

Each byte lane holds one diagonal, as its score minus 128, so that saturation is the floor of zero.
A letter of the subjects then costs one load and one addition for a whole vector of cells, and
nothing is stored. The queries lie end to end on a ring, and eight vectors of diagonals go round it
together. No word has to match, so this finds all that BLAST's two hits on a diagonal would.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.compiler.target import VECTOR_BYTES
from neoalign.seeds.anchors import Limits, add_anchor, bounds_of
from neoalign.seeds.extension import Sides, ungapped
from neoalign.simd.lines import unsigned
from neoalign.simd.room import take
from neoalign.simd.vector import Vector, add_saturating, load, lowest_bit, maximum, splat, store
from neoalign.support.arrays import Array

WIDTH, _ZERO = 8 * VECTOR_BYTES, -128
LONGEST_RING, OVERLAP = 4096, 96
"""A longer ring's scores would leave the cache. Rings overlap, so that no stretch is cut short."""

_Eight = tuple[Vector, Vector, Vector, Vector, Vector, Vector, Vector, Vector]


class Ring(NamedTuple):
    profile: Array
    """[letter, place]: the pair scores, with the first `WIDTH` places again at the end."""
    first: int
    """Where the ring starts in the queries' codes."""
    alarm: int
    """The score in the profile's units at which a diagonal is looked into."""


def new_ring(pairs: Array, codes: Array, first: int, alarm: int) -> Ring:
    """`pairs` fit bytes."""
    part = codes[first : first + LONGEST_RING]
    profile = np.full((len(pairs), -(-len(part) // WIDTH) * WIDTH + WIDTH), _ZERO, np.int8)
    profile[:, : len(part)] = pairs[:, part]
    profile[:, -WIDTH:] = profile[:, :WIDTH]
    return Ring(profile, first, alarm)


@inline
def _loaded(array: Array, at: int) -> _Eight:
    lanes = VECTOR_BYTES
    return (
        load(array, at),
        load(array, at + lanes),
        load(array, at + 2 * lanes),
        load(array, at + 3 * lanes),
        load(array, at + 4 * lanes),
        load(array, at + 5 * lanes),
        load(array, at + 6 * lanes),
        load(array, at + 7 * lanes),
    )


@inline
def _added(x: _Eight, y: _Eight) -> _Eight:
    return (
        add_saturating(x[0], y[0]),
        add_saturating(x[1], y[1]),
        add_saturating(x[2], y[2]),
        add_saturating(x[3], y[3]),
        add_saturating(x[4], y[4]),
        add_saturating(x[5], y[5]),
        add_saturating(x[6], y[6]),
        add_saturating(x[7], y[7]),
    )


def _run(
    subjects: Array, ring: Ring, i: int, end: int, place: int, state: Array
) -> tuple[int, int]:
    """Two letters at a time, until a lane reaches the alarm. Returns the next letter and place."""
    profile, stride = ring.profile, ring.profile.shape[1]
    x, alarm = _loaded(state, 0), splat(state, ring.alarm + _ZERO)
    while i < end:
        x = _added(x, _loaded(profile, subjects[unsigned(i)] * stride + place))
        x = _added(
            x, _loaded(profile, subjects[unsigned(min(i + 1, end - 1))] * stride + place + 1)
        )
        i, place = i + 2, place + 2 if place + 2 + WIDTH < stride else 0
        low, high = (
            maximum(maximum(x[0], x[1]), maximum(x[2], x[3])),
            maximum(maximum(x[4], x[5]), maximum(x[6], x[7])),
        )
        if maximum(low, high) >= alarm:
            break
    for k in range(8):
        store(state, k * VECTOR_BYTES, x[k])
    return i, place


@inline
def _owner(starts: Array, place: int) -> int:
    """The sequence that holds a place."""
    low, high = 0, len(starts) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if starts[middle] <= place else (low, middle)
    return low


@inline
def _look_into(sides: Sides, limits: Limits, i: int, j: int, anchors: Array, count: int) -> int:
    """Make an anchor of the middle of the best stretch about a cell, if that is good enough."""
    if j >= len(sides.queries):
        return count
    record, query = _owner(limits.subject_starts, i), _owner(limits.query_starts, j)
    top, bottom, left, right = bounds_of(limits, record, query)
    if min(i - top, j - left) == 0 and min(i, j) > 0:  # the stretch lies in the sequences before
        i, j = i - 1, j - 1
        record, query = _owner(limits.subject_starts, i), _owner(limits.query_starts, j)
        top, bottom, left, right = bounds_of(limits, record, query)
    back, behind = ungapped(sides, i, j, -1, min(i - top, j - left) + 1, limits.ungapped_drop)
    on = ungapped(sides, i + 1, j + 1, 1, min(bottom - i, right - j, 64) - 1, limits.ungapped_drop)[
        0
    ]
    if back + on < limits.triggers[query]:
        return count
    return add_anchor(anchors, count, (query, record, i - behind // 2, j - behind // 2, back + on))


def find_stretches(
    sides: Sides, limits: Limits, ring: Ring, span: tuple[int, int], anchors: Array, room: Array
) -> int:
    """The number of anchors between a ring and a span of the subjects' codes."""
    state, size, count = take(room, np.int8, WIDTH)[0], ring.profile.shape[1] - WIDTH, 0
    for start in range(0, size, WIDTH):
        for at in range(0, WIDTH, VECTOR_BYTES):
            store(state, at, splat(state, _ZERO))
        i, place = span[0], start
        while i < span[1]:
            i, place = _run(sides.subjects, ring, i, span[1], place, state)
            for at in range(0, WIDTH, VECTOR_BYTES):
                lanes = load(state, at) >= splat(state, ring.alarm + _ZERO)
                while lanes:
                    lane, lanes, past = (
                        at + lowest_bit(lanes),
                        lanes & (lanes - 1),
                        max(i - span[1], 0),
                    )
                    state[lane], j = _ZERO, ring.first + (place + lane - 1 - past) % size
                    count = _look_into(sides, limits, i - 1 - past, j, anchors, count)
    return count
