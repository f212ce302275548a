"""The second sequence of a trace, as differences from the reference."""

from collections.abc import Sequence
from typing import NamedTuple

from neoalign.comparison.placement.anchors import Anchor, anchors, bases_of_dyes
from neoalign.comparison.placement.mixed_traces import SURE_FIT, FittedStretch, fitted_stretches
from neoalign.comparison.placement.reading import Reading
from neoalign.comparison.results import Pool
from neoalign.comparison.sanger.decomposition import (
    LEAD,
    REACH,
    Allele,
)
from neoalign.comparison.sanger.likelihoods import Accounts
from neoalign.comparison.sanger.model import PROOF, DoublePeak, TraceModel
from neoalign.comparison.shares import DECIMALS, LEAST_SHARE
from neoalign.comparison.variants.differences import GAPS, Difference, gained_bases
from neoalign.core.alignment import Alignment
from neoalign.core.nucleotides import ambiguity_code, reverse_complement

DOUBT = 1.2
"""A second base whose evidence falls short of proof by no more than this is listed as doubtful."""
_LARGEST_REMNANT = 1 / 3
_REMNANT_PROOF = 2.0
"""It takes less to show the reference's base under a plain change, for only it is looked for."""
_BESIDE = 6
"""A gap so near that of an allele may be a part of it."""


def surplus_of(accounts: Accounts, share: float, ref: str, first: str, second: str) -> float:
    """By how much the evidence for both of two bases exceeds proof. `share` is the second's."""
    is_second_a_remnant = second == ref and share <= _LARGEST_REMNANT
    is_first_a_remnant = first == ref and 1 - share <= _LARGEST_REMNANT
    for_second = accounts.mixed - accounts.only_first
    for_second -= _REMNANT_PROOF if is_second_a_remnant else PROOF
    for_first = accounts.mixed - accounts.only_second
    for_first -= _REMNANT_PROOF if is_first_a_remnant else PROOF
    return float(min(for_first, for_second)[0])


def fraction_of(share: float, ref: str, first: str, second: str) -> float:
    """From the second base's share: that of the changed one, or of the rarer if both are."""
    if ref not in (first, second):
        return round(min(share, 1 - share), DECIMALS)
    return round(share if first == ref else 1 - share, DECIMALS)


def _second_base(
    model: TraceModel, peak: DoublePeak, parts: Sequence[Alignment], circular: bool
) -> Difference | None:
    """None if the reference has no base there. An alignment may stop just short of it."""
    base = peak.base
    is_within = any(part.start2 <= base < part.end2 for part in parts)
    beside = [base] if is_within else [base - 1, base + 1]
    anchor = next(anchors(parts, beside, circular), None)
    if anchor is None or not anchor.is_on_the_record(position := anchor.position_of(base)):
        return None
    ref = anchor.letters(position, position + 1)
    letters = bases_of_dyes(anchor.part)
    first = letters[peak.first]
    second = letters[peak.second]
    share = model.share(base, peak.first, peak.second)
    surplus = surplus_of(model.accounts(base, peak.first, peak.second), share, ref, first, second)
    if surplus < -DOUBT:
        return None
    alt = ambiguity_code(first, second)
    found = anchor.difference(position, ref, alt, "heterozygous base", (base, base + 1))
    return found._replace(doubtful=surplus < 0, fraction=fraction_of(share, ref, first, second))


def _as_difference(anchor: Anchor, allele: Allele) -> Difference:
    """On the forward strand, and as far to the left as it can slide, as other gaps are."""
    position = anchor.position_of(allele.start)
    letters = allele.inserted
    if anchor.step < 0:
        position += 1 - allele.deleted
        letters = reverse_complement(letters)
    letters = letters or anchor.letters(position, position + allele.deleted)
    for _ in range(REACH):
        if letters[-1] == "N" or anchor.letters(position - 1, position) != letters[-1]:
            break
        letters = letters[-1] + letters[:-1]
        position -= 1
    span = allele.start, allele.start + len(allele.inserted)
    if allele.deleted:
        return anchor.difference(position, letters, "", "heterozygous deletion", span)
    return anchor.difference(position, "", letters, "heterozygous insertion", span)


def _as_read(fitted: Difference, first_base: int, main: Sequence[Difference]) -> Difference:
    """If the main sequence has a gap of that size there, its letters tell it best."""
    for each in main:
        is_there = first_base <= each.query_start <= fitted.query_end + LEAD
        if each.kind in GAPS and is_there and gained_bases(each) == gained_bases(fitted):
            return each._replace(kind=fitted.kind)
    return fitted


def _listed(alleles: Sequence[Allele]) -> list[Allele]:
    """Those with a gap. Rare ones count only as a pool, in which they add up."""
    gapped = [each for each in alleles if each.shift]
    common = [each for each in gapped if each.share >= LEAST_SHARE]
    is_a_pool = sum(each.share for each in gapped if each not in common) >= LEAST_SHARE
    return gapped if is_a_pool else common


def _pool(fitted: FittedStretch, main: Sequence[Difference]) -> Pool | None:
    _, anchor, _, found = fitted
    alleles = []
    for allele in _listed(found.alleles):
        difference = _as_read(_as_difference(anchor, allele), anchor.base, main)
        is_sure = found.fit >= SURE_FIT and allele.share >= LEAST_SHARE
        if anchor.is_on_the_record(difference.position):
            fraction = round(allele.share, DECIMALS)
            alleles.append(difference._replace(doubtful=not is_sure, fraction=fraction))
    if not alleles:
        return None
    share = round(min(sum(each.fraction for each in alleles), 1), DECIMALS)
    fit = round(found.fit, DECIMALS)
    return Pool(anchor.part.id1, alleles[0].position, share, 1, tuple(alleles), fit)


def _is_the_same(own: Difference, allele: Difference) -> bool:
    """Whether one of the main sequence's differences is that allele, seen by its letters."""
    if own.reference != allele.reference:
        return False
    if allele.kind == "heterozygous base":
        return own.kind == "substitution" and own.position == allele.position
    is_near = abs(own.position - allele.position) <= LEAD
    return own.kind in GAPS and is_near and gained_bases(own) == gained_bases(allele)


def _is_a_rival(own: Difference, allele: Difference) -> bool:
    """Whether the main sequence's letters spell an allele's gap as another one."""
    is_there = allele.position <= own.position + len(own.ref) + _BESIDE
    is_there &= own.position <= allele.position + len(allele.ref) + _BESIDE
    is_sure_gap = allele.kind != "heterozygous base" and not allele.doubtful
    return own.kind in GAPS and is_sure_gap and own.reference == allele.reference and is_there


def with_second_alleles(
    main: Sequence[Difference], alleles: Sequence[Difference]
) -> list[Difference]:
    """Each takes the place of the main sequence's difference there, unless only that is sure."""

    sure = [each for each in main if not each.doubtful] if alleles else []
    kept = [
        allele
        for allele in alleles
        if not allele.doubtful or not any(_is_the_same(each, allele) for each in sure)
    ]
    found = []
    for own in main:
        if not any(_is_the_same(own, allele) for allele in kept):
            has_a_rival = any(_is_a_rival(own, allele) for allele in kept)
            found.append(own._replace(doubtful=True) if has_a_rival else own)
    return found + kept


class SecondSequence(NamedTuple):
    bases: list[Difference]
    pools: list[Pool]

    @property
    def alleles(self) -> list[Difference]:
        return self.bases + [each for pool in self.pools for each in pool.alleles]


def second_sequence(
    reading: Reading, parts: Sequence[Alignment], main: Sequence[Difference], circular: bool
) -> SecondSequence:
    """`main` has the differences of the read's own letters."""
    model = reading.model
    if model is None:
        return SecondSequence([], [])
    bases = [_second_base(model, peak, parts, circular) for peak in reading.double_peaks]
    pools = [_pool(each, main) for each in fitted_stretches(reading, parts, circular)]
    return SecondSequence(list(filter(None, bases)), list(filter(None, pools)))
