"""The exact method: the best alignment with every subject, and on request the runners-up."""

import itertools
from collections.abc import Iterator

import numpy as np

from neoalign.compiler.kernels import have_numba
from neoalign.core.alignment import Path, path_of
from neoalign.core.pool import Pool
from neoalign.database.sifting import WHOLE_UP_TO, contenders, rated, rectangles_meet, size_classes
from neoalign.database.task import Cutoffs, Found, Task
from neoalign.pairwise.alternatives import disjoint_alignments
from neoalign.pairwise.pair import aligned, scored
from neoalign.routes.batches import score_each_with_each, solve_batch
from neoalign.routes.planner import Planner
from neoalign.routes.route import Batch
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError
from neoalign.support.progress import SILENT, Meter
from neoalign.support.threads import thread_count

_SCORES_AT_ONCE, _PASSES = 1 << 21, 1 << 62
_BOUND_FROM_RECORDS, _BOUND_FROM_BITS = 512, 22
"""With fewer records or a lower cutoff, too many would pass the bound for it to pay."""
_MOST_CELLS = 1 << 24
"""The runners-up of a larger table are sought around its best path, and not across it."""

Box = tuple[int, int, int, int]


def traced(planner: Planner, batch: Batch) -> list[Path]:
    """With true scores."""
    _, numbers, cigars = solve_batch(planner, batch, True)
    letters = batch.pool1.lengths[batch.rows] + batch.pool2.lengths[batch.columns]
    scores = planner.request.scheme.true_scores(numbers[:, 0], letters)
    return list(map(Path, scores.tolist(), *numbers.T[1:].tolist(), cigars.tolist()))


def _scores(task: Task, subjects: Pool, queries: Pool, least: Array, meter: Meter) -> Array:
    """[subject, query]: the true score, or 0 if it cannot reach `least`."""
    request, planner = task.planner.request, task.planner
    selective = task.statistics.bits(float(np.median(least))) >= _BOUND_FROM_BITS
    if not (selective and len(subjects) >= _BOUND_FROM_RECORDS and have_numba()):
        return score_each_with_each(planner, subjects, queries, meter)
    from neoalign.routes.lanes.many import fill_local_scores

    units, bounds = request.scheme.units(0), np.full(least.shape, _PASSES)
    fill_local_scores(
        units, (subjects, queries), bounds, thread_count(request.threads), meter, "bound"
    )
    passed, scores = bounds >= least * float(units.scale), np.zeros(least.shape)
    for column in range(len(queries)):
        some, query = np.flatnonzero(passed[:, column]), queries.subset(np.array([column]))
        scores[some, column] = score_each_with_each(planner, subjects.subset(some), query, SILENT)[
            :, 0
        ]
        meter.advance()
    return scores


def _worth_tracing(
    task: Task, subjects: Pool, queries: Pool, row: int, scores: Array, good: Array
) -> list[int]:
    """If no filter could strike a hit out, only those that `max_hits` others do not beat."""
    good = good[np.argsort(-scores[good], kind="stable")]
    local_composition = (
        task.composition
        and not task.dna
        and (
            task.genetic_code is not None
            or task.rows_a_query > 1
            or max(subjects.lengths[good].max(initial=0), queries.lengths[row]) > WHOLE_UP_TO
        )
    )
    if (
        task.min_identity
        or task.least_spans[row]
        or task.max_hsps
        or local_composition
        or task.masked[row] != task.texts[row]
    ):
        return good.tolist()
    blanks = [Found(row, k, Path(scores[k], 0, 0, 0, 0, "")) for k in good.tolist()]
    return list(
        contenders(
            ((each.log_rate, each.subject) for each in rated(task, subjects, queries, blanks)),
            task.max_hits,
        )
    )


def exact(
    task: Task, subjects: Pool, queries: Pool, rows: Array, cutoffs: Cutoffs, meter: Meter
) -> list[Found]:
    longest, planner = int(queries.lengths[rows].max()), task.planner
    if longest * int(subjects.lengths.max()) > planner.request.max_cells:
        raise InputError(
            f"a query of {longest:,} letters and a record of {subjects.lengths.max():,} are over "
            f"the limit of {planner.request.max_cells:.0e} cells: use the seeded method"
        )
    masked = (
        queries if task.masked is task.texts else Pool(task.ids, task.masked, subjects.alphabet)
    )
    classes, step, pairs = (
        size_classes(subjects.lengths),
        max(1, _SCORES_AT_ONCE // len(subjects)),
        [],
    )
    for first in range(0, len(rows), step):
        some = rows[first : first + step]
        least = cutoffs[some].T[classes]
        scores = _scores(task, subjects, masked.subset(some), least, meter)
        for row, column, lowest in zip(some.tolist(), scores.T, least.T, strict=True):
            good = np.flatnonzero((column >= lowest) & (column > 0))
            pairs += [(k, row) for k in _worth_tracing(task, subjects, queries, row, column, good)]
    batch, found = (
        Batch.of(subjects, masked, pairs, meter.quiet()),
        [],
    )
    for (k, row), best in zip(pairs, traced(planner, batch), strict=True):
        texts, paths = (subjects.texts[k], masked.texts[row]), [best]
        if task.max_hsps not in (None, 1):
            paths = _runners_up(planner, texts, cutoffs[row, classes[k]], meter)
        if masked.texts[row] != queries.texts[row]:
            paths = list(
                {_unmasked(planner, (texts[0], queries.texts[row]), path) for path in paths}
            )
        found += [Found(row, k, path) for path in paths]
    return found


def _within(planner: Planner, texts: tuple[str, str], box: Box) -> Path:
    parts = texts[0][box[0] : box[1]], texts[1][box[2] : box[3]]
    return path_of(aligned(planner, *parts)).moved(box[0], box[2])


def _unmasked(planner: Planner, texts: tuple[str, str], path: Path) -> Path:
    """The hit with the query's own letters, and right through a masked stretch if it goes on."""
    whole = _within(planner, texts, (0, len(texts[0]), 0, len(texts[1])))
    return whole if rectangles_meet(whole, path) else _within(planner, texts, path[1:5])


def _runners_up(
    planner: Planner, texts: tuple[str, str], cutoff: float, meter: Meter
) -> list[Path]:
    """Every path that reaches the cutoff and shares no pair with a better one."""
    waiting, found = [(0, len(texts[0]), 0, len(texts[1]))], list[Path]()
    while waiting:
        top, bottom, left, right = box = waiting.pop()
        parts = texts[0][top:bottom], texts[1][left:right]
        if scored(planner, *parts, meter.part()) < max(cutoff, 1e-300):
            continue
        if (bottom - top) * (right - left) <= _MOST_CELLS:
            paths: Iterator[Path] = map(
                path_of, disjoint_alignments(planner.request, *parts, meter.part())
            )
            found += [
                each.moved(top, left)
                for each in itertools.takewhile(lambda path: path.score >= cutoff, paths)
            ]
            continue
        found.append(hit := _within(planner, texts, box))
        waiting += [(top, hit.start1, left, right), (hit.end1, bottom, left, right)]
        waiting += [
            (hit.start1, hit.end1, left, hit.start2),
            (hit.start1, hit.end1, hit.end2, right),
        ]
    return found
