"""Mapping quality: -10 log10 of the odds that a place is wrong (Li, Ruan and Durbin 2008).

If another place is the true one, each difference by which ours leads it is an error of the read
that happens to give just our base. So that place has the odds (errors / 3) ** differences, and the
odds of all other places add up. So do those of the places that were never tried.
"""

import math

from neoalign.compiler.marks import inline
from neoalign.mapping.candidates.paths import Candidate
from neoalign.mapping.setting import MATCH, MISMATCH

BEST_MAPQ = 60
TIED_MAPQ = 3
"""Up to here, another place is half as likely or more."""

_OTHER_BASES = 3
_PRIOR_ERRORS = 3
_PRIOR_BASES = 150
"""A read's error rate is its own, with so many errors and bases added: one flawless short read does
not show that its library has no errors, nor its sample no SNPs."""
_BASES_A_SEED = 16
"""About a k-mer: one difference in so many bases can leave them without a seed."""


@inline
def error_rate(candidate: Candidate) -> float:
    bases = candidate.query_end - candidate.query_start
    return (candidate.differences + _PRIOR_ERRORS) / (bases + _PRIOR_BASES)


@inline
def odds_of(lead: float, errors: float) -> float:
    """Of a place whose merit is less than ours by `lead`. One that is no worse counts as a tie."""
    differences = max(lead, 0) / (MATCH - MISMATCH)
    odds: float = min(errors / _OTHER_BASES, 1.0) ** differences
    return odds


@inline
def _unseeded_odds(winner: Candidate, merit: float, repetitive: float) -> float:
    """Of a place that differs from the read in each of the seeds that were tried.

    If there is one by chance, it trails by those differences. But in a family of repeats, an error
    in a seed often makes it another copy's. The more the read differs, the likelier that is.
    """
    seeds = (1 - repetitive) * merit / MATCH / _BASES_A_SEED
    by_chance = odds_of((MATCH - MISMATCH) * math.ceil(seeds), error_rate(winner))
    if repetitive == 0:
        return by_chance
    divergence = winner.differences / (winner.query_end - winner.query_start)
    spoilt_seeds = 1 - max(1 - divergence, 0.0) ** _BASES_A_SEED
    in_a_family: float = repetitive * spoilt_seeds**seeds
    return by_chance + in_a_family


def mapping_quality(winner: Candidate, merit: float, odds: float, repetitive: float) -> int:
    """`odds` are those of the other places that were found.

    `repetitive` is the share of the query's seeds whose places were too many to try.
    """
    odds += _unseeded_odds(winner, max(merit, 0), repetitive)
    if odds <= 10 ** (-BEST_MAPQ / 10):
        return BEST_MAPQ
    return max(int(-10 * math.log10(odds)), 0)
