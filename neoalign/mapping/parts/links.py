"""What it costs to make one alignment of two claims, and when that cannot be done."""

from typing import NamedTuple

from neoalign.compiler.marks import inline
from neoalign.mapping.candidates.paths import FEW_BASES, is_unknown, within
from neoalign.mapping.circles import at_least, nearest_way, whole_turns
from neoalign.mapping.costs import LONGEST_GAP, move_cost, skip_cost
from neoalign.mapping.mapq import TIED_MAPQ
from neoalign.mapping.parts.claims import Claim
from neoalign.mapping.setting import Setting
from neoalign.support.arrays import Array

_IMPOSSIBLE = 1e18
_MOST_DISPLACED = 500
"""Claims that stand in the place of more bases than these, half a gene, are parts of their own."""
_RAGGED_BREAK = 10
"""The two sides of an inversion's break lie this near on the reference."""
RAGGED_END = 50
"""Errors can leave the two sides of a junction so far apart on the reference."""


class Joining(NamedTuple):
    setting: Setting
    candidates: Array
    runs: Array
    claims: Array
    """By query, and along it in either direction."""
    joins: Array
    clipped: Array
    """Scratch for one candidate's runs."""


class Link(NamedTuple):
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
def link_of(job: Joining, before: int, number: int, claimed: int, merit_between: int) -> Link:
    left, right = before, number
    if job.claims[right].query_start < job.claims[left].query_start:
        left, right = right, left
    candidate = job.candidates[job.claims[left].candidate]
    unexplained = job.claims[right].query_start - job.claims[left].query_end - claimed
    return Link(left, right, candidate.record, candidate.row, merit_between, unexplained)


@inline
def length_of(claim: Claim) -> int:
    return claim.reference_end - claim.reference_start


@inline
def _is_aligned_throughout(job: Joining, link: Link) -> bool:
    """Whether the two are of one candidate, which has merit between them too."""
    left, right = job.claims[link.left], job.claims[link.right]
    if left.candidate != right.candidate:
        return False
    candidate = job.candidates[left.candidate]
    start, end = left.query_end, right.query_start
    _, merit = within(job.setting, candidate, job.runs, start, end, job.clipped)
    return merit > 0


@inline
def deleted_bases(link: Link, distance: int) -> int:
    """Bases of the query that match nowhere may stand for as many of the reference."""
    return distance - link.unexplained


@inline
def _is_masked(job: Joining, link: Link, distance: int) -> bool:
    """Whether either sequence has a run of N there, whose length may be a mere guess."""
    sides = job.setting.sides
    left, right = job.claims[link.left], job.claims[link.right]
    start = left.reference_end - whole_turns(job.setting, link.record, left.reference_end)
    in_reference = sides.subjects[start : start + distance]
    return is_unknown(sides.queries[left.query_end : right.query_start]) or is_unknown(in_reference)


def link_cost(job: Joining, link: Link, distance: int) -> float:
    """If the right claim starts so far beyond the left one's end."""
    left, right = job.claims[link.left], job.claims[link.right]
    query_gap = right.query_start - left.query_end
    overlap = max(-distance, 0)
    if abs(distance - query_gap) > LONGEST_GAP or overlap >= min(length_of(left), length_of(right)):
        return _IMPOSSIBLE
    cost = move_cost(abs(distance), query_gap)
    if link.merit_between and _is_aligned_throughout(job, link):
        return cost
    if link.merit_between and deleted_bases(link, distance) > _MOST_DISPLACED:
        return _IMPOSSIBLE
    skipping = skip_cost(distance, link.unexplained)
    if skipping > 0 and not _is_masked(job, link, distance):
        cost += skipping
    left_repeated = overlap * left.merit / length_of(left)
    right_repeated = overlap * right.merit / length_of(right)
    merit_beyond = min(left.merit - left_repeated, right.merit - right_repeated)
    if overlap > RAGGED_END and cost > merit_beyond:
        return _IMPOSSIBLE  # a duplication is earned by the bases beyond it, on both sides
    return cost + min(left_repeated, right_repeated)


@inline
def belongs_between(job: Joining, link: Link, distance: int, claim: Claim) -> bool:
    """Whether a claim between two others belongs there, and so is no insertion.

    It then has the bases that they skip, or they are inverted and it goes on from their far ends.
    """
    setting, record = job.setting, link.record
    inner = job.candidates[claim.candidate]
    if inner.record != record or (inner.row == link.row and claim.mapq <= TIED_MAPQ):
        return False
    left, right = job.claims[link.left], job.claims[link.right]
    start = at_least(setting, record, claim.reference_start - left.reference_end, -length_of(claim))
    if min(start + length_of(claim), distance) - max(start, 0) >= FEW_BASES:
        return True
    after = nearest_way(setting, record, claim.reference_start - right.reference_end)
    before = nearest_way(setting, record, left.reference_start - claim.reference_end)
    return inner.row != link.row and min(abs(after), abs(before)) <= _RAGGED_BREAK


@inline
def would_be_hidden(job: Joining, inner: Claim, flank: Claim) -> bool:
    """Whether a claim tells anything: its place is sure, and is not the flank's own over again."""
    if inner.mapq <= TIED_MAPQ:
        return False
    record = job.candidates[flank.candidate].record
    if job.candidates[inner.candidate].record != record:
        return True
    earliest = -length_of(inner) - _RAGGED_BREAK
    start = at_least(job.setting, record, inner.reference_start - flank.reference_start, earliest)
    return not earliest <= start <= length_of(flank) + _RAGGED_BREAK
