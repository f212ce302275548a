"""From the reads for a change and against it, to whether it is sure, and whether it is mixed.

It is *proven* if the sample's errors would hardly ever give such reads anywhere in what it covers.
One or two reads can prove nothing. So there a good base is *believed*, as it is in a read alone,
unless the sample's deeper places show that its good bases are often wrong.
"""

import math
from typing import NamedTuple

import numpy as np

from neoalign.comparison.placement.batches import ERROR_BY_QUALITY
from neoalign.comparison.placement.quality import POOR
from neoalign.comparison.placement.topology import Topology
from neoalign.comparison.samples.coverage import Coverage
from neoalign.comparison.samples.error_rates import FEWEST_BASES, ErrorRates
from neoalign.comparison.samples.gathering import Reads
from neoalign.comparison.samples.likelihoods import Evidence, Noise, evidence_of, share_of
from neoalign.comparison.shares import DECIMALS, LEAST_SHARE
from neoalign.comparison.variants.differences import Difference
from neoalign.comparison.variants.observations import PLACE_MASK
from neoalign.support.arrays import Array, distinct

FEWEST_LAPSES = 3
"""So many errors in good bases are a habit of the reads, and no accident."""
_ODDS_A_BASE = 300
"""Against a change at a base. Errors then prove one in about one sample in a thousand."""
_CLONAL_CHANGES = 10
"""If a sample has more, as another strain has, then each is the less of a surprise."""
_DOUBT = math.log(30)
"""A change whose evidence falls short by no more than this is listed as doubtful."""
_LEANING = -1.0
"""And so is one that the reads are about as much for as against."""
_LIKE_QUALITIES = 10
"""Errors in bases that are so much poorer still tell against a base."""


class Votes(NamedTuple):
    """The segments of reads that show a change, those that lack it, and how many reads tell."""

    showing: Array
    lacking: Array
    shown: Array
    others: Array
    """The weights of those two, on each strand."""
    depth: int

    @property
    def raw_share(self) -> float:
        total = self.shown.sum() + self.others.sum()
        return float(self.shown.sum() / total) if total else 1.0

    @property
    def best_quality(self) -> int:
        return int(self.showing["quality"].max(initial=0))

    @property
    def deniers(self) -> Array:
        """The numbers of the reads that lack it in good bases."""
        return distinct(self.lacking["read"][self.lacking["quality"] >= POOR])


class Finding(NamedTuple):
    difference: Difference
    is_mixed: bool = False
    """Whether the reads prove that some molecules have it, and that others lack it."""


def is_main(difference: Difference) -> bool:
    """Whether most of the molecules have it."""
    return difference.fraction > 1 / 2


class Hearing(NamedTuple):
    """All that is known of one change."""

    votes: Votes
    gain: Noise
    loss: Noise
    are_trusted: bool
    """Whether the sample's good bases are believed, for a change of this kind."""
    is_in_good_bases: bool
    is_in_pool: bool = False
    can_be_denied: bool = True
    """Not at a duplication, for each molecule that has it also has a copy that runs straight on."""

    @property
    def is_believed(self) -> bool:
        return self.are_trusted and self.is_in_good_bases

    @property
    def is_outvoted(self) -> bool:
        return self.can_be_denied and round(self.votes.raw_share, DECIMALS) < 1 / 2

    @property
    def deniers(self) -> Array:
        deniers = self.votes.deniers
        return deniers if self.can_be_denied else deniers[:0]


class _Trust:
    """It compares the edits that other reads gainsay with those that no other read can."""

    def __init__(self, reads: Reads, coverage: Coverage) -> None:
        edits = reads.tally.edits
        edits = edits.compress(edits["quality"] >= POOR)
        others = reads.tally.depths(edits["key"] & PLACE_MASK).sum(axis=1) - edits["reads"]
        qualities = edits["quality"]
        # Two reads that conflict may be of two clones, unless their qualities foretell as much.
        conflicts = qualities[others == edits["reads"]]
        shared_bases = coverage.bases - coverage.bases_under(2)
        foretold = 2 * shared_bases * ERROR_BY_QUALITY[conflicts]
        lapses = [qualities[others > edits["reads"]], conflicts[2 * foretold >= len(conflicts)]]
        self._lapses = np.sort(np.concatenate(lapses))
        self._lone = np.sort(qualities[others == 0])

    def holds_for(self, quality: int) -> bool:
        least = max(quality - _LIKE_QUALITIES, POOR)
        lapses = len(self._lapses) - int(self._lapses.searchsorted(least))
        lone = len(self._lone) - int(self._lone.searchsorted(least))
        return lapses < max(FEWEST_LAPSES, lone)


class Scales:
    """What one sample's evidence is weighed on."""

    def __init__(self, reads: Reads, coverage: Coverage, topology: Topology) -> None:
        self.reads = reads
        placed = reads.facts.compress(reads.facts["aligned"] > 0)
        stated = float(np.median(placed["errors"] / placed["bases"]))
        self._full_quality = round(-10 * math.log10(max(stated, ERROR_BY_QUALITY[POOR])))
        self.rates = ErrorRates(coverage, reads.tally, topology, stated, self._full_quality)
        self.aligned_bases = int(placed["aligned"].sum(dtype=np.int64))
        self.unlikeness = reads.tally.edits["reads"].sum() / self.aligned_bases
        """Edits a base, be they errors or changes."""
        surprise = max(self.rates.changed_share * coverage.bases / _CLONAL_CHANGES, 1)
        self.proof = math.log(_ODDS_A_BASE * max(coverage.bases, FEWEST_BASES) / surprise)
        self.suspicion = self.proof - _DOUBT
        self._trust = _Trust(reads, coverage)

    def weights(self, qualities: Array) -> Array:
        """A base counts in full if it is good, or as good as the sample's bases usually are."""
        weights: Array = np.minimum(qualities / max(self._full_quality, 1), 1) ** 2
        return weights

    def trusts(self, quality: int) -> bool:
        return self._trust.holds_for(quality)

    def most_errors(self, lengths: Array) -> Array:
        """A stretch with more edits than this, three deviations above the mean, is another one."""
        means = self.unlikeness * lengths
        return (means + 3 * np.sqrt(means)).astype(np.int64) + 2

    def most_slips(self, lengths: Array) -> Array:
        """Errors change the length of a stretch by no more than this: three deviations."""
        return (3 * np.sqrt(self.rates.overall * lengths)).astype(np.int64)

    def evidence(self, hearing: Hearing) -> Evidence:
        return evidence_of(hearing.votes.shown, hearing.votes.others, hearing.gain, hearing.loss)

    def is_worth_a_word(self, hearing: Hearing, evidence: Evidence) -> bool:
        """Whether a change that may not be sure is more than noise."""
        votes = hearing.votes
        if evidence.any >= (0 if hearing.is_in_pool else self.suspicion):
            return True
        if hearing.is_believed:
            return True
        is_overruled = hearing.are_trusted and len(votes.deniers) > 0
        return bool(evidence.all >= _LEANING) and not is_overruled

    def _is_proven(self, votes: Votes, evidence: Evidence) -> bool:
        is_a_habit = len(votes.showing) >= FEWEST_LAPSES
        return bool(evidence.all >= self.proof or (evidence.some >= self.proof and is_a_habit))

    def _is_divided(self, votes: Votes, evidence: Evidence) -> bool:
        """Whether the reads prove that some molecules have a change, and that others lack it."""
        fewest = min(len(votes.showing), len(votes.lacking))
        return bool(evidence.mixed >= self.proof) and fewest >= FEWEST_LAPSES

    def _fraction(self, hearing: Hearing, evidence: Evidence, is_believed: bool) -> float:
        """It is 1 if errors explain the reads that lack a sure change."""
        votes = hearing.votes
        is_sure = evidence.all >= self.proof or (is_believed and evidence.all > 0)
        least_mixed = _DOUBT if hearing.can_be_denied else self.suspicion
        if is_sure and evidence.mixed < min(least_mixed, self.suspicion):
            return 1.0
        if hearing.can_be_denied:
            return share_of(votes.shown, votes.others, hearing.gain, hearing.loss)
        return float(min(votes.shown.sum() / max(votes.others.sum(), 1), 1))

    def _are_placed(self, votes: Votes) -> bool:
        """The reads of a repeat are shared out between its copies, whichever has a change."""
        voters = np.concatenate([votes.showing["read"], votes.lacking["read"]])
        return bool(self.reads.facts["is_tied"][voters].mean() < 1 / 2)

    def finding(self, difference: Difference, hearing: Hearing) -> Finding | None:
        """A difference that is `doubtful` already rests on unknown bases, and stays so."""
        votes = hearing.votes
        evidence = self.evidence(hearing)
        if not len(votes.showing) or not self.is_worth_a_word(hearing, evidence):
            return None
        is_believed = hearing.is_believed and not hearing.is_outvoted
        is_divided = self._is_divided(votes, evidence)
        deniers = hearing.deniers
        is_denied = hearing.are_trusted and len(deniers) >= LEAST_SHARE * votes.depth
        if is_denied and not is_divided:  # a few good reads conflict, and are simply counted
            fraction = round(votes.raw_share, DECIMALS)
        else:
            fraction = round(self._fraction(hearing, evidence, is_believed), DECIMALS)
        if fraction < LEAST_SHARE and not hearing.is_in_pool:
            return None
        doubtful = difference.doubtful or not (is_believed or self._is_proven(votes, evidence))
        is_divided &= LEAST_SHARE <= fraction <= 1 - LEAST_SHARE and not doubtful
        weighed = difference._replace(
            doubtful=doubtful,
            queries=self.reads.named(votes.showing["read"]),
            denied_by=self.reads.named(deniers) if is_denied or is_divided else (),
            depth=votes.depth,
            fraction=fraction,
        )
        return Finding(weighed, is_mixed=is_divided and self._are_placed(votes))
