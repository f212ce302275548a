"""The heuristic stages of the seeded method, run on threads: find the anchors, and extend them."""

import functools
import itertools
from collections.abc import Callable

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.core.alignment import Path
from neoalign.core.pool import Pool
from neoalign.database.seeds import kmer_lookup, neighbours
from neoalign.database.seeds.anchors import Anchor
from neoalign.database.seeds.hsps import Hsp, Output, Written, extend_anchors, runs_for_both_ways
from neoalign.database.seeds.kmer_lookup import KmerIndex
from neoalign.database.task import Cutoffs, Found, Task
from neoalign.database.thresholds import least_flank_matches, limits_of, protein_thresholds
from neoalign.seeds.extension import Sides
from neoalign.seeds.xdrop_table import WORKSPACE_BYTES
from neoalign.simd.scratch import scratch_of
from neoalign.support.arrays import Array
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
_POSITION_BITS = 32

Scan = Callable[[Array], int]
"""Fills a table with the anchors of a stretch of the subjects, and returns their number."""


def _sort_key(anchors: Array) -> Array:
    """The query, and then the position in the subjects, as one number."""
    return anchors["query"] << _POSITION_BITS | anchors["subject_position"]


def _without_repeats(anchors: Array) -> Array:
    """Several seeds may give one anchor. Of those that follow each other, the first stays."""
    is_new = np.diff(anchors["subject_position"], prepend=-1) != 0
    is_new |= np.diff(anchors["query_position"], prepend=-1) != 0
    return anchors.compress(is_new)


def _anchors_of(scan: Scan) -> Array:
    anchors = Anchor.table(_FIRST_ANCHOR_TABLE)
    while (count := scan(anchors)) > len(anchors):
        anchors = Anchor.table(count)
    return anchors[:count].copy()


def _in_order(anchors: Array) -> Array:
    return _without_repeats(anchors.take(np.argsort(_sort_key(anchors), kind="stable")))


def _split_between_queries(anchors: Array, count: int) -> list[Array]:
    """About so many parts. One query's anchors spend each other, so they stay together."""
    queries = anchors["query"]
    step = len(anchors) // count + 1
    cuts = [*np.searchsorted(queries, queries[::step]).tolist(), len(anchors)]
    return [anchors[start:end] for start, end in itertools.pairwise(cuts) if start < end]


class Seeding:
    """Some rows against a chunk. The jobs are fixed, so the number of threads changes no result."""

    def __init__(
        self, task: Task, subjects: Pool, rows: Array, cutoffs: Cutoffs, meter: Meter
    ) -> None:
        self._task = task
        self._subjects = subjects
        self._rows = rows
        self._meter = meter
        self._threads = thread_count(task.planner.request.threads)

        alphabet = subjects.alphabet
        numbers = rows.tolist()
        ids = [task.ids[row] for row in numbers]
        texts = [task.texts[row] for row in numbers]
        masked = [task.masked[row] for row in numbers]
        queries = self._queries = Pool(ids, texts, alphabet)
        masked_queries = queries if masked == texts else Pool(ids, masked, alphabet)

        longest_pair = int(queries.lengths.max() + subjects.lengths.max())
        self._units = task.planner.request.scheme.units(longest_pair)
        self._limits = limits_of(task, self._units, subjects, queries, cutoffs[rows])
        self._sides = Sides.of(
            subjects.codes, queries.codes, self._units, alphabet.letters, self._limits.final_drop
        )
        # Anchors come from the masked queries, but an extension with gaps sees the real letters.
        self._masked_sides = self._sides._replace(queries=masked_queries.codes)

    def found(self) -> list[Found]:
        """The gapped extensions that reach the cutoffs. Some may be one path twice over."""
        if not self._queries.letters:
            return []
        return self.extensions(self._anchors())

    def extensions(self, anchors: Array) -> list[Found]:
        """Those of some anchors, which are sorted by query and then by position in the subjects."""
        parts = _split_between_queries(anchors, JOBS_A_THREAD * self._threads)
        return list(itertools.chain.from_iterable(run_all(self._extended, parts, self._threads)))

    def index_of(self, rows: Array) -> KmerIndex:
        """For DNA: of some rows, by their rising places among these."""
        return kmer_lookup.index_kmers(
            self._masked_sides.queries,
            self._limits.query_starts,
            rows,
            self._subjects.alphabet.letters,
            self._task.word_size,
            self._least_flank_matches,
        )

    @functools.cached_property
    def _least_flank_matches(self) -> int:
        return least_flank_matches(self._task, self._units, self._limits, self._queries)

    def _scan_of(self, index: KmerIndex, starts: Array, ends: Array) -> Scan:
        spans = kmer_lookup.Spans(starts, ends, _BASES_A_SCAN)
        sides = self._masked_sides
        return functools.partial(kmer_lookup.find_anchors, sides, self._limits, index, spans)

    def _dna_scans(self, index: KmerIndex) -> list[Scan]:
        letters = self._subjects.letters
        starts = np.arange(0, letters, _BASES_A_SCAN)[:, np.newaxis]
        ends = np.minimum(starts + _BASES_A_SCAN, letters)
        return [self._scan_of(index, *span) for span in zip(starts, ends, strict=True)]

    def _protein_scans(self) -> list[Scan]:
        sides, limits = self._masked_sides, self._limits
        thresholds = protein_thresholds(self._task, self._units, limits, sides.rounded.scale)
        classes = sides.rounded.classes
        queries = neighbours.sorted_kmers(sides.queries, classes, 0, len(sides.queries))

        def scan(start: int, anchors: Array) -> int:
            end = start + _RESIDUES_A_SCAN
            subjects = neighbours.sorted_kmers(sides.subjects, classes, start, end)
            return neighbours.find_anchors(sides, limits, subjects, queries, thresholds, anchors)

        starts = range(0, len(sides.subjects), _RESIDUES_A_SCAN)
        return [functools.partial(scan, start) for start in starts]

    def _anchors(self) -> Array:
        """By query, and then by position in the subjects."""
        if self._task.dna:
            scans = self._dna_scans(self.index_of(np.arange(len(self._rows))))
        else:
            scans = self._protein_scans()
        return self._scanned(scans, self._queries.letters)

    def _scanned(self, scans: list[Scan], query_letters: int) -> Array:
        cells = self._subjects.letters * query_letters
        progress_a_scan = int(cells * _SCANS_SHARE_OF_PROGRESS) // len(scans)

        def run(scan: Scan) -> Array:
            anchors = _anchors_of(scan)
            self._meter.advance(progress_a_scan)
            return anchors

        return _in_order(np.concatenate(run_all(run, scans, self._threads), dtype=Anchor.dtype))

    def _extended(self, anchors: Array) -> list[Found]:
        """The strongest anchors go first, so that their paths spend the weaker ones."""
        waiting = np.argsort(-anchors["score"], kind="stable")
        output = Output(Hsp.table(_ANCHORS_A_CALL), np.empty(_FIRST_CIGAR_BYTES, np.uint8))
        runs = np.empty(runs_for_both_ways(int(self._queries.lengths.max())), np.int64)
        scratch = scratch_of(WORKSPACE_BYTES)
        extend = functools.partial(compiled(extend_anchors), self._sides, self._limits, anchors)
        found: list[Found] = []
        while len(waiting):
            written = Written._make(extend(waiting[:_ANCHORS_A_CALL], output, runs, scratch))
            found += self._read(output, written)
            waiting = waiting[written.anchors_done :]
            if not written.anchors_done:  # One CIGAR alone was too long.
                cigars = np.empty(_CIGAR_GROWTH * len(output.cigars), np.uint8)
                output = output._replace(cigars=cigars)
            self._meter.advance()
        return found

    def _read(self, output: Output, written: Written, wanted: Array | None = None) -> list[Found]:
        """What was written, or just the HSPs for which `wanted` is true."""
        hsps = output.hsps[: written.hsp_count]
        cigars = output.cigars[: written.cigar_bytes].tobytes().decode().split()
        if wanted is not None:
            hsps = hsps.compress(wanted)
            cigars = list(itertools.compress(cigars, wanted.tolist()))
        paths = map(
            Path,
            self._units.true_scores(hsps["score"]).tolist(),
            hsps["subject_start"].tolist(),
            hsps["subject_end"].tolist(),
            hsps["query_start"].tolist(),
            hsps["query_end"].tolist(),
            cigars,
        )
        rows = self._rows[hsps["query"]]
        return list(map(Found, rows.tolist(), hsps["record"].tolist(), paths))


class DnaSeeding(Seeding):
    """For some of the rows, or some of the records. A pair gives just what it gives among all."""

    @property
    def best_pair(self) -> int:
        """In the units of an anchor's score."""
        return int(self._units.pairs.max())

    def found_by(self, index: KmerIndex, query_letters: int) -> list[Found]:
        """In all records, for the rows of an index, which have so many letters."""
        return self.extensions(self._scanned(self._dna_scans(index), query_letters))

    def anchors_in(self, index: KmerIndex, records: Array) -> Array:
        """`records` are rising numbers."""
        starts = self._subjects.starts
        scan = self._scan_of(index, starts[records], starts[records + 1])
        return _in_order(_anchors_of(scan))

    def found_in(self, index: KmerIndex, records: Array) -> list[Found]:
        """On this thread alone."""
        return self._extended(self.anchors_in(index, records))
