"""Searching a chunk of DNA from seeds: anchors, their final extension, and the alignments."""

import math
from collections.abc import Iterator

import numpy as np

from neoalign.compiler.kernels import Runner, runner
from neoalign.core.alignment import Context, columns_of
from neoalign.core.cigar import path_cells
from neoalign.core.pool import Pool
from neoalign.database.extension import Sides, gapped
from neoalign.database.scanning import within
from neoalign.database.task import Cutoffs, Found, Task
from neoalign.database.words import Thresholds, find_anchors, index_words
from neoalign.support.arrays import Array, even_slices
from neoalign.support.progress import Meter
from neoalign.support.threads import run_all, thread_count

_UNGAPPED_DROP, _GAPPED_DROP, _FINAL_DROP, _TRIGGER = 20, 30, 100, 27
"""In bits, as blastn has them."""
_QUERY_LETTERS, _SPAN, _NEAR, _NO_LIMIT = 1 << 23, 1 << 18, 4, 1 << 60


def seeded(task: Task, subjects: Pool, cutoffs: Cutoffs, meter: Meter) -> list[Found]:
    found = []
    lengths = np.array(list(map(len, task.texts)))
    for some in even_slices(lengths + 1, _QUERY_LETTERS):
        queries = Pool(task.ids[some], task.texts[some], subjects.alphabet)
        run = runner(2e-6 * (len(subjects.codes) + 100 * len(queries.codes)))
        search = _Search(task, subjects, queries, cutoffs[some], run, meter)
        anchors = search.anchors()
        anchors = anchors[np.lexsort(anchors[:, 3::-1].T)]
        for group in np.split(anchors, np.flatnonzero(np.diff(anchors[:, :2], axis=0).any(1)) + 1):
            if len(group):
                found += [each._replace(row=some.start + each.row) for each in search.hits(group)]
                meter.advance(
                    len(subjects.codes) * len(queries.codes) // 2 * len(group) // len(anchors)
                )
    return found


class _Search:
    def __init__(
        self, task: Task, subjects: Pool, queries: Pool, cutoffs: Cutoffs, run: Runner, meter: Meter
    ) -> None:
        self._task = task
        self._subjects = subjects
        self._queries = queries
        self._run = run
        self._meter = meter
        longest = int(queries.lengths.max())
        units = task.planner.request.scheme.units(longest + int(subjects.lengths.max()))
        scale, decay = float(units.scale), task.statistics.decay
        self._sides = Sides(
            subjects.codes,
            queries.codes,
            units.pairs,
            units.deletions,
            units.insertions,
            units.opening,
        )
        drops = [
            math.ceil(bits * math.log(2) / decay * scale)
            for bits in (_UNGAPPED_DROP, _GAPPED_DROP, _FINAL_DROP)
        ]
        whole_cutoffs = np.ceil(cutoffs * scale).clip(1, _NO_LIMIT).astype(np.int64)
        trigger = int(task.statistics.raw(_TRIGGER) * scale)
        self._limits = Thresholds(drops[0], trigger, drops[1], whole_cutoffs)
        self._final_drop = drops[2]
        self._work = np.empty((longest + 2, 2), np.int64)

    def anchors(self) -> Array:
        """Rows as for `find_anchors`. The spans are fixed, so the threads change nothing."""
        subjects, queries, run = self._subjects, self._queries, self._run
        words = index_words(
            queries.codes, queries.starts, subjects.alphabet.letters, self._task.word_size, run
        )

        def scan(start: int) -> Array:
            span = start, min(start + _SPAN, len(subjects.codes))
            record = int(np.searchsorted(subjects.starts, start, "right")) - 1
            count, anchors = 1 << 14, np.empty((0, 5), np.int64)
            while count > len(anchors):
                anchors = np.empty((count, 5), np.int64)
                reached = np.zeros(2 << len(queries.codes).bit_length(), np.int32)
                work = reached, np.empty_like(self._work)
                count = run(find_anchors)(
                    self._sides, words, self._limits, subjects.starts[record:], span, work, anchors
                )
            anchors[:count, 1] += record
            self._meter.advance((span[1] - start) * len(queries.codes) // 2)
            return anchors[:count].copy()

        spans = range(0, len(subjects.codes), _SPAN)
        parts = run_all(scan, spans, thread_count(self._task.planner.request.threads))
        return np.concatenate([np.empty((0, 5), np.int64), *parts])

    def _box(self, row: int, record: int, i: int, j: int) -> tuple[int, int, int, int] | None:
        """What the final extension of an anchor covers, in the coordinates of its two sequences."""
        top, bottom = self._subjects.starts[record : record + 2].tolist()
        left, right = self._queries.starts[row : row + 2].tolist()
        limits, extend = (self._final_drop, _NO_LIMIT), self._run(gapped)
        back, up, before = extend(
            self._sides, i - 1, j - 1, -1, (i - top, j - left), limits, self._work
        )
        on, down, after = extend(self._sides, i, j, 1, (bottom - i, right - j), limits, self._work)
        if back + on < self._limits.cutoffs[row]:
            return None
        return i - up - top, i + down - top, j - before - left, j + after - left

    def hits(self, anchors: Array) -> Iterator[Found]:
        """From the anchors of one query and record, by rising i. The strongest go first."""
        row, record = anchors[0, :2].tolist()
        subjects, queries, plan = self._subjects, self._queries, self._task.planner.request
        context = Context(
            subjects.ids[record],
            queries.ids[row],
            subjects.texts[record],
            queries.texts[row],
            "+",
            queries.texts[row],
            None,
            plan.scheme.scoring,
            plan.mode,
        )
        downs = anchors[:, 2] - subjects.starts[record]
        acrosses = anchors[:, 3] - queries.starts[row]
        spent, alignments = np.zeros(len(anchors), bool), []
        for k in np.argsort(-anchors[:, 4], kind="stable").tolist():
            if spent[k] or not (box := self._box(*anchors[k, :4].tolist())):
                continue
            alignments.append(found := within(self._task, context, box))
            # An anchor on or beside the path would only lead to it again.
            path = path_cells(columns_of(found), found.start1, found.start2)[1][
                columns_of(found) != ord("I")
            ]
            near = slice(*np.searchsorted(downs, (found.start1, found.end1), "right"))
            spent[near] |= abs(path[downs[near] - found.start1 - 1] - acrosses[near]) <= _NEAR
            self._meter.advance()
        corners: set[tuple[int, int, int]] = set()
        for each in sorted(alignments, key=lambda alignment: -alignment.score):
            ends = {(0, each.start1, each.start2), (1, each.end1, each.end2)}
            if corners.isdisjoint(ends):
                corners |= ends
                yield Found(row, record, each)
