"""What is sought, and where: patterns, a template, and windows of it."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from neoalign.core.pool import Pool
from neoalign.core.units import Units
from neoalign.support.arrays import Array, starts_of
from neoalign.support.structs import Struct


class Patterns(NamedTuple):
    """Some queries end to end, and what counts as a site of each."""

    codes: Array
    starts: Array
    pairs: Array
    deletions: Array
    insertions: Array
    opening: int
    """The scheme, in whole units."""
    least_scores: Array
    """They rise during a search that keeps only the best sites."""
    are_reversed: Array
    """Which are read from their ends. The reverse complement of a query is, so that its ties fall
    as the query's own would on the other strand."""
    most_edits: int
    """For whole patterns; or `LOCAL`, if a site may hold just a part of one."""

    @classmethod
    def of(
        cls, pool: Pool, units: Units, least_scores: Array, are_reversed: Array, most_edits: int
    ) -> "Patterns":
        scheme = units.pairs, units.deletions, units.insertions, units.opening
        return cls(pool.codes, pool.starts, *scheme, least_scores, are_reversed, most_edits)

    def codes_of(self, pattern: int) -> Array:
        return self.codes[self.starts[pattern] : self.starts[pattern + 1]]

    def lengths_of(self, patterns: Array) -> Array:
        return self.starts[patterns + 1] - self.starts[patterns]

    def longest_sites(self) -> Array:
        """For each, the most letters of the template that a site can span."""
        lengths = np.diff(self.starts)
        if self.most_edits != LOCAL:
            return lengths + self.most_edits
        letters_a_match = -int(self.pairs.max()) / int(self.deletions.max())
        return np.ceil(lengths * (1 + letters_a_match)).astype(np.int64)


LOCAL = -1


class Window(Struct):
    """A span of a template in which a pattern may have sites."""

    pattern: int
    start: int
    end: int


class Template(NamedTuple):
    """Some records end to end. A circle has letters from beyond its origin at both of its ends."""

    codes: Array
    starts: Array
    """Where each starts, with those letters, and where the last one ends."""
    origins: Array
    lengths: Array
    """Where each record's own letters start, and how many they are."""

    @classmethod
    def of(cls, records: Pool, circles: Collection[int], margin: int) -> "Template":
        """`circles` are numbers of records, and each gets `margin` letters at each end."""
        codes, starts, lengths = records.codes, records.starts, records.lengths
        margins = np.zeros(len(records), np.int64)
        margins[list(circles)] = margin
        margins[lengths == 0] = 0
        if margins.any():
            texts = np.split(codes, starts[1:-1])
            for circle in np.flatnonzero(margins):
                texts[circle] = np.pad(texts[circle], margin, "wrap")
            codes = np.concatenate(texts)
            starts = starts_of(lengths + 2 * margins)
        return cls(codes, starts, starts[:-1] + margins, lengths)


def merged(windows: Array, span: range) -> Array:
    """Cut to a span, by pattern and position, and with those that touch joined."""
    starts = windows["start"].clip(span.start, span.stop)
    ends = windows["end"].clip(span.start, span.stop)
    # On this scale, each pattern has a template of its own, after that of the one before.
    offsets = windows["pattern"] * (span.stop + 1)
    order = np.argsort(offsets + starts)
    furthest = np.maximum.accumulate((offsets + ends)[order])
    firsts = np.flatnonzero((offsets + starts)[order] > np.r_[-1, furthest[:-1]])
    joined = windows.take(order[firsts])
    joined["start"] = starts[order[firsts]]
    joined["end"] = np.maximum.reduceat(ends[order], firsts)
    return joined
