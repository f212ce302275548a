"""A kernel's door from Python, in LLVM IR: a built-in function in CPython's own convention.

It checks each argument against the kind that the kernel was compiled for, takes arrays where they
lie, releases the GIL, and boxes the result. All that costs about a tenth of a microsecond.
"""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.np.arrayobj import populate_array

from neoalign.compiler import layouts
from neoalign.compiler.keys import BYTES, ArrayKind, BoundKind, Kind, TupleKind
from neoalign.compiler.llvm import DOUBLE, I8, I32, I64, POINTER, VOID, call, symbol
from neoalign.compiler.loader import ENTRY

_WORDS = I64.as_pointer()
_NONE = "_Py_NoneStruct"


class _Writer:
    """Writes one function, which leaves by its `refused` block if an argument does not fit."""

    def __init__(self, module: Any, name: str, result: Any, *parameters: Any) -> None:
        self.function = ir.Function(module, ir.FunctionType(result, parameters), name)
        self.builder = ir.IRBuilder(self.function.append_basic_block())
        self.refused = self.function.append_basic_block()

    def call(self, name: str, result: Any, *operands: Any) -> Any:
        return call(self.builder, name, result, *operands)

    def symbol(self, name: str) -> Any:
        return symbol(self.builder.module, name)

    def field(self, value: Any, offset: int, kind: Any) -> Any:
        """A field of an object's struct, at one of the offsets of `layouts`."""
        at = self.builder.gep(value, [I64(offset)])
        return self.builder.load(self.builder.bitcast(at, kind.as_pointer()))

    def item(self, array: Any, index: int) -> Any:
        return self.builder.load(self.builder.gep(array, [I64(index)]))

    def equal(self, x: Any, y: Any) -> Any:
        return self.builder.icmp_unsigned("==", x, x.type(y) if isinstance(y, int) else y)

    def type_of(self, value: Any) -> Any:
        if layouts.VERIFIED:
            return self.field(value, layouts.OBJECT_TYPE, POINTER)
        kind = self.call("PyObject_Type", POINTER, value)
        self.call("Py_DecRef", VOID, kind)  # the value keeps its type alive
        return kind

    def is_a(self, value: Any, name: str) -> Any:
        return self.equal(self.type_of(value), self.symbol(name))

    def derives(self, value: Any, name: str) -> Any:
        return self.equal(
            self.call("PyType_IsSubtype", I32, self.type_of(value), self.symbol(name)), 1
        )

    def has_failed(self) -> Any:
        """Whether Python has an error to raise."""
        return cgutils.is_not_null(self.builder, self.call("PyErr_Occurred", POINTER))

    def require(self, condition: Any) -> None:
        onward = self.function.append_basic_block()
        self.builder.cbranch(condition, onward, self.refused)
        self.builder.position_at_end(onward)

    def require_field(self, value: Any, offset: int, wanted: Any) -> None:
        self.require(self.equal(self.field(value, offset, wanted.type), wanted))


def _view_function(module: Any) -> Any:
    """`view(object, sizes, dtype's kind, item size, dimensions, flags, may be text)`.

    It returns the data, or null if the object does not fit. `sizes` gets the shape and strides.
    """
    writer = _Writer(module, "view", POINTER, POINTER, _WORDS, I8, I64, I32, I32, I8)
    builder = writer.builder
    value, sizes, kind, item_size, dimensions, flags, may_be_text = writer.function.args

    with builder.if_then(writer.is_a(value, "ndarray_type")):
        dtype = writer.field(value, layouts.ARRAY_DTYPE, POINTER)
        writer.require_field(dtype, layouts.DTYPE_KIND, kind)
        writer.require_field(dtype, layouts.DTYPE_ITEM_SIZE, item_size)
        byte_order = writer.field(dtype, layouts.DTYPE_BYTE_ORDER, I8)
        writer.require(builder.not_(writer.equal(byte_order, ord(">"))))
        writer.require_field(value, layouts.ARRAY_DIMENSIONS, dimensions)
        its_flags = writer.field(value, layouts.ARRAY_FLAGS, I32)
        writer.require(writer.equal(builder.and_(its_flags, flags), flags))

        count = builder.zext(dimensions, I64)
        shape = writer.field(value, layouts.ARRAY_SHAPE, _WORDS)
        strides = writer.field(value, layouts.ARRAY_STRIDES, _WORDS)
        with cgutils.for_range(builder, count) as axis:
            length = builder.load(builder.gep(shape, [axis.index]))
            stride = builder.load(builder.gep(strides, [axis.index]))
            builder.store(length, builder.gep(sizes, [axis.index]))
            builder.store(stride, builder.gep(sizes, [builder.add(axis.index, count)]))
        builder.ret(writer.field(value, layouts.ARRAY_DATA, POINTER))

    writer.require(writer.equal(may_be_text, 1))
    builder.store(I64(1), builder.gep(sizes, [I64(1)]))
    with builder.if_then(writer.is_a(value, "PyUnicode_Type")):
        builder.ret(writer.call("PyUnicode_AsUTF8AndSize", POINTER, value, sizes))
    for name in ("PyBytes", "PyByteArray"):
        with builder.if_then(writer.is_a(value, f"{name}_Type")):
            builder.store(writer.call(f"{name}_Size", I64, value), sizes)
            builder.ret(writer.call(f"{name}_AsString", POINTER, value))
    builder.branch(writer.refused)

    builder.position_at_end(writer.refused)
    builder.ret(POINTER(None))
    return writer.function


def _integer_function(module: Any) -> Any:
    """`integer(object, number)` returns whether the object is one, or a truth value."""
    writer = _Writer(module, "integer", I8, POINTER, _WORDS)
    builder = writer.builder
    value, number = writer.function.args

    with builder.if_then(writer.is_a(value, "numpy_bool_type")):
        builder.store(builder.zext(writer.call("PyObject_IsTrue", I32, value), I64), number)
        builder.ret(I8(1))
    writer.require(builder.not_(writer.is_a(value, "ndarray_type")))
    writer.require(writer.equal(writer.call("PyIndex_Check", I32, value), 1))
    builder.store(writer.call("PyLong_AsLongLong", I64, value), number)
    with builder.if_then(writer.equal(builder.load(number), -1)):
        writer.require(builder.not_(writer.has_failed()))
    builder.ret(I8(1))

    builder.position_at_end(writer.refused)
    builder.ret(I8(0))
    return writer.function


class _Entry(_Writer):
    def __init__(self, context: Any, module: Any) -> None:
        super().__init__(module, ENTRY, POINTER, POINTER, POINTER.as_pointer(), I64)
        self._context = context
        self._view = _view_function(module)
        self._integer = _integer_function(module)

    def unboxed(self, value: Any, kind: Kind, numba_type: Any) -> Any:
        """A Python object as the kernel takes it, if it is of that kind."""
        builder = self.builder
        if isinstance(kind, BoundKind):
            self.require(self.is_a(value, "bound_type"))
            content = builder.bitcast(self.call("PyBytes_AsString", POINTER, value), _WORDS)
            self.require(self.equal(self.item(content, 0), kind.mark))
            words = (self.item(content, k) for k in itertools.count(1))
            return self._unpacked(words, kind.inner, numba_type)
        if isinstance(kind, ArrayKind):
            return self._array(value, kind, numba_type)
        if isinstance(kind, TupleKind):
            self.require(self.derives(value, "PyTuple_Type"))
            self.require(self.equal(self.call("PyTuple_Size", I64, value), len(kind.items)))
            items = [
                self.unboxed(self.call("PyTuple_GetItem", POINTER, value, I64(k)), *each)
                for k, each in enumerate(zip(kind.items, numba_type, strict=True))
            ]
            return self._context.make_tuple(builder, numba_type, items)
        if kind is int:
            number = cgutils.alloca_once(builder, I64)
            self.require(self.equal(builder.call(self._integer, [value, number]), 1))
            return builder.load(number)
        if kind is float:
            self.require(self.derives(value, "PyFloat_Type"))
            return self.call("PyFloat_AsDouble", DOUBLE, value)
        self.require(self.equal(value, self.symbol(_NONE)))
        return self._context.get_dummy_value()

    def _unpacked(self, words: Iterator[Any], kind: Kind, numba_type: Any) -> Any:
        """A value from the words of a `Bound`."""
        if isinstance(kind, TupleKind):
            items = [
                self._unpacked(words, *each) for each in zip(kind.items, numba_type, strict=True)
            ]
            return self._context.make_tuple(self.builder, numba_type, items)
        if isinstance(kind, ArrayKind):
            data, *sizes = itertools.islice(words, 1 + 2 * kind.dimensions)
            return self._made_array(numba_type, self.builder.inttoptr(data, POINTER), sizes)
        if kind is None:
            return self._context.get_dummy_value()
        return self.builder.bitcast(next(words), I64 if kind is int else DOUBLE)

    def _array(self, value: Any, kind: ArrayKind, numba_type: Any) -> Any:
        builder = self.builder
        dtype = np.dtype(kind.dtype)
        sizes = cgutils.alloca_once(builder, I64, 2 * kind.dimensions)
        wanted = (
            I8(ord(dtype.kind)),
            I64(dtype.itemsize),
            I32(kind.dimensions),
            I32(layouts.C_CONTIGUOUS if kind.contiguous else 0),
            I8(int(kind == BYTES)),
        )
        data = builder.call(self._view, [value, sizes, *wanted])
        self.require(cgutils.is_not_null(builder, data))
        numbers = [self.item(sizes, k) for k in range(2 * kind.dimensions)]
        return self._made_array(numba_type, data, numbers)

    def _made_array(self, numba_type: Any, data: Any, sizes: list[Any]) -> Any:
        """`sizes` are the shape and then the strides."""
        context, count = self._context, numba_type.ndim
        array = context.make_array(numba_type)(context, self.builder)
        item_size = I64(context.get_abi_sizeof(context.get_data_type(numba_type.dtype)))
        data = self.builder.bitcast(data, array.data.type)
        populate_array(array, data, sizes[:count], sizes[count:], item_size, None)
        return array._getvalue()

    def boxed(self, value: Any, numba_type: Any) -> Any:
        """A kernel's result as a Python object. A named tuple becomes a plain one."""
        builder = self.builder
        if isinstance(numba_type, types.BaseTuple):
            result = self.call("PyTuple_New", POINTER, I64(len(numba_type)))
            with builder.if_then(cgutils.is_not_null(builder, result)):
                for k, each in enumerate(numba_type):
                    item = self.boxed(builder.extract_value(value, k), each)
                    self.call("PyTuple_SetItem", I32, result, I64(k), item)
            return result
        if isinstance(numba_type, types.NoneType):
            self.call("Py_IncRef", VOID, self.symbol(_NONE))
            return self.symbol(_NONE)
        if isinstance(numba_type, types.Float):
            number = self._context.cast(builder, value, numba_type, types.float64)
            return self.call("PyFloat_FromDouble", POINTER, number)
        number = self._context.cast(builder, value, numba_type, types.int64)
        return self.call("PyLong_FromLongLong", POINTER, number)

    def fail(self) -> None:
        """Return with the error that a check has set, or else with a general one."""
        builder = self.builder
        with builder.if_then(builder.not_(self.has_failed())):
            address = builder.bitcast(self.symbol("PyExc_RuntimeError"), POINTER.as_pointer())
            text = "a kernel failed one of its own checks"
            message = self._context.insert_const_string(builder.module, text)
            self.call("PyErr_SetString", VOID, builder.load(address), message)
        builder.ret(POINTER(None))


def entry_module(result: Any, kinds: tuple[Kind, ...]) -> str:
    """The IR of the entry to a function that Numba has compiled."""
    context, signature = result.target_context, result.signature
    module = context.create_module(ENTRY)
    writer = _Entry(context, module)
    builder = writer.builder
    otherwise, given, count = writer.function.args

    writer.require(writer.equal(count, len(kinds)))
    arguments = [
        writer.unboxed(writer.item(given, k), *each)
        for k, each in enumerate(zip(kinds, signature.args, strict=True))
    ]
    kernel = context.declare_function(module, result.fndesc)
    thread = writer.call("PyEval_SaveThread", POINTER)
    status, value = context.call_conv.call_function(
        builder, kernel, signature.return_type, signature.args, arguments
    )
    writer.call("PyEval_RestoreThread", VOID, thread)
    with builder.if_then(status.is_error):
        writer.fail()
    builder.ret(writer.boxed(value, signature.return_type))

    builder.position_at_end(writer.refused)
    with builder.if_then(writer.has_failed()):
        builder.ret(POINTER(None))
    builder.ret(writer.call("PyObject_Vectorcall", POINTER, otherwise, given, count, POINTER(None)))
    return str(module)
