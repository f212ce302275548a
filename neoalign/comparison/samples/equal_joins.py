"""One join for each way in which a sample leaves the reference, however its reads were mapped."""

from collections.abc import Iterable

from neoalign.comparison.placement.topology import End, Topology
from neoalign.comparison.samples.distances import start_alike
from neoalign.comparison.samples.gathering import LONGEST_LOCAL
from neoalign.comparison.samples.join_ends import span_of
from neoalign.comparison.samples.joins import NEAR, Join, Speller
from neoalign.comparison.samples.nearby import Nearby, is_near
from neoalign.comparison.variants.accounting import LAST_FEW
from neoalign.mapping.setting import SCORING
from neoalign.pairwise.pair import align
from neoalign.support.structs import joined_tables

_UNLIKE_END = 0.2
"""Edits a base. A loose end with fewer is only the reference, which the mapper gave up on."""
_SAME_JOIN = 15
_SAME_JOIN_DRIFT = 0.1
"""Two consensuses of one join differ in length by so many bases, and this share of its letters."""


def _is_nothing(join: Join, topology: Topology) -> bool:
    """Whether its consensus turns out to be the reference."""
    if join.second is None:
        onwards = topology.beyond(join.first, 2 * len(join.letters))
        is_long = min(len(join.letters), len(onwards)) > LAST_FEW
        return not join.letters or (is_long and start_alike(join.letters, onwards, _UNLIKE_END))
    if not join.is_in_line or join.letters:
        return False
    start, end = span_of(join, topology)
    return start == end


def _further(one: End, other: End, topology: Topology) -> int:
    """How many more bases the other one follows the reference for."""
    return one.side * topology.distance(one.record, one.position, other.position)


def _are_alike(one: Join, other: Join, topology: Topology) -> bool:
    if one.second is None or other.second is None:
        return False
    longer_by = len(other.letters) - len(one.letters)
    reach = NEAR + min(abs(longer_by), NEAR)  # an error leaves the bases beside it unaligned
    for own, its in (one.first, other.first), (one.second, other.second):
        if own.side != its.side or not is_near(own, its, reach, topology):
            return False
        longer_by += _further(own, its, topology)
    return abs(longer_by) <= _SAME_JOIN + _SAME_JOIN_DRIFT * len(one.letters)


def _with_reads_of(join: Join, other: Join) -> Join:
    return join._replace(breaks=joined_tables([join.breaks, other.breaks]))


def distinct_joins(joins: Iterable[Join], topology: Topology) -> list[Join]:
    """Of two consensuses of one join, that of more reads stands for both."""
    kept: list[Join] = []
    numbers = Nearby[int](topology)
    for join in sorted(joins, key=lambda each: (-len(each.breaks), each.first, each.letters)):
        for number in numbers.to(join.first, 2 * NEAR):
            if _are_alike(kept[number], join, topology):
                kept[number] = _with_reads_of(kept[number], join)
                break
        else:
            if not _is_nothing(join, topology):
                numbers.add(len(kept), join.first)
                kept.append(join)
    return kept


def _rest_of(long: Join, short: Join, speller: Speller, topology: Topology) -> Join | None:
    """What is left of a join, if its letters take another and then follow the reference."""
    if len(long.letters) <= max(LONGEST_LOCAL, len(short.letters) + NEAR):
        return None
    for first, second, letters in long.both_ways(topology):
        for leaving, entering, _ in short.both_ways(topology):
            if leaving.side != first.side or not is_near(first, leaving, NEAR, topology):
                continue
            followed = topology.behind(entering, 2 * len(letters))
            found = align(followed, letters, SCORING, mode="local", threads=1)
            if found.start1 <= NEAR and found.start2 <= len(short.letters) + NEAR < found.end2:
                # Its last matches may be chance, so they are spelt again.
                anchor = entering.moved(NEAR - found.end1).opposite
                return speller.spelt(anchor, letters[found.end2 - NEAR :], second, long.breaks)
    return None


def in_steps(joins: list[Join], speller: Speller, topology: Topology) -> list[Join]:
    """The mapper may give moved bases as an insertion in one read, and as two jumps in another."""
    steps: list[Join] = []
    numbers = Nearby[int](topology)
    waiting = sorted(joins, key=lambda each: len(each.letters))
    for join in waiting:
        near = {number for end in join.ends for number in numbers.to(end, NEAR)}
        for number in sorted(near):
            if rest := _rest_of(join, steps[number], speller, topology):
                steps[number] = _with_reads_of(steps[number], join)
                waiting.append(rest)
                break
        else:
            for end in join.ends:
                numbers.add(len(steps), end)
            steps.append(join)
    return distinct_joins(steps, topology)
