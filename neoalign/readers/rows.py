"""The rows of a multiple alignment, gathered from the lines over which a file spreads them."""

from collections.abc import Iterable
from typing import NamedTuple

from neoalign.core.record import Record
from neoalign.readers.letters import RowCollector, at_line


class Row(NamedTuple):
    id: str
    first_line: int
    letters: RowCollector


def records_of(rows: Iterable[Row]) -> list[Record]:
    records: list[Record] = []
    for row in rows:
        records += row.letters.take(row.id, "", at_line(row.first_line))
    return records


def named_rows(lines: Iterable[tuple[int, str]], name: str) -> list[Row]:
    """From blocks in which every line starts with the id of its row.

    A block ends at a line that is blank, or has only the marks of conserved columns. An id that
    comes twice in a block is two rows.
    """
    rows: dict[tuple[str, int], Row] = {}
    copies_in_block: dict[str, int] = {}
    for number, line in lines:
        if not line.strip(" \t*:.") or line.isspace():
            copies_in_block.clear()
            continue
        id, *letters = line.split(None, 1)
        copy = copies_in_block.get(id, 0) + 1
        copies_in_block[id] = copy
        if (id, copy) not in rows:
            rows[id, copy] = Row(id, number, RowCollector(name, "keep"))
        rows[id, copy].letters.add("".join(letters), at_line(number))
    return list(rows.values())
