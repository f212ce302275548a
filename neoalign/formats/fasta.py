"""FASTA and FASTQ. Bare text is FASTA whose first header is missing."""

import re
from collections.abc import Iterable, Iterator

from neoalign.core.errors import InputError
from neoalign.core.record import Record
from neoalign.formats.letters import COMMENT, Collector

Blocks = Iterable[tuple[int, str]]
"""Whole lines, each block with the number of its first."""

_INDENTED_HEADER = re.compile(r"^[^\S\n]+>", re.MULTILINE)


def numbered_lines(blocks: Blocks) -> Iterator[tuple[int, str]]:
    for first, block in blocks:
        yield from enumerate(block[:-1].split("\n"), first)


def _id_and_description(header: str) -> tuple[str, str]:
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


def fasta_records(blocks: Blocks, collector: Collector, bare_id: str) -> Iterator[Record]:
    """Letters above the first header form a record named `bare_id`."""
    names, header = (bare_id, ""), _Cursor(0, "", 0)
    for first, block in blocks:
        pieces = ("\n" + block).split("\n>")
        if len(pieces) - 1 != block.count(">"):
            block = _INDENTED_HEADER.sub(">", block)
            pieces = ("\n" + block).split("\n>")
        collector.add(pieces[0][1:], _Cursor(first, block, 0).line)
        offset = len(pieces[0])
        for piece in pieces[1:]:
            yield from collector.take(*names, header.line)
            title, _, body = piece.partition("\n")
            names, header = _id_and_description(title), _Cursor(first, block, offset)
            collector.add(body, header.next_line)
            offset += len(piece) + 2
    yield from collector.take(*names, header.line)


def fastq_records(blocks: Blocks, collector: Collector) -> Iterator[Record]:
    """Sequences and qualities may be wrapped. Qualities are checked for length and dropped."""
    lines = numbered_lines(blocks)
    for start, header in lines:
        if not header.strip() or COMMENT.match(header):
            continue
        place = f"{collector.name}, line {start}"
        if not header.lstrip().startswith("@"):
            raise InputError(f"{place}: a FASTQ record must start with '@': repair the file")
        missing = 0
        for number, line in lines:
            if line.lstrip().startswith("+"):
                break
            collector.add(line, number.__int__)
            missing += len("".join(line.split()))
        else:
            raise InputError(f"{place}: the FASTQ record has no '+' line: get the whole file")
        while missing > 0 and (quality := next(lines, None)):
            missing -= len("".join(quality[1].split()))
        if missing:
            raise InputError(
                f"{place}: the FASTQ record's letters and qualities differ in number: "
                "get the whole file"
            )
        yield from collector.take(*_id_and_description(header.lstrip()[1:]), start.__int__)
