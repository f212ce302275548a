"""Lets an emulated Python have its kernels compiled by a native one, which runs this file."""

import importlib
import os
import pickle
import subprocess
import sys
from types import CellType, FunctionType
from typing import Any

from neoalign.compiler import kernels, target


def _closure(module: str, maker: str, name: str, cells: list[Any]) -> FunctionType:
    """The function that `maker` defines inside itself, with these values in its closure."""
    known = vars(importlib.import_module(module))
    inner = next(each for each in known[maker].__code__.co_consts if hasattr(each, "co_code"))
    return FunctionType(inner, known, name, None, tuple(map(CellType, cells)))


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if not isinstance(value, FunctionType) or not value.__closure__:
            return NotImplemented
        maker, _, _ = value.__qualname__.partition(".")
        cells = [cell.cell_contents for cell in value.__closure__]
        return _closure, (value.__module__, maker, value.__name__, cells)


def connect(python: list[str]) -> None:
    """From now on, a process that this command starts compiles for this one."""
    command = [*python, __file__, str(target.MACHINE), target.LEVEL]
    server: Any = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def build(*request: object) -> bytes:
        _Pickler(server.stdin).dump(request)
        server.stdin.flush()
        return pickle.load(server.stdout)

    kernels._builder = lambda: build


def serve(machine: str, level: str) -> None:
    os.environ["NEOALIGN_LEVEL"] = level
    importlib.reload(target)
    target.IS_ARM = machine == "aarch64"
    target.IS_X86 = not target.IS_ARM
    from neoalign.compiler import build

    if target.IS_ARM:
        build.llvm.initialize_all_targets()
        build.llvm.initialize_all_asmprinters()
        build.TRIPLE = "aarch64-unknown-linux-gnu"
    while sys.stdin.buffer.peek():
        pickle.dump(build.build(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
        sys.stdout.flush()


if __name__ == "__main__":
    serve(*sys.argv[1:])
