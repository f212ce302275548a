"""Sanger traces in ABIF (`.ab1`): a directory of values, each under a tag and a number."""

import struct
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from neoalign.core.record import Record
from neoalign.core.trace import BASES
from neoalign.readers.binary import BinaryFile
from neoalign.readers.traces import Calls, trace_record
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError
from neoalign.support.streams import Input

_ENTRY = struct.Struct(">4sI4xIII4x")
"""The fields of an `_Entry`."""
_ROOT_ENTRY_AT = 6
"""After the magic and the version comes the entry whose value is the directory."""
_OFFSET_BYTES = 4
_BASES, _QUALITIES, _SAMPLE = b"PBAS", b"PCON", b"SMPL"
_EDITED, _AS_CALLED = 1, 2
"""The numbers of the two copies of the bases and of their qualities."""
_SIGNAL, _PEAKS, _DYE_ORDER = b"DATA", b"PLOC", b"FWO_"
_ANALYSED = (9, 10, 11, 12)
"""The numbers of the four dyes' signals after the basecaller's corrections. 1 to 4 are raw."""
_USUAL_DYE_ORDER = "GATC"


class _Entry(NamedTuple):
    tag: bytes
    number: int
    items: int
    size: int
    """In bytes."""
    offset: int
    """Where the value is; or the value itself, if it fits here."""


def is_abif(head: bytes) -> bool:
    return head.startswith(b"ABIF\0")


class _Directory:
    def __init__(self, file: BinaryFile) -> None:
        self._file = file
        root = _Entry._make(file.fields(_ENTRY, _ROOT_ENTRY_AT))
        listing = file.part(root.offset, root.items * _ENTRY.size)
        entries = map(_Entry._make, _ENTRY.iter_unpack(listing))
        self._entries = {(entry.tag, entry.number): entry for entry in entries}

    def value(self, tag: bytes, number: int) -> bytes:
        """Empty if there is none."""
        entry = self._entries.get((tag, number))
        if entry is None:
            return b""
        if entry.size <= _OFFSET_BYTES:
            return entry.offset.to_bytes(_OFFSET_BYTES)[: entry.size]
        return self._file.part(entry.offset, entry.size)

    def numbers(self, tag: bytes, number: int, kind: str) -> Array:
        """Of two bytes each. Empty if there are none, or if they lie outside the file."""
        try:
            data = self.value(tag, number)
        except InputError:
            data = b""
        return np.frombuffer(data, kind, len(data) // 2)

    def has(self, tag: bytes, number: int) -> bool:
        return (tag, number) in self._entries


def _channels(directory: _Directory) -> Array | None:
    """In the order A, C, G, T. None if the file has no signal, and empty if that is damaged."""
    if not any(directory.has(_SIGNAL, number) for number in _ANALYSED):
        return None
    rows = [directory.numbers(_SIGNAL, number, ">i2") for number in _ANALYSED]
    order = directory.value(_DYE_ORDER, 1).upper().decode("latin-1") or _USUAL_DYE_ORDER
    if sorted(order) != list(BASES) or len(set(map(len, rows))) > 1:
        return np.zeros((len(BASES), 0), int)
    return np.stack([rows[order.index(base)] for base in BASES])


def _unwrapped(peaks: Array) -> Array:
    """The trace of a whole plasmid may have more samples than two bytes can count."""
    return np.unwrap(peaks.astype(np.int64), period=1 << 16)


def abif_records(stream: Input, file_id: str) -> Iterator[Record]:
    """The basecaller's bases, qualities and peaks, and the signal from which it called them."""
    directory = _Directory(BinaryFile(stream))
    copy = _AS_CALLED if directory.value(_BASES, _AS_CALLED) else _EDITED
    peaks_copy = copy if directory.has(_PEAKS, copy) else _EDITED
    calls = Calls(
        letters=directory.value(_BASES, copy),
        scores=directory.value(_QUALITIES, copy),
        peaks=_unwrapped(directory.numbers(_PEAKS, peaks_copy, ">u2")),
    )
    sample = directory.value(_SAMPLE, 1)[1:]  # its first byte is its length
    yield trace_record(stream.name, file_id, sample, calls, _channels(directory))
