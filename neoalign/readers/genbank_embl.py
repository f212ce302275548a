"""GenBank and EMBL, whose layout UniProt's text shares: accession, name, features and sequence.

An entry runs from LOCUS (in EMBL, ID) to `//`, with its letters after ORIGIN (in EMBL, SQ).
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from neoalign.core.features import annotated
from neoalign.core.record import Record
from neoalign.readers.feature_table import features_in
from neoalign.readers.letters import Collector, at_line
from neoalign.readers.lines import Blocks, Lines, numbered_lines
from neoalign.support.errors import InputError, warn

_FIRST_LINES = ("LOCUS ", "ID   ")
_ID_FIELDS = ("VERSION", "SV", "ACCESSION", "AC", "LOCUS", "ID")
"""The fields whose first word can be the id, the best first."""
_KEPT = {*_ID_FIELDS, "DEFINITION", "DE"}
_LONGEST_FIELD = 10_000
"""A field grows no further, so that a damaged file cannot fill the memory with one."""
_LINES_AT_ONCE = 4096
"""Letters are cleaned many lines at a time, which is far quicker than one by one."""
_PLACEHOLDER = re.compile(r"\W+\d*|<unknown.*|unknown|none|X{3,}", re.IGNORECASE)
"""What editors write where they have no accession."""
_LENGTH = re.compile(r"(?<!\S)(?P<letters>\d+) +(?:bp|aa)\b", re.IGNORECASE)
_EMBL_VERSION = re.compile(r"(?P<accession>\S+); SV (?P<version>\d+);")


@dataclass
class _Entry:
    """The annotation of an entry, as far as it has been read."""

    line: int
    fields: dict[str, str] = field(default_factory=dict)
    last_key: str = ""
    in_sequence: bool = False
    """Whether the line last read was the one above the letters."""
    feature_lines: list[str] = field(default_factory=list)

    def read(self, line: str) -> None:
        """Take one line of the annotation."""
        is_indented = line[0].isspace()
        if line.startswith("FT ") or (is_indented and self.last_key == "FEATURES"):
            self.feature_lines.append(line.removeprefix("FT"))
            return
        if is_indented:  # of the fields that go on over several lines, only one is wanted whole
            key = "DEFINITION" if self.last_key == "DEFINITION" else ""
            value = line
        else:
            key, *rest = line.split(None, 1)
            value = "".join(rest)
        if key in _KEPT and len(self._field(key)) < _LONGEST_FIELD:
            self.fields[key] = f"{self._field(key)} {value.strip()}".strip()
        self.last_key = key
        self.in_sequence = key in ("ORIGIN", "SQ")

    def _field(self, key: str) -> str:
        return self.fields.get(key, "")

    def _first_line(self) -> str:
        return self._field("LOCUS") or self._field("ID")

    def id(self) -> str:
        """The versioned accession if there is one, else the accession, else the entry's name."""
        embl = _EMBL_VERSION.match(self._field("ID"))
        if embl and not _PLACEHOLDER.fullmatch(embl["accession"]):
            return f"{embl['accession']}.{embl['version']}"
        for key in _ID_FIELDS:
            words = self._field(key).replace(";", " ").split()
            if words and not _PLACEHOLDER.fullmatch(words[0]):
                return words[0]
        return ""

    def description(self) -> str:
        return self._field("DEFINITION").removesuffix(".") or self._field("DE")

    def annotate(self, record: Record) -> Record:
        """With its features and its shape, unless it is a protein."""
        if re.search(r"\d aa\b", self._first_line(), re.IGNORECASE):
            return record
        circular = re.search(r"\scircular\b", self._first_line(), re.IGNORECASE) is not None
        features = tuple(features_in("\n".join(self.feature_lines)))
        return annotated(record, features, circular)

    def check_length(self, found: int, file: str) -> None:
        stated = _LENGTH.search(self._first_line())
        if stated and found and int(stated["letters"]) != found:
            warn(
                f"{file}, line {self.line}: the entry says {int(stated['letters']):,} letters, "
                f"but has {found:,}: check that it is whole"
            )


def _read_to_end(entry: _Entry, lines: Lines, collector: Collector) -> None:
    """Read up to the entry's `//`: its annotation into itself, its letters into the collector."""
    waiting: list[str] = []
    number = entry.line
    for number, line in lines:
        if line.startswith(_FIRST_LINES):
            raise InputError(
                f"{collector.name}, line {number}: the entry above has no closing '//': "
                "add that line"
            )
        if not entry.in_sequence:
            # Among the annotations, an indented `//` is somebody's text.
            if line.startswith("//"):
                return
            if line.strip():
                entry.read(line)
        elif line.lstrip().startswith("//"):
            collector.add("\n".join(waiting), at_line(number - len(waiting)))
            return
        else:
            waiting.append(line)
            if len(waiting) == _LINES_AT_ONCE:
                collector.add("\n".join(waiting), at_line(number + 1 - len(waiting)))
                waiting.clear()
    raise InputError(
        f"{collector.name}, line {number}: the entry is cut off before its '//': get the whole file"
    )


def genbank_embl_records(blocks: Blocks, collector: Collector) -> Iterator[Record]:
    """Text between the entries is passed over. An entry may start as late as its ORIGIN."""
    lines = numbered_lines(blocks)
    for number, line in lines:
        if line.startswith((*_FIRST_LINES, "ORIGIN")):
            entry = _Entry(number)
            entry.read(line)
            _read_to_end(entry, lines, collector)
            entry.check_length(collector.size, collector.name)
            for record in collector.take(entry.id(), entry.description(), at_line(number)):
                yield entry.annotate(record)
        elif line.startswith((">", "@")):
            raise InputError(
                f"{collector.name}, line {number}: the format changes here: "
                "keep one format to a file"
            )
