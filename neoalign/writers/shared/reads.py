"""A read with all of its mappings, which is what SAM, PAF and VCF are written from.

seq1 is the reference and seq2 the read.
"""

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from neoalign.core.alignment import Alignment, context_of
from neoalign.core.record import Record
from neoalign.core.units import Number
from neoalign.mapping.result import Mapping, Mate

_PAIRED_LETTERS = re.compile("[=X]")


class Read(NamedTuple):
    """The first of its mappings is the primary one. With none, it is unmapped."""

    record: Record
    mappings: Sequence[Mapping]
    """Their alignments have no free end gaps, and pair some letters."""
    score: Number | None = None
    """Of an unmapped read's best try."""
    mate: Mate | None = None


def read_of(record: Record, alignments: Sequence[Alignment], min_score: float = -math.inf) -> Read:
    """From all of a read's alignments. The best is primary, and the first of those on a tie."""
    mapped = [
        each.trimmed()
        for each in alignments
        if each.score >= min_score and _PAIRED_LETTERS.search(each.cigar)
    ]
    mapped.sort(key=lambda each: -each.score)
    mappings = [
        Mapping(record, alignment, "secondary" if rank else "primary")
        for rank, alignment in enumerate(mapped)
    ]
    best_score = max((each.score for each in alignments), default=None)
    return Read(record, mappings, best_score)


def reads_of(alignments: Iterable[Alignment]) -> list[Read]:
    """Alignments are of one read if its id, letters and qualities agree.

    But if such a read comes back to a reference, or repeats itself, that is a second read. So a
    read's nth visit to each reference belongs to its nth copy.
    """
    by_copy: dict[tuple[object, ...], list[Alignment]] = {}
    visit_counts: dict[tuple[object, ...], int] = {}
    current_visit = None
    first_of_visit = None
    for alignment in alignments:
        context = context_of(alignment)
        read = (context.id2, context.given2, context.quality)
        visit = (read, context.id1)
        if visit != current_visit or alignment == first_of_visit:
            visit_counts[visit] = visit_counts.get(visit, 0) + 1
            current_visit = visit
            first_of_visit = alignment
        by_copy.setdefault((read, visit_counts[visit]), []).append(alignment)
    return [read_of(_query_of(group[0]), group) for group in by_copy.values()]


def _query_of(alignment: Alignment) -> Record:
    context = context_of(alignment)
    return Record(context.id2, "", context.given2, context.quality)


def _goes_on(before: Mapping, mapping: Mapping) -> bool:
    if mapping.kind == "secondary":
        return before.alignment is not None and mapping.query == before.query
    return mapping.kind == "supplementary"


def reads_in(mappings: Sequence[Mapping]) -> Iterator[Read]:
    """From `map_reads`, where a query's other mappings follow its first."""
    starts = [k for k, each in enumerate(mappings) if k == 0 or not _goes_on(mappings[k - 1], each)]
    for start, end in itertools.pairwise([*starts, len(mappings)]):
        first = mappings[start]
        yield Read(first.query, mappings[start:end] if first.alignment else (), mate=first.mate)
