"""One model of a Sanger trace, from which all that is said of it comes. It is a heuristic.

measure   each dye's peak at each base                peaks.py
cut       into clean, mixed and unreadable stretches  stretches.py
learn     the trace's own noise                       noise.py
weigh     each base's peaks against that              likelihoods.py
call      letters and qualities                       calling.py
"""

import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from neoalign.comparison.sanger.likelihoods import Accounts, accounts_of
from neoalign.comparison.sanger.noise import Noise, noise_of
from neoalign.comparison.sanger.peaks import Peaks, peaks_of
from neoalign.comparison.sanger.stretches import (
    POOR_START,
    Kind,
    TraceStretch,
    stretches_of,
)
from neoalign.comparison.shares import LEAST_SHARE
from neoalign.comparison.spans import Span
from neoalign.core.quality import LONGEST_TRIMMED
from neoalign.core.record import Record
from neoalign.core.trace import Trace
from neoalign.support.arrays import Array

PROOF = 7.5
"""Of a second base, in natural logs. Noise gives so much in about two clean traces in a hundred."""
_NEAR_MISS = 3.5
_USUAL_NEAR_MISSES = 4
"""A clean trace has up to so many second peaks with that much evidence."""
_CLUSTER = 5
_CLUSTER_ODDS = 1.5
"""A base editor changes several bases within so many, and mutagenesis a whole codon."""
_FEWEST_BASES = 20
"""A shorter trace shows nothing of what is usual in it."""
_MOST_DRAWN_SPACING = 4
"""Services draw a consensus with so few samples to a base. A sequencer takes ten or more."""
_POOR_END = 22
"""A PCR product ends in a primer, whose faults of synthesis show as double peaks."""
_SHORTEST_UNREADABLE = 24
"""A shorter stretch of tall second peaks may be a cluster of alleles."""


class DoublePeak(NamedTuple):
    """A second peak among single ones, which may be noise."""

    base: int
    first: int
    second: int
    """The numbers of the two dyes."""
    evidence: float
    """That it is an allele."""


@dataclass(frozen=True, eq=False)
class TraceModel:
    peaks: Peaks
    noise: Noise
    stretches: tuple[TraceStretch, ...]
    background: float
    """The share of the second signal that lies under all of it."""
    is_single: Array
    """For each base, whether it lies where one second peak would stand out."""

    @functools.cached_property
    def shares(self) -> Array:
        """Of each dye at each base, less the echo."""
        heights = self.noise.heights
        return heights / np.maximum(heights.sum(axis=0), np.finfo(float).eps)

    @functools.cached_property
    def _evidence(self) -> Array:
        """For each base by itself, that its second peak is an allele."""
        heights = self.noise.heights
        lower, taller = np.sort(heights, axis=0)[-2:]
        shares = lower / np.maximum(lower + taller, np.finfo(float).eps)
        bases = np.flatnonzero(self.is_single & (shares.round(2) >= LEAST_SHARE))
        second, first = heights[:, bases].argsort(axis=0)[-2:]
        accounts = accounts_of(self.peaks, self.noise, bases, first, second)
        evidence = np.full(len(shares), -np.inf)
        evidence[bases] = accounts.mixed - accounts.only_first
        return evidence

    @functools.cached_property
    def _habit(self) -> float:
        """A trace whose noise often comes near to proof will now and then pass it."""
        near_misses = np.count_nonzero((self._evidence >= _NEAR_MISS) & (self._evidence < PROOF))
        return math.log(max(near_misses / _USUAL_NEAR_MISSES, 1))

    def _prior(self, base: int) -> float:
        """What the other bases add. Edits come in clusters, so a proven one speaks for the near."""
        near = self._evidence[max(base - _CLUSTER, 0) : base + _CLUSTER + 1]
        others = np.count_nonzero(near >= PROOF) - int(self._evidence[base] >= PROOF)
        return (_CLUSTER_ODDS if others else 0.0) - self._habit

    def accounts(self, base: int, first: int, second: int) -> Accounts:
        """Of the peaks of two dyes at one base."""
        own = accounts_of(self.peaks, self.noise, *np.array([[base], [first], [second]]))
        return own._replace(mixtures=own.mixtures + self._prior(base))

    def share(self, base: int, first: int, second: int) -> float:
        """Of the second dye, in those two."""
        own, other = self.noise.heights[[first, second], base]
        return float(other / (own + other)) if own + other else 0.0

    def second_share(self, span: Span) -> float:
        """Of the molecules, in all but the main sequence. Where the sequences agree, none shows."""
        lesser = 1 - self.shares[:, slice(*span)].max(axis=0)
        return float(np.median(lesser[lesser >= lesser.mean() / 2]))

    @functools.cached_property
    def double_peaks(self) -> list[DoublePeak]:
        """Those that are likelier as alleles than as noise."""
        found = []
        for base in np.flatnonzero(self._evidence > 0).tolist():
            second, first = self.noise.heights[:, base].argsort()[-2:].tolist()
            evidence = float(self._evidence[base]) + self._prior(base)
            found.append(DoublePeak(base, first, second, evidence))
        return found


def has_signal(read: Record) -> bool:
    trace = read.trace
    if trace is None or len(trace.peaks) != len(read):
        return False
    return len(read) >= _FEWEST_BASES and bool(trace.channels.any())


def is_drawn(trace: Trace) -> bool:
    """Whether it pictures a consensus of long reads, whose errors look like second peaks."""
    spacing = np.median(np.diff(trace.peaks))
    return bool(len(trace.peaks) > LONGEST_TRIMMED or spacing <= _MOST_DRAWN_SPACING)


def flags_of(stretches: tuple[TraceStretch, ...], kind: Kind, shortest: int = 0) -> Array:
    """For each base, whether it is in a stretch of that kind and length."""
    lengths = np.array([each.end - each.start for each in stretches])
    are_chosen = np.array([each.kind == kind for each in stretches]) & (lengths >= shortest)
    return np.repeat(are_chosen, lengths)


def model_of(trace: Trace, letters: str) -> TraceModel:
    """The trace `has_signal`. `letters` are its called bases, in upper case."""
    peaks = peaks_of(trace, letters)
    stretches, background = stretches_of(peaks, letters)
    is_double = flags_of(stretches, "mixed")
    is_double |= flags_of(stretches, "unreadable", _SHORTEST_UNREADABLE)
    is_single = ~is_double & peaks.is_sharp
    is_single[:POOR_START] = False
    noise = noise_of(peaks, is_single)
    goes_on = np.pad(peaks.is_resolved, (0, _POOR_END))[_POOR_END:]
    return TraceModel(peaks, noise, stretches, background, is_single & goes_on)
