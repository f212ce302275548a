"""Sanger traces in Staden's SCF, versions 1 to 3 (Dear and Staden 1992).

Before version 3, the four dyes' samples are interleaved, and so are the fields of each base. From
then on each has an array of its own, and the samples are stored as second differences.
"""

import re
import struct
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from neoalign.core.record import Record
from neoalign.core.trace import BASES
from neoalign.readers.binary import BinaryFile
from neoalign.readers.traces import Calls, trace_record
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError
from neoalign.support.streams import Input

_HEADER = struct.Struct(">4xIII8xIII4sI")
"""The fields of a `_Header`."""
_BASE = np.dtype([("peak", ">u4"), ("scores", "u1", 4), ("letter", "u1"), ("spare", "u1", 3)])
_SAMPLE_TYPES: dict[int, np.dtype[Any]] = {1: np.dtype("u1"), 2: np.dtype(">u2")}
_SAMPLE_NAME = re.compile(rb"^NAME=([^\n\0]*)", re.MULTILINE)


class _Header(NamedTuple):
    samples: int
    samples_at: int
    bases: int
    bases_at: int
    comments_size: int
    comments_at: int
    version: bytes
    sample_size: int
    """In bytes. Version 1 leaves it unset, and means 1."""

    @property
    def is_interleaved(self) -> bool:
        return self.version < b"3"


def is_scf(head: bytes) -> bool:
    return head.startswith(b".scf\0")


def _channels(file: BinaryFile, header: _Header) -> Array:
    kind = _SAMPLE_TYPES.get(1 if header.version < b"2" else header.sample_size)
    if kind is None:
        raise InputError(f"{file.name}, byte 41: the trace's header is damaged: get a new copy")
    data = file.part(header.samples_at, len(BASES) * header.samples * kind.itemsize)
    samples = np.frombuffer(data, kind)
    if header.is_interleaved:
        return samples.reshape(header.samples, len(BASES)).T
    second_differences = samples.reshape(len(BASES), header.samples)
    wrapping = kind.newbyteorder("=")  # the sums are meant to overflow
    return second_differences.cumsum(axis=1, dtype=wrapping).cumsum(axis=1, dtype=wrapping)


def _called_scores(letters: bytes, scores: Array) -> bytes:
    """A base has a score for each dye, and its own is its quality. An N gets the lowest."""
    called = scores.min(axis=0)
    codes = np.frombuffer(letters.upper(), np.uint8)
    for row, base in enumerate(BASES):
        called = np.where(codes == ord(base), scores[row], called)
    return bytes(called.tobytes())


def _calls(file: BinaryFile, header: _Header) -> Calls:
    count = header.bases
    data = file.part(header.bases_at, count * _BASE.itemsize)
    if header.is_interleaved:
        bases = np.frombuffer(data, _BASE)
        letters = bases["letter"].tobytes()
        return Calls(letters, _called_scores(letters, bases["scores"].T), bases["peak"])
    peaks = np.frombuffer(data, _BASE["peak"], count)
    scores = np.frombuffer(data, np.uint8, len(BASES) * count, peaks.nbytes)
    letters = data[peaks.nbytes + scores.nbytes :][:count]
    return Calls(letters, _called_scores(letters, scores.reshape(len(BASES), count)), peaks)


def scf_records(stream: Input, file_id: str) -> Iterator[Record]:
    file = BinaryFile(stream)
    header = _Header._make(file.fields(_HEADER, 0))
    calls = _calls(file, header)
    comments = file.part_if_there(header.comments_at, header.comments_size)
    name = _SAMPLE_NAME.search(comments)
    sample = name.group(1) if name else b""
    yield trace_record(stream.name, file_id, sample, calls, _channels(file, header))
