"""The local fill of a tile in byte lanes, for as many columns as its scores stay low.

Most of a local table is unrelated letters, whose scores stay near zero, and a vector holds twice as
many bytes as 16-bit numbers. The layout and the recurrence are those of `dp.striped`, but scores
are true ones, so a gap fades by `extension` at each step:

    paired = best[i-1, j-1] + pair
    left   = max(left - extension, best[i, j-1])
    best   = max(paired, max(left, above) - first_gap_letter, 0)
    above  = max(above - extension, paired)

That is eight operations a cell, and half of one to watch for high scores. A gap from a low score
soon fades, so each lane first does without the lane before it, and the few cells that such a gap
reaches are raised afterwards (Farrar 2007). Time O(height x width / lanes), space O(height).
"""

from typing import NamedTuple

from neoalign.compiler.marks import inline
from neoalign.compiler.target import VECTOR_BYTES
from neoalign.routes.dp.byte_stripes import (
    HIGHEST_BYTE,
    ByteScheme,
    ByteStripes,
    read_low_border,
    take_byte_stripes,
    write_low_border,
)
from neoalign.routes.dp.peaks import is_better, no_peak
from neoalign.routes.dp.stripes import (
    first_row_with,
    item_of_row,
    lay_codes,
)
from neoalign.routes.encoding import look_up_codes
from neoalign.simd.lines import unsigned
from neoalign.simd.vector import (
    Vector,
    advanced,
    fading_maximum,
    largest,
    last_lane,
    load,
    maximum,
    shift_in,
    splat,
    store,
    subtract_to_zero,
)
from neoalign.support.arrays import Array
from neoalign.tiles.problem import BEST, GAP, Floor, Peak, Tile

_BYTES_A_TURN = 4 * VECTOR_BYTES
"""Of the inner loop, whose own steps would otherwise take a fifth of its time."""


class _Rows(NamedTuple):
    """The part of a column that a pass has yet to fill."""

    best: Array
    left: Array
    pairs: Array


class _Costs(NamedTuple):
    first_gap_letter: Vector
    extension: Vector
    fading: Vector
    """Minus the extension: x86 can add to a vector as it loads it, but not subtract from it."""


class _Carried(NamedTuple):
    """What each lane hands on from one row to the next."""

    above: Vector
    diagonal: Vector
    nearly_highest: Vector
    """The highest `above` in every second row: at most an extension below the highest `paired`."""


@inline
def _costs_of(scheme: ByteScheme, like: Array) -> _Costs:
    first_gap_letter = splat(like, scheme.first_gap_letter)
    return _Costs(first_gap_letter, splat(like, scheme.extension), splat(like, -scheme.extension))


@inline
def _step(rows: _Rows, at: int, carried: _Carried, costs: _Costs) -> _Carried:
    """The recurrence, for one vector. `left` is never negative, as `subtract_to_zero` needs."""
    previous = load(rows.best, at)
    paired = carried.diagonal + load(rows.pairs, at)
    left = maximum(load(rows.left, at) + costs.fading, previous)
    gapped = subtract_to_zero(maximum(left, carried.above), costs.first_gap_letter)
    store(rows.left, at, left)
    store(rows.best, at, maximum(paired, gapped))
    above = maximum(carried.above + costs.fading, paired)
    return _Carried(above, previous, carried.nearly_highest)


@inline
def _two_steps(rows: _Rows, at: int, carried: _Carried, costs: _Costs) -> _Carried:
    carried = _step(rows, at, carried, costs)
    above, diagonal, nearly_highest = _step(rows, at + VECTOR_BYTES, carried, costs)
    return _Carried(above, diagonal, maximum(nearly_highest, above))


@inline
def _pass_down(stripes: ByteStripes, slot: int, corner: int, costs: _Costs) -> _Carried:
    """Fill a column, as if no gap came down into any lane."""
    rows = _Rows(stripes.best, stripes.left, advanced(stripes.profile, slot))
    zeros = splat(rows.best, 0)
    diagonal = shift_in(load(rows.best, len(rows.best) - VECTOR_BYTES), corner)
    carried = _Carried(zeros, diagonal, zeros)
    while len(rows.best) >= _BYTES_A_TURN:
        carried = _two_steps(rows, 0, carried, costs)
        carried = _two_steps(rows, 2 * VECTOR_BYTES, carried, costs)
        best = advanced(rows.best, _BYTES_A_TURN)
        left = advanced(rows.left, _BYTES_A_TURN)
        rows = _Rows(best, left, advanced(rows.pairs, _BYTES_A_TURN))
    if len(rows.best):
        carried = _two_steps(rows, 0, carried, costs)
    return carried


@inline
def _not_notable(scheme: ByteScheme, wanted: int, like: Array) -> Vector:
    """With no `nearly_highest` above this, a column neither reaches `wanted` nor is too high."""
    return splat(like, min(wanted - 1, scheme.highest) - scheme.extension)


@inline
def _highest_in_lanes(scores: Array) -> Vector:
    highest = load(scores, 0)
    for at in range(VECTOR_BYTES, len(scores), VECTOR_BYTES):
        highest = maximum(highest, load(scores, at))
    return highest


@inline
def _let_gap_in(best: Array, at: int, above: Vector, costs: _Costs) -> Vector:
    """Raise one vector of cells; returns the gaps that go on below them."""
    gapped = subtract_to_zero(above, costs.first_gap_letter)
    store(best, at, maximum(load(best, at), gapped))
    return subtract_to_zero(above, costs.extension)


@inline
def _let_gaps_in(best: Array, above: Vector, costs: _Costs) -> None:
    """Raise the cells that are reached by the gaps which come down into each lane."""
    at = 0
    while at < len(best):  # two rows are mostly enough, so the processor can foresee the end
        above = _let_gap_in(best, at, above, costs)
        scores = load(best, at + VECTOR_BYTES)
        above = _let_gap_in(best, at + VECTOR_BYTES, above, costs)
        # A gap is spent if it brings nothing, or no more than one that starts at this cell.
        if not above > maximum(scores, costs.first_gap_letter):
            return
        at += 2 * VECTOR_BYTES


def fill_in_bytes(
    scheme: ByteScheme, tile: Tile, floor: Floor, is_last: bool, scratch: Array
) -> tuple[int, Peak]:
    """As `fill_striped`, for the tile's first columns; returns how many, and their peak.

    If the tile `is_last`, nothing lies below or beyond it, and those borders are not written. The
    gaps that leave the bottom are right only if no row is padding: see `padded_height`.
    """
    top = tile.top
    height = len(tile.rows)
    stripes = take_byte_stripes(scheme, height, scratch)
    best = stripes.best
    peak = no_peak(floor)
    zero = int(floor.rows[0] + floor.columns[0])
    if not read_low_border(scheme, tile.left, zero, stripes):
        return 0, peak
    lay_codes(tile.rows, scheme.letters, stripes.codes, VECTOR_BYTES)
    depth = len(best) // VECTOR_BYTES
    last_row = unsigned(item_of_row(height - 1, depth, VECTOR_BYTES))
    rise = height * scheme.extension
    opening_cost = scheme.first_gap_letter - scheme.extension
    costs = _costs_of(scheme, best)
    lane_fade = min(depth * scheme.extension, HIGHEST_BYTE)
    spent_within_a_lane = splat(best, min(lane_fade + scheme.first_gap_letter, HIGHEST_BYTE))
    not_notable = _not_notable(scheme, peak.score, best)
    corner = tile.left[0, BEST] - zero
    profile_size = 0

    j = 0
    while j < len(top):
        top_above = top[unsigned(j), GAP] - (zero + scheme.extension) + opening_cost
        if top_above > scheme.highest:
            break
        letter = tile.columns[unsigned(j)]
        if stripes.slots[letter] < 0:
            look_up_codes(scheme.pairs, letter, stripes.codes, stripes.profile[profile_size:])
            stripes.slots[letter] = profile_size
            profile_size += len(best)
        passed = _pass_down(stripes, stripes.slots[letter], corner, costs)

        above = shift_in(maximum(passed.above, splat(best, 0)), top_above)
        bottom_above = last_lane(passed.above)
        if above > spent_within_a_lane:
            above = fading_maximum(above, -lane_fade)
            bottom_above = max(bottom_above, last_lane(above) - lane_fade)
        _let_gaps_in(best, above, costs)

        zero += scheme.extension
        corner = top[unsigned(j), BEST] - zero
        if not is_last:
            bottom_best = best[last_row]
            top[unsigned(j), BEST] = zero + rise + bottom_best
            top[unsigned(j), GAP] = zero + rise + max(bottom_above, bottom_best) - opening_cost
        j += 1

        if passed.nearly_highest > not_notable:
            highest = _highest_in_lanes(best)
            score = largest(highest)
            if score >= peak.score:
                row = first_row_with(highest, best)
                peak = Peak(score, row, j) if is_better(score, row, peak) else peak
                not_notable = _not_notable(scheme, score, best)
            if score > scheme.highest:
                break

    if j < len(top) or not is_last:
        write_low_border(scheme, tile.left, zero, stripes)
        tile.left[0, BEST] = zero + corner
    return j, peak
