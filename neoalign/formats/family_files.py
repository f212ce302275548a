"""Reading a multiple alignment: aligned FASTA, Clustal, PHYLIP or Stockholm, known by content."""

import itertools
import re
from collections.abc import Iterator

from neoalign.core.record import Record
from neoalign.formats.fasta import numbered_lines
from neoalign.formats.letters import RowCollector, whole_lines
from neoalign.formats.lookalikes import other_format
from neoalign.formats.sequences import bare_id, binary_entries, parse_text
from neoalign.multiple.result import MultipleAlignment
from neoalign.support.errors import InputError, plain
from neoalign.support.streams import Source, opened, source_name

_Lines = Iterator[tuple[int, str]]
_Rows = list[tuple[str, int, RowCollector]]
"""Each row's id, its first line, and its letters so far."""


def _named_blocks(lines: _Lines, name: str, stockholm: bool) -> _Rows:
    """Every line names its row. A name that comes twice in a block is two rows."""
    rows: dict[tuple[str, int], tuple[str, int, RowCollector]] = {}
    seen: dict[str, int] = {}
    for number, line in lines:
        words = line.split(None, 1)
        if stockholm and line.startswith("//"):
            if extra := next((k for k, text in lines if text.strip()), 0):
                raise InputError(
                    f"{name}, line {extra}: a second alignment starts: keep one to a file"
                )
            break
        if not line.strip(" \t*:."):
            seen.clear()
        elif not (stockholm and line.startswith("#")):
            seen[words[0]] = copy = seen.get(words[0], 0) + 1
            row = rows.setdefault((words[0], copy), (words[0], number, RowCollector(name, "keep")))
            row[2].add("".join(words[1:]), number.__int__)
    else:
        if stockholm:
            raise InputError(
                f"{name}: the alignment is cut off before its '//': get the whole file"
            )
    return list(rows.values())


def _phylip(title: str, lines: list[tuple[int, str]], name: str) -> _Rows:
    """Interleaved or sequential, with names that end at a blank or after ten letters."""
    count, width = map(int, title.split()[:2])
    failure = InputError(
        f"{name}: the first line promises {count:,} rows of {width:,} columns, "
        f"which the rest does not hold: check that the file is whole"
    )
    for interleaved, strict in itertools.product((True, False), (False, True)):
        texts: list[list[tuple[int, str]]] = []
        ids, sizes = list[str](), list[int]()
        for k, (number, line) in enumerate(lines):
            if k < count if interleaved else not sizes or sizes[-1] >= width:
                id, line = (line[:10], line[10:]) if strict else [*line.split(None, 1), ""][:2]
                ids.append(id.strip())
                texts.append([])
                sizes.append(0)
            row = k % count if interleaved else -1
            texts[row].append((number, letters := re.sub(r"\s", "", line).replace("?", "X")))
            sizes[row] += len(letters)
        if len(sizes) == count and set(sizes) == {width}:
            rows = [
                (id, own[0][0], RowCollector(name, "keep"))
                for id, own in zip(ids, texts, strict=True)
            ]
            for (_, _, collector), own in zip(rows, texts, strict=True):
                for number, letters in own:
                    collector.add(letters, number.__int__)
            return rows
    raise failure


def family_records(source: Source) -> list[Record]:
    """With their gaps, if they have any. Every format that `read` knows will do as well."""
    with opened(source) as stream:
        if (found := binary_entries(stream, bare_id(source))) is not None:
            return list(found)
        blocks, name, head = stream.text_blocks(), stream.name, ""
        while head.strip().count("\n") < 2 and (block := next(blocks, "")):
            head += block
        text, format = itertools.chain([head], blocks), other_format(head)
        if format in ("Clustal", "Stockholm", "PHYLIP"):
            lines = numbered_lines(whole_lines(text, name))
            title = next(line for _, line in lines if line.strip())
            if format == "PHYLIP":
                rows = _phylip(title, [each for each in lines if each[1].strip()], name)
            else:
                rows = _named_blocks(lines, name, format == "Stockholm")
            records = [one for id, line, row in rows for one in row.take(id, "", line.__int__)]
        else:
            records = list(parse_text(text, name, bare_id(source), kind=RowCollector))
    if not records:
        raise InputError(f"{name} holds no sequence: check that it is the right file")
    return records


def read_alignment(path_or_stream: Source) -> MultipleAlignment:
    """The alignment in an aligned FASTA, Clustal, PHYLIP or Stockholm file, which may be packed."""
    records = family_records(path_or_stream)
    ids, rows, descriptions = zip(
        *((r.id, r.sequence, r.description) for r in records), strict=True
    )
    try:
        return MultipleAlignment(ids, rows, descriptions)
    except InputError as error:
        raise InputError(f"{plain(source_name(path_or_stream))}: {error}") from None
