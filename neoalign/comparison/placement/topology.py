"""The reference as a sample's reads see it: its records, each of them a line or a circle.

A *place* counts along all the records end to end, with a spare one after each.
"""

import copy
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from neoalign.core.nucleotides import as_dna, reverse_complement
from neoalign.core.record import Record
from neoalign.support.arrays import Array, starts_of
from neoalign.support.text import code_points

LEFT, RIGHT = 1, -1
"""The side of a break on which a read follows the reference."""


class End(NamedTuple):
    """Where a read stops following a record. The position lies between two bases."""

    record: int
    position: int
    side: int

    def moved(self, bases: int) -> "End":
        """As if the read followed the record for so many bases more."""
        return self._replace(position=self.position + self.side * bases)

    @property
    def opposite(self) -> "End":
        return self._replace(side=-self.side)


class Topology:
    def __init__(self, records: Sequence[Record], circles: Iterable[str], dna: bool) -> None:
        self.records = records
        self.dna = dna
        self.unknown = "N" if dna else "X"
        self.numbers = {record.id: number for number, record in enumerate(records)}
        self.circles = frozenset(self.numbers[id] for id in circles)
        self.lengths = np.array([len(record) for record in records])
        self.starts = starts_of(self.lengths + 1)
        letters = "".join(self._plain(record.sequence) + "\n" for record in records)
        self.text = code_points(letters).astype(np.uint8, copy=False)
        """The letter at each place."""

    def with_circles(self, circles: Iterable[int]) -> "Topology":
        closed = copy.copy(self)
        closed.circles = self.circles.union(circles)
        return closed

    def _plain(self, letters: str) -> str:
        return as_dna(letters.upper()) if self.dna else letters.upper()

    def size(self, record: int) -> int:
        return len(self.records[record])

    def records_at(self, places: Array) -> Array:
        return self.starts.searchsorted(places, "right") - 1

    def end_at(self, place: int, side: int) -> End:
        record = int(self.starts.searchsorted(place, "right")) - 1
        return End(record, place - int(self.starts[record]), side)

    def wrapped(self, end: End) -> End:
        """On a circle's first turn, with the base that it follows; or within a line."""
        size = self.size(end.record)
        if end.record not in self.circles:
            return end._replace(position=min(max(end.position, 0), size))
        if end.side == LEFT:
            return end._replace(position=(end.position - 1) % size + 1)
        return end._replace(position=end.position % size)

    def place_of(self, end: End) -> int:
        return int(self.starts[end.record]) + self.wrapped(end).position

    def places(self, record: int, start: int, end: int, step: int) -> Array:
        """At even steps along a span, which may pass a circle's origin."""
        places: Array = self.starts[record] + np.arange(start, end, step) % self.size(record)
        return places

    def distance(self, record: int, start: int, end: int) -> int:
        """On a circle it is the shorter way round, which may be backwards."""
        if record not in self.circles:
            return end - start
        half = self.size(record) // 2
        return (end - start + half) % self.size(record) - half

    def letters(self, record: int, start: int, end: int) -> str:
        """They go on round a circle, and stop at the ends of a line."""
        text = self.records[record].sequence
        if record not in self.circles:
            return self._plain(text[max(start, 0) : max(end, 0)])
        first = start % len(text)
        letters = text[first : first + end - start]
        turns, rest = divmod(end - start - len(letters), len(text))
        return self._plain(letters + text * turns + text[:rest])

    def turned(self, letters: str) -> str:
        """As they are read from their other end."""
        return reverse_complement(letters) if self.dna else letters[::-1]

    def beyond(self, end: End, length: int) -> str:
        """What a read would have next, if it did not stop following the record here."""
        if end.side == LEFT:
            return self.letters(end.record, end.position, end.position + length)
        return self.turned(self.letters(end.record, end.position - length, end.position))

    def behind(self, end: End, length: int) -> str:
        """What the read has of the record, from this end backwards."""
        return self.beyond(end.opposite, length)
