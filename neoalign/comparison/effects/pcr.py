"""The PCR products of primers: from one's 5' end to that of another that faces it, tails and all.

A primer primes where it was aligned, and wherever else its 3' end nearly matches. That is a rule
of thumb: no melting temperature is worked out.
"""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from neoalign.comparison.effects.primer_sites import places_of
from neoalign.comparison.results import Basis, Comparison, Read, basis_of, held_reads_of, ids_of
from neoalign.comparison.variants.slides import Molecule
from neoalign.core.nucleotides import base_sets
from neoalign.core.short import is_primer_sized
from neoalign.database.sites.tolerance import Tolerance
from neoalign.support.errors import plain

_MOST_PRIMERS = 200
_LONGEST_ANNEALING = 60
"""More queries than that, or longer matches than this, are reads."""
_ANCHOR = 18
"""So many bases at a primer's 3' end decide where else it primes."""
_BASES_PER_MISMATCH = 9
_CLAMP = 3
"""A polymerase seldom extends a primer with a mismatch in so many last bases."""
_MOST_SITES = 50
"""On one strand of a record. A primer with more lies in a repeat."""
_LONGEST_PRODUCT = 20_000
"""About the most that long-range PCR gives."""
_MOST_SENTENCES = 100
_MOST_OTHER_SIZES = 5
_DIRECTION_IN_NAME = re.compile(r"(?i)[-_. ]?(forward|reverse|fwd?|for|rev|rv|left|right|f|r)$")


class _Site(NamedTuple):
    primer: str
    length: int
    reference: str
    strand: int
    tip: int
    """The boundary between bases at which its 3' end lies."""
    is_clamped: bool
    """Whether its last bases match."""


class Product(NamedTuple):
    forward: str
    reverse: str
    """The ids of the primers on each strand of the reference."""
    reference: str
    start: int
    end: int
    """From 0 and half-open, without tails. Across a circle's origin, `end` is not above `start`."""
    size: int
    """With the tails."""


class Pcr(NamedTuple):
    products: tuple[Product, ...]
    """Each pair's, from the sites at which its primers were aligned."""
    others: tuple[Product, ...]
    """From other sites."""
    sentences: tuple[str, ...]


class _Primer(NamedTuple):
    aligned: _Site
    tail: int
    """The bases at its 5' end that are not aligned."""
    sites: list[_Site]
    """The aligned one too."""


def _is_clamped(molecule: Molecule, primer: str, strand: int, tip: int) -> bool:
    start = tip - _CLAMP if strand > 0 else tip
    bases = molecule.bases(start, start + _CLAMP, strand)
    if min(len(bases), len(primer)) < _CLAMP:
        return False
    return bool((base_sets(bases) & base_sets(primer[-_CLAMP:])).all())


def _is_primer(read: Read) -> bool:
    record = read.reading.record
    aligned = sum(part.end2 - part.start2 for part in read.parts)
    return not record.quality and is_primer_sized(record.sequence) and aligned <= _LONGEST_ANNEALING


def _priming_sites(
    basis: Basis, reads: Sequence[Read], molecules: dict[str, Molecule]
) -> list[list[_Site]]:
    """For each primer, where its anchor nearly matches and its last bases do."""
    texts = [read.reading.record.sequence.upper() for read in reads]
    anchors = [text[-_ANCHOR:] for text in texts]
    tolerances = [
        Tolerance(len(each) // _BASES_PER_MISMATCH, allows_gaps=False) for each in anchors
    ]
    by_primer: list[list[_Site]] = []
    for read, text, places in zip(reads, texts, places_of(basis, anchors, tolerances), strict=True):
        sites = []
        for (id, strand), on_strand in itertools.groupby(places, lambda each: each[:2]):
            molecule = molecules[id]
            tips = (molecule.wrapped(each.end if strand > 0 else each.start) for each in on_strand)
            clamped = (tip for tip in tips if _is_clamped(molecule, text, strand, tip))
            for tip in itertools.islice(clamped, _MOST_SITES):
                sites.append(_Site(read.id, len(text), id, strand, tip, True))
        by_primer.append(sites)
    return by_primer


def _primer_of(read: Read, others: list[_Site], molecules: dict[str, Molecule]) -> _Primer:
    text = read.reading.record.sequence.upper()
    last = max(read.parts, key=lambda part: part.end2)
    strand = 1 if last.strand == "+" else -1
    loose = len(text) - last.end2
    own = molecules[last.id1]
    tip = own.wrapped(last.end1 + loose if strand > 0 else last.start1 - loose)
    aligned = _Site(read.id, len(text), last.id1, strand, tip, _is_clamped(own, text, strand, tip))
    tail = min(part.start2 for part in read.parts)
    return _Primer(aligned, tail, list(dict.fromkeys([aligned, *others])))


def _pairs(primers: Sequence[_Primer]) -> Iterator[tuple[list[_Primer], bool]]:
    """With whether each is surely meant: as `lacZ_F` and `lacZ_R` are, or the only two."""
    by_stem: dict[str, list[_Primer]] = {}
    for primer in primers:
        by_stem.setdefault(_DIRECTION_IN_NAME.sub("", primer.aligned.primer), []).append(primer)
    rest = []
    for group in by_stem.values():
        if len(group) == 2:
            yield group, True
        else:
            rest += group
    for pair in itertools.combinations(rest, 2):
        yield list(pair), len(primers) == 2


class _Reaction:
    """One pair of primers."""

    def __init__(self, pair: Sequence[_Primer], molecules: dict[str, Molecule]) -> None:
        self._molecules = molecules
        self._tails = {each.aligned.primer: each.tail for each in pair}
        self._sites = sorted((each.aligned for each in pair), key=lambda site: -site.strand)
        self.product = self._product(*self._sites)
        sites = [site for each in pair for site in each.sites]
        possible = itertools.starmap(self._product, itertools.permutations(sites, 2))
        others = {each for each in possible if each and each.size <= _LONGEST_PRODUCT}
        self.others = sorted(others - {self.product}, key=lambda each: (each.size, each))

    def _product(self, forward: _Site, reverse: _Site) -> Product | None:
        if forward.reference != reverse.reference or forward.strand <= reverse.strand:
            return None
        molecule = self._molecules[forward.reference]
        between = molecule.wrapped(reverse.tip - forward.tip)
        if between < 0:
            return None
        start = molecule.wrapped(forward.tip - forward.length + self._tails[forward.primer])
        last = molecule.wrapped(reverse.tip + reverse.length - self._tails[reverse.primer] - 1)
        span = max(start, 0), min(last + 1, molecule.size)
        size = forward.length + between + reverse.length
        return Product(forward.primer, reverse.primer, forward.reference, *span, size)

    def _why_none(self) -> str:
        first, second = self._sites
        if first.reference != second.reference:
            return "they lie on different sequences"
        if first.strand == second.strand:
            return "they lie on the same strand"
        overlap = first.tip - second.tip < first.length + second.length
        return "they overlap" if overlap else "they face away from each other"

    def _account(self, product: Product) -> str:
        text = (
            f"give a product of {product.size:,} bp, from {product.start + 1:,} to {product.end:,}"
        )
        if len(self._molecules) > 1:
            text += f" of {plain(product.reference)}"
        tails = sum(self._tails.values())
        circle = self._molecules[product.reference]
        if circle.is_circle and product.start + product.size - tails > circle.size:
            text += " across the origin"
        if tails:
            text += f", with {tails:,} bp of tails"
        if circle.is_circle and 2 * (product.size - tails) > circle.size:
            text += "; it goes the long way round the circle"
        if product.size > _LONGEST_PRODUCT:
            text += "; that is too long for most PCR"
        return text

    def sentences(self) -> Iterator[str]:
        names = " and ".join(plain(site.primer) for site in self._sites)
        if self.product:
            yield f"{names} {self._account(self.product)}."
            for site in self._sites:
                if not site.is_clamped:
                    yield f"The 3' end of {plain(site.primer)} does not match, so it may not prime."
        else:
            where = " where they match best" if self.others else ""
            yield f"{names} give no product{where}: {self._why_none()}."
        if self.others:
            shown = self.others[:_MOST_OTHER_SIZES]
            texts = [f"{each.size:,} bp ({each.start + 1:,} to {each.end:,})" for each in shown]
            if len(self.others) > len(shown):
                texts.append("more")
            yield f"At other sites they could give {', '.join(texts)}."


def _molecules(basis: Basis) -> dict[str, Molecule]:
    return {each.id: Molecule(each.sequence, each.id in basis.circles) for each in basis.records}


def _sentences(reactions: Sequence[_Reaction]) -> tuple[str, ...]:
    if not reactions:
        return ("No two of the primers face each other within reach of PCR.",)
    sentences = [sentence for each in reactions for sentence in each.sentences()]
    if len(sentences) > _MOST_SENTENCES:
        sentences[_MOST_SENTENCES:] = [f"In all, {len(reactions):,} pairs were found."]
    return tuple(sentences)


def products_of(comparison: Comparison) -> Pcr | None:
    """None unless the queries are primers, of which two or more have a place."""
    basis = basis_of(comparison)
    reads = [read for sample in comparison.samples for read in held_reads_of(sample)]
    if len(reads) < sum(len(ids_of(sample)) for sample in comparison.samples):
        return None
    if not basis.dna or len(reads) > _MOST_PRIMERS or not all(map(_is_primer, reads)):
        return None
    placed = [read for read in reads if read.parts]
    if len(placed) < 2:
        return None
    molecules = _molecules(basis)
    reactions = []
    priming_sites = _priming_sites(basis, placed, molecules)
    primers = list(map(_primer_of, placed, priming_sites, itertools.repeat(molecules)))
    for pair, is_meant in _pairs(primers):
        reaction = _Reaction(pair, molecules)
        if is_meant or (reaction.product and reaction.product.size <= _LONGEST_PRODUCT):
            reactions.append(reaction)
    products = tuple(each.product for each in reactions if each.product)
    others = tuple(other for each in reactions for other in each.others)
    return Pcr(products, others, _sentences(reactions))
