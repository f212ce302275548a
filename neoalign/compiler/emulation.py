"""The operations that `simd` declares, in NumPy, for kernels that are interpreted.

Only those are here that such kernels use. A kernel that needs another has to be compiled.
"""

import functools
import math
from typing import Any

import numpy as np

from neoalign.compiler.target import VECTOR_BYTES
from neoalign.compiler.views import Table, view_of
from neoalign.support.arrays import Array

_WORD_BITS = 64
_WORD_MASK = (1 << _WORD_BITS) - 1
_WORD_BYTES = 8


def _bit_a_lane(truths: Array) -> int:
    packed = np.packbits(truths, bitorder="little").tobytes()
    return wrapped(int.from_bytes(packed, "little"))


class Vector:
    """A register of whole numbers."""

    __slots__ = ("lanes",)

    def __init__(self, lanes: Array) -> None:
        self.lanes = lanes

    def __and__(self, other: "Vector") -> "Vector":
        return Vector(self.lanes & other.lanes)

    def __xor__(self, other: "Vector") -> "Vector":
        return Vector(self.lanes ^ other.lanes)

    def __eq__(self, other: Any) -> Any:
        return _bit_a_lane(self.lanes == other.lanes)

    def __ge__(self, other: "Vector") -> int:
        return _bit_a_lane(self.lanes >= other.lanes)


def _saturated(sums: Array, like: Vector) -> Vector:
    highest = (1 << 8 * like.lanes.itemsize - 1) - 1
    lowest = -highest - 1
    held = np.maximum(np.minimum(sums, highest), lowest)
    return Vector(held.astype(like.lanes.dtype))


def lane_count(like: memoryview) -> int:
    return VECTOR_BYTES // like.itemsize


def load(array: memoryview, index: int) -> Vector:
    items = np.frombuffer(array, array.format, lane_count(array), index * array.itemsize)
    return Vector(items.copy())


def store(array: memoryview, index: int, value: Vector) -> None:
    array[index : index + len(value.lanes)] = value.lanes.data


@functools.lru_cache(maxsize=1024)
def _splat(lane_type: str, count: int, number: int) -> Vector:
    return Vector(np.full(count, number, np.int64).astype(lane_type))


def splat(like: memoryview, number: int) -> Vector:
    return _splat(like.format, lane_count(like), number)


def maximum(x: Vector, y: Vector) -> Vector:
    return Vector(np.maximum(x.lanes, y.lanes))


def add_saturating(x: Vector, y: Vector) -> Vector:
    return _saturated(x.lanes.astype(np.int64) + y.lanes, x)


def shift_in(x: Vector, number: int) -> Vector:
    first = np.array([number]).astype(x.lanes.dtype)
    return Vector(np.concatenate([first, x.lanes[:-1]]))


def fading_maximum(x: Vector, step: int) -> Vector:
    slope = step * np.arange(len(x.lanes))
    return _saturated(np.maximum.accumulate(x.lanes - slope) + slope, x)


def last_lane(x: Vector) -> int:
    return int(x.lanes[-1])


def largest(x: Vector) -> int:
    return int(x.lanes.max())


def sign_mask(x: Vector) -> Vector:
    return Vector(x.lanes >> 8 * x.lanes.itemsize - 1)


def look_up(table: memoryview, row: int, index: Vector) -> Vector:
    entries = np.frombuffer(table, table.format)[row:]
    return Vector(entries[index.lanes])


def word_at(array: memoryview, index: int) -> int:
    items = array[index : index + _WORD_BYTES // array.itemsize]
    return int.from_bytes(items, "little", signed=True)


def lowest_bit(bits: int) -> int:
    return (bits & -bits).bit_length() - 1 if bits else _WORD_BITS


def leading_zeros(bits: int) -> int:
    return _WORD_BITS - (bits & _WORD_MASK).bit_length()


def wrapped(number: int) -> int:
    word = number & _WORD_MASK
    is_negative = word >> _WORD_BITS - 1
    return word - (1 << _WORD_BITS) if is_negative else word


def _item_type(like: Any) -> np.dtype[Any]:
    return np.dtype(like.format if isinstance(like, memoryview) else like)


def take(
    scratch: memoryview, like: Any, shape: int | tuple[int, ...]
) -> tuple[memoryview | Table, memoryview]:
    item_type = _item_type(like)
    count = math.prod(shape) if isinstance(shape, tuple) else shape
    memory = np.frombuffer(scratch, np.uint8)
    start = -memory.ctypes.data % item_type.alignment
    end = start + count * item_type.itemsize
    if end > len(memory):
        raise IndexError(f"taking {end} bytes of scratch, where there are {len(memory)}")
    taken = memory[start:end].view(item_type).reshape(shape)
    return view_of(taken), memory[end:].data
