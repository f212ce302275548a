"""Work space. Kernels allocate nothing: a caller hands them *room*, from which they take arrays."""

# mypy: disable-error-code="empty-body"

import threading
from typing import Any

import numpy as np

from neoalign.compiler.marks import native
from neoalign.support.arrays import Array

SLACK = 4096
"""What a kernel's arrays may lose, all together, by starting on cache lines."""
KEPT_BYTES = 1 << 25


class _Thread(threading.local):
    room = np.empty(0, np.uint8)


this_thread = _Thread()
"""Its `room` is the largest that `room_of` has kept for it."""


def room_of(size: int) -> Array:
    """`size` bytes or more, for one call. A thread keeps its room, for new pages are slow."""
    room = this_thread.room
    if len(room) < size + SLACK:
        room = np.empty(size + SLACK, np.uint8)
        if size <= KEPT_BYTES:
            this_thread.room = room
    return room


@native
def take(room: Array, like: Any, shape: int | tuple[int, ...]) -> tuple[Array, Array]:
    """An array of `like`'s type, and the rest of the room, which is empty if the array did not fit.

    It starts on a cache line: a load that spans two costs double.
    """
