"""The exact method: the best alignment with every subject, and on request the runners-up.

All pairs are scored, and only those that could be reported get a traceback.
"""

import numpy as np

from neoalign.compiler.kernels import have_kernels
from neoalign.core.alignment import Path
from neoalign.core.modes import Mode
from neoalign.core.pool import Pool
from neoalign.database.boxes import Texts, runners_up, unmasked
from neoalign.database.evalues import size_classes
from neoalign.database.rating import rate_needs_path, rated
from neoalign.database.sifting import contenders
from neoalign.database.task import Cutoffs, Found, Task
from neoalign.routes.batches import score_each_with_each, solve_batch
from neoalign.routes.planner import Planner, planner_for
from neoalign.routes.request import Request
from neoalign.routes.route import Batch
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError
from neoalign.support.progress import SILENT, Meter
from neoalign.support.threads import thread_count

_SCORES_AT_ONCE = 1 << 21
"""This bounds the memory of the table of scores."""
_BOUND_FROM_RECORDS = 512
_BOUND_FROM_BITS = 22
"""With fewer records or a lower cutoff, too many would pass an upper bound for it to pay."""
_NO_BOUND = 1 << 62


def traced(planner: Planner, batch: Batch) -> list[Path]:
    """The best path of each pair, with its true score."""
    solutions = solve_batch(planner, batch, True)
    in_units, *spans = solutions.numbers.T
    letters = batch.pool1.lengths[batch.rows] + batch.pool2.lengths[batch.columns]
    scores = planner.request.scheme.true_scores(in_units, letters)
    columns = [column.tolist() for column in (scores, *spans, solutions.cigars)]
    return list(map(Path, *columns))


def traced_in_step(
    request: Request,
    subjects: list[str],
    queries: list[str],
    meter: Meter,
    without: str | None = None,
) -> list[Path]:
    """The best global path of each subject with the query of its number, `without` a route."""
    no_ids = [""] * len(subjects)
    alphabet = request.scheme.alphabet
    pools = Pool(no_ids, subjects, alphabet), Pool(no_ids, queries, alphabet)
    in_step = np.arange(len(subjects))
    global_planner = planner_for(request._replace(mode=Mode()), without)
    return traced(global_planner, Batch(*pools, in_step, in_step, meter.quiet()))


def exact(
    task: Task, subjects: Pool, queries: Pool, rows: Array, cutoffs: Cutoffs, meter: Meter
) -> list[Found]:
    """The paths of these rows that reach the cutoffs, less some that `max_hits` would drop."""
    planner = task.planner
    _check_size(planner, int(queries.lengths[rows].max()), int(subjects.lengths.max()))
    masked = queries
    if task.masked is not task.texts:
        masked = Pool(task.ids, task.masked, subjects.alphabet)
    classes = size_classes(subjects.lengths)

    pairs: list[tuple[int, int]] = []
    rows_at_once = max(1, _SCORES_AT_ONCE // len(subjects))
    for first in range(0, len(rows), rows_at_once):
        some = rows[first : first + rows_at_once]
        least = cutoffs[some].T[classes]
        table = _scores(task, subjects, masked.subset(some), least, meter)
        for row, scores, row_least in zip(some.tolist(), table.T, least.T, strict=True):
            passed = np.flatnonzero((scores >= row_least) & (scores > 0))
            chosen = _worth_tracing(task, subjects, queries, row, scores, passed)
            pairs += [(subject, row) for subject in chosen]

    found: list[Found] = []
    best_paths = traced(planner, Batch.of(subjects, masked, pairs, meter.quiet()))
    for (subject, row), best in zip(pairs, best_paths, strict=True):
        paths = [best]
        if task.max_hsps not in (None, 1):
            texts = Texts(subjects.texts[subject], task.masked[row])
            paths = runners_up(planner, texts, cutoffs[row, classes[subject]], meter)
        if task.is_masked(row):
            texts = Texts(subjects.texts[subject], task.texts[row])
            paths = list(dict.fromkeys(unmasked(planner, texts, path) for path in paths))
        found += [Found(row, subject, path, is_polished=True) for path in paths]
    return found


def _check_size(planner: Planner, query_length: int, subject_length: int) -> None:
    if query_length * subject_length > planner.request.max_cells:
        raise InputError(
            f"a query of {query_length:,} letters and a record of {subject_length:,} are over "
            f"the limit of {planner.request.max_cells:.0e} cells: use the seeded method"
        )


def _scores(task: Task, subjects: Pool, queries: Pool, least: Array, meter: Meter) -> Array:
    """By subject and query: the true score, or 0 if a quicker upper bound is below `least`."""
    planner = task.planner
    is_selective = task.statistics.bits(float(np.median(least))) >= _BOUND_FROM_BITS
    if not (is_selective and len(subjects) >= _BOUND_FROM_RECORDS and have_kernels()):
        return score_each_with_each(planner, subjects, queries, meter)
    from neoalign.routes.lanes.many import fill_local_scores

    units = planner.request.scheme.units(0)
    threads = thread_count(planner.request.threads)
    bounds = np.full(least.shape, _NO_BOUND)
    fill_local_scores(units, (subjects, queries), bounds, threads, meter, "bound")
    may_reach = bounds >= least * float(units.scale)

    scores = np.zeros(least.shape)
    for column in range(len(queries)):
        some = np.flatnonzero(may_reach[:, column])
        query = queries.subset(np.array([column]))
        table = score_each_with_each(planner, subjects.subset(some), query, SILENT)
        scores[some, column] = table.ravel()
        meter.advance()
    return scores


def _worth_tracing(
    task: Task, subjects: Pool, queries: Pool, row: int, scores: Array, passed: Array
) -> list[int]:
    """Of the subjects that passed a row's cutoff, those that `max_hits` others do not beat.

    If a path could yet strike a hit out, or change its score or its E-value, that is all of them.
    """
    passed = passed[np.argsort(-scores[passed], kind="stable")]
    is_filtered = task.min_identity or task.least_spans[row] or task.max_hsps
    longest = max(subjects.lengths[passed].max(initial=0), queries.lengths[row])
    if is_filtered or task.is_masked(row) or rate_needs_path(task, longest):
        return passed.tolist()
    pathless = [
        Found(row, subject, Path(scores[subject], 0, 0, 0, 0, "")) for subject in passed.tolist()
    ]
    ranked = ((each.log_rate, each.subject) for each in rated(task, subjects, queries, pathless))
    return list(contenders(ranked, task.max_hits))
