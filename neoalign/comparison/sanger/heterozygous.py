"""The second allele of a trace, as differences from the reference."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from neoalign.comparison.sanger.alleles import LEAD, LONGEST_SHIFT, WINDOWS, Indel, indels_in
from neoalign.comparison.sanger.peaks import peaks_of
from neoalign.comparison.spans import Span, on_reference
from neoalign.comparison.variants.differences import Difference, Kind
from neoalign.core.alignment import Alignment, context_of
from neoalign.core.nucleotides import as_dna, reverse_complement
from neoalign.core.trace import Trace

_FURTHEST_ANCHOR = 40
"""A place is counted on from an aligned base only so many bases away."""
_ONE_OF_TWO = 0.5
"""The fraction of either allele. It is not measured."""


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

    def difference(self, position: int, ref: str, alt: str, kind: Kind, span: Span) -> Difference:
        if self.circular:
            position %= len(context_of(self.part).text1)
        where = self.part.id1, self.part.id2, *span, (self.number,)
        return Difference(position, ref, alt, kind, False, *where, fraction=_ONE_OF_TWO)


def _anchor(parts: Sequence[Alignment], bases: Sequence[int], circular: bool) -> _Anchor | None:
    """The first of these bases that is paired with one of the reference."""
    for base in bases:
        for number, part in enumerate(parts):
            for position, _ in on_reference(part, [(base, base + 1)]):
                return _Anchor(part, number, base, position, circular)
    return None


def heterozygous_base(parts: Sequence[Alignment], base: int, circular: bool) -> list[Difference]:
    """None if the reference has no base there. An alignment may stop just short of it."""
    anchor = _anchor(parts, [base], circular)
    if anchor is None and not any(part.start2 <= base < part.end2 for part in parts):
        anchor = _anchor(parts, [base - 1, base + 1], circular)
    if anchor is None:
        return []
    position = anchor.position_of(base)
    if not circular and not 0 <= position < len(context_of(anchor.part).text1):
        return []
    code = context_of(anchor.part).given2[base]
    alt = code if anchor.step > 0 else reverse_complement(code)
    ref = anchor.letters(position, position + 1)
    return [anchor.difference(position, ref, alt, "heterozygous base", (base, base + 1))]


def _as_difference(anchor: _Anchor, indel: Indel) -> Difference:
    """On the forward strand, and as far to the left as it can slide, as other gaps are."""
    position = anchor.position_of(indel.start)
    letters = indel.inserted
    if anchor.step < 0:
        position += 1 - indel.deleted
        letters = reverse_complement(letters)
    letters = letters or anchor.letters(position, position + indel.deleted)
    for _ in range(LONGEST_SHIFT):
        if letters[-1] == "N" or anchor.letters(position - 1, position) != letters[-1]:
            break
        letters = letters[-1] + letters[:-1]
        position -= 1
    span = indel.start, indel.start + len(indel.inserted)
    if indel.deleted:
        return anchor.difference(position, letters, "", "heterozygous deletion", span)
    return anchor.difference(position, "", letters, "heterozygous insertion", span)


def heterozygous_gaps(
    parts: Sequence[Alignment], trace: Trace, stretch: Span, circular: bool
) -> Iterator[Difference]:
    """Those with which a stretch of double peaks begins, if it is two alleles."""
    onset, end = stretch
    before = range(onset - 1, max(onset - _FURTHEST_ANCHOR, 0), -1)
    anchor = _anchor(parts, before, circular)
    if anchor is None:
        return
    reference = anchor.along_read(onset + max(WINDOWS) + LONGEST_SHIFT + 2 * LEAD)
    for indel in indels_in(peaks_of(trace).shares[:, :end], reference, onset):
        yield _as_difference(anchor, indel)
