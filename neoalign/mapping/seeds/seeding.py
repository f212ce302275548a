"""All the matches of a batch of queries: those of rare seeds, and then of repetitive ones.

A repetitive seed has too many copies to try. A *guide* is a good match beside it. The copies that
lie nearest to the guide's diagonal are tried, so a chain can run on into a telomere or a satellite,
even across a long gap.
"""

from typing import NamedTuple

from neoalign.compiler.marks import inline
from neoalign.mapping.costs import LONGEST_GAP
from neoalign.mapping.seeds.coordinates import on_forward_strand, on_other_strand, row_length
from neoalign.mapping.seeds.index import copies_of
from neoalign.mapping.seeds.matches import (
    MOST_COPIES,
    Match,
    Matching,
    MatchingScratch,
    add_match,
    add_sampled_copies,
    match_query,
    take_matching_scratch,
    window_for,
)
from neoalign.mapping.seeds.minimizers import (
    SPAN,
    find_minimizers,
    on_opposite_strands,
    pack_seed,
    seed_key,
    seed_position,
    span_starts,
)
from neoalign.simd.sorting import first_not_below
from neoalign.support.arrays import Array

_NEIGHBOURS = 8
"""A guide is the longest of so many matches on one side of the seed."""
_COPIES_SCANNED = 4
"""On each side of the guide's diagonal, for one that lies on the guide's strand."""
_ARRAY_EDGE = 30
"""A k-mer and a window: an array's first seed lies within so many bases of its start."""
_UNGUIDED_SEEDS = 8
"""After so many in a row that no guide helps, some 50 bases, the repeat lies somewhere else."""
_SHORTEST_GUIDED = 200
"""A shorter query is carried through a repeat by X-drop extension, and seldom spans a long gap."""
_NO_GUIDE = -1
_MOSTLY = 0.5
"""A query that is more repetitive than this has too little else to place it by."""


class _Way(NamedTuple):
    """Through the index, from `seeds[at]` on, to find a copy near the position that is expected."""

    at: int
    step: int
    expected: int
    places: float
    """Those that the guide stands for."""


@inline
def _forward_span(job: Matching, match: Match) -> tuple[int, int]:
    return on_forward_strand(job.coordinates, match.query_start, match.query_start + match.length)


@inline
def _longest_match(matches: Array, first: int, end: int) -> int:
    longest = _NO_GUIDE
    for k in range(first, min(end, len(matches))):
        if longest == _NO_GUIDE or matches[k].length > matches[longest].length:
            longest = k
    return longest


@inline
def _holds(job: Matching, guide: int, seed: int, margin: int) -> bool:
    """Whether a guide has matched the seed's bases already, and so many more on each side."""
    if guide == _NO_GUIDE:
        return False
    start, end = _forward_span(job, job.matches[guide])
    return start + margin <= seed_position(seed) <= end - margin - job.kmers.sketcher.k


@inline
def _add_nearest(
    job: Matching,
    query: int,
    seed: int,
    way: _Way,
    latest: Array,
    count: int,
) -> int:
    """Add a match with the copy that is nearest to a position, on `way` through the index.

    Across a long gap that copy is an array's first, while the seed may not be the query's first.
    So the next few are tried too.
    """
    at, step, expected, places = way
    seeds = job.kmers.seeds
    nearest = seed_position(seeds[at])
    if abs(nearest - expected) > LONGEST_GAP:
        return count
    reach = _ARRAY_EDGE if abs(nearest - expected) > _ARRAY_EDGE else 0
    while 0 <= at < len(seeds) and seed_key(seeds[at]) == seed_key(seed):
        if abs(seed_position(seeds[at]) - nearest) > reach:
            break
        count = add_match(job, query, seed, at, places, latest, count)
        at += step
    return count


def _follow_guide(
    job: Matching, query: int, seed: int, guide: int, latest: Array, count: int
) -> int:
    """Add matches with the seed's nearest copy on each side of a guide's diagonal."""
    if guide == _NO_GUIDE:
        return count
    match = job.matches[guide]
    places = float(match.places)
    is_reverse = match.row != query
    j = seed_position(seed)
    if is_reverse:
        j, _ = on_other_strand(job.coordinates, j, j + job.kmers.sketcher.k)
    expected = max(j + match.reference_start - match.query_start, 0)
    low, high = copies_of(job.kmers, seed)
    wanted = pack_seed(seed_key(seed), min(expected, len(job.sides.subjects)), 0)
    above = first_not_below(job.kmers.seeds, low, high, wanted)

    for step in (1, -1):
        at = above if step > 0 else above - 1
        for _ in range(_COPIES_SCANNED):
            if not low <= at < high:
                break
            if on_opposite_strands(seed, job.kmers.seeds[at]) == is_reverse:
                way = _Way(at, step, expected, places)
                count = _add_nearest(job, query, seed, way, latest, count)
                break
            at += step
    return count


def _match_repeats(
    job: Matching, query: int, first: int, scratch: MatchingScratch, count: int
) -> int:
    """Add to a query's matches, which run from `first` to `count`; returns the new count."""
    start = job.coordinates.rows[query]
    end = job.coordinates.rows[query + 1]
    sketch, latest = scratch.sketch, scratch.latest
    guides_end = min(count, len(job.matches))
    passed = first
    within_repeat = _NO_GUIDE
    unguided = 0
    for span_start in span_starts(job.kmers.sketcher.k, start, end):
        span_end = min(span_start + SPAN, end)
        window = window_for(end - start)
        size = find_minimizers(
            job.kmers.sketcher, job.sides.queries, span_start, span_end, window, sketch
        )
        for seed in sketch.seeds[:size]:
            while passed < guides_end and _forward_span(job, job.matches[passed])[
                0
            ] <= seed_position(seed):
                passed += 1
            before = _longest_match(job.matches, max(passed - _NEIGHBOURS, first), passed)
            # Near the ends of a match in a repeat, another diagonal may yet go further.
            if _holds(job, before, seed, 0) or _holds(job, within_repeat, seed, _ARRAY_EDGE):
                unguided = 0
                continue
            low, high = copies_of(job.kmers, seed)
            if high - low <= MOST_COPIES:
                continue

            after = _longest_match(job.matches, passed, min(passed + _NEIGHBOURS, guides_end))
            count_before = count
            for guide in (within_repeat, before, after):
                count = _follow_guide(job, query, seed, guide, latest, count)
            is_helped = count > count_before or _holds(job, within_repeat, seed, 0)
            unguided = 0 if is_helped else unguided + 1
            if unguided == _UNGUIDED_SEEDS:
                count = add_sampled_copies(job, query, seed, latest, count)
            if count > count_before:
                within_repeat = _longest_match(job.matches, count_before, count)
    return count


def find_matches(job: Matching, memory: Array) -> int:
    """Fill in `matches`, query by query, and `repetitive`.

    Returns how many matches there are. If they do not fit, that is only a lower bound.
    """
    scratch = take_matching_scratch(memory)
    count = 0
    for query in job.queries:
        first = count
        count, rarest_seed = match_query(job, query, scratch, count)
        if job.repetitive[query] == 0:
            continue
        has_little_else = count == first or job.repetitive[query] > _MOSTLY
        if row_length(job.coordinates, query) >= _SHORTEST_GUIDED:
            count = _match_repeats(job, query, first, scratch, count)
        if has_little_else:
            count = add_sampled_copies(job, query, rarest_seed, scratch.latest, count)
    return count
