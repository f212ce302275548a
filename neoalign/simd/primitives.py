"""The vector forms of the functions in `simd.lines`, which compiled kernels call in their place."""

from neoalign.core.arrays import Array
from neoalign.simd.vector import (
    first_lanes,
    lane_count,
    largest,
    load,
    lowest_bit,
    maximum,
    splat,
    store,
)


def copy_run(source: Array, start: int, target: Array, at: int, count: int) -> None:
    k = 0
    while k < count:
        store(target, at + k, load(source, start + k))
        k += lane_count(source)


def best_sum(first: Array, start1: int, second: Array, start2: int, count: int) -> int:
    lanes = lane_count(first)
    best, k = splat(first, -1 << (8 * first.itemsize - 1)), 0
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
    k = 0
    while k < count:
        first = load(target, starts[0] + k) + splat(target, gains[0])
        second = load(middle, starts[1] + k) + splat(target, gains[1])
        third = load(target, starts[2] + k) + splat(target, gains[2])
        store(target, at + k, maximum(maximum(first, second), third))
        k += lane_count(target)
