"""What can be read from a batch of reads: `reading` and `doubts`, an array at a time."""

import numpy as np

from neoalign.comparison.placement.quality import _BASES_PER_GOOD_ONE, POOR
from neoalign.comparison.placement.reading import _FEWEST_READABLE
from neoalign.comparison.variants.doubts import _GAP_OF_UNKNOWN_SIZE, _SURE_RUN
from neoalign.core.quality import LONGEST_TRIMMED, PHRED_OFFSET
from neoalign.mapping.batches import ReadBatch
from neoalign.mapping.setting import BASE_NUMBERS
from neoalign.mapping.trimming import poor_ends
from neoalign.support.arrays import Array, starts_of

UNKNOWN = -1
"""The number of N and the other ambiguity codes. A, C, G and T are 0 to 3."""
_LAST_BASE = 3


def ranks_within(counts: Array) -> Array:
    """From 0 up to each count in turn."""
    starts = starts_of(counts)
    ranks: Array = np.arange(starts[-1]) - np.repeat(starts[:-1], counts)
    return ranks


class _Flagged:
    """Some of the bytes of a text."""

    def __init__(self, flags: Array) -> None:
        self._before = np.zeros(len(flags) + 1, np.min_scalar_type(-len(flags) - 1))
        np.cumsum(flags, out=self._before[1:])

    def count(self, starts: Array, ends: Array) -> Array:
        counts: Array = self._before[ends] - self._before[starts]
        return counts.astype(np.int64)

    def has_window(self, starts: Array, ends: Array, width: int, flagged: int) -> Array:
        """Whether each span has `width` bytes in a row of which just so many are flagged."""
        counts = np.maximum(ends - starts - width + 1, 0)
        owners = np.repeat(np.arange(len(starts)), counts)
        firsts = starts[owners] + ranks_within(counts)
        found = owners[self.count(firsts, firsts + width) == flagged]
        return np.bincount(found, minlength=len(starts)) > 0


class Readings:
    """Of a batch. The methods take the numbers of reads, and positions on those as given."""

    def __init__(self, batch: ReadBatch) -> None:
        self.lengths = batch.lengths
        ends = poor_ends(batch, trim=True)
        self.starts = ends.heads
        self.ends = self.lengths - ends.tails
        """These two are of the stretch that is aligned."""
        self._firsts = starts_of(self.lengths)[:-1]
        ranks = ranks_within(self.lengths)
        letters = batch.text[np.repeat(batch.reads["bases_start"], self.lengths) + ranks]
        self._numbers = BASE_NUMBERS.take(letters)
        self._unknown = _Flagged(self._numbers == UNKNOWN)
        self._n = _Flagged((letters == ord("N")) | (letters == ord("n")))
        are_poor = self._are_poor(batch, ranks)
        self._poor = _Flagged(are_poor)
        self._bad = _Flagged(are_poor | (self._numbers == UNKNOWN))
        self.is_failed = self._are_failed()

    def _are_poor(self, batch: ReadBatch, ranks: Array) -> Array:
        """Qualities that are all 0 say nothing."""
        starts = batch.reads["quality_start"]
        quality = batch.text.take(np.repeat(starts, self.lengths) + ranks, mode="clip")
        has_scores = batch.reads["quality_end"] - starts == self.lengths
        above_zero = _Flagged(quality != PHRED_OFFSET)
        has_scores &= above_zero.count(self._firsts, self._firsts + self.lengths) > 0
        are_poor: Array = (quality < PHRED_OFFSET + POOR) & np.repeat(has_scores, self.lengths)
        return are_poor

    def _are_failed(self) -> Array:
        firsts = self._firsts
        lasts = firsts + self.lengths
        readable = self.ends - self.starts
        known = readable - self._unknown.count(firsts + self.starts, firsts + self.ends)
        is_unknown = (known < _FEWEST_READABLE) & (self._n.count(firsts, lasts) >= known)
        good = self.lengths - self._poor.count(firsts, lasts)
        is_poor = (self.lengths <= LONGEST_TRIMMED) & (_BASES_PER_GOOD_ONE * good < self.lengths)
        are_failed: Array = is_unknown | (is_poor & (readable == self.lengths))
        return are_failed

    def bases(self, reads: Array, positions: Array, is_reverse: Array) -> Array:
        """Their numbers. Here, positions and bases are those of the strand that is aligned."""
        given = np.where(is_reverse, self.lengths[reads] - 1 - positions, positions)
        numbers = self._numbers[self._firsts[reads] + given]
        return np.where(is_reverse & (numbers != UNKNOWN), _LAST_BASE - numbers, numbers)

    def as_given(
        self, reads: Array, starts: Array, ends: Array, is_reverse: Array
    ) -> tuple[Array, Array]:
        """From spans on the strand that is aligned, or back."""
        lengths = self.lengths[reads]
        given_starts = np.where(is_reverse, lengths - ends, starts)
        return given_starts, given_starts + ends - starts

    def _in_batch(self, reads: Array, starts: Array, ends: Array) -> tuple[Array, Array]:
        """A span is cut at the ends of its read."""
        firsts = self._firsts[reads]
        return firsts + np.maximum(starts, 0), firsts + np.minimum(ends, self.lengths[reads])

    def bad_counts(self, reads: Array, starts: Array, ends: Array) -> Array:
        """How many bases are poor, or unknown."""
        return self._bad.count(*self._in_batch(reads, starts, ends))

    def have_sure_runs(self, reads: Array, starts: Array, ends: Array) -> Array:
        return self._bad.has_window(*self._in_batch(reads, starts, ends), _SURE_RUN, 0)

    def are_near_unknown_gaps(self, reads: Array, starts: Array, ends: Array) -> Array:
        margin = len(_GAP_OF_UNKNOWN_SIZE)
        firsts, lasts = self._in_batch(reads, starts - margin, ends + margin)
        lasts = np.where(self._n.count(firsts, lasts) >= margin, lasts, firsts)  # which is rare
        return self._n.has_window(firsts, lasts, margin, margin)

    def are_doubted(self, reads: Array, starts: Array, ends: Array) -> Array:
        """As `Doubts.about_span`."""
        has_bad_base = self.bad_counts(reads, starts - 1, ends + 1) > 0
        are_doubted: Array = has_bad_base & ~self.have_sure_runs(reads, starts, ends)
        return are_doubted

    def are_doubted_bases(self, reads: Array, positions: Array) -> Array:
        """As `Doubts.about_substitution`: a poor neighbour that is the same base counts too."""
        own = self._firsts[reads] + positions
        first, end = self._in_batch(reads, positions - 1, positions + 2)
        are_doubted = np.zeros(len(reads), bool)
        for other in (first, own, end - 1):
            is_bad = self._bad.count(other, other + 1) > 0
            are_doubted |= is_bad & (self._numbers[other] == self._numbers[own])
        return are_doubted

    def are_only_n(self, reads: Array, starts: Array, ends: Array) -> Array:
        firsts = self._firsts[reads]
        are_only_n: Array = self._n.count(firsts + starts, firsts + ends) == ends - starts
        return are_only_n
