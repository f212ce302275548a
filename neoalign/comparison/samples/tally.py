"""How many reads of each strand show each thing at each place.

Only what has been seen is kept, so the cost follows the reads, and not the reference's size.
"""

import functools

import numpy as np

from neoalign.comparison.variants.observations import (
    COVERS,
    COVERS_POORLY,
    EDIT_KINDS,
    PLACE_MASK,
    Observation,
    key_of,
    kinds_of,
)
from neoalign.support.arrays import Array, distinct, starts_of
from neoalign.support.structs import joined_tables

_FEWEST_MERGED = 1 << 18
"""Observations wait until they are so many, and twice those that have been added up."""


def added_up(tables: list[Array]) -> Array:
    """Each key once, with its reads, its widest extent and its best quality."""
    table = joined_tables([Observation.table(0), *tables])
    table = table.take(np.argsort(table["key"]))
    firsts = np.flatnonzero(np.diff(table["key"], prepend=-1))
    totals = table.take(firsts)
    totals["reads"] = np.add.reduceat(table["reads"], firsts)
    totals["weight"] = np.add.reduceat(table["weight"], firsts)
    totals["extent"] = np.maximum.reduceat(table["extent"], firsts)
    totals["quality"] = np.maximum.reduceat(table["quality"], firsts)
    return totals


class Tallier:
    def __init__(self) -> None:
        self._tables: list[Array] = []

    def add(self, *tables: Array) -> None:
        self._tables += tables
        if sum(map(len, self._tables)) > max(_FEWEST_MERGED, 2 * len(self._tables[0])):
            self._tables = [added_up(self._tables)]

    def tally(self) -> "Tally":
        return Tally(added_up(self._tables))


class Tally:
    """Its counts have a row for each place that is asked about, and a column for each strand."""

    def __init__(self, totals: Array) -> None:
        self._totals = totals
        self._keys = np.ascontiguousarray(totals["key"])
        self._reads_before = starts_of(totals["reads"])
        self._weights_before = starts_of(totals["weight"])

    def _numbers(self, kinds: Array | int, places: Array) -> Array:
        """How many keys lie below these."""
        keys = (key_of(kinds, strand, places) for strand in (0, 1))  # type: ignore[arg-type]
        return np.stack(list(map(self._keys.searchsorted, keys)), axis=1)

    def _below(self, kinds: Array | int, places: Array) -> Array:
        """The reads of all the keys below these."""
        below: Array = self._reads_before[self._numbers(kinds, places)]
        return below

    def counts(self, kinds: Array, places: Array) -> Array:
        counts: Array = self._below(kinds, places + 1) - self._below(kinds, places)
        return counts

    def weights(self, kinds: Array, places: Array, full_quality: int) -> Array:
        """The `counts`, less for bases that are poorer than that."""
        first = self._numbers(kinds, places)
        end = self._numbers(kinds, places + 1)
        squares = self._weights_before[end] - self._weights_before[first]
        reads = self._reads_before[end] - self._reads_before[first]
        weights: Array = np.minimum(squares / max(full_quality, 1) ** 2, reads)
        return weights

    def spanning(self, kind: int, places: Array) -> Array:
        """How many spans of a kind hold each place."""
        origin = np.zeros(1, np.int64)
        opened = self._below(kind, places + 1) - self._below(kind, origin)
        closed = self._below(kind + 1, places + 1) - self._below(kind + 1, origin)
        spanning: Array = opened - closed
        return spanning

    def depths(self, places: Array) -> Array:
        depths: Array = self.spanning(COVERS, places) + self.spanning(COVERS_POORLY, places)
        return depths

    def _of_kinds(self, first: int, end: int) -> Array:
        start, stop = self._keys.searchsorted([key_of(first, 0, 0), key_of(end, 0, 0)])
        return self._totals[start:stop]

    def places_of(self, first_kind: int, end_kind: int) -> Array:
        """Those with an observation of any of these kinds, in order."""
        return distinct(self._of_kinds(first_kind, end_kind)["key"] & PLACE_MASK)

    @functools.cached_property
    def edits(self) -> Array:
        """Each edit once, with the reads of both strands. Its key is that of the forward one."""
        edits = self._of_kinds(0, EDIT_KINDS).copy()
        edits["key"] = key_of(kinds_of(edits["key"]), 0, edits["key"] & PLACE_MASK)  # type: ignore[arg-type]
        return added_up([edits])
