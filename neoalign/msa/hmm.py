"""How likely each pair of residues is to be aligned, over all alignments (Do et al. 2005).

This is the forward-backward algorithm of a pair hidden Markov model, whose recurrence is in
`hmm_rows`. A pair's probability is the weight of the prefixes that end with it, times that of the
suffixes that follow it, over the weight of all alignments. Time and memory O(nm).
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import REAL_LANES as LANES
from neoalign.compiler.marks import inline
from neoalign.msa.hmm_rows import (
    BACKWARD,
    FLOAT_BYTES,
    FLOOR,
    FORWARD,
    HIGH,
    RESCALING,
    Carries,
    Rows,
    first_row,
    new_rows,
    next_row,
    rows_bytes,
    slot_of,
    stretch_for,
)
from neoalign.msa.links import CERTAIN, END, pack_link
from neoalign.msa.model import Model
from neoalign.simd.lines import unsigned
from neoalign.simd.scratch import take
from neoalign.simd.vector import load, lowest_bit, splat
from neoalign.support.arrays import Array

LEAST_PROBABILITY = 0.02
"""A pair that is less likely gets no link, which keeps the table sparse."""
_MOST_PROBABILITY = 1.01
"""A residue's probabilities add up to 1 at most, but for rounding. Where `FLOOR` has swamped the
true weights they may not, so its links stop at this sum."""
MOST_LINKS = 53
"""Of one residue: that sum over `LEAST_PROBABILITY`, its `END`, and one to spare."""

_LEAST_DOUBLE = 1e-200
_MOST_DOUBLE = 1e200
"""Weights that follow every rescaling are held within these, so as never to reach 0 or infinity."""
_LEAST_FACTOR = 1e-38
_MOST_FACTOR = 1e30
"""Within these, `LEAST_PROBABILITY / factor` is a normal 32-bit float."""
_DOUBLE_BYTES = 8


def scratch_bytes(n: int, m: int, letters: int) -> int:
    """What `posteriors` takes for an x of n residues and a y of m."""
    row = FLOAT_BYTES * stretch_for(m) * LANES
    scales = _DOUBLE_BYTES * n
    forward_table = n * row
    return rows_bytes(m, letters) + scales + row + forward_table


class _EndGap(NamedTuple):
    """The two parts of its weight."""

    fading: float
    cut: float


@inline
def _new_end_gap(model: Model) -> _EndGap:
    return _EndGap(HIGH * model.chances.end_opening, HIGH * model.chances.cut)


@inline
def _rescaled(weight: float, scale: float) -> float:
    return min(max(weight * scale, _LEAST_DOUBLE), HIGH / RESCALING)


@inline
def _set_border(model: Model, rows: Rows, border: int, end_gap: _EndGap, scale: float) -> _EndGap:
    """Give the border column the weight of the end gap along it; returns that of the next row."""
    fading = _rescaled(end_gap.fading, scale)
    cut = _rescaled(end_gap.cut, scale)
    rows.totals[border] = max(fading + cut, FLOOR)
    return _EndGap(fading * model.chances.end_extension, cut)


def _forward(model: Model, rows: Rows, x: Array, m: int, table: Array, scales: Array) -> float:
    """Fill `table` with `paired`, and `scales` with the rescaling that followed each row.

    Returns the weight of all alignments, on the scale of the table's last row. An alignment's last
    pair lies in the last column or the last row, and an end gap leads from there to the corner.
    """
    gaps = model.chances
    stretch = stretch_for(m)
    last_row = len(x) - 1
    last_column = slot_of(m, stretch)
    border = first_row(model, rows, m, FORWARD)
    end_gap = _new_end_gap(model)
    carries = Carries(splat(table, 0), splat(table, 0))
    vertical = cut = 0.0
    for i in range(len(x)):
        carries, scale = next_row(model, rows, x[i], FORWARD, carries, table[i])
        scales[i] = scale
        end_gap = _set_border(model, rows, border, end_gap, scale)
        if i < last_row:
            vertical = vertical * gaps.end_extension + table[i, last_column] * gaps.end_opening
            vertical = min(vertical * scale, _MOST_DOUBLE)
            cut = min((cut + table[i, last_column]) * scale, _MOST_DOUBLE)
    horizontal = 0.0
    for j in range(1, m):
        horizontal = horizontal * gaps.end_extension + table[last_row, slot_of(j, stretch)]
        cut += table[last_row, slot_of(j, stretch)]
    end_gaps = vertical + horizontal * gaps.end_opening + cut * gaps.cut
    return end_gaps + table[last_row, last_column]


@inline
def _add_links(forward: Array, backward: Array, factor: float, links: Array, end: int) -> int:
    """Put one residue's links before `links[end]`; returns where they start.

    A pair's probability is `factor * forward * backward`.
    """
    factor = min(max(factor, _LEAST_FACTOR), _MOST_FACTOR)
    least = splat(forward, LEAST_PROBABILITY / factor)
    stretch = len(forward) // LANES
    unspent = _MOST_PROBABILITY
    at = end - 1
    links[at] = END
    for k in range(stretch):
        likely_lanes = load(forward, k * LANES) * load(backward, k * LANES) >= least
        while likely_lanes and unspent > 0:
            lane = lowest_bit(likely_lanes)
            likely_lanes &= likely_lanes - 1
            slot = unsigned(k * LANES + lane)
            probability = min(factor * forward[slot] * backward[slot], 1.0)
            unspent -= max(probability, LEAST_PROBABILITY)
            column = lane * stretch + k
            at -= 1
            links[unsigned(at)] = pack_link(column - 1, int(probability * CERTAIN))
    return at


def posteriors(model: Model, x: Array, y: Array, links: Array, scratch: Array) -> int:
    """Fill the end of `links` with those from each residue of x to y; returns where they start."""
    rows, scratch = new_rows(model, y, scratch)
    scales, scratch = take(scratch, np.float64, len(x))
    backward, scratch = take(scratch, np.float32, len(rows.totals))
    forward, scratch = take(scratch, np.float32, (len(x), len(rows.totals)))
    all_alignments = _forward(model, rows, x, len(y), forward, scales)
    # The backward pass starts at `HIGH`. From there the factor follows both passes' rescalings.
    factor = 1 / HIGH / all_alignments
    border = first_row(model, rows, len(y), BACKWARD)
    end_gap = _new_end_gap(model)
    carries = Carries(splat(backward, 0), splat(backward, 0))
    start = len(links)
    for i in range(len(x) - 1, -1, -1):
        carries, scale = next_row(model, rows, x[i], BACKWARD, carries, backward)
        start = _add_links(forward[i], backward, factor, links, start)
        factor = factor * scales[max(i - 1, 0)] / scale
        end_gap = _set_border(model, rows, border, end_gap, scale)
    return start
