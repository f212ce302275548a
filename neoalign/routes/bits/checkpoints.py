"""A stack of saved rows of a `BitTable`, from which a traceback can go down again.

The stack is an array of bytes, and `top` is where its last checkpoint starts. A checkpoint is a
header, and then the row's gains, a byte for each column.
"""

from neoalign.compiler.marks import inline
from neoalign.routes.bits.bands import Row
from neoalign.routes.bits.strips import LANES, BitTable
from neoalign.simd.lines import copy_run
from neoalign.simd.scratch import take
from neoalign.support.arrays import Array
from neoalign.support.structs import Struct

_LINE_BYTES = 64
"""A cache line. Headers and gains take whole ones, so that the widest vectors can copy them."""


class _Header(Struct):
    """The fields of a `Row`, and where the checkpoint before it starts."""

    i: int
    first: int
    end: int
    corner: int
    previous: int


@inline
def _header(stack: Array, at: int) -> _Header:
    headers, _ = take(stack[at:], _Header, 1)
    header: _Header = headers[0]
    return header


@inline
def checkpoint_bytes(width: int) -> int:
    """The size of the checkpoint of a row that is known across so many columns."""
    lines_of_gains = width // _LINE_BYTES + 1
    return _LINE_BYTES * (1 + lines_of_gains)


@inline
def used_bytes(stack: Array, top: int) -> int:
    header = _header(stack, top)
    return top + checkpoint_bytes(header.end - header.first)


@inline
def save(table: BitTable, row: Row, stack: Array, at: int, previous: int) -> None:
    """Make the latest row the checkpoint at `at`, on top of the one at `previous`."""
    header = _header(stack, at)
    header.i = row.i
    header.first = row.first
    header.end = row.end
    header.corner = row.corner
    header.previous = previous
    copy_run(table.gains, LANES + row.first, stack, at + _LINE_BYTES, row.end - row.first)


@inline
def last_above(stack: Array, top: int, i: int) -> int:
    """Drop the checkpoints of row `i` and further down; returns the new `top`."""
    while _header(stack, top).i >= i:
        top = _header(stack, top).previous
    return top


@inline
def restore(table: BitTable, stack: Array, top: int) -> Row:
    """Make the last checkpoint the latest row again."""
    header = _header(stack, top)
    row = Row(header.i, header.first, header.end, header.corner)
    copy_run(stack, top + _LINE_BYTES, table.gains, LANES + row.first, row.end - row.first)
    return row
