"""A kernel run by Python itself, with the results of its machine code.

What runs is a copy of each function. Its arrays are `views`, and its vectors come from `emulation`.
Python's numbers never overflow, so a kernel that counts on that says `wrapped`.
"""

import functools
from types import FunctionType

from neoalign.compiler.marks import copy_of, named_values
from neoalign.compiler.views import viewed


def _translated(value: object) -> object:
    if not isinstance(value, FunctionType):
        return viewed(value)
    if vars(value).get("native"):
        from neoalign.compiler import emulation

        return getattr(emulation, value.__name__)
    return _copy(value)


@functools.cache
def _copy(function: FunctionType) -> FunctionType:
    known = {name: _translated(value) for name, value in named_values(function).items()}
    return copy_of(function, known)


def interpret(function: FunctionType, *arguments: object) -> object:
    return _copy(function)(*map(viewed, arguments))
