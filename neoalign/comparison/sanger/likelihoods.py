"""What the peaks at one base say: which dye is its own, and whether some molecules have another.

A base's own peak is about as tall as those beside it, and any other is noise. Two alleles share
that height, and peak together. All likelihoods are natural logs, so those of several traces add up.
"""

from typing import NamedTuple

import numpy as np

from neoalign.comparison.sanger.noise import LEAST_SCALE, NEAR, NEAR_PEAK, Noise, log_student
from neoalign.comparison.sanger.peaks import Peaks
from neoalign.comparison.sanger.running import running_quantile
from neoalign.comparison.shares import LEAST_SHARE
from neoalign.support.arrays import Array

_SHARES = np.linspace(LEAST_SHARE, 1 - LEAST_SHARE, 17)
"""Of the molecules, in the accounts of a mixture."""
_PEAK_SHARES = np.linspace(0.005, 0.995, 100)
"""Of two peaks together, as they would be with no noise."""
_PEAK_SPREAD = 0.35
"""A peak's height depends on the bases before it, by so much in its natural log."""
_OWN_PEAK_SPREAD = 0.27
"""Likewise, as a share of the usual height."""
_SCALE_A_RIVAL = 0.75
"""A rival is the tallest of three dyes, so each one's noise is less."""
_SCALE_AN_OTHER = 0.22
"""Of the other sequences' share. They too may differ from the reference."""
_DISPLACED = 0.02
"""The odds that a base's own peak is not among those measured there."""
_OFFSET_SPREAD = 0.12
"""In bases. Dyes differ in mobility, so the peaks of two alleles lie about so far apart."""
_USUAL_SHARPNESS = 0.9
_SHARPNESS_SPREAD = 0.14
"""An allele's peak is as sharp as the main ones, and a bump on a blob is blunter."""
_FAINT_SHARES, _LOG_FAINT = (LEAST_SHARE, 0.15), (-2.8, 0)
"""A peak with hardly a tenth is likelier of molecules that are too rare to count."""
_TALLEST_PAIR = 2.5
_SCALE_A_SPIKE = 0.5
"""Times the usual height. Taller peaks are a spike from a bubble, or have filled the detector."""
_LEAST_SPREAD = 0.25
_SPREAD_AN_UNEVENNESS = 2.5
"""Of a peak's height about what is foretold. Its tails are far wider than its middle."""
_SCALE_A_BLOB = 0.7
"""A basecaller may take a blob for the main peaks, and then the true ones look like alleles."""
_SCALE_A_THIRD = 0.1
"""A second peak proves less beside a third."""
_PLACES, _SCALES_BY_PLACE = (80, 95, 570, 900), (0.015, 0, 0, 0.22)
"""And at either end of a read, even where a basecaller has redrawn the trace as clean."""
_PLAIN = np.log(20)
"""A trace with such odds against an allele is said to deny it."""
_ACCIDENTS = np.log(4e-6)
"""The odds of a stray that is just like an allele. So one trace alone can be overruled."""


def _log_odds(shares: Array) -> Array:
    return np.log(shares / (1 - shares))


def _peak_shares_by_share() -> Array:
    """How likely each share of the two peaks is, with a column for each share of the molecules."""
    errors = _log_odds(_PEAK_SHARES)[:, None] - _log_odds(_SHARES)
    densities = np.exp(-0.5 * (errors / _PEAK_SPREAD) ** 2)
    densities /= (_PEAK_SHARES * (1 - _PEAK_SHARES))[:, None]
    chances: Array = densities / densities.sum(axis=0)
    return chances


_BY_SHARE = _peak_shares_by_share()


def chances_of(noise: Noise, others: Array) -> Array:
    """For each dye at each base, the chance that it is the main sequence's.

    `others` has each dye's share in the other sequences, where those are known.
    """
    own = 1 - others.sum(axis=0)
    left = noise.heights - others
    is_tallest = np.arange(len(left))[:, None] == left.argmax(axis=0)
    # Where noise rises at once, or another sequence is not known, the near bases show it.
    rivals = running_quantile((left * ~is_tallest).max(axis=0), NEAR_PEAK, NEAR)
    usual = np.where(others.any(axis=0), _SCALE_AN_OTHER * (1 - own), noise.scales)
    scales = np.maximum(usual, _SCALE_A_RIVAL * rivals)
    as_own = log_student(np.minimum(left - own, 0), _OWN_PEAK_SPREAD * (own + others))
    as_noise = log_student(left, np.hypot(scales, _OWN_PEAK_SPREAD * others)) + np.log(2)
    odds = np.exp(as_own - as_noise)
    # Each dye is given an equal share of the doubt that none of them is right.
    odds += _DISPLACED / len(odds)
    chances: Array = odds / odds.sum(axis=0)
    return chances


class Accounts(NamedTuple):
    """The likelihoods of the peaks of two dyes, at some bases. The last axis is for the bases."""

    only_first: Array
    only_second: Array
    mixtures: Array
    """With a row for each share of the second."""

    def joined(self, other: "Accounts") -> "Accounts":
        """With those of another trace of the same molecules."""
        return Accounts(*(own + others for own, others in zip(self, other, strict=True)))

    @property
    def mixed(self) -> Array:
        logs: Array = np.logaddexp.reduce(self.mixtures, axis=0) - np.log(len(_SHARES))
        return logs

    @property
    def is_for_a_mixture(self) -> bool:
        return bool(self.mixed > np.maximum(self.only_first, self.only_second))

    @property
    def is_against_a_mixture(self) -> bool:
        """Whether the base is plainly single."""
        return bool(self.mixed + _PLAIN < np.maximum(self.only_first, self.only_second))


def _by_shape(peaks: Peaks, bases: Array, first: Array, second: Array) -> Array:
    """Against two alleles: peaks that lie apart, or a bump on something broader."""
    offsets = peaks.offsets[second, bases] - peaks.offsets[first, bases]
    sharpness = np.minimum(peaks.sharpness[first, bases], peaks.sharpness[second, bases])
    bluntness = (_USUAL_SHARPNESS - sharpness).clip(0)
    logs: Array = -0.5 * ((offsets / _OFFSET_SPREAD) ** 2 + (bluntness / _SHARPNESS_SPREAD) ** 2)
    return logs


def _by_height(noise: Noise, heights: Array, dyes: Array, bases: Array) -> Array:
    """If those are all that the molecules give. Two alleles share a height, and a stray adds."""
    spread = max(_SPREAD_AN_UNEVENNESS * noise.unevenness, _LEAST_SPREAD)
    return log_student(np.log((heights + LEAST_SCALE) / noise.foretold[dyes, bases]), spread)


def _scales_of(peaks: Peaks, noise: Noise, bases: Array, dyes: Array, others: Array) -> Array:
    """Of the noise in some dyes, beside the peaks of others."""
    pairs = noise.heights[dyes, bases] + noise.heights[others, bases]
    thirds = noise.heights[:, bases].sum(axis=0) - pairs
    variances = (
        noise.scales[dyes, bases] ** 2
        + (_SCALE_A_BLOB * peaks.humps[others, bases] / peaks.levels[bases]) ** 2
        + (_SCALE_A_THIRD * thirds) ** 2
        + (_SCALE_A_SPIKE * (pairs - _TALLEST_PAIR).clip(0)) ** 2
        + np.interp(bases, _PLACES, _SCALES_BY_PLACE) ** 2
    )
    scales: Array = np.sqrt(variances)
    return scales


def accounts_of(peaks: Peaks, noise: Noise, bases: Array, first: Array, second: Array) -> Accounts:
    """For each of the bases, there is a `first` and a `second` dye."""
    is_in_order = noise.heights[first, bases] >= noise.heights[second, bases]
    taller, lower = np.where(is_in_order, [first, second], [second, first])
    totals = np.maximum(noise.heights[[first, second], bases].sum(axis=0), np.finfo(float).eps)
    shares = noise.heights[second, bases] / totals
    scales = _scales_of(peaks, noise, bases, lower, taller) / totals
    mixtures = np.log(_BY_SHARE.T @ np.exp(log_student(shares - _PEAK_SHARES[:, None], scales)))
    by_accident = mixtures.max(axis=0) + _ACCIDENTS

    def only(own: Array, stray: Array) -> Array:
        stray_scales = _scales_of(peaks, noise, bases, stray, own) / totals
        as_noise = log_student(noise.heights[stray, bases] / totals, stray_scales) + np.log(2)
        by_height = _by_height(noise, noise.heights[own, bases], own, bases)
        logs: Array = np.logaddexp(as_noise, by_accident) + by_height
        return logs

    lesser_shares = np.minimum(shares, 1 - shares)
    has_two_peaks = lesser_shares > LEAST_SHARE / 2
    mixtures += np.where(has_two_peaks, _by_shape(peaks, bases, first, second), 0)
    mixtures += _by_height(noise, totals, taller, bases)
    mixtures += np.interp(lesser_shares, _FAINT_SHARES, _LOG_FAINT)
    return Accounts(only(first, second), only(second, first), mixtures)
