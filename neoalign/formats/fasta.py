"""FASTA. Bare text is FASTA whose first header is missing."""

from collections.abc import Iterable, Iterator

import numpy as np

from neoalign.core.record import Record
from neoalign.formats.letters import Collector
from neoalign.support.text import code_points

Blocks = Iterable[tuple[int, str]]
"""Whole lines, each block with the number of its first."""


def numbered_lines(blocks: Blocks) -> Iterator[tuple[int, str]]:
    for first, block in blocks:
        yield from enumerate(block[:-1].split("\n"), first)


def id_and_description(header: str) -> tuple[str, str]:
    words = header.split(None, 1)
    return (words[0], words[1].rstrip()) if len(words) == 2 else (header.strip(), "")


class _Cursor:
    """A place in a block, whose line is counted only if a message needs it."""

    __slots__ = ("block", "first", "offset")

    def __init__(self, first: int, block: str, offset: int) -> None:
        self.first, self.block, self.offset = first, block, offset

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


def _plain_records(block: str) -> tuple[int, int, list[Record]]:
    """Where a block's whole records start and end, and those records, if none needs cleaning.

    This is the common case, and it takes no step of Python for each letter or line.
    """
    points = code_points(block)
    ends = np.flatnonzero(points == ord("\n"))
    lines = np.flatnonzero(points[ends[:-1] + 1] == ord(">")) + 1
    if len(lines) < 2:
        return 0, 0, []
    # Without its line ends, line k of the block starts k earlier.
    flat, starts = block.replace("\n", ""), ends[lines - 1] + 1
    heads, bodies = (starts - lines).tolist(), (ends[lines] - lines).tolist()
    sequences = [flat[start:end] for start, end in zip(bodies, heads[1:], strict=False)]
    letters = code_points("".join(sequences))
    if not all(sequences) or letters.itemsize > 1 or ((letters | 32) - ord("a")).max() > 25:
        return 0, 0, []
    titles = [
        flat[start + 1 : end].split(None, 1) or [""]
        for start, end in zip(heads, bodies, strict=True)
    ]
    descriptions = [words[1].rstrip() if len(words) == 2 else "" for words in titles]
    records = list(map(Record, [words[0] for words in titles], descriptions, sequences))
    return int(starts[0]), int(starts[-1]), records


def fasta_records(blocks: Blocks, collector: Collector, bare_id: str) -> Iterator[Record]:
    """Letters above the first header form a record named `bare_id`."""
    names, header = (bare_id, ""), _Cursor(0, "", 0)
    for first, block in blocks:
        start, (plain_start, plain_end, plain) = _next_header(block, 0), _plain_records(block)
        collector.add(block[:start], _Cursor(first, block, 0).line)
        while start < len(block):
            yield from collector.take(*names, header.line)
            if plain and start == plain_start:
                yield from plain
                start = plain_end
            cut = block.index("\n", start)
            names = id_and_description(block[start + 1 : cut])
            header = _Cursor(first, block, start)
            start = _next_header(block, cut)
            collector.add(block[cut + 1 : start], header.next_line)
    yield from collector.take(*names, header.line)
