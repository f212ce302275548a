"""Where a trace shows two sequences. This is a heuristic.

A heterozygous base is one double peak among clean ones. After a heterozygous insertion or deletion,
and in a mixture, most peaks are double, but they stay sharp and in step. In a poor end they are
broad, and in noise out of step. Stutter starts in a long repeat, and echoes the neighbouring bases.
"""

import re
from typing import NamedTuple

import numpy as np

from neoalign.comparison.sanger.lone_peaks import POOR_START, WIDEST_SHARP, heterozygous_bases
from neoalign.comparison.sanger.peaks import Peaks, running_mean
from neoalign.comparison.spans import Span, united
from neoalign.support.arrays import Array

LEAST_SHARE = 0.13
"""Of the signal at a base, in its lesser dyes. A quarter of the molecules seldom gives less."""
_OVER_FAINTEST = 3.5
_MOST_NOISE = 0.22
"""In a noisy trace it takes so many times the two faintest dyes' share, but no more than this."""

_IN_STEP = 0.6
"""Real mixtures have 0.7 or more, and noisy single sequences under 0.5."""
_SECOND_OVER_THIRD = 7
"""Two sequences need not be in step if the second dye stands so far above the third. In a failed
reaction it reaches 5."""
_HALF_IN_STEP = 0.3
_HALF_OVER_THIRD = 4
"""A raised baseline lowers both signs, so it is enough to have this much of each."""
_SINGLE_PEAK_COST = 0.7
_UNCLEAR_PEAK_COST = 0.2
"""A double peak gains 1. Two sequences out of register have three for each single one."""
_LEAST_GAIN = 12
_LEAST_GAIN_FROM_THE_START = 30
"""With no clean bases before it, a stretch may be only a long poor start."""
_LONGEST_PAUSE = 10
"""Two sequences out of register seldom agree for so many bases."""
_CLEAN_BEFORE = 15
_CLEAN_AFTER = 40
"""So many bases show one sequence, if their lesser dyes have under half the stretch's share."""

_REPEAT = re.compile(r"(?=((..?)\2{7,}))")
"""A polymerase slips in eight copies or more of one or two bases."""
_STUTTER_SHARE_A_COPY = 0.06
_COPIES_WITHOUT_STUTTER = 4.3
"""Slips make up to 22% of the molecules after 8 copies, and half after 13. More is an allele."""
_REPEAT_REACH = 4
"""Stutter starts within so many bases of its repeat."""
_LEAST_ECHOES = 0.9


class DoublePeaks(NamedTuple):
    bases: list[int]
    """Those that are heterozygous."""
    mixed: list[Span]
    stutter: list[Span]


def lesser_shares(peaks: Peaks) -> Array:
    """For each base, the share of all dyes but the tallest."""
    shares = peaks.shares
    return shares.sum(axis=0) - shares.max(axis=0)


def _least_share(peaks: Peaks) -> float:
    """Of a double peak. Two sequences leave two dyes to show the noise, best where it is least."""
    faintest = np.sort(peaks.shares, axis=0)[:2].sum(axis=0)
    noise = running_mean(faintest).min()
    return float(np.clip(_OVER_FAINTEST * noise, LEAST_SHARE, _MOST_NOISE))


def _are_above_noise(peaks: Peaks) -> Array:
    """For each base, whether the lesser dyes about it look like another sequence."""
    _, third, second, _ = np.sort(peaks.shares, axis=0)
    usual_second = running_mean(second)
    factor = np.where(peaks.in_step >= _HALF_IN_STEP, _HALF_OVER_THIRD, _SECOND_OVER_THIRD)
    stands_out = usual_second > np.maximum(factor * running_mean(third), LEAST_SHARE)
    return (peaks.in_step >= _IN_STEP) | stands_out


def _gains(peaks: Peaks, lesser: Array) -> Array:
    """How much each base speaks for two sequences."""
    is_clear = (peaks.widths <= WIDEST_SHARP) & _are_above_noise(peaks)
    is_clear[:POOR_START] = False
    if_double = np.where(is_clear, 1, -_UNCLEAR_PEAK_COST)
    return np.where(lesser >= _least_share(peaks), if_double, -_SINGLE_PEAK_COST)


def _best_span(gains: Array) -> Span:
    totals = np.r_[0, gains.cumsum()]
    end = int((totals - np.minimum.accumulate(totals)).argmax())
    return int(totals[: end + 1].argmin()), end


def _has_clean_run(lesser: Array, is_sharp: Array, level: float, length: int) -> Array:
    """For each base, whether a run of that length starts there that is far below `level`."""
    totals = np.r_[0, np.where(is_sharp, lesser, level).cumsum()]
    return totals[length:] - totals[:-length] < length * level / 2


def _widened(core: Span, peaks: Peaks, lesser: Array) -> Span:
    """To the first and last of its double peaks; and to the read's end, if nothing is clean."""
    start, end = core
    level = float(lesser[start:end].mean())
    second = np.sort(peaks.shares, axis=0)[-2]
    is_double = (lesser >= _least_share(peaks)) & (second >= np.median(second[start:end]) / 2)
    is_sharp = peaks.widths <= WIDEST_SHARP
    while start > POOR_START and is_double[start - _LONGEST_PAUSE : start].any():
        start -= 1
    start += int(is_double[start:].argmax())
    if not _has_clean_run(lesser[:start], is_sharp[:start], level, _CLEAN_BEFORE).any():
        start = 0
    is_clean = _has_clean_run(lesser[end:], is_sharp[end:], level / 2, _CLEAN_AFTER)
    if not is_clean.any():
        return start, len(lesser)
    end += int(is_clean.argmax())
    while is_double[end : end + _LONGEST_PAUSE].any():
        end += 1
    return start, end


def _is_stutter(peaks: Peaks, letters: str, start: int, core: Span) -> bool:
    shares = peaks.shares
    bases = np.arange(max(core[0], 2), min(core[1], len(letters) - 2))
    dyes = shares.argsort(axis=0)[-2, bases]
    is_double = shares[dyes, bases] >= LEAST_SHARE / 2
    bases = bases[is_double]
    dyes = dyes[is_double]
    for repeat in _REPEAT.finditer(letters, 0, start + _REPEAT_REACH):
        if repeat.end(1) + _REPEAT_REACH < start or not len(bases):
            continue
        unit = len(set(repeat.group(2)))
        copies = len(repeat.group(1)) / unit
        slipped = _STUTTER_SHARE_A_COPY * (copies - _COPIES_WITHOUT_STUTTER)
        beside = np.maximum(shares[dyes, bases - unit], shares[dyes, bases + unit])
        echoes = np.mean(beside >= LEAST_SHARE)
        if echoes >= _LEAST_ECHOES and np.median(shares[dyes, bases]) <= slipped:
            return True
    return False


def double_peaks(peaks: Peaks, letters: str) -> DoublePeaks:
    """`letters` are the called bases, in upper case."""
    lesser = lesser_shares(peaks)
    gains = _gains(peaks, lesser)
    is_single = np.ones(len(letters), bool)
    mixed: list[Span] = []
    stutter: list[Span] = []
    while (gain := gains[slice(*(core := _best_span(gains)))].sum()) >= _LEAST_GAIN:
        start, end = _widened(core, peaks, lesser)
        gains[slice(*core)] = gains[start:end] = -_SINGLE_PEAK_COST
        is_single[start:end] = False
        if _is_stutter(peaks, letters, start, core):
            stutter.append((start, end))
        elif start or gain >= _LEAST_GAIN_FROM_THE_START:
            mixed.append((start, end))
    bases = heterozygous_bases(peaks, letters, np.flatnonzero(is_single))
    return DoublePeaks(bases, united(mixed), stutter)
