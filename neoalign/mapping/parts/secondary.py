"""Secondary alignments: other places that fit a claim's bases nearly as well as its own."""

from typing import NamedTuple

from neoalign.compiler.marks import inline
from neoalign.mapping.candidates.paths import Candidate, is_believed, is_one_place
from neoalign.mapping.parts.claims import Claim, rival_merit
from neoalign.mapping.seeds.coordinates import query_of
from neoalign.mapping.setting import Setting
from neoalign.support.arrays import Array
from neoalign.support.errors import OptionError
from neoalign.support.options import whole_number

_MOST_SECONDARY = 1000
"""Each is aligned, and compared with all the others."""

_LEAST_RATIO = 0.8
"""Of the claim's merit, as in minimap2."""


class Rivalry(NamedTuple):
    setting: Setting
    candidates: Array
    """Those that the claims name; then, from `first_rival`, rivals by query and the best first."""
    first_rival: int
    runs: Array
    claims: Array
    """By query."""
    firsts: Array
    """Where each query's claims start, and the last one's end."""
    clipped: Array
    """Scratch for one candidate's runs."""


def secondary_count(given: object) -> int:
    count = whole_number("secondary", given, least=0)
    if count > _MOST_SECONDARY:
        raise OptionError(
            f"secondary is {given!r}: give {_MOST_SECONDARY:,} or less, or use search"
        )
    return count


@inline
def _rivals_a_claim(job: Rivalry, rival: Candidate, claims: Array) -> bool:
    comes_close = False
    for claim in claims:
        winner = job.candidates[claim.candidate]
        if is_one_place(job.setting, winner, rival):
            return False
        least = _LEAST_RATIO * claim.merit
        merit = rival_merit(job.setting, winner, claim, rival, job.runs, least, job.clipped)
        comes_close |= merit >= least
    return comes_close


@inline
def _claim_all(claim: Claim, number: int, candidate: Candidate) -> None:
    claim.candidate = number
    claim.query_start = candidate.query_start
    claim.query_end = candidate.query_end
    claim.reference_start = candidate.reference_start
    claim.reference_end = candidate.reference_end
    claim.merit = candidate.merit
    claim.mapq = claim.shift = 0
    claim.continues = False


def choose_secondary(job: Rivalry, most: int, chosen: Array) -> int:
    """Write a claim for each of a query's best so many rivals; returns their number."""
    count = first = 0
    previous_query = -1
    for number in range(job.first_rival, len(job.candidates)):
        rival = job.candidates[number]
        query = query_of(job.setting.coordinates, rival.row)
        if query != previous_query:
            first = count
        previous_query = query
        is_wanted = count - first < most and is_believed(job.setting, rival)
        for claim in chosen[first:count]:
            is_wanted &= not is_one_place(job.setting, job.candidates[claim.candidate], rival)
        claims = job.claims[job.firsts[query] : job.firsts[query + 1]]
        if is_wanted and _rivals_a_claim(job, rival, claims):
            _claim_all(chosen[count], number, rival)
            count += 1
    return count
