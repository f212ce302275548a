"""Chains of exact matches that run the same way in both sequences (Li 2018).

    score[k] = max(length[k], score[p] + the bases that k adds - the cost of the gap from p)

A long gap is a move (`costs.py`), which costs little more for being long, so one chain spans it.
The time is linear, for only a few are tried for p: the last matches; the best that is in reach;
and, since a tandem repeat buries the rest, the best before that and the latest on nearby diagonals.
`fragments` solves another problem: there gaps are free, and the one best chain is exact.
"""

from neoalign.compiler.marks import inline
from neoalign.mapping.costs import LEAST_MOVE, LONGEST_GAP, move_cost
from neoalign.mapping.seeds.matches import Match
from neoalign.support.arrays import Array
from neoalign.support.structs import Struct

NO_MATCH = -1

_LONGEST_STEP = 5000
"""The most bases of both sequences between two neighbours of a chain."""
_PREDECESSORS = 48
"""So many matches before each one are tried, which is enough to see past a short repeat."""
BANDS = 1 << 12
_BAND_DIAGONALS = 16
"""A noisy read drifts by less than this from one match to the next."""
_IMPOSSIBLE = -(1 << 40)

_DRIFT_OPENING = 5
_DRIFT_A_MATCH = 3
"""A noisy read's matches drift apart by small gaps, among matching bases that the chain does not
count. So many bases of drift, with this many added, cost one matching base."""
_STEP_BASES = 64
"""So many bases without a match cost one matching base: a near neighbour wins a tie."""


class Link(Struct):
    """A match's place in the chains."""

    score: int
    """Of the best chain that ends in it."""
    previous: int
    """The match before it in that chain."""
    next: int
    """The match after it in the chain that it is given to."""
    is_taken: bool


class Chain(Struct):
    first: int
    """Its first match. `Link.next` leads on from there, to `NO_MATCH` in the end."""
    score: int
    copies: int
    """How many chains it stands for: itself, and those like it that will not be aligned."""


@inline
def overlap(before: Match, match: Match) -> int:
    """How many of a match's first bases the one before has taken, of either sequence."""
    on_reference = before.reference_start + before.length - match.reference_start
    on_query = before.query_start + before.length - match.query_start
    return max(on_reference, on_query, 0)


@inline
def _gap_cost(gap: int) -> int:
    """In matching bases. Each is two points, so a chain, being a guess, pays twice for a move."""
    drift = (_DRIFT_OPENING + gap) // _DRIFT_A_MATCH if gap else 0
    return drift if drift <= LEAST_MOVE else min(drift, int(move_cost(gap, 0)))


@inline
def _gain(before: Match, match: Match, longest_skip: int) -> int:
    """What a match adds to a chain that ends in `before`."""
    reference_distance = match.reference_start - before.reference_start
    query_distance = match.query_start - before.query_start
    distance = min(reference_distance, query_distance)
    gap = abs(reference_distance - query_distance)
    step = max(distance - before.length, 0)
    added = match.length - overlap(before, match)
    if added <= 0 or distance <= 0 or gap > LONGEST_GAP or step > _LONGEST_STEP:
        return _IMPOSSIBLE
    if reference_distance - before.length > longest_skip:
        return _IMPOSSIBLE
    return added - _gap_cost(gap) - step // _STEP_BASES


@inline
def _try_link(matches: Array, links: Array, k: int, other: int, longest_skip: int) -> None:
    """Make `other` the predecessor of match k, if that is its best so far."""
    link = links[k]
    if links[other].score + matches[k].length <= link.score:
        return
    score = links[other].score + _gain(matches[other], matches[k], longest_skip)
    if score > link.score:
        link.score = score
        link.previous = other


@inline
def _band_of(match: Match, first: Match) -> int:
    """Counted from the first match of its row and record, so that other queries do not move it."""
    diagonal = match.reference_start - match.query_start
    return (diagonal - first.reference_start + first.query_start) // _BAND_DIAGONALS


def drop_repeated_matches(matches: Array) -> int:
    """Move one of each to the front, and count them. They come as for `link_matches`.

    A match is found again whenever another diagonal has taken its place in `Latest`.
    """
    count = 0
    for match in matches:
        is_new = True
        for other in range(count - 1, max(count - _PREDECESSORS, 0) - 1, -1):
            if matches[other].reference_start != match.reference_start:
                break
            is_new &= matches[other].query_start != match.query_start
        if is_new:
            matches[count] = match
            count += 1
    return count


def link_matches(matches: Array, longest_skips: Array, latest: Array, links: Array) -> None:
    """Give each match its best predecessor. They come by row, and then along the reference.

    `longest_skips` has the most bases of each record that may lie between neighbours in a chain.
    `latest` is for the latest match of each of `BANDS`, and starts as `NO_MATCH`.
    """
    first = best = anchor = 0
    for k in range(len(matches)):
        match = matches[k]
        if match.row != matches[first].row or match.record != matches[first].record:
            first = best = anchor = k
        longest_skip = longest_skips[match.record]
        links[k].score = match.length
        links[k].previous = NO_MATCH
        links[k].is_taken = False
        oldest = max(k - _PREDECESSORS, first)
        for other in range(k - 1, oldest - 1, -1):
            _try_link(matches, links, k, other, longest_skip)
        band = _band_of(match, matches[first])
        if oldest > first:
            below = latest[(band - 1) % BANDS]
            above = latest[(band + 1) % BANDS]
            for other in (latest[band % BANDS], below, above, best, anchor):
                if first <= other < oldest:
                    _try_link(matches, links, k, other, longest_skip)
        latest[band % BANDS] = k

        best_end = matches[best].reference_start + matches[best].length
        if links[k].score >= links[best].score or match.reference_start - best_end > LONGEST_GAP:
            best = k
            anchor = anchor if match.is_tandem else k


def trace_chains(links: Array, by_falling_score: Array, chains: Array) -> int:
    """Give each match to the best chain that wants it; returns the number of chains."""
    count = 0
    for last in by_falling_score:
        k = last
        first = NO_MATCH
        while k != NO_MATCH and not links[k].is_taken:
            links[k].is_taken = True
            links[k].next = first
            first = k
            k = links[k].previous
        if first != NO_MATCH:
            score_before = 0 if k == NO_MATCH else links[k].score
            chains[count].first = first
            chains[count].score = links[last].score - score_before
            chains[count].copies = 1
            count += 1
    return count
