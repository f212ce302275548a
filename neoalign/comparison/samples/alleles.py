"""The alleles that a sample has at one site.

The first is the consensus. Another is admitted if errors cannot make its reads out of the nearest
one that is admitted already.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from neoalign.comparison.placement.quality import POOR
from neoalign.comparison.placement.topology import Topology
from neoalign.comparison.samples import polishing
from neoalign.comparison.samples.scales import Hearing, Scales, Votes
from neoalign.comparison.samples.segments import FROM_THE_RIGHT
from neoalign.comparison.samples.sites import Window
from neoalign.comparison.samples.voting import Ballot, Forms
from neoalign.comparison.shares import LEAST_SHARE
from neoalign.support.arrays import Array

_MOST_ALLELES = 12
_RAREST_TRIED = 0.02
"""Of the reads, in an allele that is put to the vote. In a pool, any other length is."""
_MOSTLY_EXACT = 0.8
"""If so many of the segments are an allele to the letter, no other hides among the rest."""
_MEDOID_CHOICES = 7
"""So many segments are tried as the first draft of a hidden allele."""
_CONTEXT = 40
"""Of the reference beyond an anchor, for the segments that come from the other one."""


class Alleles:
    def __init__(
        self, window: Window, rows: Array, texts: Sequence[str], scales: Scales, topology: Topology
    ) -> None:
        """`rows` are the site's segments, which have the numbers of their `texts`."""
        self.window = window
        self.scales = scales
        self.topology = topology
        start, end = window.with_flanks(topology)
        self.reference = topology.letters(window.record, start, end)
        self._before = topology.letters(window.record, start - _CONTEXT, start)
        self._after = topology.letters(window.record, end, end + _CONTEXT)
        self.ballot = Ballot(rows, texts, self._forms, scales, topology.unknown)
        self.admitted: list[str] = []
        self.unsure: set[str] = set()
        """Those that may be errors of another. They are listed, but speak against no other."""

    def _forms(self, allele: str) -> Forms:
        return Forms(
            whole=allele,
            from_the_left=allele + self._after,
            from_the_right=self.topology.turned(self._before + allele),
        )

    def _completed(self, number: int) -> str:
        """A segment with one anchor, and the reference's letters for the rest of the site."""
        form = self.ballot.forms[number]
        reference = self._forms(self.reference)[form]
        edits = polishing.edits_from(reference, {self.ballot.texts[number]: 1}, is_open=True)
        size = len(self.reference)
        within = [each for each in edits.counts if each.position + len(each.reference) <= size]
        letters = polishing.applied(reference[:size], within)
        return self.topology.turned(letters) if form == FROM_THE_RIGHT else letters

    def _partial_alleles(self) -> dict[str, float]:
        """They matter only where reads are so few that one is a share worth listing."""
        ballot = self.ballot
        is_telling = ballot.counts >= LEAST_SHARE * len(ballot.rows)
        is_telling |= not ballot.is_whole.any()
        is_telling &= ~ballot.is_whole & ~ballot.are_far([self.reference])
        is_telling &= ballot.distances(self.reference) > 0
        found: dict[str, float] = {}
        for number in np.flatnonzero(is_telling).tolist():
            allele = self._completed(number)
            found[allele] = found.get(allele, 0) + ballot.weights[number].sum()
        return found

    def _consensus(self) -> str:
        ballot = self.ballot
        whole = np.flatnonzero(ballot.is_whole).tolist()
        totals = ballot.weights.sum(axis=1).round(6)
        weights = {ballot.texts[k]: totals[k] for k in whole}
        if not weights:
            return self.reference
        draft = polishing.typical(weights)
        if weights.get(self.reference) == weights[draft]:
            draft = self.reference
        if 2 * weights[draft] > sum(weights.values()):
            return draft
        return polishing.polished(draft, ballot.copies(ballot.is_whole))

    def hearing(self, votes: Votes, old: str, new: str, is_in_pool: bool) -> Hearing:
        rates = self.scales.rates
        old = self._before + old + self._after
        new = self._before + new + self._after
        return Hearing(
            votes=votes,
            gain=rates.noise_between(old, new),
            loss=rates.noise_between(new, old),
            are_trusted=self.scales.trusts(votes.best_quality),
            is_in_good_bases=votes.best_quality >= POOR,
            is_in_pool=is_in_pool,
        )

    def _try(self, candidate: str, is_in_pool: bool) -> None:
        """It is heard against the admitted allele that its own reads are nearest to."""
        if candidate in self.admitted or len(self.admitted) == _MOST_ALLELES:
            return
        ballot = self.ballot
        nearest = ballot.nearest(self.admitted)
        own = ballot.distances(candidate)
        are_for = own < nearest
        support = ballot.counts[are_for].sum()
        if support < (1 if is_in_pool else max(_RAREST_TRIED * len(ballot.rows), 1)):
            return
        parent = min(self.admitted, key=lambda each: ballot.distances(each)[are_for].sum())
        are_against = (ballot.distances(parent) == nearest) & (nearest < own)
        hearing = self.hearing(ballot.votes(are_for, are_against), parent, candidate, is_in_pool)
        if hearing.votes.raw_share < LEAST_SHARE:
            hearing = hearing._replace(is_in_good_bases=False)
        evidence = self.scales.evidence(hearing)
        if not self.scales.is_worth_a_word(hearing, evidence):
            return
        if evidence.any < self.scales.proof and not (hearing.is_believed or is_in_pool):
            self.unsure.add(candidate)
        self.admitted.append(candidate)

    def _commonest(self, chosen: Array) -> list[str]:
        copies = self.ballot.copies(chosen & self.ballot.is_whole)
        return sorted(copies, key=lambda text: (-copies[text], text))[: 2 * _MOST_ALLELES]

    def _consensus_of_the_far(self) -> str | None:
        """Of the largest group among the segments that no allele explains."""
        ballot = self.ballot
        are_far = ballot.is_whole & ballot.are_far(self.admitted)
        if ballot.counts[are_far].sum() < max(2, LEAST_SHARE / 2 * len(ballot.rows)):
            return None
        nearest = ballot.nearest(self.admitted)

        def gains(draft: str) -> Array:
            return np.where(are_far, nearest - ballot.distances(draft), 0).clip(0)

        drafts = polishing.some_of(ballot.copies(are_far), _MEDOID_CHOICES)
        draft = max(sorted(drafts), key=lambda each: gains(each) @ ballot.counts)
        return polishing.polished(draft, ballot.copies(gains(draft) > 0))

    def _hidden_alleles(self) -> Iterator[str]:
        """Those that noisy reads have, though few or none have them to the letter."""
        ballot = self.ballot
        is_exact = ballot.nearest(self.admitted) == 0
        whole = ballot.counts[ballot.is_whole].sum()
        if ballot.counts[is_exact & ballot.is_whole].sum() >= _MOSTLY_EXACT * whole:
            return
        main = self.admitted[0]
        while (far := self._consensus_of_the_far()) and far not in self.admitted:
            yield far
            if far not in self.admitted:
                break
        copies = polishing.some_of(ballot.copies(ballot.is_whole), 2 * polishing.MOST_COPIES)
        edits = polishing.edits_from(main, copies).counts
        for edit in sorted(edits, key=lambda each: (-edits[each], each)):
            if edits[edit] >= max(LEAST_SHARE / 2 * sum(copies.values()), 2):
                yield polishing.applied(main, [edit])

    def admit(self) -> None:
        ballot = self.ballot
        self.admitted = [self._consensus()]
        self._try(self.reference, is_in_pool=False)
        for candidate in self._hidden_alleles():
            self._try(candidate, is_in_pool=False)
        is_common = ballot.counts >= _RAREST_TRIED * ballot.counts[ballot.is_whole].sum()
        is_common &= (ballot.counts > 1) | (LEAST_SHARE * len(ballot.rows) <= 1)
        partial = self._partial_alleles()
        partial_by_weight = sorted(partial, key=lambda each: (-partial[each], each))
        for candidate in self._commonest(is_common) + partial_by_weight[:_MOST_ALLELES]:
            self._try(candidate, is_in_pool=False)
        consensus, *others = self.admitted
        if others:  # it may be only an error of one of them
            self.admitted = others
            self._try(consensus, is_in_pool=False)
            self.admitted.sort(key=lambda each: each != consensus)
            self.unsure.discard(self.admitted[0])

    def admit_gaps(self) -> None:
        """In a pool, the commonest of those that have another length than the reference."""
        for candidate in self._commonest(self.ballot.lengths != len(self.reference)):
            self._try(candidate, is_in_pool=True)
