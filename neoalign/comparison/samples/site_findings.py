"""The differences of a site's alleles, each put to the vote of all the reads there."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from neoalign.comparison.placement.quality import POOR
from neoalign.comparison.samples import polishing
from neoalign.comparison.samples.alleles import Alleles
from neoalign.comparison.samples.describing import Allele, differences_in
from neoalign.comparison.samples.scales import FEWEST_LAPSES, Finding, Hearing, Votes, is_main
from neoalign.comparison.samples.segments import FROM_THE_RIGHT, WHOLE
from neoalign.comparison.samples.sites import GapShare, Window
from neoalign.comparison.samples.voting import CLEANEST_SHARE
from neoalign.comparison.shares import LEAST_SHARE
from neoalign.comparison.variants.differences import Difference
from neoalign.core.variants import Variant

ONE_ALLELE = 0.8
"""Gaps are no pool if one allele has so many of them."""


class SiteReading(NamedTuple):
    """What a site turns out to have."""

    findings: list[Finding]
    pool: GapShare | None
    is_spanned: bool
    """Whether reads that have no unknown base go from one anchor to the other."""


class _Teller:
    def __init__(self, alleles: Alleles, trusts_long_gaps: bool) -> None:
        self._alleles = alleles
        self._ballot = alleles.ballot
        self._reads = alleles.scales.reads
        self._trusts_long_gaps = trusts_long_gaps
        self._described: dict[tuple[str, str | None], dict[Variant, Difference]] = {}

    def _differences(self, letters: str, quality: str | None = None) -> dict[Variant, Difference]:
        """By what they change, counted along the site."""
        if (letters, quality) in self._described:
            return self._described[letters, quality]
        topology = self._alleles.topology
        record = self._alleles.window.record
        start, end = self._alleles.window.with_flanks(topology)
        found = {}
        for each in differences_in(Allele(record, start, end, letters, quality), topology):
            offset = each.position - start
            if record in topology.circles:
                offset %= topology.size(record)
            found[Variant(offset, each.ref, each.alt)] = each
        self._described[letters, quality] = found
        return found

    def _text_of(self, row: np.void) -> str:
        (rows,) = np.nonzero(self._ballot.rows["text"] == row["text"])
        return self._ballot.texts[self._ballot.numbers[rows[0]]]

    def _witness(self, votes: Votes, allele: str) -> np.void:
        """The segment that shows a change best: to the letter if any does, in the best bases."""
        ballot = self._ballot
        rows = votes.showing
        exact_texts = ballot.rows["text"][ballot.distances(allele)[ballot.numbers] == 0]
        is_exact = np.isin(rows["text"], exact_texts) & (rows["form"] == WHOLE)
        if is_exact.any():
            rows = rows.compress(is_exact)
        best = rows.compress(rows["quality"] == rows["quality"].max())
        witness: np.void = best[self._reads.first_by_id(best["read"])]
        return witness

    def _is_in_good_bases(self, variant: Variant, shown: Difference, witness: np.void) -> bool:
        """As the witness alone would be judged."""
        if witness["form"] != WHOLE:
            span = max(shown.query_start, 0), max(shown.query_end, 0)
            dna = self._alleles.topology.dna
            is_good = self._reads.has_good_bases(int(witness["read"]), *span, dna)
            return is_good and bool(witness["quality"] >= POOR)
        letters = self._text_of(witness)
        start = int(witness["start"])
        quality = self._reads.qualities(int(witness["read"]), start, start + len(letters))
        if quality and witness["is_reverse"]:
            quality = quality[::-1]
        own = self._differences(letters, quality).get(variant)
        return own is not None and not own.doubtful

    def _as_shown_by(self, difference: Difference, witness: np.void, length: int) -> Difference:
        """With its span in that read. The allele has so many letters."""
        own_length = len(self._text_of(witness))
        shift = own_length - length if witness["form"] == FROM_THE_RIGHT else 0
        start = difference.query_start + shift
        end = difference.query_end + shift
        if witness["is_reverse"]:
            start, end = own_length - end, own_length - start
        first = int(witness["start"])
        query = self._reads.ids[witness["read"]]
        return difference._replace(query=query, query_start=first + start, query_end=first + end)

    def _finding(
        self, variant: Variant, difference: Difference, allele: str, hearing: Hearing
    ) -> Finding | None:
        if difference.is_long and len(variant.reference) != len(variant.query):
            hearing = hearing._replace(are_trusted=self._trusts_long_gaps)
        witness = self._witness(hearing.votes, allele)
        shown = self._as_shown_by(difference, witness, len(allele))
        is_good = hearing.are_trusted and self._is_in_good_bases(variant, shown, witness)
        hearing = hearing._replace(is_in_good_bases=is_good)
        return self._alleles.scales.finding(shown, hearing)

    def _confirmed(self, mixed: Finding, by_the_cleanest: Hearing) -> Finding:
        """Errors come in bursts, as at a methylated site. A second molecule has clean reads too."""
        scales = self._alleles.scales
        if scales.evidence(by_the_cleanest).any >= CLEANEST_SHARE * scales.proof:
            return mixed
        return Finding(mixed.difference._replace(doubtful=True))

    def findings(self, is_in_pool: bool) -> Iterator[Finding]:
        alleles = self._alleles
        described = [self._differences(each) for each in alleles.admitted]
        spelt = [polishing.applied(alleles.reference, list(each)) for each in described]
        pairs = zip(spelt, alleles.admitted, strict=True)
        sure = [each for each, allele in pairs if allele not in alleles.unsure]
        heard: set[Variant] = set()
        for allele, differences in zip(spelt, described, strict=True):
            for variant in differences.keys() - heard:
                heard.add(variant)
                rest = [each for each in differences if each != variant]
                without = polishing.applied(alleles.reference, rest)
                having = [spelt[k] for k, own in enumerate(described) if variant in own]
                lacking = [without, *(each for each in sure if each not in having)]
                # An unsure allele would win the reads that share its errors, on either side.
                having = [allele, *(each for each in having if each in sure)]
                votes = self._ballot.between(having, lacking, has_other_alleles=is_in_pool)
                if not len(votes.showing):
                    continue
                hearing = alleles.hearing(votes, without, allele, is_in_pool)
                finding = self._finding(variant, differences[variant], allele, hearing)
                if finding and finding.is_mixed and not finding.difference.is_long:
                    cleanest = self._ballot.of_the_cleanest(having, lacking)
                    finding = self._confirmed(finding, hearing._replace(votes=cleanest))
                if finding:
                    yield finding


def _pool(window: Window, findings: Sequence[Finding]) -> GapShare | None:
    """Many reads have a gap, and several of them another one than the commonest."""
    gaps = max(window.gaps, key=lambda each: each.share, default=None)
    if gaps is None or gaps.share < LEAST_SHARE:
        return None
    shares = [each.fraction for each, _ in findings if each.kind != "substitution"]
    commonest = max(shares, default=0)
    other_reads = (gaps.share - commonest) * gaps.depth
    return gaps if commonest < ONE_ALLELE * gaps.share and other_reads >= FEWEST_LAPSES else None


def _is_listed_in_a_pool(finding: Finding) -> bool:
    difference = finding.difference
    return difference.kind != "substitution" or difference.fraction >= LEAST_SHARE


def reading_of(alleles: Alleles, trusts_long_gaps: bool) -> SiteReading:
    if not len(alleles.ballot.rows):
        return SiteReading([], None, is_spanned=False)
    alleles.admit()
    teller = _Teller(alleles, trusts_long_gaps)
    findings = list(teller.findings(is_in_pool=False))
    pool = _pool(alleles.window, findings)
    if alleles.window.is_beside_a_join and not pool:
        # The mapper breaks reads of one molecule in different places, which is no mixture.
        findings = [Finding(each) for each, _ in findings if is_main(each)]
    if pool:
        alleles.admit_gaps()
        findings = list(filter(_is_listed_in_a_pool, teller.findings(is_in_pool=True)))
    is_known = alleles.topology.unknown not in alleles.admitted[0]
    return SiteReading(findings, pool, is_known and bool(alleles.ballot.is_whole.any()))
