"""Any text, taken literally, as an array."""

import numpy as np

from neoalign.support.arrays import Array

_AT_ONCE = 1 << 20
"""NumPy widens indexes to eight bytes each, so they are taken a part at a time."""


def code_points(text: str) -> Array:
    """The characters' numbers, read-only: one byte each if all fit, else four."""
    try:
        return np.frombuffer(text.encode("latin-1"), np.uint8)
    except UnicodeEncodeError:
        return np.frombuffer(text.encode("utf-32-le", "surrogatepass"), "<i4")


def text_of(points: Array) -> str:
    """The inverse of `code_points`."""
    if points.itemsize == 1:
        return points.tobytes().decode("latin-1")
    return points.astype("<i4").tobytes().decode("utf-32-le", "surrogatepass")


def present(values: Array) -> Array:
    """For each number up to the largest, whether it occurs. Memory does not grow with `values`."""
    found = np.zeros(int(values.max(initial=0)) + 1, bool)
    for start in range(0, len(values), _AT_ONCE):
        found[values[start : start + _AT_ONCE]] = True
    return found


def looked_up(codes: Array, table: Array) -> Array:
    """`table[codes]`, from bytes to bytes, read-only. NumPy would widen each index first."""
    every_byte = table.astype(np.uint8).tobytes().ljust(256, b"\0")
    return np.frombuffer(codes.tobytes().translate(every_byte), np.uint8)


def ranks(points: Array) -> Array:
    """Each character's rank among those present: one byte each if all fit, else four."""
    table = present(points).cumsum() - 1
    return table.astype(np.uint8 if table[-1] < 256 else np.int32)[points]


def line_ends(text: str) -> int:
    """`text.count("\\n")`, several times quicker on a long text."""
    return int(np.count_nonzero(code_points(text) == ord("\n")))
