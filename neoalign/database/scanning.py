"""Searching a chunk in the lanes: every record exactly, or those that pass an ungapped filter."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from neoalign.compiler.kernels import have_numba
from neoalign.core.alignment import Alignment, Context, context_of
from neoalign.core.pool import Pool
from neoalign.core.record import Record
from neoalign.database.task import Cutoffs, Found, Task
from neoalign.pairwise.all_pairs import score_matrix
from neoalign.pairwise.pair import aligned, scored
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError
from neoalign.support.progress import SILENT, Meter
from neoalign.support.threads import run_all, thread_count

if TYPE_CHECKING:
    from neoalign.routes.lanes.many import Kind

_SCORES_AT_ONCE, _PASSES = 1 << 21, 1 << 62
_FILTER_BITS, _FILTER_SHARE = 23.5, 0.7
"""An ungapped score passes the filter with this many bits, or this share of the cutoff."""
_BOUND_FROM_RECORDS, _BOUND_FROM_BITS = 512, 22
"""With fewer records or a lower cutoff, too many would pass the bound for it to pay."""


def _batches(task: Task, subjects: Pool) -> Iterator[tuple[int, Pool]]:
    step = max(1, _SCORES_AT_ONCE // len(subjects))
    for first in range(0, len(task.texts), step):
        some = slice(first, first + step)
        yield first, Pool(task.ids[some], task.texts[some], subjects.alphabet)


def _best(scores: Array, cutoff: float, task: Task) -> Array:
    """The records worth tracing: a hit that `max_hits` others of this chunk beat is not."""
    good = np.flatnonzero((scores >= cutoff) & (scores > 0))
    return good[np.argsort(-scores[good], kind="stable")[: task.max_hits]]


def _traced(task: Task, subjects: Pool, pairs: list[tuple[int, int]], meter: Meter) -> list[Found]:
    def trace(pair: tuple[int, int]) -> Found:
        row, k = pair
        subject = Record(subjects.ids[k], "", subjects.texts[k])
        query = Record(task.ids[row], "", task.texts[row])
        return Found(row, k, aligned(task.planner, subject, query, meter.part()))

    # Long pairs use the threads themselves.
    return run_all(
        trace,
        pairs,
        1 if subjects.lengths.mean() > 5000 else thread_count(task.planner.request.threads),
    )


def _screened(
    task: Task, subjects: Pool, kind: "Kind", least: Array, cutoffs: Cutoffs, meter: Meter
) -> list[Found]:
    """Score exactly those records whose score of a quicker `kind` reaches `least`."""
    from neoalign.routes.lanes.many import fill_local_scores

    pairs, units, threads = (
        [],
        task.planner.request.scheme.units(0),
        thread_count(task.planner.request.threads),
    )
    for first, queries in _batches(task, subjects):
        rough = np.full((len(subjects), len(queries)), _PASSES)
        fill_local_scores(units, (subjects, queries), rough, threads, meter, kind)
        for row, scores in enumerate(units.true_scores(rough).T, first):
            passed = np.flatnonzero(scores >= least[row])
            query = queries.subset(np.array([row - first]))
            true = score_matrix(task.planner, subjects.subset(passed), query, SILENT)[:, 0]
            pairs += [(row, k) for k in passed[_best(true, cutoffs[row], task)].tolist()]
            meter.advance()
    return _traced(task, subjects, pairs, meter)


def exact(task: Task, subjects: Pool, cutoffs: Cutoffs, meter: Meter) -> list[Found]:
    """The best alignment with each record that reaches the cutoff."""
    pairs, longest = [], max(map(len, task.texts))
    if longest * int(subjects.lengths.max()) > task.planner.request.max_cells:
        raise InputError(
            f"a query of {longest:,} letters and a record of {subjects.lengths.max():,} are over "
            f"the limit of {task.planner.request.max_cells:.0e} cells: use the seeded method"
        )
    selective = task.statistics.bits(float(np.median(cutoffs))) >= _BOUND_FROM_BITS
    if selective and len(subjects) >= _BOUND_FROM_RECORDS and have_numba():
        return _screened(task, subjects, "bound", cutoffs, cutoffs, meter)
    for first, queries in _batches(task, subjects):
        for row, scores in enumerate(score_matrix(task.planner, subjects, queries, meter).T, first):
            pairs += [(row, k) for k in _best(scores, cutoffs[row], task).tolist()]
    return _traced(task, subjects, pairs, meter)


def filtered(task: Task, subjects: Pool, cutoffs: Cutoffs, meter: Meter) -> list[Found]:
    """As `exact`, for records with a good ungapped match, and with their further hits."""
    least = np.minimum(task.statistics.raw(_FILTER_BITS), _FILTER_SHARE * cutoffs)
    best = _screened(task, subjects, "ungapped", least, cutoffs, meter)
    return [each for found in best for each in _with_further(task, found, cutoffs[found.row])]


def _with_further(task: Task, best: Found, cutoff: float) -> Iterator[Found]:
    """The rectangles around a hit do not overlap, and each may hold another."""
    context = context_of(best.alignment)
    waiting = [(best.alignment, 0, len(context.text1), 0, len(context.text2))]
    richest = task.planner.request.scheme.pair_scores.max()
    while waiting:
        hit, top, bottom, left, right = waiting.pop()
        yield best._replace(alignment=hit)
        for box in (
            (top, hit.start1, left, right),
            (hit.end1, bottom, left, right),
            (hit.start1, hit.end1, left, hit.start2),
            (hit.start1, hit.end1, hit.end2, right),
        ):
            if richest * min(box[1] - box[0], box[3] - box[2]) >= max(cutoff, richest):
                part = context.text1[box[0] : box[1]], context.text2[box[2] : box[3]]
                score = scored(task.planner, *part)
                if score >= cutoff and score > 0:
                    waiting.append((within(task, context, box), *box))


def within(task: Task, context: Context, box: tuple[int, int, int, int]) -> Alignment:
    """The best alignment of `text1[top:bottom]` with `text2[left:right]`, placed in the whole."""
    top, bottom, left, right = box
    part = aligned(task.planner, context.text1[top:bottom], context.text2[left:right], None)
    ends = top + part.start1, top + part.end1, left + part.start2, left + part.end2
    return Alignment(context, (part.score, *ends, part.cigar))
