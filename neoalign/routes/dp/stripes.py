"""The striped layout of a tile's rows (Farrar 2007), and the arrays that `dp.striped` keeps in it.

Each lane owns `depth` consecutive rows, so row `lane * depth + k` (from 0) is item
`k * lanes + lane`:

              lane 0  lane 1  lane 2
    vector 0   row 0   row 2   row 4
    vector 1   row 1   row 3   row 5

Rows of *padding* are added below the tile until there is an even number of full vectors.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.compiler.target import VECTOR_BYTES
from neoalign.routes.encoding import look_up_codes
from neoalign.simd.lines import unsigned
from neoalign.simd.scratch import take
from neoalign.simd.vector import Vector, lane_count, largest, load_widened, lowest_bit, splat, store
from neoalign.support.arrays import Array
from neoalign.tiles.problem import BEST, GAP, Floor, Tile

NOT_IN_PROFILE = -1


class LaneScheme(NamedTuple):
    """Tilted scores in the lane type."""

    pairs: Array
    """[letter of seq2, letter of seq1]; one more column scores the rows that pad a vector."""
    pairs_as_bytes: Array
    """The same from `table_of_bytes`, which is quicker to look up in; empty if they do not fit."""
    opening: int
    rewards_gaps: bool


class Stripes(NamedTuple):
    """A fill's state, in striped order."""

    codes: Array
    """In whole vectors of bytes."""
    looked_up: Array
    """As many bytes, for a letter's pair scores on their way to the profile."""
    paired: Array
    left: Array
    """Both are of the column that the next pass finishes."""
    last_best: Array
    """The scores of the tile's last column."""
    rise: Array
    """Local mode: how far the floor of each row lies above that of the top border."""
    levelled: Array
    """Local mode: a column's scores less their `rise`, so that they compare as true ones do."""
    profile: Array
    """For each letter of seq2 met so far, its pair score against every row."""
    slots: Array
    """Where each letter's scores start in `profile`, or `NOT_IN_PROFILE`."""


@inline
def ceiling(count: int, divisor: int) -> int:
    """The quotient, rounded up."""
    return (count + divisor - 1) // divisor


@inline
def padded_height(height: int, lanes: int) -> int:
    """A tile's rows, with their padding."""
    return ceiling(height, 2 * lanes) * 2 * lanes


@inline
def _whole_vectors(size: int) -> int:
    return ceiling(size, VECTOR_BYTES) * VECTOR_BYTES


def scratch_bytes(scheme: LaneScheme, height: int) -> int:
    """Exactly what `take_stripes` takes for a tile of this height."""
    letters = len(scheme.pairs)
    rows = padded_height(height, VECTOR_BYTES // scheme.pairs.itemsize)
    column_bytes = rows * scheme.pairs.itemsize
    codes_and_looked_up = 2 * _whole_vectors(rows)
    columns = 5 * column_bytes  # paired, left, last_best, rise and levelled
    profile = letters * column_bytes
    slots = letters * np.int64().itemsize
    return codes_and_looked_up + columns + profile + slots


@inline
def take_stripes(scheme: LaneScheme, height: int, scratch: Array) -> Stripes:
    pairs = scheme.pairs
    rows = padded_height(height, lane_count(pairs))
    codes, scratch = take(scratch, np.int8, _whole_vectors(rows))
    looked_up, scratch = take(scratch, np.int8, len(codes))
    slots, scratch = take(scratch, np.int64, len(pairs))
    paired, scratch = take(scratch, pairs, rows)
    left, scratch = take(scratch, pairs, rows)
    last_best, scratch = take(scratch, pairs, rows)
    rise, scratch = take(scratch, pairs, rows)
    levelled, scratch = take(scratch, pairs, rows)
    profile, scratch = take(scratch, pairs, len(pairs) * rows)
    for letter in range(len(slots)):
        slots[letter] = NOT_IN_PROFILE
    return Stripes(codes, looked_up, paired, left, last_best, rise, levelled, profile, slots)


@inline
def item_of_row(row: int, depth: int, lanes: int) -> int:
    """Where a row, counted from 0, lies in striped order."""
    return row % depth * lanes + row // depth


@inline
def first_row_with(highest: Vector, scores: Array) -> int:
    """The first row, from 1, that has a column's highest score, given the highest of each lane."""
    lanes = lane_count(scores)
    score = largest(highest)
    lane = lowest_bit(highest == splat(scores, score))
    k = 0
    while scores[unsigned(k * lanes + lane)] != score:
        k += 1
    return lane * (len(scores) // lanes) + k + 1


@inline
def lay_codes(rows: Array, padding: int, codes: Array, lanes: int) -> None:
    """Put the codes of a tile's rows in striped order, and `padding` in the rest of `codes`."""
    for at in range(0, len(codes), VECTOR_BYTES):
        store(codes, at, splat(codes, padding))
    depth = padded_height(len(rows), lanes) // lanes
    for lane in range(lanes):
        for k in range(min(depth, len(rows) - lane * depth)):
            codes[unsigned(k * lanes + lane)] = rows[unsigned(lane * depth + k)]


@inline
def read_left_border(scheme: LaneScheme, tile: Tile, floor: Floor | None, stripes: Stripes) -> int:
    """Lay the rows out, relative to the corner; returns the floor's largest rise or fall there."""
    height = len(tile.rows)
    lanes = lane_count(scheme.pairs)
    depth = len(stripes.left) // lanes
    base = np.int64(tile.left[0, BEST])
    lay_codes(tile.rows, len(scheme.pairs), stripes.codes, lanes)
    swing = 0
    for lane in range(lanes):
        for k in range(depth):
            # A padding row copies the last one and pairs with nothing, so it never exceeds it.
            row = lane * depth + k
            at = unsigned(k * lanes + lane)
            cell = unsigned(min(row + 1, height))
            stripes.paired[at] = tile.left[cell, BEST] - base
            stripes.left[at] = tile.left[cell, GAP] - base - scheme.opening
            if floor is not None:
                rise = floor.rows[cell] - floor.rows[0]
                stripes.rise[at] = rise
                swing = max(swing, abs(rise))
    return swing


@inline
def write_right_border(border: Array, stripes: Stripes, base: int, opening: int) -> None:
    """Put the last column, whose scores are relative to `base`, back in the order of the rows."""
    height = len(border) - 1
    lanes = lane_count(stripes.left)
    depth = len(stripes.left) // lanes
    for lane in range(lanes):
        for k in range(min(depth, height - lane * depth)):
            at = unsigned(k * lanes + lane)
            cell = unsigned(lane * depth + k + 1)
            border[cell, BEST] = base + stripes.last_best[at]
            border[cell, GAP] = base + stripes.left[at] + opening


@inline
def add_to_profile(scheme: LaneScheme, stripes: Stripes, letter: int, start: int) -> None:
    """Write a letter's scores against every row into the profile, from item `start` on."""
    scores = stripes.profile[start : start + len(stripes.left)]
    if len(scheme.pairs_as_bytes):
        look_up_codes(scheme.pairs_as_bytes, letter, stripes.codes, stripes.looked_up)
        for at in range(0, len(scores), lane_count(scores)):
            store(scores, at, load_widened(stripes.looked_up, at, scores))
    else:
        for at in range(len(scores)):
            scores[at] = scheme.pairs[letter, stripes.codes[at]]
    stripes.slots[letter] = start
