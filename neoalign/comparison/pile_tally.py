"""Counts of what reads show at each place of a reference, in bounded memory.

Equal sightings are added up. When too many distinct ones are left, they go to a temporary file in
the order of their places. At the end they are read back, a window of the reference at a time, so
the counts are exact and do not depend on the order of the reads.
"""

import enum
import tempfile
from collections.abc import Iterable, Iterator
from typing import IO, NamedTuple

import numpy as np

from neoalign.support.arrays import Array, starts_of
from neoalign.support.errors import NeoalignError
from neoalign.support.structs import Struct

_MOST_HELD = 1 << 18
"""Sightings. They take 10 MB, and a few times that while they are sorted."""
_MOST_WINDOWS = 1024
_NARROWEST_WINDOW = 1 << 14
"""Wide enough to repay a window's steps through Python."""
_HASH_BITS = 30
"""A key has a hash below its place. Two sightings at one place share it once in 10^9 times."""
_MIXER = np.uint64(0x9E3779B97F4A7C15)
"""Knuth's multiplier, from the golden ratio."""


class Seen(enum.IntEnum):
    """The kinds of sighting, with what their `extent` and `detail` are."""

    STEP = 0
    """Of depth. Its `reads` are those that start here, less those that end."""
    SHORT_EDIT = 1
    """The length in the reference, and the read's bases, as digits."""
    LONG_EDIT = 2
    """The lengths in the reference and in the read."""
    JUNCTION = 3
    """The place of its second breakend, and the sides of both, as bits."""
    UNALIGNED = 4
    """It is at the last base that is aligned. Its detail is the side, as a bit."""
    MULTIMER = 5
    """Its detail is the number of turns."""


class Sighting(Struct):
    key: int
    extent: int
    detail: int
    reads: np.int32
    sure: np.int32
    """How many of the reads show it in good bases."""
    kind: np.int8


class Window(NamedTuple):
    start: int
    end: int
    sightings: Array
    """By place, and each once."""


def record_starts(lengths: Array) -> Array:
    """A *place* counts along the records end to end, with a spare one after each."""
    return starts_of(lengths + 1)


def _hashed_with(hashes: Array, values: Array) -> Array:
    folded = hashes ^ (hashes >> _HASH_BITS)
    mixed: Array = (folded ^ values.astype(np.uint64)) * _MIXER
    return mixed


def _keys_of(places: Array, hashes: Array) -> Array:
    """One number sorts far faster than four. A product's highest bits are its best mixed."""
    highest = hashes >> (8 * hashes.itemsize - _HASH_BITS)
    keys: Array = (places << _HASH_BITS) + highest.astype(np.int64)
    return keys


def places_of(found: Array) -> Array:
    places: Array = found["key"] >> _HASH_BITS
    return places


def sightings(
    kind: Seen | Array,
    places: Array,
    sure: Array | int = 0,
    extent: Array | int = 0,
    detail: Array | int = 0,
) -> Array:
    """A table of `Sighting`s, each by one read."""
    table = Sighting.zeros(len(places))
    table["kind"] = kind
    table["extent"] = extent
    table["detail"] = detail
    table["reads"] = 1
    table["sure"] = sure
    hashes = np.zeros(len(places), np.uint64)
    for name in ("kind", "extent", "detail"):
        hashes = _hashed_with(hashes, table[name])
    table["key"] = _keys_of(places, hashes)
    return table


def end_to_end(tables: list[Array]) -> Array:
    """Of one type. NumPy would copy them field by field."""
    return np.concatenate([each.view(np.uint8) for each in tables]).view(tables[0].dtype)


def _added_up(tables: list[Array]) -> Array:
    table = end_to_end([Sighting.table(0), *tables])
    order = np.argsort(table["key"])
    firsts = np.flatnonzero(np.diff(table["key"][order], prepend=-1))
    totals = table.take(order[firsts])
    for name in ("reads", "sure"):
        totals[name] = np.add.reduceat(table[name][order], firsts)
    return totals


class Tally:
    def __init__(self, places: int) -> None:
        width = max(_NARROWEST_WINDOW, places // _MOST_WINDOWS + 1)
        self._borders = np.append(np.arange(0, places, width), places)
        self._held: list[Array] = []
        self._file: IO[bytes] | None = None
        self._offsets: list[Array] = []
        """For each table in the file, the byte at which each window starts, and the last ends."""

    def close(self) -> None:
        if self._file:
            self._file.close()

    def add(self, tables: Iterable[Array]) -> None:
        self._held += tables
        if sum(map(len, self._held)) < _MOST_HELD:
            return
        self._held = [_added_up(self._held)]
        if len(self._held[0]) >= _MOST_HELD // 2:
            self._put_away(self._held.pop())

    def _put_away(self, table: Array) -> None:
        rows = places_of(table).searchsorted(self._borders)
        try:
            self._file = self._file or tempfile.TemporaryFile()  # noqa: SIM115
            self._offsets.append(self._file.tell() + rows * table.itemsize)
            self._file.write(table.view(np.uint8).data)
            self._file.flush()
        except OSError as error:
            raise NeoalignError(
                f"the counts of so many reads need a temporary file ({error.strerror}): "
                "set TMPDIR to a folder with room"
            ) from None

    def _stored(self, window: int) -> Iterator[Array]:
        for offsets in self._offsets:
            assert self._file is not None
            start, end = offsets[window : window + 2].tolist()
            self._file.seek(start)
            yield np.frombuffer(self._file.read(end - start), Sighting.dtype)

    def windows(self) -> Iterator[Window]:
        """Along the reference. Nothing may be added after this."""
        held = _added_up(self._held)
        rows = places_of(held).searchsorted(self._borders)
        for window in range(len(rows) - 1):
            tables = [held[rows[window] : rows[window + 1]]]
            waiting = 0
            for table in self._stored(window):
                tables.append(table)
                waiting += len(table)
                if waiting >= _MOST_HELD:
                    tables = [_added_up(tables)]
                    waiting = 0
            start, end = self._borders[window : window + 2].tolist()
            yield Window(start, end, _added_up(tables))
