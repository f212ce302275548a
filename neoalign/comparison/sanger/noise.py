"""A trace's own noise, against which each of its peaks is weighed.

An *echo* is a faint copy of the whole trace one base away, as from primers that lack a base. It is
measured and subtracted. The rest has a scale at each base: that of the lesser peaks about it, and
more where there is a blob of dye, or where peaks have broadened.
"""

import math
from typing import NamedTuple

import numpy as np

from neoalign.comparison.sanger.peaks import Peaks, bell
from neoalign.comparison.sanger.running import running_quantile
from neoalign.support.arrays import Array

_DEGREES = 8
"""Of freedom, in Student's t. The lesser peaks of real clean traces have so heavy a tail."""
_LOG_AT_THE_MODE = math.log(0.3867)
"""Of that density."""
_FEWEST_ECHOES = 20

_CENTRED = 0.3
"""In bases. A lesser peak counts in full under the main one, and less so beyond this."""
_REACH = 75
_HIGH_PEAK = 0.93
"""This quantile within reach is a high peak of noise. Ten alleles there do not raise it."""
_COMMON_PEAK = 0.75
_HIGH_OVER_COMMON = 5
_EVER_NOISE = 0.12
"""Noise comes in all sizes. Peaks above this, and far above the common ones, are many alleles."""
_NEAR = 10
_NEAR_PEAK = 0.6
"""Noise may also rise at once. This quantile of the near bases shows that."""

_LEAST_SCALE = 0.012
"""Of the usual height. Some basecallers wipe out all that is fainter."""
_SCALE_A_HIGH_PEAK = 0.42
_SCALE_A_HUMP = 0.4
_SCALE_ANY_HUMP = 0.2
"""A blob has bumps of its own dye, and lesser ones of the others."""


class Noise(NamedTuple):
    """Each array has a row for each dye. Heights are in units of the usual one at that base."""

    heights: Array
    """Less the echo."""
    scales: Array


def log_student(errors: Array, scales: Array | float) -> Array:
    """The log of a density that is like a normal one, but under which nothing is impossible."""
    falls = (_DEGREES + 1) / 2 * np.log1p((errors / scales) ** 2 / _DEGREES)
    logs: Array = _LOG_AT_THE_MODE - np.log(scales) - falls
    return logs


def _echoes(peaks: Peaks, is_clean: Array) -> Array:
    heights = peaks.heights
    is_tallest = peaks.is_tallest
    echoes = np.zeros(heights.shape)
    for lag in (-1, 1):
        sources = np.roll(heights, lag, axis=1)
        is_shown = np.roll(is_tallest, lag, axis=1) & ~is_tallest & is_clean & (sources > 0)
        if np.count_nonzero(is_shown) >= _FEWEST_ECHOES:
            echoes += np.median(heights[is_shown] / sources[is_shown]) * sources
    return echoes


def _high_peaks(seconds: Array) -> Array:
    high = running_quantile(seconds, _HIGH_PEAK, _REACH)
    common = running_quantile(seconds, _COMMON_PEAK, _REACH)
    return np.minimum(high, np.maximum(_HIGH_OVER_COMMON * common, _EVER_NOISE))


def noise_of(peaks: Peaks, is_clean: Array) -> Noise:
    """`is_clean` marks the bases that show the noise of a single sequence."""
    levels = peaks.levels
    heights = (peaks.heights - _echoes(peaks, is_clean)).clip(0) / levels
    lesser = heights * ~peaks.is_tallest
    seconds = (lesser * bell(peaks.offsets, _CENTRED)).max(axis=0)
    usual = np.maximum(running_quantile(seconds, _NEAR_PEAK, _NEAR), _LEAST_SCALE)
    if is_clean.any():
        high = _SCALE_A_HIGH_PEAK * _high_peaks(seconds[is_clean])
        usual = np.maximum(usual, np.interp(np.arange(len(usual)), np.flatnonzero(is_clean), high))
    humps = peaks.humps / levels
    by_blobs = np.hypot(_SCALE_A_HUMP * humps, _SCALE_ANY_HUMP * humps.sum(axis=0))
    return Noise(heights, np.hypot(usual, by_blobs))
