"""The weight of a fragment: w = -ln P, where P is the chance of one as good in random sequences.

The tail probability p of a similarity sum over l pairs comes exactly from l convolutions, and
P = 1 - (1 - p)^N for the N = (L1 - l + 1)(L2 - l + 1) places that such a fragment can have.
Everything is in logarithms, for p can be far below the smallest float.
"""

from typing import NamedTuple

import numpy as np

from neoalign.support.arrays import Array

LEAST_WEIGHT = 0.01
"""A lighter fragment is all but certain to occur by chance, and is no candidate."""
_TINY_LOG_P = -600
"""Below this, p nears the smallest float, and P is N * p to every digit."""
_GRID = 2.0**30
"""Weights are multiples of 1 / _GRID, so that their sums are exact and a tie is a tie."""


class Weights(NamedTuple):
    table: Array
    """[l, sum]: the weight, or 0 for no candidate. Similarities count from 0."""
    needs: Array
    """[l]: the least sum of a candidate, or one more than any sum."""


def _with_one_more_pair(log_exactly: Array, pair_chances: Array) -> Array:
    """The convolution: from the log chance of each sum over l pairs, to that over l + 1."""
    terms = np.full((len(pair_chances), len(log_exactly) + len(pair_chances) - 1), -np.inf)
    for value in np.flatnonzero(pair_chances):
        terms[value, value : value + len(log_exactly)] = log_exactly + np.log(pair_chances[value])
    return np.logaddexp.reduce(terms)


def _weights_by_sum(log_exactly: Array, places: int) -> Array:
    """-ln(1 - (1 - p)^places) for each sum, where p is the chance of that sum or a greater."""
    log_tails = np.logaddexp.accumulate(log_exactly[::-1])[::-1]
    log_p = np.minimum(log_tails, 0)  # rounding can take it above
    with np.errstate(divide="ignore"):
        log_nowhere = places * np.log1p(-np.exp(log_p))
        weights = -np.log(-np.expm1(log_nowhere))
    return np.where(log_p < _TINY_LOG_P, -log_p - np.log(places), weights)


def fragment_weights(
    similarities: Array, frequencies: Array, lengths: tuple[int, int], l_max: int, threshold: float
) -> Weights:
    """`similarities[a, b]` are whole numbers from 0, for letters of the given frequencies."""
    n, m = lengths
    pair_chances = np.bincount(similarities.ravel(), np.outer(frequencies, frequencies).ravel())
    best_pair = len(pair_chances) - 1
    longest = min(l_max, n, m)
    table = np.zeros((longest + 1, best_pair * longest + 1))
    log_exactly = np.zeros(1)
    for length in range(1, longest + 1):
        log_exactly = _with_one_more_pair(log_exactly, pair_chances)
        places = (n - length + 1) * (m - length + 1)
        table[length, : len(log_exactly)] = _weights_by_sum(log_exactly, places)
    table[(table < LEAST_WEIGHT) | (table <= threshold)] = 0

    is_candidate = table > 0
    out_of_reach = best_pair * np.arange(longest + 1) + 1
    needs = np.where(is_candidate.any(axis=1), is_candidate.argmax(axis=1), out_of_reach)
    return Weights(np.round(table * _GRID) / _GRID, needs)
