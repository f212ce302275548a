"""Marks for kernel source, and the choice between compiling it and running it as it is.

A kernel is a plain Python function over arrays and numbers. `compiled(kernel)` is its machine
code; `interpreted(kernel)` is the same source run by Python, which is quicker for a small input
than loading Numba. This module never imports Numba until something has to be compiled.
"""

import functools
import importlib.util
from collections.abc import Callable
from typing import Any, Literal, NamedTuple, TypeVar, cast

import numpy as np

from neoalign.core.errors import NeoalignError

Function = TypeVar("Function", bound=Callable[..., Any])
Runner = Callable[[Function], Function]
Engine = Literal["auto", "numpy", "simd"]

LOAD_SECONDS = 0.4
"""What importing Numba and loading a cached kernel costs."""


class Helper(NamedTuple):
    """A function that kernels call, waiting to be made known to Numba."""

    function: Callable[..., Any]
    options: dict[str, bool]
    native: str | None = None


class State:
    """Whether this process has Numba loaded, and how long it has worked without."""

    loaded = False
    seconds_without = 0.0


helpers: list[Helper] = []
_uncounted: set[Callable[..., Any]] = set()
compile_listeners: list[Callable[[], None]] = []
"""Called before a kernel that is not in the disk cache is compiled."""


def subroutine(function: Function) -> Function:
    """Let kernels call `function`, which may allocate and return arrays."""
    helpers.append(Helper(function, {}))
    return function


def inline(function: Function) -> Function:
    """Let kernels call `function` at no cost.

    It is compiled without reference counts, which are atomic operations and would dominate an
    inner loop. It must therefore neither allocate nor return an array.
    """
    helpers.append(Helper(function, {"forceinline": True, "_nrt": False}))
    _uncounted.add(function)
    return function


def primitive(function: Function) -> Function:
    """In compiled code, replace `function` by its namesake in `simd.primitives`."""
    helpers.append(Helper(function, {"forceinline": True, "_nrt": False}, function.__name__))
    return function


@functools.cache
def have_numba() -> bool:
    """Whether Numba is installed, without importing it."""
    try:
        return importlib.util.find_spec("numba") is not None
    except (ImportError, ValueError):
        return False


def require_numba() -> None:
    """Import Numba, or say how to get it."""
    try:
        import numba  # noqa: F401
    except ImportError as error:
        raise NeoalignError(
            f"this needs Numba, which cannot be imported ({error}): run 'pip install numba'"
        ) from None


@functools.cache
def _dispatcher(function: Callable[..., Any]) -> Any:
    require_numba()
    from neoalign.simd.compiler import dispatcher

    State.loaded = True
    return dispatcher(function, allocates=function not in _uncounted)


def compiled(function: Function) -> Function:
    """`function` as machine code that releases the GIL, compiled on first use and kept on disk."""
    return cast(Function, _dispatcher(function))


def _viewed(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.data
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(_viewed, value))
    return value


def interpreted(function: Function) -> Function:
    """`function` run by Python on memoryviews, whose items are plain, quick, unbounded ints."""
    return cast(Function, lambda *arguments: function(*map(_viewed, arguments)))


def should_compile(seconds_without: float, engine: Engine = "auto") -> bool:
    """Whether to use the kernels for a job that takes about `seconds_without` without them.

    Time spent without them adds up, so a loop of small jobs switches as one large job would.
    """
    if engine == "simd":
        if not State.loaded:
            require_numba()
        return True
    if engine == "numpy":
        return False
    if State.loaded:
        return True
    State.seconds_without += seconds_without
    if State.seconds_without < LOAD_SECONDS or not have_numba():
        return False
    try:
        require_numba()
    except NeoalignError:
        return False
    return True


def runner(seconds_without: float, engine: Engine = "auto") -> Runner:
    """`compiled` or `interpreted`, whichever `should_compile` finds quicker."""
    return compiled if should_compile(seconds_without, engine) else interpreted
