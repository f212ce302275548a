"""A *claim* is a stretch of a query that one candidate has won. How sure is its place?

Any other candidate that puts the same bases somewhere else is its *rival*.
"""

from neoalign.compiler.marks import inline
from neoalign.mapping.candidates.paths import NO_MAPQ, Candidate, share_a_diagonal, within
from neoalign.mapping.mapq import error_rate, mapping_quality, odds_of
from neoalign.mapping.seeds.coordinates import on_other_strand, row_length
from neoalign.mapping.setting import MATCH, Setting
from neoalign.support.arrays import Array
from neoalign.support.structs import Struct

_SURE_LEAD = 100
"""It gives the best mapping quality at any error rate, so a larger lead is not worked out."""


class Claim(Struct):
    """The positions are those in `Sides`, on the candidate's row."""

    candidate: int
    query_start: int
    query_end: int
    reference_start: int
    reference_end: int
    merit: int
    mapq: int
    shift: int
    """The whole turns of a circle that put it next to the claim that it continues."""
    continues: bool
    """Whether it is one alignment with the claim before it. These two come from `joining`."""


@inline
def _on_row_of(
    setting: Setting, winner: Candidate, claim: Claim, rival: Candidate
) -> tuple[int, int]:
    if rival.row == winner.row:
        return claim.query_start, claim.query_end
    return on_other_strand(setting.coordinates, claim.query_start, claim.query_end)


def rival_merit(
    setting: Setting,
    winner: Candidate,
    claim: Claim,
    rival: Candidate,
    runs: Array,
    least: float,
    clipped: Array,
) -> int:
    """What another candidate makes of a claim's bases.

    That is 0 if it puts them in the same place, and may be 0 if it is less than `least`.
    """
    start, end = _on_row_of(setting, winner, claim, rival)
    shared = min(end, rival.query_end) - max(start, rival.query_start)
    if shared <= 0 or MATCH * shared < least:
        return 0
    theirs, merit = within(setting, rival, runs, start, end, clipped)
    if rival.row == winner.row and rival.record == winner.record:
        ours, _ = within(setting, winner, runs, theirs.query_start, theirs.query_end, clipped)
        if share_a_diagonal(setting, winner.record, ours, theirs):
            return 0
    return merit


def assess(
    setting: Setting, own: Array, runs: Array, claim: Claim, repetitive: float, clipped: Array
) -> bool:
    """Trim a claim to its matches, and fill in the rest of it. Returns whether any of it is left.

    `own` holds the candidates of its query.
    """
    winner = own[claim.candidate]
    span, merit = within(setting, winner, runs, claim.query_start, claim.query_end, clipped)
    claim.query_start = span.query_start
    claim.query_end = span.query_end
    claim.reference_start = span.reference_start
    claim.reference_end = span.reference_end
    claim.merit = merit
    claim.mapq = winner.pair_mapq
    if winner.pair_mapq == NO_MAPQ:
        errors = error_rate(winner)
        odds = winner.places - 1
        for number in range(len(own)):
            if number == claim.candidate:
                continue
            rival = own[number]
            theirs = rival_merit(setting, winner, claim, rival, runs, merit - _SURE_LEAD, clipped)
            if theirs > 0:
                odds += rival.places * odds_of(merit - theirs, errors)
        # The seeds that were tried may all lie in this claim, and the others in a repeat beside it.
        seeded_bases = (1 - repetitive) * row_length(setting.coordinates, winner.row)
        own_share = 1 - seeded_bases / max(span.query_end - span.query_start, seeded_bases, 1)
        claim.mapq = mapping_quality(winner, merit, odds, min(own_share, repetitive))
    return span.run_count > 0
