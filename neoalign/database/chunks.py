"""A database as chunks of records, held in memory or taken from a stream."""

from collections.abc import Iterable, Iterator
from typing import Any

from neoalign.core.alphabet import Alphabet
from neoalign.core.pool import Pool
from neoalign.core.record import SequenceLike, collection, named_text

CHUNK_LETTERS, _CHUNK_RECORDS = 1 << 22, 1 << 16


def as_dna(text: str) -> str:
    """With T for U, so that a pair of them is identical."""
    return text.replace("U", "T").replace("u", "t")


class Chunk:
    """Some records, which remember their codes and their order by length for one alphabet."""

    def __init__(self, ids: list[str], texts: list[str]) -> None:
        self.ids, self.texts, self.letters = ids, texts, sum(map(len, texts))
        self._latest: tuple[Alphabet, bool, Pool] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Chunk, (self.ids, self.texts)

    def pool(self, alphabet: Alphabet, dna: bool) -> Pool:
        latest = self._latest
        if latest is None or latest[:2] != (alphabet, dna):
            texts = list(map(as_dna, self.texts)) if dna else self.texts
            latest = self._latest = alphabet, dna, Pool(self.ids, texts, alphabet)
        return latest[2]


def chunks_of(records: Iterable[SequenceLike]) -> Iterator[Chunk]:
    """A record is never cut, so a chunk can be as long as a chromosome."""
    ids: list[str] = []
    texts: list[str] = []
    letters = 0
    for number, record in enumerate(collection(records, "the database")):
        id, text = named_text(record, f"database[{number}]")
        ids.append(id)
        texts.append(text)
        letters += len(text)
        if letters >= CHUNK_LETTERS or len(ids) == _CHUNK_RECORDS:
            yield Chunk(ids, texts)
            ids, texts, letters = [], [], 0
    if ids:
        yield Chunk(ids, texts)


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
