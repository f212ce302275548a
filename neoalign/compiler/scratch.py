"""How a kernel cuts its arrays from scratch (`simd.scratch`), as LLVM IR."""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array

from neoalign.compiler import target
from neoalign.compiler.checks import check_span
from neoalign.compiler.llvm import I64, POINTER, call

_CACHE_LINE = 64
_BYTES = types.Array(types.uint8, 1, "C")


def _item_size(context: Any, dtype: Any) -> Any:
    return I64(context.get_abi_sizeof(context.get_data_type(dtype)))


def _array_at(context: Any, builder: Any, kind: Any, start: Any, shape: list[Any]) -> Any:
    strides = [_item_size(context, kind.dtype)]
    for size in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], size))
    array = context.make_array(kind)(context, builder)
    populate_array(
        array, builder.bitcast(start, array.data.type), shape, strides, strides[-1], None
    )
    return array


def _usable(context: Any, builder: Any, kind: Any, value: Any) -> tuple[Any, Any]:
    """The first cache line of some scratch, and the bytes from there on, which may be negative.

    Checked mode wastes no byte on alignment, so that an estimate is held to its word.
    """
    scratch = context.make_array(kind)(context, builder, value)
    start = builder.bitcast(scratch.data, POINTER)
    size = builder.mul(scratch.nitems, scratch.itemsize)
    if target.CHECKED:
        return start, size
    # As a sum of all the sizes and paddings before it, an array's address could cost LLVM's
    # strength reduction many seconds. A masked address is a single term.
    beyond = builder.gep(start, [I64(_CACHE_LINE - 1)])
    aligned = call(builder, "llvm.ptrmask.p0.i64", POINTER, beyond, I64(-_CACHE_LINE))
    padding = builder.sub(builder.ptrtoint(aligned, I64), builder.ptrtoint(start, I64))
    return aligned, builder.sub(size, padding)


def _not_negative(builder: Any, number: Any) -> Any:
    return call(builder, "llvm.smax.i64", I64, number, I64(0))


@intrinsic
def take(_: Any, scratch: Any, like: Any, shape: Any) -> Any:
    is_tuple = isinstance(shape, types.BaseTuple)
    kind = types.Array(like.dtype, len(shape) if is_tuple else 1, "C")
    result = types.Tuple([kind, _BYTES])

    def emit(context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        given, _, wanted = operands
        start, size = _usable(context, builder, scratch, given)
        sizes = list(cgutils.unpack_tuple(builder, wanted)) if is_tuple else [wanted]
        taken = _array_at(context, builder, kind, start, sizes)
        used = builder.mul(taken.nitems, taken.itemsize)
        check_span(context, builder, "taking bytes: a span", I64(0), used, size)
        left = _not_negative(builder, builder.sub(size, used))
        rest = _array_at(context, builder, _BYTES, builder.gep(start, [used]), [left])
        return context.make_tuple(builder, result, [taken._getvalue(), rest._getvalue()])

    shape_type = types.UniTuple(types.int64, len(shape)) if is_tuple else types.int64
    return result(scratch, like, shape_type), emit


@intrinsic
def capacity(_: Any, scratch: Any, like: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        _, size = _usable(context, builder, scratch, operands[0])
        return builder.udiv(_not_negative(builder, size), _item_size(context, like.dtype))

    return types.int64(scratch, like), emit
