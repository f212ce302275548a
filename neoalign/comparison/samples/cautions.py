"""What a sample's reads leave open, though they show no difference for it."""

import functools
from collections.abc import Iterator, Sequence

import numpy as np

from neoalign.comparison import spans
from neoalign.comparison.results import Basis, Caution, Read, Stretch
from neoalign.core.alignment import Alignment, context_of
from neoalign.core.kmers import HASH_RADIX, kmers_of
from neoalign.core.nucleotides import as_dna, reverse_complement
from neoalign.core.short import LONGEST_PRIMER
from neoalign.mapping.result import NO_MAPQ
from neoalign.support.arrays import Array
from neoalign.support.text import code_points

_K = 32
"""Bases of a k-mer that no construct has twice by chance."""
_LARGEST_CONSTRUCT = 1_000_000
"""Nobody tiles a larger reference with reads, so its repeats are not sought."""
_EVEN_ODDS = 3
"""The MAPQ of a place that is as likely wrong as right."""


def _kmer_numbers(text: str) -> Array:
    """For each position, one number for its k-mer and for that one's reverse complement."""
    forward = kmers_of(code_points(text), _K, HASH_RADIX).numbers
    reverse = kmers_of(code_points(reverse_complement(text)), _K, HASH_RADIX).numbers
    numbers: Array = np.minimum(forward, reverse[::-1])
    return numbers


def _repeats_of(basis: Basis) -> Iterator[Stretch]:
    """The stretches whose k-mers their record has twice. One may run on past a circle's origin."""
    for record in basis.records:
        size = len(record)
        is_circle = record.id in basis.circles
        text = as_dna(record.sequence.upper())
        numbers = _kmer_numbers(text + text[: _K - 1] if is_circle else text)
        _, group, copies = np.unique(numbers, return_inverse=True, return_counts=True)
        starts = spans.spans_where(copies[group] > 1)
        repeats = spans.united((start, end + _K - 1) for start, end in starts)
        if is_circle and len(repeats) > 1 and repeats[-1][1] >= size + repeats[0][0]:
            (_, end), *middle, (start, _) = repeats
            repeats = [*middle, (start, size + end)]
        for start, end in repeats:
            yield Stretch(record.id, start, min(end, start + size))


class Cautioner:
    def __init__(self, basis: Basis) -> None:
        self._basis = basis
        self._sizes = {record.id: len(record) for record in basis.records}

    @functools.cached_property
    def _repeats(self) -> list[Stretch]:
        is_construct = self._basis.dna and sum(self._sizes.values()) <= _LARGEST_CONSTRUCT
        return list(_repeats_of(self._basis)) if is_construct else []

    @functools.cached_property
    def _texts(self) -> list[str]:
        return [record.sequence.upper() for record in self._basis.records]

    def _is_unspanned(self, repeat: Stretch, reads: Sequence[Read]) -> bool:
        """Whether the reads cover it and the base on each side, but no one of them does."""
        id = repeat.reference
        is_circle = id in self._basis.circles
        wanted = spans.on_one_turn(repeat.start - 1, repeat.end + 1, self._sizes[id], is_circle)
        by_read = [read.covered_on(id) for read in reads]
        if spans.without(wanted, [span for covered in by_read for span in covered]):
            return False
        return all(spans.without(wanted, covered) for covered in by_read)

    def _occurs_twice(self, part: Alignment) -> bool:
        """Whether the reference has the stretch that it lies on somewhere else too."""
        site = context_of(part).text1[part.start1 : part.end1].upper()
        strands = {site, reverse_complement(site)} if self._basis.dna else {site}
        places = 0
        for text in self._texts:
            for letters in strands:
                places += len({text.find(letters), text.rfind(letters)} - {-1})
        return places > 1

    def _has_another_place(self, read: Read) -> bool:
        """A primer's other sites are listed in full elsewhere."""
        if len(read.parts) != 1 or read.is_whole:
            return False
        (part,) = read.parts
        (mapping,) = read.mappings
        if mapping.mapq != NO_MAPQ:
            return mapping.mapq <= _EVEN_ODDS
        return part.end1 - part.start1 > LONGEST_PRIMER and self._occurs_twice(part)

    def cautions(self, reads: Sequence[Read]) -> Iterator[Caution]:
        placed = sorted((read for read in reads if read.parts), key=lambda read: read.id)
        if unsure := [read.id for read in placed if self._has_another_place(read)]:
            yield Caution("ambiguous place", queries=tuple(unsure))
        if len(placed) < 2:
            return
        ids = {read.parts[0].id1 for read in placed}
        if len(ids) > 1:
            records = [Stretch(id, 0, size) for id, size in self._sizes.items() if id in ids]
            yield Caution("several records", stretches=tuple(records))
        if repeats := [each for each in self._repeats if self._is_unspanned(each, placed)]:
            yield Caution("unspanned repeat", stretches=tuple(repeats))
