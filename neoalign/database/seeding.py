"""The heuristic stages of the seeded method, run on threads: find the anchors, and extend them."""

import functools
import itertools
import math
from collections.abc import Callable, Iterator
from itertools import repeat
from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.core.alignment import Path
from neoalign.core.pool import Pool
from neoalign.database.byte_lanes import ByteLanes
from neoalign.database.seeds import kmer_lookup, neighbours
from neoalign.database.seeds.anchors import Anchor, by_position, by_query, without_repeats
from neoalign.database.seeds.hsps import (
    SPENT,
    Hsp,
    Output,
    Written,
    extend_anchors,
    runs_for_both_ways,
)
from neoalign.database.seeds.match_runs import Comparable
from neoalign.database.task import Cutoffs, Found, Task
from neoalign.database.thresholds import least_flank_matches, limits_of, protein_thresholds
from neoalign.seeds.extension import Sides
from neoalign.seeds.xdrop_table import WORKSPACE_BYTES
from neoalign.simd.scratch import scratch_of
from neoalign.support.arrays import Array, named_tuples
from neoalign.support.progress import Meter
from neoalign.support.threads import run_all, thread_count

_BASES_A_SCAN = 1 << 18
_RESIDUES_A_SCAN = 1 << 21
"""More than for DNA, so that the copies of a 3-mer fill a vector."""
_FIRST_ANCHOR_TABLE = 1 << 22
"""Generous, for untouched pages cost nothing, and a scan that overflows is repeated."""
_MOST_ANCHORS = 1 << 21
"""Of several DNA queries at once. It bounds the memory where every record is a hit."""
_SPARE_ROOM = 1.5
"""Queries that have too many are parted as if they had so many times more."""
_FIRST_CIGAR_BYTES = 1 << 20
_CIGAR_GROWTH = 4
_ANCHORS_A_CALL = 2048
"""Progress and Ctrl-C are seen between calls."""
JOBS_A_THREAD = 4
"""Extensions differ in cost, and several jobs even that out."""
_SCANS_SHARE_OF_PROGRESS = 0.75

Scan = Callable[[Array], int]
"""Fills a table with the anchors of a stretch of the subjects, and returns their number."""


class _Scanned(NamedTuple):
    parts: list[Array]
    """The anchors of each scan, or nothing if there were too many."""
    expected: float
    """How many all the scans have, to judge by those that ran."""


def _split_between_queries(anchors: Array, count: int) -> list[Array]:
    """Their numbers, in about so many parts. One row's spend each other, so they stay together."""
    queries = anchors["query"]
    step = len(anchors) // count + 1
    cuts = [*np.searchsorted(queries, queries[::step]).tolist(), len(anchors)]
    return [np.arange(start, end) for start, end in itertools.pairwise(cuts) if start < end]


class Seeding:
    """Some rows against a chunk. The jobs are fixed, so the number of threads changes no result."""

    def __init__(
        self, task: Task, subjects: Pool, rows: Array, cutoffs: Cutoffs, meter: Meter
    ) -> None:
        self.task = task
        self.subjects = subjects
        self.rows = rows
        self.meter = meter
        self.threads = thread_count(task.planner.request.threads)

        alphabet = subjects.alphabet
        numbers = rows.tolist()
        ids = [task.ids[row] for row in numbers]
        texts = [task.texts[row] for row in numbers]
        masked = [task.masked[row] for row in numbers]
        queries = self.queries = Pool(ids, texts, alphabet)
        masked_queries = queries if masked == texts else Pool(ids, masked, alphabet)

        longest_pair = int(queries.lengths.max() + subjects.lengths.max())
        self.units = task.planner.request.scheme.units(longest_pair)
        self.limits = limits_of(task, self.units, subjects, queries, cutoffs[rows])
        self.sides = Sides.of(
            subjects.codes, queries.codes, self.units, alphabet.letters, self.limits.final_drop
        )
        # Anchors come from the masked queries, but an extension with gaps sees the real letters.
        self._masked_sides = self.sides._replace(queries=masked_queries.codes)

    def anchors(self) -> Iterator[Array]:
        """Those of some queries at a time: by row, and then by position in the subjects."""
        if not self.queries.letters:
            return
        if self.task.dna:
            yield from self._dna_anchors(range(len(self.rows)))
        else:
            parts, _ = self._scanned(self._protein_scans(), self.queries.letters, math.inf)
            yield without_repeats(by_query([by_position(parts)], len(self.rows)))

    def extensions(self, anchors: Array) -> list[Found]:
        """Those of some anchors, which are sorted by query and then by position in the subjects."""
        parts = _split_between_queries(anchors, JOBS_A_THREAD * self.threads)
        extensions = run_all(functools.partial(self.extended, anchors), parts, self.threads)
        return list(itertools.chain.from_iterable(extensions))

    @functools.cached_property
    def _least_flank_matches(self) -> int:
        return least_flank_matches(self.task, self.units, self.limits, self.queries)

    @functools.cached_property
    def comparable(self) -> Comparable:
        return Comparable.of(self._masked_sides)

    @functools.cached_property
    def byte_lanes(self) -> ByteLanes:
        return ByteLanes(self.units, self.subjects.codes, self.queries)

    def _dna_scans(self, span: range) -> list[Scan]:
        """For the rows that lie in a span of them all."""
        sides = self._masked_sides
        index = kmer_lookup.index_kmers(
            sides.queries,
            self.queries.starts,
            span,
            self.subjects.alphabet.letters,
            self.task.word_size,
            self._least_flank_matches,
        )
        scan = kmer_lookup.Scan(sides, self.comparable, self.limits, index)
        letters = range(self.subjects.letters)
        spans = [letters[first : first + _BASES_A_SCAN] for first in letters[::_BASES_A_SCAN]]
        return [functools.partial(kmer_lookup.find_anchors, scan, each) for each in spans]

    def _dna_anchors(self, rows: range) -> Iterator[Array]:
        """If the rows turn out to have too many, they start again in several parts."""
        span = range(self.queries.starts[rows.start], self.queries.starts[rows.stop])
        query_count = len(rows) // self.task.rows_a_query
        most = _MOST_ANCHORS if query_count > 1 else math.inf
        parts, expected = self._scanned(self._dna_scans(span), len(span), most)
        if parts:
            anchors = by_query(parts, len(self.rows))
            parts.clear()  # They would stay in memory while the anchors are extended.
            yield anchors
            return
        queries_at_once = max(int(query_count * most / (_SPARE_ROOM * expected)), 1)
        rows_at_once = queries_at_once * self.task.rows_a_query
        for first in range(0, len(rows), rows_at_once):
            yield from self._dna_anchors(rows[first : first + rows_at_once])

    def _protein_scans(self) -> list[Scan]:
        sides, limits = self._masked_sides, self.limits
        thresholds = protein_thresholds(self.task, self.units, limits, sides.rounded.scale)
        classes = sides.rounded.classes
        queries = neighbours.sorted_kmers(sides.queries, classes, 0, len(sides.queries))

        def scan(start: int, anchors: Array) -> int:
            end = start + _RESIDUES_A_SCAN
            subjects = neighbours.sorted_kmers(sides.subjects, classes, start, end)
            return neighbours.find_anchors(sides, limits, subjects, queries, thresholds, anchors)

        starts = range(0, len(sides.subjects), _RESIDUES_A_SCAN)
        return [functools.partial(scan, start) for start in starts]

    def _scanned(self, scans: list[Scan], query_letters: int, most: float) -> _Scanned:
        """No more scans are started once they have over `most` anchors."""
        cells = self.subjects.letters * query_letters
        progress_a_scan = int(cells * _SCANS_SHARE_OF_PROGRESS) // len(scans)
        counts: list[int] = []

        def run(scan: Scan) -> Array:
            if sum(counts) > most:
                return Anchor.table(0)
            anchors = Anchor.table(_FIRST_ANCHOR_TABLE)
            count = scan(anchors)
            counts.append(count)
            if len(anchors) < count <= most:
                anchors = Anchor.table(count)
                scan(anchors)
            self.meter.advance(progress_a_scan)
            return anchors[:count].copy()

        parts = run_all(run, scans, self.threads)
        if len(counts) < len(scans) or max(counts) > most:
            parts = []
        return _Scanned(parts, sum(counts) * len(scans) / len(counts))

    def extended(self, anchors: Array, chosen: Array, least_score: float = 0) -> list[Found]:
        """The extensions of the `chosen` anchors, but for those that score under `least_score`.

        The strongest go first, so that their paths spend the weaker ones.
        """
        chosen = chosen[anchors["score"][chosen] != SPENT]
        waiting = chosen[np.argsort(-anchors["score"][chosen], kind="stable")]
        output = Output(Hsp.table(_ANCHORS_A_CALL), np.empty(_FIRST_CIGAR_BYTES, np.uint8))
        runs = np.empty(runs_for_both_ways(int(self.queries.lengths.max())), np.int64)
        scratch = scratch_of(WORKSPACE_BYTES)
        extend = functools.partial(compiled(extend_anchors), self.sides, self.limits, anchors)
        found: list[Found] = []
        while len(waiting):
            written = Written._make(extend(waiting[:_ANCHORS_A_CALL], output, runs, scratch))
            scores = self.units.true_scores(output.hsps["score"][: written.hsp_count])
            found += self.read(output, written, scores >= least_score)
            waiting = waiting[written.anchors_done :]
            if not written.anchors_done:  # One CIGAR alone was too long.
                cigars = np.empty(_CIGAR_GROWTH * len(output.cigars), np.uint8)
                output = output._replace(cigars=cigars)
            self.meter.advance()
        return found

    def read(
        self,
        output: Output,
        written: Written,
        wanted: Array | None = None,
        is_polished: bool = False,
    ) -> list[Found]:
        """What was written, or just the HSPs for which `wanted` is true."""
        hsps = output.hsps[: written.hsp_count]
        cigars = output.cigars[: written.cigar_bytes].tobytes().decode().split()
        if wanted is not None:
            hsps = hsps.compress(wanted)
            cigars = list(itertools.compress(cigars, wanted.tolist()))
        paths = named_tuples(
            Path,
            self.units.true_scores(hsps["score"]).tolist(),
            hsps["subject_start"].tolist(),
            hsps["subject_end"].tolist(),
            hsps["query_start"].tolist(),
            hsps["query_end"].tolist(),
            cigars,
        )
        rows = self.rows[hsps["query"]]
        columns = rows.tolist(), hsps["record"].tolist(), paths, repeat(0.0), repeat(is_polished)
        return list(named_tuples(Found, *columns))
