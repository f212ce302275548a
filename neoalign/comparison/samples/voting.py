"""The segments of one site vote between alleles. Each is for the one that it is nearest to."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from neoalign.comparison.samples.distances import distances_of, packed
from neoalign.comparison.samples.scales import Scales, Votes
from neoalign.comparison.samples.segments import WHOLE
from neoalign.support.arrays import Array, distinct

_PARTIAL_WEIGHT = 0.5
CLEANEST_SHARE = 1 / 3
"""Of the segments of a site. In nanopore reads, about so many have no error at all."""


class Forms(NamedTuple):
    """What a segment of each form would have, if it were of one allele."""

    whole: str
    from_the_left: str
    from_the_right: str


_FORMS = len(Forms._fields)
Spelling = Callable[[str], Forms]


class Ballot:
    """Equal segments are measured once."""

    def __init__(
        self, rows: Array, texts: Sequence[str], spelling: Spelling, scales: Scales, unknown: str
    ) -> None:
        self.rows = rows
        keys = _FORMS * rows["text"].astype(np.int64) + rows["form"]
        kinds, self.numbers, self.counts = np.unique(keys, return_inverse=True, return_counts=True)
        self.forms = kinds % _FORMS
        self.texts = list(map(texts.__getitem__, (kinds // _FORMS).tolist()))
        self.is_whole = self.forms == WHOLE
        weights = scales.weights(rows["quality"])
        weights[rows["form"] != WHOLE] *= _PARTIAL_WEIGHT
        by_strand = np.bincount(2 * self.numbers + rows["is_reverse"], weights, 2 * len(kinds))
        self.weights = by_strand.reshape(-1, 2)
        self._packed = packed(self.texts)
        self.lengths = np.diff(self._packed.starts)
        self._most_errors = scales.most_errors(self.lengths)
        self._most_slips = scales.most_slips(self.lengths)
        self._spelling = spelling
        self._unknown = unknown
        self._distances: dict[str, Array] = {}

    def distances(self, allele: str) -> Array:
        """A segment that is not whole may run into an adapter. It is then far from all alike."""
        if allele not in self._distances:
            whole_limits = np.maximum(self.lengths, len(allele)) + 1
            limits = np.where(self.is_whole, whole_limits, self._most_errors + 1)
            patterns = self._spelling(allele)
            found = distances_of(self._packed, patterns, self.forms, limits, self._unknown)
            self._distances[allele] = found
        return self._distances[allele]

    def nearest(self, alleles: Iterable[str]) -> Array:
        """Each segment's distance from the nearest of these."""
        distances: Array = np.min([self.distances(allele) for allele in alleles], axis=0)
        return distances

    def are_far(self, alleles: Iterable[str]) -> Array:
        are_so: Array = self.nearest(alleles) > self._most_errors
        return are_so

    def votes(self, are_for: Array, are_against: Array) -> Votes:
        tells = are_for | are_against | self.is_whole
        return Votes(
            showing=self.rows.compress(are_for[self.numbers]),
            lacking=self.rows.compress(are_against[self.numbers]),
            shown=self.weights[are_for].sum(axis=0),
            others=self.weights[are_against].sum(axis=0),
            depth=len(distinct(self.rows["read"][tells[self.numbers]])),
        )

    def between(
        self, having: Sequence[str], lacking: Sequence[str], has_other_alleles: bool = False
    ) -> Votes:
        """A pool has more alleles than are listed, so there a gap of another length is against."""
        margins = self.nearest(lacking) - self.nearest(having)
        if has_other_alleles:
            slips = np.min([abs(self.lengths - len(each)) for each in having], axis=0)
            margins[self.is_whole & (slips > self._most_slips)] = -1
        return self.votes(margins > 0, margins < 0)

    def of_the_cleanest(self, having: Sequence[str], lacking: Sequence[str]) -> Votes:
        """Of the segments that have the fewest errors, whichever allele they are of."""
        own = self.nearest(having)
        other = self.nearest(lacking)
        errors = np.minimum(own, other)
        is_clean = errors <= np.quantile(errors[self.numbers], CLEANEST_SHARE)
        return self.votes(is_clean & (own < other), is_clean & (other < own))

    def copies(self, chosen: Array) -> dict[str, int]:
        """How many reads have each of some segments, which are of one form."""
        return {self.texts[k]: int(self.counts[k]) for k in np.flatnonzero(chosen).tolist()}
