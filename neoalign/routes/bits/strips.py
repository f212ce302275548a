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
from neoalign.simd.scratch import take
from neoalign.simd.vector import (
    Vector,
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
from neoalign.support.threads import STOP

LANE_BITS = 32
"""The rows in a lane, which is an int32."""
LANE_BYTES = LANE_BITS // 8
LANES = VECTOR_BYTES // LANE_BYTES
HEIGHT = LANES * LANE_BITS
"""The rows in a strip."""

RISES, FALLS = 0, 1
"""A *history* has these two vectors for each step of a crossing, in this order."""
_STEP_WORDS = 2 * LANES
_RING_WORDS = LANES * _STEP_WORDS
"""A history of just this size is a ring. Its `LANES` steps hold every lane of the last column."""
_WHOLE_LANE = (1 << LANE_BITS) - 1


class Axis(NamedTuple):
    """The sequence along the rows of a table, or along its columns."""

    codes: Array
    """Its `length` codes, and then at least `HEIGHT` of any value, which a last strip reads."""
    length: int
    free_start: bool
    """Whether its first letters may be skipped: column 0, or row 0, is then all zeros."""


class BitTable(NamedTuple):
    """An edit-distance table, of which only the latest row is held."""

    rows: Axis
    columns: Axis
    bits: int
    """How many bits a code has."""
    letters: Array
    """The columns' codes, each at the top of an int32, last first, between pads of `LANES`."""
    gains: Array
    """At `LANES + j`, how much the latest row gains from column j to the next."""
    planes: Array
    """Vector b holds bit b, from the top, of the codes of a strip's rows."""
    ring: Array
    """The history of a crossing of which only the last column matters."""


def table_bytes(width: int, bits: int) -> int:
    """The scratch that `new_table` takes."""
    letters = LANE_BYTES * (width + 2 * LANES)
    gains = width + 2 * LANES + VECTOR_BYTES
    planes = bits * VECTOR_BYTES
    return letters + gains + planes + LANE_BYTES * _RING_WORDS


def new_table(rows: Axis, columns: Axis, bits: int, scratch: Array) -> tuple[BitTable, Array]:
    """A table with no row filled in, and the rest of the scratch."""
    width = columns.length
    letters, scratch = take(scratch, np.int32, width + 2 * LANES)
    planes, scratch = take(scratch, np.int32, bits * LANES)
    ring, scratch = take(scratch, np.int32, _RING_WORDS)
    gains, scratch = take(scratch, np.int8, width + 2 * LANES + VECTOR_BYTES)
    for j in range(width):
        letters[unsigned(LANES + width - 1 - j)] = columns.codes[j] << (LANE_BITS - bits)
    return BitTable(rows, columns, bits, letters, gains, planes, ring), scratch


@inline
def is_stopped(pulse: Array) -> bool:
    """Whether the caller has asked the kernel to stop. A brief call has no pulse."""
    return len(pulse) > 0 and pulse[STOP] != 0


@inline
def set_gains(table: BitTable, first: int, end: int, gain: int) -> None:
    """Make the latest row gain this much at each column from `first` to `end`, or further."""
    for j in range(first, end, VECTOR_BYTES):
        store(table.gains, LANES + j, splat(table.gains, gain))


@inline
def start_at_row_zero(table: BitTable, end: int) -> None:
    """Make row 0, as far as column `end`, the latest row."""
    set_gains(table, 0, end, 0 if table.columns.free_start else 1)


@inline
def gain_after(table: BitTable, j: int) -> int:
    """How much the latest row gains from column j to the next."""
    return table.gains[unsigned(LANES + j)]


@inline
def gain_of_row(table: BitTable, first: int, end: int) -> int:
    """How much the latest row gains from column `first` to column `end`."""
    total = 0
    for j in range(first, end):
        total += gain_after(table, j)
    return total


@inline
def _lay_planes(table: BitTable, top: int) -> None:
    """Spread the codes of the strip below row `top` over `table.planes`, two lanes at a time."""
    codes = table.rows.codes
    for plane in range(table.bits):
        bit = splat(codes, 1 << (table.bits - 1 - plane))
        for lane in range(0, LANES, 2):
            rows_with_bit = 0
            for k in range(0, 2 * LANE_BITS, lane_count(codes)):
                some_codes = load(codes, top + LANE_BITS * lane + k)
                rows_with_bit |= (some_codes & bit == bit) << k
            at = plane * LANES + lane
            table.planes[unsigned(at)] = rows_with_bit
            table.planes[unsigned(at + 1)] = rows_with_bit >> LANE_BITS


@inline
def _unequal_rows(table: BitTable, j: int) -> Vector:
    """In each lane k, the rows whose letter differs from the one after column j - k."""
    letters = load(table.letters, len(table.letters) - 1 - LANES - j)
    unequal = splat(table.planes, 0)
    for plane in range(table.bits):
        unequal = unequal | (load(table.planes, plane * LANES) ^ sign_mask(letters))
        letters = letters + letters  # the next bit becomes the sign
    return unequal


@inline
def history_words(width: int) -> int:
    """The length of a history that keeps every step across so many columns. It is no ring's."""
    return _STEP_WORDS * (width + LANES + 1)


@inline
def _place_of_step(history: Array, step: int) -> int:
    wrap = _RING_WORDS - 1 if len(history) == _RING_WORDS else -1
    return _STEP_WORDS * step & wrap


def cross(table: BitTable, history: Array, top: int, first: int, end: int) -> None:
    """Move columns `first` to `end` of the latest row down a strip, from row `top`."""
    _lay_planes(table, top)
    nothing = splat(table.planes, 0)
    everything = splat(table.planes, -1)
    # A lane that has yet to start must stay as it is: level on matches, or rising on none.
    idle = everything if table.rows.free_start and first == 0 else nothing
    rises = everything ^ idle
    falls = gains = losses = nothing
    for j in range(first, end + LANES - 1):
        step = j - first
        equal = first_lanes(everything ^ _unequal_rows(table, j), step + 1, idle)
        # Above lane 0 is the latest row, and above any other the last row of the lane before.
        gain_above = gain_after(table, j)
        gain = shift_in(gains, gain_above > 0)
        loss = shift_in(losses, gain_above < 0)
        rises, falls, gains, losses = advance(equal, rises, falls, gain, loss, everything)
        gains, losses = sign_bit(gains), sign_bit(losses)
        # The last lane, which is `LANES - 1` columns behind, gives the new row.
        table.gains[unsigned(j + 1)] = last_lane(gains - losses)
        at = _place_of_step(history, step)
        store(history, at + RISES * LANES, rises)
        store(history, at + FALLS * LANES, falls)


@inline
def lane_of(history: Array, crossed: int, lane: int, which: int) -> int:
    """A lane's `RISES` or `FALLS` in the column that lies `crossed` past the strip's first."""
    at = _place_of_step(history, crossed - 1 + lane) + which * LANES
    return history[unsigned(at + lane)] & _WHOLE_LANE


@inline
def bit_of(rows: int, row: int) -> int:
    """1 if a lane's set of rows holds this one, and otherwise 0."""
    return rows >> row & 1


@inline
def rise_of_column(history: Array, crossed: int, height: int) -> int:
    """How much a column gains down the first `height` rows of the strip."""
    total = 0
    for first in range(0, height, LANE_BITS):
        lane = first // LANE_BITS
        wanted = (1 << min(LANE_BITS, height - first)) - 1
        total += bit_count(lane_of(history, crossed, lane, RISES) & wanted)
        total -= bit_count(lane_of(history, crossed, lane, FALLS) & wanted)
    return total
