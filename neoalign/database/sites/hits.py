"""The two methods that give a short query's sites as hits: whole ones, and local ones."""

import functools
from collections.abc import Collection

import numpy as np

from neoalign.compiler.kernels import if_stored
from neoalign.core.alignment import Path
from neoalign.core.cigar import cigar_columns, columns_in, path_cells
from neoalign.core.pool import Pool
from neoalign.core.runs import DELETED, INSERTED
from neoalign.core.scheme import Scheme
from neoalign.core.units import Units
from neoalign.database.byte_lanes import ByteLanes
from neoalign.database.exact import traced_in_step
from neoalign.database.sites.problem import LOCAL, Patterns, Template
from neoalign.database.sites.scanning import margin_for, sites_in
from neoalign.database.sites.score_filter import ScoreFilter
from neoalign.database.sites.settling import are_best_of_their_starts
from neoalign.database.sites.whole import whole_sites
from neoalign.database.task import Cutoffs, Found, Standing, Task
from neoalign.routes.request import Request
from neoalign.support.arrays import Array, even_slices, starts_of
from neoalign.support.progress import Meter
from neoalign.support.threads import thread_count

_LETTERS_AT_ONCE = 1 << 20
"""Of the sites that are traced together."""
_MOST_LETTERS_UNCOMPILED = 1000
"""NumPy traces so many in some hundredths of a second."""


def _letters_of(site_texts: list[str], starts: Array, ends: Array) -> list[str]:
    """An end past a circle's goes on from its start."""
    spans = zip(site_texts, starts.tolist(), ends.tolist(), strict=True)
    return [text[start:end] + text[: max(end - len(text), 0)] for text, start, end in spans]


def _scores_of(units: Units, subjects: Pool, queries: Pool, cigars: list[str]) -> Array:
    """Of the global alignments of each subject with the query of its number."""
    columns = cigar_columns("".join(cigars))
    firsts = starts_of(np.array(list(map(columns_in, cigars))))[:-1]
    rows, query_rows = path_cells(columns, 0, 0)
    subject_codes = subjects.codes[rows - 1]
    query_codes = queries.codes[query_rows - 1]
    scores = units.pairs[subject_codes, query_codes]
    scores = np.where(columns == DELETED, units.deletions[subject_codes], scores)
    scores = np.where(columns == INSERTED, units.insertions[query_codes], scores)
    starts_a_run = np.diff(columns, prepend=0) != 0
    starts_a_run[firsts] = True
    scores += units.opening * (starts_a_run & np.isin(columns, (DELETED, INSERTED)))
    return units.true_scores(np.add.reduceat(scores, firsts))


def _aligned(request: Request, subjects: list[str], queries: list[str], meter: Meter) -> list[Path]:
    """The sites' spans, from end to end. They are too short to repay compiling the wavefront."""

    def traced(request: Request) -> list[Path]:
        return traced_in_step(request, subjects, queries, meter, without="wavefront")

    if sum(map(len, subjects)) > _MOST_LETTERS_UNCOMPILED:
        return traced(request)
    return if_stored(
        lambda: traced(request._replace(threads=1)),
        lambda: traced(request._replace(engine="numpy")),
    )


def _found(
    task: Task, subjects: Pool, rows: Array, sites: Array, scheme: Scheme, meter: Meter
) -> list[Found]:
    """Each site is aligned under the scheme that found it, and scored under the search's own."""
    own = task.planner.request.scheme
    found: list[Found] = []
    for some in even_slices(sites["end"] - sites["start"], _LETTERS_AT_ONCE):
        part = sites[some]
        records = part["record"].tolist()
        its_rows = rows[part["pattern"]].tolist()
        spans = part["start"], part["end"], part["pattern_start"], part["pattern_end"]
        subject_parts = _letters_of([subjects.texts[each] for each in records], *spans[:2])
        query_parts = _letters_of([task.texts[each] for each in its_rows], *spans[2:])
        paths = _aligned(
            task.planner.request._replace(scheme=scheme), subject_parts, query_parts, meter
        )
        cigars = [path.cigar for path in paths]

        subject_pool = Pool([subjects.ids[each] for each in records], subject_parts, own.alphabet)
        query_pool = Pool([task.ids[each] for each in its_rows], query_parts, own.alphabet)
        scores = _scores_of(own.units(0), subject_pool, query_pool, cigars)
        paths = list(map(Path, scores.tolist(), *(each.tolist() for each in spans), cigars))
        found += [
            Found(row, record, path, is_polished=True)
            for row, record, path in zip(its_rows, records, paths, strict=True)
        ]
    return found


def whole_site_hits(
    task: Task, subjects: Pool, circles: Collection[int], rows: Array, meter: Meter
) -> list[Found]:
    """Every site of these rows within the task's tolerance."""
    tolerance = task.tolerance
    assert tolerance is not None
    records = subjects
    if subjects.alphabet.letters != tolerance.scheme.alphabet.letters:
        records = Pool(subjects.ids, subjects.texts, tolerance.scheme.alphabet)
    texts = [task.texts[row] for row in rows]
    are_reversed = [task.strands[row % task.rows_a_query] == "-" for row in rows]
    threads = thread_count(task.planner.request.threads)
    sites = whole_sites(records, circles, texts, are_reversed, tolerance, threads, meter)
    return _found(task, subjects, rows, sites, tolerance.scheme, meter)


def local_site_hits(
    task: Task,
    subjects: Pool,
    circles: Collection[int],
    rows: Array,
    cutoffs: Cutoffs,
    standing: Standing,
    meter: Meter,
) -> list[Found]:
    """Every local alignment of these rows that reaches its cutoff, and is the best with its start.

    Some are left out that `max_hits` would drop.
    """
    scheme = task.planner.request.scheme
    units = scheme.units(0)
    to_beat = [standing.score_to_beat(row // task.rows_a_query) for row in rows]
    scale = float(units.scale)
    least = np.maximum(np.ceil(cutoffs[rows, 0] * scale), np.round(np.multiply(to_beat, scale)) + 1)
    pool = Pool([task.ids[row] for row in rows], [task.texts[row] for row in rows], scheme.alphabet)
    patterns = Patterns.of(pool, units, least.astype(np.int64), np.zeros(len(rows), bool), LOCAL)
    template = Template.of(subjects, circles, margin_for(patterns))
    byte_lanes = functools.cache(lambda: ByteLanes(units, template.codes, pool))

    def filter_for(chosen: Array) -> ScoreFilter:
        return ScoreFilter(patterns, chosen, byte_lanes())

    threads = thread_count(task.planner.request.threads)
    most = None if task.is_filtered else task.max_hits
    sites = sites_in(patterns, template, filter_for, are_best_of_their_starts, threads, meter, most)
    return _found(task, subjects, rows, sites, scheme, meter)
