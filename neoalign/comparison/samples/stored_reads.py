"""The `Read`s of a sample, each made from its stored alignments only when a writer asks for it."""

import bisect
from collections.abc import Iterator, Sequence

import numpy as np

from neoalign.comparison.placement.batches import PlacedBatch
from neoalign.comparison.placement.reader import Reader
from neoalign.comparison.placement.reading import Reading
from neoalign.comparison.results import Read, Unread
from neoalign.comparison.samples.gathering import Reads, Stored, stored_in
from neoalign.comparison.samples.loose_ends import bases_left
from neoalign.comparison.variants.accounting import accounted_for, unread_letters
from neoalign.comparison.variants.breakends import LOOSE
from neoalign.core.record import Record
from neoalign.mapping.objects import mappings_of
from neoalign.mapping.reporting import Placed
from neoalign.support.arrays import Array
from neoalign.support.spool import Spool


def _reading_of(record: Record, placed: PlacedBatch, number: int, is_placed: bool) -> Reading:
    span = placed.spans[number]
    is_failed = bool(span["is_poor"]) and not is_placed
    return Reading(record, record, int(span["start"]), int(span["end"]), is_failed)


class StoredReads:
    def __init__(self, reads: Reads, held: dict[int, Read], reader: Reader, spool: Spool) -> None:
        self._held = held
        self._reader = reader
        self._spool = spool
        self._tickets = reads.tickets
        self._firsts = reads.firsts
        self._count = len(reads.ids)
        topology = reader.topology
        loose = reads.breaks.compress(reads.breaks["side2"] == LOOSE)
        is_on_a_line = ~np.isin(topology.records_at(loose["place1"]), list(topology.circles))
        self._flanks: Array = loose.compress(is_on_a_line & (bases_left(loose, "1", topology) == 0))

    def __len__(self) -> int:
        return self._count

    def _stored(self) -> Iterator[Stored]:
        return (stored_in(self._spool, each) for each in self._tickets)

    def _read(self, stored: Stored, number: int) -> Read:
        """The number is the read's in its batch."""
        if held := self._held.get(stored.first + number):
            return held
        batch, _, found = stored.placed
        parts = found.parts.compress(found.parts["query"] == number)
        parts["query"] = 0
        reader = self._reader
        own = batch[number : number + 1]
        mappings = mappings_of(reader.placer.reference, own, Placed(parts, found.runs))
        reading = _reading_of(mappings[0].query, stored.placed, number, len(parts) > 0)
        read = Read(reading, tuple(mappings), reader.placer.by_mapping)
        return accounted_for(reader.basis, reader.annotator, read)

    def __getitem__(self, number: int) -> Read:
        stored = stored_in(
            self._spool, self._tickets[bisect.bisect_right(self._firsts, number) - 1]
        )
        return self._read(stored, number - stored.first)

    def __iter__(self) -> Iterator[Read]:
        for stored in self._stored():
            yield from (self._read(stored, number) for number in range(len(stored.placed.batch)))

    def unread(self) -> Iterator[Sequence[Unread]]:
        """Of each read. This is far quicker than to make them."""
        flanks: dict[int, list[Unread]] = {}
        for read, start, end in self._flanks[["read", "start", "end"]].tolist():
            flanks.setdefault(read, []).append(Unread(start, end, "beyond the end"))
        for stored in self._stored():
            placed = stored.placed
            placed_reads = set(placed.found.parts["query"].tolist())
            for number, record in enumerate(placed.batch.records()):
                if held := self._held.get(stored.first + number):
                    yield held.unread
                    continue
                reading = _reading_of(record, placed, number, number in placed_reads)
                yield sorted(unread_letters(reading, True) + flanks.get(stored.first + number, []))
