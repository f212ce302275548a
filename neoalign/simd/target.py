"""What the processor that Numba compiles for can do. `NUMBA_CPU_NAME=generic` turns it all off."""

from numba.core.registry import cpu_target

_TRIPLE, CPU_NAME, _FLAGS = cpu_target.target_context.codegen().magic_tuple()

FEATURES = frozenset(flag[1:] for flag in _FLAGS.split(",") if flag.startswith("+"))
VECTOR_BYTES = 64 if "avx512bw" in FEATURES else 32 if "avx2" in FEATURES else 16
