"""Which chains are worth aligning.

A query's chains come by falling score. One that matches bases which no better chain does is
aligned. Any other is *secondary*: it can only lower a better one's mapping quality, so it is
aligned only if it comes close to that one. A few are enough, and the last stands for the rest.
"""

from typing import NamedTuple

from neoalign.compiler.marks import inline
from neoalign.mapping.seeds.chains import NO_MATCH
from neoalign.mapping.seeds.coordinates import Coordinates, on_forward_strand, query_of
from neoalign.simd.lines import unsigned
from neoalign.support.arrays import Array

_SECONDARY_ALLOWANCE = 25
"""Added to a secondary chain's score: one unlucky error can cost it so many matching bases."""
_LONGEST_MATCHED_GAP = 16
"""So few bases between two matches of a chain are a small difference, and count as matched."""
_LONGEST_SPANNED_GAP = 200
"""So many are most likely noise, and a short match elsewhere within them is most likely chance."""
_FEWEST_NEW_BASES = 20
"""A chain that matches so many new bases is aligned in any case: it may be a small inversion."""
_NOBODY = -1


class Choosing(NamedTuple):
    coordinates: Coordinates
    matches: Array
    links: Array
    chains: Array
    owners: Array
    """For each base of the queries, the best chosen chain that spans it. It starts as -1."""
    is_matched: Array
    """For each base, whether a chosen chain matches it. It starts as False."""
    secondaries: Array
    """For each chosen chain, how many secondary ones have been chosen. It starts as 0."""
    last_secondary: Array
    most_secondaries: int
    least_ratio: float
    """Of a secondary chain's score to the better one's."""


@inline
def _better_chain(job: Choosing, first: int) -> int:
    """If this chain is secondary, the best of those that cover it; else `_NOBODY`."""
    bases = spanned = new = 0
    best = len(job.chains)
    k = first
    while k != NO_MATCH:
        match = job.matches[k]
        match_end = match.query_start + match.length
        start, end = on_forward_strand(job.coordinates, match.query_start, match_end)
        bases += match.length
        for position in range(start, end):
            owner = job.owners[unsigned(position)]
            spanned += owner != _NOBODY
            new += not job.is_matched[unsigned(position)]
            best = min(best, best if owner == _NOBODY else owner)
        k = job.links[k].next
    if new >= _FEWEST_NEW_BASES or 2 * spanned <= bases:
        return _NOBODY
    return best


@inline
def _cover(job: Choosing, first: int, owner: int) -> None:
    """Mark the bases that a chain matches, and give it those that no better one spans."""
    k = first
    while k != NO_MATCH:
        match = job.matches[k]
        k = job.links[k].next
        matched_end = spanned_end = match.query_start + match.length
        if k != NO_MATCH:
            following = job.matches[k]
            reference_gap = following.reference_start - match.reference_start - match.length
            query_gap = max(following.query_start - matched_end, 0)
            if min(reference_gap, query_gap) < _LONGEST_SPANNED_GAP:
                spanned_end += query_gap
            if query_gap <= _LONGEST_MATCHED_GAP:
                matched_end += query_gap

        start, end = on_forward_strand(job.coordinates, match.query_start, matched_end)
        for position in range(start, end):
            job.is_matched[unsigned(position)] = True
        start, end = on_forward_strand(job.coordinates, match.query_start, spanned_end)
        for position in range(start, end):
            better = job.owners[unsigned(position)]
            job.owners[unsigned(position)] = owner if better == _NOBODY else better


@inline
def _query_of_chain(job: Choosing, number: int) -> int:
    if number >= len(job.chains):
        return _NOBODY
    return query_of(job.coordinates, job.matches[job.chains[number].first].row)


def choose_chains(job: Choosing) -> int:
    """Move the chains to align to the front, and count them."""
    count = 0
    previous_query = _NOBODY
    for number in range(len(job.chains)):
        chain = job.chains[number]
        query = _query_of_chain(job, number)
        better = _better_chain(job, chain.first) if query == previous_query else _NOBODY
        previous_query = query
        if better != _NOBODY:
            least = job.least_ratio * job.chains[better].score - _SECONDARY_ALLOWANCE
            if chain.score < least:
                continue
            if job.secondaries[better] == job.most_secondaries:
                job.chains[job.last_secondary[better]].copies += 1
                continue
            job.secondaries[better] += 1
            job.last_secondary[better] = count
        elif _query_of_chain(job, number + 1) == query:
            _cover(job, chain.first, count)
        job.chains[count] = chain
        count += 1
    return count
