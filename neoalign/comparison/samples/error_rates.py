"""How often a sample's reads err, and how unevenly, as learnt from where they disagree.

Each strand has a rate for each *class* of error: every substitution, a base lost or gained in a run
of each length, and the other gaps. A class with few places takes after its neighbours. Qualities
are only a first guess, so reads that have none are judged as well as those that do.
"""

import itertools
import re
from typing import NamedTuple

import numpy as np

from neoalign.comparison.placement.topology import Topology
from neoalign.comparison.samples.coverage import Coverage
from neoalign.comparison.samples.likelihoods import (
    Noise,
    as_hot_errors,
    as_usual_errors,
    levelled,
)
from neoalign.comparison.samples.motifs import Motifs
from neoalign.comparison.samples.tally import Tally
from neoalign.comparison.spans import spans_where
from neoalign.comparison.variants.observations import (
    BASES,
    CLASS_OF_LETTER,
    EXTRA_BASE,
    GAP_REACH,
    LONGER,
    NEAR_A_GAP,
    OTHER_GAP,
    SHORTER,
    SLIPPING_COPIES,
)
from neoalign.comparison.variants.slides import shared_head
from neoalign.support.arrays import Array

LONGEST_RUN = 20
"""Longer runs are of this class."""
FEWEST_BASES = 3000
"""A sample that covers fewer is held to the same odds as a plasmid."""
_MOST_LEARNT_PLACES = 20_000
_SUBSTITUTIONS = BASES * BASES
EXTRA_BASE_CLASS, OTHER_GAP_CLASS, NEAR_A_GAP_CLASS = range(_SUBSTITUTIONS, _SUBSTITUTIONS + 3)
_FIRST_SHORTER = NEAR_A_GAP_CLASS + 1
_FIRST_LONGER = _FIRST_SHORTER + LONGEST_RUN
_CLASSES = _FIRST_LONGER + LONGEST_RUN
_FAMILIES = (0, EXTRA_BASE_CLASS, NEAR_A_GAP_CLASS, _FIRST_SHORTER, _CLASSES)
"""The classes between two of these are alike in how unevenly their errors fall."""

_LEAST_STATED_ERROR = 1e-4
"""The first guess for reads without qualities."""
_WAYS_TO_ERR = 6
"""A stated error is one of three substitutions, a lost base, or one of two kinds of gained base."""
_PRIOR_ERRORS = 2
"""A guess weighs as much as so many errors that were seen."""
_HIGHEST_RATE = 0.45
"""Under a half, or an error could not be told from its opposite."""
_FASTEST_GROWTH = 2
"""Of the rate, from one length of run to the next."""
_CHANGED_SHARE = 0.1
_CHANGED_RATIO = 5
"""A place with so large a share, and so many times its class's, may have a change. It is left out."""
RAREST_GAPS = 0.01
"""A cut reaches as far as so many of the reads have a gap, beyond twice the usual share."""
_NARROWEST_CUT = 12

_SPREADS = np.array([0.2, 0.4, 0.6, 0.8, 1.0, 1.3, 1.6, 2.0])
_USUAL_SPREAD = 1.0
"""That of real nanopore and Illumina reads. It stands until errors enough show another."""
_FEWEST_ERRORS = 30
_FEWEST_READS = 4
"""Of a strand. Fewer say nothing about a place's own rate."""
_ODD_SHARES = np.array([1e-5, 1e-4, 1e-3, 1e-2, 5e-2])
"""Of the places, those that are hot or changed."""
_LEAST_HOT_SHARE = 1e-7
_FEWEST_FORETOLD = 3
_CLEAN_SHARE = 0.2
"""A strand is clean if it has so few of the errors that the other one foretells."""
_PAIRS_OF_ERRORS = 1.5
"""Two errors side by side can bring a read nearer to a gap than to the truth, in about so many ways."""
_LONG_RUN = re.compile(r"(.)\1{2,}")
_RUN_CONTEXT = 2 * LONGEST_RUN
_LONGEST_SLIP = 6
"""The unit of a microsatellite."""


class _Counts(NamedTuple):
    """A row for each class at each place, and a column for each strand."""

    classes: Array
    reads: Array
    shown: Array
    """The weight of those reads."""
    depths: Array

    def where(self, chosen: Array) -> "_Counts":
        return _Counts(*(column[chosen] for column in self))

    def totals(self, values: Array) -> Array:
        return np.stack([np.bincount(self.classes, each, _CLASSES) for each in values.T], axis=1)


def classes_of(kinds: Array, places: Array, topology: Topology) -> Array:
    """Of some edits."""
    letters = topology.text[places]
    classes = BASES * CLASS_OF_LETTER[letters] + kinds
    classes[kinds == EXTRA_BASE] = EXTRA_BASE_CLASS
    classes[kinds == OTHER_GAP] = OTHER_GAP_CLASS
    for kind, first in ((SHORTER, _FIRST_SHORTER), (LONGER, _FIRST_LONGER)):
        going = np.flatnonzero(kinds == kind)
        classes[going] = first
        for length in range(1, LONGEST_RUN):
            going = going[topology.text[places[going] + length] == letters[going]]
            if not len(going):
                break
            classes[going] += 1
    return classes


def _are_at_a_cut(places: Array, shares: Array) -> Array:
    """From the shares of reads with a gap nearby. One error is narrow, and a pool's gaps are not."""
    usual = np.median(shares) if len(shares) else 0
    are_so = np.zeros(len(places), bool)
    for first, end in spans_where(shares > 2 * usual + RAREST_GAPS):
        is_wide = places[end - 1] - places[first] >= _NARROWEST_CUT
        are_so[first:end] = is_wide and shares[first:end].max() > 2 * usual + _CHANGED_SHARE
    return are_so


def _telling_places(places: Array, tally: Tally) -> Array:
    """One read alone cannot tell an error from a change. A cut may be much of an amplicon."""
    depths = tally.depths(places).sum(axis=1)
    places = places[depths > 1]
    shares = tally.spanning(NEAR_A_GAP, places).sum(axis=1) / depths[depths > 1]
    telling: Array = places[~_are_at_a_cut(places, shares)]
    return telling


def _counts_at(places: Array, tally: Tally, topology: Topology, full_quality: int) -> _Counts:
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
    return _Counts(
        classes=np.r_[classes, np.full(len(places), NEAR_A_GAP_CLASS)],
        reads=np.r_[reads, near_a_gap],
        shown=np.r_[shown, near_a_gap],
        depths=np.r_[depths[numbers], depths],
    )


def _without_changes(counts: _Counts) -> _Counts:
    """The worst place of a class is not let to speak for itself, for it may be the only one."""
    shown = counts.shown.sum(axis=1)
    shares = shown / counts.depths.sum(axis=1)
    worst = np.zeros(_CLASSES)
    np.maximum.at(worst, counts.classes, shares)
    others = np.bincount(counts.classes, minlength=_CLASSES) - 1
    means = (np.bincount(counts.classes, shares, _CLASSES) - worst) / np.maximum(others, 1)
    limits = np.maximum(_CHANGED_RATIO * means, _CHANGED_SHARE)
    may_be_changed = (shown > 1) & (shares > limits[counts.classes])
    return counts.where(~may_be_changed)


def _shrunk(errors: Array, chances: Array, guess: Array | float) -> Array:
    rates: Array = (errors + _PRIOR_ERRORS) / (chances + _PRIOR_ERRORS / guess)
    return np.minimum(rates, _HIGHEST_RATE)


def _rates_of_runs(errors: Array, chances: Array, guess: float) -> list[float]:
    """A longer run has more bases to go wrong, and real rates rise faster still."""
    rates = [float(_shrunk(errors[0], chances[0], guess))]
    for length in range(2, LONGEST_RUN + 1):
        so_far = rates[-1] / rates[-2] if len(rates) > 1 else 1
        growth = min(max(so_far, length / (length - 1)), _FASTEST_GROWTH)
        expected = min(rates[-1] * growth, _HIGHEST_RATE)
        own = (errors[length - 1] + _PRIOR_ERRORS) / (
            chances[length - 1] + _PRIOR_ERRORS / expected
        )
        rates.append(min(max(own, rates[-1]), _HIGHEST_RATE))
    return rates


def _rates(counts: _Counts, stated_error: float) -> Array:
    by_strand = counts.totals(counts.shown), counts.totals(counts.depths)
    errors, chances = (each.sum(axis=1) for each in by_strand)
    guess = max(stated_error, _LEAST_STATED_ERROR) / _WAYS_TO_ERR
    rates = _shrunk(errors, chances, guess)
    own = slice(_SUBSTITUTIONS)
    substituted = _shrunk(errors[own].sum(), chances[own].sum(), guess)
    rates[own] = _shrunk(errors[own], chances[own], substituted)
    for first in (_FIRST_SHORTER, _FIRST_LONGER):
        own = slice(first, first + LONGEST_RUN)
        rates[own] = _rates_of_runs(errors[own], chances[own], guess)
    return _shrunk(*by_strand, rates[:, None])


class _Unevenness(NamedTuple):
    spread: float = _USUAL_SPREAD
    hot_share: float = _LEAST_HOT_SHARE
    changes: int = 0
    """How many places stand out on both strands."""


def _unevenness(counts: _Counts, rates: Array) -> _Unevenness:
    """That of a family's rates, by maximum likelihood."""
    shown, others = levelled(counts.shown, counts.depths - counts.shown)
    shown = shown.round().astype(int)
    others = others.round().astype(int).clip(0)
    is_deep = counts.depths >= _FEWEST_READS
    if shown[is_deep].sum() < _FEWEST_ERRORS:
        return _Unevenness()
    rate_numbers = 2 * counts.classes[:, None] + np.arange(2)
    shape = rates.size, shown.max() + 1, others.max() + 1
    keys = np.ravel_multi_index((rate_numbers, shown, others), shape)
    distinct, numbers = np.unique(keys, return_inverse=True)
    numbers = numbers.reshape(keys.shape)
    rate_numbers, shown, others = np.unravel_index(distinct, shape)
    usual = as_usual_errors(shown, others, rates.ravel()[rate_numbers], _SPREADS[:, None])
    odd = as_hot_errors(shown, others)
    odds = np.log(_ODD_SHARES / (1 - _ODD_SHARES))[:, None, None] + odd - usual
    fits = usual + np.logaddexp(0, odds) + np.log1p(-_ODD_SHARES)[:, None, None]
    totals = fits @ np.bincount(numbers[is_deep], minlength=len(distinct))
    share_number, spread_number = np.unravel_index(totals.argmax(), totals.shape)
    is_odd = (odds[share_number, spread_number] > 0)[numbers]
    has_both = is_deep.all(axis=1)
    shares = counts.shown / np.maximum(counts.depths, 1)
    # A change is odd on both strands. A place is hot if one would have shown as much, and does not.
    foretold = shares[:, ::-1] * counts.depths
    is_clean = (foretold >= _FEWEST_FORETOLD) & (counts.shown <= _CLEAN_SHARE * foretold)
    hot_places = int(np.sum(is_odd & is_clean[:, ::-1]))
    hot_share = max(hot_places / max(2 * int(has_both.sum()), 1), _LEAST_HOT_SHARE)
    changes = int(np.sum(is_odd.all(axis=1) & ~is_clean.any(axis=1)))
    return _Unevenness(float(_SPREADS[spread_number]), hot_share, changes)


def _copies_of(unit: str, before: str, after: str) -> int:
    """How many lie in a row, at the end of `before` and the start of `after`."""
    ahead = shared_head(after, unit * (len(after) // len(unit) + 1))
    behind = shared_head(before[::-1], unit[::-1] * (len(before) // len(unit) + 1))
    return (ahead + behind) // len(unit)


def _class_of_gap(old: str, head: int, lost: str, gained: str) -> int:
    """After so many letters of a stretch. A replacement counts as a gap."""
    if bool(lost) == bool(gained):
        return OTHER_GAP_CLASS
    gap = lost or gained
    unit = gap[: (gap * 2).find(gap, 1)]
    copies = _copies_of(unit, old[:head], old[head:])
    slipped = len(gap) // len(unit)
    if len(gap) == 1 and not copies:
        return EXTRA_BASE_CLASS
    if len(gap) > 1 and (len(unit) > _LONGEST_SLIP or copies <= 2 * slipped):
        return OTHER_GAP_CLASS
    first = _FIRST_SHORTER if lost else _FIRST_LONGER
    return first + min(copies, LONGEST_RUN) - 1


class ErrorRates:
    def __init__(
        self, coverage: Coverage, tally: Tally, topology: Topology, stated: float, full_quality: int
    ) -> None:
        """`stated` is the qualities' share of errors."""
        places = coverage.some_places(_MOST_LEARNT_PLACES)
        places = _telling_places(places, tally)
        counts = _counts_at(places, tally, topology, full_quality)
        plain = _without_changes(_without_changes(counts))  # many changes hide the fainter ones
        self._rates = _rates(plain, stated)
        self._motifs = Motifs(places, tally, topology, full_quality)
        self._spreads = np.empty(_CLASSES)
        self._hot_shares = np.empty(_CLASSES)
        changes = []
        for first, end in itertools.pairwise(_FAMILIES):
            family = counts.where((first <= counts.classes) & (counts.classes < end))
            found = _unevenness(family, self._rates)
            self._spreads[first:end] = found.spread
            self._hot_shares[first:end] = found.hot_share
            changes.append(found.changes)
        self.changed_share = changes[0] / max(len(places), 1)
        """Of the places, those at which both strands have a substitution."""
        self._least_hot_share = np.array([1 / max(coverage.bases, FEWEST_BASES)])
        # The mean of a few places is itself unsure.
        places_a_class = np.maximum(np.bincount(plain.classes, minlength=_CLASSES), 1)
        self._spreads = np.hypot(self._spreads, _USUAL_SPREAD / np.sqrt(places_a_class))
        errors = plain.reads[plain.classes != NEAR_A_GAP_CLASS].sum()
        bases = counts.depths[counts.classes == NEAR_A_GAP_CLASS].sum()
        self.overall = float(_shrunk(errors, bases, max(stated, _LEAST_STATED_ERROR)))
        """Edits a base."""

    def noise(self, classes: Array | int) -> Noise:
        return Noise(
            rate=self._rates[classes],
            spread=np.asarray(self._spreads[classes])[..., None],
            hot_share=np.asarray(self._hot_shares[classes])[..., None],
            least_hot_share=np.broadcast_to(self._least_hot_share, (*np.shape(classes), 1)),
        )

    def noise_near(self, place: int, topology: Topology) -> Noise:
        """Of any gap near a place. The runs of one base there add their own."""
        places = np.arange(max(place - GAP_REACH - SLIPPING_COPIES, 0), place + GAP_REACH + 1)
        places = places[places < len(topology.text) - 1]
        starts = places[topology.text[places] != topology.text[places - 1]]
        usual = self.noise(NEAR_A_GAP_CLASS)
        rate = usual.rate.copy()
        spread = usual.spread
        for kind, first in ((SHORTER, _FIRST_SHORTER), (LONGER, _FIRST_LONGER)):
            classes = classes_of(np.full(len(starts), kind), starts, topology)
            runs = classes[classes > first + 1].clip(max=first + SLIPPING_COPIES - 2)
            rate += self._rates[runs].sum(axis=0)
            spread = np.maximum(spread, self._spreads[runs].max(initial=0))
        return usual._replace(rate=np.minimum(rate, _HIGHEST_RATE), spread=spread)

    def noise_between(self, old: str, new: str) -> Noise:
        """Of the error that would read one stretch as the other."""
        head = shared_head(old, new)
        tail = shared_head(old[head:][::-1], new[head:][::-1])
        lost = old[head : len(old) - tail]
        gained = new[head : len(new) - tail]
        if len(lost) == len(gained) == 1:
            noise = self.noise(
                int(BASES * CLASS_OF_LETTER[ord(lost)] + CLASS_OF_LETTER[ord(gained)])
            )
            errors, chances = self._motifs.counts(old, head, gained)
            rate = np.maximum(noise.rate, _shrunk(errors, chances, noise.rate))
        else:
            noise = self.noise(_class_of_gap(old, head, lost, gained))
            rate = noise.rate + _PAIRS_OF_ERRORS * self.overall**2
        rate = rate + self._with_a_slip(old, head, len(old) - tail, len(lost) + len(gained))
        return noise._replace(rate=np.minimum(rate, _HIGHEST_RATE))

    def _with_a_slip(self, text: str, start: int, end: int, changed: int) -> float:
        """The chance that a long run beside a change slips, and that a second error does the rest."""
        runs = (
            each.span()
            for each in _LONG_RUN.finditer(text, max(start - _RUN_CONTEXT, 0), end + _RUN_CONTEXT)
        )
        lengths = [last - first for first, last in runs if first <= end + 1 and last >= start - 1]
        if not lengths or not 1 < changed <= _LONGEST_SLIP:
            return 0.0
        classes = _FIRST_SHORTER + np.minimum(lengths, LONGEST_RUN) - 1
        *lesser, likeliest = np.sort(self._rates[classes].mean(axis=1))
        return float(likeliest * (sum(lesser) + _PAIRS_OF_ERRORS * self.overall))


def fixed_noise(rate: float, spread: float = _USUAL_SPREAD) -> Noise:
    """For errors that are too few to have classes, such as chimeras."""
    never_hot = np.full(1, _LEAST_HOT_SHARE)
    return Noise(np.full(2, rate), np.full(1, spread), never_hot, never_hot)
