"""Reads to the stages by the batch, on threads or workers; and `map_reads`.

`placed_batches` streams each batch with its table of parts, and makes no object for a read.
"""

import contextlib
import functools
import itertools
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from neoalign.core.nucleotides import reverse_complement
from neoalign.core.record import (
    Record,
    SequenceLike,
    collection,
    each_record,
    is_one_sequence,
    refuse_path,
)
from neoalign.mapping.batches import ReadBatch, as_batches, filled
from neoalign.mapping.objects import mappings_of, paired_mappings_of
from neoalign.mapping.pairing.inserts import ENOUGH_PAIRS, Inserts, learnt_from, sure_inserts
from neoalign.mapping.pairing.mates import pairs_in_one, pairs_in_two
from neoalign.mapping.parts.secondary import secondary_count
from neoalign.mapping.reference import Reference, indexed
from neoalign.mapping.reporting import Placed
from neoalign.mapping.result import Mapping
from neoalign.mapping.rows import Queries, StrangeLetterError
from neoalign.mapping.stages import placed
from neoalign.mapping.ties import salts_of
from neoalign.mapping.trimming import Trimming, move_onto_whole_reads, poor_ends
from neoalign.support.executors import Executor, checked_executor, ordered_results
from neoalign.support.progress import Meter, Progress
from neoalign.support.threads import thread_count

_BATCH_LETTERS = 1 << 19
"""Enough to repay a batch's steps through Python, and few enough to stay in the cache."""
_MOST_LETTERS_TO_LEARN_FROM = 1 << 24
"""Some 50,000 pairs, which wait in memory: enough if one in fifty is of the reference."""
_KEPT_BYTES = 24 << 20
"""About a batch's tables. Once so large a block has been freed, glibc keeps as much for the next
batch. Otherwise it returns their pages each time, and fetching them again costs a twentieth."""
_PAIRS_A_SAMPLE = 500
"""These are mapped twice, so few more should be taken than are needed."""

Reads = Iterable[Record | ReadBatch]
Writer = Callable[[Reference, ReadBatch, Placed], bytes]
"""It runs where the batch was mapped, so it has to be picklable."""
_Job = Callable[[Reference], Any]


class Options(NamedTuple):
    paired: bool = False
    """Whether the reads come from `in_pairs`."""
    trim: Trimming = False
    threads: int | None = None
    progress: Progress | None = None
    executor: Executor | None = None
    on_learnt: Callable[[Inserts, int], None] | None = None
    """It is told the inserts, and from how many pairs they were learnt."""
    secondary: int = 0


class Mapped(NamedTuple):
    batch: ReadBatch
    found: Placed
    written: bytes
    """What the `Writer` made of them, if there was one."""


def in_pairs(sources: Sequence[Reads], names: Sequence[str]) -> Iterator[ReadBatch]:
    """Of two sources in step, or of one that is interleaved. Messages call them by `names`."""
    batches = [as_batches(source, _BATCH_LETTERS // len(sources)) for source in sources]
    if len(batches) == 1:
        return pairs_in_one(batches[0], names[0])
    return pairs_in_two(batches[0], batches[1], (names[0], names[1]))


class _Request(NamedTuple):
    """What goes to a worker with a batch."""

    trim: Trimming
    inserts: Inserts | None = None
    secondary: int = 0


def _placed(batch: ReadBatch, request: _Request, reference: Reference) -> Placed:
    trim, inserts, secondary = request
    ends = poor_ends(batch, trim)
    starts = batch.reads["bases_start"] + ends.heads
    queries = Queries(batch.text, starts, batch.lengths - ends.heads - ends.tails)
    try:
        found = placed(indexed(reference), queries, salts_of(batch), inserts, secondary)
    except StrangeLetterError as error:
        (number,) = error.args
        (record,) = batch[number : number + 1].records()
        reverse_complement(record.sequence, record.id)  # its error names the letter and the fix
        raise
    if trim:
        move_onto_whole_reads(found.parts, ends)
    return found


def _placed_and_written(
    batch: ReadBatch,
    request: _Request,
    write: Writer | None,
    reference: Reference,
) -> tuple[Placed, bytes]:
    found = _placed(batch, request, reference)
    return found, write(reference, batch, found) if write else b""


def _for_a_worker(batch: ReadBatch) -> ReadBatch:
    """Without the caller's records, which stay at home."""
    return ReadBatch(batch.text, batch.reads)


def _first_pairs(batches: Iterable[ReadBatch]) -> Iterator[ReadBatch]:
    """A few at a time, up to a bound that does not depend on where the batches end."""
    letters = 0
    for batch in batches:
        letters_before = letters + np.cumsum(batch.sizes) - batch.sizes
        count = 2 * int(np.count_nonzero(letters_before[::2] < _MOST_LETTERS_TO_LEARN_FROM))
        for start in range(0, count, 2 * _PAIRS_A_SAMPLE):
            yield batch[start : min(start + 2 * _PAIRS_A_SAMPLE, count)]
        letters += int(batch.sizes.sum())
        if letters >= _MOST_LETTERS_TO_LEARN_FROM:
            return


def _noting(batches: Iterable[ReadBatch], seen: deque[ReadBatch]) -> Iterator[ReadBatch]:
    """`itertools.tee` would do, but it holds on to dozens of batches that both have passed."""
    for batch in batches:
        seen.append(batch)
        yield batch


def _nothing(_reference: Reference) -> None:
    """A job that only keeps the results coming."""


class _Learner:
    """Learns the inserts from the first pairs whose reads are sure when they are mapped singly."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._sure = np.empty(0, np.int64)
        self.awaited = 0
        """How many samples have gone out, and are not yet back."""

    def jobs(self, batches: Iterable[ReadBatch]) -> Iterator[_Job]:
        """They end once every sample has come back to `take`."""
        for sample in _first_pairs(batches):
            if len(self._sure) == ENOUGH_PAIRS:
                break
            self.awaited += 1
            yield functools.partial(_placed, _for_a_worker(sample), _Request(self._options.trim))
        while self.awaited:
            yield _nothing

    def take(self, found: Placed) -> None:
        self.awaited -= 1
        self._sure = np.concatenate([self._sure, sure_inserts(found.parts)])[:ENOUGH_PAIRS]

    def inserts(self) -> Inserts:
        inserts = learnt_from(self._sure)
        if self._options.on_learnt:
            self._options.on_learnt(inserts, len(self._sure))
        return inserts


def placed_batches(
    reference: Reference, reads: Reads, options: Options, write: Writer | None = None
) -> Iterator[Mapped]:
    """Each batch with its parts, in order. No read's parts depend on the batch that it is in.

    Learning and mapping are one stream of jobs, so that the reference goes to a worker once.
    """
    meter = Meter(options.progress)
    executor = options.executor
    if executor is None:
        indexed(reference, meter)
    np.empty(_KEPT_BYTES, np.uint8)  # freed at once: see `_KEPT_BYTES`
    learner = _Learner(options)
    waiting: deque[ReadBatch] = deque()

    def jobs() -> Iterator[_Job]:
        batches = filled(as_batches(reads, _BATCH_LETTERS), _BATCH_LETTERS)
        inserts = None
        if options.paired:
            seen: deque[ReadBatch] = deque()
            yield from learner.jobs(_noting(batches, seen))
            batches = itertools.chain((seen.popleft() for _ in range(len(seen))), batches)
            inserts = learner.inserts()
        request = _Request(options.trim, inserts, options.secondary)
        for batch in batches:
            waiting.append(batch)
            sent = _for_a_worker(batch)
            yield functools.partial(_placed_and_written, sent, request, write)

    with contextlib.ExitStack() as stack:
        if executor is None and thread_count(options.threads) > 1:
            executor = stack.enter_context(ThreadPoolExecutor(thread_count(options.threads)))
        results = ordered_results(executor, jobs(), shared=reference)
        for result in stack.enter_context(contextlib.closing(results)):
            if learner.awaited:
                learner.take(result)
            elif result is not None:
                batch = waiting.popleft()
                meter.advance(len(batch))
                yield Mapped(batch, *result)
    meter.finish()


def mapping_lists(
    reference: Reference, batches: Iterable[Mapped], paired: bool
) -> Iterator[list[Mapping]]:
    """The objects of each batch."""
    make = paired_mappings_of if paired else mappings_of
    return (make(reference, each.batch, each.found) for each in batches)


def _mate_records(mates: SequenceLike | Iterable[SequenceLike]) -> Iterator[Record]:
    """A nameless mate gets the name that a nameless query has."""
    refuse_path(mates)
    given = mates if is_one_sequence(mates) else collection(mates, "mates")
    return each_record(given, "query", "queries")


def map_reads(
    reference: Reference | SequenceLike | Iterable[SequenceLike],
    queries: SequenceLike | Iterable[SequenceLike],
    *,
    mates: SequenceLike | Iterable[SequenceLike] | None = None,
    secondary: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Iterator[Mapping]:
    """Place reads, contigs or genomes on both strands of a reference. This is a heuristic.

    It finds exact matches, chains them, and aligns between and beyond them with blastn's scores. A
    query needs about 25 letters in a row that match. Queries stream, and their mappings come in
    input order, with gaps shifted left. `progress` counts queries, and has no total.

    `mates` are the second reads of pairs, in step with `queries`. Their ids are the same, but for
    an ending of `/1` and `/2`, or `.1` and `.2`. The two are placed together, by the inserts of the
    first pairs. Each query's mappings are followed by its mate's, and all have a `mate`.

    `secondary` lists up to so many other places that fit nearly as well, after a query's parts.

    >>> genome = "GATTACAGGCTTAACCGTAGCTAGGATCCATGCAAGTCCGTTAGCATCGGATACCTGAGT"
    >>> (found,) = map_reads(genome, genome[10:55])
    >>> found.kind, found.alignment.start1, found.alignment.cigar
    ('primary', 10, '45=')
    """
    refuse_path(queries)
    if not isinstance(reference, Reference):
        reference = Reference(reference)
    thread_count(threads), Meter(progress)
    reads: Reads = each_record(queries, "query", "queries")
    if mates is not None:
        reads = in_pairs([reads, _mate_records(mates)], ["queries", "mates"])
    options = Options(
        paired=mates is not None,
        threads=threads,
        progress=progress,
        executor=checked_executor(executor),
        secondary=secondary_count(secondary),
    )
    batches = placed_batches(reference, reads, options)
    return itertools.chain.from_iterable(mapping_lists(reference, batches, options.paired))
