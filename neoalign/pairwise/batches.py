"""A stream of pairs: `align_pairs`. They go to the planner a batch at a time."""

import contextlib
import functools
import operator
from collections.abc import Iterable, Iterator, Sequence, Sized
from itertools import repeat
from typing import NamedTuple, TypeVar, cast

import numpy as np

from neoalign.compiler.kernels import Engine
from neoalign.core.alignment import Alignment, Context, Path, Strand, Strands, alignments_of
from neoalign.core.modes import FreeEnds, ModeName
from neoalign.core.pool import Pool
from neoalign.core.record import SequenceLike, collection, named_text, quality_of
from neoalign.core.scoring import Scoring
from neoalign.pairwise.pair import aligned
from neoalign.routes.batches import solve_batch
from neoalign.routes.planner import Planner, checked_planner
from neoalign.routes.request import Method
from neoalign.routes.route import Batch
from neoalign.support.arrays import named_tuples
from neoalign.support.batching import in_batches
from neoalign.support.errors import InputError
from neoalign.support.executors import Executor, checked_executor, ordered_results
from neoalign.support.limits import MAX_CELLS
from neoalign.support.progress import SILENT, Meter, Progress
from neoalign.support.threads import thread_count

_MOST_PAIRS = 1024
"""Enough to share a batch's fixed costs, and few enough for results to come out soon."""
_FULL_LETTERS = 1 << 20
"""A batch of long sequences ends sooner, so that little is held at a time."""
_LEAST_PAIRS_TOGETHER = 48
"""Each then saves the few microseconds of a call, which repay the batch."""
_LEAST_CELLS_FOR_THREADS = 50_000_000
"""Some milliseconds of work."""

_PAIR_TYPES = (tuple, list, np.ndarray)

_Pair = tuple[SequenceLike, SequenceLike]
Item = TypeVar("Item")


def align_pairs(
    pairs: Iterable[tuple[SequenceLike, SequenceLike]],
    scoring: Scoring | None = None,
    *,
    mode: ModeName = "global",
    method: Method = "dp",
    free_ends: FreeEnds = False,
    engine: Engine = "auto",
    threads: int | None = None,
    max_memory: int | str | None = None,
    prune: bool = True,
    max_cells: float | None = MAX_CELLS,
    strand: Strands = "forward",
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Iterator[Alignment]:
    """`align` for each pair, in order. It reads about a thousand pairs ahead, and no more.

    A bad pair raises its error after the results before it. `progress` counts pairs, with a total
    of 0 while that is unknown. With an `executor`, which is a `concurrent.futures.Executor` or a
    Dask `Client`, the batches are aligned there.

    >>> [each.score for each in align_pairs([("ACGT", "ACT"), ("AA", "AA")])]
    [2, 2]
    """
    if checked_executor(executor) is not None and threads is None:
        threads = 1
    planner = checked_planner(
        scoring,
        mode=mode,
        method=method,
        free_ends=free_ends,
        engine=engine,
        threads=threads,
        max_memory=max_memory,
        prune=prune,
        max_cells=max_cells,
        strand=strand,
    )
    meter = Meter(progress, len(pairs) if isinstance(pairs, Sized) else 0)
    return _stream(planner, collection(pairs, "pairs"), executor, meter)


class _Outcome(NamedTuple):
    """A batch's alignments up to its first bad pair, and what is wrong with that one."""

    alignments: list[Alignment]
    failure: str = ""


def _stream(
    planner: Planner, pairs: Iterable[_Pair], executor: Executor | None, meter: Meter
) -> Iterator[Alignment]:
    read_failures: list[Exception] = []
    watcher = meter.quiet() if executor is None else None
    batches = _batches(pairs, read_failures)
    jobs = (functools.partial(_align_some, planner, batch, watcher) for batch in batches)
    done = 0
    for outcome in ordered_results(executor, jobs):
        done += len(outcome.alignments)
        meter.advance(len(outcome.alignments))
        yield from outcome.alignments
        if outcome.failure:
            raise InputError(f"pair {done + 1}: {outcome.failure}")
    if read_failures:
        raise read_failures[0]
    meter.finish()


def _checked_pairs(pairs: Iterable[_Pair]) -> Iterator[_Pair]:
    """Each as a tuple of its own, for a caller may fill one list again and again."""
    for number, pair in enumerate(pairs, 1):
        if not isinstance(pair, _PAIR_TYPES) or len(pair) != 2:
            raise InputError(f"pair {number} is not two sequences: give (seq1, seq2)")
        seq1, seq2 = pair
        yield seq1, seq2


def _length(sequence: SequenceLike, name: str) -> int:
    _, text = named_text(sequence, name)
    return len(text)


def _batches(pairs: Iterable[_Pair], failures: list[Exception]) -> Iterator[list[_Pair]]:
    """A failure to read the input ends the batches, and waits for their results to come out."""
    last_seq1: object = object()

    def new_letters(pair: _Pair) -> int:
        """A reference that pair after pair shares is held only once, and counts once."""
        nonlocal last_seq1
        seq1, seq2 = pair
        letters = len(seq2) if type(seq2) is str else _length(seq2, "seq2")
        if seq1 is not last_seq1:
            letters += len(seq1) if type(seq1) is str else _length(seq1, "seq1")
            last_seq1 = seq1
        return letters

    try:
        yield from in_batches(_checked_pairs(pairs), new_letters, _FULL_LETTERS, _MOST_PAIRS)
    except Exception as error:
        failures.append(error)


def _pays_together(planner: Planner, pairs: list[_Pair]) -> bool:
    """Setting a batch up takes as long as dozens of easy pairs, but lets threads share them."""
    if len(pairs) >= _LEAST_PAIRS_TOGETHER:
        return True
    if min(len(pairs), thread_count(planner.request.threads)) == 1:
        return False
    cells = sum(_length(seq1, "seq1") * _length(seq2, "seq2") for seq1, seq2 in pairs)
    return cells >= _LEAST_CELLS_FOR_THREADS


def _align_some(planner: Planner, pairs: list[_Pair], meter: Meter | None) -> _Outcome:
    """All at once if that pays and they can be, and else one by one, which finds a bad pair."""
    meter = meter or SILENT
    if planner.request.method == "dp" and _pays_together(planner, pairs):
        with contextlib.suppress(InputError):
            together = _align_together(planner, pairs, meter)
            if together is not None:
                return _Outcome(together)
    alignments = []
    try:
        for seq1, seq2 in pairs:
            alignments.append(aligned(planner, seq1, seq2, meter.part()))
    except InputError as error:
        return _Outcome(alignments, str(error))
    return _Outcome(alignments)


def _align_together(planner: Planner, pairs: list[_Pair], meter: Meter) -> list[Alignment] | None:
    """Each pair on its better strand, forward on a tie. None if one is over the limit of cells."""
    request = planner.request
    seqs1, seqs2 = zip(*pairs, strict=True)
    columns = np.arange(len(pairs))
    rows = columns
    if all(map(operator.is_, seqs1, repeat(seqs1[0]))):  # one reference is encoded once
        seqs1 = seqs1[:1]
        rows = np.zeros_like(columns)
    pool1 = _pool(planner, seqs1, "seq1")
    pool2 = _pool(planner, seqs2, "seq2")
    if (pool1.lengths[rows] * pool2.lengths).max() > request.max_cells:
        return None
    request.check_letters(pool1.texts[0], pool2.texts[0])
    batch = Batch(pool1, pool2, rows, columns, meter)
    qualities = [None] * len(seqs2) if _are_str(seqs2) else list(map(quality_of, seqs2))
    by_strand = [_align_strand(planner, batch, strand, qualities) for strand in request.strands]
    if len(by_strand) == 1:
        return by_strand[0]
    return [
        reverse if reverse.score > forward.score else forward
        for forward, reverse in zip(*by_strand, strict=True)
    ]


def _are_str(sequences: Sequence[SequenceLike]) -> bool:
    return set(map(type, sequences)) == {str}


def _pool(planner: Planner, sequences: Sequence[SequenceLike], name: str) -> Pool:
    alphabet = planner.request.scheme.alphabet
    if _are_str(sequences):
        return Pool([name] * len(sequences), cast(list[str], list(sequences)), alphabet)
    ids, texts = zip(*map(named_text, sequences, repeat(name)), strict=True)
    return Pool(ids, list(texts), alphabet)


def _for_each_pair(values: Sequence[Item]) -> Iterable[Item]:
    """From a pool that has a sequence for each pair, or one for all."""
    return repeat(values[0]) if len(values) == 1 else values


def _align_strand(
    planner: Planner, batch: Batch, strand: Strand, qualities: Sequence[str | None]
) -> list[Alignment]:
    """Sequence k of `batch.pool2`, like `qualities[k]`, is that of pair k."""
    request = planner.request
    pool1, given = batch.pool1, batch.pool2
    as_aligned = given if strand == "+" else given.other_strand
    solutions = solve_batch(planner, batch._replace(pool2=as_aligned), traced=True)
    scores, *spans = solutions.numbers.T
    scores = request.scheme.true_scores(scores, pool1.lengths[batch.rows] + given.lengths)
    path_columns = [column.tolist() for column in (scores, *spans, solutions.cigars)]
    contexts = named_tuples(
        Context,
        _for_each_pair(pool1.ids),
        given.ids,
        _for_each_pair(pool1.texts),
        as_aligned.texts,
        repeat(strand),
        given.texts,
        qualities,
        repeat(request.scheme.scoring),
        repeat(request.mode),
    )
    return alignments_of(contexts, list(named_tuples(Path, *path_columns)))
