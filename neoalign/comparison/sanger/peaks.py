"""The height of each dye's own peak at each base of a trace.

The signal at a base also holds the flanks of its neighbours, the light of other dyes (crosstalk),
and blobs of free dye. The first two are estimated and subtracted. A blob is far wider than a peak,
so a height counts only as far as the signal curves like a peak.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from neoalign.core.trace import BASES, Trace
from neoalign.support.arrays import Array

_STEPS_A_BASE = 12
_ARM = 4
"""A peak's curve is measured so many steps to each side of its top."""
_DRIFT = 3
"""A second allele's peaks may lie so many steps from the first's."""
_TIP_ARM = 2
_BLUR = 0.12
"""In bases. Averaging over so little hardly widens a peak, and halves the detector's noise."""
_CENTRE = _ARM + _DRIFT
_OFFSETS = np.arange(-_CENTRE, _CENTRE + 1) / _STEPS_A_BASE
_NEIGHBOURS = 15
"""So many bases to each side tell what is usual at a place."""
_SHOULDER_LIMITS = (0.01, 0.95)
"""A shoulder outside these shares of the top gives no usable width."""
_LEAST_CURVE = 0.6
"""A true peak has this share of the usual curve, at least."""
_CROSSTALK_QUANTILE = 0.1
"""Crosstalk is under every peak of a dye, and a second sequence only under some."""


class Peaks(NamedTuple):
    """Each array has a column for each base."""

    heights: Array
    """With a row for each dye."""
    widths: Array
    """The usual standard deviation of a peak there, in bases."""
    in_step: Array
    """How far the lesser dyes there peak with the tallest: near 1 in a mixture, and 0 in noise."""
    signal: Array
    """With a row for each dye: with nothing subtracted."""
    sharpness: Array
    """Likewise: how the very top curves. It is near 1 for a usual peak, and 0 for a blob."""

    @property
    def shares(self) -> Array:
        return self.heights / np.maximum(self.heights.sum(axis=0), 1)


def running_quantile(values: Array, quantile: float, reach: int = _NEIGHBOURS) -> Array:
    windows = sliding_window_view(np.pad(values, reach, "reflect"), 2 * reach + 1)
    return np.sort(windows, axis=1)[:, round(2 * reach * quantile)]


def running_mean(values: Array, reach: int = _NEIGHBOURS) -> Array:
    weights = np.full(2 * reach + 1, 1 / (2 * reach + 1))
    return np.convolve(np.pad(values, reach, "reflect"), weights, "valid")


def _blurred(channels: Array, width: float) -> Array:
    """`width` is in samples."""
    reach = int(3 * width)
    weights = _bell(np.arange(-reach, reach + 1), width)
    padded = np.pad(channels, ((0, 0), (reach, reach)), "edge")
    return np.array([np.convolve(row, weights / weights.sum(), "valid") for row in padded])


def _windows(trace: Trace, spacing: Array) -> Array:
    """The signal round each base, by dye, step and base."""
    channels = _blurred(trace.channels, _BLUR * float(np.median(spacing)))
    last = trace.channels.shape[1] - 1
    places = np.clip(trace.peaks + _OFFSETS[:, None] * spacing, 0, last)
    before = places.astype(int)
    lower = channels.take(before, axis=1)
    upper = channels.take(np.minimum(before + 1, last), axis=1)
    return np.asarray(lower + (upper - lower) * (places - before), np.float32)


def _curves(windows: Array) -> Array:
    """How far the signal stands above its two shoulders, at each step where a top may be."""
    shoulders = (windows[:, : -2 * _ARM] + windows[:, 2 * _ARM :]) / 2
    return windows[:, _ARM:-_ARM] - shoulders


def _widths(tallest: Array) -> Array:
    """Of a bell curve with the same shoulders. A neighbour of the same dye raises some of them."""
    shoulders = (tallest[_CENTRE - _ARM] + tallest[_CENTRE + _ARM]) / 2
    usual = running_quantile(shoulders / np.maximum(tallest[_CENTRE], 1), 1 / 3)
    return _ARM / _STEPS_A_BASE / np.sqrt(-2 * np.log(np.clip(usual, *_SHOULDER_LIMITS)))


def _bell(distance: Array | float, widths: Array | float) -> Array:
    return np.exp(-0.5 * (distance / widths) ** 2)


def _subtract_flanks(windows: Array, dyes: Array, gaps: Array, widths: Array) -> None:
    """Those of each base's tallest peak, from the bases beside it. `gaps` are in bases."""
    bases = np.arange(len(dyes))
    tops = windows[dyes, _CENTRE, bases]
    rising = tops[1:] * _bell(gaps - _OFFSETS[:, None], widths[1:])
    falling = tops[:-1] * _bell(gaps + _OFFSETS[:, None], widths[1:])
    windows[dyes[1:], :, bases[:-1]] -= rising.T
    windows[dyes[:-1], :, bases[1:]] -= falling.T


def _subtract_crosstalk(windows: Array, dyes: Array) -> None:
    for dye in np.unique(dyes):
        own = windows[:, :, dyes == dye]
        ratios = np.sort(own[:, _CENTRE] / np.maximum(own[dye, _CENTRE], 1), axis=1)
        leaks = np.clip(ratios[:, int(_CROSSTALK_QUANTILE * ratios.shape[1])], 0, 1)
        leaks[dye] = 0
        windows[:, :, dyes == dye] = own - leaks[:, None, None] * own[dye]


def _sharpness(windows: Array, widths: Array) -> Array:
    tops = windows[:, _CENTRE]
    beside = (windows[:, _CENTRE - _TIP_ARM] + windows[:, _CENTRE + _TIP_ARM]) / 2
    usual_fall = 1 - _bell(_TIP_ARM / _STEPS_A_BASE, widths)
    return (tops - beside) / (np.maximum(tops, 1) * usual_fall)


def peaks_of(trace: Trace) -> Peaks:
    """The trace has two bases or more."""
    bases = np.arange(len(trace.peaks))
    spacing = np.maximum(running_quantile(np.gradient(trace.peaks), 0.5), 1)
    windows = _windows(trace, spacing)
    signal = np.maximum(windows[:, _CENTRE], 0)
    dyes = (signal + _curves(windows)[:, _DRIFT] / _LEAST_CURVE).argmax(axis=0)
    widths = _widths(windows[dyes, :, bases].T)
    _subtract_flanks(windows, dyes, np.diff(trace.peaks) / spacing[1:], widths)
    sharpness = _sharpness(windows, widths)
    _subtract_crosstalk(windows, dyes)
    by_curve = _curves(windows) / (1 - _bell(_ARM / _STEPS_A_BASE, widths))
    heights = np.minimum(windows[:, _ARM:-_ARM], by_curve / _LEAST_CURVE).max(axis=1).clip(0)
    is_lesser = np.arange(len(BASES))[:, None] != dyes
    lesser_curves = running_mean((by_curve[:, _DRIFT] * is_lesser).sum(axis=0))
    lesser_heights = running_mean((heights * is_lesser).sum(axis=0))
    in_step = lesser_curves / np.maximum(lesser_heights, 1)
    unblurred_widths = np.sqrt(np.maximum(widths**2 - _BLUR**2, 0))
    return Peaks(heights, unblurred_widths, in_step, signal, sharpness)
