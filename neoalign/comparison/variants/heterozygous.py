"""The second sequence of a trace, as differences from the reference."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from neoalign.comparison.placement.reading import Reading
from neoalign.comparison.results import Pool
from neoalign.comparison.sanger.decomposition import LEAD, REACH, Allele, decomposition_of
from neoalign.comparison.sanger.likelihoods import Accounts
from neoalign.comparison.sanger.model import PROOF, DoublePeak, TraceModel
from neoalign.comparison.shares import DECIMALS, LEAST_SHARE
from neoalign.comparison.spans import Span, on_reference
from neoalign.comparison.variants.differences import Difference, Kind, gained_bases
from neoalign.core.alignment import Alignment, context_of
from neoalign.core.nucleotides import ambiguity_code, as_dna, reverse_complement
from neoalign.core.trace import BASES

DOUBT = 1.2
"""A second base whose evidence falls short of proof by no more than this is listed as doubtful."""
REMNANT_PROOF = 2.0
"""It takes less to show the reference's base under a change, for only that one is looked for."""
_SURE_FIT = 0.8
"""Of a decomposition. With less, something else is there too."""
_ANCHOR_DISTANCES = (96, 48, 24, 12, 8, 4)
"""From a mixed stretch, back to where the reference is laid along the read."""
_ONSET_ERROR = 6
"""The first double peak may lie so many bases before the stretch."""
_MOST_UNLIKE = 2
"""Bases on the way from there. With more, the read has a gap between."""
_GAPS = ("insertion", "deletion", "replacement")


class _Anchor(NamedTuple):
    """A base of the read, and where it lies."""

    part: Alignment
    number: int
    base: int
    position: int
    circular: bool

    @property
    def step(self) -> int:
        return 1 if self.part.strand == "+" else -1

    def position_of(self, base: int) -> int:
        """If there is no gap between. It may be off the record."""
        return self.position + self.step * (base - self.base)

    def letters(self, start: int, end: int) -> str:
        """The reference's, on its forward strand, with N beyond its ends."""
        text = context_of(self.part).text1
        size = len(text)
        found = (
            text[k % size] if self.circular or 0 <= k < size else "N" for k in range(start, end)
        )
        return as_dna("".join(found).upper())

    def along_read(self, bases: int) -> str:
        """The reference as the read would show it, from its first base on."""
        first = self.position_of(0)
        if self.step > 0:
            return self.letters(first, first + bases)
        return reverse_complement(self.letters(first + 1 - bases, first + 1))

    def is_on_the_record(self, position: int) -> bool:
        return self.circular or 0 <= position < len(context_of(self.part).text1)

    def difference(self, position: int, ref: str, alt: str, kind: Kind, span: Span) -> Difference:
        if self.circular:
            position %= len(context_of(self.part).text1)
        where = self.part.id1, self.part.id2, *span, (self.number,)
        return Difference(position, ref, alt, kind, False, *where)


def _anchors(parts: Sequence[Alignment], bases: Sequence[int], circular: bool) -> Iterator[_Anchor]:
    """Those of these bases that are paired with one of the reference."""
    for base in bases:
        for number, part in enumerate(parts):
            for position, _ in on_reference(part, [(base, base + 1)]):
                yield _Anchor(part, number, base, position, circular)


def surplus_of(accounts: Accounts, ref: str, first: str, second: str) -> float:
    """By how much the evidence for both of two bases exceeds proof. It may be negative."""
    against_first = accounts.mixed - accounts.only_first
    against_second = accounts.mixed - accounts.only_second
    for_second = against_first - (REMNANT_PROOF if second == ref else PROOF)
    for_first = against_second - (REMNANT_PROOF if first == ref else PROOF)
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
    anchor = next(_anchors(parts, beside, circular), None)
    if anchor is None or not anchor.is_on_the_record(position := anchor.position_of(base)):
        return None
    ref = anchor.letters(position, position + 1)
    letters = BASES if anchor.step > 0 else BASES[::-1]
    first = letters[peak.first]
    second = letters[peak.second]
    surplus = surplus_of(model.accounts(base, peak.first, peak.second), ref, first, second)
    if surplus < -DOUBT:
        return None
    alt = ambiguity_code(first, second)
    found = anchor.difference(position, ref, alt, "heterozygous base", (base, base + 1))
    share = model.share(base, peak.first, peak.second)
    return found._replace(doubtful=surplus < 0, fraction=fraction_of(share, ref, first, second))


def _anchor_before(parts: Sequence[Alignment], onset: int, circular: bool) -> _Anchor | None:
    """The furthest from which the read runs straight on. Its own gap may have slid to the left."""
    bases = [onset - distance for distance in _ANCHOR_DISTANCES if distance <= onset]
    end = onset - _ONSET_ERROR
    for anchor in _anchors(parts, bases, circular):
        read = context_of(anchor.part).given2[anchor.base : end].upper()
        pairs = zip(read, anchor.along_read(end)[anchor.base :], strict=True)
        if sum("N" not in pair and len(set(pair)) > 1 for pair in pairs) <= _MOST_UNLIKE:
            return anchor
    return None


def _as_difference(anchor: _Anchor, allele: Allele) -> Difference:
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
        if each.kind in _GAPS and is_there and gained_bases(each) == gained_bases(fitted):
            return each._replace(kind=fitted.kind)
    return fitted


def _pool(
    model: TraceModel, stretch: Span, anchor: _Anchor, main: Sequence[Difference]
) -> Pool | None:
    onset, end = stretch
    found = decomposition_of(model.shares[:, :end], anchor.along_read(onset + REACH), onset)
    gapped = [each for each in found.alleles if each.shift] if found else []
    if sum(each.share for each in gapped if each.share < LEAST_SHARE) < LEAST_SHARE:
        gapped = [each for each in gapped if each.share >= LEAST_SHARE]
    alleles = []
    for allele in gapped:
        assert found is not None
        difference = _as_read(_as_difference(anchor, allele), anchor.base, main)
        is_sure = found.fit >= _SURE_FIT and allele.share >= LEAST_SHARE
        if anchor.is_on_the_record(difference.position):
            fraction = round(allele.share, DECIMALS)
            alleles.append(difference._replace(doubtful=not is_sure, fraction=fraction))
    if not alleles or found is None:
        return None
    share = round(sum(each.fraction for each in alleles), DECIMALS)
    fit = round(found.fit, DECIMALS)
    return Pool(anchor.part.id1, alleles[0].position, min(share, 1), 1, tuple(alleles), fit)


def with_second_alleles(
    main: Sequence[Difference], alleles: Sequence[Difference]
) -> list[Difference]:
    """Each takes the place of the main sequence's difference there, unless only that is sure."""

    def place_of(each: Difference) -> tuple[object, ...]:
        is_a_base = each.kind in ("substitution", "heterozygous base")
        return each.reference, each.position, () if is_a_base else (each.ref, each.alt)

    sure = {place_of(each) for each in main if not each.doubtful}
    kept = [each for each in alleles if not each.doubtful or place_of(each) not in sure]
    taken = set(map(place_of, kept))
    return [each for each in main if place_of(each) not in taken] + kept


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
    peaks = (each for each in reading.double_peaks if each.evidence >= REMNANT_PROOF - DOUBT)
    bases = [_second_base(model, peak, parts, circular) for peak in peaks]
    pools = []
    for stretch in reading.mixed_stretches:
        if anchor := _anchor_before(parts, stretch[0], circular):
            pools.append(_pool(model, stretch, anchor, main))
    return SecondSequence(list(filter(None, bases)), list(filter(None, pools)))
