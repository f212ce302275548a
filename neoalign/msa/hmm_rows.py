"""One row of the pair hidden Markov model from the row before, in vectors.

The model has short gaps and long ones. Summing where Needleman-Wunsch maximises,

    paired[i, j] = odds[x[i], y[j]] * total[i-1, j-1]
    gap[i, j]    = paired[i-1, j] * opening + gap[i-1, j] * extension   (and likewise horizontally)
    total[i, j]  = paired[i, j] + the four gaps[i, j]

weighs every alignment of two prefixes. The same rows, run from the far corner, weigh the suffixes.

Rows are striped: each lane holds one *stretch* of neighbouring columns. Columns 0 and m + 1 are the
borders. A horizontal gap that leaves its stretch is *carried* into the next ones as the following
row reads them.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import REAL_LANES as LANES
from neoalign.compiler.marks import inline
from neoalign.msa.model import Model
from neoalign.simd.lines import unsigned
from neoalign.simd.scratch import take
from neoalign.simd.vector import Vector, load, maximum, moved, splat, store
from neoalign.support.arrays import Array

FORWARD = 1
BACKWARD = -1
"""The direction of a pass, as the step from one column to the next."""

HIGH = 2.0**54
_LOW = 2.0**40
RESCALING = 2.0**-12
"""A row is multiplied or divided by this, to keep its best pair between `_LOW` and `HIGH`. A
forward weight times a backward one then fits a 32-bit float."""
FLOOR = 2.0**-56
"""Added to each weight, so that no product becomes denormal, which slows processors down."""
_FADED = 2.0**-36
"""If no more than this share of a carried gap is left, it counts as 0, for the same reason."""

_DOUBLINGS = 4
"""A prefix sum over the 16 lanes takes steps of 1, 2, 4 and 8."""
_STATES = 3
"""`totals`, `short` and `long`."""
FLOAT_BYTES = 4


class Rows(NamedTuple):
    """The latest row of a pass, and the tables that all of its rows read."""

    odds: Array
    """For each letter of the alphabet, a row of its odds against each column."""
    totals: Array
    """Without the carries."""
    short: Array
    long: Array
    """The vertical gaps, ready for the next row."""
    short_fading: Array
    long_fading: Array
    """What is left of a gap after each number of columns in a stretch; and then after 1, 2, 4 and
    8 whole stretches."""


class Carries(NamedTuple):
    """The weights of the horizontal gaps that enter each stretch."""

    short: Vector
    long: Vector


@inline
def stretch_for(m: int) -> int:
    """How many columns a lane holds, if y has m residues."""
    return (m + 1) // LANES + 1


@inline
def slot_of(column: int, stretch: int) -> int:
    """Where a column lies in a striped row."""
    lane, k = column // stretch, column % stretch
    return k * LANES + lane


def rows_bytes(m: int, letters: int) -> int:
    """The scratch that `new_rows` takes."""
    stretch = stretch_for(m)
    striped = (letters + _STATES) * stretch * LANES
    fading = 2 * (stretch + _DOUBLINGS)
    return FLOAT_BYTES * (striped + fading)


@inline
def _clear(row: Array) -> None:
    for at in range(0, len(row), LANES):
        store(row, at, splat(row, 0))


@inline
def _fill_fading(fading: Array, extension: float) -> None:
    stretch = len(fading) - _DOUBLINGS
    left = 1.0
    for k in range(len(fading)):
        if left <= _FADED:
            left = 0.0
        fading[k] = left
        left *= extension if k < stretch else left


@inline
def new_rows(model: Model, y: Array, scratch: Array) -> tuple[Rows, Array]:
    """Rows whose columns are y's residues, and the rest of the scratch."""
    stretch = stretch_for(len(y))
    width = stretch * LANES
    odds, scratch = take(scratch, np.float32, len(model.odds) * width)
    totals, scratch = take(scratch, np.float32, width)
    short, scratch = take(scratch, np.float32, width)
    long, scratch = take(scratch, np.float32, width)
    short_fading, scratch = take(scratch, np.float32, stretch + _DOUBLINGS)
    long_fading, scratch = take(scratch, np.float32, stretch + _DOUBLINGS)
    _clear(odds)
    for j in range(len(y)):
        slot = slot_of(j + 1, stretch)
        against = model.odds[y[j]]
        for letter in range(len(against)):
            odds[unsigned(letter * width + slot)] = against[letter]
    _fill_fading(short_fading, model.chances.short_extension)
    _fill_fading(long_fading, model.chances.long_extension)
    return Rows(odds, totals, short, long, short_fading, long_fading), scratch


@inline
def first_row(model: Model, rows: Rows, m: int, direction: int) -> int:
    """Start a pass with a weight of `HIGH` in its corner; returns the slot of its border column."""
    stretch = stretch_for(m)
    border = 0 if direction == FORWARD else m + 1
    _clear(rows.totals)
    _clear(rows.short)
    _clear(rows.long)
    rows.totals[slot_of(border, stretch)] = HIGH
    end_gap = HIGH * model.chances.end_opening
    for k in range(1, m + 1):
        rows.totals[slot_of(border + direction * k, stretch)] = end_gap + HIGH * model.chances.cut
        end_gap = max(end_gap * model.chances.end_extension, FLOOR)
    return slot_of(border, stretch)


@inline
def _spread(gaps: Vector, lanes: int, left: float) -> Vector:
    """Add to each lane what is `left` of the gap so many lanes before it."""
    return gaps + moved(gaps, lanes) * splat(np.float32, left)


@inline
def _carried(gaps: Vector, fading: Array, direction: int) -> Vector:
    """From the gaps that begin in each stretch and leave it, all that enter each stretch."""
    whole = len(fading) - _DOUBLINGS
    gaps = _spread(gaps, direction, fading[whole])
    gaps = _spread(gaps, 2 * direction, fading[whole + 1])
    gaps = _spread(gaps, 4 * direction, fading[whole + 2])
    gaps = _spread(gaps, 8 * direction, fading[whole + 3])
    return moved(gaps, direction)


@inline
def _total(rows: Rows, at: int, k: int, carries: Carries) -> Vector:
    """The totals at slot `at`, which is k columns into each stretch, with the carries added."""
    short = carries.short * splat(rows.totals, rows.short_fading[unsigned(k)])
    long = carries.long * splat(rows.totals, rows.long_fading[unsigned(k)])
    return load(rows.totals, at) + (short + long)


@inline
def _next_gap(gap: Vector, paired: Vector, opening: float, extension: float) -> Vector:
    """A gap's weight one cell further on."""
    return gap * splat(np.float32, extension) + paired * splat(np.float32, opening)


@inline
def _rescale(rows: Rows, factor: Vector) -> None:
    for at in range(0, len(rows.totals), LANES):
        store(rows.totals, at, load(rows.totals, at) * factor)
        store(rows.short, at, load(rows.short, at) * factor)
        store(rows.long, at, load(rows.long, at) * factor)


@inline
def next_row(
    model: Model, rows: Rows, letter: int, direction: int, carries: Carries, out: Array
) -> tuple[Carries, float]:
    """Take in a residue of x; returns the new carries, and the factor that has rescaled `rows`.

    Forwards, `out` gets `paired`. Backwards, it gets that without the pair's own odds, which the
    product of the two must count only once. Neither is rescaled.
    """
    gaps = model.chances
    width = len(rows.totals)
    stretch = width // LANES
    at = 0 if direction == FORWARD else width - LANES
    # Diagonally before the first column of each stretch lies the last column of the lane before.
    last = width - LANES - at
    diagonal = moved(_total(rows, last, stretch - 1, carries), direction)
    short_horizontal = long_horizontal = best = splat(out, 0)
    for k in range(stretch):
        before = diagonal + splat(out, FLOOR)
        diagonal = _total(rows, at, k, carries)
        paired = before * load(rows.odds, letter * width + at)
        store(out, at, paired if direction == FORWARD else before)
        short_vertical = load(rows.short, at)
        long_vertical = load(rows.long, at)
        total = paired + (short_vertical + long_vertical) + (short_horizontal + long_horizontal)
        store(rows.totals, at, total)
        opening, extension = gaps.short_opening, gaps.short_extension
        store(rows.short, at, _next_gap(short_vertical, paired, opening, extension))
        short_horizontal = _next_gap(short_horizontal, paired, opening, extension)
        opening, extension = gaps.long_opening, gaps.long_extension
        store(rows.long, at, _next_gap(long_vertical, paired, opening, extension))
        long_horizontal = _next_gap(long_horizontal, paired, opening, extension)
        best = maximum(best, paired)
        at += direction * LANES
    scale = 1.0
    too_high = best >= splat(out, HIGH)  # a comparison holds if it does in any lane
    if too_high or not best >= splat(out, _LOW):
        scale = RESCALING if too_high else 1 / RESCALING
        factor = splat(out, scale)
        short_horizontal = short_horizontal * factor
        long_horizontal = long_horizontal * factor
        _rescale(rows, factor)
    short_carry = _carried(short_horizontal, rows.short_fading, direction)
    long_carry = _carried(long_horizontal, rows.long_fading, direction)
    return Carries(short_carry, long_carry), scale
