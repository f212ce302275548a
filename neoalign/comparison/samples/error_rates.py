"""How often a sample's reads err, and how unevenly, as learnt from where they disagree.

Each strand has a rate for each *class* of error: every substitution, a base lost or gained in a run
of each length, and the other gaps. A class with few places takes after its neighbours. Qualities
are only a first guess, so reads that have none are judged as well as those that do.
"""

import itertools
import re

import numpy as np

from neoalign.comparison.placement.topology import Topology
from neoalign.comparison.samples.coverage import Coverage
from neoalign.comparison.samples.error_classes import (
    CLASSES,
    FAMILIES,
    FIRST_LONGER,
    FIRST_SHORTER,
    LONGEST_RUN,
    LONGEST_SLIP,
    NEAR_A_GAP_CLASS,
    SUBSTITUTIONS,
    class_of_gap,
    class_of_substitution,
    classes_of,
)
from neoalign.comparison.samples.error_counts import (
    Counts,
    counts_at,
    telling_places,
    without_changes,
)
from neoalign.comparison.samples.likelihoods import (
    Noise,
)
from neoalign.comparison.samples.motifs import Motifs
from neoalign.comparison.samples.tally import Tally
from neoalign.comparison.samples.unevenness import LEAST_HOT_SHARE, USUAL_SPREAD, unevenness_of
from neoalign.comparison.variants.observations import (
    GAP_REACH,
    LONGER,
    SHORTER,
    SLIPPING_COPIES,
)
from neoalign.comparison.variants.slides import shared_head
from neoalign.support.arrays import Array

FEWEST_BASES = 3000
"""A sample that covers fewer is held to the same odds as a plasmid."""
_MOST_LEARNT_PLACES = 20_000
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
_PAIRS_OF_ERRORS = 1.5
"""Two errors side by side bring a read nearer to a gap than to the truth in about so many ways."""
_LONG_RUN = re.compile(r"(.)\1{2,}")
_RUN_CONTEXT = 2 * LONGEST_RUN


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
        own = float(_shrunk(errors[length - 1], chances[length - 1], expected))
        rates.append(max(own, rates[-1]))
    return rates


def _rates(counts: Counts, stated_error: float) -> Array:
    by_strand = counts.totals(counts.shown), counts.totals(counts.depths)
    errors, chances = (each.sum(axis=1) for each in by_strand)
    guess = max(stated_error, _LEAST_STATED_ERROR) / _WAYS_TO_ERR
    rates = _shrunk(errors, chances, guess)
    own = slice(SUBSTITUTIONS)
    substituted = _shrunk(errors[own].sum(), chances[own].sum(), guess)
    rates[own] = _shrunk(errors[own], chances[own], substituted)
    for first in (FIRST_SHORTER, FIRST_LONGER):
        own = slice(first, first + LONGEST_RUN)
        rates[own] = _rates_of_runs(errors[own], chances[own], guess)
    return _shrunk(*by_strand, rates[:, None])


class ErrorRates:
    def __init__(
        self, coverage: Coverage, tally: Tally, topology: Topology, stated: float, full_quality: int
    ) -> None:
        """`stated` is the qualities' share of errors."""
        places = coverage.some_places(_MOST_LEARNT_PLACES)
        places = telling_places(places, tally)
        counts = counts_at(places, tally, topology, full_quality)
        plain = without_changes(without_changes(counts))  # many changes hide the fainter ones
        self._rates = _rates(plain, stated)
        self._motifs = Motifs(places, tally, topology, full_quality)
        self._spreads = np.empty(CLASSES)
        self._hot_shares = np.empty(CLASSES)
        changes = []
        for first, end in itertools.pairwise(FAMILIES):
            family = counts.where((first <= counts.classes) & (counts.classes < end))
            found = unevenness_of(family, self._rates)
            self._spreads[first:end] = found.spread
            self._hot_shares[first:end] = found.hot_share
            changes.append(found.changes)
        self.changed_share = changes[0] / max(len(places), 1)
        """Of the places, those at which both strands have a substitution."""
        self._least_hot_share = np.array([1 / max(coverage.bases, FEWEST_BASES)])
        # The mean of a few places is itself unsure.
        places_a_class = np.maximum(np.bincount(plain.classes, minlength=CLASSES), 1)
        self._spreads = np.hypot(self._spreads, USUAL_SPREAD / np.sqrt(places_a_class))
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
        for kind, first in ((SHORTER, FIRST_SHORTER), (LONGER, FIRST_LONGER)):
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
            noise = self.noise(class_of_substitution(lost, gained))
            errors, chances = self._motifs.counts(old, head, gained)
            rate = np.maximum(noise.rate, _shrunk(errors, chances, noise.rate))
        else:
            noise = self.noise(class_of_gap(old, head, lost, gained))
            rate = noise.rate + _PAIRS_OF_ERRORS * self.overall**2
        rate = rate + self._with_a_slip(old, head, len(old) - tail, len(lost) + len(gained))
        return noise._replace(rate=np.minimum(rate, _HIGHEST_RATE))

    def _with_a_slip(self, text: str, start: int, end: int, changed: int) -> float:
        """The chance that a long run beside a change slips, and a second error does the rest."""
        runs = (
            each.span()
            for each in _LONG_RUN.finditer(text, max(start - _RUN_CONTEXT, 0), end + _RUN_CONTEXT)
        )
        lengths = [last - first for first, last in runs if first <= end + 1 and last >= start - 1]
        if not lengths or not 1 < changed <= LONGEST_SLIP:
            return 0.0
        classes = FIRST_SHORTER + np.minimum(lengths, LONGEST_RUN) - 1
        *lesser, likeliest = np.sort(self._rates[classes].mean(axis=1))
        return float(likeliest * (sum(lesser) + _PAIRS_OF_ERRORS * self.overall))


def fixed_noise(rate: float, spread: float = USUAL_SPREAD) -> Noise:
    """For errors that are too few to have classes, such as chimeras."""
    never_hot = np.full(1, LEAST_HOT_SHARE)
    return Noise(np.full(2, min(rate, _HIGHEST_RATE)), np.full(1, spread), never_hot, never_hot)
