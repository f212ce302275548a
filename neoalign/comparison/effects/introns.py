"""Which of a query's deletions are introns that have been spliced out.

One is an intron if it can be placed just on an annotated one. Failing that, it is one if it can be
placed as GT..AG. About one deletion in 100 can be by chance, so that is believed only on a linear
reference, if it alters no CDS, and if most of the query's long deletions are introns of one strand.
A gene that is compared with its cDNA has insertions instead, which are known by the same ends.
"""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from neoalign.comparison.effects.features import Annotation
from neoalign.comparison.effects.genes import SPLICE_SITE, Intron, introns_between
from neoalign.comparison.variants.slides import shifts_of, slid
from neoalign.core.alignment import Variant
from neoalign.core.features import Span

if TYPE_CHECKING:
    from neoalign.comparison.variants.differences import Difference

_SHORTEST_UNANNOTATED = 40
"""Hardly any intron of an animal, a plant or a fungus is shorter. And a gap that can slide further
is a copy of a repeat, which has an intron's ends at some of its places by chance."""
_NEAR = 10
"""A substitution can draw an aligner's gap so far from a splice site. So can annotation."""
_STRAND_OF_ENDS = {("GT", "AG"): 1, ("CT", "AC"): -1}
_MINOR_ENDS = {("GC", "AG"): 1, ("AT", "AC"): 1, ("CT", "GC"): -1, ("GT", "AT"): -1}
"""Those of the rare introns."""
UNSPLICED = "an intron by its GT..AG ends, if the reference is a cDNA"
"""The effect of such an insertion."""


class _Placing(NamedTuple):
    """A deletion, moved on to an intron."""

    intron: Intron
    shift: int
    removed: list["Difference"]
    added: list["Difference"]
    """The substitutions that it has passed over, as they were and as they are now."""
    annotated: Intron | None = None

    @property
    def cost(self) -> int:
        return len(self.added) - len(self.removed)


class Spliced(NamedTuple):
    differences: list["Difference"]
    corrections: dict[Intron, Intron]


def _annotated_introns(annotation: Annotation) -> Iterator[Intron]:
    exons: dict[tuple[str, int], list[Span]] = {}
    for feature, spans in zip(annotation.features, annotation.spans, strict=True):
        if feature.kind == "intron" and spans:
            start = spans[0].start if spans[0].strand > 0 else spans[-1].start
            length = sum(span.end - span.start for span in spans)
            yield Intron(start, start + length, spans[0].strand)
        elif feature.kind == "exon" and spans:
            exons.setdefault((feature.name, spans[0].strand), []).extend(spans)
        elif feature.kind == "CDS" or feature.kind.endswith(("RNA", "UTR")):
            yield from introns_between(spans, annotation.molecule)
    for (_, strand), spans in exons.items():
        in_order = sorted(spans, reverse=strand < 0)
        # Which exon of a circle is the first is not known, so none is joined across the origin.
        yield from introns_between(in_order, annotation.molecule._replace(is_circle=False))


def _reason(placing: _Placing) -> str:
    if placing.annotated is None:
        return "known only by its GT..AG ends"
    if placing.annotated == placing.intron:
        return ""
    start, end, _ = placing.annotated
    return f"at its GT..AG ends, but annotated as {start + 1}..{end}"


class Splicer:
    """For one record."""

    def __init__(self, annotation: Annotation) -> None:
        self._annotation = annotation
        self._molecule = annotation.molecule
        self._introns = {(each.start, each.end): each for each in _annotated_introns(annotation)}
        self._lengths = {end - start for start, end in self._introns}
        is_plasmid = any(each.kind == "rep_origin" for each in annotation.features)
        self._trusts_ends = not (self._molecule.is_circle or is_plasmid)

    def _ends(self, start: int, end: int) -> tuple[str, str]:
        bases = self._molecule.bases
        return bases(start, start + SPLICE_SITE), bases(end - SPLICE_SITE, end)

    def _may_be_intron(self, difference: "Difference") -> bool:
        length = len(difference.ref)
        is_long = length >= _SHORTEST_UNANNOTATED or length in self._lengths
        return difference.kind == "deletion" and is_long

    def _moved(
        self, gap: "Difference", intron: Intron, shift: int, others: Mapping[int, "Difference"]
    ) -> _Placing | None:
        """The bases that the gap passes go to its other side, where they may match or not."""
        length = len(gap.ref)
        jump = -length if shift > 0 else length
        first = gap.position + length if shift > 0 else gap.position + shift
        removed = []
        added = []
        for place in range(first, first + abs(shift)):
            base = self._molecule.base(place)
            shown = others.get(self._molecule.wrapped(place))
            if not base or (shown and shown.kind != "substitution"):
                return None
            if shown:
                removed.append(shown)
                base = shown.alt
            position = self._molecule.wrapped(place + jump)
            ref = self._molecule.base(position)
            if base != ref:
                added.append((shown or gap)._replace(position=position, ref=ref, alt=base))
        return _Placing(intron, shift, removed, added)

    def _misannotated(self, intron: Intron) -> Intron | None:
        """An annotated intron that is nearly this one, and whose own ends could not be spliced."""
        distances = range(-_NEAR, _NEAR + 1)
        for to_start, to_end in itertools.product(distances, distances):
            near = self._introns.get((intron.start + to_start, intron.end + to_end))
            if near and near.strand == intron.strand:
                ends = self._ends(near.start, near.end)
                if (_STRAND_OF_ENDS | _MINOR_ENDS).get(ends) != near.strand:
                    return near
        return None

    def _alters_a_gene(self, intron: Intron) -> bool:
        """Whether it takes coding bases, or leaves some of an intron between them."""
        numbers = self._annotation.numbers_at(intron.start, intron.end - intron.start)
        if self._annotation.genes_among(numbers):
            return True
        shares_an_end = any(
            start == intron.start or end == intron.end for start, end in self._introns
        )
        return shares_an_end and bool(self._annotation.genes_cut_before(intron.start + 1))

    def _placings(
        self, gap: "Difference", others: Mapping[int, "Difference"]
    ) -> Iterator[_Placing]:
        shifts = shifts_of(self._molecule, Variant(gap.position, gap.ref, ""))
        for shift in range(shifts[0] - _NEAR, shifts[-1] + _NEAR + 1):
            start = self._molecule.wrapped(gap.position + shift)
            end = start + len(gap.ref)
            strand = _STRAND_OF_ENDS.get(self._ends(start, end))
            if known := self._introns.get((start, end)):
                placing = self._moved(gap, known, shift, others)
                # A substitution in an exon's last base can hide in a gap that is one base off.
                if placing and placing.cost <= 1:
                    yield placing._replace(annotated=known)
            elif strand and len(gap.ref) >= _SHORTEST_UNANNOTATED >= len(shifts):
                intron = Intron(start, end, strand)
                placing = self._moved(gap, intron, shift, others)
                if not placing or placing.cost > 0:
                    continue
                if near := self._misannotated(intron):
                    yield placing._replace(annotated=near)
                elif self._trusts_ends and not self._alters_a_gene(intron):
                    yield placing

    def _chosen(self, found: Sequence["Difference"], is_whole: bool) -> dict[int, _Placing]:
        """By the numbers of their differences."""
        gaps = [k for k, each in enumerate(found) if self._may_be_intron(each)]
        others = {each.position: each for each in found if each.kind == "substitution"}
        for each in found:
            if each.kind != "substitution":
                last = each.position + max(len(each.ref) - 1, 0)
                others |= {each.position: each, last: each}
        best: dict[int, _Placing] = {}
        for k in gaps:
            if placings := list(self._placings(found[k], others)):
                best[k] = min(placings, key=lambda each: (each.annotated is None, each.cost))
        annotated = {k: each for k, each in best.items() if each.annotated}
        majority = sum(each.intron.strand for each in best.values())
        agreeing = {k: each for k, each in best.items() if each.intron.strand * majority > 0}
        is_transcript = not is_whole and 2 * len(annotated | agreeing) >= len(gaps)
        return annotated | agreeing if is_transcript else annotated

    def spliced(
        self, found: list["Difference"], directions: Sequence[int], is_whole: bool
    ) -> Spliced:
        """`directions` has the strand of each of the query's parts, as 1 or -1."""
        if not any(map(self._may_be_intron, found)):
            return Spliced(found, {})
        chosen = self._chosen(found, is_whole)
        removed = {each for placing in chosen.values() for each in placing.removed}
        differences = [
            each for k, each in enumerate(found) if k not in chosen and each not in removed
        ]
        corrections = {}
        for k, placing in chosen.items():
            direction = directions[found[k].parts[0]] if directions else 0
            differences += self._as_intron(found[k], placing, direction)
            if placing.annotated and placing.annotated != placing.intron:
                corrections[placing.annotated] = placing.intron
        return Spliced(differences, corrections)

    def _strand_as_intron(self, insertion: "Difference") -> int:
        """0 if the inserted bases have an intron's ends in none of their places."""
        variant = Variant(insertion.position, "", insertion.alt)
        shifts = shifts_of(self._molecule, variant)
        for shift in shifts if len(shifts) <= _SHORTEST_UNANNOTATED else ():
            _, _, bases = slid(self._molecule, variant, shift)
            if strand := _STRAND_OF_ENDS.get((bases[:SPLICE_SITE], bases[-SPLICE_SITE:])):
                return strand
        return 0

    def unspliced(self, found: Sequence["Difference"], is_whole: bool) -> list["Difference"]:
        """The insertions that are introns, if the query is a gene and the reference its cDNA."""
        if is_whole or not self._trusts_ends:
            return []
        insertions = [each for each in found if each.kind == "insertion"]
        long = [each for each in insertions if len(each.alt) >= _SHORTEST_UNANNOTATED]
        strands = list(map(self._strand_as_intron, long))
        majority = sum(strands)
        agreeing = [each for each, own in zip(long, strands, strict=True) if own * majority > 0]
        return agreeing if 2 * len(agreeing) >= len(long) else []

    def _as_intron(
        self, gap: "Difference", placing: _Placing, direction: int
    ) -> Iterator["Difference"]:
        """With the substitutions that now stand beside it."""
        start, end, _ = placing.intron
        in_query = gap.query_start + direction * placing.shift
        yield gap._replace(
            position=start,
            ref=self._molecule.bases(start, end),
            kind="intron",
            query_start=in_query,
            query_end=in_query,
            feature=self._annotation.names(self._annotation.numbers_at(start, end - start)),
            effect=_reason(placing),
        )
        for each in placing.added:
            if placing.shift > 0:
                offset = -self._molecule.wrapped(start - each.position)
            else:
                offset = self._molecule.wrapped(each.position - end)
            first = in_query + offset if direction >= 0 else in_query - offset - 1
            yield each._replace(kind="substitution", query_start=first, query_end=first + 1)
