"""The simd engine's fill of one tile, a column at a time, in explicit vectors.

Time O(height x width / lanes), space O(height). Scores are tilted (see `tiles.problem`), so that
extending a gap is free and the recurrence of Gotoh (1982) reads

    left     = max(left, best[i, j-1] + opening)
    entered  = max(best[i-1, j-1] + pair, left)
    above    = max(above, best[i-1, j] + opening)
    best     = max(entered, above)

Lane k owns `depth` consecutive rows (Farrar 2007), so pair scores are plain loads from a profile:

              lane 0  lane 1  lane 2
    vector 0   row 0   row 2   row 4
    vector 1   row 1   row 3   row 5

Only `above` crosses lanes, and it is a running maximum of `entered`. One pass down the vectors
finds each lane's highest `entered`; a scan of that one vector gives each lane its true starting
`above`; and the next pass finishes the column while it starts the following one. No step depends
on the data, so the speed is the same for any sequences.

Lanes hold scores relative to a base that follows the top border. A score exceeds the base by at
most `step` for each row and column between them, which `dp.simd_engine` keeps within the lane type.
"""

from typing import Any, NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.routes.dp.walk import CLOSES, EXTENDS, FROM_DIAGONAL, FROM_LEFT, STARTS
from neoalign.simd.room import take
from neoalign.simd.vector import (
    lane_count,
    largest,
    last_lane,
    load,
    lowest_bit,
    maximum,
    running_maximum,
    shift_in,
    splat,
    store,
)
from neoalign.support.arrays import Array
from neoalign.tiles.problem import BEST, GAP, Floor, Tile

REBASE_EVERY = 128


class LaneScheme(NamedTuple):
    """Tilted scores in the lane type."""

    pairs: Array
    """[letter of seq2, letter of seq1]; one more column scores the rows that pad a vector."""
    opening: int


class _Stripes(NamedTuple):
    """One column's state, in striped order."""

    letters: Array
    entered: Array
    """Two columns: the one being finished and the one being started."""
    left: Array
    rise: Array
    """Local mode: how far the floor of each row lies above that of the top border."""
    profile: Array
    """For each letter of seq2 met so far, its pair score against every row."""
    slots: Array
    """Where each letter's scores start in `profile`, or -1."""


def room_bytes(scheme: LaneScheme, height: int) -> int:
    """What `fill_striped` needs for a tile of this height."""
    pairs = scheme.pairs
    return (height + 64) * (1 + (4 + len(pairs)) * pairs.itemsize) + 8 * len(pairs) + 256


def fill_striped(
    scheme: LaneScheme, tile: Tile, floor: Floor | None, flags: Array | None, room: Array
) -> tuple[int, int, int]:
    """Replace the tile's top and left borders by its bottom and right ones.

    With a `floor` the alignment is local, and the result is the score, row and column of the first
    best cell that reaches `floor.wanted`; its row is 0 if none does. `flags`, of shape
    (width + 1, depth, planes), receives one bit a lane for `dp.walk`.
    """
    pairs, top = scheme.pairs, tile.top
    height, width, lanes = len(tile.rows), len(tile.columns), lane_count(pairs)
    depth = -(-height // lanes)
    size = depth * lanes
    letters, room = take(room, np.uint8, size)
    slots, room = take(room, np.int64, len(pairs))
    work, room = take(room, pairs, (4 + len(pairs)) * size)
    lefts, rise = work[2 * size : 3 * size], work[3 * size : 4 * size]
    stripes = _Stripes(letters, work[: 2 * size], lefts, rise, work[4 * size :], slots)
    last_row = (height - 1) % depth * lanes + (height - 1) // depth
    base, corner = np.int64(tile.left[0, BEST]), top[width - 1, BEST]
    swing = _read_left_border(scheme, tile, floor, stripes)
    old, new = stripes.entered[:size], stripes.entered[size:]
    lowest = 8 * scheme.opening - swing - 1  # below every score, and within the lanes' range
    opening, nothing = splat(pairs, scheme.opening), splat(pairs, lowest)
    carried, diagonal = nothing, shift_in(load(old, size - lanes), 0)
    peak, used = (0 if floor is None else floor.wanted, 0, 0), 0

    for j in range(width + 1):  # finish column j, and start column j + 1
        letter = tile.columns[min(j, width - 1)]
        if stripes.slots[letter] < 0:
            _add_to_profile(pairs[letter], stripes.letters, stripes.profile[used:])
            stripes.slots[letter], used = used, used + size
        scores = stripes.profile[stripes.slots[letter] :]
        above, highest, tallest, entered = carried, nothing, nothing, nothing
        if floor is not None:
            level = floor.rows[0] + floor.columns[j] - base
            next_level = floor.rows[0] + floor.columns[min(j + 1, width)] - base
            zero = splat(pairs, max(level, lowest))
            next_zero = splat(pairs, max(next_level, lowest))

        for k in range(depth):
            at = k * lanes
            entered, left = load(old, at), load(lefts, at)
            best = maximum(entered, above)
            opened = best + opening
            if flags is not None:
                here = np.uint64(j), np.uint64(k)
                flags[here + (FROM_LEFT,)] = best == left
                flags[here + (FROM_DIAGONAL,)] = best == entered
                flags[here + (EXTENDS,)] = left >= opened
                flags[here + (CLOSES,)] = opened >= above
            above, left = maximum(above, opened), maximum(left, opened)
            entered = maximum(diagonal + load(scores, at), left)
            diagonal = best
            if floor is not None:
                lift = load(rise, at)
                entered = maximum(entered, lift + next_zero)
                tallest = maximum(tallest, best - lift)
                if flags is not None:
                    flags[here + (STARTS,)] = best - lift == zero
            highest = maximum(highest, entered)
            store(new, at, entered)
            store(lefts, at, left)

        if floor is not None and j > 0:
            score = largest(tallest) - level
            if score >= peak[0]:
                row = _first_row_at(largest(tallest), old, carried, opening, stripes.rise)
                if score > peak[0] or peak[1] == 0 or row < peak[1]:
                    peak = score, row, j
        if j == width:
            break

        top_best, top_gap = top[j, BEST] - base, top[j, GAP] - base
        reach = maximum(running_maximum(highest) + opening, splat(pairs, top_gap))
        carried = shift_in(reach, top_gap)
        diagonal = maximum(shift_in(entered, top_best), carried)
        top[j, BEST] = base + max(new[last_row], last_lane(reach))
        top[j, GAP] = base + last_lane(reach)
        old, new = new, old
        if j % REBASE_EVERY == REBASE_EVERY - 1:
            drop, base = splat(pairs, top_best), base + top_best
            carried, diagonal = carried - drop, diagonal - drop
            for at in range(0, size, lanes):
                store(old, at, load(old, at) - drop)
                store(lefts, at, load(lefts, at) - drop)

    for at in range(0, size, lanes):
        best = maximum(load(old, at), carried)
        carried = maximum(carried, best + opening)
        store(old, at, best)
    _write_right_border(tile.left, old, lefts, base)
    tile.left[0, BEST] = corner
    return peak


@inline
def _read_left_border(
    scheme: LaneScheme, tile: Tile, floor: Floor | None, stripes: _Stripes
) -> int:
    """Lay the rows out in striped order; returns the floor's largest rise or fall among them."""
    height, lanes = len(tile.rows), lane_count(scheme.pairs)
    depth, base, swing = len(stripes.left) // lanes, np.int64(tile.left[0, BEST]), 0
    for lane in range(lanes):
        for k in range(depth):
            # A padding row copies the last one and pairs with nothing, so it never exceeds it.
            at, row = np.uint64(k * lanes + lane), np.uint64(min(lane * depth + k + 1, height))
            padding = lane * depth + k >= height
            stripes.letters[at] = len(scheme.pairs) if padding else tile.rows[np.int64(row) - 1]
            stripes.entered[at] = tile.left[row, BEST] - base
            stripes.left[at] = tile.left[row, GAP] - base
            if floor is not None:
                stripes.rise[at] = floor.rows[row] - floor.rows[0]
                swing = max(swing, abs(floor.rows[row] - floor.rows[0]))
    for letter in range(len(stripes.slots)):
        stripes.slots[letter] = -1
    return swing


@inline
def _write_right_border(border: Array, bests: Array, lefts: Array, base: Any) -> None:
    height, lanes = len(border) - 1, lane_count(bests)
    depth = len(lefts) // lanes
    for lane in range(lanes):
        for k in range(min(depth, height - lane * depth)):
            at, row = np.uint64(k * lanes + lane), np.uint64(lane * depth + k + 1)
            border[row, BEST] = base + bests[at]
            border[row, GAP] = base + lefts[at]


@inline
def _add_to_profile(scores: Array, letters: Array, profile: Array) -> None:
    for at in range(len(letters)):
        profile[at] = scores[letters[at]]


@inline
def _first_row_at(score: int, entered: Array, above: Array, opening: Array, rise: Array) -> int:
    """The first row, from 1, of a finished column whose score above the floor is `score`."""
    lanes = lane_count(rise)
    depth, first, wanted = len(rise) // lanes, len(rise), splat(rise, score)
    for k in range(depth):
        best = maximum(load(entered, k * lanes), above)
        above = maximum(above, best + opening)
        found = best - load(rise, k * lanes) == wanted
        if found:
            first = min(first, lowest_bit(found) * depth + k)
    return first + 1
