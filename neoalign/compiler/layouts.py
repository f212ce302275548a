"""Where CPython and NumPy keep the fields that a kernel's entry reads, and whether they still do.

Reading them in place makes a call cost a tenth of a microsecond. Neither project promises these
places, so they are tried once on known objects. If any differs, arguments are converted in Python
(`compiler.bound`), which is slower and reads no struct.
"""

import ctypes
import sys
from typing import Any

import numpy as np

_HEADER = object.__basicsize__
OBJECT_TYPE = _HEADER - 8

ARRAY_DATA = _HEADER
ARRAY_DIMENSIONS = _HEADER + 8
ARRAY_SHAPE = _HEADER + 16
ARRAY_STRIDES = _HEADER + 24
ARRAY_DTYPE = _HEADER + 40
ARRAY_FLAGS = _HEADER + 48
C_CONTIGUOUS = 1
"""The bit of the flags."""

DTYPE_KIND = _HEADER + 8
DTYPE_BYTE_ORDER = _HEADER + 10
DTYPE_ITEM_SIZE = _HEADER + 24


def _field(value: object, offset: int, kind: Any = ctypes.c_ssize_t) -> Any:
    return kind.from_address(id(value) + offset).value


def _numbers_at(address: int, count: int) -> tuple[int, ...]:
    return tuple((ctypes.c_ssize_t * count).from_address(address))


def _is_as_expected(array: Any) -> bool:
    """The plain fields come first: a pointer is followed only once they have all been right."""
    dtype = array.dtype
    return bool(
        _field(array, OBJECT_TYPE) == id(np.ndarray)
        and _field(array, ARRAY_DATA) == array.__array_interface__["data"][0]
        and _field(array, ARRAY_DIMENSIONS, ctypes.c_int) == array.ndim
        and _field(array, ARRAY_DTYPE) == id(dtype)
        and _field(array, ARRAY_FLAGS, ctypes.c_int) & C_CONTIGUOUS == array.flags.c_contiguous
        and _field(dtype, DTYPE_KIND, ctypes.c_char) == dtype.kind.encode()
        and _field(dtype, DTYPE_BYTE_ORDER, ctypes.c_char) == dtype.byteorder.encode()
        and _field(dtype, DTYPE_ITEM_SIZE) == dtype.itemsize
        and _numbers_at(_field(array, ARRAY_SHAPE), array.ndim) == array.shape
        and _numbers_at(_field(array, ARRAY_STRIDES), array.ndim) == array.strides
    )


def verified() -> bool:
    """Whether the fields are where this file says."""
    if sys.implementation.name != "cpython":
        return False
    # No two fields of these are equal throughout: a complex number's size is not its alignment.
    table = np.empty((3, 5), ">i2")
    strided = np.empty(14, np.complex128)[::2]
    return _is_as_expected(table) and _is_as_expected(strided)


VERIFIED = verified()
