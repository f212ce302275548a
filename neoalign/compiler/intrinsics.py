"""The operations on vectors and bits that `simd` declares and describes, as portable LLVM IR."""

import operator
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from neoalign.compiler import target
from neoalign.compiler.checks import check_span
from neoalign.compiler.llvm import FLOAT, I8, I32, I64, call
from neoalign.compiler.marks import REAL_LANES

_MANTISSA_BITS = 23
_EXPONENT_BIAS = 127
"""Of a 32-bit float."""
_TABLE_ENTRIES = 32
"""In a row of `look_up`'s table."""
_SHUFFLE_ENTRIES = 16
"""How many of them x86's byte shuffle reaches, and one of NEON's registers holds."""
_SHUFFLES = {16: "ssse3.pshuf.b.128", 32: "avx2.pshuf.b", 64: "avx512.pshuf.b.512"}
_WORD_BYTES = 8


class Vector(types.Type):
    """Numba's type for a register full of `lane`."""

    def __init__(self, lane: Any) -> None:
        self.lane = lane
        self.real = isinstance(lane, types.Float)
        self.count = REAL_LANES if self.real else target.VECTOR_BYTES * 8 // lane.bitwidth
        self.number = types.float32 if self.real else types.int64
        super().__init__(f"Vector({lane})")

    @property
    def llvm(self) -> Any:
        return ir.VectorType(FLOAT if self.real else ir.IntType(self.lane.bitwidth), self.count)


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, vector.llvm)


def _emitter(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Adapt `emit(builder, *operands)` to the code generator that Numba expects."""
    return lambda _context, builder, _signature, operands: emit(builder, *operands)


def _llvm(builder: Any, name: str, x: Any, *others: Any, result: Any = None) -> Any:
    if x.type.element == FLOAT:
        relation = {"smax": ">", "smin": "<"}[name]
        return builder.select(builder.fcmp_ordered(relation, x, *others), x, *others)
    suffix = f"v{x.type.count}i{x.type.element.width}"
    return call(builder, f"llvm.{name}.{suffix}", result or x.type, x, *others)


def _shuffle(builder: Any, x: Any, y: Any, picks: Iterable[int]) -> Any:
    order = list(picks)
    return builder.shuffle_vector(x, y, ir.VectorType(I32, len(order))(order))


def _broadcast(builder: Any, vector: Vector, number: Any) -> Any:
    lane = number if vector.real else builder.trunc(number, vector.llvm.element)
    first = builder.insert_element(vector.llvm(ir.Undefined), lane, I32(0))
    return _shuffle(builder, first, first, [0] * vector.count)


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any, items: int) -> Any:
    """Of an access to so many items of an array, which is checked in checked mode."""
    fields = context.make_array(kind)(context, builder, array)
    if items:
        check_span(context, builder, "a vector", index, I64(items), fields.nitems)
    return builder.bitcast(builder.gep(fields.data, [index]), Vector(kind.dtype).llvm.as_pointer())


@intrinsic
def lane_count(_: Any, array: Any) -> Any:
    return types.int64(array), _emitter(lambda _builder, _array: I64(Vector(array.dtype).count))


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    vector = Vector(array.dtype)

    def emit(context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        at = _address(context, builder, array, operands[0], operands[1], vector.count)
        return builder.load(at, align=1, typ=vector.llvm)

    return vector(array, types.int64), emit


@intrinsic
def load_widened(_: Any, array: Any, index: Any, like: Any) -> Any:
    vector = Vector(like.dtype)
    narrow = ir.VectorType(I8, vector.count)

    def emit(context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        at = _address(context, builder, array, operands[0], operands[1], vector.count)
        lanes = builder.load(builder.bitcast(at, narrow.as_pointer()), align=1, typ=narrow)
        return builder.sext(lanes, vector.llvm)

    return vector(array, types.int64, like), emit


@intrinsic
def advanced(_: Any, array: Any, count: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        given, skipped = operands
        fields = context.make_array(array)(context, builder, given)
        check_span(context, builder, "advancing: a span", I64(0), skipped, fields.nitems)
        start = builder.gep(fields.data, [skipped])
        # Empty assembly, which returns its operand, hides where the address came from.
        signature = ir.FunctionType(start.type, [start.type])
        fields.data = builder.asm(signature, "", "=r,0", [start], side_effect=False)
        fields.nitems = builder.sub(fields.nitems, skipped)
        fields.shape = cgutils.pack_array(builder, [fields.nitems])
        return fields._getvalue()

    return array(array, types.int64), emit


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        given, place, lanes = operands
        at = _address(context, builder, array, given, place, lanes.type.count)
        builder.store(lanes, at, align=1)
        return context.get_dummy_value()

    return types.void(array, types.int64, Vector(array.dtype)), emit


@intrinsic
def store_signs(_: Any, array: Any, index: Any, x: Any, y: Any) -> Any:
    bits = array.dtype.bitwidth

    def emit(context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        given, place, first, second = operands
        # As one long vector, so that x86 packs the two to bytes and reads all their signs at once.
        order = [half * x.count + k % x.count for half in (0, 1) for k in range(bits)]
        both = _shuffle(builder, first, second, order)
        signs = builder.icmp_signed("<", both, both.type([0] * len(order)))
        word = builder.bitcast(signs, ir.IntType(len(order)))
        at = _address(context, builder, array, given, place, 2)
        builder.store(word, builder.bitcast(at, word.type.as_pointer()), align=1)
        return context.get_dummy_value()

    return types.void(array, types.int64, x, y), emit


@intrinsic
def touch(_: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        item = _address(context, builder, array, operands[0], operands[1], 0)
        at = builder.bitcast(item, cgutils.voidptr_t)
        # To read, into every level of cache, as data.
        call(builder, "llvm.prefetch.p0", ir.VoidType(), at, I32(0), I32(3), I32(1))
        return context.get_dummy_value()

    return types.void(array, types.int64), emit


@intrinsic
def splat(_: Any, like: Any, number: Any) -> Any:
    vector = Vector(like.dtype)
    emit = _emitter(lambda builder, _like, value: _broadcast(builder, vector, value))
    return vector(like, vector.number), emit


@intrinsic
def shift_in(_: Any, x: Any, number: Any) -> Any:
    def emit(builder: Any, value: Any, first: Any) -> Any:
        order = [x.count, *range(x.count - 1)]
        if x.real or x.lane.bitwidth >= I32.width:
            return _shuffle(builder, value, _broadcast(builder, x, first), order)
        # x86 is slow to blend narrow lanes, but quick to load a word into a vector of zeros.
        words = ir.VectorType(I32, x.count * x.lane.bitwidth // I32.width)
        word = builder.zext(builder.trunc(first, x.llvm.element), I32)
        alone = builder.insert_element(words([0] * words.count), word, I32(0))
        moved_up = _shuffle(builder, value, x.llvm([0] * x.count), order)
        return builder.or_(moved_up, builder.bitcast(alone, x.llvm))

    return x(x, x.number), _emitter(emit)


@intrinsic
def moved(_: Any, x: Any, places: Any) -> Any:
    def emit(builder: Any, value: Any, by: Any) -> Any:
        result = zeros = x.llvm([0] * x.count)
        for step in (sign << bit for bit in range(x.count.bit_length() - 1) for sign in (1, -1)):
            order = (k - step if 0 <= k - step < x.count else x.count for k in range(x.count))
            wanted = builder.icmp_signed("==", by, I64(step))
            result = builder.select(wanted, _shuffle(builder, value, zeros, order), result)
        return result

    return x(x, types.int64), _emitter(emit)


@intrinsic
def logarithm(_: Any, x: Any) -> Any:
    def emit(builder: Any, value: Any) -> Any:
        # Read as a whole number, a float is its exponent, and then a straight line to the next.
        bits = builder.sitofp(builder.bitcast(value, ir.VectorType(I32, x.count)), x.llvm)
        line = builder.fmul(bits, x.llvm([2.0**-_MANTISSA_BITS] * x.count))
        return builder.fsub(line, x.llvm([float(_EXPONENT_BIAS)] * x.count))

    return x(x), _emitter(emit)


def _scan_steps(count: int) -> Iterator[list[int]]:
    """At each step, the upper half of each group takes in the last lane of its lower half."""
    for half in (1 << step for step in range(count.bit_length() - 1)):
        yield [k // half * half - 1 if k & half else k for k in range(count)]


@intrinsic
def running_maximum(_: Any, x: Any) -> Any:
    def emit(builder: Any, value: Any) -> Any:
        for order in _scan_steps(x.count):
            value = _llvm(builder, "smax", value, _shuffle(builder, value, value, order))
        return value

    return x(x), _emitter(emit)


@intrinsic
def fading_maximum(_: Any, x: Any, step: Any) -> Any:
    def emit(builder: Any, value: Any, loss: Any) -> Any:
        losses = [_broadcast(builder, x, loss)]  # of 1, 2, 4 and so on lanes
        for order in _scan_steps(x.count):
            total = x.llvm([0] * x.count)
            for bit, each in enumerate(losses):
                has = x.llvm([-(k - source >> bit & 1) for k, source in enumerate(order)])
                total = _llvm(builder, "sadd.sat", total, builder.and_(each, has))
            faded = _llvm(builder, "sadd.sat", _shuffle(builder, value, value, order), total)
            value = _llvm(builder, "smax", value, faded)
            losses.append(_llvm(builder, "sadd.sat", losses[-1], losses[-1]))
        return value

    return x(x, types.int64), _emitter(emit)


@intrinsic
def interleaved(_: Any, x: Any, y: Any) -> Any:
    result = types.UniTuple(x, 2)

    def emit(context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        order = [k // 2 + k % 2 * x.count for k in range(2 * x.count)]
        halves = order[: x.count], order[x.count :]
        shuffled = [_shuffle(builder, operands[0], operands[1], half) for half in halves]
        return context.make_tuple(builder, result, shuffled)

    return result(x, x), emit


@intrinsic
def last_lane(_: Any, x: Any) -> Any:
    def emit(builder: Any, value: Any) -> Any:
        lane = builder.extract_element(value, I32(x.count - 1))
        return lane if x.real else builder.sext(lane, I64)

    return x.number(x), _emitter(emit)


@intrinsic
def largest(_: Any, x: Any) -> Any:
    def emit(builder: Any, value: Any) -> Any:
        top = _llvm(builder, "vector.reduce.smax", value, result=x.llvm.element)
        return builder.sext(top, I64)

    return types.int64(x), _emitter(emit)


@intrinsic
def first_lanes(_: Any, x: Any, count: Any, otherwise: Any) -> Any:
    def emit(builder: Any, value: Any, number: Any, other: Any) -> Any:
        places = x.llvm(list(range(x.count)))
        wanted = builder.icmp_signed("<", places, _broadcast(builder, x, number))
        return builder.select(wanted, value, other)

    return x(x, types.int64, x), _emitter(emit)


@intrinsic
def sign_mask(_: Any, x: Any) -> Any:
    shift = x.llvm([x.lane.bitwidth - 1] * x.count)
    return x(x), _emitter(lambda builder, value: builder.ashr(value, shift))


@intrinsic
def sign_bit(_: Any, x: Any) -> Any:
    shift = x.llvm([x.lane.bitwidth - 1] * x.count)
    return x(x), _emitter(lambda builder, value: builder.lshr(value, shift))


@intrinsic
def lane_numbers(_: Any, like: Any) -> Any:
    vector = Vector(like.dtype)
    return vector(like), _emitter(lambda _builder, _like: vector.llvm(list(range(vector.count))))


def _of_bits(emit: Callable[..., Any]) -> Any:
    return intrinsic(lambda _, bits: (types.int64(types.int64), _emitter(emit)))


lowest_bit = _of_bits(lambda builder, bits: builder.cttz(bits, cgutils.false_bit))
leading_zeros = _of_bits(lambda builder, bits: builder.ctlz(bits, cgutils.false_bit))
bit_count = _of_bits(lambda builder, bits: builder.ctpop(bits))
wrapped = _of_bits(lambda _builder, bits: bits)


@intrinsic
def shifted_down(_: Any, x: Any, counts: Any) -> Any:
    def emit(builder: Any, value: Any, by: Any) -> Any:
        return builder.lshr(
            value, _llvm(builder, "umin", by, x.llvm([x.lane.bitwidth - 1] * x.count))
        )

    return x(x, x), _emitter(emit)


@intrinsic
def lowest_bits(_: Any, x: Any) -> Any:
    def emit(builder: Any, value: Any) -> Any:
        # The lowest bit alone is a power of two, and as a float it shows its exponent.
        power = builder.and_(value, builder.sub(x.llvm([0] * x.count), value))
        real = builder.sitofp(power, ir.VectorType(FLOAT, x.count))
        exponent = builder.lshr(builder.bitcast(real, x.llvm), x.llvm([_MANTISSA_BITS] * x.count))
        return builder.sub(exponent, x.llvm([_EXPONENT_BIAS] * x.count))

    return x(x), _emitter(emit)


@intrinsic
def word_at(_: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        items = _WORD_BYTES * 8 // array.dtype.bitwidth
        item = _address(context, builder, array, operands[0], operands[1], items)
        at = builder.bitcast(item, I64.as_pointer())
        return builder.load(at, align=1, typ=I64)

    return types.int64(array, types.int64), emit


def _shuffled_bytes(builder: Any, table: Any, picks: Any) -> Any:
    """`table[k]` for the low four bits k of each lane of `picks`, a register at a time."""
    width = target.SHUFFLE_BYTES
    name = _SHUFFLES[width]
    tiled = _shuffle(builder, table, table, (k % _SHUFFLE_ENTRIES for k in range(width)))
    result = None
    for start in range(0, picks.type.count, width):
        part = _shuffle(builder, picks, picks, range(start, start + width))
        found = call(builder, f"llvm.x86.{name}", tiled.type, tiled, part)
        result = found if result is None else _shuffle(builder, result, found, range(2 * width))
    return result


def _look_up(table: Any, index: Any, by_low_bits: bool) -> Any:
    vector = Vector(table.dtype)

    def emit(context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        array, start, picks = operands

        def entries(offset: int) -> Any:
            at = _address(
                context, builder, table, array, builder.add(start, I64(offset)), vector.count
            )
            return builder.load(at, align=1, typ=vector.llvm)

        if target.CHECKED:
            _address(context, builder, table, array, start, _TABLE_ENTRIES)
            highest = _llvm(builder, "vector.reduce.umax", picks, result=vector.llvm.element)
            pick = builder.zext(highest, I64)
            check_span(context, builder, "a look-up", pick, I64(1), I64(_TABLE_ENTRIES))
        if by_low_bits and target.SHUFFLE_BYTES:
            return _shuffled_bytes(builder, entries(0), picks)
        if by_low_bits:
            picks = builder.and_(picks, _broadcast(builder, vector, I64(_SHUFFLE_ENTRIES - 1)))
        if target.PERMUTES_BYTES:
            return call(builder, "llvm.x86.avx512.permvar.qi.512", vector.llvm, entries(0), picks)
        if target.SHUFFLE_BYTES:
            last_of_lower = _broadcast(builder, vector, I64(_SHUFFLE_ENTRIES - 1))
            is_upper = builder.icmp_signed(">", picks, last_of_lower)
            upper = _shuffled_bytes(builder, entries(_SHUFFLE_ENTRIES), picks)
            lower = _shuffled_bytes(builder, entries(0), picks)
            return builder.select(is_upper, upper, lower)
        if target.IS_ARM:
            halves = entries(0), entries(_SHUFFLE_ENTRIES)
            return call(builder, "llvm.aarch64.neon.tbl2.v16i8", vector.llvm, *halves, picks)
        data = builder.gep(context.make_array(table)(context, builder, array).data, [start])
        result = vector.llvm(ir.Undefined)
        for k in range(vector.count):
            pick = builder.zext(builder.extract_element(picks, I32(k)), I64)
            entry = builder.load(builder.gep(data, [pick]))
            result = builder.insert_element(result, entry, I32(k))
        return result

    return vector(table, types.int64, index), emit


@intrinsic
def look_up(_: Any, table: Any, row: Any, index: Any) -> Any:
    return _look_up(table, index, by_low_bits=False)


@intrinsic
def look_up_folded(_: Any, table: Any, row: Any, index: Any) -> Any:
    return _look_up(table, index, by_low_bits=True)


def _named(name: str) -> Any:
    emit = _emitter(lambda builder, x, y: _llvm(builder, name, x, y))
    return intrinsic(lambda _, x, y: (x(x, y), emit) if x == y else None)


maximum = _named("smax")
minimum = _named("smin")
add_saturating = _named("sadd.sat")
subtract_to_zero = _named("usub.sat")


def _comparison(relation: str) -> Callable[..., Any]:
    def emit(builder: Any, x: Any, y: Any) -> Any:
        compare = builder.fcmp_ordered if x.type.element == FLOAT else builder.icmp_signed
        bits = builder.bitcast(compare(relation, x, y), ir.IntType(x.type.count))
        return builder.zext(bits, I64)

    return emit


def _define(symbol: Any, emit: Callable[..., Any], result: Any = None) -> None:
    def typer(x: Any, y: Any) -> Any:
        return (result or x) if isinstance(x, Vector) and x == y else None

    type_callable(symbol)(lambda _context: typer)
    lower_builtin(symbol, Vector, Vector)(_emitter(emit))


def _arithmetic(name: str) -> Callable[..., Any]:
    def emit(builder: Any, x: Any, y: Any) -> Any:
        prefix = "f" if x.type.element == FLOAT else ""
        return getattr(builder, prefix + name)(x, y)

    return emit


_define(operator.add, _arithmetic("add"))
_define(operator.sub, _arithmetic("sub"))
_define(operator.mul, _arithmetic("mul"))
_define(operator.truediv, ir.IRBuilder.fdiv)
_define(operator.and_, ir.IRBuilder.and_)
_define(operator.or_, ir.IRBuilder.or_)
_define(operator.xor, ir.IRBuilder.xor)
_define(operator.lshift, ir.IRBuilder.shl)
_define(operator.eq, _comparison("=="), types.int64)
_define(operator.gt, _comparison(">"), types.int64)
_define(operator.ge, _comparison(">="), types.int64)
