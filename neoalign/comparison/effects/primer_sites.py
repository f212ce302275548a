"""The places of primers on a reference, by the search for whole sites."""

from collections.abc import Sequence
from typing import NamedTuple

from neoalign.comparison.results import Basis, Read
from neoalign.core.alignment import context_of
from neoalign.core.nucleotides import reverse_complement
from neoalign.core.pool import Pool
from neoalign.core.short import LONGEST_PRIMER
from neoalign.database.sites.tolerance import Tolerance


class Place(NamedTuple):
    reference: str
    strand: int
    start: int
    end: int
    """Across a circle's origin, it is past the circle's end."""


def places_of(
    basis: Basis, primers: Sequence[str], tolerances: Sequence[Tolerance]
) -> list[list[Place]]:
    """Those of each primer within its tolerance, by record, strand and position."""
    from neoalign.database.sites.whole import whole_sites

    ids = [each.id for each in basis.records]
    texts = [each.sequence for each in basis.records]
    circles = [number for number, id in enumerate(ids) if id in basis.circles]
    by_primer: list[list[Place]] = [[] for _ in primers]
    for tolerance in set(tolerances):
        chosen = [number for number, each in enumerate(tolerances) if each == tolerance]
        rows = [primers[number] for number in chosen]
        rows += map(reverse_complement, rows.copy())
        are_reversed = [row >= len(chosen) for row in range(len(rows))]
        records = Pool(ids, texts, tolerance.scheme.alphabet)
        sites = whole_sites(records, circles, rows, are_reversed, tolerance)
        for row, record, start, end in sites[["pattern", "record", "start", "end"]].tolist():
            place = Place(ids[record], -1 if are_reversed[row] else 1, start, end)
            by_primer[chosen[row % len(chosen)]].append(place)
    return list(map(sorted, by_primer))


def other_places(basis: Basis, read: Read) -> list[Place]:
    """Where the aligned part of a primer lies with no more edits than it has there."""
    if len(read.parts) != 1 or not basis.dna or read.reading.record.quality:
        return []
    (part,) = read.parts
    if part.end1 - part.start1 > LONGEST_PRIMER or read.method.command[:1] == ("map",):
        return []
    primer = context_of(part).given2[part.start2 : part.end2]
    counts = part.counts
    edits = counts.mismatches + counts.insertions + counts.deletions
    if edits >= len(primer):
        return []
    (places,) = places_of(basis, [primer], [Tolerance(edits, allows_gaps=counts.gaps > 0)])
    return [
        each
        for each in places
        if each.reference != part.id1 or (each.start != part.start1 and each.end != part.end1)
    ]
