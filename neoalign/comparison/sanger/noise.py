"""A trace's own noise, against which each of its peaks is weighed.

An *echo* is a faint copy of the whole trace one base away, as from primers that lack a base. It is
measured and subtracted. The rest has a scale at each base: that of the lesser peaks about it, and
more where there is a blob of dye, or where peaks have broadened.
"""

import math
from typing import NamedTuple

import numpy as np

from neoalign.comparison.sanger.peaks import SHARP_BASES, Peaks, bell
from neoalign.comparison.sanger.running import running_others, running_quantile
from neoalign.core.trace import BASES
from neoalign.support.arrays import Array

_DEGREES = 10
"""Of freedom, in Student's t. The lesser peaks of real clean traces have so heavy a tail."""
_LOG_AT_THE_MODE = math.log(0.3891)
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
_RESOLVED_BASES = 600
_STRAY_PEAK = 0.985
_TALLEST_STRAY = 0.25
"""This quantile of the first bases is one of its strays, unless it is as tall as an allele."""
NEAR = 10
NEAR_PEAK = 0.7
"""Where noise rises at once, or a second sequence begins, this quantile of the near bases tells."""

LEAST_SCALE = 0.008
"""Of the usual height. Some basecallers wipe out all that is fainter."""
# What each source of noise adds to the scale. These were fitted on some 1,200 real clean traces.
_SCALE_A_PEAK = 0.345
_SCALE_A_NEAR_PEAK = 0.5
_SCALE_A_STRAY = 0.25
_SCALE_AN_ECHO = 0.1
_SCALE_A_HUMP = 0.27
_SCALE_ANY_HUMP = 0.2
"""A blob has bumps of its own dye, and lesser ones of the others."""
_SCALE_A_SMEAR = 0.18
"""Times the height of that dye at the next base."""
_SCALE_EARLY_BUMPS = 1.8
_EARLY_BASES = (80, 120)
_BUMP_REACH = 3
"""Free dye runs with the first bases. A basecaller may wipe its blob out, and leave the bumps."""


class Noise(NamedTuple):
    """Heights are in units of the usual one at that base."""

    heights: Array
    """Less the echo, with a row for each dye."""
    scales: Array
    """Likewise."""
    foretold: Array
    """The height that each dye would have alone. It depends on the base before."""
    unevenness: float
    """How far the main peaks usually are from that, in natural logs."""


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


def _usual_scales(seconds: Array) -> Array:
    """From the second peaks of clean bases. A lull proves nothing, so the whole trace has a say."""
    high = running_quantile(seconds, _HIGH_PEAK, _REACH)
    high = np.maximum(high, np.median(high[:SHARP_BASES]))
    common = running_quantile(seconds, _COMMON_PEAK, _REACH)
    high = np.minimum(high, np.maximum(_HIGH_OVER_COMMON * common, _EVER_NOISE))
    stray = min(float(np.quantile(seconds[:_RESOLVED_BASES], _STRAY_PEAK)), _TALLEST_STRAY)
    return np.maximum(_SCALE_A_PEAK * high, _SCALE_A_STRAY * stray)


def _early_bumps(lesser: Array) -> Array:
    """How far the lesser peaks beside each base exceed the usual, where a blob may have been."""
    own = lesser.sum(axis=0)
    beside = running_others(own, _BUMP_REACH)
    unusual = (beside - np.median(beside[:SHARP_BASES])).clip(0)
    bumps: Array = unusual * np.interp(np.arange(len(own)), _EARLY_BASES, (1, 0))
    return bumps


def _foretold(heights: Array, is_clean: Array) -> Array:
    """The geometric mean of this trace's peaks of that dye, after that base."""
    dyes = heights.argmax(axis=0)
    before = np.roll(dyes, 1)
    logs = np.log(np.maximum(heights.max(axis=0), LEAST_SCALE))
    sums = np.zeros((len(BASES), len(BASES)))
    counts = np.ones(sums.shape)
    np.add.at(sums, (dyes, before), logs * is_clean)
    np.add.at(counts, (dyes, before), is_clean)
    foretold: Array = np.exp(sums / counts)[:, before]
    return foretold


def noise_of(peaks: Peaks, is_clean: Array) -> Noise:
    """`is_clean` marks the bases that show the noise of a single sequence."""
    levels = peaks.levels
    echoes = _echoes(peaks, is_clean)
    heights = (peaks.heights - echoes).clip(0) / levels
    lesser = heights * ~peaks.is_tallest
    seconds = (lesser * bell(peaks.offsets, _CENTRED)).max(axis=0)
    bases = np.arange(len(seconds))
    # Alleles may crowd together, so near a base only the peaks that are none tell of its noise.
    thirds = np.sort(lesser, axis=0)[-2]
    between = (lesser * (1 - bell(peaks.offsets, _CENTRED))).max(axis=0)
    near = running_quantile(np.maximum(thirds, between), NEAR_PEAK, NEAR)
    usual = np.maximum(_SCALE_A_NEAR_PEAK * near, LEAST_SCALE)
    if is_clean.any():
        wider = np.interp(bases, bases[is_clean], _usual_scales(seconds[is_clean]))
        usual = np.maximum(usual, wider)
    humps = peaks.humps / levels
    beside = np.maximum(np.roll(heights, 1, axis=1), np.roll(heights, -1, axis=1))
    variances = (
        usual**2
        + (_SCALE_A_HUMP * humps) ** 2
        + (_SCALE_ANY_HUMP * humps.sum(axis=0)) ** 2
        + (_SCALE_A_SMEAR * peaks.smears * beside) ** 2
        + (_SCALE_EARLY_BUMPS * _early_bumps(lesser)) ** 2
        + (_SCALE_AN_ECHO * echoes / levels) ** 2
    )
    foretold = _foretold(heights, is_clean)
    ratios = np.maximum((heights / foretold)[heights.argmax(axis=0), bases], LEAST_SCALE)
    unevenness = float(np.median(abs(np.log(ratios[:SHARP_BASES]))))
    return Noise(heights, np.sqrt(variances), foretold, unevenness)
