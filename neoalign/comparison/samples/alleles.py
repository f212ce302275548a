"""The alleles that a sample has at one site, and their differences from the reference.

The first is the consensus. Another is admitted if errors cannot make its reads out of the nearest
one that is admitted already. Each difference is then put to the vote of all the reads.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from neoalign.comparison.placement.quality import POOR
from neoalign.comparison.placement.topology import Topology
from neoalign.comparison.samples import polishing
from neoalign.comparison.samples.describing import Allele, differences_in
from neoalign.comparison.samples.scales import LEAST_SHARE, Finding, Hearing, Scales, Votes
from neoalign.comparison.samples.segments import FROM_THE_RIGHT, WHOLE
from neoalign.comparison.samples.sites import GapShare, Window
from neoalign.comparison.samples.voting import Ballot
from neoalign.comparison.variants.differences import Difference
from neoalign.core.variants import Variant
from neoalign.support.arrays import Array

_MOST_ALLELES = 12
_RAREST_TRIED = 0.02
"""Of the reads, in an allele that is put to the vote. In a pool, any other length is."""
_MOSTLY_EXACT = 0.8
"""If so many of the segments are an allele to the letter, no other hides among the rest."""
_MEDOID_CHOICES = 7
ONE_ALLELE = 0.8
"""Gaps are no pool if one allele has so many of them."""
_CONTEXT = 40
"""Of the reference beyond an anchor, for the segments that come from the other one."""


class Reading(NamedTuple):
    """What a site turns out to have."""

    findings: list[Finding]
    pool: GapShare | None
    is_spanned: bool
    """Whether reads that have no unknown base go from one anchor to the other."""


class SiteReader:
    def __init__(
        self,
        window: Window,
        segments: tuple[Array, Sequence[str]],
        scales: Scales,
        topology: Topology,
        trusts_long_gaps: bool,
    ) -> None:
        self._window = window
        self._scales = scales
        self._topology = topology
        self._trusts_long_gaps = trusts_long_gaps
        self._start, self._end = window.with_flanks(topology)
        self._reference = topology.letters(window.record, self._start, self._end)
        self._before = topology.letters(window.record, self._start - _CONTEXT, self._start)
        self._after = topology.letters(window.record, self._end, self._end + _CONTEXT)
        self._ballot = Ballot(*segments, self._forms, scales, topology.unknown)
        self._alleles: list[str] = []
        self._unsure: set[str] = set()
        """Those that may be errors of another. They are listed, but speak against no other."""

    def _forms(self, allele: str) -> tuple[str, str, str]:
        return allele, allele + self._after, self._topology.turned(self._before + allele)

    def _completed(self, number: int) -> str:
        """A segment with one anchor, and the reference's letters for the rest of the site."""
        form = self._ballot.forms[number]
        reference = self._forms(self._reference)[form]
        edits = polishing.edits_from(reference, {self._ballot.texts[number]: 1}, is_open=True)
        size = len(self._reference)
        within = [each for each in edits.counts if each.position + len(each.reference) <= size]
        letters = polishing.applied(reference[:size], within)
        return self._topology.turned(letters) if form == FROM_THE_RIGHT else letters

    def _partial_alleles(self) -> dict[str, float]:
        """They matter only where reads are so few that one is a share worth listing."""
        ballot = self._ballot
        is_telling = ballot.counts >= LEAST_SHARE * len(ballot.rows)
        is_telling |= not ballot.is_whole.any()
        is_telling &= ~ballot.is_whole & ~ballot.are_far([self._reference])
        is_telling &= ballot.distances(self._reference) > 0
        found: dict[str, float] = {}
        for number in np.flatnonzero(is_telling).tolist():
            allele = self._completed(number)
            found[allele] = found.get(allele, 0) + ballot.weights[number].sum()
        return found

    def _consensus(self) -> str:
        ballot = self._ballot
        whole = np.flatnonzero(ballot.is_whole).tolist()
        totals = ballot.weights.sum(axis=1).round(6)
        weights = {ballot.texts[k]: totals[k] for k in whole}
        if not weights:
            return self._reference
        draft = polishing.typical(weights)
        if weights.get(self._reference) == weights[draft]:
            draft = self._reference
        if 2 * weights[draft] > sum(weights.values()):
            return draft
        return polishing.polished(draft, ballot.copies(ballot.is_whole))

    def _hearing(self, votes: Votes, old: str, new: str, is_in_pool: bool) -> Hearing:
        rates = self._scales.rates
        old, new = (self._before + each + self._after for each in (old, new))
        return Hearing(
            votes=votes,
            gain=rates.noise_between(old, new),
            loss=rates.noise_between(new, old),
            are_trusted=self._scales.trusts(votes.best_quality),
            is_in_good_bases=votes.best_quality >= POOR,
            is_in_pool=is_in_pool,
        )

    def _try(self, candidate: str, is_in_pool: bool) -> bool:
        """Whether it is admitted."""
        if candidate in self._alleles or len(self._alleles) == _MOST_ALLELES:
            return False
        ballot = self._ballot
        nearest = ballot.nearest(self._alleles)
        own = ballot.distances(candidate)
        are_for = own < nearest
        support = ballot.counts[are_for].sum()
        if support < (1 if is_in_pool else max(_RAREST_TRIED * len(ballot.rows), 1)):
            return False
        parent = min(self._alleles, key=lambda each: ballot.distances(each)[are_for].sum())
        are_against = (ballot.distances(parent) == nearest) & (nearest < own)
        hearing = self._hearing(ballot.votes(are_for, are_against), parent, candidate, is_in_pool)
        if hearing.votes.raw_share < LEAST_SHARE:
            hearing = hearing._replace(is_in_good_bases=False)
        evidence = self._scales.evidence(hearing)
        if not self._scales.is_worth_a_word(hearing, evidence):
            return False
        is_believed = hearing.are_trusted and hearing.is_in_good_bases
        if evidence.any < self._scales.proof and not (is_believed or is_in_pool):
            self._unsure.add(candidate)
        self._alleles.append(candidate)
        return True

    def _commonest(self, chosen: Array) -> list[str]:
        copies = self._ballot.copies(chosen & self._ballot.is_whole)
        return sorted(copies, key=lambda text: (-copies[text], text))[: 2 * _MOST_ALLELES]

    def _consensus_of_the_far(self) -> str | None:
        """Of the largest group among the segments that no allele explains."""
        ballot = self._ballot
        are_far = ballot.is_whole & ballot.are_far(self._alleles)
        if ballot.counts[are_far].sum() < max(2, LEAST_SHARE / 2 * len(ballot.rows)):
            return None
        nearest = ballot.nearest(self._alleles)

        def gains(draft: str) -> Array:
            return np.where(are_far, nearest - ballot.distances(draft), 0).clip(0)

        drafts = polishing.some_of(ballot.copies(are_far), _MEDOID_CHOICES)
        draft = max(sorted(drafts), key=lambda each: gains(each) @ ballot.counts)
        return polishing.polished(draft, ballot.copies(gains(draft) > 0))

    def _hidden_alleles(self) -> Iterator[str]:
        """Those that noisy reads have, though few or none have them to the letter."""
        ballot = self._ballot
        is_exact = ballot.nearest(self._alleles) == 0
        whole = ballot.counts[ballot.is_whole].sum()
        if ballot.counts[is_exact & ballot.is_whole].sum() >= _MOSTLY_EXACT * whole:
            return
        main = self._alleles[0]
        while (far := self._consensus_of_the_far()) and far not in self._alleles:
            yield far
            if far not in self._alleles:
                break
        copies = polishing.some_of(ballot.copies(ballot.is_whole), 2 * polishing.MOST_COPIES)
        edits = polishing.edits_from(main, copies).counts
        for edit in sorted(edits, key=lambda each: (-edits[each], each)):
            if edits[edit] >= max(LEAST_SHARE / 2 * sum(copies.values()), 2):
                yield polishing.applied(main, [edit])

    def _admit_alleles(self) -> None:
        ballot = self._ballot
        self._alleles = [self._consensus()]
        self._try(self._reference, is_in_pool=False)
        for candidate in self._hidden_alleles():
            self._try(candidate, is_in_pool=False)
        is_common = ballot.counts >= _RAREST_TRIED * ballot.counts[ballot.is_whole].sum()
        is_common &= (ballot.counts > 1) | (LEAST_SHARE * len(ballot.rows) <= 1)
        partial = self._partial_alleles()
        partial_by_weight = sorted(partial, key=lambda each: (-partial[each], each))
        for candidate in self._commonest(is_common) + partial_by_weight[:_MOST_ALLELES]:
            self._try(candidate, is_in_pool=False)
        consensus, *others = self._alleles
        if others:  # it may be only an error of one of them
            self._alleles = others
            self._try(consensus, is_in_pool=False)
            self._alleles.sort(key=lambda each: each != consensus)
            self._unsure.discard(self._alleles[0])

    def _differences(self, letters: str, quality: str | None = None) -> dict[Variant, Difference]:
        """By what they change, counted along the site."""
        record = self._window.record
        allele = Allele(record, self._start, self._end, letters, quality)
        found = {}
        for each in differences_in(allele, self._topology):
            offset = each.position - self._start
            if record in self._topology.circles:
                offset %= self._topology.size(record)
            found[Variant(offset, each.ref, each.alt)] = each
        return found

    def _witness(self, votes: Votes, allele: str) -> np.void:
        """The segment that shows a change best."""
        rows = votes.showing
        distances = self._ballot.distances(allele)
        texts = self._ballot.rows["text"][distances[self._ballot.numbers] == 0]
        is_exact = np.isin(rows["text"], texts) & (rows["form"] == WHOLE)
        merits = rows["quality"] + (np.iinfo(np.uint8).max + 1) * is_exact.astype(int)
        best = rows.compress(merits == merits.max())
        witness: np.void = best[self._scales.reads.first_by_id(best["read"])]
        return witness

    def _is_in_good_bases(self, variant: Variant, witness: np.void, letters: str) -> bool:
        """As the witness alone would be judged."""
        start = int(witness["start"])
        quality = self._scales.reads.qualities(int(witness["read"]), start, start + len(letters))
        if witness["form"] != WHOLE:
            return bool(witness["quality"] >= POOR)
        if quality and witness["is_reverse"]:
            quality = quality[::-1]
        own = self._differences(letters, quality).get(variant)
        return own is not None and not own.doubtful

    def _as_shown_by(self, difference: Difference, witness: np.void, length: int) -> Difference:
        """With its span in that read. The allele has so many letters."""
        start, end = difference.query_start, difference.query_end
        own_length = len(self._text_of(witness))
        if witness["form"] == FROM_THE_RIGHT:
            start, end = start + own_length - length, end + own_length - length
        if witness["is_reverse"]:
            start, end = own_length - end, own_length - start
        first = int(witness["start"])
        query = self._scales.reads.ids[witness["read"]]
        return difference._replace(query=query, query_start=first + start, query_end=first + end)

    def _text_of(self, row: np.void) -> str:
        (rows,) = np.nonzero(self._ballot.rows["text"] == row["text"])
        return self._ballot.texts[self._ballot.numbers[rows[0]]]

    def _findings(self, is_in_pool: bool) -> Iterator[Finding]:
        described = [self._differences(allele) for allele in self._alleles]
        spelt = [polishing.applied(self._reference, list(each)) for each in described]
        pairs = zip(spelt, self._alleles, strict=True)
        sure = [each for each, allele in pairs if allele not in self._unsure]
        heard: set[Variant] = set()
        for allele, differences in zip(spelt, described, strict=True):
            for variant in differences.keys() - heard:
                heard.add(variant)
                rest = [each for each in differences if each != variant]
                without = polishing.applied(self._reference, rest)
                having = [spelt[k] for k, own in enumerate(described) if variant in own]
                lacking = [without, *(each for each in sure if each not in having)]
                votes = self._ballot.between(having, lacking)
                if not len(votes.showing):
                    continue
                hearing = self._hearing(votes, without, allele, is_in_pool)
                if differences[variant].is_long and len(variant.reference) != len(variant.query):
                    hearing = hearing._replace(are_trusted=self._trusts_long_gaps)
                witness = self._witness(votes, allele)
                is_good = hearing.are_trusted and self._is_in_good_bases(
                    variant, witness, self._text_of(witness)
                )
                difference = self._as_shown_by(differences[variant], witness, len(allele))
                hearing = hearing._replace(is_in_good_bases=is_good)
                if finding := self._scales.finding(difference, hearing):
                    yield finding

    def _pool(self, findings: Sequence[Finding]) -> GapShare | None:
        gaps = max(self._window.gaps, key=lambda each: each.share, default=None)
        if gaps is None or gaps.share < LEAST_SHARE:
            return None
        differences = (each.difference for each in findings)
        shares = [each.fraction for each in differences if each.kind != "substitution"]
        return gaps if max(shares, default=0) < ONE_ALLELE * gaps.share else None

    def reading(self) -> Reading:
        ballot = self._ballot
        if not len(ballot.rows):
            return Reading([], None, is_spanned=False)
        self._admit_alleles()
        findings = list(self._findings(is_in_pool=False))
        if pool := self._pool(findings):
            for candidate in self._commonest(ballot.lengths != len(self._reference)):
                self._try(candidate, is_in_pool=True)
            gaps = (each for each in self._findings(is_in_pool=True))
            findings = [each for each in gaps if _is_listed_in_a_pool(each.difference)]
        is_spanned = ballot.is_whole.any() and self._topology.unknown not in self._alleles[0]
        return Reading(findings, pool, bool(is_spanned))


def _is_listed_in_a_pool(difference: Difference) -> bool:
    return difference.kind != "substitution" or difference.fraction >= LEAST_SHARE
