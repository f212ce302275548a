"""What shapes a kernel's machine code: its code, its arguments' kinds, and the tools.

The code is read from the live functions, never from their files. A process that outlasts an
upgrade therefore stores what it compiles under the key of what it really ran.
"""

import functools
import hashlib
import importlib.util
import os
import sys
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from neoalign.compiler import layouts, target
from neoalign.compiler.bound import Bound
from neoalign.compiler.marks import references


class ArrayKind(NamedTuple):
    """A str, bytes or a bytearray counts as a contiguous array of uint8."""

    dtype: str | np.dtype[Any]
    """A number's code, such as `i8`, or a `Struct`'s dtype."""
    dimensions: int
    contiguous: bool


class TupleKind(NamedTuple):
    cls: type
    items: tuple["Kind", ...]


class BoundKind(NamedTuple):
    mark: int
    """The first word of every `Bound` of this kind."""
    inner: "Kind"


Kind: TypeAlias = BoundKind | ArrayKind | TupleKind | type[int] | type[float] | None
BYTES = ArrayKind("u1", 1, True)


def kind_of_argument(value: object) -> Kind:
    if type(value) is np.ndarray and value.dtype.isnative and value.dtype.kind in "biuf":
        return ArrayKind(value.dtype.str[1:], value.ndim, value.flags.c_contiguous)
    if type(value) is np.ndarray and value.dtype.names:
        return ArrayKind(value.dtype, value.ndim, value.flags.c_contiguous)
    if isinstance(value, Bound):
        return BoundKind(int.from_bytes(value[:8], sys.byteorder), kind_of_argument(value.value))
    if type(value) in (str, bytes, bytearray):
        return BYTES
    if isinstance(value, tuple):
        return TupleKind(type(value), tuple(map(kind_of_argument, value)))
    if isinstance(value, int | np.integer | np.bool_):
        return int
    if isinstance(value, float):
        return float
    if value is None:
        return None
    raise TypeError(f"a kernel cannot take a {type(value).__name__}")


def _described(value: object) -> object:
    """Something whose repr is the same in every process, and changes when the value does."""
    if isinstance(value, FunctionType):
        return _fingerprint(value)
    if isinstance(value, CodeType):
        names = value.co_names, value.co_varnames, value.co_freevars, value.co_argcount
        return [value.co_code, names, *map(_described, value.co_consts)]
    if isinstance(value, ModuleType):
        return value.__name__
    if isinstance(value, BoundKind):
        return value.mark, _described(value.inner)
    if isinstance(value, TupleKind):
        return _described(value.cls), [_described(each) for each in value.items]
    if isinstance(value, type):
        return value.__name__, getattr(value, "_fields", None)
    if isinstance(value, np.ndarray):  # its repr would leave items out
        return [value.dtype, value.shape, digest_of(value.tobytes())]
    return value


@functools.cache
def _fingerprint(function: FunctionType) -> str:
    parts = {name: _described(value) for name, value in references(function).items()}
    marks = sorted(vars(function)), function.__defaults__
    return digest_of(
        repr((function.__name__, _described(function.__code__), marks, parts)).encode()
    )


def digest_of(data: bytes) -> str:
    return hashlib.blake2b(data, digest_size=16).hexdigest()


def _version_of(package: str) -> bytes:
    """Importing the package to ask it is just what a warm run avoids."""
    spec = importlib.util.find_spec(package)
    folder = os.path.dirname(spec.origin or "") if spec else ""
    try:
        with open(os.path.join(folder, "_version.py"), "rb") as file:
            return file.read()
    except OSError:
        return repr(getattr(importlib.import_module(package), "__version__", None)).encode()


def tools() -> str:
    """A digest of the compiler as it is on the disk now: ours, Numba and llvmlite."""
    parts = [_version_of("numba"), _version_of("llvmlite")]
    folder = os.path.dirname(__file__)
    for name in sorted(name for name in os.listdir(folder) if name.endswith(".py")):
        with open(os.path.join(folder, name), "rb") as file:
            parts.append(file.read())
    return digest_of(b"\0".join(parts))


tools_at_start = functools.cache(tools)
"""As they were when this process first needed a kernel."""


def key_of(function: FunctionType, kinds: tuple[Kind, ...], tools: str) -> str:
    processor = target.LEVEL, target.MACHINE
    python = sys.implementation.cache_tag, sys.platform, object.__basicsize__, layouts.VERIFIED
    settings = np.__version__.split(".")[0], os.environ.get("NUMBA_BOUNDSCHECK"), target.CHECKED
    code = _fingerprint(function), [_described(kind) for kind in kinds]
    return digest_of(repr((code, tools, processor, python, settings)).encode())
