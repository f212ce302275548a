"""Where a batch of queries and a reference's records lie, when each side is laid end to end.

A *row* is one strand of one query. The forward strands come first. After them comes the reverse
complement of all that, so the last row is the first query's other strand.
"""

from typing import NamedTuple

from neoalign.compiler.marks import inline
from neoalign.support.arrays import Array


class Coordinates(NamedTuple):
    """Where each starts, and where the last one ends."""

    records: Array
    rows: Array


@inline
def query_count(coordinates: Coordinates) -> int:
    return (len(coordinates.rows) - 1) // 2


@inline
def other_row(coordinates: Coordinates, row: int) -> int:
    """The other strand of the same query."""
    return len(coordinates.rows) - 2 - row


@inline
def query_of(coordinates: Coordinates, row: int) -> int:
    return min(row, other_row(coordinates, row))


@inline
def row_length(coordinates: Coordinates, row: int) -> int:
    return coordinates.rows[row + 1] - coordinates.rows[row]


@inline
def on_other_strand(coordinates: Coordinates, start: int, end: int) -> tuple[int, int]:
    """Where the reverse complement of a span of the queries lies."""
    total = coordinates.rows[len(coordinates.rows) - 1]
    return total - end, total - start


@inline
def on_forward_strand(coordinates: Coordinates, start: int, end: int) -> tuple[int, int]:
    """Where a span of either strand lies on the forward one."""
    other_start, other_end = on_other_strand(coordinates, start, end)
    if start < other_end:
        return start, end
    return other_start, other_end
