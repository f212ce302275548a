"""FASTQ. Sequences and qualities may be wrapped."""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence

from neoalign.core.record import Record
from neoalign.formats.fasta import Blocks, id_and_description, numbered_lines
from neoalign.formats.letters import COMMENT, Collector
from neoalign.support.errors import InputError, plain


def _plain_records(lines: list[str]) -> list[Record] | None:
    """The records, if each takes four lines and none needs cleaning. That is the common case."""
    headers, sequences, marks, qualities = (lines[k::4] for k in range(4))
    if not (
        {line[:1] for line in headers} == {"@"}
        and {line[:1] for line in marks} == {"+"}
        and all(sequences)
        and "".join(sequences).encode().isalpha()
        and list(map(len, sequences)) == list(map(len, qualities))
        and not "".join(qualities).encode().translate(None, bytes(range(33, 127)))
    ):
        return None
    ids = "\n".join(headers)[1:].replace("\n@", "\n").split()
    names: Iterable[Sequence[str]] = ids, [""] * len(ids)
    if len(ids) + sum(map(len, ids)) != sum(map(len, headers)) or len(ids) != len(headers):
        names = zip(*(id_and_description(header[1:]) for header in headers), strict=True)
    return list(map(Record, *names, sequences, qualities))


def fastq_records(blocks: Blocks, collector: Collector) -> Iterator[Record]:
    rest, waiting, start = iter(blocks), list[str](), 0
    for first, block in rest:
        start, waiting = first - len(waiting), waiting + block[:-1].split("\n")
        whole = len(waiting) // 4 * 4
        records = _plain_records(waiting[:whole]) if whole else []
        if records is None:
            break
        yield from records
        start, waiting = start + whole, waiting[whole:]
    lines = itertools.chain(enumerate(waiting, start), numbered_lines(rest))
    for start, header in lines:
        if header.strip() and not COMMENT.match(header):
            yield from _any_record(start, header.lstrip(), lines, collector)


def _any_record(
    start: int, header: str, lines: Iterator[tuple[int, str]], collector: Collector
) -> Iterator[Record]:
    place, written, quality = f"{collector.name}, line {start}", "", ""
    if not header.startswith("@"):
        raise InputError(f"{place}: a FASTQ record must start with '@': repair the file")
    for number, line in lines:
        if line.lstrip().startswith("+"):
            break
        # In a read, a dot is a base that was not called.
        collector.add(line := line.replace(".", "N"), number.__int__)
        written += "".join(line.split())
    else:
        raise InputError(f"{place}: the FASTQ record has no '+' line: get the whole file")
    while len(quality) < len(written) and (more := next(lines, None)):
        quality += "".join(more[1].split())
    if len(quality) != len(written):
        raise InputError(
            f"{place}: the FASTQ record's letters and qualities differ in number: "
            "get the whole file"
        )
    if stranger := re.search("[^!-~]", quality):
        raise InputError(f"{place}: '{plain(stranger[0])}' is no quality score: repair the file")
    kept = "".join(itertools.compress(quality, (c.isalpha() or c == "*" for c in written)))
    yield from collector.take(*id_and_description(header[1:]), start.__int__, kept)
