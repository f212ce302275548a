"""A stream of pairs: `align_pairs`. Short pairs go to the kernel a batch at a time."""

import dataclasses
import itertools
from collections.abc import Iterable, Iterator, Sized
from typing import Any

import numpy as np

from neoalign.core.alignment import Alignment, Context
from neoalign.core.errors import InputError
from neoalign.core.executors import Executor, checked_executor, ordered_results
from neoalign.core.limits import MAX_CELLS
from neoalign.core.modes import FreeEnds, ModeName
from neoalign.core.progress import Meter, Progress
from neoalign.core.record import SequenceLike, collection, named_text
from neoalign.core.scoring import Scoring
from neoalign.core.units import SHORT
from neoalign.pairwise.pair import solve_pair
from neoalign.pairwise.plan import Method, Plan, Strands, alignment_of, make_plan
from neoalign.pairwise.pool import Pool, even_slices
from neoalign.simd.jit import Engine
from neoalign.simd.threads import run_all, thread_count

_MOST_PAIRS, _MOST_LETTERS, _MOST_CELLS, _CELLS_A_JOB = 1024, 1 << 20, 1e9, 2e7

_Pair = tuple[str, str, str, str, SequenceLike, SequenceLike]
"""The id and the letters of each sequence, then both as they were given."""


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
    options = mode, method, free_ends, engine, threads, max_memory, prune, max_cells, strand
    plan = make_plan(scoring, *options)
    meter = Meter(progress, len(pairs) if isinstance(pairs, Sized) else 0)
    if checked_executor(executor) is not None:
        plan = dataclasses.replace(plan, threads=threads or 1)
    return _stream(plan, collection(pairs, "pairs"), executor, meter)


def _stream(
    plan: Plan, pairs: Iterable[Any], executor: Executor, meter: Meter
) -> Iterator[Alignment]:
    failures: list[Exception] = []
    watcher = meter.part() if executor is None else None
    jobs = ((plan, batch, watcher) for batch in _batches(pairs, failures))
    done = 0
    for alignments, failure in ordered_results(executor, _align_batch, jobs):
        done += len(alignments)
        meter.advance(len(alignments))
        yield from alignments
        if failure:
            raise InputError(f"pair {done + 1}: {failure}")
    if failures:
        raise failures[0]
    meter.finish()


def _batches(pairs: Iterable[Any], failures: list[Exception]) -> Iterator[list[_Pair]]:
    """A failure to read the input ends the batches, and waits for their results to come out."""
    batch: list[_Pair] = []
    letters = cells = 0
    try:
        for number, pair in enumerate(pairs, 1):
            if not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2:
                raise InputError(f"pair {number} is not two sequences: give (seq1, seq2)")
            first, second = named_text(pair[0], "seq1"), named_text(pair[1], "seq2")
            batch.append((*first, *second, pair[0], pair[1]))
            n, m = len(first[1]), len(second[1])
            letters, cells = letters + n + m, cells + n * m
            if len(batch) == _MOST_PAIRS or letters > _MOST_LETTERS or cells > _MOST_CELLS:
                yield batch
                batch, letters, cells = [], 0, 0
    except Exception as error:
        failures.append(error)
    if batch:
        yield batch


def _align_batch(
    plan: Plan, batch: list[_Pair], watcher: Progress | None
) -> tuple[list[Alignment], str]:
    """The alignments up to the first bad pair, and what is wrong with that."""
    try:
        found = _align_short(plan, batch)
    except InputError:  # the loop below finds the pair
        found = {}
    alignments = []
    try:
        for k, pair in enumerate(batch):
            alignments.append(found.get(k) or solve_pair(plan, pair[4], pair[5], True, watcher))
    except InputError as error:
        return alignments, str(error)
    return alignments, ""


def _align_short(plan: Plan, batch: list[_Pair]) -> dict[int, Alignment]:
    n, m = (np.array([len(pair[k]) for pair in batch]) for k in (1, 3))
    if plan.method != "dp" or not plan.compiles(int(n.mean()), int(m.mean()), times=len(batch)):
        return {}
    short = (n + m < SHORT) & (n * m <= min(plan.short.most_cells, plan.max_cells))
    if not short.any():
        return {}
    ids1, texts1, ids2, texts2, *_ = map(list, zip(*itertools.compress(batch, short), strict=True))
    plan.check_letters(texts1[0], texts2[0])
    pool1 = Pool(ids1, texts1, plan.scheme.alphabet)
    forward = Pool(ids2, texts2, plan.scheme.alphabet)
    everything = np.arange(len(pool1))
    best: dict[int, Alignment] = {}
    spans = np.hstack([pool1.spans(everything), forward.spans(everything)])
    jobs = even_slices((n * m)[short], _CELLS_A_JOB)
    for strand in plan.strands:
        pool2 = forward if strand == "+" else forward.other_strand

        def run(job: slice, codes2: Any = pool2.codes) -> list[Any]:
            return plan.short.paths(pool1.codes, codes2, spans[job])

        paths = itertools.chain.from_iterable(run_all(run, jobs, thread_count(plan.threads)))
        places = np.flatnonzero(short).tolist()
        for k, path, *names in zip(places, paths, ids1, ids2, texts1, pool2.texts, strict=True):
            context = Context._make([*names, plan.scheme.scoring, plan.mode])
            alignment = alignment_of(context, plan.short.units, path, strand)
            if k not in best or alignment.score > best[k].score:
                best[k] = alignment
    return best
