"""The reads that err at each place, at the places where an error can be told from a change."""

from typing import NamedTuple

import numpy as np

from neoalign.comparison.placement.topology import Topology
from neoalign.comparison.samples.error_classes import (
    CLASSES,
    NEAR_A_GAP_CLASS,
    classes_of,
)
from neoalign.comparison.samples.tally import Tally
from neoalign.comparison.spans import spans_where
from neoalign.comparison.variants.observations import (
    BASES,
    CLASS_OF_LETTER,
    NEAR_A_GAP,
)
from neoalign.support.arrays import Array

_CHANGED_SHARE = 0.1
_CHANGED_RATIO = 5
"""A place with so large a share, and so many times its class's, may be changed, and is left out."""
RAREST_GAPS = 0.01
"""A cut reaches as far as so many of the reads have a gap, beyond twice the usual share."""
_NARROWEST_CUT = 12


class Counts(NamedTuple):
    """A row for each class at each place, and a column for each strand."""

    classes: Array
    reads: Array
    shown: Array
    """The weight of those reads."""
    depths: Array

    def where(self, chosen: Array) -> "Counts":
        return Counts(*(column[chosen] for column in self))

    def totals(self, values: Array) -> Array:
        return np.stack([np.bincount(self.classes, each, CLASSES) for each in values.T], axis=1)


def _are_at_a_cut(places: Array, shares: Array) -> Array:
    """From the shares of reads with a gap nearby. One error is narrow, and a pool is wide."""
    usual = np.median(shares) if len(shares) else 0
    are_so = np.zeros(len(places), bool)
    for first, end in spans_where(shares > 2 * usual + RAREST_GAPS):
        is_wide = places[end - 1] - places[first] >= _NARROWEST_CUT
        are_so[first:end] = is_wide and shares[first:end].max() > 2 * usual + _CHANGED_SHARE
    return are_so


def telling_places(places: Array, tally: Tally) -> Array:
    """One read alone cannot tell an error from a change. A cut may be much of an amplicon."""
    depths = tally.depths(places).sum(axis=1)
    places = places[depths > 1]
    shares = tally.spanning(NEAR_A_GAP, places).sum(axis=1) / depths[depths > 1]
    telling: Array = places[~_are_at_a_cut(places, shares)]
    return telling


def counts_at(places: Array, tally: Tally, topology: Topology, full_quality: int) -> Counts:
    """Substitutions in poor bases count as little here as they do when reads vote."""
    depths = tally.depths(places)
    letters = topology.text[places]
    starts_a_run = letters != topology.text[places - 1]
    are_possible = [CLASS_OF_LETTER[letters] != base for base in range(BASES)]
    are_possible += [starts_a_run, starts_a_run, letters > 0, letters > 0]
    kinds, numbers = np.nonzero(are_possible)
    classes = classes_of(kinds, places[numbers], topology)
    reads = tally.counts(kinds, places[numbers])
    shown = np.where(
        kinds[:, None] < BASES, tally.weights(kinds, places[numbers], full_quality), reads
    )
    near_a_gap = tally.spanning(NEAR_A_GAP, places)
    return Counts(
        classes=np.r_[classes, np.full(len(places), NEAR_A_GAP_CLASS)],
        reads=np.r_[reads, near_a_gap],
        shown=np.r_[shown, near_a_gap],
        depths=np.r_[depths[numbers], depths],
    )


def without_changes(counts: Counts) -> Counts:
    """The worst place of a class is not let to speak for itself, for it may be the only one."""
    shown = counts.shown.sum(axis=1)
    shares = shown / counts.depths.sum(axis=1)
    worst = np.zeros(CLASSES)
    np.maximum.at(worst, counts.classes, shares)
    others = np.bincount(counts.classes, minlength=CLASSES) - 1
    means = (np.bincount(counts.classes, shares, CLASSES) - worst) / np.maximum(others, 1)
    limits = np.maximum(_CHANGED_RATIO * means, _CHANGED_SHARE)
    may_be_changed = (shown > 1) & (shares > limits[counts.classes])
    return counts.where(~may_be_changed)
