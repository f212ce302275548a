"""The simd engine's fill of one tile, a column at a time, in explicit vectors.

Time O(height x width / lanes), space O(height). Scores are tilted (see `tiles.problem`), so that
extending a gap is free and the recurrence of Gotoh (1982) reads

    left     = max(left, best[i, j-1] + opening)
    entered  = max(best[i-1, j-1] + pair, left)
    above    = max(above, best[i-1, j] + opening)
    best     = max(entered, above)

Each lane owns consecutive rows (`dp.stripes`), so pair scores are plain loads from a profile.
Only `above` crosses lanes, and it is a running maximum of `entered`. One pass down the vectors
finds each lane's highest `entered`; a scan of that one vector gives each lane its true starting
`above`; and the next pass finishes the column while it starts the following one. No step depends
on the data, so the speed is the same for any sequences.

Lanes hold scores relative to a base that follows the top border. A score exceeds the base by at
most `step` for each row and column between them, which `dp.simd_engine` keeps within the lane type.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.routes.dp.peaks import is_better, no_peak
from neoalign.routes.dp.stripes import (
    LaneScheme,
    Stripes,
    add_to_profile,
    item_of_row,
    read_left_border,
    take_stripes,
    write_right_border,
)
from neoalign.routes.dp.walk import CLOSES, EXTENDS, FROM_DIAGONAL, FROM_LEFT, STARTS
from neoalign.simd.lines import unsigned
from neoalign.simd.vector import (
    Vector,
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
from neoalign.tiles.problem import BEST, GAP, Floor, Peak, Tile

REBASE_EVERY = 128
"""Columns between moves of the base. Each move costs a pass, and each column some lane range."""
_OPENINGS_BELOW_BASE = 8
"""No score lies further below the base than so many gap openings, and the floor's swing."""


class _Column(NamedTuple):
    """What one pass needs, to finish column j and start column j + 1."""

    j: int
    entered: Array
    next_entered: Array
    next_pairs: Array
    """The pair scores of column j + 1."""
    above: Vector
    """The gap that enters each lane's first row from above."""
    diagonal: Vector
    """The best score in the row above each lane's first."""
    zero: Vector
    next_zero: Vector
    """Local mode: a true score of zero on the top border, in each of the two columns."""


class _Passed(NamedTuple):
    """What a pass finds in each lane."""

    highest_entered: Vector
    last_entered: Vector
    """Both are of the column that it started."""
    highest_local: Vector
    """Local mode: the highest `best - rise` of the column that it finished."""


def fill_striped(
    scheme: LaneScheme, tile: Tile, floor: Floor | None, flags: Array | None, scratch: Array
) -> Peak:
    """Replace the tile's top and left borders by its bottom and right ones.

    With a `floor` the alignment is local, and the result is the first best cell that reaches
    `floor.wanted`: see `dp.peaks`. `flags`, of shape (width + 1, depth, planes), receives one bit a
    lane for `dp.walk`. The tile must not be empty.
    """
    pairs, top = scheme.pairs, tile.top
    height, width = len(tile.rows), len(tile.columns)
    lanes = lane_count(pairs)
    stripes = take_stripes(scheme, height, scratch)
    rows = len(stripes.left)
    last_row = item_of_row(height - 1, rows // lanes, lanes)
    base = int(np.int64(tile.left[0, BEST]))  # 64 bits, whatever the border's type
    next_corner = top[width - 1, BEST]
    swing = read_left_border(scheme, tile, floor, stripes)
    lowest = _OPENINGS_BELOW_BASE * scheme.opening - swing - 1
    nothing = splat(pairs, lowest)  # below every score, and within the lanes' range
    opening = splat(pairs, scheme.opening)
    old, new = stripes.entered, stripes.other_entered
    above = nothing
    diagonal = shift_in(load(old, rows - lanes), 0)
    peak = no_peak(floor)
    profile_size = 0

    # Column 0 is the left border. The last pass starts a column beyond the tile, which is unused.
    for j in range(width + 1):
        letter = tile.columns[min(j, width - 1)]
        if stripes.slots[letter] < 0:
            add_to_profile(scheme, stripes, letter, profile_size)
            profile_size += rows
        next_pairs = stripes.profile[stripes.slots[letter] :]
        level = _top_level(floor, j) - base
        next_level = _top_level(floor, min(j + 1, width)) - base
        zero = splat(pairs, max(level, lowest))
        next_zero = splat(pairs, max(next_level, lowest))
        column = _Column(j, old, new, next_pairs, above, diagonal, zero, next_zero)
        passed = _pass_down(column, stripes, opening, nothing, floor, flags)

        if floor is not None and j > 0:
            highest = largest(passed.highest_local)
            score = highest - level
            if score >= peak.score:
                row = _first_row_at(highest, column, stripes.rise, opening)
                if is_better(score, row, peak):
                    peak = Peak(score, row, j)
        if j == width:
            break

        # The scan across the lanes: the gap that leaves each lane's last row in column j + 1.
        top_best = top[j, BEST] - base
        top_gap = top[j, GAP] - base
        leaving = maximum(running_maximum(passed.highest_entered) + opening, splat(pairs, top_gap))
        above = shift_in(leaving, top_gap)
        diagonal = maximum(shift_in(passed.last_entered, top_best), above)
        top[j, BEST] = base + max(new[last_row], last_lane(leaving))
        top[j, GAP] = base + last_lane(leaving)
        old, new = new, old

        if j % REBASE_EVERY == REBASE_EVERY - 1:
            base += top_best
            drop = splat(pairs, top_best)
            above = above - drop
            diagonal = diagonal - drop
            _lower(old, drop)
            _lower(stripes.left, drop)

    _finish_column(old, above, opening)
    write_right_border(tile.left, old, stripes.left, base)
    tile.left[0, BEST] = next_corner
    return peak


@inline
def _pass_down(
    column: _Column,
    stripes: Stripes,
    opening: Vector,
    nothing: Vector,
    floor: Floor | None,
    flags: Array | None,
) -> _Passed:
    """The recurrence: find `best` in column j, and from it `left` and `entered` in the next."""
    lanes = lane_count(stripes.left)
    above, diagonal = column.above, column.diagonal
    highest_entered = highest_local = entered = nothing
    j = unsigned(column.j)
    for k in range(len(stripes.left) // lanes):
        at = k * lanes
        entered = load(column.entered, at)
        left = load(stripes.left, at)
        best = maximum(entered, above)
        opened = best + opening
        if flags is not None:
            flags[j, unsigned(k), FROM_LEFT] = best == left
            flags[j, unsigned(k), FROM_DIAGONAL] = best == entered
            flags[j, unsigned(k), EXTENDS] = left >= opened
            flags[j, unsigned(k), CLOSES] = opened >= above
        # `opened` would give the same, but each vector would wait three steps for the one before.
        above = maximum(above, entered + opening)
        left = maximum(left, opened)
        entered = maximum(diagonal + load(column.next_pairs, at), left)
        diagonal = best
        if floor is not None:
            rise = load(stripes.rise, at)
            entered = maximum(entered, rise + column.next_zero)
            highest_local = maximum(highest_local, best - rise)
            if flags is not None:
                flags[j, unsigned(k), STARTS] = best - rise == column.zero
        highest_entered = maximum(highest_entered, entered)
        store(column.next_entered, at, entered)
        store(stripes.left, at, left)
    return _Passed(highest_entered, entered, highest_local)


@inline
def _top_level(floor: Floor | None, j: int) -> int:
    """The tilted value of a true score of zero in column j of the top border; unused if global."""
    if floor is None:
        return 0
    return int(floor.rows[0] + floor.columns[j])


@inline
def _lower(scores: Array, drop: Vector) -> None:
    for at in range(0, len(scores), lane_count(scores)):
        store(scores, at, load(scores, at) - drop)


@inline
def _finish_column(scores: Array, above: Vector, opening: Vector) -> None:
    """Turn a column's `entered` into its `best`."""
    for at in range(0, len(scores), lane_count(scores)):
        best = maximum(load(scores, at), above)
        above = maximum(above, best + opening)
        store(scores, at, best)


@inline
def _first_row_at(highest: int, column: _Column, rise: Array, opening: Vector) -> int:
    """The first row, from 1, of the finished column in which `best - rise` is `highest`."""
    lanes = lane_count(rise)
    depth = len(rise) // lanes
    wanted = splat(rise, highest)
    above = column.above
    first = len(rise)
    for k in range(depth):
        entered = load(column.entered, k * lanes)
        best = maximum(entered, above)
        above = maximum(above, entered + opening)
        found = best - load(rise, k * lanes) == wanted
        if found:
            first = min(first, lowest_bit(found) * depth + k)
    return first + 1
