"""A reference, indexed once."""

import os
import threading
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from neoalign.core.nucleotides import base_numbers, kind_of
from neoalign.core.pool import Pool
from neoalign.core.record import Record, SequenceLike, each_record, refuse_path
from neoalign.core.scheme import scheme_of
from neoalign.core.scoring import Scoring
from neoalign.seeds.minimizers import Index, index_of
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError, plain
from neoalign.support.options import yes_or_no
from neoalign.support.progress import SILENT, Meter

MOST_LETTERS = 1_000_000_000
SCORING = Scoring.preset("blastn")


class Indexed(NamedTuple):
    pool: Pool
    """A circular record stands in it twice over, so that every stretch of it is in one piece."""
    words: Index


class Reference:
    """DNA records to map to. The first `map_reads` indexes them, and later ones use that index.

    They may have a thousand million letters, which take about 6 bytes each. With `circular`, each
    record's end is joined to its start, as it is for a GenBank or EMBL entry that says so itself.
    Picklable and thread-safe.
    """

    def __init__(
        self, records: SequenceLike | Iterable[SequenceLike], *, circular: bool = False
    ) -> None:
        refuse_path(records)
        kept, self._letters = list[Record](), 0
        self._circular, self._name = yes_or_no("circular", circular), os.urandom(16)
        for record in each_record(records, "reference", "reference"):
            if kind_of(record.sequence) == "protein":
                raise InputError(
                    f"{plain(record.id)} looks like protein, and map is for DNA: use search"
                )
            kept.append(record)
            self._letters += len(record)
            if self._letters > MOST_LETTERS:
                raise InputError(
                    f"the reference passes {MOST_LETTERS:,} letters at {plain(record.id)}, "
                    "which is the limit: map to a part of it"
                )
        if not self._letters:
            raise InputError("the reference has no letters: give at least one sequence")
        self._records, self._lock = tuple(kept), threading.Lock()
        self._lengths = np.array([len(each) for each in kept])
        self._indexed: Indexed | None = None

    @property
    def records(self) -> tuple[Record, ...]:
        return self._records

    def __repr__(self) -> str:
        return f"<Reference records={len(self._records)} letters={self._letters}>"

    def __reduce__(self) -> tuple[object, ...]:
        return _arrived, (self._name, self._records, self._circular)

    def _index(self, meter: Meter) -> Indexed:
        with self._lock:
            if self._indexed is None:
                records, alphabet = self._records, scheme_of(SCORING).alphabet
                texts = [
                    each.sequence * (1 + (self._circular or each.circular)) for each in records
                ]
                pool = Pool([each.id for each in records], texts, alphabet)
                index = index_of(pool.codes, pool.starts, base_numbers(alphabet.letters), meter)
                self._indexed = Indexed(pool, index)
            return self._indexed


def lengths_of(reference: Reference) -> Array:
    return reference._lengths


def indexed(reference: Reference, meter: Meter = SILENT) -> Indexed:
    return reference._index(meter)


_latest: dict[bytes, Reference] = {}


def _arrived(name: bytes, records: tuple[Record, ...], circular: bool) -> Reference:
    """A worker gets the reference with every job, and indexes it for the first."""
    if (known := _latest.get(name)) is None:
        _latest.clear()
        known = _latest[name] = Reference(records, circular=circular)
    return known
