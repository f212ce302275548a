"""Which of a chunk's paths are worth keeping: the filters, `max_hsps`, `cull`, `max_hits`."""

import heapq
import itertools
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import TypeVar

from neoalign.database.column_counts import counts_of_each
from neoalign.database.culling import unenclosed
from neoalign.database.task import Found, Standing, Task

ROUNDING_ERROR = 1e-9
"""Taken off a share of a length, so that a hit with just that share passes."""

Item = TypeVar("Item")


def passing_filters(task: Task, found: list[Found]) -> list[Found]:
    """The hits that have the coverage and the identity that were asked for."""
    least_spans = task.least_spans[[each.row for each in found]].tolist()
    spanning = [
        each
        for each, least in zip(found, least_spans, strict=True)
        if each.path.end2 - each.path.start2 >= least
    ]
    if not task.min_identity:
        return spanning
    passing = []
    all_counts = counts_of_each([each.path.cigar for each in spanning])
    for each, counts in zip(spanning, all_counts, strict=True):
        columns = counts.matches + counts.mismatches + counts.insertions + counts.deletions
        if counts.matches >= task.min_identity * columns - ROUNDING_ERROR:
            passing.append(each)
    return passing


def contenders(ranked: Iterable[tuple[float, Item]], most: int | None) -> Iterator[Item]:
    """Of a query's hits by rank, each with its `log_rate`, those that could be among its `most`.

    The database's size is not known yet. But a hit is out if that many rank above it with E-values
    that are no worse.
    """
    best_rates: list[float] = []  # Negated, so that the top of the heap is the worst of them.
    for rate, item in ranked:
        if most is None or len(best_rates) < most:
            heapq.heappush(best_rates, -rate)
        elif rate < -best_rates[0]:
            heapq.heapreplace(best_rates, -rate)
        else:
            continue
        yield item


def _allowed(task: Task, ranked: list[Found]) -> Iterator[Found]:
    """Of a query's hits by rank, those that pass the filters: up to `max_hsps` for each record."""
    frame_count = len(task.subject_frames)
    hits_by_record = Counter[int]()
    for each in passing_filters(task, ranked):
        record = each.subject // frame_count
        hits_by_record[record] += 1
        if not task.max_hsps or hits_by_record[record] <= task.max_hsps:
            yield each


def still_wanted(task: Task, standing: Standing, found: list[Found]) -> list[Found]:
    """Without those that `max_hits` hits of earlier chunks beat, or tie with."""
    if not standing.best_scores:
        return found
    return [
        each
        for each in found
        if each.path.score > standing.score_to_beat(task.query_of(each), otherwise=-math.inf)
    ]


def sifted(task: Task, found: list[Found]) -> list[Found]:
    """Those that pass the filters, `max_hsps`, `cull` and `max_hits`, by query and by rank."""
    found = sorted(found, key=lambda each: (task.query_of(each), each.rank()))
    is_filtered = task.is_filtered
    kept: list[Found] = []
    for _, ranked in itertools.groupby(found, task.query_of):
        allowed = list(ranked)
        if is_filtered:
            allowed = list(_allowed(task, allowed))
        if task.cull:
            kept += itertools.compress(allowed, unenclosed(allowed, task.cull))
        else:
            kept += contenders(((each.log_rate, each) for each in allowed), task.max_hits)
    return kept
