"""A database as chunks of records, held in memory or taken from a stream."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from neoalign.core.alphabet import Alphabet
from neoalign.core.pool import Pool
from neoalign.core.record import Record, SequenceLike, collection, named_text
from neoalign.core.translation import FRAMES, six_frames
from neoalign.support.batching import in_batches

CHUNK_LETTERS = 1 << 22
_CHUNK_RECORDS = 1 << 16
"""A chunk ends at either limit. It is what a search holds at a time, and what a worker is sent."""

_Entry = tuple[str, str, str, bool]
"""A record's id, text and description, and whether it is a circle."""


class _Encoded(NamedTuple):
    alphabet: Alphabet
    genetic_code: int | None
    subjects: Pool


class Chunk:
    """Some records, which remember their codes for one alphabet and genetic code."""

    def __init__(
        self, ids: list[str], texts: list[str], descriptions: list[str], circles: list[int]
    ) -> None:
        self.ids = ids
        self.texts = texts
        self.descriptions = descriptions
        self.circles = circles
        """The numbers of the records that are circular."""
        self.letters = sum(map(len, texts))
        self._latest: _Encoded | None = None

    def __reduce__(self) -> tuple[type["Chunk"], tuple[object, ...]]:
        return Chunk, (self.ids, self.texts, self.descriptions, self.circles)

    def subjects(self, alphabet: Alphabet, genetic_code: int | None) -> Pool:
        """The records, or with a genetic code the six frames of each."""
        latest = self._latest  # Read once, for another thread may replace it.
        if latest and latest.alphabet == alphabet and latest.genetic_code == genetic_code:
            return latest.subjects
        if genetic_code is None:
            subjects = Pool(self.ids, self.texts, alphabet)
        else:
            ids = [id for id in self.ids for _ in FRAMES]
            subjects = Pool(ids, six_frames(self.texts, self.ids, genetic_code), alphabet)
        self._latest = _Encoded(alphabet, genetic_code, subjects)
        return subjects


class Database:
    """Records in memory, encoded and sorted once for all searches. Picklable and thread-safe.

    `search` also takes any iterable of records, such as `read(path)`, and then holds only a few
    million letters at a time.
    """

    def __init__(self, records: Iterable[SequenceLike]) -> None:
        self._chunks = tuple(chunks_of(records))

    def __len__(self) -> int:
        return sum(len(chunk.ids) for chunk in self._chunks)

    @property
    def letters(self) -> int:
        """The length of all records together."""
        return sum(chunk.letters for chunk in self._chunks)

    def __repr__(self) -> str:
        return f"<Database records={len(self)} letters={self.letters}>"


def _entries(records: Iterable[SequenceLike]) -> Iterator[_Entry]:
    for number, record in enumerate(collection(records, "the database")):
        id, text = named_text(record, f"database[{number}]")
        description = str(getattr(record, "description", "") or "")
        yield id, text, description, isinstance(record, Record) and record.circular


def _length(entry: _Entry) -> int:
    _, text, _, _ = entry
    return len(text)


def chunks_of(records: Database | Iterable[SequenceLike]) -> Iterator[Chunk]:
    """A record is never cut, so a chunk can be as long as a chromosome."""
    if isinstance(records, Database):
        yield from records._chunks
        return
    batches = in_batches(_entries(records), _length, CHUNK_LETTERS, _CHUNK_RECORDS)
    for batch in batches:
        ids, texts, descriptions, are_circles = map(list, zip(*batch, strict=True))
        chunk = Chunk(ids, texts, descriptions, np.flatnonzero(are_circles).tolist())
        if chunk.letters < CHUNK_LETTERS and len(batch) < _CHUNK_RECORDS:
            # It is the last. If a bad record cut it short, that error comes before any search.
            next(batches, None)
        yield chunk
