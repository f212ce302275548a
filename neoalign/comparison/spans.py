"""Sets of positions, as sorted spans that neither touch nor overlap."""

from collections.abc import Iterable, Sequence

import numpy as np

from neoalign.core.alignment import Alignment, columns_of, context_of, on_strand, path_of
from neoalign.core.runs import DELETED, INSERTED
from neoalign.support.arrays import Array

Span = tuple[int, int]


def united(spans: Iterable[Span]) -> list[Span]:
    whole: list[Span] = []
    for start, end in sorted(spans):
        if whole and start <= whole[-1][1]:
            start, last_end = whole.pop()
            end = max(end, last_end)
        if start < end:
            whole.append((start, end))
    return whole


def without(spans: Sequence[Span], holes: Iterable[Span]) -> list[Span]:
    waiting = united(holes)[::-1]
    left = []
    for start, end in spans:
        while waiting and waiting[-1][0] < end:
            hole_start, hole_end = waiting[-1]
            left.append((start, hole_start))
            start = max(start, hole_end)
            if hole_end > end:
                break
            waiting.pop()
        left.append((start, end))
    return [(start, end) for start, end in left if start < end]


def shared(spans: Sequence[Span], others: Iterable[Span]) -> list[Span]:
    return without(spans, without(spans, others))


def on_one_turn(start: int, end: int, size: int, is_circle: bool) -> list[Span]:
    """A span that may pass a record's ends: wrapped on a circle, and otherwise cut there."""
    if not is_circle:
        return united([(max(start, 0), min(end, size))])
    first = start % size
    last = first + min(end - start, size)
    return united([(first, min(last, size)), (0, last - size)])


def total_length(spans: Iterable[Span]) -> int:
    return sum(end - start for start, end in spans)


def spans_where(flags: Array) -> list[Span]:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def on_reference(part: Alignment, spans: Sequence[Span]) -> list[Span]:
    """The reference's bases that a part pairs with those in some spans of the query as given."""
    inside = [(start, end) for start, end in spans if start < part.end2 and part.start2 < end]
    if not inside:
        return []
    path = path_of(part)
    is_chosen = np.zeros(path.end2 - path.start2, bool)
    for span in inside:
        start, end = on_strand(*span, len(context_of(part).text2), part.strand)
        is_chosen[max(start - path.start2, 0) : end - path.start2] = True
    columns = columns_of(part)
    by_column = np.zeros(len(columns), bool)
    by_column[columns != DELETED] = is_chosen
    by_position = by_column[columns != INSERTED]
    return [(part.start1 + start, part.start1 + end) for start, end in spans_where(by_position)]


def base_at(part: Alignment, position: int) -> int | None:
    """Of the query as given: the one that a part pairs with the reference's, if it has one."""
    if not part.start1 <= position < part.end1:
        return None
    columns = columns_of(part)
    column = np.flatnonzero(columns != INSERTED)[position - part.start1]
    if columns[column] == DELETED:
        return None
    base = path_of(part).start2 + int(np.count_nonzero(columns[:column] != DELETED))
    start, _ = on_strand(base, base + 1, len(context_of(part).text2), part.strand)
    return start
