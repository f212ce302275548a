"""The alleles of a mixed stretch, as shifted copies of the reference. This is a heuristic.

After an insertion or a deletion, an allele goes on as the reference does, shifted by its size. So
the peaks are fitted as a sum of such copies, by least squares, as TIDE does (Brinkman et al. 2014).
Copies are added while one still explains more than chance would. Then each is given the place, and
the inserted bases, that best explain the first double peaks.

Here all is on the read's strand, and counted in bases of the read.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from neoalign.comparison.sanger.peaks import dyes_of
from neoalign.core.trace import BASES
from neoalign.support.arrays import Array

LONGEST_SHIFT = 1000
LEAD = 20
"""An allele may part from the reference so many bases before or after the first double peak."""
_WINDOW = 100
"""The bases that are fitted at once. Over more, the alleles drift apart."""
_SKIPS = (LEAD // 2, 60, 140, 240, 340)
"""From the first double peak to the window. A later one is tried, for a long insertion."""
REACH = max(_SKIPS) + _WINDOW + LONGEST_SHIFT + LEAD
"""Of the reference, after the first double peak."""
_FEWEST_FITTED = 20
_GOOD_FIT = 0.9
_DEVIATIONS = 3.3
_FAR_DEVIATIONS = 4.5
_NEAR_SHIFT = 30
"""A copy explains so many standard deviations of chance. There are more far ones to try."""
_LONG_SHIFT = 18
_RAREST = 0.02
_MOST_COPIES = 20
_ROUNDS = 3
_LEAST_UNEVENNESS = 0.5
"""Noise under no peak is as uneven as a peak of this share."""
_EVEN = 0.15
"""Two shares that differ by no more may be equal."""


class Allele(NamedTuple):
    start: int
    """The base of the read at which it parts from the reference."""
    deleted: int
    inserted: str
    share: float

    @property
    def shift(self) -> int:
        return self.deleted - len(self.inserted)


class Decomposition(NamedTuple):
    alleles: list[Allele]
    """The commonest first. One may have no gap."""
    fit: float
    """The share of the peaks' variance that they explain, which is TIDE's R squared."""

    @property
    def main(self) -> Allele:
        """Two traces of a heterozygote should agree on it, so the unchanged one wins a near tie."""
        return max(self.alleles, key=lambda each: each.share + _EVEN * (not each.shift))


class _Sum(NamedTuple):
    shares: dict[int, float]
    """By shift."""
    fit: float


def _centred(columns: Array) -> Array:
    """Less the mean of the four dyes. So even noise, or an unknown base, is nothing."""
    centred: Array = columns - columns.mean(axis=0)
    return centred


def _weights(copies: Array, peaks: Array) -> Array:
    weights: Array = np.linalg.lstsq(copies.T, peaks, rcond=None)[0]
    return weights


def _best_sum(window: Array, shifted: Array, shifts: Array) -> _Sum:
    """`window` is by dye and base, and `shifted` by dye, shift and base."""
    peaks = _centred(window).ravel()
    copies = _centred(shifted).transpose(1, 0, 2).reshape(len(shifts), window.size)
    norms = np.maximum(np.linalg.norm(copies, axis=1), 1)
    least_deviations = np.where(abs(shifts) <= _NEAR_SHIFT, _DEVIATIONS, _FAR_DEVIATIONS)
    is_open = np.ones(len(shifts), bool)
    chosen: list[int] = []
    weights = np.zeros(0)
    left = peaks
    while len(chosen) < _MOST_COPIES and left.any() and is_open.any():
        surplus = np.where(is_open, copies @ left / (norms * left.std()) - least_deviations, -1)
        # In a tandem repeat many shifts fit alike, and they are in order of size.
        best = int(surplus.round(6).argmax())
        if surplus[best] < 0:
            break
        is_open[best] = False
        chosen.append(best)
        weights = _weights(copies[chosen], peaks)
        while chosen and weights.min() < _RAREST:
            del chosen[int(weights.argmin())]
            weights = _weights(copies[chosen], peaks)
        left = peaks - weights @ copies[chosen]
    fit = 1 - (left @ left) / max(peaks @ peaks, np.finfo(float).eps)
    return _Sum(dict(zip(shifts[chosen].tolist(), weights.tolist(), strict=True)), float(fit))


def _sum_in_window(shares: Array, reference: Array, onset: int, start: int) -> _Sum:
    window = shares[:, start : start + _WINDOW]
    length = window.shape[1]
    longest_insertion = start - onset + length // 3
    shifts = np.array(sorted(range(-longest_insertion, LONGEST_SHIFT + 1), key=abs))
    padded = np.pad(reference, ((0, 0), (longest_insertion, 0)))
    copies = sliding_window_view(padded, length, axis=1)[:, longest_insertion + start + shifts]
    is_known = copies.sum(axis=(0, 2)) >= max(length / 2, _FEWEST_FITTED)
    found = _best_sum(window, copies[:, is_known], shifts[is_known])
    # Where the reference is unknown, or has ended, nothing could fit.
    is_chosen = np.isin(shifts, list(found.shares))
    is_told = copies[:, is_chosen].any(axis=0).all(axis=0)
    if is_told.all() or np.count_nonzero(is_told) < _FEWEST_FITTED:
        return found
    return _best_sum(window[:, is_told], copies[:, is_known][:, :, is_told], shifts[is_known])


def _without_drift(shares: dict[int, float]) -> dict[int, float]:
    """After a long gap an allele may run half a base off, and so fit at two shifts."""
    whole: dict[int, float] = {}
    for shift in sorted(shares, key=shares.__getitem__, reverse=True):
        beside = [each for each in whole if abs(each - shift) == 1 and abs(each) >= _LONG_SHIFT]
        own = beside[0] if beside else shift
        whole[own] = whole.get(own, 0) + shares[shift]
    return whole


def _spelt(allele: Allele, reference: Array, length: int) -> Array:
    """Its first bases, with a row for each dye."""
    rest = reference[:, allele.start + allele.deleted :][:, :length]
    return np.hstack([reference[:, : allele.start], dyes_of(allele.inserted), rest])[:, :length]


def _placed(allele: Allele, shares: Array, left: Array, reference: Array, onset: int) -> Allele:
    """Where it best explains what the other alleles have `left` of the shares."""
    length = left.shape[1]
    inserted = len(allele.inserted)
    shifted = reference[:, np.maximum(np.arange(length) + allele.shift, 0)]
    before = np.r_[0, (left * reference[:, :length]).sum(axis=0).cumsum()]
    within = np.r_[0, left.max(axis=0).cumsum()]
    after = np.r_[0, (left * shifted).sum(axis=0).cumsum()]
    starts = np.arange(max(onset - LEAD, 0), onset + LEAD)
    ends = np.minimum(starts + inserted, length)
    agreements = before[starts] + within[ends] - within[starts] - after[ends]
    start = int(starts[agreements.round(6).argmax()])
    # What is left of another allele's peak may be only that peak's unevenness.
    surprises = left / (_LEAST_UNEVENNESS + shares - left)
    dyes = surprises[:, start : start + inserted].argmax(axis=0)
    letters = "".join(BASES[dye] for dye in dyes).ljust(inserted, "N")
    return allele._replace(start=start, inserted=letters)


def _all_placed(
    shares: Array, reference: Array, onset: int, best: _Sum, guess: int
) -> tuple[float, list[Allele]]:
    """Each in turn, given the others. With the sum of squares that they leave."""
    length = shares.shape[1]
    by_share = sorted(best.shares.items(), key=lambda item: -item[1])
    alleles = [Allele(guess, max(shift, 0), "N" * -shift, share) for shift, share in by_share]
    left = shares - sum(each.share * _spelt(each, reference, length) for each in alleles)
    for _ in range(_ROUNDS):
        for number, allele in enumerate(alleles):
            left = left + allele.share * _spelt(allele, reference, length)
            alleles[number] = _placed(allele, shares, left, reference, onset)
            left = left - allele.share * _spelt(alleles[number], reference, length)
    return float((left**2).sum()), alleles


def lesser_alleles(found: Decomposition, reference: str, length: int) -> Array:
    """Each dye's share at each base, in all but the main allele."""
    dyes = dyes_of(reference.ljust(length + LONGEST_SHIFT, "N"))
    shares = np.zeros((len(BASES), length))
    for allele in found.alleles:
        if allele is not found.main:
            shares += allele.share * _spelt(allele, dyes, length)
    return shares


def decomposition_of(shares: Array, reference: str, onset: int) -> Decomposition | None:
    """None if the stretch that starts at `onset` is too short to tell, or is like no copy.

    `shares` has each dye's share at each base, up to the end of that stretch. `reference` lies
    along the read, and runs on for `REACH` bases after the onset.
    """
    dyes = dyes_of(reference).astype(float)
    sums: list[_Sum] = []
    for skip in _SKIPS:
        if shares.shape[1] - (onset + skip) >= (_WINDOW // 2 if sums else _FEWEST_FITTED):
            sums.append(_sum_in_window(shares, dyes, onset, onset + skip))
            if sums[-1].fit >= _GOOD_FIT:
                break
    best = max(sums, key=lambda each: each.fit, default=None)
    if best is None or not best.shares:
        return None
    best = best._replace(shares=_without_drift(best.shares))
    near = shares[:, : onset + 2 * LEAD - min(*best.shares, 0)]
    guesses = range(max(onset - LEAD // 2, 0), onset + LEAD // 2, 2)
    _, alleles = min(_all_placed(near, dyes, onset, best, guess) for guess in guesses)
    # In a good fit, what the copies leave is noise, and no further allele.
    total = max(sum(best.shares.values()), _GOOD_FIT)
    return Decomposition([each._replace(share=each.share / total) for each in alleles], best.fit)
