"""FASTQ. Sequences and qualities may be wrapped."""

import itertools
import re
from collections.abc import Iterator, Sequence

from neoalign.core.record import Record
from neoalign.readers.fasta import id_and_description
from neoalign.readers.letters import COMMENT, Collector, at_line
from neoalign.readers.lines import Blocks, Lines, numbered_lines
from neoalign.support.errors import InputError, plain

LINES_A_RECORD = 4
"""Unless it is wrapped: the header, the sequence, a `+` and the qualities."""
_QUALITIES = bytes(range(ord("!"), ord("~") + 1))


def _ids_and_descriptions(headers: list[str]) -> tuple[Sequence[str], Sequence[str]]:
    """Where each header is an `@` and one word, one split gives all the ids."""
    words = "\n".join(headers)[1:].replace("\n@", "\n").split()
    has_no_blanks = len(words) + sum(map(len, words)) == sum(map(len, headers))
    if has_no_blanks and len(words) == len(headers):
        return words, [""] * len(words)
    ids, descriptions = zip(*(id_and_description(header[1:]) for header in headers), strict=True)
    return ids, descriptions


def _plain_records(lines: list[str]) -> list[Record] | None:
    """The records, if each takes four lines and none needs cleaning. That is the common case."""
    headers, sequences, marks, qualities = (lines[k::LINES_A_RECORD] for k in range(LINES_A_RECORD))
    is_plain = (
        {line[:1] for line in headers} == {"@"}
        and {line[:1] for line in marks} == {"+"}
        and all(sequences)
        and "".join(sequences).encode().isalpha()
        and list(map(len, sequences)) == list(map(len, qualities))
        and not "".join(qualities).encode().translate(None, _QUALITIES)
    )
    if not is_plain:
        return None
    ids, descriptions = _ids_and_descriptions(headers)
    return list(map(Record, ids, descriptions, sequences, qualities))


def fastq_records(blocks: Blocks, collector: Collector) -> Iterator[Record]:
    """A block at a time for as long as the records are plain, and then a line at a time."""
    unread = iter(blocks)
    waiting: list[str] = []
    first_waiting = 0
    for first, block in unread:
        first_waiting = first - len(waiting)
        waiting += block[:-1].split("\n")
        whole = len(waiting) - len(waiting) % LINES_A_RECORD
        records = _plain_records(waiting[:whole]) if whole else []
        if records is None:
            break
        yield from records
        first_waiting += whole
        waiting = waiting[whole:]
    lines = itertools.chain(enumerate(waiting, first_waiting), numbered_lines(unread))
    for number, header in lines:
        yield from record_from(number, header, lines, collector)


def _collect_sequence(lines: Lines, collector: Collector, place: str) -> str:
    """Collect the lines up to the `+`; returns all their characters but blanks."""
    written = ""
    for number, line in lines:
        if line.lstrip().startswith("+"):
            return written
        called = line.replace(".", "N")  # in a read, a dot is a base that was not called
        collector.add(called, at_line(number))
        written += "".join(called.split())
    raise InputError(f"{place}: the FASTQ record has no '+' line: get the whole file")


def _read_quality(lines: Lines, length: int, place: str) -> str:
    """Only its length tells where it ends, for `@` is a quality too."""
    quality = ""
    while len(quality) < length and (more := next(lines, None)):
        _, line = more
        quality += "".join(line.split())
    if len(quality) != length:
        raise InputError(
            f"{place}: the FASTQ record's letters and qualities differ in number: "
            "get the whole file"
        )
    if stranger := re.search("[^!-~]", quality):
        raise InputError(f"{place}: '{plain(stranger[0])}' is no quality score: repair the file")
    return quality


def record_from(number: int, header: str, lines: Lines, collector: Collector) -> Iterator[Record]:
    """The record, however odd, that starts with this line, unless that is blank or a comment."""
    header = header.lstrip()
    if not header or COMMENT.match(header):
        return
    place = f"{collector.name}, line {number}"
    if not header.startswith("@"):
        raise InputError(f"{place}: a FASTQ record must start with '@': repair the file")
    written = _collect_sequence(lines, collector, place)
    quality = _read_quality(lines, len(written), place)
    if not written.isalpha():  # the collector drops gap characters, and their qualities must go too
        is_kept = (character.isalpha() or character == "*" for character in written)
        quality = "".join(itertools.compress(quality, is_kept))
    id, description = id_and_description(header[1:])
    yield from collector.take(id, description, at_line(number), quality)
