"""Every sequence of one collection against every one of another: `score_all`."""

import dataclasses
from collections.abc import Iterable, Sequence

import numpy as np

from neoalign.core.arrays import Array
from neoalign.core.executors import Executor, checked_executor, ordered_results
from neoalign.core.limits import MAX_CELLS, check_cells
from neoalign.core.modes import FreeEnds, ModeName
from neoalign.core.progress import SILENT, Meter, Progress
from neoalign.core.record import Record, SequenceLike, named_texts
from neoalign.core.scoring import Scoring
from neoalign.core.units import SHORT
from neoalign.pairwise.pair import solve_pair
from neoalign.pairwise.plan import Method, Plan, Strands, make_plan
from neoalign.pairwise.pool import Pool, even_slices
from neoalign.simd.jit import Engine
from neoalign.simd.threads import run_all, thread_count

_UNKNOWN = np.iinfo(np.int64).min
_CELLS_A_JOB, _CELLS_A_CALL = 1e8, 4000
"""Setting a short pair up costs as much as `_CELLS_A_CALL` cells."""
_PAIRS_AT_ONCE, _LETTERS_A_TASK = 1 << 20, 1 << 20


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
    options = mode, method, free_ends, engine, threads, max_memory, prune, max_cells, strand
    plan = make_plan(scoring, *options)
    alphabet = plan.scheme.alphabet
    pool1 = Pool(*named_texts(seqs1, "seqs1"), alphabet)
    pool2 = pool1 if seqs2 is seqs1 else Pool(*named_texts(seqs2, "seqs2"), alphabet)
    if len(pool1) and len(pool2):
        i, j = int(pool1.lengths.argmax()), int(pool2.lengths.argmax())
        text1, text2 = pool1.texts[i], pool2.texts[j]
        check_cells(pool1.ids[i], len(text1), pool2.ids[j], len(text2), plan.max_cells)
        plan.check_letters(text1, text2)
    meter = Meter(progress, max(1, len(pool1.codes) * len(pool2.codes)) * len(plan.strands))
    if checked_executor(executor) is None:
        scores = score_matrix(plan, pool1, pool2, meter)
    else:
        scores = _in_blocks(
            dataclasses.replace(plan, threads=threads or 1), pool1, pool2, executor, meter
        )
    meter.finish()
    return scores


def _empty(plan: Plan, pool1: Pool, pool2: Pool) -> Array:
    return np.empty((len(pool1), len(pool2)), np.int64 if plan.scheme.units(0).integral else float)


def _in_blocks(plan: Plan, pool1: Pool, pool2: Pool, executor: Executor, meter: Meter) -> Array:
    """The larger collection is cut up, so each part of it is sent once."""
    scores, everything = _empty(plan, pool1, pool2), slice(None)
    larger = max(pool2, pool1, key=lambda pool: len(pool.codes))
    parts = even_slices(larger.lengths + 1, min(_LETTERS_A_TASK, 1 + len(larger.codes) / 16))
    blocks = [(everything, part) if larger is pool2 else (part, everything) for part in parts]
    jobs = ((plan, pool1.ids[i], pool1.texts[i], pool2.ids[j], pool2.texts[j]) for i, j in blocks)
    for (i, j), block in zip(blocks, ordered_results(executor, _score_block, jobs), strict=True):
        scores[i, j] = block
        meter.advance(int(pool1.lengths[i].sum() * pool2.lengths[j].sum()) * len(plan.strands))
    return scores


def _score_block(
    plan: Plan, ids1: Sequence[str], texts1: list[str], ids2: Sequence[str], texts2: list[str]
) -> Array:
    alphabet = plan.scheme.alphabet
    return score_matrix(plan, Pool(ids1, texts1, alphabet), Pool(ids2, texts2, alphabet), SILENT)


def score_matrix(plan: Plan, pool1: Pool, pool2: Pool, meter: Meter) -> Array:
    """The true scores of all pairs, on the better strand."""
    forward = plan if plan.strands == ("+",) else dataclasses.replace(plan, strands=("+",))
    pools = [pool2 if strand == "+" else pool2.other_strand for strand in plan.strands]
    first, *others = (_one_strand(forward, pool1, pool, meter) for pool in pools)
    return np.maximum(first, others[0]) if others else first


def _one_strand(plan: Plan, pool1: Pool, pool2: Pool, meter: Meter) -> Array:
    """Byte lanes first; what they leave goes by the kernel for short pairs, or else singly."""
    scores = np.full((len(pool1), len(pool2)), _UNKNOWN)
    if not scores.size:
        return _empty(plan, pool1, pool2)
    sizes = len(pool1.codes) // len(pool1), len(pool2.codes) // len(pool2)
    if plan.method == "dp" and plan.compiles(*sizes, times=scores.size):
        threads = thread_count(plan.threads)
        if plan.mode.local:
            from neoalign.pairwise.side_by_side import fill_local_scores

            fill_local_scores(plan.short.units, (pool1, pool2), scores, threads, meter)
        flat = scores.ravel()
        for start in range(0, len(flat), _PAIRS_AT_ONCE):
            left = start + np.flatnonzero(flat[start : start + _PAIRS_AT_ONCE] == _UNKNOWN)
            _fill_short(plan, pool1, pool2, flat, left, threads, meter)
    singles, scores = np.argwhere(scores == _UNKNOWN), plan.scheme.units(0).true_scores(scores)
    for i, j in singles:
        first = Record(pool1.ids[i], "", pool1.texts[i])
        second = Record(pool2.ids[j], "", pool2.texts[j])
        scores[i, j] = solve_pair(plan, first, second, False, meter.part(len(first) * len(second)))
    return scores


def _fill_short(
    plan: Plan, pool1: Pool, pool2: Pool, flat: Array, places: Array, threads: int, meter: Meter
) -> None:
    rows, columns = np.divmod(places, len(pool2))
    n, m = pool1.lengths[rows], pool2.lengths[columns]
    short = (n + m < SHORT) & (n * m <= plan.short.most_score_cells)
    spans = np.hstack([pool1.spans(rows[short]), pool2.spans(columns[short])])
    places, cells = places[short], (n * m)[short]

    def run(job: slice) -> None:
        flat[places[job]] = plan.short.scores(pool1.codes, pool2.codes, spans[job])
        meter.advance(int(cells[job].sum()))

    run_all(run, even_slices(cells + _CELLS_A_CALL, _CELLS_A_JOB), threads)
