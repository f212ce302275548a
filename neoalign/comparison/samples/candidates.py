"""The joins that a sample's breaks put forward, and how often its reads break for no such reason."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from neoalign.comparison.placement.topology import End, Topology
from neoalign.comparison.samples.adapters import adapters_of
from neoalign.comparison.samples.distances import start_alike
from neoalign.comparison.samples.gathering import LONGEST_LOCAL, Reads
from neoalign.comparison.samples.joins import (
    LONGEST_SLIDE,
    NEAR,
    Join,
    Speller,
    crowds_at,
    depths_at,
    groups_of,
)
from neoalign.comparison.samples.loose_ends import bases_left, bridges
from neoalign.comparison.samples.scales import FEWEST_LAPSES, LEAST_SHARE
from neoalign.comparison.samples.sites import Window
from neoalign.comparison.variants.accounting import LAST_FEW
from neoalign.comparison.variants.breakends import LOOSE, are_in_line, lengths_of
from neoalign.comparison.variants.slides import shared_head
from neoalign.mapping.setting import SCORING
from neoalign.pairwise.pair import align
from neoalign.support.arrays import Array
from neoalign.support.structs import joined_tables

_OUTVOTED = 3
"""A break is a stray if so many times as many reads are there as break near it."""
_LENGTHS_A_READ = 3
_UNLIKE_END = 0.2
"""Edits a base. A loose end with fewer is only the reference, which the mapper gave up on."""
_SAME_JOIN = 15
"""Two consensuses of one join differ by no more bases, in their ends and in their lengths."""


class Candidates(NamedTuple):
    joins: list[Join]
    windows: list[Window]
    """In the place of the joins that are short enough to be alleles of a site."""
    join_rate: float
    loose_rate: float
    """The chance that a read has a stray one near a given place."""
    trusts_joins: bool
    trusts_loose_ends: bool
    longest_adapter: int


def slide_of(join: Join, topology: Topology) -> int:
    """How many bases its first end could move on, with the same sequence."""
    if join.second is None or join.letters:
        return 0
    onwards = topology.beyond(join.first, LONGEST_SLIDE)
    return shared_head(onwards, topology.behind(join.second, LONGEST_SLIDE))


def repeated_bases(join: Join, topology: Topology) -> int:
    """Those that a join leads back over."""
    if join.second is None or not join.is_in_line:
        return 0
    return max(topology.distance(join.first.record, join.second.position, join.first.position), 0)


def _identities(breaks: Array) -> Array:
    identities: Array = breaks["read"].astype(np.int64) << 32 | breaks["start"]
    return identities


def _strays(breaks: Array, joins: Sequence[Join], reads: Reads) -> int:
    """How many of these are neither crowded, nor of a join that is common."""
    groups = (each.breaks for each in joins)
    common = [
        each
        for each in groups
        if len(each) >= max(LEAST_SHARE / 2 * depths_at(each, reads).max(), FEWEST_LAPSES)
    ]
    members = _identities(joined_tables([breaks[:0], *common]))
    breaks = breaks.compress(~np.isin(_identities(breaks), members))
    breaks = breaks.take(np.argsort(breaks["place1"]))
    crowds = crowds_at(np.ascontiguousarray(breaks["place1"]))
    return int(np.count_nonzero(_OUTVOTED * crowds <= depths_at(breaks, reads)))


def _are_no_breaks(breaks: Array, topology: Topology) -> Array:
    """A read may go straight across a circle's origin, or on beyond the end of a line."""
    records = topology.records_at(breaks["place1"])
    is_circle = np.isin(records, list(topology.circles))
    is_at_an_end = bases_left(breaks, "1", topology) == 0
    goes_round = is_circle & are_in_line(breaks) & (breaks["place2"] == topology.starts[records])
    goes_round &= lengths_of(breaks) == 0
    runs_off = ~is_circle & (breaks["side2"] == LOOSE)
    are_none: Array = is_at_an_end & (goes_round | runs_off)
    return are_none


def _span_of(join: Join, topology: Topology) -> tuple[int, int]:
    """Between its two ends on one record, by the shorter way."""
    assert join.second is not None
    start = join.first.position
    end = start + topology.distance(join.first.record, start, join.second.position)
    return min(start, end), max(start, end)


def _is_short(join: Join, reads: Reads, topology: Topology) -> bool:
    """And whether most of its reads have room for all of it, with its repeat."""
    if join.second is None or join.second.record != join.first.record:
        return False
    start, end = _span_of(join, topology)
    own = len(join.letters) + slide_of(join, topology)
    own += 2 * repeated_bases(join, topology) if join.is_in_line else end - start
    has_room = _LENGTHS_A_READ * own <= np.median(reads.facts["bases"][join.breaks["read"]])
    return bool(has_room) and max(end - start, len(join.letters)) <= LONGEST_LOCAL


def _is_nothing(join: Join, topology: Topology) -> bool:
    if join.second is None:
        onwards = topology.beyond(join.first, 2 * len(join.letters))
        is_long = min(len(join.letters), len(onwards)) > LAST_FEW
        return not join.letters or (is_long and start_alike(join.letters, onwards, _UNLIKE_END))
    if not join.is_in_line or join.letters:
        return False
    start, end = _span_of(join, topology)
    return start == end


def _window_of(join: Join, topology: Topology) -> Window:
    """It takes in the bases that its reads left unaligned."""
    start, end = _span_of(join, topology)
    spare = int(np.quantile(lengths_of(join.breaks), 0.9)) - len(join.letters)
    margin = 1 + min(max(spare, 0), NEAR)
    return Window(join.first.record, start - margin, end + slide_of(join, topology) + margin)


def _are_local(joins: Sequence[Join], reads: Reads, topology: Topology) -> list[bool]:
    """Those that are short, and lead on along the reference: at once, or after an inversion."""
    short = [each for each in joins if _is_short(each, reads, topology)]

    def is_turned_back(join: Join) -> bool:
        return any(
            other.first.side == other.second.side == -join.first.side
            and is_near(join.first, other.first, 2 * LONGEST_LOCAL, topology)
            for other in short
            if other.second
        )

    return [
        _is_short(each, reads, topology) and (each.is_in_line or is_turned_back(each))
        for each in joins
    ]


def is_near(one: End, other: End, bases: int, topology: Topology) -> bool:
    if one.record != other.record:
        return False
    return abs(topology.distance(one.record, one.position, other.position)) <= bases


def _are_alike(one: Join, other: Join, topology: Topology) -> bool:
    if one.second is None or other.second is None:
        return False
    pairs = (one.first, other.first), (one.second, other.second)
    if not all(a.side == b.side and is_near(a, b, NEAR, topology) for a, b in pairs):
        return False
    moved = sum(a.side * topology.distance(a.record, a.position, b.position) for a, b in pairs)
    return abs(moved + len(other.letters) - len(one.letters)) <= _SAME_JOIN + len(one.letters) // 10


def _distinct(joins: Iterable[Join], topology: Topology) -> list[Join]:
    """Of two consensuses of one join, that of more reads stands for both."""
    kept: dict[int, list[Join]] = {}
    for join in sorted(joins, key=lambda each: (-len(each.breaks), each.first, each.letters)):
        own = kept.setdefault(join.first.record, [])
        same = next((k for k, each in enumerate(own) if _are_alike(each, join, topology)), None)
        if same is not None:
            own[same] = own[same]._replace(breaks=joined_tables([own[same].breaks, join.breaks]))
        elif not _is_nothing(join, topology):
            own.append(join)
    return [join for own in kept.values() for join in own]


def ends_of(join: Join, topology: Topology) -> Iterator[tuple[End, int]]:
    """The middle of where each end can lie, and how far it can slide from there."""
    slide = slide_of(join, topology)
    yield join.first.moved(slide // 2), slide // 2
    if join.second:
        yield join.second.moved(-(slide // 2)), slide // 2


def leads_into(loose: End, joins: Iterable[tuple[End, int]], topology: Topology) -> bool:
    """Whether a loose end lies at any of these `ends_of` joins."""
    return any(
        end.side == loose.side and is_near(loose, end, slide + LAST_FEW, topology)
        for end, slide in joins
    )


def _rest_of(long: Join, short: Join, speller: Speller, topology: Topology) -> Join | None:
    """What is left of a join, if its letters begin by taking another and following the reference."""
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


def _in_steps(joins: list[Join], speller: Speller, topology: Topology) -> list[Join]:
    """The mapper may give moved bases as an insertion in one read, and as two jumps in another."""
    steps: list[Join] = []
    waiting = sorted(joins, key=lambda each: len(each.letters))
    for join in waiting:
        for number, step in enumerate(steps if len(join.letters) > LONGEST_LOCAL else ()):
            is_shorter = len(step.letters) + NEAR < len(join.letters)
            if is_shorter and (rest := _rest_of(join, step, speller, topology)):
                steps[number] = step._replace(breaks=joined_tables([step.breaks, join.breaks]))
                waiting.append(rest)
                break
        else:
            steps.append(join)
    return _distinct(steps, topology)


def candidates_of(reads: Reads, aligned_bases: int, topology: Topology) -> Candidates:
    breaks = reads.breaks.compress(~_are_no_breaks(reads.breaks, topology))
    inner = breaks.compress(breaks["side2"] != LOOSE)
    loose = breaks.compress(breaks["side2"] == LOOSE)
    speller = Speller(reads, topology)
    adapters = adapters_of(loose, int(np.count_nonzero(reads.facts["aligned"])), speller, topology)
    loose = loose.compress(lengths_of(loose) > adapters.longest)

    def joins_among(some: Array) -> list[Join]:
        joins = map(speller.join_of, groups_of(some, reads, aligned_bases))
        return _distinct((each for each in joins if not adapters.lead(each.letters)), topology)

    spanned = _in_steps(joins_among(inner), speller, topology)
    ends = joins_among(loose)
    crossed = [end for join in spanned for end in ends_of(join, topology)]
    unexplained = [each for each in ends if not leads_into(each.first, crossed, topology)]
    are_local = _are_local(spanned, reads, topology)
    local = [each for each, is_local in zip(spanned, are_local, strict=True) if is_local]
    joins = [each for each, is_local in zip(spanned, are_local, strict=True) if not is_local]
    stray_joins = _strays(inner, spanned, reads)
    stray_ends = _strays(loose.compress(lengths_of(loose) >= LAST_FEW), ends, reads)
    return Candidates(
        joins=joins + list(bridges(unexplained, speller, topology)) + ends,
        windows=[_window_of(each, topology) for each in local],
        join_rate=stray_joins * NEAR / aligned_bases,
        loose_rate=stray_ends * NEAR / aligned_bases,
        trusts_joins=stray_joins < max(FEWEST_LAPSES, len(spanned) / 2),
        trusts_loose_ends=stray_ends < FEWEST_LAPSES,
        longest_adapter=adapters.longest,
    )
