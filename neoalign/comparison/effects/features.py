"""Which of a reference's features a difference lies in, and what it does to a protein.

An effect belongs to the sequence, not to the alignment. A gap in a repeat is tried at each of its
places, and a gene is harmed only as much as it is at the mildest: if one place leaves the gene
whole, then the query has that whole gene.
"""

import functools
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from neoalign.comparison.effects.frames import Frame
from neoalign.comparison.effects.genes import CODON, Gene, Harm, Intron, Outcome
from neoalign.comparison.variants.slides import Molecule, shifts_of, slid
from neoalign.core.alignment import Variant
from neoalign.core.features import Span, features_of
from neoalign.core.record import Record

_MOST_NAMED = 4
"""Features or effects of one difference. The rest are counted."""
_KEPT_GENES = 32
"""All of a plasmid's. A genome has thousands, but its differences come in order."""

Corrections = Mapping[Intron, Intron]
"""For an intron that is annotated a few bases off, where a query shows it to be."""


class Note(NamedTuple):
    feature: str = ""
    effect: str = ""


class Change(NamedTuple):
    variant: Variant
    is_sure: bool = True
    """Only a change that every molecule surely has bears on the effects of the others."""
    is_in_transcript: bool = False
    """Whether the query has had introns spliced out."""

    @property
    def is_substitution(self) -> bool:
        return len(self.variant.reference) == len(self.variant.query) == 1


def _listed(texts: Iterable[str]) -> str:
    shown = list(filter(None, texts))
    if len(shown) > _MOST_NAMED:
        shown = [*shown[:_MOST_NAMED], f"{len(shown) - _MOST_NAMED:,} more"]
    return "; ".join(shown)


def _unavoidable(touched: Iterable[frozenset[int]]) -> set[int]:
    """Of the features at each of a gap's places, all but those that it could just as well miss."""
    choices = set(touched)
    least = (each for each in choices if not any(other < each for other in choices))
    return set[int]().union(*least)


class _InGene(NamedTuple):
    """What a change does to one gene."""

    effect: str
    harms: list[Harm]
    """At each of its places."""


def _introns_cut(gene: Gene, change: Change) -> set[Intron]:
    """By a gap in a transcript."""
    is_a_splice = change.is_in_transcript and not change.is_substitution
    return gene.introns_cut_by(change.variant) if is_a_splice else set()


def _judged(
    gene: Gene, changes: Sequence[Change], places: Sequence[list[Variant]]
) -> list[_InGene]:
    substitutions = [each for each in changes if each.is_substitution]
    letters = gene.with_substitutions(
        gene.letters, (each.variant for each in substitutions if each.is_sure)
    )
    cut = [_introns_cut(gene, change) for change in changes]
    times_cut = Counter(intron for introns in cut for intron in introns)
    outcomes: list[list[Outcome]] = []
    sure_gaps: list[Outcome] = []
    sure_codons: list[Outcome] = []
    for change, variants, introns in zip(changes, places, cut, strict=True):
        if change.is_substitution:
            own = [gene.substituted(change.variant, gene.with_substitutions(letters, variants))]
        else:
            is_spliced = bool(introns) and all(times_cut[intron] == 1 for intron in introns)
            own = [gene.gapped(variant, letters, is_spliced) for variant in variants]
        outcomes.append(own)
        if change.is_sure:
            (sure_codons if change.is_substitution else sure_gaps).append(min(own))
    frame = Frame(gene, letters, sure_gaps, sure_codons)
    judged = []
    for change, own in zip(changes, outcomes, strict=True):
        effect = frame.of_codon(min(own)) if change.is_substitution else frame.of_gap(min(own))
        judged.append(_InGene(effect, [each.harm for each in own]))
    return judged


class Annotation:
    """The features of one record, which are known by their numbers."""

    def __init__(self, reference: Record, circular: bool = False) -> None:
        self.molecule = Molecule(reference.sequence, circular or reference.circular)
        self.features = features_of(reference)
        self.spans = [each.spans(len(reference)) for each in self.features]
        rows = [(k, start, end) for k, spans in enumerate(self.spans) for start, end, _ in spans]
        self._owners, self._starts, self._ends = np.array(rows, np.int64).reshape(-1, 3).T.copy()
        self._gene_of = functools.lru_cache(_KEPT_GENES)(self._new_gene)

    def _new_gene(self, number: int, spans: tuple[Span, ...]) -> Gene:
        return Gene(self.features[number], spans, self.molecule)

    def _gene(self, number: int, corrections: Corrections | None = None) -> Gene:
        spans = self.spans[number]
        for annotated, true in (corrections or {}).items():
            starts = {annotated.end: true.end}
            ends = {annotated.start: true.start}
            moved = [
                Span(starts.get(start, start), ends.get(end, end), strand)
                for start, end, strand in spans
            ]
            spans = [span for span in moved if span.start < span.end] or spans
        return self._gene_of(number, tuple(spans))

    def numbers_at(self, position: int, length: int) -> frozenset[int]:
        """With no length, those that have the bases on both sides of an insertion."""
        if not length:
            return self.numbers_at(position - 1, 1) & self.numbers_at(position, 1)
        start = self.molecule.wrapped(position)
        inside = (self._starts < start + length) & (start < self._ends)
        if self.molecule.is_circle:
            inside |= self._starts < start + length - self.molecule.size
        return frozenset(self._owners[inside].tolist())

    def genes_among(self, numbers: Iterable[int]) -> list[int]:
        return sorted(number for number in numbers if self.features[number].kind == "CDS")

    def names(self, numbers: Iterable[int]) -> str:
        """Each CDS comes before the other features."""
        names: dict[str, str] = {}
        for number in sorted(numbers, key=lambda k: (self.features[k].kind != "CDS", k)):
            kind = self.features[number].kind
            name = self.features[number].name
            names.setdefault(name or kind, f"{name} ({kind})" if name else kind)
        return _listed(names.values())

    def _places(self, variant: Variant, taken: set[int]) -> list[Variant]:
        """The first and the last, and those near a feature's edge. The rest are like these."""
        shifts = shifts_of(self.molecule, variant, taken)
        if len(shifts) == 1:
            return [variant]
        chosen = {shifts[0], shifts[-1]}
        edges = np.concatenate([self._starts, self._ends])
        for side in (variant.position, variant.position + len(variant.reference)):
            origin = shifts[0] - CODON
            to_edges = (edges - side - origin) % self.molecule.size + origin
            for shift in to_edges[to_edges <= shifts[-1] + CODON].tolist():
                chosen.update(range(shift - CODON, shift + CODON + 1))
        return [slid(self.molecule, variant, shift) for shift in sorted(chosen) if shift in shifts]

    def _genes_near(self, places: Sequence[Variant]) -> list[int]:
        """A codon's length to each side takes in the splice sites."""
        near = (
            self.numbers_at(each.position - CODON, len(each.reference) + 2 * CODON)
            for each in places
        )
        return self.genes_among(frozenset[int]().union(*near))

    def _note(self, places: Sequence[Variant], in_genes: Mapping[int, _InGene]) -> Note:
        harms = [sum(each.harms[k] for each in in_genes.values()) for k in range(len(places))]
        mildest = [place for place, harm in zip(places, harms, strict=True) if harm == min(harms)]
        numbers = _unavoidable(
            self.numbers_at(each.position, len(each.reference)) for each in mildest
        )
        numbers.update(number for number, each in in_genes.items() if each.effect)
        return Note(self.names(numbers), _listed(each.effect for each in in_genes.values()))

    def notes(
        self, changes: Sequence[Change], corrections: Corrections | None = None
    ) -> list[Note]:
        """For each of the changes that one molecule has. A deletion may pass a circle's origin."""
        taken = set()
        for change in changes:
            position, old, _ = change.variant
            if old and change.is_sure:
                taken |= {position, self.molecule.wrapped(position + len(old) - 1)}
        places = [self._places(each.variant, taken) for each in changes]
        by_gene: dict[int, list[int]] = {}
        for k, own_places in enumerate(places):
            for number in self._genes_near(own_places):
                by_gene.setdefault(number, []).append(k)
        in_genes: list[dict[int, _InGene]] = [{} for _ in changes]
        for number, members in sorted(by_gene.items()):
            gene = self._gene(number, corrections)
            judged = _judged(gene, [changes[k] for k in members], [places[k] for k in members])
            for k, in_gene in zip(members, judged, strict=True):
                in_genes[k][number] = in_gene
        return list(map(self._note, places, in_genes))

    def of_inversion(self, variant: Variant) -> Note:
        """The bases at its ends that read the same either way round have not changed."""
        position, old, new = variant
        margin = 0
        while margin < len(old) // 2 and old[margin] == new[margin]:
            margin += 1
        start = position + margin
        length = len(old) - 2 * margin
        numbers = self.numbers_at(start, length)
        effects = []
        for gene in map(self._gene, self.genes_among(numbers)):
            is_whole = gene.bases_within(position, len(old)) == len(gene.letters)
            effects.append("whole gene inverted" if is_whole else "gene broken by the inversion")
        return Note(self.names(numbers), _listed(dict.fromkeys(effects)))

    def genes_cut_before(self, position: int) -> frozenset[int]:
        """In an exon or in an intron."""
        joined = (k for k, spans in enumerate(self.spans) if len(spans) > 1)
        genes = self.genes_among(self.numbers_at(position, 0).union(joined))
        return frozenset(k for k in genes if self._gene(k).is_cut_before(position))
