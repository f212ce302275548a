"""Two aligned sequences as one, which has the more trusted letter in each column."""

from typing import NamedTuple

import numpy as np

from neoalign.comparison.placement.quality import POOR, scores_of
from neoalign.core.alignment import Alignment, columns_of
from neoalign.core.nucleotides import reverse_complement
from neoalign.core.record import Record
from neoalign.core.runs import DELETED, INSERTED
from neoalign.support.arrays import Array
from neoalign.support.text import code_points, text_of

_GAP = ord("-")
_UNKNOWN = ord("N")


class Draft(NamedTuple):
    """A sequence, in upper case, with the quality of each of its bases."""

    letters: str
    scores: Array

    def span(self, start: int, end: int | None = None) -> "Draft":
        return Draft(self.letters[start:end], self.scores[start:end])

    def turned(self) -> "Draft":
        return Draft(reverse_complement(self.letters), self.scores[::-1])

    def then(self, other: "Draft") -> "Draft":
        return Draft(self.letters + other.letters, np.r_[self.scores, other.scores])


def draft_of(read: Record) -> Draft:
    letters = read.sequence.upper()
    scores = scores_of(read.quality)
    if scores is None:
        scores = np.full(len(read), POOR)
    return Draft(letters, np.where(code_points(letters) == _UNKNOWN, 0, scores))


def _by_column(scores: Array, has_base: Array) -> Array:
    """A gap is as good as its poorer side, and past an end it is worse than any base."""
    padded = np.r_[-1, scores, -1]
    before = np.cumsum(has_base)
    return np.where(has_base, padded[before], np.minimum(padded[before], padded[before + 1]))


class Columns(NamedTuple):
    """Of an alignment. Each array has a row for each of its two sequences."""

    letters: Array
    scores: Array

    @property
    def merged(self) -> Draft:
        letters = np.where(self.scores[0] >= self.scores[1], *self.letters)
        has_base = letters != _GAP
        return Draft(text_of(letters[has_base]), self.scores.max(axis=0)[has_base])

    @property
    def conflicts(self) -> int:
        """The columns in which both are good, and differ."""
        are_good = self.scores.min(axis=0) >= POOR
        return int(np.count_nonzero(are_good & (self.letters[0] != self.letters[1])))


def columns_between(found: Alignment, first: Draft, second: Draft) -> Columns:
    """The drafts have just the aligned bases, each on its aligned strand."""
    kinds = columns_of(found)
    letters = code_points(found.gapped1.upper()), code_points(found.gapped2.upper())
    scores = (
        _by_column(first.scores, kinds != INSERTED),
        _by_column(second.scores, kinds != DELETED),
    )
    return Columns(np.array(letters), np.array(scores))
