"""The seeded method: anchors, their gapped extensions, and exact alignments of what those span."""

import functools
import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.core.alignment import Path
from neoalign.core.modes import Mode
from neoalign.core.pool import Pool
from neoalign.database.exact import traced
from neoalign.database.sifting import Pairs, rectangles_meet, size_classes
from neoalign.database.task import Cutoffs, Found, Task
from neoalign.routes.planner import planner_for
from neoalign.routes.route import Batch
from neoalign.seeds import neighbours, words
from neoalign.seeds.anchors import DOWN, HIT_FIELDS, QUERY, SCORE, Limits, extend_anchors
from neoalign.seeds.extension import NO_LIMIT, WORK_BYTES, Sides
from neoalign.simd.room import room_of
from neoalign.support.arrays import Array, even_slices
from neoalign.support.progress import Meter
from neoalign.support.threads import run_all, thread_count

_DNA_BITS, _PROTEIN_BITS = (20, 30, 100, 27), (8, 15, 25, 21.5)
"""The ungapped, the first gapped and the final X, and the ungapped score that makes an anchor."""
_SIMILAR_BITS, _SHARE_IN_WINDOW, _PROTEIN_SPAN = 5, 0.95, 1 << 21
"""What makes two words similar (13 in BLOSUM62), and how much of an anchor must lie close by."""
_SHARE_OF_CUTOFF = 0.7
"""An anchor needs no more than this of a protein's cutoff.

A hit this near it is aligned exactly.
"""
_QUERY_LETTERS, _SPAN, _ANCHORS_A_CALL = 1 << 24, 1 << 18, 2048
_NEAR, _NEAR_IN_DNA = 4, 32
"""As in `Limits`. The second spares a microsatellite a hit for every shift, unless all are wanted.
"""
_WHOLE_PAIR, _POLISHED = 1 << 24, 1 << 28
"""Up to so many cells, a protein pair gets its exact best path, and any other hit its exact one."""


class _Search:
    """Some rows against a chunk."""

    def __init__(
        self, task: Task, subjects: Pool, rows: Array, cutoffs: Cutoffs, meter: Meter
    ) -> None:
        self._task, self._subjects, self._rows, self._meter = task, subjects, rows, meter
        ids, texts, masked = (
            [side[k] for k in rows.tolist()] for side in (task.ids, task.texts, task.masked)
        )
        self._queries = queries = Pool(ids, texts, subjects.alphabet)
        self._seeds = (
            queries.codes if masked == texts else Pool(ids, masked, subjects.alphabet).codes
        )
        self._threads = thread_count(task.planner.request.threads)
        self._units = units = task.planner.request.scheme.units(
            int(queries.lengths.max() + subjects.lengths.max())
        )
        scale, nats = float(units.scale), math.log(2) / task.statistics.decay
        *bits, trigger = _DNA_BITS if task.dna else _PROTEIN_BITS
        drops = [math.ceil(each * nats * scale) for each in bits]
        self._sides = Sides.of(
            subjects.codes, queries.codes, units, subjects.alphabet.letters, max(drops)
        )
        self._similar = round(_SIMILAR_BITS * nats * scale * self._sides.rounded.scale)
        least = cutoffs[rows] * (scale if task.dna else scale * _SHARE_OF_CUTOFF)
        least = np.ceil(least).clip(1, NO_LIMIT).astype(np.int64)
        typical = size_classes(np.array([subjects.letters // len(subjects)]))[0]
        triggers = np.minimum(least[:, typical], int(task.statistics.raw(trigger) * scale))
        near = _NEAR_IN_DNA if task.dna and task.max_hsps is None else _NEAR
        self._limits = Limits._make(
            [*drops, triggers, least, near, subjects.starts, queries.starts]
        )

    def _by_words(self) -> Iterator[Callable[[Array], int]]:
        subjects, size, sides = (
            self._subjects,
            self._task.word_size,
            self._sides._replace(queries=self._seeds),
        )
        # Flanks say nothing of a query that has none, or that needs little more than the word.
        picky = (
            self._queries.lengths.min() > 4 * words.FLANK
            and self._limits.triggers.min() > (size + 1) * self._units.pairs.max()
        )
        index = words.index_words(
            self._seeds, self._queries.starts, subjects.alphabet.letters, size, 8 if picky else 0
        )

        def scan(start: int, anchors: Array) -> int:
            record = int(np.searchsorted(subjects.starts, start, "right")) - 1
            found = words.words_in(
                index,
                subjects.codes,
                subjects.starts[record:],
                start,
                min(start + _SPAN, subjects.letters),
            )
            reached = np.zeros(1 << 16, np.int64)
            return compiled(words.find_anchors)(
                sides, self._limits, index, found, (start, record), reached, anchors
            )

        return (functools.partial(scan, start) for start in range(0, subjects.letters, _SPAN))

    def _by_neighbours(self) -> Iterator[Callable[[Array], int]]:
        sides, codes = self._sides._replace(queries=self._seeds), self._subjects.codes
        alarm = int(self._limits.triggers.min() * sides.rounded.scale * _SHARE_IN_WINDOW)
        scores = self._similar, min(max(alarm, 1), 200)
        classes = sides.rounded.classes
        queries = neighbours.sorted_words(self._seeds, classes, 0, len(self._seeds))

        def scan(start: int, anchors: Array) -> int:
            both = neighbours.sorted_words(codes, classes, start, start + _PROTEIN_SPAN), queries
            room = room_of(neighbours.ROOM_BYTES)
            return compiled(neighbours.find_stretches)(
                sides, self._limits, both, scores, anchors, room
            )

        return (functools.partial(scan, start) for start in range(0, len(codes), _PROTEIN_SPAN))

    def _anchors(self) -> Array:
        """By query and then by place. The jobs are fixed, so the threads change nothing."""
        scans = list(self._by_words() if self._task.dna else self._by_neighbours())

        def run(scan: Callable[[Array], int]) -> Array:
            anchors = np.empty((1 << 22, 5), np.int64)  # untouched pages cost nothing
            while (count := scan(anchors)) > len(anchors):
                anchors = np.empty((count, 5), np.int64)
            self._meter.advance(
                self._subjects.letters * self._queries.letters * 3 // 4 // len(scans)
            )
            return anchors[:count].copy()

        anchors = np.concatenate(run_all(run, scans, self._threads))
        anchors = anchors[np.argsort(anchors[:, QUERY] << 32 | anchors[:, DOWN], kind="stable")]
        return anchors[np.diff(anchors[:, DOWN:SCORE], axis=0, prepend=-1).any(axis=1)]

    def _extended(self, anchors: Array) -> list[Found]:
        """The strongest anchors go first."""
        order, found = np.argsort(-anchors[:, SCORE], kind="stable"), list[Found]()
        letters = int(self._queries.lengths.max())
        room, hits = (
            room_of(WORK_BYTES + 16 * letters + (1 << 18)),
            np.empty((_ANCHORS_A_CALL, HIT_FIELDS), np.int64),
        )
        cigars = np.empty(1 << 20, np.uint8)
        while len(order):
            done, count, size = compiled(extend_anchors)(
                self._sides, self._limits, anchors, order[:_ANCHORS_A_CALL], hits, cigars, room
            )
            queries, records, scores, *ends = hits[:count].T
            texts = cigars[:size].tobytes().decode().split()
            paths = map(
                Path,
                self._units.true_scores(scores).tolist(),
                *(each.tolist() for each in ends),
                texts,
            )
            found += map(Found, self._rows[queries].tolist(), records.tolist(), paths)
            order, cigars = order[done:], cigars if done else np.empty(4 * len(cigars), np.uint8)
            self._meter.advance()
        return found

    def found(self) -> list[Found]:
        if not self._queries.letters:
            return []
        anchors = self._anchors()
        shares = np.searchsorted(
            anchors[:, QUERY], anchors[:: len(anchors) // (4 * self._threads) + 1, QUERY]
        )
        parts = [
            anchors[start:end]
            for start, end in itertools.pairwise([*shares.tolist(), len(anchors)])
            if start < end
        ]
        return list(itertools.chain.from_iterable(run_all(self._extended, parts, self._threads)))


def _distinct(task: Task, paths: list[Path]) -> list[Path]:
    """Of the paths of one row and subject, those that are not just a better one again."""
    corners, kept, pairs = set[tuple[int, int, int]](), list[Path](), Pairs()
    # Unless all are asked for, a protein's hits lie apart, and shifted copies are left out.
    apart = not task.dna and task.max_hsps is None and task.rows_a_query == 1
    apart = apart and task.genetic_code is None
    for path in sorted(paths, key=lambda each: -each.score):
        ends = {(0, path.start1, path.start2), (1, path.end1, path.end2)}
        if not corners.isdisjoint(ends) or (
            apart and any(rectangles_meet(each, path) for each in kept)
        ):
            continue
        if task.dna or apart or pairs.claim(path):
            corners |= ends
            kept.append(path)
    return kept


def seeded(
    task: Task, subjects: Pool, queries: Pool, rows: Array, cutoffs: Cutoffs, meter: Meter
) -> list[Found]:
    groups: dict[tuple[int, int], list[Path]] = {}
    for some in even_slices(queries.lengths[rows] + 1, _QUERY_LETTERS):
        for row, subject, path, _ in _Search(task, subjects, rows[some], cutoffs, meter).found():
            groups.setdefault((subject, row), []).append(path)
    if not task.dna:
        small = [
            (k, row)
            for k, row in groups
            if subjects.lengths[k] * queries.lengths[row] <= _WHOLE_PAIR
        ]
        batch = Batch.of(subjects, queries, small, meter.quiet())
        for (k, row), best in zip(small, traced(task.planner, batch), strict=True):
            if task.masked[row] == task.texts[row] or any(
                rectangles_meet(best, each) for each in groups[k, row]
            ):
                groups[k, row].insert(0, best)
    classes = size_classes(subjects.lengths)
    return [
        Found(row, k, path)
        for (k, row), paths in groups.items()
        for path in (_distinct(task, paths) if len(paths) > 1 else paths)
        if path.score >= cutoffs[row, classes[k]]
    ]


def polished(task: Task, subjects: Pool, found: list[Found], meter: Meter) -> list[Found]:
    """Each gapped path as the tie rule has it between its ends, unless that is another hit's."""
    chosen = [
        k
        for k, (row, _, (_, top, bottom, left, right, cigar), _) in enumerate(found)
        if ("I" in cigar or "D" in cigar)
        and not task.exact[row]
        and (bottom - top) * (right - left) <= _POLISHED
    ]
    parts1 = [
        subjects.texts[found[k].subject][found[k].path.start1 : found[k].path.end1] for k in chosen
    ]
    parts2 = [task.texts[found[k].row][found[k].path.start2 : found[k].path.end2] for k in chosen]
    pools, places = (
        (Pool([""] * len(parts), parts, subjects.alphabet) for parts in (parts1, parts2)),
        np.arange(len(chosen)),
    )
    planner, found = planner_for(task.planner.request._replace(mode=Mode())), found.copy()
    for k, path in zip(
        chosen,
        traced(planner, Batch(next(pools), next(pools), places, places, meter.quiet())),
        strict=True,
    ):
        if path.score == found[k].path.score:
            found[k] = found[k]._replace(path=found[k].path._replace(cigar=path.cigar))
    return found
