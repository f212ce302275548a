"""Where each query lies on the reference.

DNA goes to the mapper, which follows any rearrangement. Exact alignment is for what has no seeds:
proteins, primers, and what the mapper leaves over because it is too remote or too near an end. The
choice rests on that query and the reference alone, never on the other queries.
"""

import functools
import itertools
from collections.abc import Sequence
from typing import NamedTuple

from neoalign.comparison.placement.exact import Exact, Resources, exact_place
from neoalign.comparison.placement.reading import Reading
from neoalign.comparison.recommending import is_large
from neoalign.comparison.results import Basis, Method
from neoalign.comparison.variants.normalising import deepest_fall
from neoalign.comparison.variants.pieces import edits_in
from neoalign.core.alignment import Alignment, context_of, on_strand, path_of
from neoalign.core.nucleotides import IUPAC, reverse_complement
from neoalign.core.record import Record
from neoalign.core.short import is_degenerate_primer, is_primer_sized
from neoalign.mapping.reads import map_reads
from neoalign.mapping.reference import Reference
from neoalign.mapping.result import Mapping

_LONGEST_UNSEEDED = 60
"""A few mismatches can leave a shorter query without a seed."""
_MOST_PRIMER_CELLS = 1e11
"""Some seconds of work."""
_MOST_READ_CELLS = 1e8
"""Some milliseconds, for reads come by the thousand: a Sanger read against 100 kb."""
_FEW_BASES = 20
"""A change so near a query's end may cost the mapper more than the bases beyond it would gain."""
_END_BONUS = 12
"""To reach both ends of a query is worth two mismatches at each."""
_PARTS_ON_A_CIRCLE = 2
_LEAST_REMOTE_SHARE = 0.1
"""If this much of a query is left over, and more than a few bases, it may be a remote likeness."""
_FAR_FALL = 100
"""An X-drop: an exact alignment that falls so far has been forced through unrelated bases."""

_NO_NUCLEOTIDES = str.maketrans("", "", "".join(IUPAC) + "".join(IUPAC).lower())
NOT_ALIGNED = Method("too few readable bases", ())


class Placing(NamedTuple):
    mappings: list[Mapping]
    """Of the readable stretch. There are none if it is unrelated."""
    method: Method


def parts_of(mappings: Sequence[Mapping]) -> list[Alignment]:
    return [each.alignment for each in mappings if each.alignment]


def is_mappable(query: Record) -> bool:
    return not query.sequence.translate(_NO_NUCLEOTIDES)


def is_primer(query: Record) -> bool:
    is_unseeded = len(query) <= _LONGEST_UNSEEDED or is_degenerate_primer(query.sequence)
    return is_unseeded and not query.quality


def aligned_bases(parts: Sequence[Alignment]) -> int:
    return sum(part.end2 - part.start2 for part in parts)


def _score_of(parts: Sequence[Alignment]) -> float:
    return sum(part.score for part in parts)


def _fall(exact: Exact) -> int:
    return deepest_fall(edits_in(exact.best.trimmed().cigar, 0, 0, parts=()))


def _placing_of(query: Record, exact: Exact) -> Placing:
    parts = sorted(exact.parts, key=lambda part: -part.score)
    mappings = [
        Mapping(query, part, "supplementary" if k else "primary") for k, part in enumerate(parts)
    ]
    return Placing(mappings, exact.method)


def on_whole_query(reading: Reading, mappings: Sequence[Mapping]) -> tuple[Mapping, ...]:
    """From mappings of the readable stretch. With none, there is one that is unmapped."""
    record = reading.record
    if not mappings:
        return (Mapping(record, None, "unmapped", 0),)
    if reading.end - reading.start == len(record):
        return tuple(mappings)
    strands = {"+": record.sequence, "-": reverse_complement(record.sequence, record.id)}
    moved = []
    for mapping, part in zip(mappings, parts_of(mappings), strict=True):
        context = context_of(part)._replace(
            text2=strands[part.strand], given2=record.sequence, quality=record.quality
        )
        shift, _ = on_strand(reading.start, reading.end, len(record), part.strand)
        alignment = Alignment(context, path_of(part).moved(0, shift))
        moved.append(mapping._replace(query=record, alignment=alignment))
    return tuple(moved)


class Placer:
    def __init__(self, basis: Basis, circular: bool, resources: Resources) -> None:
        self._basis = basis
        self._circular = circular
        self._resources = resources
        self._size = sum(map(len, basis.records))
        command = ("map", "--circular") if circular else ("map",)
        self.by_mapping = Method("DNA, placed by mapping", command)

    @functools.cached_property
    def reference(self) -> Reference:
        return Reference(self._basis.records, circular=self._circular)

    @functools.cached_property
    def _circles(self) -> Reference:
        if len(self._basis.circles) == len(self._basis.records):
            return self.reference
        return Reference(self._basis.records, circular=True)

    def mapped(self, queries: Sequence[Record], on_circles: bool = False) -> list[list[Mapping]]:
        """Each query's mappings; none if it is unmapped."""
        if not queries:
            return []
        reference = self._circles if on_circles else self.reference
        by_query: list[list[Mapping]] = []
        for mapping in map_reads(reference, queries, **self._resources._asdict()):
            if mapping.kind != "supplementary":
                by_query.append([])
            if mapping.alignment:
                by_query[-1].append(mapping)
        return by_query

    def _is_affordable(self, query: Record) -> bool:
        if is_primer_sized(query.sequence):
            return not query.quality and self._size * len(query) <= _MOST_PRIMER_CELLS
        if query.quality:
            return self._size * len(query) <= _MOST_READ_CELLS
        return not is_large(self._size, len(query))

    def _goes_to_the_mapper(self, query: Record) -> bool:
        has_no_seeds = is_primer(query) and self._is_affordable(query)
        return self._basis.dna and is_mappable(query) and not has_no_seeds

    def _exactly(self, query: Record) -> Placing:
        return _placing_of(query, exact_place(self._basis, query, self._resources))

    def _with_the_rest(self, query: Record, mappings: list[Mapping]) -> Placing:
        """An exact alignment is taken instead, if it takes in what the mapper has left over."""
        placing = Placing(mappings, self.by_mapping)
        parts = parts_of(mappings)
        left_over = len(query) - aligned_bases(parts)
        remote = max(_FEW_BASES, _LEAST_REMOTE_SHARE * len(query))
        is_clipped = 0 < left_over <= _FEW_BASES and len(parts) <= _PARTS_ON_A_CIRCLE
        if not (is_clipped or left_over >= remote or not parts) or not self._is_affordable(query):
            return placing
        exact = exact_place(self._basis, query, self._resources, parts)
        gain = aligned_bases(exact.parts) - aligned_bases(parts)
        if is_clipped:
            is_better = gain > 0 and exact.best.score >= _score_of(parts) - _END_BONUS
        else:
            is_better = gain >= remote and _fall(exact) <= _FAR_FALL
        return _placing_of(query, exact) if is_better or not parts else placing

    def placings(self, readings: Sequence[Reading], is_rough: bool = False) -> list[Placing]:
        """If it `is_rough`, what the mapper leaves over stays so."""
        queries = [each.readable for each in readings]
        are_usable = [not each.is_failed and each.start < each.end for each in readings]
        are_mapped = [
            is_usable and self._goes_to_the_mapper(query)
            for query, is_usable in zip(queries, are_usable, strict=True)
        ]
        mapped = iter(self.mapped(list(itertools.compress(queries, are_mapped))))
        placings = []
        for query, is_usable, is_mapped in zip(queries, are_usable, are_mapped, strict=True):
            if not is_mapped:
                placings.append(self._exactly(query) if is_usable else Placing([], NOT_ALIGNED))
            elif is_rough:
                placings.append(Placing(next(mapped), self.by_mapping))
            else:
                placings.append(self._with_the_rest(query, next(mapped)))
        return placings
