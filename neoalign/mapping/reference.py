"""A reference, indexed once."""

import os
import threading
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from neoalign.core.record import Record, SequenceLike, each_record, refuse_path
from neoalign.mapping.circles import landmarks_of, longest_skips
from neoalign.mapping.contents import Contents, contents_of, has_text, whole_record, without_strings
from neoalign.mapping.index_file import (
    Stored,
    refuse_other_file,
    sound_index,
    start_checking,
    store,
    stored_at,
)
from neoalign.mapping.seeds.index import Index, index_of
from neoalign.mapping.setting import BASE_NUMBERS
from neoalign.support.arrays import Array
from neoalign.support.errors import OptionError
from neoalign.support.options import yes_or_no
from neoalign.support.progress import SILENT, Meter


class Indexed(NamedTuple):
    """A reference as the stages read it."""

    text: Array
    """The records' letters in ASCII, end to end. A circle stands in it twice over, so that every
    stretch of it is in one piece."""
    starts: Array
    lengths: Array
    """Of each record, once."""
    longest_skips: Array
    landmarks: Array
    """These two are from `circles.py`."""
    kmers: Index


class Reference:
    """DNA records to map to. The first `map_reads` indexes them, and later ones use that index.

    They may have 4,294,967,295 letters, which take about 3 bytes each. With `circular`, each
    record's end is joined to its start, as it is for a GenBank or EMBL entry that says so itself;
    a circle counts twice. Picklable and thread-safe.

    `index` is the path of a cache, which processes share. It is written now, unless it is sound and
    this release made it from these letters. A file that is not an index is never replaced.
    """

    def __init__(
        self,
        records: SequenceLike | Iterable[SequenceLike],
        *,
        circular: bool = False,
        index: str | os.PathLike[str] | None = None,
    ) -> None:
        refuse_path(records)
        circular = yes_or_no("circular", circular)
        path = _checked_path(index)
        stored = stored_at(path) if path else None
        checking = start_checking(stored) if stored else None
        each = each_record(records, "reference", "reference")
        self._start(os.urandom(16), contents_of(each, circular, stored.text if stored else None))
        if path is None:
            return
        kmers = checking.result() if checking else None
        if stored and self._contents.text is stored.text:
            self._adopt(stored, kmers)
        del stored, checking, kmers  # a stale file should not stay mapped while we index
        if self._indexed is None:
            made = self._index(SILENT)
            store(path, made.text, made.starts, made.kmers)
        self._path: str | None = os.path.abspath(path)

    def _start(self, name: bytes, contents: Contents, path: str | None = None) -> None:
        self._name = name
        self._contents = contents
        self._path = path
        self._lock = threading.Lock()
        self._records: tuple[Record, ...] | None = None
        self._indexed: Indexed | None = None

    @property
    def records(self) -> tuple[Record, ...]:
        """A large reference spells them out when first asked, which takes a byte a letter."""
        if self._records is None:
            numbers = range(len(self._contents.records))
            self._records = tuple(whole_record(self._contents, number) for number in numbers)
        return self._records

    def __repr__(self) -> str:
        lengths = self._contents.lengths
        return f"<Reference records={len(lengths)} letters={lengths.sum()}>"

    def __reduce__(self) -> tuple[object, ...]:
        return _unpickled, (self._name, without_strings(self._contents), self._path)

    def _with(self, kmers: Index) -> Indexed:
        _, text, starts, lengths = self._contents
        landmarks = landmarks_of(kmers.seeds, starts, lengths)
        return Indexed(text, starts, lengths, longest_skips(starts, lengths), landmarks, kmers)

    def _adopt(self, stored: Stored, kmers: Index | None) -> None:
        """Use a file that has this reference's text, if the rest of it is sound."""
        if kmers and np.array_equal(stored.starts, self._contents.starts):
            self._contents = self._contents._replace(text=stored.text)
            self._indexed = self._with(kmers)

    def _index(self, meter: Meter) -> Indexed:
        with self._lock:
            if self._indexed is None and self._path:  # unpickled: this machine may have the file
                stored = stored_at(self._path)
                if stored and has_text(self._contents, stored.text):
                    self._adopt(stored, sound_index(stored))
            if self._indexed is None:
                kmers = index_of(self._contents.text, self._contents.starts, BASE_NUMBERS, meter)
                self._indexed = self._with(kmers)
            return self._indexed


def _checked_path(index: object) -> str | None:
    if index is None:
        return None
    if not isinstance(index, str | os.PathLike) or not os.fspath(index):
        raise OptionError(f"index is {index!r}: give the path of a file to keep the index in")
    path = os.fsdecode(index)
    refuse_other_file(path)
    return path


def lengths_of(reference: Reference) -> Array:
    return reference._contents.lengths


def ids_of(reference: Reference) -> list[str]:
    return [each.id for each in reference._contents.records]


def record_at(reference: Reference, number: int) -> Record:
    """Only this record's letters are spelt out, and only once."""
    return whole_record(reference._contents, number)


def indexed(reference: Reference, meter: Meter = SILENT) -> Indexed:
    return reference._index(meter)


_latest: dict[bytes, Reference] = {}


def _unpickled(name: bytes, contents: Contents, path: str | None) -> Reference:
    """A worker that gets the same reference again keeps its index. It never writes the file."""
    if (known := _latest.get(name)) is None:
        known = Reference.__new__(Reference)
        known._start(name, contents, path)
        _latest.clear()
        _latest[name] = known
    return known


def _arrived(_name: bytes, records: tuple[Record, ...], circular: bool) -> Reference:
    """The pickles of release 0.1.0 name this."""
    return Reference(records, circular=circular)
