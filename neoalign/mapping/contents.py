"""A reference's records, with all their letters in one array, so that a genome is held once."""

import copy
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from neoalign.core.alphabet import PRINTABLE
from neoalign.core.nucleotides import kind_of
from neoalign.core.record import Record
from neoalign.core.scheme import scheme_of
from neoalign.mapping.seeds.minimizers import LAST_POSITION
from neoalign.mapping.setting import SCORING
from neoalign.support.arrays import Array, starts_of
from neoalign.support.errors import InputError, plain
from neoalign.support.text import code_points

MOST_LETTERS = LAST_POSITION
_KEPT_LETTERS = 1 << 24
"""Records keep their own strings too, up to so many letters in all."""
_AT_ONCE = 1 << 16
"""Letters are copied and compared in pieces that stay in the processor's cache."""


class Contents(NamedTuple):
    records: list[Record]
    """Any of them may be without its letters."""
    text: Array
    starts: Array
    lengths: Array
    """These three are as in `Indexed`."""


def _with_sequence(record: Record, sequence: str) -> Record:
    """Its features, and all else, are kept."""
    if type(record) is Record:
        return Record(record.id, record.description, sequence, record.quality)
    changed = copy.copy(record)
    object.__setattr__(changed, "sequence", sequence)
    return changed


def whole_record(contents: Contents, number: int) -> Record:
    """With its letters, which it keeps from now on."""
    record = contents.records[number]
    length = contents.lengths[number]
    if len(record.sequence) < length:
        start = contents.starts[number]
        letters = str(contents.text[start : start + length].data, "ascii")
        record = contents.records[number] = _with_sequence(record, letters)
    return record


def without_strings(contents: Contents) -> Contents:
    return contents._replace(records=[_with_sequence(each, "") for each in contents.records])


class _Joiner:
    """Lays sequences end to end. While they agree with a known text, nothing need be kept."""

    def __init__(self, known: Array) -> None:
        self._known = known
        self._agreed = 0
        self._rest: list[str] = []
        self.length = 0

    def _comes_next(self, sequence: str) -> bool:
        if self._rest or self.length + len(sequence) > len(self._known):
            return False
        expected = self._known[self.length : self.length + len(sequence)].data
        return all(
            sequence.startswith(str(expected[at : at + _AT_ONCE], "latin-1"), at)
            for at in range(0, len(sequence), _AT_ONCE)
        )

    def add(self, sequence: str) -> None:
        if self._comes_next(sequence):
            self._agreed += len(sequence)
        else:
            self._rest.append(sequence)
        self.length += len(sequence)

    def text(self) -> Array:
        """The known text itself, if it is the same."""
        if self._agreed == self.length == len(self._known):
            return self._known
        text = np.empty(self.length, np.uint8)
        end = self.length
        while self._rest:  # each string is let go as the array fills
            sequence = self._rest.pop()
            place = text[end - len(sequence) : end]
            for at in range(0, len(sequence), _AT_ONCE):
                place[at : at + _AT_ONCE] = code_points(sequence[at : at + _AT_ONCE])
            end -= len(sequence)
        text[:end] = self._known[:end]
        return text


def _check_each_letter(record: Record) -> None:
    scheme_of(SCORING).alphabet.encode(record.sequence, record.id)


def _check_printable(contents: Contents) -> None:
    """One quick look at the whole text. Only if that fails is the place looked for."""
    if contents.text.min() < ord(PRINTABLE[0]) or contents.text.max() > ord(PRINTABLE[-1]):
        for number, record in enumerate(contents.records):
            _check_each_letter(whole_record(contents, number))
            contents.records[number] = record


def _check_record(record: Record, copies: int, letters_before: int, has_circle: bool) -> None:
    if kind_of(record.sequence) == "protein":
        raise InputError(f"{plain(record.id)} looks like protein, and map is for DNA: use search")
    if letters_before + copies * len(record) > MOST_LETTERS:
        counting = " (a circle counts twice)" if has_circle else ""
        raise InputError(
            f"the reference passes {MOST_LETTERS:,} letters at {plain(record.id)}, "
            f"which is the limit{counting}: map to a part of it"
        )
    if not record.sequence.isascii():
        _check_each_letter(record)


def contents_of(records: Iterable[Record], circular: bool, known: Array | None) -> Contents:
    """Checked. If their text turns out to be the `known` one, that very array is used."""
    joiner = _Joiner(np.empty(0, np.uint8) if known is None else known)
    kept = []
    lengths = []
    spans = []
    has_circle = False
    for record in records:
        copies = 2 if circular or record.circular else 1
        has_circle |= copies > 1
        _check_record(record, copies, joiner.length, has_circle)
        for _ in range(copies):
            joiner.add(record.sequence)
        kept.append(record if joiner.length <= _KEPT_LETTERS else _with_sequence(record, ""))
        lengths.append(len(record))
        spans.append(copies * len(record))
        del record  # it may be a whole chromosome
    if not joiner.length:
        raise InputError("the reference has no letters: give at least one sequence")
    starts = starts_of(np.array(spans, np.int64))
    contents = Contents(kept, joiner.text(), starts, np.array(lengths, np.int64))
    _check_printable(contents)
    return contents


def has_text(contents: Contents, text: Array) -> bool:
    own = contents.text
    return len(own) == len(text) and all(
        np.array_equal(own[at : at + _AT_ONCE], text[at : at + _AT_ONCE])
        for at in range(0, len(text), _AT_ONCE)
    )
