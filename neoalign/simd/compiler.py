"""The bridge to Numba: turns a marked function into a dispatcher backed by our disk cache."""

import os
import pickle
import sys
from collections.abc import Callable
from typing import Any

import numba
from numba.core import compiler, serialize
from numba.core.caching import NullCache
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys
from numba.extending import overload, register_jitable

from neoalign.simd import cache, jit

# A child forked while another thread compiles would inherit a lock that nobody releases.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=global_compiler_lock.acquire,
        after_in_parent=global_compiler_lock.release,
        after_in_child=lambda: global_compiler_lock._lock._at_fork_reinit(),
    )


def _register_helpers() -> None:
    while jit.helpers:
        function, options, native = jit.helpers.pop()
        if native:
            from neoalign.simd import primitives

            _replace(function, getattr(primitives, native), options)
        else:
            register_jitable(error_model="numpy", **options)(function)


def _replace(function: Any, replacement: Any, options: dict[str, bool]) -> None:
    overload(function, jit_options=options, strict=False)(lambda *_types: replacement)


class _KernelCache(NullCache):
    """What a Numba dispatcher asks before it compiles, and tells afterwards."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__name__}"

    def _key(self, signature: Any, codegen: Any) -> str:
        versions = sys.version, numba.__version__, numba.config.BOUNDSCHECK
        return repr((versions, codegen.magic_tuple(), [str(kind) for kind in signature]))

    def load_overload(self, signature: Any, context: Any) -> Any:
        payload = cache.fetch(self._name, self._key(signature, context.codegen()))
        if payload is not None:
            # Machine code needs only the runtime, not the compiler's slow-to-import tables.
            rtsys.initialize(context)
            return compiler.CompileResult._rebuild(context, *pickle.loads(payload))
        for listener in jit.compile_listeners:
            listener()
        _register_helpers()
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if not result.library.has_dynamic_globals:
            payload = serialize.dumps(result._reduce())
            cache.keep(self._name, self._key(signature, result.codegen), payload)


def dispatcher(function: Callable[..., Any], allocates: bool) -> Any:
    """A callable that compiles `function`, or loads it, for each new set of argument types."""
    result = numba.njit(nogil=True, error_model="numpy", _nrt=allocates)(function)
    result._cache = _KernelCache(function)
    return result
