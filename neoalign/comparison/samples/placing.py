"""Each read of a sample is placed once: plain reads by the batch, and others as `Read`s."""

import itertools
from collections.abc import Iterable, Iterator, Sequence

from neoalign.comparison.placement.batches import PlacedBatch, as_arrays, spans_of, unused_ends
from neoalign.comparison.placement.placing import is_mappable, is_primer
from neoalign.comparison.placement.reader import Reader
from neoalign.comparison.placement.reading import check_qualities
from neoalign.comparison.results import Read
from neoalign.comparison.shares import LEAST_SHARE
from neoalign.core.alignment import context_of
from neoalign.core.record import Record
from neoalign.mapping import reads as mapper
from neoalign.mapping.batches import ReadBatch, batch_of, unbatched
from neoalign.support.batching import in_batches
from neoalign.support.progress import Meter

Entries = Iterable[Record | ReadBatch]

_MOST_TELLING_READS = round(1 / LEAST_SHARE)
"""Among no more than these, one read that has no place is a difference. So none is given up on."""
_BATCH_LETTERS = 1 << 19


def _as_placed(read: Read) -> Record:
    """A whole molecule has been cut again."""
    if read.cut is None:
        return read.reading.record
    context = context_of(read.cut.parts[0])
    return Record(read.id, "", context.given2, context.quality)


def _batch_of(reads: Sequence[Read], reader: Reader) -> PlacedBatch:
    batch = batch_of([_as_placed(read) for read in reads])
    spans = spans_of(batch)
    spans["start"] = [read.reading.start for read in reads]
    spans["end"] = [read.reading.end for read in reads]
    spans["is_poor"] = [read.reading.is_failed for read in reads]
    mappings = [read.cut.mappings if read.cut else read.mappings for read in reads]
    return PlacedBatch(batch, spans, as_arrays(mappings, reader.topology))


class SamplePlacer:
    def __init__(self, reader: Reader, meter: Meter) -> None:
        self._reader = reader
        self._meter = meter
        self._count = 0
        self._unmapped: list[Record] = []
        self.held: dict[int, Read] = {}
        """The reads that were placed one by one, by their numbers."""

    def _is_plain(self, entry: Record | ReadBatch) -> bool:
        """Whether the mapper can take it as it stands."""
        basis = self._reader.basis
        if not basis.dna or basis.is_consensus or self._reader.options.whole:
            return False
        if isinstance(entry, ReadBatch):
            return True
        check_qualities(entry)
        if entry.trace or entry.circular or entry in self._unmapped:
            return False
        return is_mappable(entry) and not is_primer(entry)

    def _mapped(self, entries: Entries) -> Iterator[PlacedBatch]:
        options = mapper.Options(trim=unused_ends, threads=self._reader.options.threads)
        for batch, found, _ in mapper.placed_batches(
            self._reader.placer.reference, entries, options
        ):
            yield PlacedBatch(batch, spans_of(batch), found)

    def _one_by_one(self, entries: Entries) -> Iterator[PlacedBatch]:
        reads = self._reader.reads(itertools.chain.from_iterable(map(unbatched, entries)))
        for own in in_batches(reads, lambda read: len(read.reading.record), _BATCH_LETTERS):
            self.held.update(enumerate(own, self._count))
            yield _batch_of(own, self._reader)

    def _with_unmapped_known(self, entries: Entries) -> Entries:
        rest = iter(entries)
        head: list[Record] = []
        for entry in rest:
            if isinstance(entry, ReadBatch) and len(entry) > _MOST_TELLING_READS:
                return itertools.chain(head, [entry], rest)
            head += unbatched(entry)
            if len(head) > _MOST_TELLING_READS:
                return itertools.chain(head, rest)
        plain = list(filter(self._is_plain, head))
        mappings = self._reader.placer.mapped(plain)
        self._unmapped = [each for each, own in zip(plain, mappings, strict=True) if not own]
        return head

    def batches(self, entries: Entries) -> Iterator[PlacedBatch]:
        for is_plain, alike in itertools.groupby(
            self._with_unmapped_known(entries), self._is_plain
        ):
            for placed in self._mapped(alike) if is_plain else self._one_by_one(alike):
                self._count += len(placed.batch)
                self._meter.advance(len(placed.batch))
                yield placed
