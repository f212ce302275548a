"""The heuristic stages of the seeded method, run on threads: find the anchors, and extend them."""

import functools
import itertools
import math
from collections.abc import Callable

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
from neoalign.database.seeds.kmer_lookup import KmerIndex
from neoalign.database.seeds.match_runs import Comparable
from neoalign.database.task import Cutoffs, Found, Task
from neoalign.database.thresholds import least_flank_matches, limits_of, protein_thresholds
from neoalign.seeds.extension import Sides
from neoalign.seeds.xdrop_table import WORKSPACE_BYTES
from neoalign.simd.scratch import scratch_of
from neoalign.support.arrays import Array, even_slices, named_tuples
from neoalign.support.progress import Meter
from neoalign.support.threads import run_all, thread_count

_BASES_A_SCAN = 1 << 18
_RESIDUES_A_SCAN = 1 << 21
"""More than for DNA, so that the copies of a 3-mer fill a vector."""
_FIRST_ANCHOR_TABLE = 1 << 22
"""Generous, for untouched pages cost nothing, and a scan that overflows is repeated."""
_FIRST_CIGAR_BYTES = 1 << 20
_CIGAR_GROWTH = 4
_ANCHORS_A_CALL = 2048
"""Progress and Ctrl-C are seen between calls."""
JOBS_A_THREAD = 4
"""Extensions differ in cost, and several jobs even that out."""
_SCANS_SHARE_OF_PROGRESS = 0.75

Scan = Callable[[Array], int]
"""Fills a table with the anchors of a stretch of the subjects, and returns their number."""


class TooManyAnchorsError(Exception):
    """The scans so far show that all of them would have about `expected`."""

    def __init__(self, expected: float) -> None:
        self.expected = expected


def _spans_of(record_starts: Array, is_wanted: Array) -> tuple[Array, Array]:
    """Where the runs of wanted records start and end, cut at each multiple of `_BASES_A_SCAN`."""
    edges = record_starts[np.flatnonzero(np.diff(is_wanted, prepend=False, append=False))]
    cuts = np.arange(0, record_starts[-1], _BASES_A_SCAN)
    inner_cuts = cuts[edges.searchsorted(cuts) % 2 == 1]
    starts = np.sort(np.concatenate([edges[::2], inner_cuts]))
    ends = np.sort(np.concatenate([edges[1::2], inner_cuts]))
    return starts[starts < ends], ends[starts < ends]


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
        self.masked_sides = self.sides._replace(queries=masked_queries.codes)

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
        return Comparable.of(self.masked_sides)

    @functools.cached_property
    def byte_lanes(self) -> ByteLanes:
        return ByteLanes(self.units, self.subjects.codes, self.queries)

    def index_of(self, rows: range) -> KmerIndex:
        """For DNA: of some of the rows."""
        starts = self.queries.starts
        return kmer_lookup.index_kmers(
            self.masked_sides.queries,
            starts,
            range(starts[rows.start], starts[rows.stop]),
            self.subjects.alphabet.letters,
            self.task.word_size,
            self._least_flank_matches,
        )

    def dna_anchors(self, index: KmerIndex, rows: range, pairs: Array | None, most: float) -> Array:
        """Those of an index's rows: by row, and then by position in the subjects.

        `pairs` may say which are wanted, by record and row. Over `most` are an error.
        """
        is_wanted = np.full(len(self.subjects), True if pairs is None else pairs.any(axis=1))
        pairs = np.zeros((0, 0), bool) if pairs is None else pairs
        scan = kmer_lookup.Scan(
            self.masked_sides, self.comparable, self.limits, index, pairs, rows.start
        )
        starts, ends = _spans_of(self.subjects.starts, is_wanted)
        scans: list[Scan] = [
            functools.partial(kmer_lookup.find_anchors, scan, starts[some], ends[some])
            for some in even_slices(ends - starts, _BASES_A_SCAN)
        ]
        query_letters = int(self.queries.lengths[rows.start : rows.stop].sum())
        return by_query(self._scanned(scans, query_letters, most), len(self.rows))

    def protein_anchors(self) -> Array:
        """By row, and then by position in the subjects."""
        parts = self._scanned(self._protein_scans(), self.queries.letters, math.inf)
        return without_repeats(by_query([by_position(parts)], len(self.rows)))

    def _protein_scans(self) -> list[Scan]:
        sides, limits = self.masked_sides, self.limits
        thresholds = protein_thresholds(self.task, self.units, limits, sides.rounded.scale)
        classes = sides.rounded.classes
        queries = neighbours.sorted_kmers(sides.queries, classes, 0, len(sides.queries))

        def scan(start: int, anchors: Array) -> int:
            end = start + _RESIDUES_A_SCAN
            subjects = neighbours.sorted_kmers(sides.subjects, classes, start, end)
            return neighbours.find_anchors(sides, limits, subjects, queries, thresholds, anchors)

        starts = range(0, len(sides.subjects), _RESIDUES_A_SCAN)
        return [functools.partial(scan, start) for start in starts]

    def _scanned(self, scans: list[Scan], query_letters: int, most: float) -> list[Array]:
        """The anchors of each scan."""
        cells = self.subjects.letters * query_letters
        counts: list[int] = []

        def run(scan: Scan) -> Array:
            anchors = Anchor.table(_FIRST_ANCHOR_TABLE)
            count = scan(anchors)
            counts.append(count)
            if (expected := sum(counts) / len(counts) * len(scans)) > most:
                raise TooManyAnchorsError(expected)
            if count > len(anchors):
                anchors = Anchor.table(count)
                scan(anchors)
            self.meter.advance(int(cells * _SCANS_SHARE_OF_PROGRESS) // len(scans))
            return anchors[:count].copy()

        return run_all(run, scans, self.threads)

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
        unrated = itertools.repeat(0.0)
        polished = itertools.repeat(is_polished)
        columns = rows.tolist(), hsps["record"].tolist(), paths, unrated, polished
        return list(named_tuples(Found, *columns))
