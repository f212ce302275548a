"""What a record covers of a query, in all the places at which the two match.

The exact method lists only a pair's best hit. The other places are sought if a format asks.
"""

import functools

from neoalign.core.alignment import Path, context_of, on_strand, path_of
from neoalign.core.pool import Pool
from neoalign.core.translation import in_bases
from neoalign.database.boxes import Texts, paths_around
from neoalign.database.hits import Hit, origin_of
from neoalign.database.masking import masked
from neoalign.database.rating import rated
from neoalign.database.sifting import passing_filters
from neoalign.database.task import Found, Standard


def _meets(standard: Standard, texts: Texts, path: Path) -> bool:
    found = Found(0, 0, path)
    task = standard.task
    if found.path.score <= 0 or not passing_filters(task, [found]):
        return False
    if task.dna:
        return found.path.score >= standard.least_score
    alphabet = task.planner.request.scheme.alphabet
    subject = Pool([""], [texts.subject], alphabet)
    row = Pool([""], [texts.query], alphabet)
    (found,) = rated(task, subject, row, [found])
    return found.log_rate <= standard.highest_log_rate


def query_spans(hit: Hit) -> list[tuple[int, int]]:
    """The hit's `query_span`, and those of the hits beside it that its method does not list."""
    origin = origin_of(hit)
    spans = [hit.query_span]
    if (standard := origin.unlisted) is None or spans == [(0, len(origin.query))]:
        return spans
    context = context_of(hit.alignment)
    best = path_of(hit.alignment)
    row = masked(context.text2, standard.task.dna) if standard.masks else context.text2
    is_hit = functools.partial(_meets, standard, Texts(context.text1, context.text2))
    for path in paths_around(standard.task.planner, Texts(context.text1, row), best, is_hit):
        as_given = on_strand(path.start2, path.end2, len(row), context.strand)
        spans.append(in_bases(*as_given, hit.query_frame, len(origin.query)))
    return spans
