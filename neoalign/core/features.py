"""Records from annotated files: their features, and whether they are circles."""

import re
from typing import NamedTuple

from neoalign.core.record import Record

_TOKEN = re.compile(r"\w+\(|\)|[\w.]+:|[<>]?(\d+)(?:\.\.?[<>]?(\d+))?|\^")
_OTHER_WAY = "complement("

Span = tuple[int, int, int]
"""A start and an end, from 0 and half-open, and 1 or -1 for the strand."""


class Feature(NamedTuple):
    kind: str
    name: str
    location: str
    """As GenBank writes it, such as `complement(join(1..10,21..30))`."""
    phase: int = 0
    """For a CDS, the letters before its first whole codon."""
    genetic_code: int = 1

    def spans(self, size: int) -> list[Span]:
        """In the order in which they are read. Empty if it is elsewhere, or between two letters."""
        stack: list[tuple[str, list[Span]]] = [("", [])]
        for token in _TOKEN.finditer(self.location):
            if token[0].endswith("("):
                stack.append((token[0], []))
            elif token[0] == ")" and len(stack) > 1:
                word, inner = stack.pop()
                turned = [(start, end, -way) for start, end, way in reversed(inner)]
                stack[-1][1].extend(turned if word == _OTHER_WAY else inner)
            elif token[1] and len(token[0]) < 30:
                start, end = int(token[1]) - 1, int(token[2] or token[1])
                if not (0 <= start < size and 0 < end <= size):
                    return []
                stack[-1][1].extend(
                    [(start, end, 1)] if start < end else [(start, size, 1), (0, end, 1)]
                )
            else:
                return []
        return stack[0][1]


class Annotated(Record):
    """It equals, and shows as, the plain record of the same letters."""

    __slots__ = ("_circular", "features")
    features: tuple[Feature, ...]
    _circular: bool

    def __init__(
        self,
        id: str,
        description: str,
        sequence: str,
        quality: str | None = None,
        features: tuple[Feature, ...] = (),
        circular: bool = False,
    ) -> None:
        super().__init__(id, description, sequence, quality)
        object.__setattr__(self, "features", features)
        object.__setattr__(self, "_circular", circular)

    @property
    def circular(self) -> bool:
        return self._circular

    def _plain(self) -> Record:
        return Record(self.id, self.description, self.sequence)

    def __eq__(self, other: object) -> bool:
        return self._plain() == (other._plain() if isinstance(other, Annotated) else other)

    def __hash__(self) -> int:
        return hash(self._plain())

    def __repr__(self) -> str:
        return repr(self._plain())

    def __reduce__(self) -> tuple[object, ...]:
        fields = self.id, self.description, self.sequence, self.quality
        return Annotated, (*fields, self.features, self._circular)


def annotated(record: Record, features: tuple[Feature, ...], circular: bool) -> Record:
    if not (features or circular):
        return record
    return Annotated(
        record.id, record.description, record.sequence, record.quality, features, circular
    )


def features_of(record: Record) -> tuple[Feature, ...]:
    return record.features if isinstance(record, Annotated) else ()
