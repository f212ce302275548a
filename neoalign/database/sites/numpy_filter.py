"""Where some patterns have sites, by a DP in NumPy. It spares a small job from compiling.

A row of the table is a letter of the pattern, and runs along the whole span.
"""

import numpy as np

from neoalign.database.sites.problem import LOCAL, Patterns, Window
from neoalign.support.arrays import Array, starts_of

SECONDS_A_CELL = 2e-8


def _end_scores(patterns: Patterns, pattern: int, codes: Array) -> Array:
    """The best score of a site that ends after each number of the codes."""
    all_deleted = starts_of(patterns.deletions[codes])
    best = peaks = np.zeros(len(codes) + 1, np.int64)
    inserted = best + patterns.opening
    for letter in patterns.codes_of(pattern):
        inserted = np.maximum(inserted, best + patterns.opening) + patterns.insertions[letter]
        entered = inserted.clip(0) if patterns.most_edits == LOCAL else inserted.copy()
        entered[1:] = np.maximum(entered[1:], best[:-1] + patterns.pairs[codes, letter])
        deleted = np.maximum.accumulate(entered - all_deleted) + all_deleted + patterns.opening
        best = np.maximum(entered, deleted)
        peaks = np.maximum(peaks, best)
    return peaks if patterns.most_edits == LOCAL else best


class NumpyFilter:
    def __init__(self, patterns: Patterns, chosen: Array) -> None:
        self._patterns = patterns
        self._chosen = chosen.tolist()
        self._longest_site = patterns.longest_sites()[chosen].max()

    def windows(self, codes: Array, span: range) -> Array:
        """They hold every site that lies within a span of the template's codes."""
        parts = []
        for pattern in self._chosen:
            scores = _end_scores(self._patterns, pattern, codes[span.start : span.stop])
            ends = span.start + np.flatnonzero(scores >= self._patterns.least_scores[pattern])
            part = Window.table(len(ends))
            part["pattern"] = pattern
            part["start"] = ends - self._longest_site
            part["end"] = ends
            parts.append(part)
        return np.concatenate(parts, dtype=Window.dtype)
