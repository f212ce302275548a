"""E-values: random local scores of S or more number about K m n exp(-lambda S).

An alignment cannot start within its own length of an end, so m n is too much. For DNA, as in
blastn, the expected length comes off the query and off each record (Altschul et al. 2001). For
proteins that length is a normal variable, and the area is its mean for the pair (Park et al. 2012).

Proteins of unusual composition reach high scores more easily. So lambda is scaled by what it would
be, without gaps, for the two sequences' own letters (Schaffer et al. 2001).
"""

import math
from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.core.composition import PROTEIN
from neoalign.support.arrays import Array

CLASSES = 14
"""A record of n letters is in the class of the bits of n, or else in the last."""
_LEAST_RATIO = 0.5
_PRIOR = tuple(20 * share / sum(PROTEIN.values()) for share in PROTEIN.values())
"""A few typical letters join each count, for any short sequence has an unusual composition."""


class Statistics(NamedTuple):
    decay: float
    """Lambda."""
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
    ungapped_decay: float
    step: float
    """If not 0, a score is rounded down to a multiple of this."""

    def bits(self, score: float) -> float:
        return (self.decay * score - math.log(self.k)) / math.log(2)

    def raw(self, bits: float) -> float:
        """The score of this many bits."""
        return (bits * math.log(2) + math.log(self.k)) / self.decay

    def spaces(self, lengths: Array, letters: int, records: int) -> Array:
        """For DNA, the corrected m n of queries of these lengths. K m n stays above m and n."""
        low, high = np.zeros(len(lengths)), np.minimum(lengths, letters / max(records, 1))
        for _ in range(40):
            middle = (low + high) / 2
            space = self.k * (lengths - middle) * (letters - records * middle)
            longer = middle < np.log(np.maximum(space, 1)) / self.entropy + self.b
            longer &= space > np.maximum(lengths, letters)
            low, high = np.where(longer, middle, low), np.where(longer, high, middle)
        return np.maximum((lengths - low) * (letters - records * low), 1)


@inline
def _beyond(statistics: Statistics, score: float, size: int) -> tuple[float, float]:
    """The mean of what is left of a sequence past an alignment's length, and the chance of any."""
    left = size - statistics.a * score - statistics.b
    spread = math.sqrt(
        max(2 * statistics.alpha / statistics.decay, statistics.alpha * score + statistics.beta)
    )
    chance = math.erfc(-left / spread / math.sqrt(2)) / 2
    return left * chance + spread * math.exp(-((left / spread) ** 2) / 2) / math.sqrt(
        2 * math.pi
    ), chance


@inline
def log_rate(statistics: Statistics, score: float, m: int, n: int) -> float:
    """The log of a protein hit's E-value for each letter of the database. Its record has n."""
    (left1, chance1), (left2, chance2) = (
        _beyond(statistics, score, n),
        _beyond(statistics, score, m),
    )
    covariance = max(
        2 * statistics.sigma / statistics.decay, statistics.sigma * score + statistics.tau
    )
    area = max(left1 * left2 + covariance * chance1 * chance2, 1e-300)
    return math.log(statistics.k * area / n) - statistics.decay * score


def least_scores(statistics: Statistics, rate: float, lengths: Array, scores: Array) -> None:
    """`scores[k, c]`: below it, no record of class c has so low a `log_rate` with `lengths[k]`."""
    for k in range(len(lengths)):
        for size in range(CLASSES):
            low, high = 0.0, (60 - rate) / statistics.decay
            for _ in range(14):
                middle = (low + high) / 2
                shortest = log_rate(statistics, middle, lengths[k], max(1 << size >> 1, 1))
                if min(shortest, log_rate(statistics, middle, lengths[k], 1 << size)) > rate + 0.2:
                    low = middle
                else:
                    high = middle
            scores[k, size] = low


@inline
def _count(codes: Array, kinds: Array, counts: Array) -> float:
    total = sum(_PRIOR)
    for k in range(len(_PRIOR)):
        counts[k] = _PRIOR[k]
    for k in range(len(codes)):
        counts[kinds[codes[k]]] += 1.0
        total += kinds[codes[k]] < len(counts) - 1
    return total


def log_rates(
    statistics: Statistics,
    codes1: Array,
    codes2: Array,
    pairs: Array,
    scores: Array,
    letters: tuple[Array, Array, Array],
    work: Array,
) -> None:
    """Turn each score into its `log_rate`.

    A row of `pairs` is the two lengths, and then the spans in the codes whose composition counts.
    `letters` holds each code's number among the twenty, their pairs' places among the distinct
    scores, and those scores. If there are none, composition does not count.
    """
    kinds, places, values = letters
    first, second, weights = work[:21], work[21:42], work[42:]
    for k in range(len(scores)):
        ratio = 1.0
        if len(values):
            total = _count(codes1[pairs[k, 2] : pairs[k, 3]], kinds, first)
            total *= _count(codes2[pairs[k, 4] : pairs[k, 5]], kinds, second)
            for v in range(len(values)):
                weights[v] = 0.0
            for a in range(20):
                for b in range(20):
                    weights[places[a, b]] += first[a] * second[b]
            # The sum is convex, so from above Newton's steps fall straight to its root.
            for _ in range(8):
                excess, slope = -1.0 * total, 0.0
                for v in range(len(values)):
                    term = weights[v] * math.exp(ratio * statistics.ungapped_decay * values[v])
                    excess, slope = (
                        excess + term,
                        slope + term * statistics.ungapped_decay * values[v],
                    )
                if excess > 0 and slope > 0:
                    ratio = max(ratio - excess / slope, _LEAST_RATIO)
        scores[k] = log_rate(statistics, scores[k] * ratio, pairs[k, 1], pairs[k, 0])
