"""Reads that overlap become contigs, greedily: the best overlap is joined first. It is a heuristic.

This is fragment assembly (the thesis's 5.5), at the size of a primer walk. `search` finds the
overlaps. Two sequences join if one's end runs on into the other. Where both go on in good bases,
and differently, they only share a repeat.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from neoalign.comparison.placement.merging import Draft, columns_between, draft_of
from neoalign.comparison.placement.quality import POOR, quality_of, scores_of
from neoalign.comparison.placement.reading import reading_of
from neoalign.core.alignment import Alignment, path_of
from neoalign.core.quality import LONGEST_TRIMMED
from neoalign.core.record import Record
from neoalign.database.search import search

SHORTEST_OVERLAP = 30
_EVALUE = 1e-4
_MOST_PARTNERS = 12
"""Of a sequence, in one round. Others are found in the next, by its contig."""
_MOST_CONFLICTS = 0.1
"""Of an overlap's columns. Reads with more are of different molecules."""
_MOST_GOOD_LEFT_OUT = 20
"""Bases of an end that does not match, such as a primer's tail."""
_MOST_LEFT_OUT = 3
"""Poor ends may be so many times as long as the overlap."""

_PLACES, _SCORES_BY_PLACE = (0, 0.05, 0.15, 0.5, 0.7, 1), (14, POOR, 30, 30, POOR, 14)
"""A Sanger read is poor at its start, and for longer at its end. But none of it is trimmed."""


class Contig(NamedTuple):
    draft: Draft
    reads: tuple[int, ...]
    """Their numbers, in order. It is on the strand of the first."""
    is_circle: bool = False


def with_likely_qualities(read: Record) -> Record:
    """A read that is bare text gets those that its bases' places suggest."""
    if read.trace or scores_of(read.quality) is not None or len(read) > LONGEST_TRIMMED:
        return read
    scores = np.interp(np.linspace(0, 1, len(read)), _PLACES, _SCORES_BY_PLACE)
    return Record(read.id, read.description, read.sequence, quality_of(scores))


def _trust_in(flank: Draft) -> int:
    return int(flank.scores.sum())


def _joined(first: Draft, second: Draft, found: Alignment) -> Draft | None:
    """None unless their alignment is an overlap. It is on the first one's strand."""
    second = second.turned() if found.strand == "-" else second
    path = path_of(found)
    shared = first.span(path.start1, path.end1), second.span(path.start2, path.end2)
    columns = columns_between(found, *shared)
    length = min(len(each.letters) for each in shared)
    if length < SHORTEST_OVERLAP or columns.conflicts > _MOST_CONFLICTS * length:
        return None
    heads = sorted([second.span(0, path.start2), first.span(0, path.start1)], key=_trust_in)
    tails = sorted([second.span(path.end2), first.span(path.end1)], key=_trust_in)
    left_out = heads[0].then(tails[0]).scores
    if np.count_nonzero(left_out >= POOR) > _MOST_GOOD_LEFT_OUT:
        return None
    if len(left_out) > _MOST_LEFT_OUT * length:
        return None
    return heads[1].then(columns.merged).then(tails[1])


def _alignments(first: Draft, second: Draft, threads: int | None) -> list[Alignment]:
    """The best first."""
    hits = search(
        [second.letters], [first.letters], evalue=_EVALUE, alphabet="dna", threads=threads
    )
    return [hit.alignment for hit in hits]


def _merged(first: Contig, second: Contig, threads: int | None) -> Contig | None:
    for found in _alignments(first.draft, second.draft, threads)[:_MOST_PARTNERS]:
        if draft := _joined(first.draft, second.draft, found):
            return Contig(draft, tuple(sorted(first.reads + second.reads)))
    return None


def _likely_pairs(contigs: Sequence[Contig], threads: int | None) -> Iterator[tuple[int, int]]:
    """The numbers of those that share a stretch, the best first."""
    records = [Record(str(number), "", each.draft.letters) for number, each in enumerate(contigs)]
    hits = search(
        records, records, evalue=_EVALUE, max_hits=_MOST_PARTNERS, alphabet="dna", threads=threads
    )
    ranked = set()
    for hit in hits:
        first, second = sorted((int(hit.alignment.id1), int(hit.alignment.id2)))
        ranked.add((-hit.alignment.score, first, second))
    return ((first, second) for _, first, second in sorted(ranked) if first != second)


def _after_a_round(contigs: Sequence[Contig], threads: int | None) -> list[Contig]:
    """Each pair is tried as the contigs that its two have joined by then."""
    current = dict(enumerate(contigs))
    owners = list(current)
    refused = set()
    for one, other in _likely_pairs(contigs, threads):
        first, second = sorted((owners[one], owners[other]))
        attempt = current[first].reads, current[second].reads
        if first == second or attempt in refused:
            continue
        if merged := _merged(current[first], current[second], threads):
            current[first] = merged
            del current[second]
            owners = [first if each == second else each for each in owners]
        else:
            refused.add(attempt)
    return list(current.values())


def _closed(contig: Contig, threads: int | None) -> Contig:
    """As a circle, if its end overlaps its start."""
    middle = len(contig.draft.letters) // 2
    head = contig.draft.span(0, middle)
    tail = contig.draft.span(middle)
    for found in _alignments(tail, head, threads)[:_MOST_PARTNERS]:
        path = path_of(found)
        goes_on = found.strand == "+" and path.start1 >= path.start2
        if goes_on and (circle := _joined(tail, head, found)):
            return Contig(circle, contig.reads, is_circle=True)
    return contig


def contigs_of(reads: Sequence[Record], threads: int | None) -> list[Contig]:
    """Those of two reads or more, the longest first."""
    contigs = []
    for number, read in enumerate(reads):
        reading = reading_of(read, dna=True)
        if not reading.is_failed and reading.end - reading.start >= SHORTEST_OVERLAP:
            contigs.append(Contig(draft_of(reading.readable), (number,)))
    while len(contigs) > 1 and len(fewer := _after_a_round(contigs, threads)) < len(contigs):
        contigs = fewer
    joined = [_closed(each, threads) for each in contigs if len(each.reads) > 1]
    return sorted(joined, key=lambda each: -len(each.draft.letters))
