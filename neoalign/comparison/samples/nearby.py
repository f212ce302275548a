"""Things that lie along the reference, filed by place. A genome's contigs have thousands."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Generic, NamedTuple, TypeVar

from neoalign.comparison import spans
from neoalign.comparison.placement.topology import End, Topology

_BIN = 1000
"""Bases. Most things reach less far, and so are filed once or twice."""

_Thing = TypeVar("_Thing")


def is_near(one: End, other: End, bases: int, topology: Topology) -> bool:
    if one.record != other.record:
        return False
    return abs(topology.distance(one.record, one.position, other.position)) <= bases


class _Stretch(NamedTuple):
    middle: End
    reach: int


class Nearby(Generic[_Thing]):
    def __init__(self, topology: Topology) -> None:
        self._topology = topology
        self._things: list[_Thing] = []
        self._stretches: list[_Stretch] = []
        self._numbers = defaultdict[tuple[int, int], list[int]](list)

    def _bins(self, middle: End, reach: int) -> Iterator[tuple[int, int]]:
        record = middle.record
        own = [(middle.position - reach, middle.position + reach + 1)]
        if record in self._topology.circles:
            own = spans.on_one_turn(*own[0], self._topology.size(record), True)
        for start, end in own:
            for number in range(start // _BIN, end // _BIN + 1):
                yield record, number

    def add(self, thing: _Thing, middle: End, reach: int = 0) -> None:
        for key in self._bins(middle, reach):
            self._numbers[key].append(len(self._things))
        self._things.append(thing)
        self._stretches.append(_Stretch(middle, reach))

    def to(self, middle: End, reach: int) -> list[_Thing]:
        """Those whose own reach meets this one, in the order in which they were added."""
        bins = self._bins(middle, reach)
        numbers = {number for key in bins for number in self._numbers.get(key, ())}
        found = []
        for number in sorted(numbers):
            other = self._stretches[number]
            if is_near(middle, other.middle, reach + other.reach, self._topology):
                found.append(self._things[number])
        return found
