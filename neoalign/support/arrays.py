"""The array type of annotations, and ways to cut a run of things up."""

from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]
Text: TypeAlias = Any
"""To a compiled kernel, an ASCII str is an array of bytes too."""


def starts_of(lengths: Array) -> Array:
    """Where each of some things starts when they lie end to end, and where the last one ends."""
    starts = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=starts[1:])
    return starts


def even_slices(costs: Array, share: float) -> list[slice]:
    """Cut a run of jobs into slices that each cost about `share`, or hold one job."""
    totals = np.cumsum(costs, dtype=float) // share
    cuts = [0, *(np.flatnonzero(np.diff(totals)) + 1).tolist(), len(costs)]
    return list(map(slice, cuts, cuts[1:])) if len(costs) else []


new_tuple = tuple.__new__
"""`new_tuple(Kind, fields)` makes a named tuple in half the time, which counts on a short pair."""
