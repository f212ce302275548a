"""The reference, laid along a read from one of its aligned bases."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from neoalign.comparison.spans import Span, on_reference
from neoalign.comparison.variants.differences import Difference, Kind
from neoalign.core.alignment import Alignment, context_of
from neoalign.core.nucleotides import as_dna, reverse_complement
from neoalign.core.trace import BASES


def bases_of_dyes(part: Alignment) -> str:
    """The reference's base for each of the dyes of a trace that lies so."""
    complements = BASES[::-1]
    return BASES if part.strand == "+" else complements


class Anchor(NamedTuple):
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


def anchors(parts: Sequence[Alignment], bases: Sequence[int], circular: bool) -> Iterator[Anchor]:
    """Those of these bases that are paired with one of the reference."""
    for base in bases:
        for number, part in enumerate(parts):
            for position, _ in on_reference(part, [(base, base + 1)]):
                yield Anchor(part, number, base, position, circular)
