"""The one reader of sequences. It knows each format by its content, and streams."""

import itertools
import os
import re
from collections.abc import Iterable, Iterator
from typing import Any

from neoalign.core.nucleotides import kind_of
from neoalign.core.record import Record
from neoalign.formats import lz78_file
from neoalign.formats.fasta import fasta_records
from neoalign.formats.fastq import fastq_records
from neoalign.formats.flat_files import flat_records
from neoalign.formats.letters import COMMENT, MAX_LETTERS, Collector, Empty, too_long, whole_lines
from neoalign.formats.lookalikes import refuse_labels, refuse_other_formats
from neoalign.routes.clz.factors import Factors, factorize
from neoalign.support.errors import InputError, warn
from neoalign.support.options import yes_or_no
from neoalign.support.streams import Input, Source, opened, source_name

FIRST_RECORD = re.compile(r"^(?:[^\S\n]*[>@]|LOCUS |ID   |ORIGIN\s*$)", re.MULTILINE)
_ROW_OF_LETTERS = re.compile(r"^(?=-*[A-Za-z])[A-Za-z-]{40,}$", re.MULTILINE)
_LOOK_AHEAD = 1 << 16


def read(path_or_stream: Source, *, join_records: bool = False) -> Iterator[Record]:
    """The records of a sequence file.

    That is FASTA, FASTQ, GenBank, EMBL, UniProt (text or XML), `.ab1`, SnapGene, `.lz78` or bare
    text. It may be packed by gzip, bgzip, bzip2, xz or zstd. Blanks, position numbers, comment
    lines, gap characters and a trailing `*` are dropped; case is kept. It streams, and a record may
    have up to 500 million letters. With `join_records`, headers are mere comments, as in NeoBio,
    and the whole file is one record.
    """
    return entries(path_or_stream, yes_or_no("join_records", join_records), spelt=True)


def read_factors(path_or_stream: Source) -> Iterator[Factors]:
    """The factors stored in a `.lz78` file, or those of the records of any other sequence file."""
    return map(factorize, entries(path_or_stream))


def _spelt(factors: Factors) -> Record:
    return Record(factors.id, factors.description, factors.sequence)


def binary_entries(stream: Input, id: str, spelt: bool = True) -> Iterator[Any] | None:
    """None if the file is not one of those that are read as bytes. `id` names what has no name."""
    if lz78_file.is_lz78(stream.head):
        found = lz78_file.parse(stream.raw_blocks(), stream.name)
        return map(_spelt, found) if spelt else found
    if stream.head.startswith((b"ABIF", b"\t")):
        from neoalign.formats import lab_files

        if lab_files.is_trace(stream.head):
            return lab_files.trace_records(stream, id)
        if lab_files.is_snapgene(stream.head):
            return lab_files.snapgene_records(stream, id)
    if (
        stream.name.lower().endswith(".ab1")
        and stream.head[:1].isalpha()
        and b" " in stream.head[:10]
    ):
        raise InputError(f"{stream.name}, line 1: this is no trace file: export it again")
    if b"uniprot.org" in stream.head:
        from neoalign.formats.uniprot_xml import is_uniprot_xml, uniprot_records

        return uniprot_records(stream) if is_uniprot_xml(stream.head) else None
    return None


def entries(
    source: Source,
    join_records: bool = False,
    spelt: bool = False,
    empty: Empty = "warn",
    may_be_empty: bool = False,
) -> Iterator[Any]:
    """As `read`, but unless they are to be `spelt`, a `.lz78` file's sequences stay `Factors`."""
    with opened(source) as stream:
        if (found := binary_entries(stream, bare_id(source), spelt)) is None:
            empty = "ignore" if join_records else empty
            found = parse_text(stream.text_blocks(), stream.name, bare_id(source), empty)
        first: Any = next(found, None)
        if first is None and may_be_empty:
            warn(f"{stream.name} holds no sequence, so there is nothing to do")
            return
        if first is None:
            raise InputError(f"{stream.name} holds no sequence: check that it is the right file")
        if join_records:
            yield _joined(first, found, stream.name)
        else:
            yield first
            del first
            yield from found


def bare_id(source: Source) -> str:
    """The id of a sequence without a header: its file's name, up to the first dot."""
    if not isinstance(source, str | os.PathLike):
        return ""
    return "_".join(os.path.basename(source_name(source)).split(".")[0].split())


def _joined(first: Record | Factors, rest: Iterable[Record | Factors], name: str) -> Record:
    parts, size = [], 0
    for record in itertools.chain([first], rest):
        parts.append(record.sequence)
        size += len(record.sequence)
        if size > MAX_LETTERS:
            raise too_long(name)
    return Record(first.id, first.description, "".join(parts))


def parse_text(
    text: Iterable[str],
    name: str,
    bare_id: str,
    empty: Empty = "warn",
    kind: type[Collector] = Collector,
) -> Iterator[Record]:
    """The records in blocks of text, whose format the first record's first line tells."""
    blocks, head = whole_lines(text, name), ""
    for _, block in blocks:
        head += block
        if FIRST_RECORD.search(block) or len(head) > _LOOK_AHEAD:
            break
    refuse_other_formats(head, name)
    collector, start = kind(name, empty), FIRST_RECORD.search(head)
    if start is None:
        refuse_labels(head[:_LOOK_AHEAD], name)
        return fasta_records(itertools.chain([(1, head)], blocks), collector, bare_id)
    mark, line = start[0].strip(), 1 + head.count("\n", 0, start.start())
    if mark == ">" and _is_sequence(head[: start.start()], name):
        rest = itertools.chain([(1, head)], blocks)
    else:
        rest = itertools.chain([(line, head[start.start() :])], blocks)
    if mark == ">":
        return fasta_records(rest, collector, bare_id)
    return fastq_records(rest, collector) if mark == "@" else flat_records(rest, collector)


def _is_sequence(preamble: str, name: str) -> bool:
    """Whether the text above the first header is a sequence that lacks its own, or a title."""
    words = [word for word in COMMENT.sub("", preamble).split() if not word.isdigit()]
    letters = "".join(words).rstrip("*")
    if not letters.isalpha():
        if row := _ROW_OF_LETTERS.search(preamble):
            line = 1 + preamble.count("\n", 0, row.start())
            raise InputError(
                f"{name}, line {line}: this sequence has no header: start one with '>'"
            )
        return False
    in_one_case = letters.isupper() or letters.islower()
    if (len(letters) > 3 and kind_of(letters) == "dna") or (
        in_one_case and len(letters) >= 20 and len(letters) >= 8 * len(words)
    ):
        return True
    if in_one_case and len(words) == 1:
        warn(f"{name}: '{letters}' is taken as a title: give it a '>' header if it is a sequence")
    return False
