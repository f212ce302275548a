"""The seeded method: anchors, their gapped extensions, and exact alignments of what those span."""

import numpy as np

from neoalign.core.alignment import Path
from neoalign.core.modes import Mode
from neoalign.core.pool import Pool
from neoalign.database.evalues import size_classes
from neoalign.database.exact import traced
from neoalign.database.overlaps import TakenPairs, rectangles_meet
from neoalign.database.seeding import Seeding
from neoalign.database.task import Cutoffs, Found, Task
from neoalign.routes.planner import planner_for
from neoalign.routes.route import Batch
from neoalign.support.arrays import Array, even_slices
from neoalign.support.progress import Meter

_QUERY_LETTERS_AT_ONCE = 1 << 24
"""This bounds the memory of the queries' index."""
_MOST_CELLS_SOLVED = 1 << 24
"""A protein pair with a hit, and a table of up to this size, also gets its exact best path."""
_MOST_CELLS_POLISHED = 1 << 28
"""A hit that spans up to so many cells is aligned exactly between its ends."""

PathsByPair = dict[tuple[int, int], list[Path]]
"""By subject and row."""


def row_batches(queries: Pool, rows: Array) -> list[Array]:
    """The rows that are indexed together."""
    return [rows[some] for some in even_slices(queries.lengths[rows] + 1, _QUERY_LETTERS_AT_ONCE)]


def seeded(
    task: Task, subjects: Pool, queries: Pool, rows: Array, cutoffs: Cutoffs, meter: Meter
) -> list[Found]:
    """The distinct paths of these rows that reach the cutoffs."""
    extended: list[Found] = []
    for batch in row_batches(queries, rows):
        extended += Seeding(task, subjects, batch, cutoffs, meter).found()
    return distinct_hits(task, subjects, queries, extended, cutoffs, meter)


def distinct_hits(
    task: Task, subjects: Pool, queries: Pool, extended: list[Found], cutoffs: Cutoffs, meter: Meter
) -> list[Found]:
    """Of some extensions and their pairs' best paths, the distinct ones that reach the cutoffs."""
    by_pair: PathsByPair = {}
    for each in extended:
        by_pair.setdefault((each.subject, each.row), []).append(each.path)
    if not task.dna:
        _add_best_paths(task, subjects, queries, by_pair, meter)

    classes = size_classes(subjects.lengths)
    found = []
    for (subject, row), paths in by_pair.items():
        cutoff = cutoffs[row, classes[subject]]
        for path in _distinct(task, paths):
            if path.score >= cutoff:
                found.append(Found(row, subject, path))
    return found


def _add_best_paths(
    task: Task, subjects: Pool, queries: Pool, by_pair: PathsByPair, meter: Meter
) -> None:
    """Put the exact best path first among those of each small pair.

    That path knows of no mask. So for a masked query it counts only where an extension led to it.
    """
    small = [
        (subject, row)
        for subject, row in by_pair
        if subjects.lengths[subject] * queries.lengths[row] <= _MOST_CELLS_SOLVED
    ]
    best_paths = traced(task.planner, Batch.of(subjects, queries, small, meter.quiet()))
    for (subject, row), best in zip(small, best_paths, strict=True):
        paths = by_pair[subject, row]
        if not task.is_masked(row) or any(rectangles_meet(best, each) for each in paths):
            paths.insert(0, best)


def _distinct(task: Task, paths: list[Path]) -> list[Path]:
    """Of the paths of one row and subject, those that are not just a better one again.

    No two start or end in one cell. Those of proteins also share no pair of residues; and unless
    `max_hsps` asks for shifted repeats, those of untranslated proteins lie wholly apart.
    """
    if len(paths) == 1:
        return paths
    is_translated = task.translates_query or task.translates_database
    must_lie_apart = not task.dna and not is_translated and task.max_hsps is None
    starts: set[tuple[int, int]] = set()
    ends: set[tuple[int, int]] = set()
    taken = TakenPairs()
    kept: list[Path] = []
    for path in sorted(paths, key=lambda each: -each.score):
        start = path.start1, path.start2
        end = path.end1, path.end2
        if start in starts or end in ends:
            continue
        if must_lie_apart:
            is_new = not any(rectangles_meet(each, path) for each in kept)
        else:
            is_new = task.dna or taken.claim(path)
        if is_new:
            starts.add(start)
            ends.add(end)
            kept.append(path)
    return kept


def _needs_polish(task: Task, found: Found) -> bool:
    path = found.path
    if "I" not in path.cigar and "D" not in path.cigar:
        return False
    cells = (path.end1 - path.start1) * (path.end2 - path.start2)
    return not task.exact[found.row] and cells <= _MOST_CELLS_POLISHED


def polished(task: Task, subjects: Pool, found: list[Found], meter: Meter) -> list[Found]:
    """With each extension's gaps where the tie rule puts them, in a global alignment of its spans.

    If that alignment scores more, it is another hit's path, and the extension stays as it is.
    """
    if task.fast:  # Its bands follow the tie rule themselves.
        return found
    chosen = [number for number, each in enumerate(found) if _needs_polish(task, each)]
    subject_parts = []
    query_parts = []
    for number in chosen:
        row, subject, path, _ = found[number]
        subject_parts.append(subjects.texts[subject][path.start1 : path.end1])
        query_parts.append(task.texts[row][path.start2 : path.end2])

    no_ids = [""] * len(chosen)
    subject_pool = Pool(no_ids, subject_parts, subjects.alphabet)
    query_pool = Pool(no_ids, query_parts, subjects.alphabet)
    in_step = np.arange(len(chosen))
    batch = Batch(subject_pool, query_pool, in_step, in_step, meter.quiet())
    global_planner = planner_for(task.planner.request._replace(mode=Mode()))

    found = found.copy()
    for number, best in zip(chosen, traced(global_planner, batch), strict=True):
        path = found[number].path
        if best.score == path.score:
            found[number] = found[number]._replace(path=path._replace(cigar=best.cigar))
    return found
