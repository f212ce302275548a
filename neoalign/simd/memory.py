"""Work space for kernels."""

import numpy as np

from neoalign.core.arrays import Array
from neoalign.simd.jit import subroutine

_CACHE_LINE = 64


@subroutine
def aligned(size: int, like: Array) -> Array:
    """An empty array of `like`'s type on a cache line: a load that spans two costs double."""
    room = np.empty(size + _CACHE_LINE, like.dtype)
    skip = -np.int64(room.ctypes.data) % _CACHE_LINE // room.itemsize
    return room[skip : skip + size]
