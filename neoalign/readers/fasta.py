"""FASTA. Bare text is FASTA whose first header is missing."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from neoalign.core.record import Record
from neoalign.readers.letters import Collector, are_letters
from neoalign.readers.lines import Blocks
from neoalign.support.text import code_points


def id_and_description(header: str) -> tuple[str, str]:
    words = header.split(None, 1)
    return (words[0], words[1].rstrip()) if len(words) == 2 else (header.strip(), "")


class _Cursor:
    """A place in a block, whose line is counted only if a message needs it."""

    __slots__ = ("block", "first", "offset")

    def __init__(self, first: int, block: str, offset: int) -> None:
        self.first = first
        self.block = block
        self.offset = offset

    def line(self) -> int:
        return self.first + self.block.count("\n", 0, self.offset)

    def next_line(self) -> int:
        return self.line() + 1


def _next_header(block: str, start: int) -> int:
    """The first `>` from `start` on that has only blanks before it on its line, or the end."""
    while (at := block.find(">", start)) >= 0:
        if block[at - 1] == "\n" or not block[block.rfind("\n", 0, at) + 1 : at].strip():
            return at
        start = block.index("\n", at)
    return len(block)


class _PlainRecords(NamedTuple):
    """The records of `block[start:end]`."""

    start: int
    end: int
    records: list[Record]


_NONE_PLAIN = _PlainRecords(0, 0, [])


def _plain_records(block: str) -> _PlainRecords:
    """The records between a block's inner headers, if none needs cleaning.

    This is the common case, and it takes no step of Python for each letter or line.
    """
    if ">" not in block:
        return _NONE_PLAIN
    points = code_points(block)
    line_ends = np.flatnonzero(points == ord("\n"))
    header_lines = np.flatnonzero(points[line_ends[:-1] + 1] == ord(">")) + 1
    if len(header_lines) < 2:
        return _NONE_PLAIN
    header_offsets = line_ends[header_lines - 1] + 1
    # Without the line ends, line k of the block starts k earlier.
    flat = block.replace("\n", "")
    header_starts = (header_offsets - header_lines).tolist()
    header_ends = (line_ends[header_lines] - header_lines).tolist()
    between_headers = zip(header_ends[:-1], header_starts[1:], strict=True)
    sequences = [flat[start:end] for start, end in between_headers]
    if not all(sequences) or not are_letters(code_points("".join(sequences))):
        return _NONE_PLAIN
    # As `id_and_description` does, but without a call for each.
    titles = [
        flat[start + 1 : end].split(None, 1) or [""]
        for start, end in zip(header_starts, header_ends, strict=True)
    ]
    ids = [words[0] for words in titles]
    descriptions = [words[1].rstrip() if len(words) == 2 else "" for words in titles]
    records = list(map(Record, ids, descriptions, sequences))
    return _PlainRecords(int(header_offsets[0]), int(header_offsets[-1]), records)


def fasta_records(blocks: Blocks, collector: Collector, bare_id: str) -> Iterator[Record]:
    """Letters above the first header form a record named `bare_id`."""
    id, description = bare_id, ""
    header = _Cursor(0, "", 0)
    for first, block in blocks:
        plain = _plain_records(block)
        start = _next_header(block, 0)
        collector.add(block[:start], _Cursor(first, block, 0).line)
        while start < len(block):
            yield from collector.take(id, description, header.line)
            if plain.records and start == plain.start:
                yield from plain.records
                start = plain.end
            header = _Cursor(first, block, start)
            header_end = block.index("\n", start)
            id, description = id_and_description(block[start + 1 : header_end])
            start = _next_header(block, header_end)
            collector.add(block[header_end + 1 : start], header.next_line)
    yield from collector.take(id, description, header.line)
