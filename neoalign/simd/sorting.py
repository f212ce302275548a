"""For kernels: the steps of a counting sort, and bisection.

A counting sort takes two passes over its items, and time O(items + keys):

    buckets = empty_buckets(key_count)
    for item in items:
        count_key(buckets, key_of(item))
    sum_counts(buckets)
    for item in items:
        in_order[next_place(buckets, key_of(item))] = item

The items with key k then lie from `buckets[k]` to `buckets[k + 1]`, in the order that they had.
"""

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.simd.lines import unsigned
from neoalign.support.arrays import Array

_SPARE_ITEMS = 2
"""Key k is counted in item k + 2. Once summed, item k + 1 is its start, and moves on with each
place that it gives out. That leaves its start in item k."""


def empty_buckets(key_count: int) -> Array:
    return np.zeros(key_count + _SPARE_ITEMS, np.int32)


@inline
def key_count(buckets: Array) -> int:
    return len(buckets) - _SPARE_ITEMS


@inline
def count_key(buckets: Array, key: int) -> None:
    buckets[unsigned(key + _SPARE_ITEMS)] += 1


@inline
def sum_counts(buckets: Array) -> None:
    total = 0
    for item in range(len(buckets)):
        total += buckets[unsigned(item)]
        buckets[unsigned(item)] = total


@inline
def next_place(buckets: Array, key: int) -> int:
    place = buckets[unsigned(key + 1)]
    buckets[unsigned(key + 1)] = place + 1
    return unsigned(place)


@inline
def first_not_below(rising: Array, low: int, high: int, wanted: int) -> int:
    """The first place from `low` on whose item is `wanted` or more; `high` if none before it is."""
    size = high - low
    while size > 0:
        half = size // 2
        if rising[unsigned(low + half)] < wanted:
            low += size - half
        size = half
    return low


@inline
def owner(starts: Array, position: int) -> int:
    """Which of some sequences holds a position. `starts` ends with the last one's end."""
    return first_not_below(starts, 1, len(starts) - 1, position + 1) - 1
