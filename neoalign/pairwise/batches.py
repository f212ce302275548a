"""A stream of pairs: `align_pairs`. They go to the planner a batch at a time."""

import contextlib
import functools
import operator
from collections.abc import Iterable, Iterator, Sequence, Sized
from itertools import repeat
from typing import TypeVar, cast

import numpy as np

from neoalign.compiler.kernels import Engine
from neoalign.core.alignment import Alignment, Strands, alignments_of
from neoalign.core.modes import FreeEnds, ModeName
from neoalign.core.pool import Pool
from neoalign.core.record import SequenceLike, collection, named_text, quality_of
from neoalign.core.scoring import Scoring
from neoalign.pairwise.pair import aligned
from neoalign.routes.batches import solve_batch
from neoalign.routes.planner import Planner, planner_of
from neoalign.routes.request import Method
from neoalign.routes.route import Batch
from neoalign.support.errors import InputError
from neoalign.support.executors import Executor, checked_executor, ordered_results
from neoalign.support.limits import MAX_CELLS
from neoalign.support.progress import SILENT, Meter, Progress

_MOST_PAIRS, _MOST_LETTERS = 1024, 1 << 20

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
    planner = planner_of(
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


def _stream(
    planner: Planner, pairs: Iterable[_Pair], executor: Executor | None, meter: Meter
) -> Iterator[Alignment]:
    failures: list[Exception] = []
    watcher = meter.quiet() if executor is None else None
    jobs = (
        functools.partial(_align_some, planner, some, watcher) for some in _batches(pairs, failures)
    )
    done = 0
    for alignments, failure in ordered_results(executor, jobs):
        done += len(alignments)
        meter.advance(len(alignments))
        yield from alignments
        if failure:
            raise InputError(f"pair {done + 1}: {failure}")
    if failures:
        raise failures[0]
    meter.finish()


def _batches(pairs: Iterable[_Pair], failures: list[Exception]) -> Iterator[list[_Pair]]:
    """A failure to read the input ends the batches, and waits for their results to come out."""
    batch: list[_Pair] = []
    letters, done, reference = 0, 0, None
    try:
        for pair in pairs:
            if not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2:
                raise InputError(
                    f"pair {done + len(batch) + 1} is not two sequences: give (seq1, seq2)"
                )
            first, second = pair
            if type(first) is not str or type(second) is not str:
                letters += len(named_text(second, "seq2")[1])
                letters += 0 if first is reference else len(named_text(first, "seq1")[1])
            else:
                letters += len(second) if first is reference else len(first) + len(second)
            batch.append((reference := first, second))
            if len(batch) == _MOST_PAIRS or (letters > _MOST_LETTERS and len(batch) > 1):
                yield batch
                batch, letters, done = [], 0, done + len(batch)
    except Exception as error:
        failures.append(error)
    if batch:
        yield batch


def _align_some(
    planner: Planner, pairs: list[_Pair], meter: Meter | None
) -> tuple[list[Alignment], str]:
    """The alignments up to the first bad pair, and what is wrong with that."""
    request, meter = planner.request, meter or SILENT
    if request.method == "dp":
        firsts, seconds = zip(*pairs, strict=True)
        shared = all(map(operator.is_, firsts, repeat(firsts[0])))
        pool1, pool2 = (
            _pool(planner, firsts[:1] if shared else firsts, "seq1"),
            _pool(planner, seconds, "seq2"),
        )
        qualities = (
            None
            if type(seconds[0]) is str and len(set(map(type, seconds))) == 1
            else list(map(quality_of, seconds))
        )
        columns = np.arange(len(pairs))
        rows = columns * (not shared)
        if (pool1.lengths[rows] * pool2.lengths).max() <= request.max_cells:
            with contextlib.suppress(InputError):  # the loop below finds the pair
                request.check_letters(pool1.texts[0], pool2.texts[0])
                return align_batch(
                    planner, Batch(pool1, pool2, rows, columns, meter), qualities
                ), ""
    alignments = []
    try:
        for first, second in pairs:
            alignments.append(aligned(planner, first, second, meter.part()))
    except InputError as error:
        return alignments, str(error)
    return alignments, ""


def _pool(planner: Planner, sequences: Sequence[SequenceLike], name: str) -> Pool:
    alphabet = planner.request.scheme.alphabet
    if set(map(type, sequences)) == {str}:
        return Pool([name] * len(sequences), cast(list[str], list(sequences)), alphabet)
    ids, texts = zip(*map(named_text, sequences, repeat(name)), strict=True)
    return Pool(ids, list(texts), alphabet)


def _picked(values: Sequence[Item], places: list[int]) -> Iterator[Item]:
    return map(values.__getitem__, places)


def align_batch(
    planner: Planner, batch: Batch, qualities: list[str | None] | None = None
) -> list[Alignment]:
    """Each pair on its better strand. `qualities` go with `batch.pool2`."""
    request, (pool1, forward, *_), best = planner.request, batch, list[Alignment]()
    rows, columns = batch.rows.tolist(), batch.columns.tolist()
    for strand in request.strands:
        pool2 = forward if strand == "+" else forward.other_strand
        _, numbers, cigars = solve_batch(planner, batch._replace(pool2=pool2), True)
        scores = request.scheme.true_scores(
            numbers[:, 0], pool1.lengths[batch.rows] + pool2.lengths[batch.columns]
        )
        paths = list(zip(scores.tolist(), *numbers.T[1:].tolist(), cigars.tolist(), strict=True))
        contexts = zip(
            _picked(pool1.ids, rows),
            _picked(pool2.ids, columns),
            _picked(pool1.texts, rows),
            _picked(pool2.texts, columns),
            repeat(strand),
            _picked(forward.texts, columns),
            _picked(qualities, columns) if qualities else repeat(None),
            repeat(request.scheme.scoring),
            repeat(request.mode),
        )
        found = alignments_of(contexts, paths)
        best = (
            [b if b.score > a.score else a for a, b in zip(best, found, strict=True)]
            if best
            else found
        )
    return best
