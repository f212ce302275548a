"""Myers's algorithm in vectors, within a band of diagonals (Ukkonen 1985).

A strip has 32 rows in each lane. Lane k runs k columns behind lane 0, so that what it needs from
the lane above is a step old. Outside the band, cells are taken to be one more than their
neighbours, so every value is an upper bound, and exact if a best path to it stays in the band.
Time O(rows x band / bits of a vector), for any alphabet: letters are compared bit by bit.
"""

from typing import NamedTuple

import numpy as np

from neoalign.core.arrays import Array
from neoalign.core.progress import Meter
from neoalign.distance.myers import advance
from neoalign.simd.jit import compiled, inline
from neoalign.simd.target import VECTOR_BYTES
from neoalign.simd.vector import (
    first_lanes,
    lane_count,
    last_lane,
    load,
    shift_in,
    sign_bit,
    sign_mask,
    splat,
)

HEIGHT, _LANES = 8 * VECTOR_BYTES, VECTOR_BYTES // 4
_CELLS_AT_ONCE = 5_000_000_000


class _Table(NamedTuple):
    rows: Array
    """Letters, with their bits at the top of an int32."""
    columns: Array
    """The same, reversed, between two vectors of padding."""
    gains: Array
    losses: Array
    """For each column of the latest row, between two vectors of padding."""
    planes: Array
    """Vector b holds bit b of the letters of a strip's rows."""


@inline
def _cross(table: _Table, top: int, first: int, end: int) -> None:
    """Move columns `first` to `end` of the latest row down from row `top` to the next strip's."""
    planes, lanes = table.planes, lane_count(table.planes)
    for plane in range(len(planes) // lanes):
        for lane in range(lanes):
            bits, letters = 0, table.rows[top + 32 * lane :]
            for k in range(32):
                bits |= (letters[k] >> (31 - plane) & 1) << k
            planes[plane * lanes + lane] = bits
    nothing, everything = splat(planes, 0), splat(planes, -1)
    rises, falls, gains, losses = everything, nothing, nothing, nothing
    for j in range(first, end + lanes - 1):
        letters, unequal = load(table.columns, len(table.columns) - 1 - lanes - j), nothing
        for plane in range(len(planes) // lanes):
            unequal = unequal | (load(planes, plane * lanes) ^ sign_mask(letters))
            letters = letters + letters
        # A lane that has not started sees no match, no gain and no loss, and so stays as it is.
        equal = first_lanes(everything ^ unequal, j - first + 1, nothing)
        at = np.uint64(j + lanes)
        gain, loss = shift_in(gains, table.gains[at]), shift_in(losses, table.losses[at])
        rises, falls, gains, losses = advance(equal, rises, falls, gain, loss, everything)
        gains, losses = sign_bit(gains), sign_bit(losses)
        at = np.uint64(j + 1)
        table.gains[at], table.losses[at] = last_lane(gains), last_lane(losses)


@inline
def _descend(
    table: _Table, top: int, bottom: int, low: int, high: int, first: int, corner: int
) -> tuple[int, int]:
    """Cross the strips between two rows. `corner` is the latest row's value in column `first`."""
    lanes = lane_count(table.planes)
    width = len(table.columns) - 2 * lanes
    for i in range(top, bottom, 32 * lanes):
        while first < min(i + low, width):
            corner += table.gains[first + lanes] - table.losses[first + lanes]
            first += 1
        _cross(table, i, first, min(width, i + 32 * lanes + high))
        corner += 32 * lanes
    return first, corner


def last_row(codes1: Array, codes2: Array, low: int, high: int, meter: Meter) -> Array:
    """Bounds on the distances from text1 to each prefix of text2, by diagonals `low` to `high`."""
    # A common prefix changes no distance, and makes the rows a whole number of strips.
    prefix, margin = np.zeros(-len(codes1) % HEIGHT, np.int32), np.zeros(_LANES, np.int32)
    bits = max(1, int(max(codes1.max(initial=0), codes2.max(initial=0))).bit_length())
    rows = np.concatenate([prefix, codes1]) << (32 - bits)
    columns = np.concatenate([margin, codes2[::-1], prefix, margin]) << (32 - bits)
    steps = np.ones(len(columns), np.int8), np.zeros(len(columns), np.int8)
    table = _Table(rows, columns, *steps, np.empty(bits * _LANES, np.int32))
    first, corner, band = 0, 0, min(high - low + HEIGHT, len(columns))
    stride = HEIGHT * (1 + _CELLS_AT_ONCE // (band * HEIGHT))
    for top in range(0, len(rows), stride):
        bottom = min(top + stride, len(rows))
        first, corner = compiled(_descend)(table, top, bottom, low, high, first, corner)
        meter.advance((bottom - top) * band)
    row = np.full(len(columns) - 2 * _LANES + 1, len(rows) + len(columns), np.int64)
    row[first], row[first + 1 :] = corner, (steps[0] - steps[1])[first + _LANES : -_LANES]
    np.cumsum(row[first:], out=row[first:])
    return row[len(prefix) :]
