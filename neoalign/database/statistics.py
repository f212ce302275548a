"""Karlin-Altschul statistics: random local scores follow E = K m n exp(-lambda S).

An alignment cannot start within its own length of an end, so that length comes off m and n. It is
about `S lambda / H + beta`, with beta estimated from the gap scores (Altschul et al. 2001).
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from neoalign.core import composition
from neoalign.core.matrix import BundledName
from neoalign.core.scheme import Scheme, scheme_of
from neoalign.core.scoring import Scoring
from neoalign.database.published import MATRIX_NAMES, published
from neoalign.pairwise.all_pairs import score_all
from neoalign.pairwise.batches import align_pairs
from neoalign.support.arrays import Array
from neoalign.support.errors import OptionError

_SIMULATED_LENGTH, _SIMULATED_A_SIDE = 1000, 128
_INVALID = "E-values do not hold for this scheme"


class Statistics(NamedTuple):
    decay: float
    """Lambda."""
    k: float
    entropy: float
    """H, in nats a pair."""
    beta: float

    def bits(self, score: float) -> float:
        return (self.decay * score - math.log(self.k)) / math.log(2)

    def raw(self, bits: float) -> float:
        """The score of this many bits."""
        return (bits * math.log(2) + math.log(self.k)) / self.decay

    def evalue(self, score: float, space: float) -> float:
        return self.k * space * math.exp(-self.decay * score)

    def least_scores(self, evalue: float, spaces: Array) -> Array:
        """For each search space, a score that every hit of at most `evalue` reaches."""
        return (np.log(self.k * spaces) - math.log(evalue)) / self.decay - 1e-6

    def spaces(self, lengths: Array, letters: int, records: int) -> Array:
        """The corrected m n of queries of these lengths. K m n stays above both m and n."""
        low, high = np.zeros(len(lengths)), np.minimum(lengths, letters / max(records, 1))
        for _ in range(40):
            middle = (low + high) / 2
            space = self.k * (lengths - middle) * (letters - records * middle)
            longer = middle < np.log(np.maximum(space, 1)) / self.entropy + self.beta
            longer &= space > np.maximum(lengths, letters)
            low, high = np.where(longer, middle, low), np.where(longer, high, middle)
        return np.maximum((lengths - low) * (letters - records * low), 1)


def _common_pairs(scheme: Scheme, background: dict[str, float]) -> Array:
    letters = "".join(background)
    if missing := [letter for letter in letters if letter not in scheme.alphabet.letters]:
        raise OptionError(f"the matrix has no {missing[0]!r}: give one for this alphabet")
    codes = list(scheme.alphabet.recode(letters))
    return scheme.pair_scores[np.ix_(codes, codes)]


def _ungapped_entropy(pairs: Array, chances: Array) -> tuple[float, float]:
    """Lambda, the positive root of sum(p exp(lambda s)) = 1, and H."""
    if (chances * pairs).sum() >= 0 or pairs.max() <= 0:
        raise OptionError(
            f"{_INVALID}: a random pair must lose on average, and some pair must gain"
        )
    low, high = 0.0, 20 / pairs.max()
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (
            (middle, high) if (chances * np.exp(middle * pairs)).sum() < 1 else (low, middle)
        )
    return high, float(high * (chances * pairs * np.exp(high * pairs)).sum())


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

    def with_beta(gapped_decay: float, k: float, gapped_entropy: float) -> Statistics:
        longer = max(0.0, gapped_decay / gapped_entropy - decay / entropy)
        return Statistics(
            *map(float, (gapped_decay, k, gapped_entropy, 2 * (scoring.gap_open + gap) * longer))
        )

    if not simulate and (parameters := _known(scoring, pairs, dna)):
        return with_beta(*parameters)
    fitted, location, pairs_a_point = _simulated(scoring, background)
    fitted = min(fitted - 2 * pairs_a_point / _SIMULATED_LENGTH, decay)
    entropy_found = min(fitted / pairs_a_point, entropy * fitted / decay)
    length = location * fitted / entropy_found + with_beta(fitted, 1, entropy_found).beta
    k = math.exp(fitted * location) / (_SIMULATED_LENGTH - max(0, length)) ** 2
    return with_beta(fitted, k, entropy_found)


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
