"""The simd engine's fill of one tile, a column at a time, in explicit vectors.

Time O(height x width / lanes), space O(height). Scores are tilted (see `tiles.problem`), so that
extending a gap is free. Let `left` and `above` be the best scores from which a gap can come to a
cell, along its row and down its column. The recurrence of Gotoh (1982) then reads

    paired = best[i-1, j-1] + pair
    best   = max(paired, max(left, above) + opening)
    left   = max(left, best)
    above  = max(above, paired)

No gap downwards starts at the end of one to the right. The same two gaps in the other order score
as much, and that is the order which the tie rule picks (`dp.walk`).

Each lane owns consecutive rows (`dp.stripes`), so pair scores are plain loads from a profile.
Only `above` crosses lanes, and it is a running maximum of `paired`. One pass down the vectors finds
each lane's highest `paired`; a scan of that one vector gives each lane its true starting `above`;
and the next pass finishes the column while it starts the following one. That is seven operations a
cell, whatever the sequences. A local cell takes two more for its floor, and another two in the
columns that could hold the best score.

Lanes hold scores relative to a base that follows the top border. A score exceeds the base by at
most `step` for each row and column between them, which `dp.lane_choice` keeps within the lane type.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.routes.dp.peaks import is_better, no_peak
from neoalign.routes.dp.stripes import (
    LaneScheme,
    Stripes,
    add_to_profile,
    first_row_with,
    item_of_row,
    read_left_border,
    take_stripes,
    write_right_border,
)
from neoalign.routes.dp.walk import BEATS_LEFT, OPENS_RIGHTWARDS, STARTS
from neoalign.simd.lines import unsigned
from neoalign.simd.vector import (
    Vector,
    lane_count,
    largest,
    last_lane,
    load,
    maximum,
    running_maximum,
    shift_in,
    splat,
    store,
    store_signs,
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
    next_slot: int
    """Where the profile has the pair scores of column j + 1."""
    opening: Vector
    zero: Vector
    next_zero: Vector
    """Local mode: a true score of zero on the top border, in each of the two columns."""


class _Carried(NamedTuple):
    """What each lane hands on from one row to the next."""

    above: Vector
    diagonal: Vector
    highest_paired: Vector
    """Of column j + 1."""
    highest_level: Vector
    """Of column j, if it may peak: see `Stripes.levelled`."""


class _Duties(NamedTuple):
    """What a pass does besides the recurrence."""

    keeps_flags: bool
    may_peak: bool
    """Local mode: whether column j could have a score that is worth reporting."""


def fill_striped(
    scheme: LaneScheme, tile: Tile, floor: Floor | None, flags: Array | None, scratch: Array
) -> Peak:
    """Replace the tile's top and left borders by its bottom and right ones.

    With a `floor` the alignment is local, and the result is the first best cell that reaches
    `floor.wanted`: see `dp.peaks`. `flags`, of shape (width + 1, depth, planes), receives one bit a
    lane for `dp.walk`, unless it is empty: so a traceback has only one kernel to compile. The tile
    must not be empty.
    """
    pairs, top = scheme.pairs, tile.top
    height, width = len(tile.rows), len(tile.columns)
    lanes = lane_count(pairs)
    stripes = take_stripes(scheme, height, scratch)
    rows = len(stripes.left)
    last_row = unsigned(item_of_row(height - 1, rows // lanes, lanes))
    base = int(np.int64(tile.left[0, BEST]))  # 64 bits, whatever the border's type
    next_corner = top[width - 1, BEST]
    swing = read_left_border(scheme, tile, floor, stripes)
    lowest = _OPENINGS_BELOW_BASE * scheme.opening - swing - 1
    nothing = splat(pairs, lowest)  # below every score, and within the lanes' range
    opening = splat(pairs, scheme.opening)
    above = nothing
    diagonal = shift_in(load(stripes.paired, rows - lanes), 0)
    zero = next_zero = _zero_in(0, floor, base, lowest, pairs)
    may_peak = False
    peak = no_peak(floor)
    profile_size = 0

    # Column 0 is the left border. The last pass starts a column beyond the tile, which is unused.
    for j in range(width + 1):
        letter = tile.columns[unsigned(min(j, width - 1))]
        if stripes.slots[letter] < 0:
            add_to_profile(scheme, stripes, letter, profile_size)
            profile_size += rows
        zero = next_zero
        next_zero = _zero_in(min(j + 1, width), floor, base, lowest, pairs)
        column = _Column(j, stripes.slots[letter], opening, zero, next_zero)
        carried = _Carried(above, diagonal, nothing, nothing)
        if j == width:
            _keep_last_column(stripes, above, opening)
        carried = _pass_down(column, stripes, carried, floor, flags, may_peak)
        if floor is not None and may_peak:
            peak = _better_peak(peak, carried.highest_level, stripes, j, _level(floor, j) - base)
        if j == width:
            break

        # The scan across the lanes: what comes to each lane's first row in column j + 1.
        top_best = top[unsigned(j), BEST] - base
        top_above = top[unsigned(j), GAP] - base - scheme.opening
        leaving = maximum(running_maximum(carried.highest_paired), splat(pairs, top_above))
        above = shift_in(leaving, top_above)
        last_left = load(stripes.left, rows - lanes)
        last_entered = maximum(load(stripes.paired, rows - lanes), last_left + opening)
        diagonal = maximum(shift_in(last_entered, top_best), above + opening)

        gapped = max(stripes.left[last_row], last_lane(leaving)) + scheme.opening
        bottom_best = max(stripes.paired[last_row], gapped)
        top[unsigned(j), BEST] = base + bottom_best
        top[unsigned(j), GAP] = base + max(last_lane(leaving), bottom_best) + scheme.opening
        if floor is not None:
            least_level = peak.score + _level(floor, j + 1) - base
            may_peak = _may_reach(least_level, carried.highest_paired, stripes, scheme)

        if j % REBASE_EVERY == REBASE_EVERY - 1:
            base += top_best
            drop = splat(pairs, top_best)
            above = above - drop
            diagonal = diagonal - drop
            next_zero = _zero_in(j + 1, floor, base, lowest, pairs)
            _lower(stripes.paired, drop)
            _lower(stripes.left, drop)

    write_right_border(tile.left, stripes, base, scheme.opening)
    tile.left[0, BEST] = next_corner
    return peak


@inline
def _pass_down(
    column: _Column,
    stripes: Stripes,
    carried: _Carried,
    floor: Floor | None,
    flags: Array | None,
    may_peak: bool,
) -> _Carried:
    """Each case has a call of its own, whose constants spare its loop the tests for them."""
    if flags is not None and len(flags):
        return _steps(column, stripes, carried, floor, flags, _Duties(True, may_peak))
    if may_peak:
        return _steps(column, stripes, carried, floor, flags, _Duties(False, True))
    return _steps(column, stripes, carried, floor, flags, _Duties(False, False))


@inline
def _steps(
    column: _Column,
    stripes: Stripes,
    carried: _Carried,
    floor: Floor | None,
    flags: Array | None,
    duties: _Duties,
) -> _Carried:
    depth = len(stripes.left) // lane_count(stripes.left)
    k = 0
    while k < depth:  # two vectors at a time halve the loop's own cost
        carried = _step(column, stripes, k, carried, floor, flags, duties)
        carried = _step(column, stripes, k + 1, carried, floor, flags, duties)
        k += 2
    return carried


@inline
def _step(
    column: _Column,
    stripes: Stripes,
    k: int,
    carried: _Carried,
    floor: Floor | None,
    flags: Array | None,
    duties: _Duties,
) -> _Carried:
    """The recurrence, in vector k: find `best` in column j, and `paired` in the next."""
    at = k * lane_count(stripes.left)
    paired = load(stripes.paired, at)
    left = load(stripes.left, at)
    best = maximum(paired, maximum(left, carried.above) + column.opening)
    next_paired = carried.diagonal + load(stripes.profile, column.next_slot + at)
    highest_level = carried.highest_level
    if flags is not None and duties.keeps_flags:
        planes = flags[unsigned(column.j), unsigned(k)]
        # Each sets two planes: this one and the next.
        store_signs(planes, BEATS_LEFT, left - best + column.opening, paired - best)
        store_signs(planes, OPENS_RIGHTWARDS, left - best, best - carried.above)
    if floor is not None:
        rise = load(stripes.rise, at)
        next_paired = maximum(next_paired, rise + column.next_zero)
        if flags is not None and duties.keeps_flags:
            flags[unsigned(column.j), unsigned(k), STARTS] = best - rise == column.zero
        if duties.may_peak:
            store(stripes.levelled, at, best - rise)
            highest_level = maximum(highest_level, best - rise)
    store(stripes.left, at, maximum(left, best))
    store(stripes.paired, at, next_paired)
    above = maximum(carried.above, paired)
    return _Carried(above, best, maximum(carried.highest_paired, next_paired), highest_level)


@inline
def _level(floor: Floor, j: int) -> int:
    """The tilted value of a true score of zero in column j of the top border."""
    return int(floor.rows[0] + floor.columns[unsigned(j)])


@inline
def _zero_in(j: int, floor: Floor | None, base: int, lowest: int, like: Array) -> Vector:
    """`_level` as the lanes hold it, or `lowest` if it lies below every score."""
    if floor is None:
        return splat(like, lowest)
    return splat(like, max(_level(floor, j) - base, lowest))


@inline
def _may_reach(
    least_level: int, highest_paired: Vector, stripes: Stripes, scheme: LaneScheme
) -> bool:
    """Whether a column may have a cell that is first to reach a levelled score.

    Unless gaps gain, such a cell ends with a pair, and no row of a lane rises less than its first.
    """
    return (
        bool(scheme.rewards_gaps) or largest(highest_paired - load(stripes.rise, 0)) >= least_level
    )


@inline
def _better_peak(peak: Peak, highest_level: Vector, stripes: Stripes, j: int, level: int) -> Peak:
    """The better of `peak` and the cells of column j, whose top border has zero at `level`."""
    score = largest(highest_level) - level
    if score < peak.score:
        return peak
    row = first_row_with(highest_level, stripes.levelled)
    return Peak(score, row, j) if is_better(score, row, peak) else peak


@inline
def _lower(scores: Array, drop: Vector) -> None:
    for at in range(0, len(scores), lane_count(scores)):
        store(scores, at, load(scores, at) - drop)


@inline
def _keep_last_column(stripes: Stripes, above: Vector, opening: Vector) -> None:
    """Find its best scores, before the last pass overwrites what they come from."""
    for at in range(0, len(stripes.left), lane_count(stripes.left)):
        paired = load(stripes.paired, at)
        gapped = maximum(load(stripes.left, at), above) + opening
        store(stripes.last_best, at, maximum(paired, gapped))
        above = maximum(above, paired)
