"""The checks that `NEOALIGN_CHECKED=1` puts before every access of a kernel, as LLVM IR.

A fault sets Python's IndexError, with the kernel's file and line, and the kernel returns at once.
"""

import contextlib
import os
from collections.abc import Iterator
from typing import Any

from llvmlite import ir
from numba.core import cgutils, errors

from neoalign.compiler import target
from neoalign.compiler.llvm import I32, I64, POINTER, VOID, call, symbol


def _source_line() -> str:
    """Of the statement that Numba is lowering."""
    place = getattr(errors, "loc_info", {}).get("loc")
    return f"{os.path.basename(place.filename)}, line {place.line}" if place else "a kernel"


def _raise_index_error(context: Any, builder: Any, message: str, *numbers: Any) -> None:
    module = builder.module
    state = call(builder, "PyGILState_Ensure", I32)
    error = builder.load(builder.bitcast(symbol(module, "PyExc_IndexError"), POINTER.as_pointer()))
    signature = ir.FunctionType(POINTER, [POINTER, POINTER], var_arg=True)
    set_error = cgutils.get_or_insert_function(module, signature, "PyErr_Format")
    builder.call(set_error, [error, context.insert_const_string(module, message), *numbers])
    call(builder, "PyGILState_Release", VOID, state)
    context.call_conv.return_exc(builder)


def check_span(context: Any, builder: Any, what: str, start: Any, count: Any, size: Any) -> None:
    """In checked mode, fail unless `count` items from `start` on lie within `size`."""
    if not target.CHECKED:
        return
    is_negative = builder.icmp_signed("<", builder.or_(start, count), I64(0))
    is_past_the_end = builder.icmp_signed(">", count, builder.sub(size, start))
    with builder.if_then(builder.or_(is_negative, is_past_the_end), likely=False):
        message = f"{_source_line()}: {what} of %lld at %lld lies outside the %lld that there are"
        _raise_index_error(context, builder, message, count, start, size)


def _check_item(context: Any, builder: Any, index: Any, size: Any, axis: Any = None) -> None:
    check_span(context, builder, "an access", index, I64(1), size)


@contextlib.contextmanager
def naming_faults() -> Iterator[None]:
    """Numba's own check of a scalar access cannot say where it failed, so ours takes its place."""
    original = cgutils.do_boundscheck
    if target.CHECKED:
        cgutils.do_boundscheck = _check_item
    try:
        yield
    finally:
        cgutils.do_boundscheck = original
