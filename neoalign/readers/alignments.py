"""Reading a multiple alignment: aligned FASTA, Clustal, PHYLIP or Stockholm, known by content."""

import itertools

from neoalign.core.record import Record
from neoalign.msa.result import MultipleAlignment
from neoalign.readers.clustal import clustal_records
from neoalign.readers.letters import RowCollector
from neoalign.readers.lines import numbered_lines, whole_lines
from neoalign.readers.lookalikes import other_format
from neoalign.readers.phylip import phylip_records
from neoalign.readers.sequences import bare_id, binary_entries, parse_text
from neoalign.readers.stockholm import stockholm_records
from neoalign.support.errors import InputError, plain
from neoalign.support.streams import Input, Source, opened, source_name

_READERS = {"Clustal": clustal_records, "PHYLIP": phylip_records, "Stockholm": stockholm_records}
_TELLING_LINES = 2
"""PHYLIP is known only by its first two lines."""


def _text_records(stream: Input, file_id: str) -> list[Record]:
    blocks = stream.text_blocks()
    head = ""
    while head.strip().count("\n") < _TELLING_LINES and (block := next(blocks, "")):
        head += block
    text = itertools.chain([head], blocks)
    format = other_format(head)
    if format not in _READERS:
        return list(parse_text(text, stream.name, file_id, kind=RowCollector))
    lines = numbered_lines(whole_lines(text, stream.name))
    title = next(line for _, line in lines if line.strip())
    return _READERS[format](title, lines, stream.name)


def family_records(source: Source) -> list[Record]:
    """With their gaps, if they have any. Every format that `read` knows will do as well."""
    with opened(source) as stream:
        found = binary_entries(stream, bare_id(source))
        if found is not None:
            return list(found)
        records = _text_records(stream, bare_id(source))
    if not records:
        raise InputError(f"{stream.name} holds no sequence: check that it is the right file")
    return records


def read_alignment(path_or_stream: Source) -> MultipleAlignment:
    """The alignment in an aligned FASTA, Clustal, PHYLIP or Stockholm file, which may be packed."""
    records = family_records(path_or_stream)
    ids = tuple(record.id for record in records)
    rows = tuple(record.sequence for record in records)
    descriptions = tuple(record.description for record in records)
    try:
        return MultipleAlignment(ids, rows, descriptions)
    except InputError as error:
        raise InputError(f"{plain(source_name(path_or_stream))}: {error}") from None
