"""An argument that many calls share, converted once."""

import struct
import zlib
from collections.abc import Iterator
from typing import NamedTuple, TypeVar, cast

import numpy as np

Value = TypeVar("Value")


class Bound(bytes):
    """A word that stands for the value's kind, and then its numbers, addresses and shapes."""

    value: object
    """Keeps the arrays alive."""


class _Part(NamedTuple):
    kind: str
    words: bytes


def _array_part(array: np.ndarray) -> _Part:
    item = array.dtype.descr if array.dtype.names else array.dtype.str
    words = array.ctypes.data, *array.shape, *array.strides
    kind = f"{item}{array.ndim}{array.flags.c_contiguous}"
    return _Part(kind, struct.pack(f"{len(words)}q", *words))


def _parts(value: object) -> Iterator[_Part]:
    if isinstance(value, tuple):
        yield _Part(f"{type(value).__name__}{len(value)}", b"")
        for item in value:
            yield from _parts(item)
    elif isinstance(value, np.ndarray):
        yield _array_part(value)
    elif value is None:
        yield _Part("none", b"")
    else:
        code = "d" if isinstance(value, float) else "q"
        yield _Part(code, struct.pack(code, value))


def bound(value: Value) -> Value:
    """Arrays, numbers and tuples of them, in a form that only a compiled kernel can use.

    The kernel sees `value` itself, and its entry has nothing left to check or convert.
    """
    kinds, words = zip(*_parts(value), strict=True)
    description = " ".join(kinds).encode()
    mark = struct.pack("II", zlib.crc32(description), zlib.adler32(description))
    made = Bound(mark + b"".join(words))
    made.value = value
    return cast(Value, made)


def plain_form(argument: object) -> object:
    """Any argument of a kernel, in the form that `bound` takes."""
    if isinstance(argument, Bound):
        return argument.value
    if isinstance(argument, str):
        return np.frombuffer(argument.encode(), np.uint8)
    if isinstance(argument, bytes | bytearray):
        return np.frombuffer(argument, np.uint8)
    if isinstance(argument, tuple):
        return getattr(argument, "_make", tuple)(map(plain_form, argument))
    if isinstance(argument, np.bool_):
        return int(argument)
    return argument
