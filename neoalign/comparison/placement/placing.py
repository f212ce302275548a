"""Where each query lies on the reference: by exact alignment, or by the mapper.

The choice rests on that query and the reference alone, never on the other queries. Exact alignment
suits what is short or remote, and the mapper suits reads, and anything that has been rearranged.
"""

import functools
import itertools
from collections.abc import Sequence
from typing import NamedTuple

from neoalign.comparison.placement.exact import Exact, Resources, exact_place
from neoalign.comparison.placement.reading import Reading
from neoalign.comparison.recommending import is_large
from neoalign.comparison.results import Basis, Method
from neoalign.comparison.variants.differences import bare_differences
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
_MOST_WASTE = 100
"""A query goes to the mapper first if the reference is over so many times as long."""

_LEAST_GAIN = 20
"""One method's account replaces the other's if it aligns so many more bases."""
_FEWER_DIFFERENCES = 3
"""Or if it needs so many fewer, as where one long gap leads to a short exon."""
_RUN_ON = 20
"""A local alignment runs on by chance into unrelated bases. The mapper gives so many back."""
_LEAST_REMOTE_SHARE = 0.1
"""A mapped query is aligned exactly too, in case it is remote, if this much of it is left over."""
_FAR_FALL = 100
"""An X-drop: an exact alignment that falls so far has been forced through unrelated bases."""
_INVERSION_FALL = 10
"""A short inversion that is aligned as it stands lowers the score by this much at least."""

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


def aligned_bases(parts: Sequence[Alignment]) -> int:
    return sum(part.end2 - part.start2 for part in parts)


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
        self._by_mapping = Method("DNA, placed by mapping", command)

    @functools.cached_property
    def _reference(self) -> Reference:
        return Reference(self._basis.records, circular=self._circular)

    @functools.cached_property
    def _circles(self) -> Reference:
        if len(self._basis.circles) == len(self._basis.records):
            return self._reference
        return Reference(self._basis.records, circular=True)

    def mapped(self, queries: Sequence[Record], on_circles: bool = False) -> list[list[Mapping]]:
        """Each query's mappings; none if it is unmapped."""
        if not queries:
            return []
        reference = self._circles if on_circles else self._reference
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

    def _can_be_mapped(self, query: Record) -> bool:
        return self._basis.dna and is_mappable(query)

    def _is_exact_first(self, query: Record) -> bool:
        if not self._can_be_mapped(query):
            return True
        if query.quality or not self._is_affordable(query):
            return False
        is_primer = len(query) <= _LONGEST_UNSEEDED or is_degenerate_primer(query.sequence)
        return is_primer or self._size <= _MOST_WASTE * len(query)

    def _after_exact(self, query: Record) -> Placing:
        """The mapper's account is taken instead, if it explains what one alignment cannot."""
        exact = exact_place(self._basis, query, self._resources)
        placing = _placing_of(query, exact)
        if not exact.parts or not self._can_be_mapped(query) or len(query) <= _LONGEST_UNSEEDED:
            return placing
        aligned = aligned_bases(exact.parts)
        fall = _fall(exact)
        wanted = aligned // 2 if fall > _FAR_FALL else aligned + _LEAST_GAIN
        if "SW" in exact.method.command and aligned < len(query):
            wanted = min(wanted, aligned - _RUN_ON)
        if wanted > len(query) and fall < _INVERSION_FALL:
            return placing
        (mappings,) = self.mapped([query])
        parts = parts_of(mappings)
        differences = bare_differences(parts, self._basis.circles)
        saved = len(bare_differences(exact.parts, self._basis.circles)) - len(differences)
        is_simpler = aligned_bases(parts) >= aligned and saved >= _FEWER_DIFFERENCES
        has_an_inversion = any(each.kind == "inversion" for each in differences)
        if aligned_bases(parts) >= wanted or is_simpler or has_an_inversion:
            return Placing(mappings, self._by_mapping)
        return placing

    def _after_mapping(self, query: Record, mappings: list[Mapping]) -> Placing:
        """An exact alignment is taken instead, if it finds a likeness too remote for seeds."""
        placing = Placing(mappings, self._by_mapping)
        aligned = aligned_bases(parts_of(mappings))
        wanted = aligned + max(_LEAST_GAIN, _LEAST_REMOTE_SHARE * len(query)) if mappings else 0
        if wanted > len(query) or not self._is_affordable(query):
            return placing
        exact = exact_place(self._basis, query, self._resources)
        if not mappings or (aligned_bases(exact.parts) >= wanted and _fall(exact) <= _FAR_FALL):
            return _placing_of(query, exact)
        return placing

    def placings(self, readings: Sequence[Reading]) -> list[Placing]:
        """Those that go to the mapper first go together."""
        queries = [each.readable for each in readings]
        are_usable = [not each.is_failed and each.start < each.end for each in readings]
        are_mapped = [
            is_usable and not self._is_exact_first(query)
            for query, is_usable in zip(queries, are_usable, strict=True)
        ]
        mapped = iter(self.mapped(list(itertools.compress(queries, are_mapped))))
        placings = []
        for query, is_usable, is_mapped in zip(queries, are_usable, are_mapped, strict=True):
            if is_mapped:
                placings.append(self._after_mapping(query, next(mapped)))
            else:
                placings.append(self._after_exact(query) if is_usable else Placing([], NOT_ALIGNED))
        return placings
