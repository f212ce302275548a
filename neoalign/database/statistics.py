"""The Karlin-Altschul parameters of a scheme: published ones, or else those of a simulation."""

import functools
import math
from typing import NamedTuple

import numpy as np

from neoalign.core import composition
from neoalign.core.matrix import BundledName
from neoalign.core.scheme import Scheme, scheme_of
from neoalign.core.scoring import Scoring
from neoalign.database.evalues import TINY, Statistics
from neoalign.database.published import EVEN_SCORES, MATRIX_NAMES, Parameters, Slopes, published
from neoalign.pairwise.all_pairs import score_all
from neoalign.pairwise.batches import align_pairs
from neoalign.support.arrays import Array
from neoalign.support.errors import OptionError

_SIMULATED_LENGTH = 1000
_SIMULATED_A_SIDE = 128
"""So many random sequences are each scored against so many others."""
_TRACED_PARTNERS = 16
"""Each is also aligned with the first few of those, for the lengths of the alignments."""
_LONGEST_MEAN_ALIGNMENT = _SIMULATED_LENGTH / 5
"""Beyond this, random alignments are not local: their scores grow with the sequences' length."""
_VARIANCE_FACTOR = 3.0
"""Across BLAST's tables, alpha and sigma are about this times a squared, over lambda."""
_ROUNDING_VARIANCE_DIVISOR = 12
"""Rounding to a step adds its square over this to a variance (Sheppard's correction)."""
_GUMBEL_VARIANCE_DIVISOR = 6
"""A Gumbel law's variance is the square of pi over lambda, divided by this."""
_INVALID = "E-values do not hold for this scheme"


class _Basis(NamedTuple):
    """What follows from a scheme by formula."""

    ungapped_lambda: float
    ungapped_entropy: float
    shortest_gap: float
    """The score of a gap of one letter."""


class _Simulation(NamedTuple):
    """The Gumbel law of the scores of random pairs."""

    lambda_: float
    location: float
    length_a_point: float
    """How much longer an alignment is for each point of its score."""


@functools.lru_cache(maxsize=32)
def statistics_of(scoring: Scoring, dna: bool, simulate: bool = False) -> Statistics:
    """The published parameters if there are any, and else those of a seeded simulation."""
    scheme = scheme_of(scoring)
    background = composition.DNA if dna else composition.PROTEIN
    pairs = _common_pairs(scheme, background)
    basis = _basis_of(scoring, pairs, background)
    if not simulate and (parameters := _looked_up(scoring, pairs, dna)):
        has_even_scores = dna and _match_and_mismatch(pairs) in EVEN_SCORES
        return _completed(parameters, basis, step=2 if has_even_scores else 0)
    return _completed(_fitted(_simulated(scoring, background), basis), basis)


def _common_pairs(scheme: Scheme, background: dict[str, float]) -> Array:
    """The scores among the four bases, or the twenty amino acids."""
    letters = "".join(background)
    if missing := [letter for letter in letters if letter not in scheme.alphabet.letters]:
        raise OptionError(f"the matrix has no {missing[0]!r}: give one for this alphabet")
    codes = list(scheme.alphabet.recode(letters))
    return scheme.pair_scores[np.ix_(codes, codes)]


def _match_and_mismatch(pairs: Array) -> tuple[int, int]:
    return pairs[0, 0].item(), pairs[0, 1].item()


def _basis_of(scoring: Scoring, pairs: Array, background: dict[str, float]) -> _Basis:
    """A scheme for which the theory does not hold is an error."""
    frequencies = np.array(list(background.values()))
    chances = np.outer(frequencies, frequencies)
    if (chances * pairs).sum() >= 0 or pairs.max() <= 0:
        raise OptionError(
            f"{_INVALID}: a random pair must lose on average, and some pair must gain"
        )
    lambda_ = composition.ungapped_lambda(pairs, chances)
    entropy = float(lambda_ * (chances * pairs * np.exp(lambda_ * pairs)).sum())

    units = scheme_of(scoring).units(0)
    gap = units.true_score(int(units.gaps.max()))
    if gap >= 0:
        raise OptionError(f"{_INVALID}: make the gap score negative")
    return _Basis(lambda_, entropy, scoring.gap_open + gap)


def _looked_up(scoring: Scoring, pairs: Array, dna: bool) -> Parameters | None:
    """By the scores themselves, for a file may hold any matrix under any name."""
    if scoring.gap is None:
        return None
    if dna:
        match, mismatch = _match_and_mismatch(pairs)
        is_simple = (pairs == np.where(np.eye(len(pairs)), match, mismatch)).all()
        return published((match, mismatch), scoring.gap_open, scoring.gap) if is_simple else None
    for name in MATRIX_NAMES:
        bundled = scheme_of(Scoring.from_matrix(BundledName(name)))
        if (pairs == _common_pairs(bundled, composition.PROTEIN)).all():
            return published(name, scoring.gap_open, scoring.gap)
    return None


def _estimated_slopes(parameters: Parameters, basis: _Basis) -> Slopes:
    """For want of printed ones."""
    a = parameters.lambda_ / parameters.entropy
    alpha = _VARIANCE_FACTOR * a**2 / parameters.lambda_
    ungapped_a = basis.ungapped_lambda / basis.ungapped_entropy
    ungapped_alpha = _VARIANCE_FACTOR * ungapped_a**2 / basis.ungapped_lambda
    return Slopes(a, alpha, sigma=alpha, ungapped_a=ungapped_a, ungapped_alpha=ungapped_alpha)


def _completed(parameters: Parameters, basis: _Basis, step: int = 0) -> Statistics:
    """With the intercepts, which follow from how far the slopes exceed those without gaps."""
    slopes = parameters.slopes or _estimated_slopes(parameters, basis)

    def intercept(slope: float, ungapped_slope: float) -> float:
        return 2 * basis.shortest_gap * max(0.0, slope - ungapped_slope)

    b = intercept(slopes.a, slopes.ungapped_a)
    adjustment_a, adjustment_b = parameters.adjustment or (slopes.a, b)
    statistics = Statistics(
        lambda_=parameters.lambda_,
        k=parameters.k,
        entropy=parameters.entropy,
        a=slopes.a,
        alpha=slopes.alpha,
        sigma=slopes.sigma,
        b=b,
        beta=intercept(slopes.alpha, slopes.ungapped_alpha),
        tau=intercept(slopes.sigma, slopes.ungapped_alpha),
        ungapped_lambda=basis.ungapped_lambda,
        step=step,
        adjustment_a=adjustment_a,
        adjustment_b=adjustment_b,
    )
    return Statistics._make(map(float, statistics))  # Kernels are compiled for plain floats.


def _fitted(simulation: _Simulation, basis: _Basis) -> Parameters:
    """Lambda, K and H, corrected for the sequences' ends. Gaps can only lower lambda and H."""
    edge_effect = 2 * simulation.length_a_point / _SIMULATED_LENGTH
    lambda_ = min(simulation.lambda_ - edge_effect, basis.ungapped_lambda)
    most_entropy = basis.ungapped_entropy * lambda_ / basis.ungapped_lambda
    entropy = min(lambda_ / simulation.length_a_point, most_entropy)

    # At the law's location K m n exp(-lambda S) is 1, where m and n lack an alignment's length.
    without_k = Parameters(lambda_, 1, entropy)
    length = simulation.location * lambda_ / entropy + _completed(without_k, basis).b
    area = (_SIMULATED_LENGTH - max(0, length)) ** 2
    return without_k._replace(k=math.exp(lambda_ * simulation.location) / area)


def _simulated(scoring: Scoring, background: dict[str, float]) -> _Simulation:
    """Align random sequences, and fit the law by its moments."""
    letters = np.frombuffer("".join(background).encode(), np.uint8)
    shape = 2 * _SIMULATED_A_SIDE, _SIMULATED_LENGTH
    rows = np.random.RandomState(0).choice(letters, shape, p=list(background.values()))
    texts = [row.tobytes().decode() for row in rows]
    firsts, seconds = texts[::2], texts[1::2]
    length_a_point = _length_a_point(scoring, firsts, seconds[:_TRACED_PARTNERS])

    # Scores are a continuous law rounded down to multiples of `step`.
    scores = score_all(firsts, seconds, scoring, mode="local").ravel()
    step = float(np.diff(np.unique(scores)).min(initial=scores.max()))
    variance = max(scores.var() - step**2 / _ROUNDING_VARIANCE_DIVISOR, scores.var() / 2, TINY)
    lambda_ = math.pi / math.sqrt(_GUMBEL_VARIANCE_DIVISOR * variance)
    location = scores.mean() + step / 2 - np.euler_gamma / lambda_
    return _Simulation(lambda_, float(location), length_a_point)


def _length_a_point(scoring: Scoring, firsts: list[str], seconds: list[str]) -> float:
    """The slope of the alignments' lengths on their scores, or the ratio of the means if more."""
    pairs = ((first, second) for first in firsts for second in seconds)
    alignments = align_pairs(pairs, scoring, mode="local")
    scores, lengths = np.array([(each.score, each.end1 - each.start1) for each in alignments]).T
    if lengths.mean() > _LONGEST_MEAN_ALIGNMENT:
        raise OptionError(
            f"{_INVALID}: random sequences align at any length: make gaps or mismatches cost more"
        )
    slope = np.cov(scores, lengths)[0, 1] / max(scores.var(), TINY)
    return max(float(slope), lengths.mean() / scores.mean())
