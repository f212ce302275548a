"""How unevenly a family of errors falls over the places: its spread, and its hot places."""

from typing import NamedTuple

import numpy as np

from neoalign.comparison.samples.error_counts import (
    Counts,
)
from neoalign.comparison.samples.likelihoods import (
    as_hot_errors,
    as_usual_errors,
    levelled,
)
from neoalign.support.arrays import Array

_SPREADS = np.array([0.2, 0.4, 0.6, 0.8, 1.0, 1.3, 1.6, 2.0])
USUAL_SPREAD = 1.0
"""That of real nanopore and Illumina reads. It stands until errors enough show another."""
_FEWEST_ERRORS = 30
_FEWEST_READS = 4
"""Of a strand. Fewer say nothing about a place's own rate."""
_ODD_SHARES = np.array([1e-5, 1e-4, 1e-3, 1e-2, 5e-2])
"""Of the places, those that are hot or changed."""
LEAST_HOT_SHARE = 1e-7
_FEWEST_FORETOLD = 3
_CLEAN_SHARE = 0.2
"""A strand is clean if it has so few of the errors that the other one foretells."""


class Unevenness(NamedTuple):
    spread: float = USUAL_SPREAD
    hot_share: float = LEAST_HOT_SHARE
    changes: int = 0
    """How many places stand out on both strands."""


def unevenness_of(counts: Counts, rates: Array) -> Unevenness:
    """That of a family's rates, by maximum likelihood."""
    shown, others = levelled(counts.shown, counts.depths - counts.shown)
    shown = shown.round().astype(int)
    others = others.round().astype(int).clip(0)
    is_deep = counts.depths >= _FEWEST_READS
    if shown[is_deep].sum() < _FEWEST_ERRORS:
        return Unevenness()
    rate_numbers = 2 * counts.classes[:, None] + np.arange(2)
    shape = rates.size, shown.max() + 1, others.max() + 1
    keys = np.ravel_multi_index((rate_numbers, shown, others), shape)
    distinct, numbers = np.unique(keys, return_inverse=True)
    numbers = numbers.reshape(keys.shape)
    rate_numbers, shown, others = np.unravel_index(distinct, shape)
    usual = as_usual_errors(shown, others, rates.ravel()[rate_numbers], _SPREADS[:, None])
    odd = as_hot_errors(shown, others)
    odds = np.log(_ODD_SHARES / (1 - _ODD_SHARES))[:, None, None] + odd - usual
    fits = usual + np.logaddexp(0, odds) + np.log1p(-_ODD_SHARES)[:, None, None]
    totals = fits @ np.bincount(numbers[is_deep], minlength=len(distinct))
    share_number, spread_number = np.unravel_index(totals.argmax(), totals.shape)
    is_odd = (odds[share_number, spread_number] > 0)[numbers]
    has_both = is_deep.all(axis=1)
    shares = counts.shown / np.maximum(counts.depths, 1)
    # A change is odd on both strands. A place is hot if one would have shown as much, and does not.
    foretold = shares[:, ::-1] * counts.depths
    is_clean = (foretold >= _FEWEST_FORETOLD) & (counts.shown <= _CLEAN_SHARE * foretold)
    hot_places = int(np.sum(is_odd & is_clean[:, ::-1]))
    hot_share = hot_places / max(2 * int(has_both.sum()), 1)
    hot_share = min(max(hot_share, LEAST_HOT_SHARE), _ODD_SHARES[-1])
    changes = int(np.sum(is_odd.all(axis=1) & ~is_clean.any(axis=1)))
    return Unevenness(float(_SPREADS[spread_number]), hot_share, changes)
