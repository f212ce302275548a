"""Which differences lie in a lesser copy of the reference, as those of a paralogue do."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from neoalign.core.alignment import Alignment
from neoalign.mapping.setting import MATCH, MISMATCH
from neoalign.support.arrays import Array
from neoalign.writers.shared.reads import Read

_LONG_DELETION = re.compile(r"(\d{3,})D")
"""A part is no copy of what it lacks. A shorter gap is a difference within the copy."""
_ON_REFERENCE = re.compile(r"(\d+)[=XD]")
_BETTER_CONTIG = 2
"""Another contig is a better copy if it scores so many times as much. Whole molecules that share a
file, such as clones or alleles, are of about one size, and so never outdo each other."""

FileOf = Callable[[int], int]
"""From a query's number to that of its file."""


def _spans_held(part: Alignment) -> list[range]:
    spans = []
    start = part.start1
    *stretches, _ = _LONG_DELETION.split(part.cigar)
    for before, deleted in zip(stretches[::2], stretches[1::2], strict=True):
        spans.append(range(start, start + sum(map(int, _ON_REFERENCE.findall(before)))))
        start = spans[-1].stop + int(deleted)
    return [*spans, range(start, part.end1)]


def better_copies(parts: Sequence[Alignment]) -> list[list[range]]:
    """For each of a query's parts, the spans of the reference that it shares with better ones."""
    if len(parts) == 1:
        return [[]]
    spans_by_record: dict[str, list[range]] = {}
    shared = []
    for part in parts:
        spans = spans_by_record.setdefault(part.id1, [])
        start, end = part.start1, part.end1
        shared.append([each for each in spans if each.start < end and start < each.stop])
        spans.extend(_spans_held(part))
    return shared


class Holder(NamedTuple):
    """The part of a query that shows a difference."""

    score: float
    """Roughly: gaps are free, and a run of mismatches counts as one."""
    file: int
    query: int


class Contigs:
    """Where the contigs of each file lie. A query with qualities is a read, and takes no part."""

    def __init__(self, file_of: FileOf | None) -> None:
        self._file_of = file_of
        self._count = 0
        self._spans: dict[tuple[int, str], list[tuple[Holder, int, int]]] = defaultdict(list)

    def add(self, number: int, read: Read, parts: Sequence[Alignment]) -> list[Holder]:
        """Returns a holder for each of the query's parts."""
        if self._file_of is None or read.record.quality:
            return [Holder(math.inf, 0, number)] * len(parts)
        self._count += 1
        holders = []
        for part in parts:
            held = _spans_held(part)
            score = MATCH * sum(map(len, held)) - (MATCH - MISMATCH) * part.cigar.count("X")
            holder = Holder(score, self._file_of(number), number)
            holders.append(holder)
            spans = self._spans[holder.file, part.id1]
            spans += [(holder, span.start, span.stop) for span in held]
        return holders

    @property
    def are_several(self) -> bool:
        return self._count > 1

    def are_outdone(self, record: str, positions: Array, holders: Sequence[Holder]) -> Array:
        """Whether another contig is a better copy, at each of these rising positions of a record.

        The holders are all of one file.
        """
        best_scores = np.full(len(positions), -math.inf)
        best_queries = np.zeros(len(positions), np.int64)
        for holder, start, end in sorted(self._spans[holders[0].file, record]):
            held = slice(positions.searchsorted(start), positions.searchsorted(end))
            best_scores[held] = holder.score
            best_queries[held] = holder.query
        scores, _, queries = np.array(holders).T
        outdone: Array = (best_queries != queries) & (best_scores >= _BETTER_CONTIG * scores)
        return outdone
