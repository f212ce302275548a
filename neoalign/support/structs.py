"""Tables whose rows have named fields, for kernels and NumPy alike.

    class Match(Struct):
        start: int
        length: int

    matches = Match.table(100)

A kernel reads and writes a field of a row as `matches[k].start`. NumPy code takes a whole column as
`matches["start"]`, and picks rows with `matches.take(order)`, which is far quicker than indexing.
"""

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from neoalign.support.arrays import Array

_STORED_AS = {int: np.int64, float: np.float64, bool: np.bool_}


class Struct:
    """The type of a table's rows. A field is an `int`, a `float`, a `bool` or a NumPy scalar."""

    dtype: ClassVar[np.dtype[Any]]

    def __init_subclass__(cls) -> None:
        fields = [(name, _STORED_AS.get(kind, kind)) for name, kind in cls.__annotations__.items()]
        cls.dtype = np.dtype((np.record, np.dtype(fields, align=True)))

    @classmethod
    def table(cls, count: int) -> Array:
        """So many rows, which are not yet filled in."""
        return np.empty(count, cls.dtype)

    @classmethod
    def zeros(cls, count: int) -> Array:
        """So many rows, with 0 in every field."""
        return np.zeros(count, cls.dtype)


def joined_tables(tables: Sequence[Array]) -> Array:
    """Of one type. NumPy would copy them field by field, which is far slower."""
    return np.concatenate([table.view(np.uint8) for table in tables]).view(tables[0].dtype)
