"""The few LLVM types and calls that the other files of the compiler share."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils

I8 = ir.IntType(8)
I32 = ir.IntType(32)
I64 = ir.IntType(64)
FLOAT = ir.FloatType()
DOUBLE = ir.DoubleType()
POINTER = I8.as_pointer()
VOID = ir.VoidType()


def call(builder: Any, name: str, result: Any, *operands: Any) -> Any:
    """Call a function of Python's, or an intrinsic of LLVM's, by its name."""
    signature = ir.FunctionType(result, [operand.type for operand in operands])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), operands)


def symbol(module: Any, name: str) -> Any:
    """The address of something outside the kernel, which the loader fills in."""
    return module.globals.get(name) or ir.GlobalVariable(module, I8, name)
