"""The vector forms of the functions in `simd.lines`, which compiled kernels call in their place."""

from typing import Any

import numpy as np

from neoalign.simd.vector import (
    first_lanes,
    lane_count,
    largest,
    load,
    lowest_bit,
    maximum,
    splat,
    store,
    touch,
)
from neoalign.support.arrays import Array


def copy_run(source: Array, start: int, target: Array, at: int, count: int) -> None:
    k = 0
    while k < count:
        store(target, at + k, load(source, start + k))
        k += lane_count(source)


def best_sum(first: Array, start1: int, second: Array, start2: int, count: int) -> int:
    lanes = lane_count(first)
    lowest = -1 << (8 * first.itemsize - 1)
    best = splat(first, lowest)
    k = 0
    while count - k > lanes:
        best = maximum(best, load(first, start1 + k) + load(second, start2 + k))
        k += lanes
    rest = maximum(best, load(first, start1 + k) + load(second, start2 + k))
    return largest(first_lanes(rest, count - k, best))


def find_sum(first: Array, start1: int, second: Array, start2: int, wanted: int) -> int:
    k = 0
    while True:
        found = load(first, start1 + k) + load(second, start2 + k) == splat(first, wanted)
        if found:
            return k + lowest_bit(found)
        k += lane_count(first)


def best_of_three(
    target: Array,
    at: int,
    count: int,
    middle: Array,
    starts: tuple[int, int, int],
    gains: tuple[int, int, int],
) -> None:
    start1, start2, start3 = starts
    gain1, gain2, gain3 = gains
    k = 0
    while k < count:
        first = load(target, start1 + k) + splat(target, gain1)
        second = load(middle, start2 + k) + splat(target, gain2)
        third = load(target, start3 + k) + splat(target, gain3)
        store(target, at + k, maximum(maximum(first, second), third))
        k += lane_count(target)


def first_reaching(profile: Array, rows: Array, needs: Array, first: int, end: int) -> int:
    zero = splat(profile, 0)
    for j in range(first, end, lane_count(profile)):
        total = zero
        excess = splat(profile, -1)
        for k in range(len(rows)):
            total = total + load(profile, rows[k] + j + k)
            excess = maximum(excess, total - splat(profile, needs[k + 1]))
        if excess >= zero:
            return min(j + lowest_bit(excess >= zero), end)
    return end


def common_prefix(text: Array, first: int, second: int, most: int) -> int:
    lanes = lane_count(text)
    k = 0
    while k + lanes <= most:
        same = lowest_bit(~(load(text, first + k) == load(text, second + k)))
        if same < lanes:
            return k + same
        k += lanes
    while k < most and text[first + k] == text[second + k]:
        k += 1
    return k


def unsigned(index: int) -> Any:
    return np.uint64(index)


def prefetch(array: Array, index: int) -> None:
    touch(array, index)
