"""Heterozygous bases: double peaks among single ones. This is a heuristic.

A second peak must have a peak's shape, and rise well above the second peaks of the bases near it.
The fainter it is, the fewer of those may rival it.
"""

import numpy as np

from neoalign.comparison.sanger.peaks import Peaks, running_quantile
from neoalign.core.nucleotides import IUPAC
from neoalign.core.trace import BASES
from neoalign.support.arrays import Array

WIDEST_SHARP = 0.45
"""In bases. Broader peaks run into each other."""
POOR_START = 30
_POOR_END = 10
"""So many first and last bases of any read may have double peaks."""

_LEAST_CENTRED = 0.7
"""A peak has this share of its height at the base, if it is within a fifth of a base."""
_LEAST_SHARPNESS = 0.3
_FULL_SHARPNESS = 0.6
"""A bump on a blob has less, so a second peak that is not clear needs this."""

_LEAST_SHARE = 0.115
"""Of the two tallest peaks, in the second. A quarter of the molecules seldom gives less."""
_LEAST_HEIGHT = 0.12
"""Of the usual height. Under a low peak, a large share may still be noise."""
_FAINT_SHARE = 0.155
"""Clean real traces reach this here and there, so a fainter peak may have no rival."""
_CLEAR_SHARE = 0.3
"""A peak with this share may have any number of rivals, and one with less may have one."""
_RIVAL_RISE = 0.55
"""A rival rises so far above the noise, as a share of the second peak's own rise."""
_REACH = 30
"""So many bases to each side show the noise."""
_SPREAD_QUANTILE = 0.85
_LEAST_SPREADS = 5
"""A second peak rises so many times further above the median one than that quantile does."""
_OVER_THIRD = 2
"""And further than the third dye, which a spike from a bubble raises too."""
_FULL_HEIGHT = 1.2
"""Times the usual height."""
_ECHO_RISE = 0.2
"""An echo goes on at a neighbouring base, with this share of its rise."""


def _are_two_peaks(peaks: Peaks) -> Array:
    """Whether the two tallest dyes each peak at the base: no blob, shoulder or stray between."""
    is_centred = peaks.signal >= _LEAST_CENTRED * peaks.heights
    is_pointed = peaks.sharpness >= _LEAST_SHARPNESS
    dyes = peaks.heights.argsort(axis=0)[-2:]
    second, first = np.take_along_axis(is_centred & is_pointed, dyes, axis=0)
    return second & first


def _are_echoes(heights: Array, rises: Array) -> Array:
    """Whether a neighbour's dye lies under a peak too tall for any molecule to be missing."""
    second, first = heights.argsort(axis=0)[-2:]
    is_beside = (second == np.roll(first, 1)) | (second == np.roll(first, -1))
    goes_on = np.maximum(np.roll(rises, 1), np.roll(rises, -1)) >= _ECHO_RISE * rises
    tallest = heights.max(axis=0)
    return is_beside & goes_on & (tallest > _FULL_HEIGHT * running_quantile(tallest, 0.5))


def _is_called_double(heights: Array, letter: str) -> bool:
    """Whether the basecaller wrote the code of the two tallest dyes."""
    return IUPAC.get(letter) == {BASES[dye] for dye in heights.argsort()[-2:]}


def heterozygous_bases(peaks: Peaks, letters: str, bases: Array) -> list[int]:
    """Among these bases, which are in no stretch of double peaks."""
    if len(bases) < 2:
        return []
    heights = np.minimum(peaks.heights, peaks.signal)[:, bases]
    _, third, second, first = np.sort(heights, axis=0)
    share = second / np.maximum(first + second, 1)
    # What lies between the bases is no second allele, but shows how noisy the trace is there.
    background = np.sort(peaks.heights[:, bases], axis=0)[-2]
    floor = running_quantile(background, 0.5, _REACH)
    spread = running_quantile(background, _SPREAD_QUANTILE, _REACH) - floor
    rises = second - floor
    is_double = (share >= _LEAST_SHARE) & (second >= _LEAST_HEIGHT * running_quantile(first, 0.5))
    is_double &= (rises >= _LEAST_SPREADS * spread) & (rises >= _OVER_THIRD * (third - floor))
    is_double &= (_are_two_peaks(peaks) & (peaks.widths <= WIDEST_SHARP))[bases]
    is_double &= (bases >= POOR_START) & (bases < len(letters) - _POOR_END)
    is_echo = _are_echoes(heights, rises)
    found = []
    for k in np.flatnonzero(is_double):
        base = int(bases[k])
        near = background[max(k - _REACH, 0) : k + _REACH + 1]
        rivals = np.count_nonzero(near - floor[k] >= _RIVAL_RISE * rises[k]) - 1
        most_rivals = 0 if share[k] < _FAINT_SHARE else 1
        stands_alone = rivals <= most_rivals and not is_echo[k]
        is_sharp = peaks.sharpness[heights[:, k].argsort()[-2], base] >= _FULL_SHARPNESS
        is_clear = share[k] >= _CLEAR_SHARE or _is_called_double(heights[:, k], letters[base])
        if is_clear or (stands_alone and is_sharp):
            found.append(base)
    return found
