"""Two alleles, told apart in a stretch of double peaks. This is a heuristic.

After an insertion or a deletion, an allele goes on as the reference does, shifted by its size. So
every shift is tried against the peaks: the best, then the best for what that leaves. Two shifts
must explain the stretch, and no third; otherwise it is a mixture, and nothing is named. Tracy
(Rausch et al. 2020) and TIDE (Brinkman et al. 2014) rest on the same idea.

Here all is on the read's strand, and counted in bases of the read.
"""

from typing import NamedTuple

import numpy as np

from neoalign.comparison.sanger.double_peaks import LEAST_SHARE
from neoalign.core.trace import BASES
from neoalign.support.arrays import Array
from neoalign.support.text import code_points

LONGEST_SHIFT = 1000
LEAD = 20
"""An allele may part from the reference so many bases before or after the first double peak."""
WINDOWS = (70, 200, 500)
"""The bases that are fitted. Few are best, for the alleles drift apart; but an insertion is first
passed through."""
_UNKNOWN = len(BASES)
_FEWEST_FITTED = 20
_LEAST_FIT = 4.0
"""In standard deviations of a chance shift's fit."""
_LEAST_EXPLAINED = 0.85
"""Of an allele's bases, so many have a peak. Of the peaks, so many are an allele's."""
_LEAST_THIRD_SHARE = 0.07
"""A fainter third sequence may be an echo, from primers that lack a base."""


class Indel(NamedTuple):
    start: int
    """The base of the read at which the allele parts from the reference."""
    deleted: int
    inserted: str


def _dyes_of(text: str) -> Array:
    is_base = code_points(BASES)[:, None] == code_points(text)
    return np.where(is_base.any(axis=0), is_base.argmax(axis=0), _UNKNOWN)


class _Fit(NamedTuple):
    shift: int
    dyes: Array
    """The allele's, for each base that is fitted."""
    share: float
    """Of the signal."""
    deviations: float


def _best_fit(shares: Array, shifts: Array, candidates: Array, taken: list[_Fit]) -> _Fit:
    """`candidates` has a row of dyes for each shift. The dyes that are `taken` count for none."""
    bases = np.arange(shares.shape[1])
    is_free = np.ones(shares.shape, bool)
    is_free[_UNKNOWN] = False
    for fit in taken:
        is_free[fit.dyes, bases] = False
    means = (shares * is_free).sum(axis=0) / is_free.sum(axis=0)
    excess = (shares - means) * is_free
    spread = max(float(excess[is_free].std()), np.finfo(float).eps)
    counts = is_free[candidates, bases].sum(axis=1)
    deviations = excess[candidates, bases].sum(axis=1) / (spread * np.sqrt(np.maximum(counts, 1)))
    deviations[counts < _FEWEST_FITTED // 2] = 0
    # In a tandem repeat many shifts fit alike, and they are in order of size.
    best = int(deviations.argmax())
    own = (shares * is_free)[candidates[best], bases].sum() / max(counts[best], 1)
    return _Fit(int(shifts[best]), candidates[best], float(own), float(deviations[best]))


def _explain(shares: Array, first: _Fit, second: _Fit) -> bool:
    bases = np.flatnonzero((first.dyes != _UNKNOWN) & (second.dyes != _UNKNOWN))
    if len(bases) < _FEWEST_FITTED:
        return False
    fainter = np.minimum(shares[first.dyes[bases], bases], shares[second.dyes[bases], bases])
    others = shares.copy()
    others[first.dyes[bases], bases] = others[second.dyes[bases], bases] = 0
    is_explained = (fainter >= LEAST_SHARE / 2) & (fainter > others[:, bases].max(axis=0))
    return bool(is_explained.mean() >= _LEAST_EXPLAINED)


def _two_alleles(shares: Array, ahead: Array) -> tuple[_Fit, _Fit] | None:
    """`shares` starts at the first double peak, and `ahead` at the reference's base there."""
    count = shares.shape[1]
    shifts = np.array(sorted(range(_FEWEST_FITTED - count, LONGEST_SHIFT + 1), key=abs))
    places = shifts[:, None] + np.arange(count)
    candidates = np.where(places < 0, _UNKNOWN, ahead[places])
    first = _best_fit(shares, shifts, candidates, [])
    second = _best_fit(shares, shifts, candidates, [first])
    if second.deviations < _LEAST_FIT or not _explain(shares, first, second):
        return None
    is_known = (first.dyes != _UNKNOWN) & (second.dyes != _UNKNOWN)
    third = _best_fit(shares * is_known, shifts, candidates, [first, second])
    if third.deviations >= _LEAST_FIT and third.share >= _LEAST_THIRD_SHARE:
        return None
    return first, second


def _indel(
    shares: Array, reference: Array, onset: int, alleles: tuple[_Fit, _Fit], other_start: int
) -> Indel:
    """The first allele's. It starts where the peaks best agree, once the other's are taken away."""
    own, other = alleles
    inserted = max(-own.shift, 0)
    bases = np.arange(min(onset + inserted + 2 * LEAD, shares.shape[1]))
    others = reference[np.where(bases < other_start, bases, np.maximum(bases + other.shift, 0))]
    left = shares[:, bases]
    left[others, bases] -= other.share
    left[_UNKNOWN] = 0
    unshifted = left[reference[bases], bases]
    shifted = left[reference[np.maximum(bases + own.shift, 0)], bases]
    free = left.max(axis=0)

    def agreement(start: int) -> float:
        end = start + inserted
        return float(unshifted[:start].sum() + free[start:end].sum() + shifted[end:].sum())

    start = max(range(max(onset - LEAD, 0), onset + LEAD), key=agreement)
    dyes = left[:_UNKNOWN, start : start + inserted].argmax(axis=0)
    return Indel(start, max(own.shift, 0), "".join(BASES[dye] for dye in dyes))


def _misfit(
    shares: Array, reference: Array, onset: int, alleles: tuple[_Fit, _Fit], indels: list[Indel]
) -> float:
    """The sum of squares that these two alleles leave unexplained, round the onset."""
    bases = np.arange(min(onset + 2 * LEAD, shares.shape[1]))
    left = shares[:, bases]
    for allele, indel in zip(alleles, indels, strict=True):
        rest = reference[indel.start + indel.deleted :]
        dyes = np.r_[reference[: indel.start], _dyes_of(indel.inserted), rest]
        left[dyes[bases], bases] -= allele.share
    return float((left**2).sum())


def _indels(shares: Array, reference: Array, onset: int, alleles: tuple[_Fit, _Fit]) -> list[Indel]:
    """Where one allele's starts depends on the other's, so pairs of starts are tried."""
    first, second = alleles
    guesses = range(max(onset - LEAD // 2, 0), onset + LEAD // 2) if first.shift else [onset]
    found = []
    for guess in guesses:
        one = _indel(shares, reference, onset, (second, first), guess)
        other = _indel(shares, reference, onset, (first, second), one.start)
        found.append([other, one])
    best = min(found, key=lambda indels: _misfit(shares, reference, onset, alleles, indels))
    return [indel for indel in best if indel.deleted or indel.inserted]


def indels_in(shares: Array, reference: str, onset: int) -> list[Indel]:
    """One, or one for each allele; none if the stretch is not two alleles of this reference.

    `shares` has each dye's share at each base, up to the end of the stretch that starts at `onset`.
    `reference` lies along the read, and runs on for the longest window and the longest shift.
    """
    shares = np.vstack([shares, np.zeros(shares.shape[1])])
    dyes = _dyes_of(reference)
    for window in WINDOWS:
        if alleles := _two_alleles(shares[:, onset : onset + window], dyes[onset:]):
            return _indels(shares, dyes, onset, alleles)
    return []
