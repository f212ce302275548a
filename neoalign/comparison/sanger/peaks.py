"""The height of each dye's own peak at each base of a trace.

Each base's main peak is found first, and its bell curve is taken away. What is left holds the
lesser peaks, which go to the nearest base. A blob of free dye is far wider than a peak, so a lesser
height counts only as far as the signal curves like a peak. Crosstalk between dyes is subtracted.
"""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from neoalign.comparison.sanger.running import running_mean, running_quantile
from neoalign.core.trace import BASES, Trace
from neoalign.support.arrays import Array
from neoalign.support.text import code_points

_STEPS = 12
"""The signal is sampled afresh, so many times to a base."""
_MARGIN = 2 * _STEPS
"""Before the first base and after the last. No peak reaches further."""
_ARM = 4
"""A peak's curve is measured so many steps to each side of its top."""
_BLUR = 0.1
"""In bases. Averaging over so little hardly widens a peak, and halves the detector's noise."""
_WANDER = 5
"""A main peak's top may lie so many steps from where the basecaller has put it."""
_CALLED_FAVOUR = 2
"""The called dye is the main one, unless another is so many times as tall."""
_FLATTEST_CURVE = 0.2
"""Of its height, in the broadest peak that can be told from a blob."""
_SHOULDER_LIMITS = (0.01, 0.95)
"""A shoulder outside these shares of the top gives no usable width."""
_LEAST_CURVE = 0.6
"""A true peak has this share of the usual curve, at least."""
_HUMP_ARM = 7
_HUMP_REACH = 2
"""A hump is measured so many steps from each top, over so many bases to each side."""
_CROSSTALK_QUANTILE = 0.1
"""Crosstalk is under every peak of a dye, and a second sequence only under some."""
_WIDEST = 0.45
_WIDEST_SHARP = 0.4
"""In bases. Broader peaks run into each other, and hide first faint peaks and then tall ones."""
_DEEPEST_FALL = 0.2
_FALL_BASES = 32
"""At the end of a PCR product, the signal falls to that share within so many bases."""
_FIRST_FALL = 80
"""Before this base, it may fall only because free dye has passed."""
SHARP_BASES = 400
_SHARP_PART = 0.25
"""A trace is at its sharpest in this share of its first bases."""
_HARMLESS_BROADENING = 1.12
_SMEAR_A_BROADENING = 0.8
_MOST_SMEAR = 0.22
"""In real tails, peaks a third wider than the sharpest put a sixth under their neighbours."""
_FAR_BASES, _FAR_SMEARS = (550, 900), (0, 0.45)
"""No capillary parts long fragments well, though some basecallers redraw their peaks as sharp."""


@dataclass(frozen=True, eq=False)
class Peaks:
    """Each array has a column for each base. The first four have a row for each dye."""

    heights: Array
    offsets: Array
    """From the tallest peak's top, in bases."""
    sharpness: Array
    """1 if it curves as the main peaks do, and less if it is a bump on something broader."""
    humps: Array
    """The signal about there that is too broad for a peak, such as a blob's."""
    widths: Array
    """The usual standard deviation of a peak there, in bases."""

    @property
    def shares(self) -> Array:
        return self.heights / np.maximum(self.heights.sum(axis=0), 1)

    @property
    def is_tallest(self) -> Array:
        flags: Array = np.arange(len(BASES))[:, None] == self.heights.argmax(axis=0)
        return flags

    @functools.cached_property
    def levels(self) -> Array:
        """The usual height of all the peaks of a base together."""
        return np.maximum(running_quantile(self.heights.sum(axis=0), 0.5), 1)

    @functools.cached_property
    def is_resolved(self) -> Array:
        """Whether the peaks there are tall and narrow enough to show a second sequence."""
        levels = self.levels
        has_fallen = levels < _DEEPEST_FALL * np.roll(levels, _FALL_BASES)
        has_fallen[:_FIRST_FALL] = False
        flags: Array = ~np.logical_or.accumulate(has_fallen) & (self.widths <= _WIDEST)
        return flags

    @property
    def is_sharp(self) -> Array:
        """Whether they would show one faint second peak too."""
        flags: Array = self.is_resolved & (self.widths <= _WIDEST_SHARP)
        return flags

    @functools.cached_property
    def smears(self) -> Array:
        """The share of a base that may be its neighbours', for the peaks there have broadened."""
        broadening = self.widths / np.quantile(self.widths[:SHARP_BASES], _SHARP_PART)
        by_length = np.interp(np.arange(len(broadening)), _FAR_BASES, _FAR_SMEARS)
        by_width = _SMEAR_A_BROADENING * (broadening - _HARMLESS_BROADENING)
        return np.maximum(np.minimum(by_width, _MOST_SMEAR), by_length)


class _Found(NamedTuple):
    heights: Array
    steps: Array
    sharpness: Array


def dyes_of(letters: str) -> Array:
    """A row for each dye, which is true where the letter is that base."""
    flags: Array = code_points(BASES)[:, None] == code_points(letters)
    return flags


def bell(distance: Array | float, widths: Array | float) -> Array:
    return np.exp(-0.5 * (distance / widths) ** 2)


def _blurred(channels: Array, width: float) -> Array:
    """`width` is in samples."""
    reach = int(3 * width)
    weights = bell(np.arange(-reach, reach + 1), width)
    padded = np.pad(channels, ((0, 0), (reach, reach)), "edge")
    return np.array([np.convolve(row, weights / weights.sum(), "valid") for row in padded])


def _evenly_sampled(trace: Trace) -> tuple[Array, Array]:
    """The signal, and the step at which each base is called. A peak keeps its shape."""
    called = np.maximum.accumulate(trace.peaks)
    gaps = np.diff(called)
    spacing = np.maximum(running_quantile(gaps, 0.5), 1)
    # A basecaller may leave any distance between two calls, and a few steps are enough for it.
    steps_between = np.clip(np.rint(_STEPS * gaps / running_mean(spacing)), 1, 2 * _MARGIN)
    steps = _MARGIN + np.r_[0, steps_between.cumsum()].astype(int)
    bases_beyond = _MARGIN / _STEPS
    known_steps = np.r_[0, steps, steps[-1] + _MARGIN]
    first = called[0] - bases_beyond * spacing[0]
    last = called[-1] + bases_beyond * spacing[-1]
    places = np.interp(np.arange(known_steps[-1] + 1), known_steps, np.r_[first, called, last])
    channels = _blurred(trace.channels, _BLUR * float(np.median(spacing)))
    columns = np.arange(channels.shape[1])
    return np.array([np.interp(places, columns, row) for row in channels]), steps


def _curves(signal: Array) -> Array:
    """How far the signal stands above its two shoulders."""
    padded = np.pad(signal, ((0, 0), (_ARM, _ARM)), "edge")
    return signal - (padded[:, : -2 * _ARM] + padded[:, 2 * _ARM :]) / 2


def _are_tops(curves: Array) -> Array:
    is_top = np.zeros(curves.shape, bool)
    middle = curves[:, 1:-1]
    is_top[:, 1:-1] = (middle > curves[:, :-2]) & (middle >= curves[:, 2:]) & (middle > 0)
    return is_top


def _main_peaks(signal: Array, steps: Array, letters: str) -> tuple[Array, Array]:
    """The dye and the step of each. In a run of broad peaks, one may have no top of its own."""
    bases = np.arange(len(steps))
    curves = _curves(signal)
    uncalled = np.minimum(signal[:, steps], curves[:, steps] / _FLATTEST_CURVE)
    dyes = np.where(dyes_of(letters), _CALLED_FAVOUR * signal[:, steps], uncalled).argmax(axis=0)
    moves = np.array(sorted(range(-_WANDER, _WANDER + 1), key=abs))
    places = steps + moves[:, None]
    top_curves = (curves * _are_tops(curves))[dyes, places]
    return dyes, places[top_curves.argmax(axis=0), bases]


def _widths(signal: Array, dyes: Array, tops: Array) -> Array:
    """Of a bell curve with the same shoulders. A neighbour of the same dye raises some of them."""
    shoulders = (signal[dyes, tops - _ARM] + signal[dyes, tops + _ARM]) / 2
    usual = running_quantile(shoulders / np.maximum(signal[dyes, tops], 1), 1 / 3)
    return _ARM / _STEPS / np.sqrt(-2 * np.log(np.clip(usual, *_SHOULDER_LIMITS)))


def _drawn(
    shape: tuple[int, ...], dyes: Array, tops: Array, heights: Array, widths: Array
) -> Array:
    """The signal that these peaks alone would give."""
    reach = np.arange(_WANDER - _MARGIN, _MARGIN - _WANDER + 1)[:, None]
    signal = np.zeros(shape)
    np.add.at(signal, (dyes, tops + reach), heights * bell(reach / _STEPS, widths))
    return signal


def _crosstalk(signal: Array, dyes: Array, tops: Array) -> Array:
    """The share of each column's dye that shows in each row's."""
    ratios = signal[:, tops] / np.maximum(signal[dyes, tops], 1)
    leaks = np.eye(len(BASES))
    for dye in np.unique(dyes):
        leaks[:, dye] = np.quantile(ratios[:, dyes == dye], _CROSSTALK_QUANTILE, axis=1)
        leaks[dye, dye] = 1
    return leaks.clip(0, 1)


def _lesser_peaks(left: Array, tops: Array, widths: Array) -> _Found:
    """In the signal that the main peaks leave: the tallest of each dye at each base."""
    curves = _curves(left)
    dyes, steps = np.nonzero(_are_tops(curves))
    ordered = np.maximum.accumulate(tops)
    bases = np.searchsorted((ordered[:-1] + ordered[1:]) / 2, steps)
    by_curve = curves[dyes, steps] / (1 - bell(_ARM / _STEPS, widths[bases]))
    signal = left[dyes, steps].clip(0)
    heights = np.minimum(signal, by_curve / _LEAST_CURVE)
    order = heights.argsort()  # so that the tallest is written last
    cells = dyes[order], bases[order]
    shape = len(BASES), len(tops)
    found = _Found(np.zeros(shape), np.tile(tops, (len(BASES), 1)), np.ones(shape))
    found.heights[cells] = heights[order]
    found.steps[cells] = steps[order]
    found.sharpness[cells] = (by_curve / np.maximum(signal, by_curve))[order]
    return found


def _humps(left: Array, tops: Array) -> Array:
    """What lies on both sides of each top. A peak is low there, and a blob is not."""
    lowest = np.minimum(left[:, tops - _HUMP_ARM], left[:, tops + _HUMP_ARM])
    return running_mean(lowest.clip(0), _HUMP_REACH)


def peaks_of(trace: Trace, letters: str) -> Peaks:
    """`letters` are the called bases, in upper case. There are three or more."""
    signal, steps = _evenly_sampled(trace)
    dyes, tops = _main_peaks(signal, steps, letters)
    widths = _widths(signal, dyes, tops)
    at_tops = signal[dyes, tops].clip(0)
    # A top also has the flanks of its neighbours, if they are of its dye.
    with_flanks = _drawn(signal.shape, dyes, tops, at_tops, widths)[dyes, tops]
    main_heights = at_tops**2 / np.maximum(with_flanks, 1)
    main_signal = _drawn(signal.shape, dyes, tops, main_heights, widths)
    left = signal - _crosstalk(signal, dyes, tops) @ main_signal
    heights, places, sharpness = _lesser_peaks(left, tops, widths)
    bases = np.arange(len(dyes))
    heights[dyes, bases] = main_heights
    places[dyes, bases] = tops
    sharpness[dyes, bases] = 1
    offsets = (places - places[heights.argmax(axis=0), bases]) / _STEPS
    return Peaks(heights, offsets, sharpness, _humps(left, tops), widths)
