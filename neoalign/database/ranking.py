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
from neoalign.core.alignment import Alignment, Context
from neoalign.core.record import Record
from neoalign.core.translation import in_bases
from neoalign.database.chunks import Chunk
from neoalign.database.culling import uncovered, unenclosed
from neoalign.database.evalues import SIZE_CLASSES, least_scores
from neoalign.database.hits import Hit, Origin
from neoalign.database.preparing import CODON, Orientation
from neoalign.database.sifting import contenders
from neoalign.database.task import ChunkResult, Cutoffs, Found, Rank, Standard, Standing, Task
from neoalign.support.arrays import Array

_CUTOFF_MARGIN = 1e-6
"""Taken off a cutoff, so that rounding cannot lose a hit with just that score."""
_HIGHEST_LOG_RATE = 50.0
"""Every hit passes this already, and `least_scores` needs a bound."""
_HIGHEST_EXPONENT = 500.0
"""A long site with many edits can score far below zero, and its E-value must stay finite."""
_SECONDS_A_CUTOFF = 1e-4
"""Uncompiled."""
_PRUNED_FROM = 64
"""Without `max_hits`, a query's hits are pruned once there are so many, and when they double."""


class _Admitted(NamedTuple):
    chunk: Chunk
    first_record: int
    """The number of its first record in the database."""


class _Kept(NamedTuple):
    """A hit, with what it needs of a chunk that is gone."""

    found: Found
    """Its subject counts from the start of the database."""
    subject_text: str
    record_id: str
    record_length: int
    description: str

    def rank(self) -> Rank:
        return self.found.rank()


class Ranking:
    """`orientations` are those of each query's rows."""

    def __init__(
        self,
        task: Task,
        queries: list[Record],
        orientations: Sequence[Orientation],
        evalue: float,
        max_hits: int | None,
    ) -> None:
        self._task = task
        self._queries = queries
        self._orientations = orientations
        self._evalue = evalue
        self._max_hits = max_hits
        self._frames = task.subject_frames
        self.letters = self.records = 0
        """The size of the database so far."""
        self.full_queries = 0
        """How many of those that have been given their hits have `max_hits` of them."""
        # Statistics are worked out once for each distinct length of a row.
        row_lengths = np.array([len(text) for text in task.texts], np.int64)
        self._lengths, self._length_number = np.unique(row_lengths, return_inverse=True)
        self._spaces = np.ones(len(self._lengths))
        self._waiting: deque[_Admitted] = deque()
        self._kept: defaultdict[int, list[_Kept]] = defaultdict(list)
        self._next_pruning: dict[int, int] = {}
        self._best_scores: dict[int, Array] = {}

    def standing(self) -> Standing:
        return Standing(self._best_scores.copy())

    def admit(self, chunk: Chunk) -> Cutoffs:
        """Count a chunk that is about to be searched, and give its cutoffs."""
        self._waiting.append(_Admitted(chunk, self.records))
        self.letters += chunk.letters
        self.records += len(chunk.ids)

        statistics = self._task.statistics
        log_evalue = math.log(self._evalue)
        cutoffs = np.empty((len(self._lengths), SIZE_CLASSES))
        if self._task.dna:
            chunk_spaces = statistics.spaces(self._lengths, chunk.letters, len(chunk.ids))
            spaces_so_far = statistics.spaces(self._lengths, self.letters, self.records)
            self._spaces = np.maximum.reduce([self._spaces, chunk_spaces, spaces_so_far])
            least = self._least_dna_scores(chunk_spaces)
            cutoffs[:] = least[:, np.newaxis] - _CUTOFF_MARGIN
        else:
            rate = min(log_evalue - self._log_residues(chunk.letters), _HIGHEST_LOG_RATE)
            run = runner(cutoffs.size * _SECONDS_A_CUTOFF)
            run(least_scores)(statistics, rate, self._lengths, cutoffs)
        return cutoffs[self._length_number]

    def _least_dna_scores(self, spaces: Array) -> Array:
        """Those whose E-value is the limit, in these search spaces."""
        statistics = self._task.statistics
        return (np.log(statistics.k * spaces) - math.log(self._evalue)) / statistics.lambda_

    def _log_residues(self, letters: int) -> float:
        """As in BLAST, a database that is translated counts for one frame."""
        residues = letters // CODON if self._task.translates_database else letters
        return math.log(max(1, residues))

    def add(self, result: ChunkResult) -> int:
        """Take the result of the oldest chunk that was admitted; returns that chunk's letters."""
        task = self._task
        chunk, first_record = self._waiting.popleft()
        frame_count = len(self._frames)
        for query, group in itertools.groupby(result.found, task.query_of):
            kept = self._kept[query]
            for found in group:
                record = found.subject // frame_count
                text = chunk.texts[record]
                subject_text = result.translations.get(found.subject, text)
                if found.path.end1 > len(subject_text):  # a site across a circle's origin
                    subject_text += subject_text[: found.path.end1 - len(subject_text)]
                if first_record:
                    found = found._replace(subject=first_record * frame_count + found.subject)
                description = chunk.descriptions[record]
                kept.append(_Kept(found, subject_text, chunk.ids[record], len(text), description))
            if len(kept) >= (task.max_hits or self._next_pruning.get(query, _PRUNED_FROM)):
                kept = self._kept[query] = self._pruned(kept)
                self._next_pruning[query] = max(2 * len(kept), _PRUNED_FROM)
                if task.dna and len(kept) == task.max_hits:
                    self._best_scores[query] = np.array([each.found.path.score for each in kept])
        return chunk.letters

    def _significant(self, kept: list[_Kept]) -> list[_Kept]:
        """By rank, those whose E-values are low enough so far."""
        ranked = sorted(kept, key=_Kept.rank)
        if ranked and self._task.dna and self._evalue_of(ranked[-1].found) <= self._evalue:
            return ranked  # for DNA, the last has the highest
        return [each for each in ranked if self._evalue_of(each.found) <= self._evalue]

    def _pruned(self, kept: list[_Kept]) -> list[_Kept]:
        """Without the hits that no longer matter."""
        ranked = self._significant(kept)
        if cull := self._task.cull:
            matters = unenclosed([each.found for each in ranked], cull)
            return list(itertools.compress(ranked, matters))
        with_rates = ((each.found.log_rate, each) for each in ranked)
        return list(contenders(with_rates, self._task.max_hits))

    def _evalue_of(self, found: Found) -> float:
        """In the database so far."""
        if not self._task.dna:
            return math.exp(found.log_rate + self._log_residues(self.letters))
        statistics = self._task.statistics
        score = found.path.score
        if statistics.step:
            score -= score % statistics.step
        space = float(self._spaces[self._length_number[found.row]])
        return statistics.k * space * math.exp(min(-statistics.lambda_ * score, _HIGHEST_EXPONENT))

    def hits(self, query_number: int) -> list[Hit]:
        """A query's hits by rank, when all chunks have been added."""
        ranked = self._significant(self._kept.pop(query_number, []))
        if ranked and (cull := self._task.cull):
            spans = [self._query_span(each.found) for each in ranked]
            ranked = list(itertools.compress(ranked, uncovered(spans, cull)))
        self.full_queries += self._max_hits is not None and len(ranked) >= self._max_hits
        unlisted = self._standard_of_unlisted(ranked[0].found.row) if ranked else None
        return [self._hit(query_number, each, unlisted) for each in ranked[: self._max_hits]]

    def _standard_of_unlisted(self, row: int) -> Standard | None:
        """None unless the row's method lists only each record's best hit, unasked."""
        task, statistics = self._task, self._task.statistics
        is_best_alone = task.exact[row] and not (task.tolerance or task.gets_every_site(row))
        if not is_best_alone or task.max_hsps is not None:
            return None
        one_row = slice(row, row + 1)
        without_rows = task._replace(
            ids=[],
            texts=[],
            masked=[],
            exact=task.exact[one_row],
            least_spans=task.least_spans[one_row],
        )
        least_score = float(self._least_dna_scores(self._spaces[self._length_number[row]]))
        if statistics.step:
            least_score += -least_score % statistics.step
        highest_log_rate = math.log(self._evalue) - self._log_residues(self.letters)
        return Standard(without_rows, task.masked is not task.texts, least_score, highest_log_rate)

    def _query_span(self, found: Found) -> tuple[int, int]:
        """On the query as it was given."""
        length = len(self._queries[self._task.query_of(found)])
        strand, frame = self._orientations[found.row % self._task.rows_a_query]
        start, end = found.path.start2, found.path.end2
        if strand == "-":
            return length - end, length - start
        return in_bases(start, end, frame, length)

    def _hit(self, query_number: int, kept: _Kept, unlisted: Standard | None) -> Hit:
        task, found = self._task, kept.found
        request = task.planner.request
        query = self._queries[query_number]
        row_text = task.texts[found.row]
        strand, query_frame = self._orientations[found.row % task.rows_a_query]
        record_number, frame_number = divmod(found.subject, len(self._frames))
        context = Context(
            id1=kept.record_id,
            id2=query.id,
            text1=kept.subject_text,
            text2=row_text,
            strand=strand,
            given2=row_text if query_frame else query.sequence,
            quality=None if query_frame else query.quality,
            scoring=request.scheme.scoring,
            mode=request.mode,
        )
        origin = Origin(
            query, query_number, record_number, kept.record_length, kept.description, unlisted
        )
        return Hit(
            query_id=query.id,
            subject_id=kept.record_id,
            score=found.path.score,
            bit_score=task.statistics.bits(found.path.score),
            evalue=self._evalue_of(found),
            alignment=Alignment(context, found.path),
            query_frame=query_frame,
            subject_frame=self._frames[frame_number],
            _origin=origin,
        )
