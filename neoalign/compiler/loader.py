"""Turns stored machine code into a built-in function of Python.

On x86-64 Linux the code is linked already, and loading it is a copy into executable memory. Any
other system has llvmlite link an object file, which takes its import: some 60 ms and 40 MB.
"""

import ctypes
import mmap
import struct
import sys
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from neoalign.compiler import target
from neoalign.compiler.bound import Bound

ENTRY = "entry"
SELF_LINKED = sys.platform == "linux" and target.IS_X86
TYPES = {"ndarray_type": np.ndarray, "numpy_bool_type": np.bool_, "bound_type": Bound}
"""The symbols that are not Python's own or the C library's."""

_FAST_CALL = 0x80
"""CPython's METH_FASTCALL."""


class Image(NamedTuple):
    code: bytes
    entry: int
    slots: list[tuple[int, str]]
    """Where to add an address to the code, and whose; `""` stands for that of the code itself."""

    def packed(self) -> bytes:
        head = " ".join([str(self.entry), *(f"{at}:{name}" for at, name in self.slots)])
        return head.encode() + b"\n" + self.code

    @classmethod
    def unpacked(cls, payload: bytes) -> "Image":
        head, _, code = payload.partition(b"\n")
        entry, *slots = (word.partition(":") for word in head.decode().split())
        return cls(code, int(entry[0]), [(int(at), name) for at, _, name in slots])


class _Method(ctypes.Structure):
    _fields_ = (
        ("name", ctypes.c_char_p),
        ("code", ctypes.c_void_p),
        ("flags", ctypes.c_int),
        ("doc", ctypes.c_char_p),
    )


def _keep(value: object) -> None:
    """For good: a thread may still be in a kernel while Python takes its modules down."""
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(value))


def _address_of(name: str) -> int:
    if name in TYPES:
        return id(TYPES[name])
    return ctypes.addressof(ctypes.c_char.in_dll(ctypes.pythonapi, name))


def _mapped(image: Image) -> int:
    memory = mmap.mmap(-1, len(image.code), mmap.MAP_PRIVATE)
    memory[:] = image.code
    start = ctypes.addressof(ctypes.c_char.from_buffer(memory))
    for at, name in image.slots:
        (offset,) = struct.unpack_from("<q", memory, at)
        struct.pack_into("<Q", memory, at, offset + (_address_of(name) if name else start))
    protect = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int)
    if protect(_address_of("mprotect"))(start, len(memory), mmap.PROT_READ | mmap.PROT_EXEC):
        raise PermissionError("the system forbids executable memory")
    _keep(memory)
    return start + image.entry


def may_execute() -> bool:
    """Whether the system lets a process run code that it has written. Linux can forbid that."""
    if sys.platform != "linux":
        return True
    try:
        _mapped(Image(bytes(1), 0, []))
    except PermissionError:
        return False
    return True


def _linked_by_llvm(image: Image) -> int:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    for _, name in image.slots:
        llvm.add_symbol(name, _address_of(name))
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    engine.add_object_file(llvm.ObjectFileRef.from_data(image.code))
    engine.finalize_object()
    _keep(engine)
    return int(engine.get_function_address(ENTRY))


def load(payload: bytes, name: str, otherwise: Callable[..., object]) -> Callable[..., object]:
    """The kernel, which hands any call with arguments of other kinds to `otherwise`."""
    image = Image.unpacked(payload)
    address = _mapped(image) if SELF_LINKED else _linked_by_llvm(image)
    _keep(method := _Method(name.encode(), address, _FAST_CALL, None))
    make = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.py_object, ctypes.c_void_p)
    function: Callable[..., object] = make(_address_of("PyCFunction_NewEx"))(
        ctypes.addressof(method), otherwise, None
    )
    return function
