"""Marks for kernel source, and what a kernel refers to.

A kernel is a plain Python function over arrays, tables of `Struct`s, numbers, None and tuples of
them. It may call other such functions. It makes no arrays or Python objects and raises nothing, and
it returns numbers or None.
"""

from collections.abc import Callable, Iterator
from types import CellType, CodeType, FunctionType
from typing import TypeVar

from neoalign.support.structs import Struct

Function = TypeVar("Function", bound=Callable[..., object])
REAL_LANES = 16
"""In a vector of floats, on every processor: sums then come in one order, and round alike."""


def inline(function: Function) -> Function:
    """Put the function's code in place of each call, as an inner loop needs."""
    vars(function)["inline"] = True
    return function


def native(function: Function) -> Function:
    """The function only declares an operation: its namesake in this package emits it."""
    vars(function)["native"] = True
    return function


def compiled_as(form: Callable[..., object]) -> Callable[[Function], Function]:
    """In compiled code, `form` takes the function's place."""

    def mark(function: Function) -> Function:
        vars(function)["form"] = form if vars(form).get("native") else inline(form)
        return function

    return mark


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _compiled_form(value: object) -> object:
    if isinstance(value, FunctionType):
        return vars(value).get("form", value)
    if isinstance(value, type) and issubclass(value, Struct):
        return value.dtype
    return value


def named_values(function: FunctionType) -> dict[str, object]:
    """The globals and the closure's values that a function names."""
    code, known = function.__code__, function.__globals__
    found = {name: known[name] for name in _names(code) if name in known}
    cells = (cell.cell_contents for cell in function.__closure__ or ())
    found.update(zip(code.co_freevars, cells, strict=True))
    return found


def references(function: FunctionType) -> dict[str, object]:
    """Its `named_values`, as compiled code sees them."""
    return {name: _compiled_form(value) for name, value in named_values(function).items()}


def copy_of(function: FunctionType, known: dict[str, object]) -> FunctionType:
    """The same code, with `known` in the place of its `named_values`."""
    code = function.__code__
    closure = tuple(CellType(known[name]) for name in code.co_freevars)
    globals_ = known | {"__name__": function.__module__}
    return FunctionType(code, globals_, function.__name__, function.__defaults__, closure)
