"""What it scores to pair the columns of two profiles, and what it costs to pass over one, in bits.

A column is cheap to pass over if few sequences have a residue there, and a gap is cheap beyond the
ends of most sequences. The shares below were fitted together with the defaults in `model`.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import REAL_LANES as LANES
from neoalign.compiler.marks import inline
from neoalign.msa.model import Model
from neoalign.msa.profiles import BEGUN, ENDED, FILLED, LETTERS, LINKED, width_of
from neoalign.simd.scratch import take
from neoalign.simd.vector import load, logarithm, splat, store
from neoalign.support.arrays import Array

_RESUMED = 0.5
"""The share of an opening that it costs to pass over the end of a gap."""
_EDGE = 0.3
"""The share of an opening that it costs to pair a residue with either end of a gap."""
_GAPPED = 1.7
"""How many extensions it costs to pair a residue with a gap within a sequence."""
_OUTSIDE = 0.5
"""And with a gap beyond a sequence's ends."""
_BONUS = 0.1
"""Added for each pair of residues."""
_TINY = 1e-20
"""Keeps the logarithms of an empty column finite."""


class ColumnCosts(NamedTuple):
    """An item for each column of a profile."""

    opening: Array
    """To pass over the column at the start of a gap."""
    extension: Array
    """To pass over it later in a gap."""
    summed: Array
    """The extensions from the first column of its vector up to it."""
    after: Array
    """The share of its cost that a new gap after the column pays: less if it is an end gap."""
    unpaired: Array
    """What the column's gaps score against a residue."""


COST_ARRAYS = len(ColumnCosts._fields)


def _fill_costs(model: Model, profile: Array, costs: ColumnCosts) -> None:
    gaps = model.costs
    # Shares of the sequences: those that have begun and not ended; and those that have a residue
    # in the column before, and more to come.
    inside = 0.0
    continuing = np.float32(0)
    summed = 0.0
    for j in range(profile.shape[1]):
        filled = profile[FILLED, j]
        linked = profile[LINKED, j]
        inside += profile[BEGUN, j]
        opened = max(continuing - linked, 0.0)  # the share whose gap starts in this column
        resumed = max(filled - profile[BEGUN, j] - linked, 0.0)  # and whose gap has just ended
        costs.opening[j] = (gaps.opening + gaps.extension) * filled
        costs.extension[j] = gaps.extension * filled + gaps.opening * _RESUMED * resumed
        if j % LANES == 0:
            summed = 0.0
        summed += costs.extension[j]
        costs.summed[j] = summed
        extensions = _GAPPED * (inside - filled) + _OUTSIDE * (1 - inside)
        edges = gaps.opening * _EDGE * (opened + resumed)
        costs.unpaired[j] = -gaps.extension * extensions - edges
        inside -= profile[ENDED, j]
        costs.after[j] = inside + gaps.end * (1 - inside)
        continuing = filled - profile[ENDED, j]


@inline
def column_costs(model: Model, profile: Array, scratch: Array) -> tuple[ColumnCosts, Array]:
    """A profile's costs, and the rest of the scratch."""
    size = profile.shape[1]
    opening, scratch = take(scratch, np.float32, size)
    extension, scratch = take(scratch, np.float32, size)
    summed, scratch = take(scratch, np.float32, size)
    after, scratch = take(scratch, np.float32, size)
    unpaired, scratch = take(scratch, np.float32, size)
    costs = ColumnCosts(opening, extension, summed, after, unpaired)
    _fill_costs(model, profile, costs)
    return costs, scratch


@inline
def fill_letter_scores(model: Model, profile: Array, costs: ColumnCosts, scores: Array) -> None:
    """`scores[a, j]` becomes the score of letter a against column j.

    That is the logarithm of its mean odds against the column's residues, for the share that has
    one; and what the gaps of the rest score.
    """
    letters = len(model.odds)
    tiny = splat(profile, _TINY)
    for j in range(0, width_of(profile) + 1, LANES):
        filled = load(profile[FILLED], j)
        unpaired = load(costs.unpaired, j)
        baseline = logarithm(filled + tiny) - splat(profile, _BONUS)
        for a in range(letters):
            odds = tiny
            for b in range(letters):
                odds = odds + load(profile[LETTERS + b], j) * splat(profile, model.odds[a, b])
            store(scores[a], j, (logarithm(odds) - baseline) * filled + unpaired)


@inline
def fill_pair_scores(
    shares: Array, unpaired: float, filled: Array, scores: Array, span: tuple[int, int], out: Array
) -> None:
    """`out` gets the scores of one column against a span of another profile's.

    The one column has these `shares` of the letters, and its gaps score `unpaired`. The other
    profile has this `FILLED` row, and these letter `scores`.
    """
    start, end = span
    for j in range(start, end, LANES):
        store(out, j, load(filled, j) * splat(out, unpaired))
    for a in range(len(scores)):
        share = shares[a]
        if share > 0:
            for j in range(start, end, LANES):
                store(out, j, load(out, j) + load(scores[a], j) * splat(out, share))
