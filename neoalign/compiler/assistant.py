"""A command's first run compiles on two cores.

Kernels that have no form but the compiled keep this process busy. The small ones about them are
ordered from an *assistant*, a second process, and are interpreted until it has stored them. The
command waits for it at the end, so the next run finds them all. This file is also its program.
"""

import contextlib
import gc
import os
import sys
import threading
from collections.abc import Iterator
from types import FunctionType
from typing import TYPE_CHECKING, NamedTuple, cast

from neoalign.compiler import kernels
from neoalign.compiler.kernels import COMPILE_SECONDS, Runner, State, compiled, interpreted
from neoalign.compiler.marks import Function

if TYPE_CHECKING:
    from subprocess import Popen


class _Order(NamedTuple):
    function: FunctionType
    kinds: tuple[object, ...]


class _Assistant:
    """It starts with the first order. Should it fail, the kernels are only interpreted."""

    def __init__(self) -> None:
        self.is_allowed = False
        self._process: Popen[bytes] | None = None
        self._orders: set[_Order] = set()
        self._lock = threading.Lock()

    def order(self, order: _Order) -> None:
        import pickle  # a warm run needs neither this nor a process

        with self._lock, contextlib.suppress(OSError):
            if order not in self._orders:
                self._orders.add(order)
                self._process = self._process or _started()
                assert self._process.stdin
                self._process.stdin.write(pickle.dumps(order))

    def dismiss(self, may_finish: bool) -> None:
        process, self._process = self._process, None
        self._orders.clear()
        if process:
            if not may_finish:
                process.kill()
            process.communicate()


_assistant = _Assistant()


def _started() -> "Popen[bytes]":
    from subprocess import DEVNULL, PIPE, Popen

    command = [sys.executable, "-P", "-m", __name__]
    variables = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    return Popen(command, bufsize=0, stdin=PIPE, stdout=DEVNULL, stderr=DEVNULL, env=variables)


@contextlib.contextmanager
def assisted() -> Iterator[None]:
    """For a command. A program that only imports neoalign starts no process."""
    _assistant.is_allowed = True
    has_succeeded = False
    try:
        yield
        has_succeeded = True
    finally:
        _assistant.is_allowed = False
        _assistant.dismiss(may_finish=has_succeeded)


def _ordered(function: Function) -> Function:
    """The function as machine code if that is stored. Else it is ordered, and runs as Python."""
    fast = compiled(function)

    def call(*arguments: object) -> object:
        try:
            with kernels.only_stored():
                return fast(*arguments)
        except kernels.NotStoredError as missing:
            _assistant.order(_Order(cast(FunctionType, function), missing.kinds))
        return interpreted(function)(*arguments)

    return cast(Function, call)


def assisted_runner(seconds_without: float, threads: int) -> Runner:
    """`compiled`, for kernels that would take about so long in all if they were interpreted."""
    is_small = seconds_without < COMPILE_SECONDS and not State.eager
    has_a_core = _assistant.is_allowed and threads > 1
    return _ordered if is_small and has_a_core and kernels.may_compile() else compiled


def _serve() -> None:
    import pickle

    gc.disable()  # the compiler makes millions of objects that last
    with contextlib.suppress(EOFError):
        while True:
            function, kinds = pickle.load(sys.stdin.buffer)
            kernels.machine_code(function, kinds)
    gc.freeze()


if __name__ == "__main__":
    _serve()
