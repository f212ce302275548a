"""What a sample's reads leave open, though they show no difference for it."""

import functools
import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from neoalign.comparison import spans
from neoalign.comparison.placement.topology import Topology
from neoalign.comparison.results import Basis, Caution, Read, Stretch
from neoalign.comparison.samples.gathering import Reads
from neoalign.comparison.shares import LEAST_SHARE
from neoalign.comparison.spans import Span
from neoalign.core.alignment import Alignment, context_of
from neoalign.core.kmers import HASH_RADIX, kmers_of
from neoalign.core.nucleotides import as_dna, reverse_complement
from neoalign.core.record import Record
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


def _repeats_of(record: Record, is_circle: bool) -> list[Span]:
    """The stretches whose k-mers it has twice. One may run on past a circle's origin."""
    size = len(record)
    text = as_dna(record.sequence.upper())
    numbers = _kmer_numbers(text + text[: _K - 1] if is_circle else text)
    _, group, copies = np.unique(numbers, return_inverse=True, return_counts=True)
    starts = spans.spans_where(copies[group] > 1)
    repeats = spans.united((start, end + _K - 1) for start, end in starts)
    if is_circle and len(repeats) > 1 and repeats[-1][1] >= size + repeats[0][0]:
        (_, end), *middle, (start, _) = repeats
        repeats = [*middle, (start, size + end)]
    return [(start, min(end, start + size)) for start, end in repeats]


def _spans_of_reads(parts: Array, record: int, size: int) -> tuple[Array, Array]:
    """Where each part on a record starts and ends. One that goes on at the origin ends past it."""
    parts = parts.compress(parts["record"] == record)
    parts = parts.take(np.lexsort((parts["query_start"], parts["is_reverse"], parts["query"])))
    starts = parts["reference_start"]
    ends = parts["reference_end"].copy()
    goes_on = (np.diff(parts["query"]) == 0) & (ends[:-1] == size) & (starts[1:] == 0)
    ends[:-1] += np.where(goes_on, ends[1:], 0)
    return np.r_[starts - size, starts], np.r_[ends - size, ends]


def _unspanned(
    repeats: list[Span], reads: Reads, record: int, size: int, margin: int
) -> list[Span]:
    """Those of which no one read has all, with a base on each side."""
    for stored in reads.stored():
        if not repeats:
            break
        starts, ends = _spans_of_reads(stored.placed.found.parts, record, size)
        repeats = [
            (start, end)
            for start, end in repeats
            if not np.any(
                (starts <= max(start - 1, -margin)) & (ends >= min(end + 1, size + margin))
            )
        ]
    return repeats


class Cautioner:
    def __init__(self, basis: Basis) -> None:
        self._basis = basis
        self._is_construct = basis.dna and sum(map(len, basis.records)) <= _LARGEST_CONSTRUCT
        self._repeats_of = functools.cache(_repeats_of)

    @functools.cached_property
    def _texts(self) -> list[str]:
        return [record.sequence.upper() for record in self._basis.records]

    def _unspanned_repeats(
        self, reads: Reads, id: str, covered: list[Span], topology: Topology
    ) -> list[Stretch]:
        """Of those that the reads cover between them."""
        number = topology.numbers[id]
        size = topology.size(number)
        is_circle = number in topology.circles
        repeats = [
            (start, end)
            for start, end in self._repeats_of(topology.records[number], is_circle)
            if not spans.without(spans.on_one_turn(start - 1, end + 1, size, is_circle), covered)
        ]
        margin = size if is_circle else 0
        return [Stretch(id, *each) for each in _unspanned(repeats, reads, number, size, margin)]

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

    def of_one(self, read: Read) -> Iterator[Caution]:
        if self._has_another_place(read):
            yield Caution("ambiguous place", queries=(read.id,))

    def of_several(
        self, reads: Reads, held: Sequence[Read], covered: dict[str, list[Span]], topology: Topology
    ) -> Iterator[Caution]:
        placed = np.count_nonzero(reads.facts["aligned"])
        tied = {*reads.named(np.flatnonzero(reads.facts["is_tied"]))}
        tied.update(read.id for read in held if self._has_another_place(read))
        if tied and len(tied) >= LEAST_SHARE * placed:
            yield Caution("ambiguous place", queries=tuple(sorted(tied)))
        ids = sorted(covered, key=topology.numbers.__getitem__)
        if len(ids) > 1:
            records = (Stretch(id, 0, topology.size(topology.numbers[id])) for id in ids)
            yield Caution("several records", stretches=tuple(records))
        if self._is_construct and placed > 1:
            by_record = (self._unspanned_repeats(reads, id, covered[id], topology) for id in ids)
            if repeats := tuple(itertools.chain.from_iterable(by_record)):
                yield Caution("unspanned repeat", stretches=repeats)
