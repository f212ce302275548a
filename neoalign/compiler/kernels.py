"""Running kernels: as machine code, or as the Python that they are, whichever is quicker.

`compiled(kernel)` finds the machine code for each new set of argument kinds: in the store, or
failing that from the compiler. `interpreted(kernel)` needs neither, and suits a small input.
"""

import functools
import importlib.util
import os
import threading
from collections.abc import Callable
from types import FunctionType
from typing import Literal, Protocol, TypeVar, cast

import numpy as np

from neoalign.compiler.marks import Function
from neoalign.support.errors import NeoalignError

Engine = Literal["auto", "numpy", "simd"]
Result = TypeVar("Result")

LOAD_SECONDS = 0.01
"""What importing a job's kernels and loading them from the store costs."""
COMPILE_SECONDS = 0.4
"""Work that makes compiling worth its seconds, which are spent once and not in each process."""


class Runner(Protocol):
    def __call__(self, function: Function, /) -> Function: ...


class State:
    """What this process has done about kernels."""

    loaded = False
    eager = False
    """Whether it has done so much work that every job takes the kernels, compiled if need be."""
    one_pair = False
    """Whether it will solve one pair and end, so that a slight gain cannot repay compiling."""
    seconds_without = 0.0
    """What its jobs would have taken without them."""


class _Thread(threading.local):
    may_compile = True


class _NotStoredError(Exception):
    pass


compile_listeners: list[Callable[[], None]] = []
"""Called before a kernel that is not in the store is compiled."""

_thread, _lock = _Thread(), threading.RLock()
if hasattr(os, "register_at_fork"):  # a child must not inherit a compiler that is half-way
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
    )


@functools.cache
def have_numba() -> bool:
    """Whether Numba is installed, without importing it."""
    try:
        return importlib.util.find_spec("numba") is not None
    except (ImportError, ValueError):
        return False


def _missing(cause: object) -> NeoalignError:
    return NeoalignError(
        f"this needs Numba, which cannot be imported ({cause}): run 'pip install numba'"
    )


@functools.cache
def _first_tools() -> str:
    from neoalign.compiler import keys

    return keys.tools()


class _Kernel:
    """Each variant hands the calls that do not fit it to the one before, and at last here."""

    def __init__(self, function: FunctionType) -> None:
        self._function = function
        self._variants: dict[object, Callable[..., object]] = {}
        self._latest: Callable[..., object] = self._resolve
        self.call = functools.partial(self._resolve)

    def _resolve(self, *arguments: object) -> object:
        if not have_numba():
            raise _missing("it is not installed")
        from neoalign.compiler import keys, loader, store

        kinds, name = tuple(map(keys.kind_of_argument, arguments)), self._function.__name__
        with _lock:
            if kinds not in self._variants:
                entry = f"{name}-{keys.key_of(self._function, kinds, _first_tools())}"
                if (payload := store.fetch(entry)) is None:
                    payload = _builder()(self._function, kinds)
                    if keys.tools() == _first_tools():  # else an upgrade has come in between
                        store.keep(entry, payload)
                self._latest = self._variants[kinds] = loader.load(payload, name, self._latest)
                # Callers hold on to `call`. Re-aimed like this, it costs them no step of Python.
                self.call.__setstate__((self._latest, (), None, None))  # type: ignore[attr-defined]
                State.loaded = True
        return self._variants[kinds](*arguments)


def _builder() -> Callable[..., bytes]:
    if not _thread.may_compile:
        raise _NotStoredError
    for listener in list(compile_listeners):
        listener()
    try:
        from neoalign.compiler.build import build
    except ImportError as error:
        raise _missing(error) from None
    return build


@functools.cache
def _kernel(function: FunctionType) -> Callable[..., object]:
    return _Kernel(function).call


compiled = cast(Runner, _kernel)
"""A function as machine code that releases the GIL, compiled on first use and kept on disk."""


def _viewed(value: object) -> object:
    if isinstance(value, np.ndarray):
        return value.data
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(_viewed, value))
    return value


def interpreted(function: Function) -> Function:
    """`function` run by Python on memoryviews, whose items are plain, quick, unbounded ints."""
    return cast(Function, lambda *arguments: function(*map(_viewed, arguments)))


def if_stored(with_kernels: Callable[[], Result], without: Callable[[], Result]) -> Result:
    """The first call's result, unless it comes to a kernel that would have to be compiled."""
    before, _thread.may_compile = _thread.may_compile, False
    try:
        return with_kernels()
    except _NotStoredError:
        pass
    finally:
        _thread.may_compile = before
    return without()


def _stored(function: Function) -> Function:
    fast, slow = compiled(function), interpreted(function)
    return cast(Function, lambda *given: if_stored(lambda: fast(*given), lambda: slow(*given)))


def runner(seconds_without: float, engine: Engine = "auto") -> Runner:
    """How to run the kernels of a job that takes about `seconds_without` uncompiled.

    That time adds up, so a loop of small jobs switches as one large job would.
    """
    if engine != "auto":
        return compiled if engine == "simd" else interpreted
    if State.eager:
        return compiled
    State.seconds_without += seconds_without
    if State.seconds_without < LOAD_SECONDS or not have_numba():
        return interpreted
    State.eager = State.seconds_without >= COMPILE_SECONDS
    return compiled if State.eager else _stored


def quicker(
    seconds_without: float, with_kernels: Callable[[], Result], without: Callable[[], Result]
) -> Result:
    """`runner`'s choice, for a job that is done another way without the kernels."""
    run = runner(seconds_without)
    if run is _stored:
        return if_stored(with_kernels, without)
    return with_kernels() if run is compiled else without()
