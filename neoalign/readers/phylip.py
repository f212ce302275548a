"""PHYLIP: the numbers of rows and of columns, and then the rows.

A file does not say whether its rows are interleaved or follow each other, nor whether a name ends
at a blank or after ten characters. Each reading is tried, until one gives the promised numbers.
"""

import itertools
from dataclasses import dataclass, field

from neoalign.core.record import Record
from neoalign.readers.letters import RowCollector, at_line
from neoalign.readers.lines import Lines
from neoalign.readers.rows import Row, records_of
from neoalign.support.errors import InputError

_STRICT_NAME_WIDTH = 10


@dataclass
class _Draft:
    """A row under one reading of the file. Its letters are checked only if that reading fits."""

    id: str
    first_line: int
    lines: list[tuple[int, str]] = field(default_factory=list)
    width: int = 0

    def add(self, number: int, text: str) -> None:
        letters = "".join(text.split()).replace("?", "X")
        self.lines.append((number, letters))
        self.width += len(letters)

    def checked(self, name: str) -> Row:
        collector = RowCollector(name, "keep")
        for number, letters in self.lines:
            collector.add(letters, at_line(number))
        return Row(self.id, self.first_line, collector)


def _started(number: int, line: str, strict: bool) -> _Draft:
    """From the line that has the row's name."""
    if strict:
        id, text = line[:_STRICT_NAME_WIDTH], line[_STRICT_NAME_WIDTH:]
    else:
        id, *rest = line.split(None, 1)
        text = "".join(rest)
    draft = _Draft(id.strip(), number)
    draft.add(number, text)
    return draft


def _interleaved(lines: list[tuple[int, str]], count: int, strict: bool) -> list[_Draft]:
    """The rows take turns, and only the first turn has their names."""
    drafts = [_started(number, line, strict) for number, line in lines[:count]]
    for draft, (number, line) in zip(itertools.cycle(drafts), lines[count:]):
        draft.add(number, line)
    return drafts


def _sequential(lines: list[tuple[int, str]], width: int, strict: bool) -> list[_Draft]:
    """A row starts once the one before is full."""
    drafts: list[_Draft] = []
    for number, line in lines:
        if drafts and drafts[-1].width < width:
            drafts[-1].add(number, line)
        else:
            drafts.append(_started(number, line, strict))
    return drafts


def phylip_records(title: str, lines: Lines, name: str) -> list[Record]:
    """`lines` are those below the title."""
    count, width = map(int, title.split()[:2])
    body = [(number, line) for number, line in lines if line.strip()]
    for interleaved, strict in itertools.product((True, False), (False, True)):
        drafts = (
            _interleaved(body, count, strict) if interleaved else _sequential(body, width, strict)
        )
        if len(drafts) == count and {draft.width for draft in drafts} == {width}:
            return records_of([draft.checked(name) for draft in drafts])
    raise InputError(
        f"{name}: the first line promises {count:,} rows of {width:,} columns, "
        f"which the rest does not hold: check that the file is whole"
    )
