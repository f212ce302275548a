"""The processor that kernels are compiled for. `NUMBA_CPU_NAME=generic` asks for the plainest.

It is a level of the instruction set and no one model, so that the machines of a cluster, or those
that run one container, can share their kernels.
"""

import os
import sys
from importlib import import_module

MACHINE = os.uname().machine if hasattr(os, "uname") else os.environ.get("PROCESSOR_ARCHITECTURE")
IS_X86 = MACHINE in ("x86_64", "AMD64") and sys.maxsize > 1 << 32


def _features() -> frozenset[str]:
    found = {
        name.lower()
        for name, has in import_module("numpy._core._multiarray_umath").__cpu_features__.items()
        if has
    }
    # Numba compiles for what these variables allow, and it must be able to follow.
    allowed = os.environ.get("NUMBA_CPU_FEATURES")
    if allowed is not None:
        return frozenset(
            found & {flag[1:].replace(".", "") for flag in allowed.split(",") if flag[:1] == "+"}
        )
    return frozenset(() if os.environ.get("NUMBA_CPU_NAME") == "generic" or not IS_X86 else found)


_FEATURES = _features()
_LEVELS = {"x86-64-v4": "avx512bw", "x86-64-v3": "avx2", "x86-64-v2": "sse42"}

CPU_NAME = next((name for name, needs in _LEVELS.items() if needs in _FEATURES), "generic")
SHUFFLE_BYTES = {"x86-64-v4": 64, "x86-64-v3": 32, "x86-64-v2": 16}.get(CPU_NAME, 0)
"""The width of the processor's byte shuffle, if it has x86's."""
VECTOR_BYTES = max(16, SHUFFLE_BYTES)
PERMUTES_BYTES = SHUFFLE_BYTES == 64 and "avx512vbmi" in _FEATURES
# AMD's processors take twice as long over a shuffle by a table as over two fixed ones.
_TUNING = {32: "-fast-variable-crosslane-shuffle", 64: "-prefer-256-bit"}.get(SHUFFLE_BYTES, "")
CPU_FLAGS = _TUNING + ",+avx512vbmi" * PERMUTES_BYTES
