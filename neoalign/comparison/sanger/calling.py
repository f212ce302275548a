"""The letters and qualities of a Sanger read that its trace bears out."""

import numpy as np

from neoalign.comparison.placement.quality import POOR, quality_of, scores_of
from neoalign.comparison.sanger.likelihoods import chances_of
from neoalign.comparison.sanger.model import TraceModel, flags_of, is_drawn
from neoalign.comparison.sanger.peaks import dyes_of
from neoalign.comparison.sanger.running import running_mean, running_quantile
from neoalign.core.features import Traced
from neoalign.core.nucleotides import as_dna
from neoalign.core.record import Record
from neoalign.core.trace import BASES, Trace
from neoalign.support.arrays import Array
from neoalign.support.text import code_points, text_of

_LEAST_ERROR = 1e-6
_WIDTHS, _SCORES_BY_WIDTH = (0.4, 0.5, 0.65), (50, POOR, 5)
"""As peaks broaden, the bases of a run can no longer be counted."""
_EVEN_GAPS = (0.5, 1.6)
"""Outside these shares of the usual gap between peaks, a base has been added or missed."""
_NEAR = 5
_WORST_NEIGHBOURHOOD = 0.1
"""Where so many of the near bases are wrong, peaks are miscounted too, and no base is good."""
_MOST_SMEAR = 0.15
"""With more, no base of a mixed stretch is good."""
_MOST_READ_ERROR = 0.1
"""In a mixed stretch, a base that is likelier to be wrong may be of either sequence."""


def _scores_by_spacing(model: TraceModel, trace: Trace) -> Array:
    """Whether there are so many bases at all. A basecaller's scores tell of that too."""
    scores = np.interp(model.peaks.widths, _WIDTHS, _SCORES_BY_WIDTH)
    gaps = np.diff(trace.peaks)
    relative_gaps = gaps / np.maximum(running_quantile(gaps, 0.5), 1)
    is_uneven = relative_gaps != np.clip(relative_gaps, *_EVEN_GAPS)
    is_beside = np.r_[is_uneven, False] | np.r_[False, is_uneven]
    return np.where(is_beside, np.minimum(scores, POOR - 1), scores)


def _murk(chances: Array) -> Array:
    """The share of the near bases that is likely to be wrong."""
    return running_mean(1 - chances.max(axis=0), _NEAR)


def _chances(model: TraceModel, others: Array | None) -> Array:
    """The other sequences help until they drift out of step, or a base is miscounted."""
    chances = chances_of(model.noise, np.zeros(model.noise.heights.shape))
    if others is None:
        return chances
    informed = chances_of(model.noise, others)
    return np.where(_murk(informed) < _murk(chances), informed, chances)


def called(read: Record, trace: Trace, model: TraceModel, others: Array | None) -> Record:
    """Of its main sequence. In a mixed stretch, that has N where it cannot be told.

    `others` has each dye's share in the other sequences, if those have been fitted.
    """
    chances = _chances(model, others)
    is_mixed = flags_of(model.stretches, "mixed")
    likeliest = code_points(BASES)[chances.argmax(axis=0)]
    letters = np.where(is_mixed, likeliest, code_points(read.sequence))
    errors = 1 - (chances * dyes_of(as_dna(text_of(letters).upper()))).sum(axis=0)
    is_murky = _murk(chances) > _WORST_NEIGHBOURHOOD
    by_peaks = -10 * np.log10(np.maximum(errors, _LEAST_ERROR))
    is_smeared = is_mixed & (model.peaks.smears >= _MOST_SMEAR)
    by_peaks = np.where(is_murky | is_smeared, np.minimum(by_peaks, POOR - 1), by_peaks)
    scores = scores_of(read.quality)
    by_spacing = _scores_by_spacing(model, trace)
    if scores is None:
        scores = np.minimum(by_peaks, by_spacing)
    elif not is_drawn(trace):
        # A basecaller takes any second sequence for noise, and scores the main one too low.
        scores = np.minimum(by_peaks, np.where(is_mixed & ~is_smeared, by_spacing, scores))
    is_unknown = is_mixed & (is_murky | (errors > _MOST_READ_ERROR))
    letters[is_unknown] = ord("N")
    scores[is_unknown] = 0
    # Scores of 0 throughout would mean that there are none.
    quality = quality_of(np.maximum(scores, 1))
    return Traced(read.id, read.description, text_of(letters), quality, trace)
