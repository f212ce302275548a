"""The letters and qualities of a Sanger read that its trace bears out."""

from typing import NamedTuple

import numpy as np

from neoalign.comparison.placement.quality import POOR, scores_of
from neoalign.comparison.sanger.double_peaks import double_peaks, lesser_shares
from neoalign.comparison.sanger.peaks import Peaks, peaks_of, running_mean, running_quantile
from neoalign.comparison.spans import Span
from neoalign.core.features import Traced
from neoalign.core.nucleotides import IUPAC
from neoalign.core.quality import LONGEST_TRIMMED, PHRED_OFFSET
from neoalign.core.record import Record
from neoalign.core.trace import BASES, Trace
from neoalign.support.arrays import Array
from neoalign.support.text import code_points, text_of

_CODE_OF = {bases: code for code, bases in IUPAC.items()}
_FEWEST_BASES = 20
"""A shorter trace shows nothing of what is usual in it."""
_MOST_DRAWN_SPACING = 4
"""Services draw a consensus with so few samples to a base. A sequencer takes ten or more."""

_SCORE_A_DECADE = 35
"""So a base is poor if a rival dye has over 27% of its height."""
_BEST_SCORE = 50
_SPOILT_NEIGHBOURS = 3
"""A base is no better than the mean of so many to each side."""
_WIDTHS, _SCORES_BY_WIDTH = (0.4, 0.5, 0.65), (_BEST_SCORE, POOR, 5)
"""As peaks broaden, the bases of a run can no longer be counted."""
_EVEN_GAPS = (0.5, 1.6)
"""Outside these shares of the usual gap between peaks, a base has been added or missed."""
_RIVAL_RATIO = 0.5
"""No basecaller is believed that is sure of a base with so tall a rival."""
_NOISE_SCORE = 5
_HEAVY_STUTTER = 0.16
"""With this mean share in the lesser dyes, a fifth of the molecules have slipped."""


class Recalled(NamedTuple):
    record: Record
    """A heterozygous base is its IUPAC code, and a mixed stretch is N."""
    heterozygous: list[int]
    mixed: list[Span]


def has_signal(trace: Trace) -> bool:
    return len(trace.peaks) >= _FEWEST_BASES and bool(trace.channels.any())


def _is_drawn(trace: Trace) -> bool:
    """Whether it pictures a consensus of long reads, whose errors look like second peaks."""
    spacing = np.median(np.diff(trace.peaks))
    return bool(len(trace.peaks) > LONGEST_TRIMMED or spacing <= _MOST_DRAWN_SPACING)


def _scores_by_peaks(peaks: Peaks, trace: Trace, letters: str) -> Array:
    is_called = code_points(BASES)[:, None] == code_points(letters)
    called = (peaks.signal * is_called).max(axis=0)
    rival = (peaks.signal * ~is_called).max(axis=0)
    ratios = np.minimum((rival + 1) / (called + 1), 1)
    ratios = np.maximum(ratios, running_mean(ratios, _SPOILT_NEIGHBOURS))
    by_width = np.interp(peaks.widths, _WIDTHS, _SCORES_BY_WIDTH)
    scores = np.minimum(-_SCORE_A_DECADE * np.log10(ratios), by_width)
    gaps = np.diff(trace.peaks)
    relative_gaps = gaps / np.maximum(running_quantile(gaps, 0.5), 1)
    is_uneven = relative_gaps != np.clip(relative_gaps, *_EVEN_GAPS)
    is_beside = np.r_[is_uneven, False] | np.r_[False, is_uneven]
    return np.where(is_beside, np.minimum(scores, POOR - 1), scores).astype(int)


def _tempered(scores: Array, peaks: Peaks) -> Array:
    """The basecaller's scores, lowered under a rival peak or a blob of dye, and in noise."""
    second, first = np.sort(peaks.signal, axis=0)[-2:]
    has_rival = second > _RIVAL_RATIO * first
    is_under_blob = peaks.signal.argmax(axis=0) != peaks.heights.argmax(axis=0)
    is_noise = running_quantile(has_rival, 0.5)
    scores = np.where(has_rival | is_under_blob, np.minimum(scores, POOR - 1), scores)
    return np.where(is_noise, np.minimum(scores, _NOISE_SCORE), scores)


def recalled(read: Record, trace: Trace) -> Recalled:
    """The trace `has_signal`."""
    peaks = peaks_of(trace)
    upper = read.sequence.upper()
    is_drawn = _is_drawn(trace)
    found = double_peaks(peaks, upper)
    heterozygous = [] if is_drawn else found.bases
    scores = scores_of(read.quality)
    if scores is None:
        scores = _scores_by_peaks(peaks, trace, upper)
    elif not is_drawn:
        scores = _tempered(scores, peaks)
    letters = list(read.sequence)
    for start, end in found.stutter:
        is_heavy = lesser_shares(peaks)[start:end].mean() >= _HEAVY_STUTTER
        scores[start:end] = np.minimum(scores[start:end], _NOISE_SCORE if is_heavy else POOR - 1)
    for start, end in found.mixed:
        letters[start:end] = "N" * (end - start)
        scores[start:end] = 0
    for base in heterozygous:
        dyes = peaks.heights[:, base].argsort()[-2:]
        letters[base] = _CODE_OF[frozenset(BASES[dye] for dye in dyes)]
        scores[base] = max(scores[base], POOR)
    # Scores of 0 throughout would mean that there are none.
    quality = text_of((np.maximum(scores, 1) + PHRED_OFFSET).astype(np.uint8))
    record = Traced(read.id, read.description, "".join(letters), quality, trace)
    return Recalled(record, heterozygous, found.mixed)
