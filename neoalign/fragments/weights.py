"""The weight of a fragment: w = -ln P, where P is the chance of one as good in random sequences.

The tail probability p of a similarity sum over l pairs comes exactly from l convolutions, and
P = 1 - (1 - p)^N for the N = (L1 - l + 1)(L2 - l + 1) places that such a fragment can have.
Everything is in logarithms, for p can be far below the smallest float.
"""

from typing import NamedTuple

import numpy as np

from neoalign.support.arrays import Array

LEAST_WEIGHT = 0.01
_GRID = 2.0**30
"""Weights are multiples of 1 / _GRID, so that their sums are exact and a tie is a tie."""


class Weights(NamedTuple):
    table: Array
    """[l, sum]: the weight, or 0 for no candidate. Similarities count from 0."""
    needs: Array
    """[l]: the least sum of a candidate, or one more than any sum."""


def fragment_weights(
    similarities: Array, frequencies: Array, lengths: tuple[int, int], l_max: int, threshold: float
) -> Weights:
    """`similarities[a, b]` are whole numbers from 0, for letters of the given frequencies."""
    chances = np.bincount(similarities.ravel(), np.outer(frequencies, frequencies).ravel())
    step, longest = len(chances) - 1, min(l_max, *lengths)
    table = np.zeros((longest + 1, step * longest + 1))
    log_exactly = np.zeros(1)
    for length in range(1, longest + 1):
        terms = np.full((step + 1, len(log_exactly) + step), -np.inf)
        for value in np.flatnonzero(chances):
            terms[value, value : value + len(log_exactly)] = log_exactly + np.log(chances[value])
        log_exactly = np.logaddexp.reduce(terms)
        log_p = np.minimum(np.logaddexp.accumulate(log_exactly[::-1])[::-1], 0)
        places = (lengths[0] - length + 1) * (lengths[1] - length + 1)
        with np.errstate(divide="ignore"):
            weights = -np.log(-np.expm1(places * np.log1p(-np.exp(log_p))))
        table[length, : len(log_p)] = np.where(log_p < -600, -log_p - np.log(places), weights)
    table[(table < LEAST_WEIGHT) | (table <= threshold)] = 0
    needs = np.where(table.any(1), (table > 0).argmax(1), step * np.arange(longest + 1) + 1)
    return Weights(np.round(table * _GRID) / _GRID, needs)
