"""Keeps each query's best hits while the chunks go by, and gives them E-values at the end.

A chunk is searched with the cutoffs that it would have as a whole database. A search space never
shrinks as the database grows, so those lose nothing, and they are the same on any worker.
"""

import itertools
import math
from collections import defaultdict, deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import runner
from neoalign.core.alignment import Alignment, Strand
from neoalign.core.record import Record
from neoalign.core.translation import FRAMES
from neoalign.database.chunks import Chunk
from neoalign.database.evalues import CLASSES, least_scores
from neoalign.database.hits import Hit, Origin
from neoalign.database.sifting import contenders
from neoalign.database.task import Cutoffs, Found, Task


class _Kept(NamedTuple):
    found: Found
    """Its subject counts from the start of the database."""
    text: str
    id: str
    length: int
    description: str


class Ranking:
    """`turns` gives the strand and the frame of each of a query's rows."""

    def __init__(
        self, task: Task, queries: list[Record], turns: Sequence[tuple[Strand, int]], evalue: float
    ) -> None:
        self._task, self._queries, self._turns, self._evalue = task, queries, turns, evalue
        self._frames = (0,) if task.genetic_code is None else FRAMES
        self._sizes, self._size_of = np.unique(
            [len(text) for text in task.texts], return_inverse=True
        )
        self._spaces = np.ones(len(self._sizes))
        self.letters = self.records = 0
        self._waiting: deque[tuple[int, Chunk]] = deque()
        self._kept: defaultdict[int, list[_Kept]] = defaultdict(list)

    def admit(self, chunk: Chunk) -> Cutoffs:
        """Count a chunk that is about to be searched."""
        statistics, sizes = self._task.statistics, self._sizes.astype(np.int64)
        self._waiting.append((self.records, chunk))
        self.letters, self.records = self.letters + chunk.letters, self.records + len(chunk.ids)
        cutoffs = np.empty((len(sizes), CLASSES))
        if self._task.dna:
            own = statistics.spaces(sizes, chunk.letters, len(chunk.ids))
            self._spaces = np.maximum(
                np.maximum(self._spaces, own), statistics.spaces(sizes, self.letters, self.records)
            )
            cutoffs[:] = (
                (np.log(statistics.k * own) - math.log(self._evalue)) / statistics.decay - 1e-6
            )[:, np.newaxis]
        else:
            rate = min(math.log(self._evalue) - self._log_letters(chunk.letters), 50.0)
            runner(cutoffs.size * 1e-4)(least_scores)(statistics, rate, sizes, cutoffs)
        return cutoffs[self._size_of]

    def _log_letters(self, letters: int) -> float:
        """As in BLAST, a database that is translated counts for one frame."""
        return math.log(max(1, letters if self._task.genetic_code is None else letters // 3))

    def add(self, found: list[Found], texts: dict[int, str]) -> int:
        """Take the results of the oldest chunk that was admitted; returns its size."""
        (first, chunk), task, frames = self._waiting.popleft(), self._task, len(self._frames)
        for query, group in itertools.groupby(found, lambda each: each.row // task.rows_a_query):
            kept = self._kept[query]
            for each in group:
                k = each.subject // frames
                text = texts[each.subject] if frames > 1 else chunk.texts[k]
                placed = each._replace(subject=first * frames + each.subject) if first else each
                kept.append(
                    _Kept(placed, text, chunk.ids[k], len(chunk.texts[k]), chunk.descriptions[k])
                )
            if len(kept) > (task.max_hits or 64):
                kept.sort(key=lambda each: each.found.rank())
                good = (each for each in kept if self._expected(each.found) <= self._evalue)
                kept[:] = contenders(((each.found.log_rate, each) for each in good), task.max_hits)
        return chunk.letters

    def _expected(self, found: Found) -> float:
        statistics, score = self._task.statistics, found.path.score
        if not self._task.dna:
            return math.exp(found.log_rate + self._log_letters(self.letters))
        score -= score % statistics.step if statistics.step else 0
        return (
            statistics.k
            * float(self._spaces[self._size_of[found.row]])
            * math.exp(-statistics.decay * score)
        )

    def hits(self, number: int) -> list[Hit]:
        """Of a query, when all chunks have been added."""
        task, query, hits = self._task, self._queries[number], list[Hit]()
        scoring, mode = task.planner.request.scheme.scoring, task.planner.request.mode
        for found, text, id, length, description in sorted(
            self._kept.pop(number, ()), key=lambda each: each.found.rank()
        ):
            if (evalue := self._expected(found)) <= self._evalue:
                (strand, frame), row = (
                    self._turns[found.row % task.rows_a_query],
                    task.texts[found.row],
                )
                given, quality = (row, None) if frame else (query.sequence, query.quality)
                alignment = Alignment(
                    (id, query.id, text, row, strand, given, quality, scoring, mode), found.path
                )
                record, place = divmod(found.subject, len(self._frames))
                origin, score = Origin(query, number, record, length, description), found.path.score
                hits.append(
                    Hit(
                        query.id,
                        id,
                        score,
                        task.statistics.bits(score),
                        evalue,
                        alignment,
                        frame,
                        self._frames[place],
                        origin,
                    )
                )
        return hits[: task.max_hits]
