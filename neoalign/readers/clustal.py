"""Clustal: a title, and then blocks in which every line names its row."""

from neoalign.core.record import Record
from neoalign.readers.lines import Lines
from neoalign.readers.rows import named_rows, records_of


def clustal_records(_title: str, lines: Lines, name: str) -> list[Record]:
    """`lines` are those below the title."""
    return records_of(named_rows(lines, name))
