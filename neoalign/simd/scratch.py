"""Kernels allocate nothing: a caller hands them *scratch*, and they take their arrays from it.

In checked mode the scratch has just the size that was asked for, and is full of garbage, so that a
short estimate fails, as does a kernel that counts on what an earlier call left there.
"""

# mypy: disable-error-code="empty-body"

import threading
from typing import Any

import numpy as np

from neoalign.compiler.marks import native
from neoalign.compiler.target import CHECKED
from neoalign.support.arrays import Array

SLACK = 0 if CHECKED else 4096
"""What a kernel's arrays may lose, all together, by starting on cache lines."""
KEPT_BYTES = 1 << 25
"""The most that a thread keeps between calls."""

_GARBAGE = 0x55
"""Large as a number of any width, so that it spoils a result if it is read."""


class _Thread(threading.local):
    scratch = np.empty(0, np.uint8)


this_thread = _Thread()
"""Its `scratch` is the largest that `scratch_of` has kept for it."""


def scratch_of(size: int) -> Array:
    """`size` bytes or more, for one call. A thread keeps its scratch, for new pages are slow."""
    if CHECKED:
        return np.full(size, _GARBAGE, np.uint8)
    scratch = this_thread.scratch
    if len(scratch) < size + SLACK:
        scratch = np.empty(size + SLACK, np.uint8)
        if size <= KEPT_BYTES:
            this_thread.scratch = scratch
    return scratch


@native
def take(scratch: Array, like: Any, shape: int | tuple[int, ...]) -> tuple[Array, Array]:
    """An array of `like`'s type, which must fit, and the rest of the scratch.

    `like` is an array, a NumPy type or a `Struct`. The array starts on a cache line: a load that
    spans two costs double.
    """


@native
def capacity(scratch: Array, like: Any) -> int:
    """The most items of `like`'s type that `take` can give."""
