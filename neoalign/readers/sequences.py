"""The one reader of sequences. It knows each format by its content, and streams."""

import itertools
import os
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from neoalign.clz.factors import Factors, factorize
from neoalign.core.nucleotides import kind_of
from neoalign.core.record import Record
from neoalign.readers import lz78
from neoalign.readers.fasta import fasta_records
from neoalign.readers.fastq import fastq_records
from neoalign.readers.letters import COMMENT, MAX_LETTERS, Collector, Empty, too_long
from neoalign.readers.lines import Blocks, line_at, whole_lines
from neoalign.readers.lookalikes import refuse_labels, refuse_other_formats
from neoalign.support.errors import InputError, warn
from neoalign.support.options import yes_or_no
from neoalign.support.streams import Input, Source, opened, source_name

FastqReader = Callable[[Blocks, Collector], Iterator[Any]]

FIRST_RECORD = re.compile(r"^(?:[^\S\n]*[>@]|LOCUS |ID   |ORIGIN\s*$)", re.MULTILINE)
_ROW_OF_LETTERS = re.compile(r"^(?=-*[A-Za-z])[A-Za-z-]{40,}$", re.MULTILINE)
"""A line that is too long to be a word of a title."""
_LOOK_AHEAD = 1 << 16
"""A text with no record's first line in so many characters is taken as bare letters."""
_ABIF_HEAD = 10
"""A trace has no blank in so many bytes, where a text that was saved under its name has."""
_LEAST_BASES = 4
_LEAST_RESIDUES = 20
_LEAST_RESIDUES_A_WORD = 8
"""Text above the first header is a sequence if it has so many bases, or so many letters of one
case in words as long as this on average. The words of a title are shorter."""


def read(path_or_stream: Source, *, join_records: bool = False) -> Iterator[Record]:
    """The records of a sequence file, or of a folder or a ZIP of traces.

    That is FASTA, FASTQ, BAM, GenBank, EMBL, UniProt (text or XML), `.ab1`, `.scf`, SnapGene,
    `.lz78` or bare text. It may be packed by gzip, bgzip, bzip2, xz or zstd. Blanks, position
    numbers, comment lines, gap characters and a trailing `*` are dropped; case is kept. It streams,
    and a record may have up to 500 million letters. With `join_records`, headers are mere comments,
    as in NeoBio, and the whole file is one record.
    """
    return entries(path_or_stream, yes_or_no("join_records", join_records), spelt=True)


def read_factors(path_or_stream: Source) -> Iterator[Factors]:
    """The factors stored in a `.lz78` file, or those of the records of any other sequence file."""
    return map(factorize, entries(path_or_stream))


def _spelt(factors: Factors) -> Record:
    return Record(factors.id, factors.description, factors.sequence)


def binary_entries(stream: Input, id: str, spelt: bool = True) -> Iterator[Any] | None:
    """None if the file is not one of those that are read as bytes. `id` names what has no name."""
    if lz78.is_lz78(stream.head):
        found = lz78.parse(stream.raw_blocks(), stream.name)
        return map(_spelt, found) if spelt else found
    # The readers of the rarer formats are imported only for a file that may need them.
    head = stream.head
    if head.startswith(b"ABIF"):
        from neoalign.readers.abif import abif_records, is_abif

        if is_abif(head):
            return abif_records(stream, id)
    if head.startswith(b".scf"):
        from neoalign.readers.scf import is_scf, scf_records

        if is_scf(head):
            return scf_records(stream, id)
    if head.startswith(b"BAM\1"):
        from neoalign.readers.bam import bam_records

        return bam_records(stream)
    if head.startswith(b"PK\3\4"):
        from neoalign.readers.deliveries import zip_records

        return zip_records(stream)
    if head.startswith(b"\t"):
        from neoalign.readers.snapgene import is_snapgene, snapgene_records

        if is_snapgene(head):
            return snapgene_records(stream, id)
    starts_with_words = head[:1].isalpha() and b" " in head[:_ABIF_HEAD]
    if starts_with_words and stream.name.lower().endswith((".ab1", ".scf")):
        raise InputError(f"{stream.name}, line 1: this is no trace file: export it again")
    if b"uniprot.org" in head:
        from neoalign.readers.uniprot_xml import is_uniprot_xml, uniprot_records

        if is_uniprot_xml(head):
            return uniprot_records(stream)
    return None


def folder_entries(source: Source) -> Iterator[Record] | None:
    """The traces in a folder; None for any other source."""
    if not (isinstance(source, str | os.PathLike) and os.path.isdir(source)):
        return None
    from neoalign.readers.deliveries import folder_records

    return folder_records(os.fsdecode(source))


def entries(
    source: Source,
    join_records: bool = False,
    spelt: bool = False,
    empty: Empty = "warn",
    may_be_empty: bool = False,
    fastq: FastqReader = fastq_records,
) -> Iterator[Any]:
    """As `read`, but unless they are to be `spelt`, a `.lz78` file's sequences stay `Factors`."""
    if (traces := folder_entries(source)) is not None:
        yield from [_joined(next(traces), traces, source_name(source))] if join_records else traces
        return
    with opened(source) as stream:
        found = binary_entries(stream, bare_id(source), spelt)
        if found is None:
            empty = "ignore" if join_records else empty
            found = parse_text(
                stream.text_blocks(), stream.name, bare_id(source), empty, fastq=fastq
            )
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
            del first  # it may be a whole chromosome
            yield from found


def bare_id(source: Source) -> str:
    """The id of a sequence without a header: its file's name, up to the first dot."""
    if not isinstance(source, str | os.PathLike):
        return ""
    stem, _, _ = os.path.basename(source_name(source)).partition(".")
    return "_".join(stem.split())


def _joined(first: Record | Factors, rest: Iterable[Record | Factors], name: str) -> Record:
    parts = []
    size = 0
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
    fastq: FastqReader = fastq_records,
) -> Iterator[Record]:
    """The records in blocks of text, whose format the first record's first line tells."""
    blocks = whole_lines(text, name)
    head = ""
    for _, block in blocks:
        head += block
        if FIRST_RECORD.search(block) or len(head) > _LOOK_AHEAD:
            break
    refuse_other_formats(head, name)
    collector = kind(name, empty)
    from_the_top = itertools.chain([(1, head)], blocks)
    first_record = FIRST_RECORD.search(head)
    if first_record is None:
        refuse_labels(head[:_LOOK_AHEAD], name)
        return fasta_records(from_the_top, collector, bare_id)
    start = first_record.start()
    from_the_record = itertools.chain([(line_at(head, start), head[start:])], blocks)
    mark = first_record.group().strip()
    if mark == "@":
        return fastq(from_the_record, collector)
    if mark != ">":
        from neoalign.readers.genbank_embl import genbank_embl_records

        return genbank_embl_records(from_the_record, collector)
    if _is_sequence(head[:start], name):
        return fasta_records(from_the_top, collector, bare_id)
    return fasta_records(from_the_record, collector, bare_id)


def _is_sequence(preamble: str, name: str) -> bool:
    """Whether the text above the first header is a sequence that lacks its own, or a title."""
    words = [word for word in COMMENT.sub("", preamble).split() if not word.isdigit()]
    letters = "".join(words).rstrip("*")
    if not letters.isalpha():
        if row := _ROW_OF_LETTERS.search(preamble):
            line = line_at(preamble, row.start())
            raise InputError(
                f"{name}, line {line}: this sequence has no header: start one with '>'"
            )
        return False
    in_one_case = letters.isupper() or letters.islower()
    if len(letters) >= _LEAST_BASES and kind_of(letters) == "dna":
        return True
    if in_one_case and len(letters) >= max(_LEAST_RESIDUES, _LEAST_RESIDUES_A_WORD * len(words)):
        return True
    if in_one_case and len(words) == 1:
        warn(f"{name}: '{letters}' is taken as a title: give it a '>' header if it is a sequence")
    return False
