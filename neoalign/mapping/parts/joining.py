"""Which claims are one alignment: the chains of them that earn their gaps (`costs.py`).

    score[k] = merit[k] + max(0, score[p] - the cost of the link from p)

A link goes along one strand of one record. It may step back, as after a tandem duplication, and
the bases that it repeats are then an insertion. It may pass over other claims, if they take the
place of little: a transposon's new copy is an insertion, though it matches elsewhere. As with
matches, the best chain is taken first.
"""

from typing import NamedTuple

from neoalign.compiler.marks import inline
from neoalign.mapping.candidates.paths import FEW_BASES, is_unknown, within
from neoalign.mapping.circles import at_least, is_circle, laps_itself, nearest_way, whole_turns
from neoalign.mapping.costs import LONGEST_GAP, jump_cost, move_cost, skip_cost
from neoalign.mapping.mapq import TIED_MAPQ
from neoalign.mapping.parts.claims import Claim
from neoalign.mapping.seeds.coordinates import query_of
from neoalign.mapping.setting import MATCH, Setting
from neoalign.support.arrays import Array
from neoalign.support.structs import Struct

_NO_CLAIM = -1
_IMPOSSIBLE = 1e18
_MOST_DISPLACED = 500
"""Claims that stand in the place of more bases than these, half a gene, are parts of their own."""
_LONGEST_COPY = 10_000
_MOST_HIDDEN_LOSS = 500
"""So are claims of a sure place that are longer than a transposon, or whose own differences cost
more than a hundred mismatches. They are no new copy, and an insertion would hide their SNPs."""
_MOST_HIDDEN_CLAIMS = 4
"""And so are more than these: among a concatemer's many pieces, some two will meet by chance."""
_NOISE_ALLOWANCE = 2
"""A claim's own differences are those beyond so many times the rate in a flank."""
_RAGGED_BREAK = 10
"""The two sides of an inversion's break lie this near on the reference."""
_RAGGED_END = 50
"""Errors can leave the two sides of a junction so far apart on the reference."""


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


class Joining(NamedTuple):
    setting: Setting
    candidates: Array
    runs: Array
    claims: Array
    """By query, and along it in either direction."""
    joins: Array
    clipped: Array
    """Scratch for one candidate's runs."""


class _Link(NamedTuple):
    """The numbers of two claims of one row and one record, in that row's order."""

    left: int
    right: int
    record: int
    row: int
    merit_between: int
    """Of the claims that it passes over."""
    unexplained: int
    """The query's bases between the two that no claim has."""


@inline
def _link_of(job: Joining, before: int, number: int, claimed: int, merit_between: int) -> _Link:
    left, right = before, number
    if job.claims[right].query_start < job.claims[left].query_start:
        left, right = right, left
    candidate = job.candidates[job.claims[left].candidate]
    unexplained = job.claims[right].query_start - job.claims[left].query_end - claimed
    return _Link(left, right, candidate.record, candidate.row, merit_between, unexplained)


@inline
def _length(claim: Claim) -> int:
    return claim.reference_end - claim.reference_start


@inline
def _is_aligned_throughout(job: Joining, link: _Link) -> bool:
    """Whether the two are of one candidate, which has merit between them too."""
    left, right = job.claims[link.left], job.claims[link.right]
    if left.candidate != right.candidate:
        return False
    candidate = job.candidates[left.candidate]
    start, end = left.query_end, right.query_start
    _, merit = within(job.setting, candidate, job.runs, start, end, job.clipped)
    return merit > 0


@inline
def _deleted_bases(link: _Link, distance: int) -> int:
    """Bases of the query that match nowhere may stand for as many of the reference."""
    return distance - link.unexplained


@inline
def _is_masked(job: Joining, link: _Link, distance: int) -> bool:
    """Whether either sequence has a run of N there, whose length may be a mere guess."""
    sides = job.setting.sides
    left, right = job.claims[link.left], job.claims[link.right]
    start = left.reference_end - whole_turns(job.setting, link.record, left.reference_end)
    in_reference = sides.subjects[start : start + distance]
    return is_unknown(sides.queries[left.query_end : right.query_start]) or is_unknown(in_reference)


def _link_cost(job: Joining, link: _Link, distance: int) -> float:
    """If the right claim starts so far beyond the left one's end."""
    left, right = job.claims[link.left], job.claims[link.right]
    query_gap = right.query_start - left.query_end
    overlap = max(-distance, 0)
    if abs(distance - query_gap) > LONGEST_GAP or overlap >= min(_length(left), _length(right)):
        return _IMPOSSIBLE
    cost = move_cost(abs(distance), query_gap)
    if link.merit_between and _is_aligned_throughout(job, link):
        return cost
    if link.merit_between and _deleted_bases(link, distance) > _MOST_DISPLACED:
        return _IMPOSSIBLE
    skipping = skip_cost(distance, link.unexplained)
    if skipping > 0 and not _is_masked(job, link, distance):
        cost += skipping
    left_repeated = overlap * left.merit / _length(left)
    right_repeated = overlap * right.merit / _length(right)
    if overlap > _RAGGED_END and cost > min(
        left.merit - left_repeated, right.merit - right_repeated
    ):
        return _IMPOSSIBLE  # a duplication is earned by the bases beyond it, on both sides
    return cost + min(left_repeated, right_repeated)


@inline
def _belongs_between(job: Joining, link: _Link, distance: int, claim: Claim) -> bool:
    """Whether a claim between two others belongs there, and so is no insertion.

    It then has the bases that they skip, or they are inverted and it goes on from their far ends.
    """
    setting, record = job.setting, link.record
    inner = job.candidates[claim.candidate]
    if inner.record != record or (inner.row == link.row and claim.mapq <= TIED_MAPQ):
        return False
    left, right = job.claims[link.left], job.claims[link.right]
    start = at_least(setting, record, claim.reference_start - left.reference_end, -_length(claim))
    if min(start + _length(claim), distance) - max(start, 0) >= FEW_BASES:
        return True
    after = nearest_way(setting, record, claim.reference_start - right.reference_end)
    before = nearest_way(setting, record, left.reference_start - claim.reference_end)
    return inner.row != link.row and min(abs(after), abs(before)) <= _RAGGED_BREAK


def _try_join(job: Joining, before: int, number: int, link: _Link, distance: int) -> None:
    """Make `before` the predecessor of a claim, if that is its best so far."""
    claim, join = job.claims[number], job.joins[number]
    cost = _link_cost(job, link, distance)
    score = job.joins[before].score + claim.merit - cost
    if link.merit_between:
        if cost > min(job.joins[before].score, claim.merit):
            return
        # What is inserted still matches, after a jump. That cannot earn a link, but may choose one.
        score += max(link.merit_between - jump_cost(job.setting, link.row), 0)
    if score <= join.score:
        return
    spanned = job.joins[before].spanned + distance + _length(claim)
    has_all_bases = laps_itself(job.setting, link.record, spanned - _RAGGED_END)
    if has_all_bases and _deleted_bases(link, distance) > _RAGGED_END:
        return
    for inner in job.claims[before + 1 : number]:
        if _belongs_between(job, link, distance, inner):
            return
    join.score = score
    join.previous = before
    join.distance = distance
    join.spanned = spanned


@inline
def _would_be_hidden(job: Joining, inner: Claim, flank: Claim) -> bool:
    """Whether a claim tells anything: its place is sure, and is not the flank's own over again."""
    if inner.mapq <= TIED_MAPQ:
        return False
    record = job.candidates[flank.candidate].record
    if job.candidates[inner.candidate].record != record:
        return True
    earliest = -_length(inner) - _RAGGED_BREAK
    start = at_least(job.setting, record, inner.reference_start - flank.reference_start, earliest)
    return not earliest <= start <= _length(flank) + _RAGGED_BREAK


@inline
def _loss(claim: Claim) -> int:
    """What its differences cost."""
    return MATCH * (claim.query_end - claim.query_start) - claim.merit


@inline
def _try_links(job: Joining, before: int, number: int, claimed: int, merit_between: int) -> None:
    """Ahead along the record; and on a circle, back too."""
    link = _link_of(job, before, number, claimed, merit_between)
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
    noise_a_base = _NOISE_ALLOWANCE * _loss(claim) / _length(claim)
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
        if _would_be_hidden(job, earlier, claim):
            hidden_claims += 1
            hidden_bases += _length(earlier)
            hidden_loss += _loss(earlier) - noise_a_base * _length(earlier)
        hides_too_much = hidden_bases > _LONGEST_COPY or hidden_loss > _MOST_HIDDEN_LOSS
        if hides_too_much or hidden_claims > _MOST_HIDDEN_CLAIMS:
            return


def link_claims(job: Joining) -> None:
    """Give each claim its best predecessor."""
    for number in range(len(job.claims)):
        claim, join = job.claims[number], job.joins[number]
        join.score = claim.merit
        join.previous = _NO_CLAIM
        join.spanned = _length(claim)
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
