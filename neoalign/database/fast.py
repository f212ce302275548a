"""The fast method for proteins: spaced seeds, segments, and the best alignments of their bands.

No threshold here depends on the chunk or on the other queries, so the hits do not either.
"""

import functools
import itertools
import math

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.core.pool import Pool
from neoalign.database.evalues import size_classes
from neoalign.database.seeded import distinct_hits
from neoalign.database.seeding import JOBS_A_THREAD, Seeding
from neoalign.database.seeds import spaced
from neoalign.database.seeds.anchors import Anchor
from neoalign.database.seeds.band_table import scheme_of_bands
from neoalign.database.seeds.bands import (
    BANDS_BYTES,
    MOST_CIGAR_BYTES_A_PAIR,
    MOST_HSPS_A_PAIR,
    Banding,
    align_in_bands,
)
from neoalign.database.seeds.diagonals import distinct_marks, segments_of
from neoalign.database.seeds.fenced import FENCE_LENGTH, Fenced, fenced
from neoalign.database.seeds.hsps import Hsp, Output, Written
from neoalign.database.task import Cutoffs, Found, Task
from neoalign.database.thresholds import fast_window_threshold
from neoalign.simd.scratch import scratch_of
from neoalign.support.arrays import Array, even_slices
from neoalign.support.progress import Meter
from neoalign.support.threads import run_all

_QUERY_ITEMS_AT_ONCE = 1 << 21
"""This bounds the memory of the queries' indexes, and of the segments."""
_ITEMS_A_STRETCH = 6 << 20
"""Of the subjects: a whole chunk as a rule, so that the copies of a key fill vectors."""
_JOINS_SHARE_OF_PROGRESS = 0.5
_PAIRS_OF_ROOM = 8
"""A call's output has room for so many pairs of the largest kind, and for thousands of others."""


def fast(
    task: Task, subjects: Pool, queries: Pool, rows: Array, cutoffs: Cutoffs, meter: Meter
) -> list[Found]:
    """The distinct paths of these rows that reach the cutoffs."""
    found: list[Found] = []
    extended: list[Found] = []
    for some in even_slices(queries.lengths[rows] + FENCE_LENGTH, _QUERY_ITEMS_AT_ONCE):
        if queries.lengths[rows[some]].any():
            joining = _Joining(task, subjects, rows[some], cutoffs, meter)
            in_bands, left_over = joining.aligned(joining.segments())
            found += in_bands
            extended += joining.extensions(joining.anchors_of(left_over))
    return found + distinct_hits(task, subjects, queries, extended, cutoffs, meter)


def _stretches(side: Fenced, most_items: int) -> list[range]:
    """Of about one size, and together all that lies between the first fence and the last."""
    items = len(side.classes) - 2 * FENCE_LENGTH
    count = math.ceil(items / most_items)
    cuts = [FENCE_LENGTH + items * number // count for number in range(count + 1)]
    return list(itertools.starmap(range, itertools.pairwise(cuts)))


class _Joining(Seeding):
    """Pairs that bands do not suit are extended from their segments, as by the seeded method."""

    def __init__(
        self, task: Task, subjects: Pool, rows: Array, cutoffs: Cutoffs, meter: Meter
    ) -> None:
        super().__init__(task, subjects, rows, cutoffs, meter)
        self._cutoffs = cutoffs[rows]
        self._cells = subjects.letters * self.queries.letters
        class_of = self.sides.rounded.classes
        self._fenced_subjects = fenced(subjects.codes, subjects.starts, class_of)

    def segments(self) -> Array:
        """Those of the masked queries."""
        rounded = self.sides.rounded
        subjects = self._fenced_subjects
        queries = fenced(self.masked_sides.queries, self.queries.starts, rounded.classes)
        marks = self._marks(subjects, queries)
        return segments_of(subjects, queries, rounded.pairs, marks)

    def _marks(self, subjects: Fenced, queries: Fenced) -> Array:
        """Of the good seeds of every shape, a stretch of the subjects at a time."""
        rounded = self.sides.rounded
        threshold = fast_window_threshold(self.task, self.units, rounded.scale)
        group_of = spaced.groups_by_class(self.subjects.alphabet.letters, rounded.classes)
        subject_groups = group_of.take(subjects.classes)
        query_groups = group_of.take(queries.classes)
        (all_queries,) = _stretches(queries, len(queries.classes))
        stretches = _stretches(subjects, _ITEMS_A_STRETCH)
        job_count = len(stretches) * len(spaced.SHAPES) * len(spaced.KEY_RANGES)
        progress_a_job = int(self._cells * _JOINS_SHARE_OF_PROGRESS) // job_count

        @functools.cache
        def query_index(shape: str) -> spaced.Index:
            return spaced.index_of(queries, query_groups, all_queries, shape, spaced.whole_keys())

        def indexed(stretch: range, shape: str) -> spaced.Join:
            wanted = spaced.keys_in(query_index(shape))
            index = spaced.index_of(subjects, subject_groups, stretch, shape, wanted)
            return spaced.Join(index, query_index(shape), rounded.pairs, threshold)

        def joined(job: tuple[spaced.Join, range]) -> Array:
            marks = spaced.marks_of(*job, self.meter)
            self.meter.advance(progress_a_job)
            return marks

        parts = []
        for stretch in stretches:
            joins = run_all(functools.partial(indexed, stretch), spaced.SHAPES, self.threads)
            jobs = list(itertools.product(joins, spaced.KEY_RANGES))
            parts.append(distinct_marks(run_all(joined, jobs, self.threads)))
        return distinct_marks(parts)

    def aligned(self, segments: Array) -> tuple[list[Found], Array]:
        """The paths in bands that reach the cutoffs, and the segments that are left over."""
        scheme = scheme_of_bands(self.sides)
        wants_shifted_repeats = self.task.max_hsps not in (None, 1)
        if scheme is None or wants_shifted_repeats or not len(segments):
            return [], segments
        queries = fenced(self.queries.codes, self.queries.starts, self.sides.rounded.classes)
        gates = self.limits.cutoffs[:, 0].copy()
        banding = Banding(self._fenced_subjects, queries, scheme, gates)
        pair_numbers = segments["query"] * len(self.subjects) + segments["record"]
        step = len(segments) // (JOBS_A_THREAD * self.threads) + 1
        cuts = [*np.searchsorted(pair_numbers, pair_numbers[::step]).tolist(), len(segments)]
        left_over = np.zeros(len(segments), bool)
        progress_a_segment = self._cells * (1 - _JOINS_SHARE_OF_PROGRESS) / len(segments)

        def align(job: tuple[int, int]) -> list[Found]:
            start, end = job
            hsps = Hsp.table(_PAIRS_OF_ROOM * MOST_HSPS_A_PAIR)
            output = Output(hsps, np.empty(_PAIRS_OF_ROOM * MOST_CIGAR_BYTES_A_PAIR, np.uint8))
            kernel = functools.partial(compiled(align_in_bands), banding)
            found: list[Found] = []
            while start < end:
                scratch = scratch_of(BANDS_BYTES)
                written = Written._make(
                    kernel(segments[start:end], left_over[start:end], output, scratch)
                )
                found += self.read(output, written, self._reach_cutoffs(hsps[: written.hsp_count]))
                start += written.anchors_done
                self.meter.advance(int(written.anchors_done * progress_a_segment))
            return found

        parts = run_all(align, list(itertools.pairwise(cuts)), self.threads)
        return list(itertools.chain.from_iterable(parts)), segments.compress(left_over)

    def _reach_cutoffs(self, hsps: Array) -> Array:
        classes = size_classes(self.subjects.lengths[hsps["record"]])
        return self.units.true_scores(hsps["score"]) >= self._cutoffs[hsps["query"], classes]

    def anchors_of(self, segments: Array) -> Array:
        """Their cores, by query and then by position in the subjects."""
        queries, records = segments["query"], segments["record"]
        anchors = Anchor.table(len(segments))
        anchors["query"] = queries
        anchors["record"] = records
        anchors["subject_position"] = self.subjects.starts[records] + segments["subject_position"]
        anchors["query_position"] = self.queries.starts[queries] + segments["query_position"]
        anchors["score"] = segments["score"] / self.sides.rounded.scale
        return anchors.take(np.lexsort((anchors["subject_position"], queries)))
