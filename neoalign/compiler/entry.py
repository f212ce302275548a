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

from neoalign.compiler.keys import BYTES, ArrayKind, BoundKind, Kind, TupleKind
from neoalign.compiler.loader import ENTRY

_I8, _I32, _I64, _DOUBLE = ir.IntType(8), ir.IntType(32), ir.IntType(64), ir.DoubleType()
_POINTER, _VOID = _I8.as_pointer(), ir.VoidType()

# Places in an object, in NumPy 2's array and in its dtype, counted from the end of the header.
_HEADER, _TYPE = object.__basicsize__, -8
_DATA, _DIMENSIONS, _SHAPE, _STRIDES, _DTYPE, _FLAGS = 0, 8, 16, 24, 40, 48
_CONTENT = bytes.__basicsize__ - 1 - _HEADER
_KIND, _BYTE_ORDER, _ITEM_SIZE = 8, 10, 24


class _Writer:
    """Writes one function, which leaves by its `refused` block if an argument does not fit."""

    def __init__(self, module: Any, name: str, result: Any, *parameters: Any) -> None:
        self.function = ir.Function(module, ir.FunctionType(result, parameters), name)
        self.builder = ir.IRBuilder(self.function.append_basic_block())
        self.refused = self.function.append_basic_block()

    def call(self, name: str, result: Any, *operands: Any) -> Any:
        signature = ir.FunctionType(result, [operand.type for operand in operands])
        callee = cgutils.get_or_insert_function(self.builder.module, signature, name)
        return self.builder.call(callee, operands)

    def symbol(self, name: str) -> Any:
        module = self.builder.module
        return module.globals.get(name) or ir.GlobalVariable(module, _I8, name)

    def field(self, value: Any, offset: int, kind: Any) -> Any:
        at = self.builder.gep(value, [_I64(_HEADER + offset)])
        return self.builder.load(self.builder.bitcast(at, kind.as_pointer()))

    def equal(self, x: Any, y: Any) -> Any:
        return self.builder.icmp_unsigned("==", x, x.type(y) if isinstance(y, int) else y)

    def is_a(self, value: Any, symbol: str) -> Any:
        return self.equal(self.field(value, _TYPE, _POINTER), self.symbol(symbol))

    def derives(self, value: Any, symbol: str) -> Any:
        kind = self.field(value, _TYPE, _POINTER)
        return self.equal(self.call("PyType_IsSubtype", _I32, kind, self.symbol(symbol)), 1)

    def require(self, condition: Any) -> None:
        onward = self.function.append_basic_block()
        self.builder.cbranch(condition, onward, self.refused)
        self.builder.position_at_end(onward)


def _view_function(module: Any) -> Any:
    """`view(object, sizes, dtype's kind, item size, dimensions, contiguous, may be text)`.

    It returns the data, or null if the object does not fit. `sizes` gets the shape and strides.
    """
    writer = _Writer(
        module, "view", _POINTER, _POINTER, _I64.as_pointer(), _I8, _I64, _I32, _I32, _I8
    )
    builder, (value, sizes, kind, size, dimensions, flags, text) = (
        writer.builder,
        writer.function.args,
    )
    with builder.if_then(writer.is_a(value, "ndarray_type")):
        dtype = writer.field(value, _DTYPE, _POINTER)
        writer.require(writer.equal(writer.field(dtype, _KIND, _I8), kind))
        writer.require(writer.equal(writer.field(dtype, _ITEM_SIZE, _I64), size))
        writer.require(builder.not_(writer.equal(writer.field(dtype, _BYTE_ORDER, _I8), ord(">"))))
        writer.require(writer.equal(writer.field(value, _DIMENSIONS, _I32), dimensions))
        writer.require(writer.equal(builder.and_(writer.field(value, _FLAGS, _I32), flags), flags))
        count = builder.zext(dimensions, _I64)
        shape, strides = (writer.field(value, at, sizes.type) for at in (_SHAPE, _STRIDES))
        with cgutils.for_range(builder, count) as loop:
            for source, place in ((shape, loop.index), (strides, builder.add(loop.index, count))):
                builder.store(
                    builder.load(builder.gep(source, [loop.index])), builder.gep(sizes, [place])
                )
        builder.ret(writer.field(value, _DATA, _POINTER))
    writer.require(writer.equal(text, 1))
    builder.store(_I64(1), builder.gep(sizes, [_I64(1)]))
    with builder.if_then(writer.is_a(value, "PyUnicode_Type")):
        builder.ret(writer.call("PyUnicode_AsUTF8AndSize", _POINTER, value, sizes))
    for name in ("PyBytes", "PyByteArray"):
        with builder.if_then(writer.is_a(value, f"{name}_Type")):
            builder.store(writer.call(f"{name}_Size", _I64, value), sizes)
            builder.ret(writer.call(f"{name}_AsString", _POINTER, value))
    builder.branch(writer.refused)
    builder.position_at_end(writer.refused)
    builder.ret(_POINTER(None))
    return writer.function


def _integer_function(module: Any) -> Any:
    """`integer(object, number)` returns whether the object is one, or a truth value."""
    writer = _Writer(module, "integer", _I8, _POINTER, _I64.as_pointer())
    builder, (value, number) = writer.builder, writer.function.args
    with builder.if_then(writer.is_a(value, "numpy_bool_type")):
        builder.store(builder.zext(writer.call("PyObject_IsTrue", _I32, value), _I64), number)
        builder.ret(_I8(1))
    writer.require(builder.not_(writer.is_a(value, "ndarray_type")))
    writer.require(writer.equal(writer.call("PyIndex_Check", _I32, value), 1))
    builder.store(writer.call("PyLong_AsLongLong", _I64, value), number)
    with builder.if_then(writer.equal(builder.load(number), -1)):
        writer.require(cgutils.is_null(builder, writer.call("PyErr_Occurred", _POINTER)))
    builder.ret(_I8(1))
    builder.position_at_end(writer.refused)
    builder.ret(_I8(0))
    return writer.function


class _Entry(_Writer):
    def __init__(self, context: Any, module: Any) -> None:
        super().__init__(module, ENTRY, _POINTER, _POINTER, _POINTER.as_pointer(), _I64)
        self._context = context
        self._view, self._integer = _view_function(module), _integer_function(module)

    def unboxed(self, value: Any, kind: Kind, numba_type: Any) -> Any:
        builder = self.builder
        if isinstance(kind, BoundKind):
            self.require(self.is_a(value, "bound_type"))
            self.require(self.equal(self.field(value, _CONTENT, _I64), kind.mark))
            words = (self.field(value, _CONTENT + 8 * k, _I64) for k in itertools.count(1))
            return self._unpacked(words, kind.inner, numba_type)
        if isinstance(kind, ArrayKind):
            return self._array(value, kind, numba_type)
        if isinstance(kind, TupleKind):
            self.require(self.derives(value, "PyTuple_Type"))
            self.require(self.equal(self.call("PyTuple_Size", _I64, value), len(kind.items)))
            items = [
                self.unboxed(self.call("PyTuple_GetItem", _POINTER, value, _I64(k)), *each)
                for k, each in enumerate(zip(kind.items, numba_type, strict=True))
            ]
            return self._context.make_tuple(builder, numba_type, items)
        if kind is int:
            number = cgutils.alloca_once(builder, _I64)
            self.require(self.equal(builder.call(self._integer, [value, number]), 1))
            return builder.load(number)
        if kind is list:
            self.require(self.is_a(value, "PyList_Type"))
            return value
        if kind is float:
            self.require(self.derives(value, "PyFloat_Type"))
            return self.call("PyFloat_AsDouble", _DOUBLE, value)
        self.require(self.equal(value, self.symbol("_Py_NoneStruct")))
        return self._context.get_dummy_value()

    def _unpacked(self, words: Iterator[Any], kind: Kind, numba_type: Any) -> Any:
        if isinstance(kind, TupleKind):
            items = [
                self._unpacked(words, *each) for each in zip(kind.items, numba_type, strict=True)
            ]
            return self._context.make_tuple(self.builder, numba_type, items)
        if isinstance(kind, ArrayKind):
            data, *sizes = itertools.islice(words, 1 + 2 * kind.dimensions)
            return self._made_array(numba_type, self.builder.inttoptr(data, _POINTER), sizes)
        if kind is None:
            return self._context.get_dummy_value()
        return self.builder.bitcast(next(words), _I64 if kind is int else _DOUBLE)

    def _array(self, value: Any, kind: ArrayKind, numba_type: Any) -> Any:
        builder, count = self.builder, kind.dimensions
        sizes, dtype = cgutils.alloca_once(builder, _I64, 2 * count), np.dtype(kind.dtype)
        wanted = _I8(ord(dtype.kind)), _I64(dtype.itemsize), _I32(count), _I32(int(kind.contiguous))
        data = builder.call(self._view, [value, sizes, *wanted, _I8(int(kind == BYTES))])
        self.require(cgutils.is_not_null(builder, data))
        numbers = [builder.load(builder.gep(sizes, [_I64(k)])) for k in range(2 * count)]
        return self._made_array(numba_type, data, numbers)

    def _made_array(self, numba_type: Any, data: Any, sizes: list[Any]) -> Any:
        """`sizes` are the shape and then the strides."""
        context, count = self._context, numba_type.ndim
        array = context.make_array(numba_type)(context, self.builder)
        size = _I64(context.get_abi_sizeof(context.get_data_type(numba_type.dtype)))
        data = self.builder.bitcast(data, array.data.type)
        populate_array(array, data, sizes[:count], sizes[count:], size, None)
        return array._getvalue()

    def boxed(self, value: Any, numba_type: Any) -> Any:
        builder = self.builder
        if isinstance(numba_type, types.BaseTuple):
            result = self.call("PyTuple_New", _POINTER, _I64(len(numba_type)))
            with builder.if_then(cgutils.is_not_null(builder, result)):
                for k, each in enumerate(numba_type):
                    item = self.boxed(builder.extract_value(value, k), each)
                    self.call("PyTuple_SetItem", _I32, result, _I64(k), item)
            return result
        if isinstance(numba_type, types.NoneType):
            self.call("Py_IncRef", _VOID, self.symbol("_Py_NoneStruct"))
            return self.symbol("_Py_NoneStruct")
        if isinstance(numba_type, types.Float):
            number = self._context.cast(builder, value, numba_type, types.float64)
            return self.call("PyFloat_FromDouble", _POINTER, number)
        number = self._context.cast(builder, value, numba_type, types.int64)
        return self.call("PyLong_FromLongLong", _POINTER, number)


def entry_module(result: Any, kinds: tuple[Kind, ...]) -> str:
    """The IR of the entry to a function that Numba has compiled."""
    context, signature = result.target_context, result.signature
    module = context.create_module(ENTRY)
    writer = _Entry(context, module)
    builder, (otherwise, given, count) = writer.builder, writer.function.args
    writer.require(writer.equal(count, len(kinds)))
    arguments = [
        writer.unboxed(builder.load(builder.gep(given, [_I64(k)])), *each)
        for k, each in enumerate(zip(kinds, signature.args, strict=True))
    ]
    kernel = context.declare_function(module, result.fndesc)
    thread = None if list in kinds else writer.call("PyEval_SaveThread", _POINTER)
    status, value = context.call_conv.call_function(
        builder, kernel, signature.return_type, signature.args, arguments
    )
    if thread is None:
        writer.require(cgutils.is_null(builder, writer.call("PyErr_Occurred", _POINTER)))
    else:
        writer.call("PyEval_RestoreThread", _VOID, thread)
    with builder.if_then(status.is_error):
        error = builder.load(builder.bitcast(writer.symbol("PyExc_RuntimeError"), given.type))
        message = context.insert_const_string(module, "a kernel failed one of its own checks")
        writer.call("PyErr_SetString", _VOID, error, message)
        builder.ret(_POINTER(None))
    builder.ret(writer.boxed(value, signature.return_type))

    builder.position_at_end(writer.refused)
    with builder.if_then(cgutils.is_not_null(builder, writer.call("PyErr_Occurred", _POINTER))):
        builder.ret(_POINTER(None))
    builder.ret(
        writer.call("PyObject_Vectorcall", _POINTER, otherwise, given, count, _POINTER(None))
    )
    return str(module)
