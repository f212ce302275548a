"""The Karlin-Altschul parameters of a scheme: published ones, or else those of a simulation."""

import functools
import math

import numpy as np

from neoalign.core import composition
from neoalign.core.matrix import BundledName
from neoalign.core.scheme import Scheme, scheme_of
from neoalign.core.scoring import Scoring
from neoalign.database.evalues import Statistics
from neoalign.database.published import EVEN_SCORES, MATRIX_NAMES, published
from neoalign.pairwise.all_pairs import score_all
from neoalign.pairwise.batches import align_pairs
from neoalign.support.arrays import Array
from neoalign.support.errors import OptionError

_SIMULATED_LENGTH, _SIMULATED_A_SIDE = 1000, 128
_SPREAD = 3.0
_INVALID = "E-values do not hold for this scheme"


def _common_pairs(scheme: Scheme, background: dict[str, float]) -> Array:
    letters = "".join(background)
    if missing := [letter for letter in letters if letter not in scheme.alphabet.letters]:
        raise OptionError(f"the matrix has no {missing[0]!r}: give one for this alphabet")
    codes = list(scheme.alphabet.recode(letters))
    return scheme.pair_scores[np.ix_(codes, codes)]


def _ungapped_entropy(pairs: Array, chances: Array) -> tuple[float, float]:
    """Lambda and H."""
    if (chances * pairs).sum() >= 0 or pairs.max() <= 0:
        raise OptionError(
            f"{_INVALID}: a random pair must lose on average, and some pair must gain"
        )
    decay = composition.ungapped_decay(pairs, chances)
    return decay, float(decay * (chances * pairs * np.exp(decay * pairs)).sum())


def _known(scoring: Scoring, pairs: Array, dna: bool) -> list[float] | None:
    """By the scores themselves, for a file may hold any matrix under any name."""
    if scoring.gap is None:
        return None
    if dna:
        match, mismatch = pairs[0, :2].tolist()
        simple = (pairs == np.where(np.eye(4), match, mismatch)).all()
        return published((match, mismatch), scoring.gap_open, scoring.gap) if simple else None
    for name in MATRIX_NAMES:
        if (
            pairs
            == _common_pairs(scheme_of(Scoring.from_matrix(BundledName(name))), composition.PROTEIN)
        ).all():
            return published(name, scoring.gap_open, scoring.gap)
    return None


@functools.lru_cache(maxsize=32)
def statistics_of(scoring: Scoring, dna: bool, simulate: bool = False) -> Statistics:
    """The published parameters if there are any, and else those of a seeded simulation."""
    scheme, background = scheme_of(scoring), composition.DNA if dna else composition.PROTEIN
    pairs, frequencies = _common_pairs(scheme, background), np.array(list(background.values()))
    decay, entropy = _ungapped_entropy(pairs, np.outer(frequencies, frequencies))
    units = scheme.units(0)
    gap = units.true_score(int(max(units.deletions.max(), units.insertions.max())))
    if gap >= 0:
        raise OptionError(f"{_INVALID}: make the gap score negative")

    def completed(parameters: list[float], step: int = 0) -> Statistics:
        gapped_decay, k, gapped_entropy, *more = parameters
        slope, ungapped_slope = gapped_decay / gapped_entropy, decay / entropy
        # Across BLAST's tables the variances are about this, for want of printed ones.
        spread, ungapped_spread = (
            _SPREAD * slope**2 / gapped_decay,
            _SPREAD * ungapped_slope**2 / decay,
        )
        slope, alpha, sigma, ungapped_slope, ungapped_spread = more or (
            slope,
            spread,
            spread,
            ungapped_slope,
            ungapped_spread,
        )
        cost = 2 * (scoring.gap_open + gap)
        intercepts = (
            cost * max(0.0, x - y)
            for x, y in (
                (slope, ungapped_slope),
                (alpha, ungapped_spread),
                (sigma, ungapped_spread),
            )
        )
        return Statistics._make(
            map(
                float,
                (gapped_decay, k, gapped_entropy, slope, alpha, sigma, *intercepts, decay, step),
            )
        )

    if not simulate and (parameters := _known(scoring, pairs, dna)):
        return completed(parameters, 2 * (dna and tuple(pairs[0, :2]) in EVEN_SCORES))
    fitted, location, pairs_a_point = _simulated(scoring, background)
    fitted = min(fitted - 2 * pairs_a_point / _SIMULATED_LENGTH, decay)
    entropy_found = min(fitted / pairs_a_point, entropy * fitted / decay)
    length = location * fitted / entropy_found + completed([fitted, 1, entropy_found]).b
    k = math.exp(fitted * location) / (_SIMULATED_LENGTH - max(0, length)) ** 2
    return completed([fitted, k, entropy_found])


def _simulated(scoring: Scoring, background: dict[str, float]) -> tuple[float, float, float]:
    """The Gumbel law of random scores (decay, location), and the length gained with each point."""
    letters = np.frombuffer("".join(background).encode(), np.uint8)
    shape = 2 * _SIMULATED_A_SIDE, _SIMULATED_LENGTH
    rows = np.random.RandomState(0).choice(letters, shape, p=list(background.values()))
    texts = [row.tobytes().decode() for row in rows]
    firsts, seconds = texts[::2], texts[1::2]
    pairs = ((first, second) for first in firsts for second in seconds[:16])
    sample = [(a.score, a.end1 - a.start1) for a in align_pairs(pairs, scoring, mode="local")]
    points, lengths = np.array(sample).T
    if lengths.mean() > _SIMULATED_LENGTH / 5:
        raise OptionError(
            f"{_INVALID}: random sequences align at any length: make gaps or mismatches cost more"
        )
    scores = score_all(firsts, seconds, scoring, mode="local").ravel()
    step = float(np.diff(np.unique(scores)).min(initial=scores.max()))
    # Scores are a continuous law rounded down to multiples of `step`.
    decay = math.pi / math.sqrt(6 * max(scores.var() - step**2 / 12, scores.var() / 2, 1e-300))
    location = scores.mean() + step / 2 - np.euler_gamma / decay
    slope = np.cov(points, lengths)[0, 1] / max(points.var(), 1e-300)
    return decay, float(location), max(float(slope), lengths.mean() / points.mean())
