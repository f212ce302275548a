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
_BETTER_CONTIG = 2
"""Another contig is a better copy if it scores so many times as much. Whole molecules that share a
file, such as clones or alleles, are of about one size, and so never outdo each other."""

FileOf = Callable[[int], int]
"""From a query's number to that of its file."""


def _bases_in(cigar: str, operations: str) -> int:
    return sum(map(int, re.findall(rf"(\d+)[{operations}]", cigar)))


def _spans_held(part: Alignment) -> list[range]:
    spans = []
    start = part.start1
    *stretches, _ = _LONG_DELETION.split(part.cigar)
    for before, deleted in zip(stretches[::2], stretches[1::2], strict=True):
        spans.append(range(start, start + _bases_in(before, "=XD")))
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

    file: int
    score: float


class Contigs:
    """Where the contigs of each file lie. A query with qualities is a read, and takes no part."""

    def __init__(self, file_of: FileOf | None) -> None:
        self._file_of = file_of
        self._spans: dict[tuple[int, str], list[tuple[float, int, int]]] = defaultdict(list)

    def add(self, number: int, read: Read, parts: Sequence[Alignment]) -> list[Holder]:
        """Returns a holder for each of the query's parts."""
        if self._file_of is None or read.record.quality:
            return [Holder(0, math.inf)] * len(parts)
        holders = []
        for part in parts:
            score = MATCH * _bases_in(part.cigar, "=") + MISMATCH * _bases_in(part.cigar, "X")
            holders.append(Holder(self._file_of(number), score))
            spans = self._spans[holders[-1].file, part.id1]
            spans += [(score, span.start, span.stop) for span in _spans_held(part)]
        return holders

    def least_scores(self, file: int, record: str, positions: Array) -> Array:
        """What a part must score at these rising positions, not to be outdone by another."""
        best = np.zeros(len(positions))
        for score, start, end in sorted(self._spans[file, record]):
            best[positions.searchsorted(start) : positions.searchsorted(end)] = score
        return best / _BETTER_CONTIG
