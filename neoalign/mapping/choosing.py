"""Which chains are worth aligning, and which alignments are a query's parts.

A query may have several *parts*, which cover different stretches of it. Whatever covers the same
stretch as a better part is that part's *rival*, and only lowers its mapping quality.
"""

import math

from neoalign.compiler.marks import inline
from neoalign.mapping.joining import EDITS, END1, END2, MAPQ, START1, START2, WORTH
from neoalign.seeds.chains import NO_MATCH
from neoalign.seeds.minimizers import (
    ACROSS,
    DOWN,
    LENGTH,
    RECORD,
    ROW,
    Layout,
    on_forward,
    query_of,
)
from neoalign.support.arrays import Array

_MOST_RIVALS, _COVERED_GAP, _BEST_MAPQ = 6, 200, 60
_DECAY, _K, _CHANCE = 0.625, 0.41, 1e-6
"""The scheme's lambda and K, and how seldom a random query may be mapped."""
_POINTS_A_DIFFERENCE = 5


def choose_chains(
    layout: Layout, matches: Array, afters: Array, chains: Array, owners: Array, rivals: Array
) -> int:
    """Move the chains to align to the front, and count them. They come by query and falling score.

    `owners` has a 0 for each letter of the queries, and `rivals` one for each chain.
    """
    count = 0
    for number in range(len(chains)):
        first, score = chains[number, 0], chains[number, 1]
        k, letters, owned, strongest = first, 0, 0, count
        while k != NO_MATCH:
            start, end = on_forward(
                layout, matches[k, ACROSS], matches[k, ACROSS] + matches[k, LENGTH]
            )
            for place in range(start, end, 8):
                letters, owned = letters + 1, owned + (owners[place] > 0)
                strongest = min(strongest, owners[place] - 1) if owners[place] else strongest
            k = afters[k]
        if 2 * owned > letters:
            if 4 * (score + 25) < 3 * chains[strongest, 1] or rivals[strongest] == _MOST_RIVALS:
                continue
            rivals[strongest] += 1
        chains[count, 0], chains[count, 1], k, count = first, score, first, count + 1
        while k != NO_MATCH and 2 * owned <= letters:
            after, end = afters[k], matches[k, ACROSS] + matches[k, LENGTH]
            if after != NO_MATCH:
                down = matches[after, DOWN] - matches[k, DOWN] - matches[k, LENGTH]
                if min(down, matches[after, ACROSS] - end) < _COVERED_GAP:
                    end = max(end, matches[after, ACROSS])
            start, end = on_forward(layout, matches[k, ACROSS], end)
            for place in range(start, end):
                owners[place] = owners[place] or count
            k = after
    return count


@inline
def _span(layout: Layout, part: Array) -> tuple[int, int]:
    start = layout.rows[part[ROW]]
    return on_forward(layout, start + part[START2], start + part[END2])


@inline
def _same_place(first: Array, second: Array, period: int) -> bool:
    """Whether two alignments start or end on one diagonal, perhaps a turn of a circle apart."""
    starts = first[START1] - first[START2] - second[START1] + second[START2]
    ends = first[END1] - first[END2] - second[END1] + second[END2]
    together = first[ROW] == second[ROW] and first[RECORD] == second[RECORD]
    return together and (starts % period == 0 or ends % period == 0)


@inline
def _is_significant(layout: Layout, part: Array) -> bool:
    size = layout.rows[part[ROW] + 1] - layout.rows[part[ROW]]
    places = 2.0 * layout.records[len(layout.records) - 1]
    # An alignment of the whole query had no choice of where to start, and needs less.
    tries = 0.01 if part[END2] - part[START2] == size else _K * size
    return _DECAY * part[WORTH] >= math.log(tries * places / _CHANCE)


@inline
def _quality(part: Array, lead: int, rivals: int, common: float) -> int:
    """Each difference by which a part leads is wrong as often as the query's letters are."""
    errors = min(max(part[EDITS] / (part[END2] - part[START2]), 0.01), 0.25)
    quality = -10 * (math.log10(errors) * lead / _POINTS_A_DIFFERENCE + math.log10(max(rivals, 1)))
    quality = min(quality, part[WORTH] - 25, _BEST_MAPQ) * min(2 * (1 - common), 1.0) ** 2
    return max(int(quality), 0)


def rank_parts(layout: Layout, periods: Array, parts: Array, common: Array, kept: Array) -> int:
    """List the alignments that are parts, with their `MAPQ`. They come by query and falling worth.

    A row of `kept` is an alignment's number, its lead over its best rival, and how many tie that.
    """
    count = first = 0
    query = -1
    for k in range(len(parts)):
        part = parts[k]
        if query_of(layout, part[ROW]) != query:
            query, first = query_of(layout, part[ROW]), count
        (start, end), covered = _span(layout, part), 0
        for better in kept[first:count]:
            other = parts[better[0]]
            other_start, other_end = _span(layout, other)
            shared = max(min(end, other_end) - max(start, other_start), 0)
            covered += shared
            if 2 * shared > end - start and not _same_place(part, other, periods[part[RECORD]]):
                better[1] = min(better[1], other[WORTH] - part[WORTH])
                better[2] += other[WORTH] - part[WORTH] == better[1]
        if 2 * covered <= end - start and _is_significant(layout, part):
            kept[count, 0], kept[count, 1], kept[count, 2] = k, part[WORTH], 0
            count += 1
    for k, lead, rivals in kept[:count]:
        parts[k, MAPQ] = _quality(parts[k], lead, rivals, common[query_of(layout, parts[k, ROW])])
    return count
