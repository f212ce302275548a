"""FASTQ for the mapper. A kernel finds the plain records, and `fastq.py` reads any other.

A record is plain if it takes four lines, and nothing in it needs cleaning.
"""

from collections.abc import Iterator

import numpy as np

from neoalign.compiler.kernels import runner
from neoalign.core.record import Record
from neoalign.mapping.batches import Layout, ReadBatch
from neoalign.readers.fastq import LINES_A_RECORD, record_from
from neoalign.readers.letters import Collector
from neoalign.readers.lines import Blocks
from neoalign.simd.lines import unsigned
from neoalign.support.arrays import Array

_AT, _PLUS, _NEWLINE, _BLANK, _TAB = b"@+\n \t"
_FIRST_VISIBLE, _LAST_VISIBLE = b"!~"
_IS_LETTER = np.array([bytes([byte]).isalpha() for byte in range(256)])
_SECONDS_A_BYTE = 2e-7
"""Without the compiler."""
_NOT_PLAIN = -1
_MOST_READS = 1 << 12
"""For one call of the kernel: more than a block of short reads has."""


def _is_visible(byte: int) -> bool:
    return (byte >= _FIRST_VISIBLE) & (byte <= _LAST_VISIBLE)


def _line_end(text: Array, at: int) -> int:
    while text[unsigned(at)] != _NEWLINE:
        at += 1
    return at


def _lay_out(text: Array, start: int, read: Layout) -> int:
    """Fill in the record at `start`; returns where the next one starts, or `_NOT_PLAIN`.

    The text ends with a line end, which stops every search.
    """
    at = read.name_start = start + 1
    if text[start] != _AT:
        return _NOT_PLAIN
    while _is_visible(text[unsigned(at)]):
        at += 1
    if at == read.name_start or text[at] not in (_NEWLINE, _BLANK, _TAB):
        return _NOT_PLAIN
    read.shared_end = read.name_end = at
    read.description_end = read.tags_end = _line_end(text, at)

    at = read.bases_start = read.description_end + 1
    while at < len(text) and _IS_LETTER[text[unsigned(at)]]:
        at += 1
    read.bases_end = at
    if at + 1 >= len(text) or text[at] != _NEWLINE or text[at + 1] != _PLUS:
        return _NOT_PLAIN

    read.quality_start = _line_end(text, at + 1) + 1
    end = read.quality_end = read.quality_start + read.bases_end - read.bases_start
    if end >= len(text) or text[end] != _NEWLINE:
        return _NOT_PLAIN
    are_qualities = True
    for at in range(read.quality_start, end):
        are_qualities &= _is_visible(text[unsigned(at)])
    return end + 1 if are_qualities else _NOT_PLAIN


def _lay_out_plain_reads(text: Array, least_bases: int, reads: Array) -> tuple[int, int]:
    """Up to the first record that is not plain, or not whole. Returns their number and size."""
    count = size = 0
    while size < len(text) and count < len(reads):
        read = reads[count]
        end = _lay_out(text, size, read)
        if end == _NOT_PLAIN or read.bases_end - read.bases_start < least_bases:
            break
        size = end
        count += 1
    return count, size


class _Unread:
    """The rest of a file, to be taken as batches of plain records, or as numbered lines."""

    def __init__(self, blocks: Blocks) -> None:
        self._blocks = iter(blocks)
        self._text = b""
        self._offset = 0
        self._line = 0

    def _read_on(self) -> bool:
        """False at the end of the file."""
        for first_line, block in self._blocks:
            self._line = self._line or first_line
            self._text = self._text[self._offset :] + block.encode(errors="surrogatepass")
            self._offset = 0
            return True
        return False

    def _holds_a_record(self) -> bool:
        at = self._offset
        for _ in range(LINES_A_RECORD):
            at = self._text.find(b"\n", at) + 1
            if not at:
                return False
        return True

    def plain_batch(self, least_bases: int) -> ReadBatch:
        """It is empty if the next record is not plain, or if there is none."""
        while not self._holds_a_record() and self._read_on():
            pass
        text = np.frombuffer(self._text, np.uint8)[self._offset :]
        reads = Layout.table(_MOST_READS)
        run = runner(len(text) * _SECONDS_A_BYTE)
        count, size = run(_lay_out_plain_reads)(text, least_bases, reads)
        self._offset += size
        self._line += LINES_A_RECORD * count
        return ReadBatch(text[:size], reads[:count].copy())

    def __iter__(self) -> "_Unread":
        return self

    def __next__(self) -> tuple[int, str]:
        if self._offset == len(self._text) and not self._read_on():
            raise StopIteration
        end = self._text.index(b"\n", self._offset)
        line = self._text[self._offset : end].decode(errors="surrogatepass")
        self._offset = end + 1
        self._line += 1
        return self._line - 1, line


def fastq_batches(blocks: Blocks, collector: Collector) -> Iterator[ReadBatch | Record]:
    """The reads of `fastq_records`, with the plain ones in batches."""
    unread = _Unread(blocks)
    # A read that has been trimmed to nothing still holds its mate's place.
    least_bases = 0 if collector.empty == "keep" else 1
    while True:
        if batch := unread.plain_batch(least_bases):
            yield batch
        elif first_line := next(unread, None):
            yield from record_from(*first_line, unread, collector)
        else:
            return
