"""A database as chunks of records, held in memory or taken from a stream."""

from collections.abc import Iterable, Iterator

from neoalign.core.alphabet import Alphabet
from neoalign.core.pool import Pool
from neoalign.core.record import SequenceLike, collection, named_text
from neoalign.core.translation import FRAMES, six_frames

CHUNK_LETTERS, _CHUNK_RECORDS = 1 << 22, 1 << 16


class Chunk:
    """Some records, which remember their codes for one alphabet and genetic code."""

    def __init__(self, ids: list[str], texts: list[str], descriptions: list[str]) -> None:
        self.ids, self.texts, self.descriptions = ids, texts, descriptions
        self.letters = sum(map(len, texts))
        self._latest: tuple[Alphabet, int | None, Pool] | None = None

    def __reduce__(self) -> tuple[type["Chunk"], tuple[list[str], ...]]:
        return Chunk, (self.ids, self.texts, self.descriptions)

    def subjects(self, alphabet: Alphabet, genetic_code: int | None) -> Pool:
        """The records, or with a genetic code the six frames of each."""
        latest = self._latest
        if latest is None or latest[:2] != (alphabet, genetic_code):
            ids, texts = self.ids, self.texts
            if genetic_code is not None:
                ids, texts = (
                    [id for id in ids for _ in FRAMES],
                    six_frames(texts, ids, genetic_code),
                )
            latest = self._latest = alphabet, genetic_code, Pool(ids, texts, alphabet)
        return latest[2]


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


def chunks_of(records: Database | Iterable[SequenceLike]) -> Iterator[Chunk]:
    """A record is never cut, so a chunk can be as long as a chromosome."""
    if isinstance(records, Database):
        yield from records._chunks
        return
    ids, texts, descriptions, letters = list[str](), list[str](), list[str](), 0
    for number, record in enumerate(collection(records, "the database")):
        id, text = named_text(record, f"database[{number}]")
        ids.append(id)
        texts.append(text)
        descriptions.append(str(getattr(record, "description", "") or ""))
        letters += len(text)
        if letters >= CHUNK_LETTERS or len(ids) == _CHUNK_RECORDS:
            yield Chunk(ids, texts, descriptions)
            ids, texts, descriptions, letters = [], [], [], 0
    if ids:
        yield Chunk(ids, texts, descriptions)
