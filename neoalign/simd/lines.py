"""Operations on short runs of an array, for kernels that must also run without Numba.

Each function here is the definition, and `simd.primitives` has its vector form. That form works
in whole vectors: it may read, and overwrite, up to `PADDING` items past the end of a run.
"""

from operator import add

from neoalign.compiler.marks import compiled_as
from neoalign.simd import primitives
from neoalign.support.arrays import Array

PADDING = 16
"""The most 32-bit items in a vector."""


@compiled_as(primitives.copy_run)
def copy_run(source: Array, start: int, target: Array, at: int, count: int) -> None:
    """`target[at + k] = source[start + k]`."""
    target[at : at + count] = source[start : start + count]


@compiled_as(primitives.best_sum)
def best_sum(first: Array, start1: int, second: Array, start2: int, count: int) -> int:
    """The maximum of `first[start1 + k] + second[start2 + k]`; `count` is at least 1."""
    return max(map(add, first[start1 : start1 + count], second[start2 : start2 + count]))


@compiled_as(primitives.find_sum)
def find_sum(first: Array, start1: int, second: Array, start2: int, wanted: int) -> int:
    """The first k with `first[start1 + k] + second[start2 + k] == wanted`. There must be one."""
    k = 0
    while first[start1 + k] + second[start2 + k] != wanted:
        k += 1
    return k


@compiled_as(primitives.best_of_three)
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
    first, second, third = starts
    gain1, gain2, gain3 = gains
    for k in range(count):
        target[at + k] = max(
            target[first + k] + gain1, middle[second + k] + gain2, target[third + k] + gain3
        )


@compiled_as(primitives.first_reaching)
def first_reaching(profile: Array, rows: Array, needs: Array, first: int, end: int) -> int:
    """The first j, or `end`, at which some l terms `profile[rows[k] + j + k]` add up to `needs[l]`.

    The vector form may read a vector past the last term.
    """
    for j in range(first, end):
        total = 0
        for k, row in enumerate(rows):
            total += profile[row + j + k]
            if total >= needs[k + 1]:
                return j
    return end


@compiled_as(primitives.common_prefix)
def common_prefix(text: Array, first: int, second: int, most: int) -> int:
    """For how many items, up to `most`, two runs agree. The vector form stays within `text`."""
    k = 0
    while k < most and text[first + k] == text[second + k]:
        k += 1
    return k


@compiled_as(primitives.unsigned)
def unsigned(index: int) -> int:
    """An index that is not negative, which spares compiled code the test for that."""
    return index


@compiled_as(primitives.prefetch)
def prefetch(array: Array, index: int) -> None:
    """A hint that the item will soon be read. Any index is safe."""
