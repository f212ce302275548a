"""Every sequence of one collection against every one of another: `score_all`."""

import functools
from collections.abc import Iterable, Sequence

import numpy as np

from neoalign.compiler.kernels import Engine
from neoalign.core.alignment import Strands
from neoalign.core.modes import FreeEnds, ModeName
from neoalign.core.pool import Pool
from neoalign.core.record import SequenceLike, named_texts
from neoalign.core.scoring import Scoring
from neoalign.routes.batches import score_each_with_each
from neoalign.routes.planner import Planner, checked_planner
from neoalign.routes.request import Method, Request
from neoalign.support.arrays import Array, even_slices
from neoalign.support.executors import Executor, checked_executor, ordered_results
from neoalign.support.limits import MAX_CELLS, check_cells
from neoalign.support.progress import SILENT, Meter, Progress

_LETTERS_A_TASK = 1 << 20
"""The most that one task carries of the larger collection, so that its message stays small."""
_LEAST_TASKS = 16
"""A small job is cut up too, so that several workers can share it."""


def score_all(
    seqs1: Iterable[SequenceLike],
    seqs2: Iterable[SequenceLike],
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
) -> Array:
    """The array whose entry [i, j] is `score(seqs1[i], seqs2[j], ...)`.

    Its type is int64 if the scheme is integral, else float64. With an `executor`, which is a
    `concurrent.futures.Executor` or a Dask `Client`, blocks of the array are computed there.

    >>> score_all(["ACGT", "AAAA"], ["ACGT"]).tolist()
    [[4], [-2]]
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
    request = planner.request
    pool1 = Pool(*named_texts(seqs1, "seqs1"), request.scheme.alphabet)
    pool2 = pool1 if seqs2 is seqs1 else Pool(*named_texts(seqs2, "seqs2"), pool1.alphabet)
    meter = Meter(progress, max(1, len(pool1.codes) * len(pool2.codes)) * len(request.strands))
    if len(pool1) and len(pool2):
        _check_longest_pair(request, pool1, pool2)
    if executor is None:
        scores = score_matrix(planner, pool1, pool2, meter)
    else:
        scores = _in_blocks(planner, pool1, pool2, executor, meter)
    meter.finish()
    return scores


def _check_longest_pair(request: Request, pool1: Pool, pool2: Pool) -> None:
    i = int(pool1.lengths.argmax())
    j = int(pool2.lengths.argmax())
    text1, text2 = pool1.texts[i], pool2.texts[j]
    check_cells(pool1.ids[i], len(text1), pool2.ids[j], len(text2), request.max_cells)
    request.check_letters(text1, text2)


def _in_blocks(
    planner: Planner, pool1: Pool, pool2: Pool, executor: Executor, meter: Meter
) -> Array:
    """The larger collection is cut up, so each part of it is sent once."""
    request = planner.request
    # Zeros of the type that true scores have.
    scores = request.scheme.units(0).true_scores(np.zeros((len(pool1), len(pool2)), np.int64))
    larger = max(pool2, pool1, key=lambda pool: pool.letters)
    letters_a_task = min(_LETTERS_A_TASK, 1 + larger.letters / _LEAST_TASKS)
    parts = even_slices(larger.lengths + 1, letters_a_task)
    everything = slice(None)
    blocks = [(everything, part) if larger is pool2 else (part, everything) for part in parts]
    jobs = (
        functools.partial(
            _score_block, planner, pool1.ids[i], pool1.texts[i], pool2.ids[j], pool2.texts[j]
        )
        for i, j in blocks
    )
    for (i, j), block in zip(blocks, ordered_results(executor, jobs), strict=True):
        scores[i, j] = block
        cells = int(pool1.lengths[i].sum() * pool2.lengths[j].sum())
        meter.advance(cells * len(request.strands))
    return scores


def _score_block(
    planner: Planner, ids1: Sequence[str], texts1: list[str], ids2: Sequence[str], texts2: list[str]
) -> Array:
    alphabet = planner.request.scheme.alphabet
    return score_matrix(planner, Pool(ids1, texts1, alphabet), Pool(ids2, texts2, alphabet), SILENT)


def score_matrix(planner: Planner, pool1: Pool, pool2: Pool, meter: Meter) -> Array:
    """The true scores of all pairs, on the better strand."""
    pools = [pool2 if strand == "+" else pool2.other_strand for strand in planner.request.strands]
    by_strand = [score_each_with_each(planner, pool1, pool, meter) for pool in pools]
    return functools.reduce(np.maximum, by_strand)
