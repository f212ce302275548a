"""`map_reads`: queries in batches to the stages, and their results as mappings."""

import contextlib
import functools
import itertools
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from neoalign.core.alignment import Alignment, alignments_of
from neoalign.core.modes import parse_mode
from neoalign.core.nucleotides import other_strands
from neoalign.core.record import Record, SequenceLike, each_record, refuse_path
from neoalign.mapping.circles import around_the_origin
from neoalign.mapping.joining import EDITS, END1, MAPQ, SCORE
from neoalign.mapping.reference import SCORING, Reference, indexed, lengths_of
from neoalign.mapping.result import Mapping
from neoalign.mapping.stages import Placed, placed
from neoalign.seeds.minimizers import RECORD, ROW
from neoalign.support.arrays import new_tuple
from neoalign.support.errors import InputError, plain
from neoalign.support.executors import Executor, checked_executor, ordered_results
from neoalign.support.progress import Meter, Progress
from neoalign.support.threads import thread_count

_BATCH_LETTERS, _MOST_FOR_A_WORKER, _LONGEST_QUERY = 1 << 19, 1 << 26, 500_000_000
_LOCAL, _KINDS = parse_mode("local", False), np.array(["supplementary", "primary"], object)


def _batches(queries: Iterator[Record], letters: int) -> Iterator[list[Record]]:
    batch, size = list[Record](), 0
    for query in queries:
        batch.append(query)
        if (size := size + len(query.sequence) + 16) >= letters:
            if len(query) > _LONGEST_QUERY:
                raise InputError(
                    f"{plain(query.id)} has over {_LONGEST_QUERY:,} letters: cut it up"
                )
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _alignments(reference: Reference, queries: list[Record], found: Placed) -> list[Alignment]:
    """`queries` has each part's own, and a row from 0 up is its forward strand."""
    minus = (found.parts[:, ROW] < 0).tolist()
    names = {each.sequence: each.id for each in itertools.compress(queries, minus)}
    others = dict(zip(names, other_strands([*names], [*names.values()]), strict=True))
    records = map(reference.records.__getitem__, found.parts[:, RECORD].tolist())
    contexts = [
        (
            record.id, query.id, record.sequence,
            others[query.sequence] if turn else query.sequence,
            "-" if turn else "+", query.sequence, query.quality, SCORING, _LOCAL,
        )
        for record, query, turn in zip(records, queries, minus, strict=True)
    ]  # fmt: skip
    paths = zip(*found.parts[:, SCORE:EDITS].T.tolist(), found.cigars, strict=True)
    return alignments_of(contexts, list(paths))  # type: ignore[arg-type]


def _mappings(reference: Reference, batch: list[Record], found: Placed) -> list[Mapping]:
    parts = found.parts
    parts[parts[:, ROW] >= len(batch), ROW] -= 2 * len(batch)
    numbers = np.maximum(parts[:, ROW], ~parts[:, ROW])
    queries = [batch[k] for k in numbers.tolist()]
    alignments = _alignments(reference, queries, found)
    kinds = _KINDS[np.diff(numbers, prepend=-1).clip(0, 1)].tolist()
    fields = zip(queries, alignments, kinds, *parts.T[[MAPQ, EDITS]].tolist(), strict=True)
    mapped = list(map(new_tuple, itertools.repeat(Mapping), fields))
    # What is left to do concerns few queries: those without a part, and those past an origin.
    special = np.bincount(numbers, minlength=len(batch)) == 0
    special[numbers[parts[:, END1] > lengths_of(reference)[parts[:, RECORD]]]] = True
    done, start, chosen = list[Mapping](), 0, np.flatnonzero(special)
    for k, first, end in zip(
        chosen.tolist(), *np.searchsorted(numbers, [chosen, chosen + 1]).tolist(), strict=True
    ):
        done += mapped[start:first]
        done += (
            around_the_origin(mapped[first:end])
            if first < end
            else [Mapping(batch[k], None, "unmapped", 0)]
        )
        start = end
    return done + mapped[start:]


def mapped_batches(
    reference: Reference,
    queries: Iterator[Record],
    threads: int | None,
    progress: Progress | None,
    executor: Executor | None,
) -> Iterator[list[Mapping]]:
    """The mappings of some queries at a time."""
    meter, waiting, letters = Meter(progress), deque[list[Record]](), _BATCH_LETTERS
    if executor is None:
        indexed(reference, meter)
    else:  # the reference travels with each job, and should be the lesser part of it
        letters = min(max(letters, 2 * int(lengths_of(reference).sum())), _MOST_FOR_A_WORKER)

    def jobs() -> Iterator[Callable[[], Placed]]:
        for batch in _batches(queries, letters):
            waiting.append(batch)
            ids, texts = [each.id for each in batch], [each.sequence for each in batch]
            yield functools.partial(placed, reference, ids, texts)

    with contextlib.ExitStack() as stack:
        if executor is None and thread_count(threads) > 1:
            executor = stack.enter_context(ThreadPoolExecutor(thread_count(threads)))
        for found in stack.enter_context(contextlib.closing(ordered_results(executor, jobs()))):
            meter.advance(len(batch := waiting.popleft()))
            yield _mappings(reference, batch, found)
    meter.finish()


def map_reads(
    reference: Reference | SequenceLike | Iterable[SequenceLike],
    queries: SequenceLike | Iterable[SequenceLike],
    *,
    threads: int | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Iterator[Mapping]:
    """Place reads, contigs or genomes on both strands of a reference. This is a heuristic.

    It finds exact matches, chains them, and aligns between and beyond them with blastn's scores. A
    query needs about 25 letters in a row that match. Queries stream, and their mappings come in
    input order, with gaps shifted left. `progress` counts queries, and has no total.

    >>> genome = "GATTACAGGCTTAACCGTAGCTAGGATCCATGCAAGTCCGTTAGCATCGGATACCTGAGT"
    >>> (found,) = map_reads(genome, genome[10:55])
    >>> found.kind, found.alignment.start1, found.alignment.cigar
    ('primary', 10, '45=')
    """
    refuse_path(queries)
    if not isinstance(reference, Reference):
        reference = Reference(reference)
    thread_count(threads), Meter(progress)
    records = each_record(queries, "query", "queries")
    batches = mapped_batches(reference, records, threads, progress, checked_executor(executor))
    return itertools.chain.from_iterable(batches)
