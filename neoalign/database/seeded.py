"""The seeded method: anchors, their gapped extensions, and exact alignments of what those span."""

from neoalign.core.pool import Pool
from neoalign.database.evalues import size_classes
from neoalign.database.exact import traced, traced_in_step
from neoalign.database.overlaps import TakenPairs, rectangles_meet
from neoalign.database.seeding import Seeding
from neoalign.database.task import Cutoffs, Found, Standing, Task
from neoalign.routes.route import Batch
from neoalign.support.arrays import Array, even_slices
from neoalign.support.progress import Meter

_QUERY_LETTERS_AT_ONCE = 1 << 24
"""This bounds the memory of the queries' index."""
_MOST_CELLS_SOLVED = 1 << 24
"""A protein pair with a hit, and a table of up to this size, also gets its exact best path."""
_MOST_CELLS_POLISHED = 1 << 28
"""A hit that spans up to so many cells is aligned exactly between its ends."""

ByPair = dict[tuple[int, int], list[Found]]
"""By subject and row."""


def seeded(
    task: Task,
    subjects: Pool,
    queries: Pool,
    rows: Array,
    cutoffs: Cutoffs,
    meter: Meter,
    standing: Standing,
) -> list[Found]:
    """The distinct paths of these rows that reach the cutoffs, less some that `max_hits` drops."""

    def distinct(extended: list[Found]) -> list[Found]:
        return distinct_hits(task, subjects, queries, extended, cutoffs, meter)

    extended: list[Found] = []
    for some in even_slices(queries.lengths[rows] + 1, _QUERY_LETTERS_AT_ONCE):
        seeding = Seeding(task, subjects, rows[some], cutoffs, meter)
        if not seeding.queries.letters:
            continue
        if task.dna:
            from neoalign.database.similar.rounds import dna_extensions

            extended += dna_extensions(seeding, range(len(seeding.rows)), standing, distinct)
        else:
            extended += seeding.extensions(seeding.protein_anchors())
    return distinct(extended)


def distinct_hits(
    task: Task, subjects: Pool, queries: Pool, extended: list[Found], cutoffs: Cutoffs, meter: Meter
) -> list[Found]:
    """Of some extensions and their pairs' best paths, the distinct ones that reach the cutoffs."""
    by_pair: ByPair = {}
    for each in extended:
        by_pair.setdefault((each.subject, each.row), []).append(each)
    if not task.dna:
        _add_best_paths(task, subjects, queries, by_pair, meter)

    found = [each for its_own in by_pair.values() for each in _distinct(task, its_own)]
    lengths = subjects.lengths[[each.subject for each in found]]
    least = cutoffs[[each.row for each in found], size_classes(lengths)].tolist()
    return [each for each, cutoff in zip(found, least, strict=True) if each.path.score >= cutoff]


def _add_best_paths(
    task: Task, subjects: Pool, queries: Pool, by_pair: ByPair, meter: Meter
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
        found = by_pair[subject, row]
        if not task.is_masked(row) or any(rectangles_meet(best, each.path) for each in found):
            found.insert(0, Found(row, subject, best))


def _distinct(task: Task, found: list[Found]) -> list[Found]:
    """Of the paths of one row and subject, those that are not just a better one again.

    No two start or end in one cell. Those of proteins also share no pair of residues; and unless
    `max_hsps` asks for shifted repeats, those of untranslated proteins lie wholly apart.
    """
    if len(found) == 1:
        return found
    is_translated = task.translates_query or task.translates_database
    must_lie_apart = not task.dna and not is_translated and task.max_hsps is None
    starts: set[tuple[int, int]] = set()
    ends: set[tuple[int, int]] = set()
    taken = TakenPairs()
    kept: list[Found] = []
    for candidate in sorted(found, key=lambda each: -each.path.score):
        path = candidate.path
        start = path.start1, path.start2
        end = path.end1, path.end2
        if start in starts or end in ends:
            continue
        if must_lie_apart:
            is_new = not any(rectangles_meet(each.path, path) for each in kept)
        else:
            is_new = task.dna or taken.claim(path)
        if is_new:
            starts.add(start)
            ends.add(end)
            kept.append(candidate)
    return kept


def _needs_polish(task: Task, found: Found) -> bool:
    path = found.path
    if found.is_polished or ("I" not in path.cigar and "D" not in path.cigar):
        return False
    cells = (path.end1 - path.start1) * (path.end2 - path.start2)
    return cells <= _MOST_CELLS_POLISHED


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
        row, subject, path, *_ = found[number]
        subject_parts.append(subjects.texts[subject][path.start1 : path.end1])
        query_parts.append(task.texts[row][path.start2 : path.end2])

    best_paths = traced_in_step(task.planner.request, subject_parts, query_parts, meter)
    found = found.copy()
    for number, best in zip(chosen, best_paths, strict=True):
        path = found[number].path
        if best.score == path.score:
            found[number] = found[number]._replace(path=path._replace(cigar=best.cigar))
    return found
