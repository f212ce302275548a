"""E-values: random local scores of S or more number about K m n exp(-lambda S).

An alignment cannot start within its own length of an end, so m n is too much. For DNA, as in
blastn, the expected length comes off the query and off each record (Altschul et al. 2001). For
proteins that length is a normal variable, and the area is its mean for the pair (Park et al. 2012).
"""

import bisect
import math
from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.support.arrays import Array

SIZE_CLASSES = 14
"""A record's cutoff depends on its length, so records fall into classes: see `size_classes`."""
TINY = 1e-300
"""Stands for 0 under a logarithm or in a divisor."""

_LENGTH_BISECTIONS = 40
_SCORE_BISECTIONS = 14
_MOST_LOG_AREA = 60
"""No pair's K m n comes near e to this power, which so gives a score above any cutoff."""
_RATE_MARGIN = 0.2
"""A class is judged by its two ends. This allows for a lower rate between them."""


class Statistics(NamedTuple):
    """The Karlin-Altschul parameters of a scheme."""

    lambda_: float
    k: float
    entropy: float
    """H, in nats a pair."""
    a: float
    alpha: float
    sigma: float
    b: float
    beta: float
    tau: float
    """An alignment's length has the mean a S + b and the variance alpha S + beta, and its lengths
    in the two sequences have the covariance sigma S + tau."""
    ungapped_lambda: float
    step: float
    """If not 0, a score is rounded down to a multiple of this."""
    adjustment_a: float
    adjustment_b: float
    """`a` and `b` as BLAST has them for its `length_adjustment`."""

    def bits(self, score: float) -> float:
        return (self.lambda_ * score - math.log(self.k)) / math.log(2)

    def raw(self, bits: float) -> float:
        """The score of this many bits."""
        return (bits * math.log(2) + math.log(self.k)) / self.lambda_

    def length_adjustment(self, m: int, n: int, records: int) -> int:
        """What BLAST says that it takes off a query of m letters and off each record, of n in all.

        It is the correction of `spaces`, in whole letters.
        """

        def is_too_long(length: int) -> bool:
            kmn = self.k * (m - length) * (n - records * length)
            if kmn <= max(m, n):
                return True
            return length > self.adjustment_a * math.log(kmn) / self.lambda_ + self.adjustment_b

        lengths = range(1, min(m, n // max(records, 1)))
        return bisect.bisect_left(lengths, True, key=is_too_long)

    def spaces(self, lengths: Array, letters: int, records: int) -> Array:
        """For DNA, the corrected m n of queries of these lengths, in a database of this size.

        The correction is the length of an alignment with an E-value of 1 in the corrected space,
        which is found by bisection. K m n stays above m and n.
        """
        low = np.zeros(len(lengths))
        high = np.minimum(lengths, letters / max(records, 1))
        for _ in range(_LENGTH_BISECTIONS):
            middle = (low + high) / 2
            kmn = self.k * (lengths - middle) * (letters - records * middle)
            expected_length = np.log(np.maximum(kmn, 1)) / self.entropy + self.b
            is_too_short = (middle < expected_length) & (kmn > np.maximum(lengths, letters))
            low = np.where(is_too_short, middle, low)
            high = np.where(is_too_short, high, middle)
        return np.maximum((lengths - low) * (letters - records * low), 1)


def size_classes(lengths: Array) -> Array:
    """The class of a record is the bit length of its length, or else the last."""
    _, bit_lengths = np.frexp(lengths)
    return np.minimum(bit_lengths, SIZE_CLASSES - 1)


@inline
def _left_over(statistics: Statistics, score: float, length: int) -> tuple[float, float]:
    """The mean of what is left of a sequence past an alignment's length, and the chance of any."""
    left = length - statistics.a * score - statistics.b
    least_variance = 2 * statistics.alpha / statistics.lambda_
    deviation = math.sqrt(max(least_variance, statistics.alpha * score + statistics.beta))
    z = left / deviation
    chance = math.erfc(-z / math.sqrt(2)) / 2
    mean = left * chance + deviation * math.exp(-(z**2) / 2) / math.sqrt(2 * math.pi)
    return mean, chance


@inline
def log_rate(statistics: Statistics, score: float, query_length: int, record_length: int) -> float:
    """The log of a protein hit's E-value for each residue of the database."""
    record_left, record_chance = _left_over(statistics, score, record_length)
    query_left, query_chance = _left_over(statistics, score, query_length)
    least_covariance = 2 * statistics.sigma / statistics.lambda_
    covariance = max(least_covariance, statistics.sigma * score + statistics.tau)
    area = max(record_left * query_left + covariance * record_chance * query_chance, TINY)
    return math.log(statistics.k * area / record_length) - statistics.lambda_ * score


def log_rates(
    statistics: Statistics, scores: Array, query_lengths: Array, record_lengths: Array, rates: Array
) -> None:
    """Fill in the `log_rate` of each hit."""
    for hit in range(len(scores)):
        rates[hit] = log_rate(statistics, scores[hit], query_lengths[hit], record_lengths[hit])


@inline
def _least_score(statistics: Statistics, rate: float, query_length: int, size_class: int) -> float:
    """By bisection, a score below which no record of a class has so low a `log_rate`."""
    longest = 1 << size_class
    shortest = max(longest // 2, 1)
    low = 0.0
    high = (_MOST_LOG_AREA - rate) / statistics.lambda_
    for _ in range(_SCORE_BISECTIONS):
        middle = (low + high) / 2
        rate_of_shortest = log_rate(statistics, middle, query_length, shortest)
        rate_of_longest = log_rate(statistics, middle, query_length, longest)
        if min(rate_of_shortest, rate_of_longest) > rate + _RATE_MARGIN:
            low = middle
        else:
            high = middle
    return low


def least_scores(statistics: Statistics, rate: float, query_lengths: Array, scores: Array) -> None:
    """Fill in the cutoffs for a `log_rate`: a row for each query, and a column for each class."""
    for query in range(len(query_lengths)):
        length = query_lengths[query]
        for size_class in range(SIZE_CLASSES):
            scores[query, size_class] = _least_score(statistics, rate, length, size_class)
