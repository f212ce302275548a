"""Myers's algorithm in vectors, a strip of rows at a time.

A strip has 32 rows in each lane. Lane k runs k columns behind lane 0, so that what it needs from
the lane above is a step old. Only some columns of a strip are crossed. The others are taken to be
one more than their neighbours, so every value is an upper bound, and exact if a best path to it
stays within those crossed (Ukkonen 1985). Time O(rows x band / bits of a vector), for any alphabet:
letters are compared bit by bit.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.compiler.target import VECTOR_BYTES
from neoalign.routes.bits.myers import advance
from neoalign.simd.lines import unsigned
from neoalign.simd.room import take
from neoalign.simd.vector import (
    bit_count,
    first_lanes,
    lane_count,
    last_lane,
    load,
    shift_in,
    sign_bit,
    sign_mask,
    splat,
    store,
)
from neoalign.support.arrays import Array

HEIGHT, LANES = 8 * VECTOR_BYTES, VECTOR_BYTES // 4
RISES, FALLS = 0, 1


class Table(NamedTuple):
    down: Array
    """The codes of the rows. A strip's worth of memory follows them."""
    across: Array
    """The codes of the columns, each at the top of an int32, last first, between pads."""
    bits: int
    free_down: bool
    free_across: bool
    """Whether column 0, or row 0, is all zeros."""
    steps: Array
    """At `LANES + j`, how much the latest row gains from column j to the next."""
    planes: Array
    """Vector b holds bit b of the codes of a strip's rows."""
    columns: Array
    """The rises and falls of each step of the latest strip; too few go round and round."""


def new_table(
    down: Array, across: Array, bits: int, free: tuple[bool, bool], room: Array
) -> tuple[Table, Array]:
    width = len(across)
    letters, room = take(room, np.int32, width + 2 * LANES)
    steps, room = take(room, np.int8, width + 2 * LANES + VECTOR_BYTES)
    planes, room = take(room, np.int32, (bits + 1) * LANES)
    columns, room = take(room, np.int32, 2 * LANES * LANES)
    for j in range(width):
        letters[unsigned(LANES + width - 1 - j)] = across[j] << (32 - bits)
    return Table(down, letters, bits, free[0], free[1], steps, planes, columns), room


@inline
def set_steps(table: Table, first: int, end: int, gain: int) -> None:
    for j in range(first, end, VECTOR_BYTES):
        store(table.steps, LANES + j, splat(table.steps, gain))


@inline
def _lay_planes(table: Table, top: int) -> None:
    lanes = lane_count(table.down)
    for plane in range(table.bits):
        bit = splat(table.down, 1 << (table.bits - 1 - plane))
        for word in range(0, LANES, 2):
            rows = 0
            for k in range(0, 64, lanes):
                rows |= (load(table.down, top + 32 * word + k) & bit == bit) << k
            at = unsigned(plane * LANES + word)
            table.planes[at], table.planes[at + unsigned(1)] = rows, rows >> 32


def cross(table: Table, columns: Array, top: int, first: int, end: int) -> None:
    """Move columns `first` to `end` of the latest row down from row `top` to the next strip's."""
    _lay_planes(table, top)
    planes, steps, across = table.planes, table.steps, table.across
    nothing, everything = splat(planes, 0), splat(planes, -1)
    # A lane that has yet to start must stay as it is: level on matches, or rising on none.
    idle = everything if table.free_down and first == 0 else nothing
    rises, falls, gains, losses = everything ^ idle, nothing, nothing, nothing
    wrap = len(columns) - 1 if len(columns) == 2 * LANES * LANES else -1
    for j in range(first, end + LANES - 1):
        letters, unequal = load(across, len(across) - 1 - LANES - j), nothing
        for plane in range(table.bits):
            unequal = unequal | (load(planes, plane * LANES) ^ sign_mask(letters))
            letters = letters + letters
        equal, step = (
            first_lanes(everything ^ unequal, j - first + 1, idle),
            steps[unsigned(j + LANES)],
        )
        gain, loss = shift_in(gains, step > 0), shift_in(losses, step < 0)
        rises, falls, gains, losses = advance(equal, rises, falls, gain, loss, everything)
        gains, losses = sign_bit(gains), sign_bit(losses)
        steps[unsigned(j + 1)] = last_lane(gains - losses)
        at = 2 * LANES * (j - first) & wrap
        store(columns, at + RISES * LANES, rises)
        store(columns, at + FALLS * LANES, falls)


@inline
def word_of(columns: Array, crossed: int, lane: int, which: int) -> int:
    """A lane's `RISES` or `FALLS` in the column that lies `crossed` past the strip's first."""
    wrap = len(columns) - 1 if len(columns) == 2 * LANES * LANES else -1
    return (
        columns[unsigned((2 * LANES * (crossed - 1 + lane) & wrap) + which * LANES + lane)]
        & 0xFFFFFFFF
    )


@inline
def rise_of_column(columns: Array, crossed: int, height: int) -> int:
    """How much a column gains down the first `height` rows of the strip."""
    total = 0
    for lane in range(-(-height // 32)):
        rows = (1 << min(32, height - 32 * lane)) - 1
        total += bit_count(word_of(columns, crossed, lane, RISES) & rows)
        total -= bit_count(word_of(columns, crossed, lane, FALLS) & rows)
    return total


@inline
def gain_of_row(table: Table, first: int, end: int) -> int:
    total = 0
    for j in range(first, end):
        total += table.steps[unsigned(LANES + j)]
    return total
