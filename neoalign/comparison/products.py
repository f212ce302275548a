"""The PCR products of primers: from one's 5' end to that of another that faces it, tails and all.

A primer primes where it was aligned, and wherever else its 3' end nearly matches. That is a rule
of thumb: no melting temperature is worked out.
"""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from neoalign.comparison.results import Basis, Comparison, Read, basis_of, reads_of
from neoalign.comparison.slides import Molecule, facing
from neoalign.core.nucleotides import base_sets
from neoalign.core.short import is_primer_sized
from neoalign.support.arrays import Array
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
_SETS_BY_BYTE = base_sets(map(chr, range(256)))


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


def _sets_of(text: str) -> Array:
    return _SETS_BY_BYTE[np.frombuffer(text.encode("ascii", "replace"), np.uint8)]


class _Template:
    def __init__(self, molecule: Molecule) -> None:
        self.molecule = molecule
        self._sets = _sets_of(molecule.bases(0, molecule.size + _ANCHOR))

    def tips(self, primer: str, strand: int) -> list[int]:
        """Of the sites on one strand at which a primer's anchor nearly matches."""
        anchor = _sets_of(facing(primer[-_ANCHOR:], strand))
        count = min(len(self._sets) - len(anchor) + 1, self.molecule.size)
        starts = np.arange(max(count, 0))
        columns = range(len(anchor))[::-strand]
        for column in columns[:_CLAMP]:
            starts = starts[(self._sets[starts + column] & anchor[column]) > 0]
        mismatches = np.zeros(len(starts), int)
        for column in columns[_CLAMP:]:
            mismatches += (self._sets[starts + column] & anchor[column]) == 0
        starts = starts[mismatches <= len(anchor) // _BASES_PER_MISMATCH][:_MOST_SITES]
        tips = starts + len(anchor) if strand > 0 else starts
        return list(map(self.molecule.wrapped, tips.tolist()))

    def is_clamped(self, primer: str, strand: int, tip: int) -> bool:
        start = tip - _CLAMP if strand > 0 else tip
        bases = self.molecule.bases(start, start + _CLAMP, strand)
        if min(len(bases), len(primer)) < _CLAMP:
            return False
        return bool((_sets_of(bases) & _sets_of(primer[-_CLAMP:])).all())


def _is_primer(read: Read) -> bool:
    record = read.reading.record
    aligned = sum(part.end2 - part.start2 for part in read.parts)
    return not record.quality and is_primer_sized(record.sequence) and aligned <= _LONGEST_ANNEALING


def _primer_of(read: Read, templates: dict[str, _Template]) -> _Primer:
    text = read.reading.record.sequence.upper()
    last = max(read.parts, key=lambda part: part.end2)
    strand = 1 if last.strand == "+" else -1
    loose = len(text) - last.end2
    own = templates[last.id1]
    tip = own.molecule.wrapped(last.end1 + loose if strand > 0 else last.start1 - loose)
    aligned = _Site(read.id, len(text), last.id1, strand, tip, own.is_clamped(text, strand, tip))
    sites = [aligned]
    for (id, template), way in itertools.product(templates.items(), (1, -1)):
        sites += [_Site(read.id, len(text), id, way, at, True) for at in template.tips(text, way)]
    tail = min(part.start2 for part in read.parts)
    return _Primer(aligned, tail, list(dict.fromkeys(sites)))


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

    def __init__(self, pair: Sequence[_Primer], templates: dict[str, _Template]) -> None:
        self._templates = templates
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
        molecule = self._templates[forward.reference].molecule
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
        if len(self._templates) > 1:
            text += f" of {plain(product.reference)}"
        tails = sum(self._tails.values())
        circle = self._templates[product.reference].molecule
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


def _templates(basis: Basis) -> dict[str, _Template]:
    return {
        record.id: _Template(Molecule(record.sequence, record.id in basis.circles))
        for record in basis.records
    }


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
    reads = [read for sample in comparison.samples for read in reads_of(sample)]
    if not basis.dna or len(reads) > _MOST_PRIMERS or not all(map(_is_primer, reads)):
        return None
    placed = [read for read in reads if read.parts]
    if len(placed) < 2:
        return None
    templates = _templates(basis)
    reactions = []
    for pair, is_meant in _pairs([_primer_of(read, templates) for read in placed]):
        reaction = _Reaction(pair, templates)
        if is_meant or (reaction.product and reaction.product.size <= _LONGEST_PRODUCT):
            reactions.append(reaction)
    products = tuple(each.product for each in reactions if each.product)
    others = tuple(other for each in reactions for other in each.others)
    return Pcr(products, others, _sentences(reactions))
