"""A vector value for Numba: one register of integers, with operators, as portable LLVM IR.

A vector takes its lane type from the array that it is loaded from, and its width from the
processor, so one kernel source serves every score type and machine. Arithmetic and bitwise
operators work lane by lane. A comparison gives an integer with one bit a lane, true if any lane is.
Loads and stores are unchecked: the caller pads its arrays to whole vectors.
"""

import operator
from collections.abc import Callable, Iterable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from neoalign.simd.target import FEATURES, VECTOR_BYTES

_I32, _I64 = ir.IntType(32), ir.IntType(64)


class Vector(types.Type):
    """Numba's type for a register full of `lane`."""

    def __init__(self, lane: Any) -> None:
        self.lane = lane
        self.count = VECTOR_BYTES * 8 // lane.bitwidth
        super().__init__(f"Vector({lane})")

    @property
    def llvm(self) -> Any:
        return ir.VectorType(ir.IntType(self.lane.bitwidth), self.count)


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, vector.llvm)


def _emitter(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Adapt `emit(builder, *operands)` to the code generator that Numba expects."""
    return lambda _context, builder, _signature, operands: emit(builder, *operands)


def _call(builder: Any, name: str, result: Any, *operands: Any) -> Any:
    signature = ir.FunctionType(result, [operand.type for operand in operands])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), operands)


def _llvm(builder: Any, name: str, x: Any, *others: Any, result: Any = None) -> Any:
    suffix = f"v{x.type.count}i{x.type.element.width}"
    return _call(builder, f"llvm.{name}.{suffix}", result or x.type, x, *others)


def _shuffle(builder: Any, x: Any, y: Any, picks: Iterable[int]) -> Any:
    order = list(picks)
    return builder.shuffle_vector(x, y, ir.VectorType(_I32, len(order))(order))


def _broadcast(builder: Any, vector: Vector, number: Any) -> Any:
    lane = builder.trunc(number, vector.llvm.element)
    first = builder.insert_element(vector.llvm(ir.Undefined), lane, _I32(0))
    return _shuffle(builder, first, first, [0] * vector.count)


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), Vector(kind.dtype).llvm.as_pointer())


@intrinsic
def lane_count(_: Any, array: Any) -> Any:
    """How many of the array's items fill a vector; a compile-time constant."""
    return types.int64(array), _emitter(lambda _builder, _array: _I64(Vector(array.dtype).count))


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The vector that starts at item `index` of a contiguous array."""
    vector = Vector(array.dtype)

    def emit(context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        return builder.load(_address(context, builder, array, *operands), align=1, typ=vector.llvm)

    return vector(array, types.int64), emit


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    """Write a vector from item `index` of a contiguous array on."""

    def emit(context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        builder.store(operands[2], _address(context, builder, array, *operands[:2]), align=1)
        return context.get_dummy_value()

    return types.void(array, types.int64, Vector(array.dtype)), emit


@intrinsic
def touch(_: Any, array: Any, index: Any) -> Any:
    """Start to fetch an item into the cache. It never faults."""

    def emit(context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        at = builder.bitcast(_address(context, builder, array, *operands), cgutils.voidptr_t)
        _call(builder, "llvm.prefetch.p0", ir.VoidType(), at, _I32(0), _I32(3), _I32(1))
        return context.get_dummy_value()

    return types.void(array, types.int64), emit


@intrinsic
def splat(_: Any, like: Any, number: Any) -> Any:
    """`number` in every lane, in the lane type of the array `like`."""
    vector = Vector(like.dtype)
    emit = _emitter(lambda builder, _like, value: _broadcast(builder, vector, value))
    return vector(like, types.int64), emit


@intrinsic
def shift_in(_: Any, x: Any, number: Any) -> Any:
    """Move each lane up by one, and put `number` in lane 0."""

    def emit(builder: Any, value: Any, first: Any) -> Any:
        order = [x.count, *range(x.count - 1)]
        return _shuffle(builder, value, _broadcast(builder, x, first), order)

    return x(x, types.int64), _emitter(emit)


@intrinsic
def running_maximum(_: Any, x: Any) -> Any:
    """Lane k becomes the maximum of lanes 0 to k, in log2(lanes) steps."""

    def emit(builder: Any, value: Any) -> Any:
        half = 1
        while half < x.count:
            # The upper half of each group takes in the last lane of its lower half.
            order = (k // half * half - 1 if k & half else k for k in range(x.count))
            value = _llvm(builder, "smax", value, _shuffle(builder, value, value, order))
            half *= 2
        return value

    return x(x), _emitter(emit)


@intrinsic
def last_lane(_: Any, x: Any) -> Any:
    """The value in the highest lane."""

    def emit(builder: Any, value: Any) -> Any:
        return builder.sext(builder.extract_element(value, _I32(x.count - 1)), _I64)

    return types.int64(x), _emitter(emit)


@intrinsic
def largest(_: Any, x: Any) -> Any:
    """The maximum of all lanes."""

    def emit(builder: Any, value: Any) -> Any:
        top = _llvm(builder, "vector.reduce.smax", value, result=x.llvm.element)
        return builder.sext(top, _I64)

    return types.int64(x), _emitter(emit)


@intrinsic
def first_lanes(_: Any, x: Any, count: Any, otherwise: Any) -> Any:
    """The first `count` lanes of `x`, and the rest of `otherwise`. `count` must fit a lane."""

    def emit(builder: Any, value: Any, number: Any, other: Any) -> Any:
        places = x.llvm(list(range(x.count)))
        wanted = builder.icmp_signed("<", places, _broadcast(builder, x, number))
        return builder.select(wanted, value, other)

    return x(x, types.int64, x), _emitter(emit)


@intrinsic
def sign_mask(_: Any, x: Any) -> Any:
    """-1 in the lanes that are negative, and 0 in the others."""
    shift = x.llvm([x.lane.bitwidth - 1] * x.count)
    return x(x), _emitter(lambda builder, value: builder.ashr(value, shift))


@intrinsic
def sign_bit(_: Any, x: Any) -> Any:
    """1 in the lanes that are negative, and 0 in the others."""
    shift = x.llvm([x.lane.bitwidth - 1] * x.count)
    return x(x), _emitter(lambda builder, value: builder.lshr(value, shift))


@intrinsic
def lowest_bit(_: Any, bits: Any) -> Any:
    """The first lane for which a comparison held."""
    emit = _emitter(lambda builder, value: builder.cttz(value, ir.IntType(1)(0)))
    return types.int64(types.int64), emit


@intrinsic
def look_up(_: Any, table: Any, row: Any, index: Any) -> Any:
    """`table[row + k]` for the byte k, 0 to 31, in each lane. A vector must follow `row + 16`."""
    vector = Vector(table.dtype)

    def emit(context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        array, start, picks = operands

        def entries(offset: int) -> Any:
            at = _address(context, builder, table, array, builder.add(start, _I64(offset)))
            return builder.load(at, align=1, typ=vector.llvm)

        if "avx512vbmi" in FEATURES and VECTOR_BYTES == 64:
            return _call(builder, "llvm.x86.avx512.permvar.qi.512", vector.llvm, entries(0), picks)
        if "ssse3" in FEATURES:
            name = {16: "ssse3.pshuf.b.128", 32: "avx2.pshuf.b", 64: "avx512.pshuf.b.512"}
            halves = []
            for half in (entries(16), entries(0)):
                tiled = _shuffle(builder, half, half, (k % 16 for k in range(vector.count)))
                call = f"llvm.x86.{name[VECTOR_BYTES]}"
                halves.append(_call(builder, call, vector.llvm, tiled, picks))
            upper = builder.icmp_signed(">", picks, _broadcast(builder, vector, _I64(15)))
            return builder.select(upper, *halves)
        data = builder.gep(context.make_array(table)(context, builder, array).data, [start])
        result = vector.llvm(ir.Undefined)
        for k in range(vector.count):
            pick = builder.zext(builder.extract_element(picks, _I32(k)), _I64)
            result = builder.insert_element(
                result, builder.load(builder.gep(data, [pick])), _I32(k)
            )
        return result

    return vector(table, types.int64, index), emit


def _binary(emit: Callable[..., Any], result: Any = None) -> Any:
    @intrinsic
    def apply(_: Any, x: Any, y: Any) -> Any:
        return ((result or x)(x, y), _emitter(emit)) if x == y else None

    return apply


def _named(name: str) -> Any:
    return _binary(lambda builder, x, y: _llvm(builder, name, x, y))


def _comparison(relation: str) -> Any:
    def emit(builder: Any, x: Any, y: Any) -> Any:
        bits = builder.bitcast(builder.icmp_signed(relation, x, y), ir.IntType(x.type.count))
        return builder.zext(bits, _I64)

    return _binary(emit, types.int64)


def _define(symbol: Any, operation: Any) -> None:
    overload(symbol, jit_options={"forceinline": True})(
        lambda x, y: (lambda x, y: operation(x, y)) if isinstance(x, Vector) else None
    )


maximum = _named("smax")
add_saturating = _named("sadd.sat")

_define(operator.add, _binary(ir.IRBuilder.add))
_define(operator.sub, _binary(ir.IRBuilder.sub))
_define(operator.and_, _binary(ir.IRBuilder.and_))
_define(operator.or_, _binary(ir.IRBuilder.or_))
_define(operator.eq, _comparison("=="))
_define(operator.ge, _comparison(">="))
_define(operator.xor, _binary(ir.IRBuilder.xor))
