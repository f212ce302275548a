"""An argument that many calls share, converted once."""

import struct
import zlib
from collections.abc import Iterator
from typing import TypeVar, cast

import numpy as np

Value = TypeVar("Value")


class Bound(bytes):
    """A word that stands for the value's kind, and then its numbers, addresses and shapes."""

    value: object
    """Keeps the arrays alive."""


def _parts(value: object) -> Iterator[tuple[str, bytes]]:
    if isinstance(value, tuple):
        yield f"{type(value).__name__}{len(value)}", b""
        for item in value:
            yield from _parts(item)
    elif isinstance(value, np.ndarray):
        words = value.ctypes.data, *value.shape, *value.strides
        yield (
            f"{value.dtype.str}{value.ndim}{value.flags.c_contiguous}",
            struct.pack(f"{len(words)}q", *words),
        )
    elif value is None:
        yield "none", b""
    else:
        code = "d" if isinstance(value, float) else "q"
        yield code, struct.pack(code, value)


def bound(value: Value) -> Value:
    """Arrays, numbers and tuples of them, in a form that only a compiled kernel can use.

    The kernel sees `value` itself, and its entry has nothing left to check or convert.
    """
    kinds, words = zip(*_parts(value), strict=True)
    description = " ".join(kinds).encode()
    made = Bound(
        struct.pack("II", zlib.crc32(description), zlib.adler32(description)) + b"".join(words)
    )
    made.value = value
    return cast(Value, made)
