"""The joins that a sample's breaks put forward, and how often its reads break by chance."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from neoalign.comparison.placement.topology import End, Topology
from neoalign.comparison.samples.adapters import adapters_of
from neoalign.comparison.samples.equal_joins import distinct_joins, in_steps
from neoalign.comparison.samples.gathering import LONGEST_LOCAL, Reads
from neoalign.comparison.samples.join_ends import JoinEnds, repeated_bases, slide_of, span_of
from neoalign.comparison.samples.joins import (
    NEAR,
    Join,
    Speller,
    crowds_at,
    depths_at,
    groups_of,
)
from neoalign.comparison.samples.loose_ends import bases_left, bridges
from neoalign.comparison.samples.nearby import Nearby
from neoalign.comparison.samples.scales import FEWEST_LAPSES
from neoalign.comparison.samples.sites import Window
from neoalign.comparison.shares import LEAST_SHARE
from neoalign.comparison.variants.accounting import LAST_FEW
from neoalign.comparison.variants.breakends import LOOSE, are_in_line, lengths_of
from neoalign.support.arrays import Array
from neoalign.support.structs import joined_tables

_OUTVOTED = 3
"""A break is a stray if so many times as many reads are there as break near it."""
_LENGTHS_A_READ = 3
"""A read of so many times a change's length is likely to span it."""
_MOST_READS = 0.9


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


def _is_short(join: Join, reads: Reads, topology: Topology) -> bool:
    """And whether most of its reads have room for all of it, with its repeat."""
    if join.second is None or join.second.record != join.first.record:
        return False
    start, end = span_of(join, topology)
    own = len(join.letters) + slide_of(join, topology)
    own += 2 * repeated_bases(join, topology) if join.is_in_line else end - start
    has_room = _LENGTHS_A_READ * own <= np.median(reads.facts["bases"][join.breaks["read"]])
    return bool(has_room) and max(end - start, len(join.letters)) <= LONGEST_LOCAL


def _window_of(join: Join, topology: Topology) -> Window:
    """It takes in the bases that most of its reads left unaligned."""
    start, end = span_of(join, topology)
    spare = int(np.quantile(lengths_of(join.breaks), _MOST_READS)) - len(join.letters)
    margin = 1 + min(max(spare, 0), NEAR)
    return Window(join.first.record, start - margin, end + slide_of(join, topology) + margin)


def _are_local(joins: Sequence[Join], reads: Reads, topology: Topology) -> list[bool]:
    """Those that are short, and lead on along the reference: at once, or after an inversion."""
    are_short = [_is_short(each, reads, topology) for each in joins]
    turns = Nearby[End](topology)
    for join in itertools.compress(joins, are_short):
        if not join.is_in_line:
            turns.add(join.first, join.first)

    def leads_on(join: Join) -> bool:
        near = turns.to(join.first, 2 * LONGEST_LOCAL)
        return join.is_in_line or any(each.side != join.first.side for each in near)

    return [is_short and leads_on(each) for each, is_short in zip(joins, are_short, strict=True)]


def candidates_of(reads: Reads, aligned_bases: int, topology: Topology) -> Candidates:
    breaks = reads.breaks.compress(~_are_no_breaks(reads.breaks, topology))
    inner = breaks.compress(breaks["side2"] != LOOSE)
    loose = breaks.compress(breaks["side2"] == LOOSE)
    speller = Speller(reads, topology)
    adapters = adapters_of(loose, int(np.count_nonzero(reads.facts["aligned"])), speller, topology)
    loose = loose.compress(lengths_of(loose) > adapters.longest)

    def joins_among(some: Array) -> list[Join]:
        groups = groups_of(some, reads, aligned_bases)
        joins = itertools.chain.from_iterable(map(speller.joins_of, groups))
        return distinct_joins((each for each in joins if not adapters.lead(each.letters)), topology)

    spanned = in_steps(joins_among(inner), speller, topology)
    ends = joins_among(loose)
    crossed = JoinEnds(spanned, topology)
    unexplained = [each for each in ends if not crossed.at(each.first)]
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
