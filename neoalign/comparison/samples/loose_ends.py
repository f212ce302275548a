"""What a sample's loose ends are, if not adapters: a vector, or the sides of an insert."""

from collections.abc import Iterator, Sequence

import numpy as np

from neoalign.comparison.placement.topology import LEFT, RIGHT, Topology
from neoalign.comparison.samples.distances import start_alike
from neoalign.comparison.samples.joins import NEAR, Join, Speller
from neoalign.comparison.samples.nearby import Nearby
from neoalign.comparison.variants.breakends import LOOSE, are_in_line, lengths_of
from neoalign.support.arrays import Array
from neoalign.support.structs import joined_tables

_JOINS_A_FLANK = 4
"""An adapter at a circle's origin looks like a flank, but far more reads go across."""
_OVERLAP = 20
"""Two reads that share so many bases within an insert have met."""
_TRIED_OVERLAPS = 10
_UNLIKE_OVERLAP = 0.25
_LONGEST_REPLACED = 20_000
"""Of the reference, by an insert: more than any cassette of a vector."""


def bases_left(breaks: Array, end: str, topology: Topology) -> Array:
    """How many bases each one's record has beyond its end of that number."""
    places = breaks[f"place{end}"]
    records = topology.records_at(places)
    positions = places - topology.starts[records]
    return np.where(breaks[f"side{end}"] == LEFT, topology.lengths[records] - positions, positions)


def circles_shown(breaks: Array, topology: Topology) -> list[int]:
    """The records that reads go round, and that hardly any leave for a vector."""
    records = topology.records_at(breaks["place1"])
    is_at_an_end = bases_left(breaks, "1", topology) <= NEAR
    goes_round = is_at_an_end & are_in_line(breaks) & (lengths_of(breaks) <= 2 * NEAR)
    goes_round &= bases_left(breaks, "2", topology) <= NEAR
    goes_round &= records == topology.records_at(breaks["place2"])
    leaves = is_at_an_end & (breaks["side2"] == LOOSE) & (lengths_of(breaks) >= NEAR)
    return [
        record
        for record, joins in zip(*np.unique(records[goes_round], return_counts=True), strict=True)
        if _JOINS_A_FLANK * np.count_nonzero(leaves & (records == record)) <= joins
    ]


def _spliced(left: str, right: str) -> str | None:
    """One text, if the end of the left one lies in the right one."""
    for start in range(len(left) - _OVERLAP, -1, -_OVERLAP)[:_TRIED_OVERLAPS]:
        place = right.find(left[start : start + _OVERLAP])
        if place >= 0 and start_alike(left[:start][::-1], right[:place][::-1], _UNLIKE_OVERLAP):
            return left[:start] + right[place:]
    return None


def bridges(loose: Sequence[Join], speller: Speller, topology: Topology) -> Iterator[Join]:
    """An insert that no read spans is spelt all the same, if reads from both sides meet in it."""
    long = [each for each in loose if len(each.letters) >= _OVERLAP]
    rights = Nearby[tuple[Join, str]](topology)
    for each in long:
        if each.first.side == RIGHT:
            rights.add((each, topology.turned(each.letters)), each.first)
    for left in (each for each in long if each.first.side == LEFT):
        for right, letters in rights.to(left.first, _LONGEST_REPLACED):
            if text := _spliced(left.letters, letters):
                breaks = joined_tables([left.breaks, right.breaks])
                yield speller.spelt(left.first, text, right.first, breaks)
                break
