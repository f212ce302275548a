"""The striped layout of a tile's rows (Farrar 2007), and the arrays that `dp.striped` keeps in it.

Each lane owns `depth` consecutive rows, so row `lane * depth + k` (from 0) is item
`k * lanes + lane`:

              lane 0  lane 1  lane 2
    vector 0   row 0   row 2   row 4
    vector 1   row 1   row 3   row 5

Rows are added below the tile until the vectors are full.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.compiler.target import VECTOR_BYTES
from neoalign.simd.lines import unsigned
from neoalign.simd.scratch import take
from neoalign.simd.vector import lane_count
from neoalign.support.arrays import Array
from neoalign.tiles.problem import BEST, GAP, Floor, Tile

NOT_IN_PROFILE = -1


class LaneScheme(NamedTuple):
    """Tilted scores in the lane type."""

    pairs: Array
    """[letter of seq2, letter of seq1]; one more column scores the rows that pad a vector."""
    opening: int


class Stripes(NamedTuple):
    """A fill's state, in striped order."""

    codes: Array
    entered: Array
    other_entered: Array
    """The two take turns to hold the column being finished, and the one being started."""
    left: Array
    rise: Array
    """Local mode: how far the floor of each row lies above that of the top border."""
    profile: Array
    """For each letter of seq2 met so far, its pair score against every row."""
    slots: Array
    """Where each letter's scores start in `profile`, or `NOT_IN_PROFILE`."""


@inline
def ceiling(count: int, divisor: int) -> int:
    """The quotient, rounded up."""
    return (count + divisor - 1) // divisor


def scratch_bytes(scheme: LaneScheme, height: int) -> int:
    """Exactly what `take_stripes` takes for a tile of this height."""
    letters = len(scheme.pairs)
    lanes = VECTOR_BYTES // scheme.pairs.itemsize
    rows = ceiling(height, lanes) * lanes
    column_bytes = rows * scheme.pairs.itemsize
    codes = rows
    columns = 4 * column_bytes  # entered, other_entered, left and rise
    profile = letters * column_bytes
    slots = letters * np.int64().itemsize
    return codes + columns + profile + slots


@inline
def take_stripes(scheme: LaneScheme, height: int, scratch: Array) -> Stripes:
    pairs = scheme.pairs
    rows = ceiling(height, lane_count(pairs)) * lane_count(pairs)
    codes, scratch = take(scratch, np.uint8, rows)
    slots, scratch = take(scratch, np.int64, len(pairs))
    entered, scratch = take(scratch, pairs, rows)
    other_entered, scratch = take(scratch, pairs, rows)
    left, scratch = take(scratch, pairs, rows)
    rise, scratch = take(scratch, pairs, rows)
    profile, scratch = take(scratch, pairs, len(pairs) * rows)
    for letter in range(len(slots)):
        slots[letter] = NOT_IN_PROFILE
    return Stripes(codes, entered, other_entered, left, rise, profile, slots)


@inline
def item_of_row(row: int, depth: int, lanes: int) -> int:
    """Where a row, counted from 0, lies in striped order."""
    return row % depth * lanes + row // depth


@inline
def read_left_border(scheme: LaneScheme, tile: Tile, floor: Floor | None, stripes: Stripes) -> int:
    """Lay the rows out, relative to the corner; returns the floor's largest rise or fall there."""
    height = len(tile.rows)
    lanes = lane_count(scheme.pairs)
    depth = len(stripes.left) // lanes
    base = np.int64(tile.left[0, BEST])
    padding_code = len(scheme.pairs)
    swing = 0
    for lane in range(lanes):
        for k in range(depth):
            # A padding row copies the last one and pairs with nothing, so it never exceeds it.
            row = lane * depth + k
            at = unsigned(k * lanes + lane)
            cell = unsigned(min(row + 1, height))
            stripes.codes[at] = tile.rows[unsigned(row)] if row < height else padding_code
            stripes.entered[at] = tile.left[cell, BEST] - base
            stripes.left[at] = tile.left[cell, GAP] - base
            if floor is not None:
                rise = floor.rows[cell] - floor.rows[0]
                stripes.rise[at] = rise
                swing = max(swing, abs(rise))
    return swing


@inline
def write_right_border(border: Array, bests: Array, lefts: Array, base: int) -> None:
    """Put a finished column, whose scores are relative to `base`, back in the order of the rows."""
    height = len(border) - 1
    lanes = lane_count(bests)
    depth = len(lefts) // lanes
    for lane in range(lanes):
        for k in range(min(depth, height - lane * depth)):
            at = unsigned(k * lanes + lane)
            cell = unsigned(lane * depth + k + 1)
            border[cell, BEST] = base + bests[at]
            border[cell, GAP] = base + lefts[at]


@inline
def add_to_profile(scheme: LaneScheme, stripes: Stripes, letter: int, start: int) -> None:
    """Write a letter's scores against every row into the profile, from item `start` on."""
    by_code = scheme.pairs[letter]
    scores = stripes.profile[start:]
    for at in range(len(stripes.codes)):
        scores[at] = by_code[stripes.codes[at]]
    stripes.slots[letter] = start
