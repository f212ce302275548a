"""Arrays as an interpreted kernel sees them: every item is a plain Python number.

NumPy's own scalars are slow, and would do their sums in the array's narrow type, where machine code
widens them. A memoryview has neither fault.
"""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

from neoalign.support.arrays import Array


class _Row:
    """One row of a table. Each kind of table has a subclass, with a property for each field."""

    __slots__ = ("_columns", "_number")

    def __init__(self, columns: list[memoryview], number: int) -> None:
        self._columns = columns
        self._number = number


def _field(column: int) -> property:
    def read(row: _Row) -> object:
        return row._columns[column][row._number]

    def write(row: _Row, value: Any) -> None:
        row._columns[column][row._number] = value

    return property(read, write)


@functools.cache
def _row_class(names: tuple[str, ...]) -> type[_Row]:
    fields = {name: _field(column) for column, name in enumerate(names)}
    return type("Row", (_Row,), {"__slots__": (), **fields})


class Table:
    """Some rows of an array of `Struct`s."""

    def __init__(self, columns: list[memoryview], row_class: type[_Row], numbers: range) -> None:
        self._columns = columns
        self._row_class = row_class
        self._numbers = numbers

    def __len__(self) -> int:
        return len(self._numbers)

    def __iter__(self) -> Iterator[_Row]:
        return (self._row_class(self._columns, number) for number in self._numbers)

    def __getitem__(self, place: int | slice) -> "_Row | Table":
        if isinstance(place, slice):
            return Table(self._columns, self._row_class, self._numbers[place])
        return self._row_class(self._columns, self._numbers[place])

    def __setitem__(self, place: int, row: _Row) -> None:
        for column, source in zip(self._columns, row._columns, strict=True):
            column[self._numbers[place]] = source[row._number]


def view_of(array: Array) -> memoryview | Table:
    names = array.dtype.names
    if not names:
        return array.data
    columns = [array[name].data for name in names]
    return Table(columns, _row_class(names), range(len(array)))


def viewed(value: object) -> object:
    """An argument or a constant of a kernel, with a view in the place of each array."""
    if isinstance(value, np.ndarray):
        return view_of(value)
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(viewed, value))
    return value
