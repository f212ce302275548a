"""The processor that kernels are compiled for.

It is a level of the instruction set and no one model, so that the machines of a cluster, or those
that run one container, can share their kernels. `NEOALIGN_LEVEL` names the highest level to use,
and `NUMBA_CPU_NAME=generic` asks for the plainest.
"""

import contextlib
import os
import sys
from importlib import import_module
from typing import NamedTuple

from neoalign.support.errors import OptionError

MACHINE = os.uname().machine if hasattr(os, "uname") else os.environ.get("PROCESSOR_ARCHITECTURE")
IS_X86 = MACHINE in ("x86_64", "AMD64") and sys.maxsize > 1 << 32
IS_ARM = MACHINE in ("aarch64", "arm64", "ARM64")
CHECKED = os.environ.get("NEOALIGN_CHECKED", "0") not in ("", "0")
"""Whether kernels check every access. It is for developers, and makes them several times slower."""


class Level(NamedTuple):
    cpu: str
    """LLVM's name."""
    flags: str
    shuffle_bytes: int
    """The width of the processor's byte shuffle, if it has x86's."""
    needs: str
    """NumPy's names for the features that it adds to the level below. Any of them may be used, and
    a virtual machine may hide any one."""


LEVELS = {
    "generic": Level("generic", "", 0, ""),
    "sse4": Level("x86-64-v2", "", 16, "sse3 ssse3 sse41 sse42 popcnt"),
    # AMD's processors take twice as long over a shuffle by a table as over two fixed ones.
    "avx2": Level(
        "x86-64-v3",
        "-fast-variable-crosslane-shuffle",
        32,
        "avx avx2 bmi bmi2 f16c fma3 lzcnt movbe",
    ),
    "avx512": Level(
        "x86-64-v4", "-prefer-256-bit", 64, "avx512f avx512bw avx512cd avx512dq avx512vl"
    ),
    "avx512vbmi": Level("x86-64-v4", "-prefer-256-bit,+avx512vbmi", 64, "avx512vbmi"),
}
_LINUX_NAMES = {"bmi": "bmi1", "lzcnt": "abm"}
_LLVM_NAMES = {"sse41": "sse4.1", "sse42": "sse4.2", "fma3": "fma"}


def _system_has(feature: str) -> bool:
    """For the few that NumPy reports only since 2.4."""
    with contextlib.suppress(OSError, StopIteration), open("/proc/cpuinfo") as lines:
        flags = next(line for line in lines if line.startswith("flags"))
        return _LINUX_NAMES.get(feature, feature) in flags.split()
    with contextlib.suppress(ImportError, RuntimeError):
        features = import_module("llvmlite.binding").get_host_cpu_features()
        return bool(features.get(_LLVM_NAMES.get(feature, feature)))
    return False


def _may_use(feature: str) -> bool:
    allowed = os.environ.get("NUMBA_CPU_FEATURES")
    if allowed is not None and f"+{_LLVM_NAMES.get(feature, feature)}" not in allowed.split(","):
        return False
    reported = import_module("numpy._core._multiarray_umath").__cpu_features__
    has = reported.get(feature.upper())
    return _system_has(feature) if has is None else bool(has)


def runnable_levels() -> list[str]:
    """The levels whose code this processor can run, from the plainest up."""
    is_held_back = (
        os.environ.get("NUMBA_CPU_NAME") == "generic" and "NUMBA_CPU_FEATURES" not in os.environ
    )
    if is_held_back or not IS_X86:
        return ["generic"]
    names = []
    for name, level in LEVELS.items():
        if not all(map(_may_use, level.needs.split())):
            break
        names.append(name)
    return names


def _level_in_use() -> str:
    runnable = runnable_levels()
    highest = os.environ.get("NEOALIGN_LEVEL")
    if highest and highest not in LEVELS:
        raise OptionError(f"NEOALIGN_LEVEL is {highest!r}: choose from {', '.join(LEVELS)}")
    return highest if highest in runnable else runnable[-1]


LEVEL = _level_in_use()
CPU_NAME = LEVELS[LEVEL].cpu
CPU_FLAGS = LEVELS[LEVEL].flags
SHUFFLE_BYTES = LEVELS[LEVEL].shuffle_bytes
VECTOR_BYTES = max(16, SHUFFLE_BYTES)
PERMUTES_BYTES = LEVEL == "avx512vbmi"
