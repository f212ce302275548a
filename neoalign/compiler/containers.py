"""How a kernel makes an array (`simd.room`) or a Python tuple (`simd.objects`), as LLVM IR."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array

from neoalign.compiler.intrinsics import call

_I32, _I64 = ir.IntType(32), ir.IntType(64)
_CACHE_LINE = 64


@intrinsic
def take(_: Any, room: Any, like: Any, shape: Any) -> Any:
    is_tuple = isinstance(shape, types.BaseTuple)
    kind = types.Array(like.dtype, len(shape) if is_tuple else 1, "C")
    rest = types.Array(types.uint8, 1, "C")
    result = types.Tuple([kind, rest])

    def emit(context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        def array(kind: Any, start: Any, sizes: list[Any]) -> tuple[Any, Any]:
            """The array, and the address after it."""
            strides = [_I64(kind.dtype.bitwidth // 8)]
            for size in reversed(sizes):
                strides.insert(0, builder.mul(strides[0], size))
            made = context.make_array(kind)(context, builder)
            data = builder.bitcast(start, made.data.type)
            populate_array(made, data, sizes, strides[1:], strides[-1], None)
            return made._getvalue(), builder.gep(start, [strides[0]])

        given = context.make_array(room)(context, builder, operands[0])
        sizes = cgutils.unpack_tuple(builder, operands[2]) if is_tuple else [operands[2]]
        data, size = (
            builder.bitcast(given.data, cgutils.voidptr_t),
            builder.mul(given.nitems, given.itemsize),
        )
        skip = builder.and_(builder.neg(builder.ptrtoint(data, _I64)), _I64(_CACHE_LINE - 1))
        taken, end = array(kind, builder.gep(data, [skip]), list(sizes))
        used = builder.sub(builder.ptrtoint(end, _I64), builder.ptrtoint(data, _I64))
        left = call(builder, "llvm.smax.i64", _I64, builder.sub(size, used), _I64(0))
        return context.make_tuple(builder, result, [taken, array(rest, end, [left])[0]])

    sizes_type = types.UniTuple(types.int64, len(shape)) if is_tuple else types.int64
    return result(room, like, sizes_type), emit


@intrinsic
def append_tuple(_: Any, rows: Any, sources: Any, numbers: Any) -> Any:
    """If an object cannot be made, Python's error stands, and the entry reports it."""
    count, pointer = len(numbers), cgutils.voidptr_t

    def emit(context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        def python(name: str, *given: Any, result: Any = pointer) -> Any:
            return call(builder, f"Py{name}", result, *given)

        module, (target, sources, _) = builder.module, operands
        none = module.globals.get("_Py_NoneStruct") or ir.GlobalVariable(
            module, pointer.pointee, "_Py_NoneStruct"
        )
        row = python("Type_GenericAlloc", python("List_GetItem", sources, _I64(count)), _I64(count))
        with builder.if_then(cgutils.is_not_null(builder, row)):
            for k, number in enumerate(cgutils.unpack_tuple(builder, operands[2])):
                source, field = (
                    python("List_GetItem", sources, _I64(k)),
                    cgutils.alloca_once(builder, pointer),
                )
                with builder.if_else(builder.icmp_signed("<", number, _I64(0))) as (empty, other):
                    with empty:
                        builder.store(python("Unicode_New", _I64(0), _I32(0)), field)
                    with (
                        other,
                        builder.if_else(builder.icmp_unsigned("==", source, none)) as (bare, item),
                    ):
                        with bare:
                            builder.store(python("Long_FromLongLong", number), field)
                        with item:
                            builder.store(python("Sequence_GetItem", source, number), field)
                python("Tuple_SetItem", row, _I64(k), builder.load(field), result=_I32)
            python("List_Append", target, row, result=_I32)
            python("_DecRef", row, result=ir.VoidType())
        return context.get_dummy_value()

    return types.void(rows, sources, types.UniTuple(types.int64, count)), emit
