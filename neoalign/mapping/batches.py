"""Reads by the batch: one text, and a table of where each read lies in it.

A batch of plain FASTQ is the file's own bytes, so that no Python object is made for a read.
"""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from neoalign.core.record import Record
from neoalign.core.tags import tags_of
from neoalign.support.arrays import Array, starts_of
from neoalign.support.batching import in_batches
from neoalign.support.errors import InputError, plain
from neoalign.support.structs import Struct, joined_tables

_Entry = TypeVar("_Entry")

_LETTERS_A_READ = 16
"""What a read counts as besides its letters, so that a batch of empty ones has an end."""
_LONGEST_QUERY = 500_000_000
_FIELDS_A_RECORD = 5
"""Its id, description, tags, sequence and quality."""


class Layout(Struct):
    """Where a read's fields lie in the text, in this order. The last ends at `quality_end`."""

    name_start: int
    shared_end: int
    """The end of the part of the name that is its mate's too; without a mate, of the whole."""
    name_end: int
    description_end: int
    tags_end: int
    """Of the tags that go into SAM."""
    bases_start: int
    bases_end: int
    quality_start: int
    quality_end: int


@dataclass(frozen=True)
class ReadBatch:
    text: Array
    """In UTF-8."""
    reads: Array
    """A table of `Layout`s."""
    given: Sequence[Record] = ()
    """The caller's own records, if the batch was made from them."""

    def __len__(self) -> int:
        return len(self.reads)

    def __getitem__(self, span: slice) -> "ReadBatch":
        reads = self.reads[span]
        end = int(reads["quality_end"].max(initial=0))
        start = int(reads["name_start"].min(initial=end))
        return ReadBatch(self.text[start:end], _moved(reads, -start), self.given[span])

    @property
    def lengths(self) -> Array:
        lengths: Array = self.reads["bases_end"] - self.reads["bases_start"]
        return lengths

    @property
    def sizes(self) -> Array:
        """The work that each read stands for, in letters."""
        return self.lengths + _LETTERS_A_READ

    def _fields(self, start: str, end: str) -> Iterator[str]:
        """Each read's text between two places of its `Layout`."""
        text = self.text.tobytes()
        spans = map(slice, self.reads[start].tolist(), self.reads[end].tolist())
        if text.isascii():
            return map(text.decode().__getitem__, spans)
        return (text[span].decode(errors="surrogatepass") for span in spans)

    def names(self) -> list[str]:
        return list(self._fields("name_start", "name_end"))

    def shared_names(self) -> list[str]:
        return list(self._fields("name_start", "shared_end"))

    def records(self) -> Sequence[Record]:
        if self.given:
            return self.given
        ids = self._fields("name_start", "name_end")
        descriptions = map(str.strip, self._fields("name_end", "description_end"))
        sequences = self._fields("bases_start", "bases_end")
        qualities = [each or None for each in self._fields("quality_start", "quality_end")]
        return list(map(Record, ids, descriptions, sequences, qualities))


def unbatched(entry: _Entry | ReadBatch) -> Sequence[_Entry | Record]:
    """A batch's records, or any other entry by itself."""
    return entry.records() if isinstance(entry, ReadBatch) else [entry]


def _moved(reads: Array, distance: int) -> Array:
    """Every field is a place in the text, so they move as one array of numbers."""
    return (reads.view(np.int64) + distance).view(Layout.dtype)


def batch_of(records: Sequence[Record]) -> ReadBatch:
    fields = [""] * (_FIELDS_A_RECORD * len(records))
    fields[0::_FIELDS_A_RECORD] = [each.id for each in records]
    fields[1::_FIELDS_A_RECORD] = [each.description or "" for each in records]
    fields[2::_FIELDS_A_RECORD] = map(tags_of, records)
    fields[3::_FIELDS_A_RECORD] = [each.sequence for each in records]
    fields[4::_FIELDS_A_RECORD] = [each.quality or "" for each in records]
    text = "".join(fields).encode(errors="surrogatepass")
    sizes: Iterable[int] = map(len, fields)
    if not text.isascii():
        sizes = (len(each.encode(errors="surrogatepass")) for each in fields)
    starts = starts_of(np.fromiter(sizes, np.int64, len(fields)))

    reads = Layout.table(len(records))
    reads["name_start"] = starts[:-1:_FIELDS_A_RECORD]
    reads["shared_end"] = reads["name_end"] = starts[1::_FIELDS_A_RECORD]
    reads["description_end"] = starts[2::_FIELDS_A_RECORD]
    reads["tags_end"] = reads["bases_start"] = starts[3::_FIELDS_A_RECORD]
    reads["bases_end"] = reads["quality_start"] = starts[4::_FIELDS_A_RECORD]
    reads["quality_end"] = starts[_FIELDS_A_RECORD::_FIELDS_A_RECORD]
    return ReadBatch(np.frombuffer(text, np.uint8), reads, records)


def joined(batches: Sequence[ReadBatch]) -> ReadBatch:
    if len(batches) == 1:
        return batches[0]
    starts = itertools.accumulate((len(each.text) for each in batches), initial=0)
    tables = [_moved(each.reads, start) for each, start in zip(batches, starts, strict=False)]
    reads = joined_tables(tables)
    given = list(itertools.chain.from_iterable(each.given for each in batches))
    text = np.concatenate([each.text for each in batches])
    return ReadBatch(text, reads, given if len(given) == len(reads) else ())


def interleaved(firsts: ReadBatch, seconds: ReadBatch) -> ReadBatch:
    """Of two batches of one length."""
    both = joined([firsts, seconds])
    order = np.arange(len(both)).reshape(2, -1).T.ravel()
    given = [both.given[k] for k in order.tolist()] if both.given else []
    return ReadBatch(both.text, both.reads.take(order), given)


def _size_of(query: Record) -> int:
    if len(query.sequence) > _LONGEST_QUERY:
        raise InputError(f"{plain(query.id)} has over {_LONGEST_QUERY:,} letters: cut it up")
    return len(query.sequence) + _LETTERS_A_READ


def as_batches(reads: Iterable[Record | ReadBatch], letters: int) -> Iterator[ReadBatch]:
    """Records are gathered into batches of about so many letters, and batches pass as they are."""
    for kind, alike in itertools.groupby(reads, type):
        if kind is ReadBatch:
            yield from alike  # type: ignore[misc]
        else:
            yield from map(batch_of, in_batches(alike, _size_of, letters))  # type: ignore[arg-type]


def filled(batches: Iterable[ReadBatch], letters: int) -> Iterator[ReadBatch]:
    """Small batches joined, until each has so many letters."""
    return map(joined, in_batches(batches, lambda batch: int(batch.sizes.sum()), letters))
