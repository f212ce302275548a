"""Spaced seeds over a reduced alphabet, with both sides sorted and joined (Buchfink et al. 2015).

Amino acids that often replace each other form a *group*. A *shape* says which residues of a short
stretch count, and two stretches are a seed if those are of the same groups:

    shape     1 1 0 1 0 1 1
    query     L K A D G F S
    subject   I R P E W Y T

Such seeds are far rarer by chance than similar 3-mers, and several shapes together miss few
homologues. For one shape, each side's positions are sorted by their groups, or *key*. The copies of
a key then meet in vector lanes (`windows`), and each seed with a good window leaves a mark
(`diagonals`). Sorting is linear, and the join costs the number of seeds over the number of lanes.
"""

import functools
from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.compiler.marks import inline
from neoalign.database.seeds.diagonals import distinct_marks, mark_of
from neoalign.database.seeds.fenced import BLOCK, FENCE_LENGTH, Fenced
from neoalign.database.seeds.windows import (
    WINDOW,
    WINDOWS_AT_ONCE,
    WINDOWS_BYTES,
    Copies,
    Windows,
    good_windows,
    lay_out,
    take_windows,
)
from neoalign.seeds.extension import CLASS_COUNT
from neoalign.simd.lines import prefetch, unsigned
from neoalign.simd.scratch import scratch_of
from neoalign.simd.sorting import count_key, empty_buckets, next_place, sum_counts
from neoalign.simd.vector import lane_count, lowest_bit
from neoalign.support.arrays import Array
from neoalign.support.progress import Meter

GROUPS = ("ILMV", "FWY", "KR", "DE", "NQ", "ST", "A", "C", "G", "H", "P")
SHAPES = ("111011", "11010011", "1100100101", "10100010011")
"""Each has `_WEIGHT` ones. Few of their distances recur, so they seldom hit at the same place."""

_WEIGHT = 5
"""With one less there are eight times the seeds. With one more, a key's copies fill no vector."""
_NO_GROUP = len(GROUPS)
"""X, a stop, a fence and the like. No seed has one."""
_RADIX = _NO_GROUP + 1
_KEY_COUNT = _RADIX**_WEIGHT
_KEYS_A_JOB = _KEY_COUNT // _RADIX
KEY_RANGES = [range(key, key + _KEYS_A_JOB) for key in range(0, _KEY_COUNT, _KEYS_A_JOB)][:-1]
"""A join's jobs: the keys that start with each group."""
_SEEDS_AHEAD = 4
"""The window of a query's seed is fetched so early."""
_REPEAT_DISTANCE = BLOCK
"""A key is left out if it also occurs up to so far before. A run or a tandem repeat then has the
seeds of its first unit alone, and not one for every two of its residues."""
_FIRST_MARK_TABLE = 1 << 21
_USUAL_SEED_LENGTH = 8
"""Windows are centred on a seed of this length."""


class Index(NamedTuple):
    """The positions in a stretch of a `Fenced`, sorted by their keys under one shape."""

    classes: Array
    """The stretch, and `FENCE_LENGTH` items on both sides."""
    offset: int
    """From a position in `classes` to that in the whole."""
    buckets: Array
    """Where the copies of each key start in `positions`."""
    positions: Array


class Join(NamedTuple):
    subjects: Index
    queries: Index
    pairs: Array
    threshold: int


def groups_by_class(letters: str, class_of: Array) -> Array:
    """For an alphabet's letters, and the classes of its codes."""
    groups = np.full(CLASS_COUNT, _NO_GROUP, np.uint8)
    for group, members in enumerate(GROUPS):
        codes = [letters.index(letter) for letter in members if letter in letters]
        groups[class_of[codes]] = group
    return groups


@functools.cache
def whole_keys() -> Array:
    """For each key, whether all its residues have a group."""
    has_group = np.arange(_RADIX) != _NO_GROUP
    return functools.reduce(np.logical_and.outer, [has_group] * _WEIGHT).ravel()


def keys_in(index: Index) -> Array:
    """For each key, whether it occurs."""
    return np.diff(index.buckets[: _KEY_COUNT + 1]) > 0


@inline
def _list_wanted(
    groups: Array, places: tuple[int, ...], wanted: Array, keys: Array, listed: Array
) -> int:
    """Fill in the key of each position, and list those whose key is wanted; returns how many."""
    for position in range(len(keys)):
        key = 0
        for place in places:
            key = key * _RADIX + groups[unsigned(position + place)]
        keys[position] = key
    count = 0
    for position in range(FENCE_LENGTH - _REPEAT_DISTANCE, len(keys)):
        # Always written, and kept only if counted: that needs no branch.
        listed[unsigned(count)] = position
        count += wanted[unsigned(keys[unsigned(position)])]
    return count


@inline
def _sort(index: Index, keys: Array, listed: Array) -> None:
    for position in listed:
        count_key(index.buckets, keys[unsigned(position)])
    sum_counts(index.buckets)
    for position in listed:
        index.positions[next_place(index.buckets, keys[unsigned(position)])] = position


@inline
def _drop_repeats(index: Index) -> int:
    """Also drop the positions before the stretch, which only show repeats; returns what is left."""
    buckets, positions = index.buckets, index.positions
    count = start = 0
    for key in range(_KEY_COUNT):
        end = buckets[key + 1]
        earliest = FENCE_LENGTH
        for item in range(start, end):
            position = positions[unsigned(item)]
            positions[unsigned(count)] = position
            count += position >= earliest
            earliest = position + _REPEAT_DISTANCE + 1
        buckets[key + 1] = count
        start = end
    return count


def _fill_index(
    index: Index, groups: Array, places: tuple[int, ...], wanted: Array, keys: Array, listed: Array
) -> int:
    """Returns the number of its positions."""
    count = _list_wanted(groups, places, wanted, keys, listed)
    _sort(index, keys, listed[:count])
    return _drop_repeats(index)


def index_of(side: Fenced, groups: Array, stretch: range, shape: str, wanted: Array) -> Index:
    """Of the keys that are `wanted`. `groups` has the group of each of the side's items.

    The stretch must lie `FENCE_LENGTH` or more from the side's ends.
    """
    around = slice(stretch.start - FENCE_LENGTH, stretch.stop + FENCE_LENGTH)
    places = tuple(place for place, digit in enumerate(shape) if digit == "1")
    keys, listed, positions = (np.empty(FENCE_LENGTH + len(stretch), np.int32) for _ in range(3))
    buckets = empty_buckets(_KEY_COUNT)
    index = Index(side.classes[around], around.start, buckets, positions)
    count = compiled(_fill_index)(index, groups[around], places, wanted, keys, listed)
    return index._replace(positions=positions[:count])


@inline
def _meet(join: Join, copies: Copies, windows: Windows, item: int, marks: Array, count: int) -> int:
    """Try an item of the queries' positions against these copies; returns the new `count`."""
    subjects, queries, pairs, threshold = join
    seed = queries.positions[unsigned(item)]
    later = queries.positions[unsigned(min(item + _SEEDS_AHEAD, len(queries.positions) - 1))]
    prefetch(queries.classes, later - windows.before_seed)
    prefetch(queries.classes, later - windows.before_seed + WINDOW)
    for first in range(copies.first, copies.end, lane_count(pairs)):
        good = good_windows(windows, copies, first, pairs, queries.classes, seed, threshold)
        while good:
            copy = subjects.positions[unsigned(first + lowest_bit(good))]
            marks[unsigned(count)] = mark_of(copy + subjects.offset, seed + queries.offset)
            count += 1
            good &= good - 1
    return count


def _join_keys(
    join: Join, first_key: int, end_key: int, marks: Array, scratch: Array
) -> tuple[int, int]:
    """Mark the good seeds of each key in turn, for as long as they surely fit.

    Returns the next key, and the number of marks.
    """
    subjects, queries = join.subjects, join.queries
    windows, _ = take_windows(scratch, _USUAL_SEED_LENGTH)
    count = 0
    for key in range(first_key, end_key):
        start, end = subjects.buckets[key], subjects.buckets[key + 1]
        items = range(queries.buckets[key], queries.buckets[key + 1])
        if count + (end - start) * len(items) > len(marks):
            return key, count
        for first in range(start, end, WINDOWS_AT_ONCE):
            copies = Copies(first, min(first + WINDOWS_AT_ONCE, end))
            lay_out(windows, copies, subjects.classes, subjects.positions)
            for item in items:
                count = _meet(join, copies, windows, item, marks, count)
    return end_key, count


def marks_of(join: Join, keys: range, meter: Meter) -> Array:
    """Of the seeds with these keys whose windows reach the threshold: distinct, and in order."""
    marks = np.empty(_FIRST_MARK_TABLE, np.int64)
    parts = []
    key = keys.start
    while key < keys.stop:
        scratch = scratch_of(WINDOWS_BYTES)
        next_key, count = compiled(_join_keys)(join, key, keys.stop, marks, scratch)
        parts.append(distinct_marks([marks[:count]]))
        if next_key == key:
            marks = np.empty(2 * len(marks), np.int64)
        key = next_key
        meter.advance()
    return distinct_marks(parts) if len(parts) > 1 else parts[0]
