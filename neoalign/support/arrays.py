"""The array type of annotations, things laid end to end, and quick ways to make named tuples."""

from collections.abc import Iterable, Iterator
from itertools import repeat
from typing import Any, TypeAlias, TypeVar

import numpy as np

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]
Text: TypeAlias = Any
"""To a compiled kernel, an ASCII str is an array of bytes too."""
Row = TypeVar("Row", bound=tuple[Any, ...])


def starts_of(lengths: Array) -> Array:
    """Where each of some things starts when they lie end to end, and where the last one ends."""
    starts = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=starts[1:])
    return starts


def distinct(numbers: Array) -> Array:
    """`np.unique` of integers, which is several times slower since it took to hashing them."""
    rising = np.sort(numbers)
    found: Array = rising[np.r_[True, rising[1:] != rising[:-1]][: len(rising)]]
    return found


def even_slices(costs: Array, share: float) -> list[slice]:
    """Cut a run of jobs into slices that each cost about `share`, or hold one job."""
    if not len(costs):
        return []
    shares_so_far = np.cumsum(costs, dtype=float) // share
    inner_cuts = np.flatnonzero(np.diff(shares_so_far)) + 1
    cuts = [0, *inner_cuts.tolist(), len(costs)]
    return list(map(slice, cuts, cuts[1:]))


new_tuple = tuple.__new__
"""`new_tuple(Kind, fields)` makes a named tuple in half the time, which counts on a short pair."""


def named_tuples(kind: type[Row], *columns: Iterable[Any]) -> Iterator[Row]:
    """`map(kind, *columns)`, given a column for every field, with no step of Python for a row."""
    rows = zip(*columns, strict=False)
    return map(new_tuple, repeat(kind), rows)
