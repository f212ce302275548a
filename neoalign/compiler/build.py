"""The bridge to Numba: from a kernel and its arguments' kinds to machine code that stands alone.

Numba compiles copies of the functions, whose globals lead to the copies and to the intrinsics. The
originals stay plain Python, and importing them never imports Numba.
"""

import functools
import gc
from types import FunctionType
from typing import Any

import llvmlite.binding as llvm
import numba
import numpy as np
from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.extending import register_jitable

from neoalign.compiler import checks, intrinsics, loader, scratch, target
from neoalign.compiler.entry import entry_module
from neoalign.compiler.keys import ArrayKind, BoundKind, Kind, TupleKind
from neoalign.compiler.linker import link
from neoalign.compiler.marks import copy_of, references

TRIPLE = llvm.get_process_triple()
"""LLVM's name for the system that the code is for."""

if target.IS_X86:
    # Intel's Skylake family does not cache the decoding of a jump that touches a 32-byte boundary.
    # Without this padding, where a loop happens to lie can change its speed by a third.
    llvm.set_option("neoalign", "-x86-branches-within-32B-boundaries")


class _Source(JITCodeLibrary):
    """LLVM IR that is only linked. Numba would optimise and assemble each function, for nothing.

    Should a release of Numba rename these steps, compiling only takes longer.
    """

    _final_module: Any

    def _optimize_functions(self, _module: Any) -> None: ...
    def _optimize_final_module(self) -> None: ...

    def _finalize_final_module(self) -> None:
        # Numba goes on to set the variables that it declared, so those it must have.
        variables = (
            each for each in self._final_module.global_variables if each.linkage.name == "common"
        )
        whole = self._final_module
        self._final_module = llvm.parse_assembly("\n".join(map(str, variables)))
        super()._finalize_final_module()
        self._variables = self._final_module
        self._final_module = whole


class _Pipeline(Compiler):
    def __init__(self, typing: Any, context: Any, _library: Any, *others: Any) -> None:
        super().__init__(typing, context, _Source(context.codegen(), "kernel"), *others)


_OPTIONS = {
    "error_model": "numpy",
    "pipeline_class": _Pipeline,
    "boundscheck": target.CHECKED,
    "_nrt": False,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}


def _copy(function: FunctionType) -> FunctionType:
    known = {
        name: _helper(value) if isinstance(value, FunctionType) else value
        for name, value in references(function).items()
    }
    return copy_of(function, known)


@functools.cache
def _helper(function: FunctionType) -> Any:
    if vars(function).get("native"):
        return (vars(intrinsics) | vars(scratch))[function.__name__]
    return register_jitable(forceinline="inline" in vars(function), **_OPTIONS)(_copy(function))


def _numba_type(kind: Kind) -> Any:
    if isinstance(kind, BoundKind):
        return _numba_type(kind.inner)
    if isinstance(kind, ArrayKind):
        layout = "C" if kind.contiguous else "A"
        return types.Array(numba.from_dtype(np.dtype(kind.dtype)), kind.dimensions, layout)
    if isinstance(kind, TupleKind):
        return types.BaseTuple.from_types(list(map(_numba_type, kind.items)), kind.cls)
    plain: dict[Kind, Any] = {int: types.int64, float: types.float64}
    return plain.get(kind, types.none)


def _module(function: FunctionType, kinds: tuple[Kind, ...]) -> Any:
    signature = tuple(map(_numba_type, kinds))
    # Users set NUMBA_DISABLE_JIT to debug other packages. Vectors have no form but the compiled.
    disabled = numba.config.DISABLE_JIT
    numba.config.DISABLE_JIT = 0
    collects = gc.isenabled()
    gc.disable()  # the compiler makes millions of objects that last
    try:
        dispatcher = numba.njit(**_OPTIONS)(_copy(function))
        with checks.naming_faults():
            dispatcher.compile(signature)
    finally:
        numba.config.DISABLE_JIT = disabled
        if collects:
            gc.enable()
    module = llvm.parse_assembly(dispatcher.inspect_llvm(signature))
    module.link_in(llvm.parse_assembly(entry_module(dispatcher.overloads[signature], kinds)))
    return module


def build(function: FunctionType, kinds: tuple[Kind, ...]) -> bytes:
    """What `loader.load` takes."""
    module = _module(function, kinds)
    layout = {"reloc": "pic", "codemodel": "small"} if loader.SELF_LINKED else {"jit": True}
    machine = llvm.Target.from_triple(TRIPLE).create_target_machine(
        target.CPU_NAME, target.CPU_FLAGS, opt=3, **layout
    )
    for value in (*module.functions, *module.global_variables):
        if (
            not value.is_declaration
            and value.name != loader.ENTRY
            and value.linkage.name != "appending"
        ):
            value.linkage = "internal"
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    # The kernels' loops are vectors already, and most are short: unrolling only makes them slower.
    tuning = llvm.create_pipeline_tuning_options(3)
    tuning.loop_unrolling = False
    tuning.loop_interleaving = False
    tuning.slp_vectorization = False
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(module, passes)
    code = machine.emit_object(module)
    if loader.SELF_LINKED:
        return link(code).packed()
    names = (value.name for value in (*module.functions, *module.global_variables))
    outside = [name for name in names if name.startswith(("Py", "_Py", *loader.TYPES))]
    return loader.Image(code, 0, [(0, name) for name in outside]).packed()
