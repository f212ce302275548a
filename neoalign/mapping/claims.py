"""A *claim* is a stretch of a query that one candidate has won. How sure is its place?

Any other candidate that puts the same bases somewhere else is *secondary* to it. The claim's
mapping quality follows from its lead over the best of those.
"""

from neoalign.compiler.marks import inline
from neoalign.mapping.paths import NO_MAPQ, Candidate, Span, clip, measure
from neoalign.mapping.seeds.chains import LONGEST_GAP
from neoalign.mapping.seeds.coordinates import on_other_strand
from neoalign.mapping.setting import MATCH, Setting, is_circle
from neoalign.mapping.significance import error_rate, is_one_diagonal, mapping_quality
from neoalign.support.arrays import Array
from neoalign.support.structs import Struct

_SURE_LEAD = 100
"""It gives the best mapping quality at any error rate, so a larger lead is not worked out."""

RAGGED_END = 50
"""Errors, or a duplicated target site, can leave the flanks of an insertion so far apart."""
_REPLACED_SHARE = 0.25
"""Or noise can, by this share of the insertion. An inversion replaces all of its length."""
_RAGGED_BREAK = 10
"""The two sides of an inversion's break lie this near on the reference."""
_MOST_INSERTED_CLAIMS = 8


class Claim(Struct):
    """The positions are those in `Sides`, on the candidate's row."""

    candidate: int
    query_start: int
    query_end: int
    reference_start: int
    reference_end: int
    merit: int
    mapq: int


def _within(
    setting: Setting, candidate: Candidate, runs: Array, start: int, end: int, clipped: Array
) -> tuple[Span, int]:
    """What a candidate covers within a span of its row, and its merit there."""
    if start <= candidate.query_start and candidate.query_end <= end:
        whole = Span(
            reference_start=candidate.reference_start,
            reference_end=candidate.reference_end,
            query_start=candidate.query_start,
            query_end=candidate.query_end,
            run_count=candidate.run_count,
        )
        return whole, candidate.merit
    span = clip(candidate, runs, (start, end), 0, clipped)
    path = clipped[: span.run_count]
    return span, measure(setting, candidate.row, span.reference_start, span.query_start, path).merit


@inline
def _share_a_diagonal(setting: Setting, record: int, first: Span, second: Span) -> bool:
    """Whether two paths start or end on one diagonal: they are then one place, found twice."""
    first_start = first.reference_start - first.query_start
    second_start = second.reference_start - second.query_start
    first_end = first.reference_end - first.query_end
    second_end = second.reference_end - second.query_end
    return is_one_diagonal(setting, record, first_start, second_start) or is_one_diagonal(
        setting, record, first_end, second_end
    )


@inline
def _lead_over(
    setting: Setting, own: Array, runs: Array, claim: Claim, other: Candidate, clipped: Array
) -> int:
    """By how much a claim beats what another candidate makes of its bases."""
    winner = own[claim.candidate]
    start, end = claim.query_start, claim.query_end
    if other.row != winner.row:
        start, end = on_other_strand(setting.coordinates, start, end)
    shared = min(end, other.query_end) - max(start, other.query_start)
    if shared <= 0 or claim.merit - MATCH * shared >= _SURE_LEAD:
        return claim.merit
    theirs, merit = _within(setting, other, runs, start, end, clipped)
    if other.row == winner.row and other.record == winner.record:
        ours, _ = _within(setting, winner, runs, theirs.query_start, theirs.query_end, clipped)
        if _share_a_diagonal(setting, winner.record, ours, theirs):
            return claim.merit
    return claim.merit - merit


def assess(
    setting: Setting, own: Array, runs: Array, claim: Claim, repetitive: float, clipped: Array
) -> bool:
    """Trim a claim to its matches, and fill in the rest of it. Returns whether any of it is left.

    `own` holds the candidates of its query.
    """
    winner = own[claim.candidate]
    span, merit = _within(setting, winner, runs, claim.query_start, claim.query_end, clipped)
    claim.query_start = span.query_start
    claim.query_end = span.query_end
    claim.reference_start = span.reference_start
    claim.reference_end = span.reference_end
    claim.merit = merit

    least_lead = merit
    ties = 0
    for number in range(len(own)):
        if number == claim.candidate:
            continue
        lead = _lead_over(setting, own, runs, claim, own[number], clipped)
        if lead < least_lead:
            least_lead = lead
            ties = 1
        elif lead == least_lead < merit:
            ties += 1
    claim.mapq = mapping_quality(merit, least_lead, ties, error_rate(winner), repetitive)
    if winner.pair_mapq != NO_MAPQ:
        claim.mapq = winner.pair_mapq
    return span.run_count > 0


@inline
def _bases_after(setting: Setting, record: int, position: int, claim: Claim) -> int:
    """From a position of a record to a claim's start. On a circle that is never far below 0."""
    distance = claim.reference_start - position
    if is_circle(setting, record):
        return (distance + RAGGED_END) % setting.periods[record] - RAGGED_END
    return distance


@inline
def _are_an_insertion(setting: Setting, candidates: Array, claims: Array) -> bool:
    """Whether the first claim and the last meet on the reference, about those between them."""
    left, right = claims[0], claims[len(claims) - 1]
    if right.query_start < left.query_start:
        left, right = right, left
    flank = candidates[left.candidate]
    other_flank = candidates[right.candidate]
    if flank.row != other_flank.row or flank.record != other_flank.record:
        return False
    inserted = right.query_start - left.query_end
    skipped = _bases_after(setting, flank.record, left.reference_end, right)
    most_skipped = max(RAGGED_END, _REPLACED_SHARE * inserted)
    if inserted > LONGEST_GAP or not -RAGGED_END <= skipped <= most_skipped:
        return False
    for claim in claims[1 : len(claims) - 1]:
        start = _bases_after(setting, flank.record, left.reference_end, claim)
        middle = start + (claim.reference_end - claim.reference_start) // 2
        inner = candidates[claim.candidate]
        if inner.record != flank.record:
            continue
        if 0 < middle < skipped:
            return False  # it has the bases that seemed to be skipped: an inversion
        beyond = _bases_after(setting, flank.record, right.reference_end, claim)
        if inner.row != flank.row and abs(beyond) <= _RAGGED_BREAK:
            return False  # it is the flanks that are inverted
    return True


def drop_insertions(setting: Setting, candidates: Array, claims: Array) -> int:
    """Remove those of a query's claims that lie within an insertion; returns how many are left.

    Its flanks continue each other, and are one alignment, though its own bases match elsewhere, as
    a transposon's do. The claims stand in their order along the query, either way.
    """
    count = k = 0
    while k < len(claims):
        following = k + 1
        for last in range(k + 1, min(k + _MOST_INSERTED_CLAIMS + 2, len(claims))):
            if _are_an_insertion(setting, candidates, claims[k : last + 1]):
                following = last
                break
        claims[count] = claims[k]
        count += 1
        k = following
    return count
