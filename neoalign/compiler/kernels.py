"""Running kernels: as machine code, or as the Python that they are, whichever is quicker.

`compiled(kernel)` finds the machine code for each new set of argument kinds: in the store, or
failing that from the compiler. `interpreted(kernel)` needs neither, and suits a small input.
"""

import contextlib
import functools
import importlib.util
import os
import threading
import time
from collections.abc import Callable, Iterator
from types import FunctionType
from typing import Any, Literal, Protocol, TypeVar, cast

from neoalign.compiler.marks import Function
from neoalign.support.errors import NeoalignError, warn

Engine = Literal["auto", "numpy", "simd"]
Result = TypeVar("Result")

LOAD_SECONDS = 0.01
"""What importing a job's kernels and loading them from the store costs."""
COMPILE_SECONDS = 0.4
"""Work that makes compiling worth its seconds, which are spent once and not in each process."""
_PATIENCE = 10
"""The mapper's kernels take so many times as long to compile as those of most jobs."""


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
    seconds_lost = 0.0
    """What it has spent on jobs whose kernels were not stored, and not worth compiling."""


class _Thread(threading.local):
    may_compile = True


class NotStoredError(Exception):
    """A kernel would have to be compiled for these kinds of argument, within `only_stored`."""

    def __init__(self, kinds: tuple[object, ...]) -> None:
        self.kinds = kinds


compile_listeners: list[Callable[[], None]] = []
"""Called before a kernel that is not in the store is compiled."""

_thread = _Thread()
_lock = threading.RLock()
if hasattr(os, "register_at_fork"):  # a child must not inherit a compiler that is half-way
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
    )


def _lacks_numba(cause: object) -> str:
    return f"Numba cannot be imported ({cause}): run 'pip install numba'"


def _has_numba() -> bool:
    """Without importing it."""
    try:
        return importlib.util.find_spec("numba") is not None
    except (ImportError, ValueError):
        return False


@functools.cache
def obstacle() -> str | None:
    """Why no machine code can run here, and the fix; or None if it can."""
    from neoalign.compiler import loader

    if not _has_numba():
        return _lacks_numba("it is not installed")
    if not loader.may_execute():
        return (
            "this system forbids executable memory: run neoalign where that is allowed "
            "(see systemd's MemoryDenyWriteExecute, and SELinux's deny_execmem)"
        )
    return None


@functools.cache
def have_kernels() -> bool:
    """Whoever left Numba out knows it. Any other obstacle gets a warning."""
    if obstacle() and _has_numba():
        warn(f"going on slowly, without the compiled kernels, as {obstacle()}")
    return obstacle() is None


def _missing(cause: str) -> NeoalignError:
    return NeoalignError(f"this needs the compiled kernels, but {cause}")


def machine_code(function: FunctionType, kinds: tuple[Any, ...]) -> bytes:
    """From the store, or else from the compiler."""
    from neoalign.compiler import keys, store

    name = f"{function.__name__}-{keys.key_of(function, kinds, keys.tools_at_start())}"
    payload = store.fetch(name)
    if payload is None:
        if not may_compile():
            raise NotStoredError(kinds)
        payload = _builder()(function, kinds)
        if keys.tools() == keys.tools_at_start():  # else an upgrade has come in between
            store.keep(name, payload)
    return payload


class _Kernel:
    """Each variant hands the calls that do not fit it to the one before, and at last here."""

    def __init__(self, function: FunctionType) -> None:
        self._function = function
        self._variants: dict[object, Callable[..., object]] = {}
        self._latest: Callable[..., object] = self._resolve
        self.call = functools.partial(self._resolve)

    def _resolve(self, *arguments: object) -> object:
        if cause := obstacle():
            raise _missing(cause)
        from neoalign.compiler import keys, layouts, loader
        from neoalign.compiler.bound import bound, plain_form

        if not layouts.VERIFIED:
            arguments = tuple(bound(plain_form(each)) for each in arguments)
        kinds = tuple(map(keys.kind_of_argument, arguments))
        with _lock:
            if kinds not in self._variants:
                payload = machine_code(self._function, kinds)
                self._latest = loader.load(payload, self._function.__name__, self._latest)
                self._variants[kinds] = self._latest
                # Callers hold on to `call`. Re-aimed like this, it costs them no step of Python.
                self.call.__setstate__((self._latest, (), None, None))  # type: ignore[attr-defined]
                State.loaded = True
        return self._variants[kinds](*arguments)


def _builder() -> Callable[..., bytes]:
    for listener in list(compile_listeners):
        listener()
    try:
        from neoalign.compiler.build import build
    except ImportError as error:
        raise _missing(_lacks_numba(error)) from None
    return build


@functools.cache
def _kernel(function: FunctionType) -> Callable[..., object]:
    return _Kernel(function).call


compiled = cast(Runner, _kernel)
"""A function as machine code that releases the GIL, compiled on first use and kept on disk."""


def interpreted(function: Function) -> Function:
    """`function` run by Python, some hundred times more slowly."""
    from neoalign.compiler.interpreter import interpret

    return cast(Function, functools.partial(interpret, cast(FunctionType, function)))


def may_compile() -> bool:
    return _thread.may_compile


@contextlib.contextmanager
def only_stored() -> Iterator[None]:
    """On this thread, a kernel that would have to be compiled raises `NotStoredError`."""
    before = _thread.may_compile
    _thread.may_compile = False
    try:
        yield
    finally:
        _thread.may_compile = before


def if_stored(with_kernels: Callable[[], Result], without: Callable[[], Result]) -> Result:
    """The first call's result, unless it comes to a kernel that would have to be compiled."""
    with contextlib.suppress(NotStoredError), only_stored():
        return with_kernels()
    start = time.perf_counter()
    result = without()
    State.seconds_lost += time.perf_counter() - start
    return result


def repays_compiling(seconds: float) -> bool:
    """Whether to compile a kernel that would speed up a pair, which takes so long without it."""
    return not State.one_pair or seconds > COMPILE_SECONDS


def unless_missing(attempt: Callable[[], Result]) -> Result | None:
    """None if it comes to a kernel that is not stored, within `only_stored`."""
    try:
        return attempt()
    except NotStoredError:
        return None


def _stored(function: Function) -> Function:
    """The function as machine code if that is stored, and else as Python."""
    fast = compiled(function)
    slow = interpreted(function)
    return cast(Function, lambda *given: if_stored(lambda: fast(*given), lambda: slow(*given)))


def runner(seconds_without: float, engine: Engine = "auto") -> Runner:
    """How to run the kernels of a job that takes about `seconds_without` uncompiled.

    That time adds up, so a loop of small jobs switches as one large job would.
    """
    if engine != "auto":
        return compiled if engine == "simd" else interpreted
    if State.eager:
        return compiled
    if State.one_pair and seconds_without >= COMPILE_SECONDS and have_kernels():
        return compiled  # which is no reason to compile the small steps around this one
    State.seconds_without += seconds_without
    if State.seconds_without < LOAD_SECONDS or not have_kernels():
        return interpreted
    State.eager = State.seconds_without >= COMPILE_SECONDS
    return compiled if State.eager else _stored


def patient_runner(seconds_without: float) -> Runner:
    """`runner` for kernels that are slow to compile, and that a large job cannot do without."""
    if State.eager:
        return compiled
    if not have_kernels():
        is_large = seconds_without >= _PATIENCE * COMPILE_SECONDS
        return compiled if is_large else interpreted  # `compiled` says what is missing
    if State.one_pair and seconds_without < _PATIENCE * COMPILE_SECONDS:
        return _stored  # the few mappings of one pair do not add up to a large job
    State.seconds_without += seconds_without / _PATIENCE
    State.eager = State.seconds_without >= COMPILE_SECONDS
    return compiled if State.eager else _stored


def either_way(
    run: Runner, with_kernels: Callable[[], Result], without: Callable[[], Result]
) -> Result:
    """A runner's choice, for a job that is done another way without the kernels."""
    if run is _stored:
        return if_stored(with_kernels, without)
    return with_kernels() if run is compiled else without()
