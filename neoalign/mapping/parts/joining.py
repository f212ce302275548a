"""Which claims are one alignment: the chains of them that earn their gaps (`costs.py`).

    score[k] = merit[k] + max(0, score[p] - the cost of the link from p)

A link goes along one strand of one record. It may step back, as after a tandem duplication, and
the bases that it repeats are then an insertion. It may pass over other claims, if they take the
place of little: a transposon's new copy is an insertion, though it matches elsewhere. As with
matches, the best chain is taken first.
"""

from neoalign.compiler.marks import inline
from neoalign.mapping.circles import at_least, is_circle, laps_itself
from neoalign.mapping.costs import LONGEST_GAP, jump_cost
from neoalign.mapping.parts.claims import Claim
from neoalign.mapping.parts.links import (
    RAGGED_END,
    Joining,
    Link,
    belongs_between,
    deleted_bases,
    length_of,
    link_cost,
    link_of,
    would_be_hidden,
)
from neoalign.mapping.seeds.coordinates import query_of
from neoalign.mapping.setting import MATCH
from neoalign.support.arrays import Array
from neoalign.support.structs import Struct

_NO_CLAIM = -1
_LONGEST_COPY = 10_000
_MOST_HIDDEN_LOSS = 500
"""Claims of a sure place that are longer than a transposon, or whose own differences cost more
than a hundred mismatches, are no new copy. An insertion would hide their SNPs."""
_MOST_HIDDEN_CLAIMS = 4
"""Nor does it hold more than these: among a concatemer's many pieces, two will meet by chance."""
_NOISE_ALLOWANCE = 2
"""A claim's own differences are those beyond so many times the rate in a flank."""


class Join(Struct):
    """A claim's place in the chains."""

    score: float
    """Of the best chain that ends in it."""
    previous: int
    distance: int
    """On the reference, between it and that claim. Below 0, they overlap."""
    spanned: int
    """The bases of the reference from one end of that chain to the other."""
    is_taken: bool


def _try_join(job: Joining, before: int, number: int, link: Link, distance: int) -> None:
    """Make `before` the predecessor of a claim, if that is its best so far."""
    claim, join = job.claims[number], job.joins[number]
    cost = link_cost(job, link, distance)
    score = job.joins[before].score + claim.merit - cost
    if link.merit_between:
        if cost > min(job.joins[before].score, claim.merit):
            return
        # What is inserted still matches, after a jump. That cannot earn a link, but may choose one.
        score += max(link.merit_between - jump_cost(job.setting, link.row), 0)
    if score <= join.score:
        return
    spanned = job.joins[before].spanned + distance + length_of(claim)
    has_all_bases = laps_itself(job.setting, link.record, spanned - RAGGED_END)
    if has_all_bases and deleted_bases(link, distance) > RAGGED_END:
        return
    for inner in job.claims[before + 1 : number]:
        if belongs_between(job, link, distance, inner):
            return
    join.score = score
    join.previous = before
    join.distance = distance
    join.spanned = spanned


@inline
def _loss(claim: Claim) -> int:
    """What its differences cost."""
    return MATCH * (claim.query_end - claim.query_start) - claim.merit


@inline
def _try_links(job: Joining, before: int, number: int, claimed: int, merit_between: int) -> None:
    """Ahead along the record; and on a circle, back too."""
    link = link_of(job, before, number, claimed, merit_between)
    distance = job.claims[link.right].reference_start - job.claims[link.left].reference_end
    distance = at_least(job.setting, link.record, distance, 0)
    _try_join(job, before, number, link, distance)
    if is_circle(job.setting, link.record):
        _try_join(job, before, number, link, distance - job.setting.periods[link.record])


def _link_claim(job: Joining, number: int) -> None:
    """Try the claims before this one, for as long as those between could be an insertion."""
    coordinates = job.setting.coordinates
    claim = job.claims[number]
    own = job.candidates[claim.candidate]
    noise_a_base = _NOISE_ALLOWANCE * _loss(claim) / length_of(claim)
    claimed = merit_between = hidden_claims = hidden_bases = 0
    hidden_loss = 0.0
    for before in range(number - 1, -1, -1):
        earlier = job.claims[before]
        other = job.candidates[earlier.candidate]
        if query_of(coordinates, other.row) != query_of(coordinates, own.row):
            return
        if other.row == own.row and other.record == own.record:
            _try_links(job, before, number, claimed, merit_between)
        claimed += earlier.query_end - earlier.query_start
        merit_between += max(earlier.merit, 1)
        if earlier.candidate == claim.candidate or claimed > LONGEST_GAP:
            return
        if would_be_hidden(job, earlier, claim):
            hidden_claims += 1
            hidden_bases += length_of(earlier)
            hidden_loss += _loss(earlier) - noise_a_base * length_of(earlier)
        hides_too_much = hidden_bases > _LONGEST_COPY or hidden_loss > _MOST_HIDDEN_LOSS
        if hides_too_much or hidden_claims > _MOST_HIDDEN_CLAIMS:
            return


def link_claims(job: Joining) -> None:
    """Give each claim its best predecessor."""
    for number in range(len(job.claims)):
        claim, join = job.claims[number], job.joins[number]
        join.score = claim.merit
        join.previous = _NO_CLAIM
        join.spanned = length_of(claim)
        join.is_taken = False
        _link_claim(job, number)


@inline
def _close_up(left: Claim, right: Claim, distance: int, was_apart: bool) -> None:
    """Make one claim continue another. They may have back what the claims between them had."""
    right.shift = left.shift + left.reference_end + distance - right.reference_start
    right.continues = True
    if was_apart:
        left.query_end, right.query_start = right.query_start, left.query_end


@inline
def _take_chains(joins: Array, by_falling_score: Array) -> None:
    """Cut each link that leads into a better chain. A chain takes all the claims that it spans."""
    for last in by_falling_score:
        if joins[last].is_taken:
            continue
        first = last
        while joins[first].previous != _NO_CLAIM and not joins[joins[first].previous].is_taken:
            first = joins[first].previous
        joins[first].previous = _NO_CLAIM
        for join in joins[first : last + 1]:
            join.is_taken = True


@inline
def _copy_chain(job: Joining, chain: Array, joined: Array) -> None:
    """The claims with these numbers, in their row's order."""
    last = len(chain) - 1
    is_in_order = job.claims[chain[0]].query_start <= job.claims[chain[last]].query_start
    number = _NO_CLAIM
    for k in range(len(chain)):
        before = number
        number = chain[k if is_in_order else last - k]
        joined[k] = job.claims[number]
        joined[k].shift = 0
        joined[k].continues = False
        if k > 0:
            distance = job.joins[max(before, number)].distance
            _close_up(joined[k - 1], joined[k], distance, abs(number - before) > 1)


def trace_joins(job: Joining, by_falling_score: Array, chain: Array, joined: Array) -> int:
    """Copy the claims of the outermost chains to `joined`; returns their number.

    `by_falling_score` may leave out claims without a link. `chain` has room for all the numbers.
    """
    _take_chains(job.joins, by_falling_score)
    count = 0
    number = len(job.claims) - 1
    while number >= 0:
        size = 0
        while number != _NO_CLAIM:
            chain[size] = number
            size += 1
            number = job.joins[number].previous
        _copy_chain(job, chain[:size], joined[count:])
        count += size
        number = chain[size - 1] - 1
    return count
