"""Keeps each query's best hits while the chunks go by, and gives them E-values at the end.

A chunk is searched with the cutoffs that it would have as a whole database. A search space never
shrinks as the database grows, so those lose nothing, and they are the same on any worker.
"""

from collections import defaultdict, deque
from collections.abc import Iterator

import numpy as np

from neoalign.core.alignment import Alignment, context_of, path_of
from neoalign.core.scoring import Scoring
from neoalign.database.chunks import Chunk
from neoalign.database.hits import Hit
from neoalign.database.task import Cutoffs, Found, Task


class Ranking:
    def __init__(self, task: Task, scoring: Scoring, evalue: float) -> None:
        self._task, self._scoring, self._evalue = task, scoring, evalue
        self._lengths = np.array(list(map(len, task.texts)), float)
        self._spaces = np.ones(len(task.texts))
        self._letters = self._records = 0
        self._waiting: deque[tuple[int, int]] = deque()
        self._kept: defaultdict[int, list[Found]] = defaultdict(list)

    def admit(self, chunk: Chunk) -> Cutoffs:
        """Count a chunk that is about to be searched."""
        statistics = self._task.statistics
        self._waiting.append((self._records, chunk.letters))
        self._letters, self._records = self._letters + chunk.letters, self._records + len(chunk.ids)
        own = statistics.spaces(self._lengths, chunk.letters, len(chunk.ids))
        so_far = statistics.spaces(self._lengths, self._letters, self._records)
        self._spaces = np.maximum(self._spaces, np.maximum(own, so_far))
        return statistics.least_scores(self._evalue, own)

    def add(self, found: list[Found]) -> int:
        """Take the results of the oldest chunk that was admitted; returns its size."""
        (first, letters), strands = self._waiting.popleft(), len(self._task.strands)
        for each in found:
            self._kept[each.row // strands].append(each._replace(record=first + each.record))
        for query in {each.row // strands for each in found}:
            good = [each for each in self._kept[query] if self._expected(each) <= self._evalue]
            self._kept[query] = sorted(good, key=_order)[: self._task.max_hits]
        return letters

    def _expected(self, found: Found) -> float:
        return self._task.statistics.evalue(found.alignment.score, float(self._spaces[found.row]))

    def hits(self) -> Iterator[Hit]:
        strands = self._task.strands
        for query in sorted(self._kept):
            for found in self._kept.pop(query):
                if (evalue := self._expected(found)) <= self._evalue:
                    given, strand = found.alignment, strands[found.row % len(strands)]
                    context = context_of(given)._replace(scoring=self._scoring)
                    alignment = Alignment(context._replace(strand=strand), path_of(given))
                    bits = self._task.statistics.bits(given.score)
                    yield Hit(given.id2, given.id1, given.score, bits, evalue, alignment)


def _order(found: Found) -> tuple[float, ...]:
    alignment = found.alignment
    return -alignment.score, found.record, alignment.start1, found.row, alignment.start2
