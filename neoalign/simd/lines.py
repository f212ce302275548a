"""Operations on short runs of an array, for kernels that must also run without Numba.

Each function here is the definition, and `simd.primitives` has its vector form. That form works
in whole vectors: it may read, and overwrite, up to `PADDING` items past the end of a run.
"""

from operator import add

from neoalign.core.arrays import Array
from neoalign.simd.jit import primitive

PADDING = 16
"""The most 32-bit items in a vector."""


@primitive
def copy_run(source: Array, start: int, target: Array, at: int, count: int) -> None:
    """`target[at + k] = source[start + k]`."""
    target[at : at + count] = source[start : start + count]


@primitive
def best_sum(first: Array, start1: int, second: Array, start2: int, count: int) -> int:
    """The maximum of `first[start1 + k] + second[start2 + k]`; `count` is at least 1."""
    return max(map(add, first[start1 : start1 + count], second[start2 : start2 + count]))


@primitive
def find_sum(first: Array, start1: int, second: Array, start2: int, wanted: int) -> int:
    """The first k with `first[start1 + k] + second[start2 + k] == wanted`. There must be one."""
    k = 0
    while first[start1 + k] + second[start2 + k] != wanted:
        k += 1
    return k


@primitive
def best_of_three(
    target: Array,
    at: int,
    count: int,
    middle: Array,
    starts: tuple[int, int, int],
    gains: tuple[int, int, int],
) -> None:
    """`target[at + k]` becomes the best of three runs plus their gains.

    The first and the last run lie in `target` itself, and the second in `middle`.
    """
    (first, second, third), (gain1, gain2, gain3) = starts, gains
    for k in range(count):
        target[at + k] = max(
            target[first + k] + gain1, middle[second + k] + gain2, target[third + k] + gain3
        )
