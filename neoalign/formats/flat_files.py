"""GenBank, EMBL and UniProt flat files: each entry's accession, name, features and sequence."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from neoalign.core.features import annotated
from neoalign.core.record import Record
from neoalign.formats.fasta import Blocks, numbered_lines
from neoalign.formats.feature_table import features_in
from neoalign.formats.letters import Collector
from neoalign.support.errors import InputError, warn

_KEPT = {"LOCUS", "ID", "ACCESSION", "AC", "VERSION", "SV", "DEFINITION", "DE"}
_LINES_AT_ONCE = 4096
_PLACEHOLDER = re.compile(r"\W+\d*|<unknown.*|unknown|none|X{3,}", re.IGNORECASE)
"""What editors write where they have no accession."""
_LENGTH = re.compile(r"(?<!\S)(\d+) +(?:bp|aa)\b", re.IGNORECASE)


@dataclass
class _Entry:
    line: int
    fields: dict[str, str] = field(default_factory=dict)
    last_key: str = ""
    in_sequence: bool = False
    table: list[str] = field(default_factory=list)

    def read(self, line: str) -> None:
        """Take one line of the annotation."""
        words = line.split(None, 1)
        if line.startswith("FT ") or (line[0].isspace() and self.last_key == "FEATURES"):
            self.table.append(line.removeprefix("FT"))
            return
        if line[0].isspace():
            key, value = (self.last_key if self.last_key == "DEFINITION" else ""), line
        else:
            key, value = words[0], "".join(words[1:])
        if key in _KEPT and len(self.fields.get(key, "")) < 10_000:
            self.fields[key] = f"{self.fields.get(key, '')} {value.strip()}".strip()
        self.last_key, self.in_sequence = key, key in ("ORIGIN", "SQ")

    def names(self) -> tuple[str, str]:
        """The versioned accession if there is one, else the accession, else the entry's name."""
        values = (
            self.fields.get(k, "") for k in ("VERSION", "SV", "ACCESSION", "AC", "LOCUS", "ID")
        )
        words = (word for value in values for word in value.replace(";", " ").split()[:1])
        id = next((word for word in words if not _PLACEHOLDER.fullmatch(word)), "")
        if version := re.match(r"(\S+); SV (\d+);", self.fields.get("ID", "")):
            id = id if _PLACEHOLDER.fullmatch(version[1]) else f"{version[1]}.{version[2]}"
        return id, self.fields.get("DEFINITION", "").removesuffix(".") or self.fields.get("DE", "")

    def annotate(self, record: Record) -> Record:
        first = self.fields.get("LOCUS") or self.fields.get("ID", "")
        if re.search(r"\d aa\b", first, re.IGNORECASE):
            return record
        circular = re.search(r"\scircular\b", first, re.IGNORECASE) is not None
        return annotated(record, tuple(features_in("\n".join(self.table))), circular)

    def check_length(self, found: int, file: str) -> None:
        stated = _LENGTH.search(self.fields.get("LOCUS") or self.fields.get("ID", ""))
        if stated and found and int(stated[1]) != found:
            warn(
                f"{file}, line {self.line}: the entry says {int(stated[1]):,} letters, but has "
                f"{found:,}: check that it is whole"
            )


def flat_records(blocks: Blocks, collector: Collector) -> Iterator[Record]:
    """An entry runs from LOCUS or ID to `//`, with its letters after ORIGIN or SQ."""
    entry: _Entry | None = None
    waiting: list[str] = []
    number = 0
    for number, line in numbered_lines(blocks):
        starts = line.startswith(("LOCUS ", "ID   "))
        # Among the annotations, an indented line is somebody's text.
        ends = (line.lstrip() if entry and entry.in_sequence else line).startswith("//")
        if entry is None:
            if starts or line.startswith("ORIGIN"):
                entry = _Entry(number)
                entry.read(line)
            elif line.startswith((">", "@")):
                raise InputError(
                    f"{collector.name}, line {number}: the format changes here: "
                    "keep one format to a file"
                )
        elif starts:
            raise InputError(
                f"{collector.name}, line {number}: the entry above has no closing '//': "
                "add that line"
            )
        elif entry.in_sequence or ends:
            waiting.append("" if ends else line)
            if ends or len(waiting) == _LINES_AT_ONCE:
                collector.add("\n".join(waiting), (number - len(waiting) + 1).__int__)
                waiting.clear()
            if ends:
                entry.check_length(collector.size, collector.name)
                yield from map(entry.annotate, collector.take(*entry.names(), entry.line.__int__))
                entry = None
        elif line.strip():
            entry.read(line)
    if entry:
        raise InputError(
            f"{collector.name}, line {number}: the entry is cut off before its '//': "
            "get the whole file"
        )
