"""Records from annotated files: their features, whether they are circles, and their traces."""

import re
from typing import TYPE_CHECKING, NamedTuple

from neoalign.core.record import Record

if TYPE_CHECKING:
    from neoalign.core.trace import Trace

_TOKEN = re.compile(
    r"""
      (?P<operator>\w+\()                                    # join( or complement(
    | \)
    | [\w.]+:                                                # the accession of another record
    | [<>]?(?P<first>\d+)(?:\.\.?[<>]?(?P<last>\d+))?        # 7, 7..20 or <7..>20
    | \^                                                     # a site between two bases
    """,
    re.VERBOSE,
)
_CHOICE = re.compile(r"(?:one-of|(?<!\w))\((?P<positions>\d{1,12}(?:[,.]\d{1,12})*)\)")
"""An uncertain position: `one-of(7,9)`, or `(7.9)` for any from 7 to 9."""
_COMPLEMENT = "complement("
_LONGEST_RANGE = 29
"""In characters. A longer one is damaged, and Python refuses to read endless numbers."""


class Span(NamedTuple):
    """From 0 and half-open."""

    start: int
    end: int
    strand: int
    """1 or -1."""


def _complemented(spans: list[Span]) -> list[Span]:
    return [Span(span.start, span.end, -span.strand) for span in reversed(spans)]


def _range_spans(first: int, last: int, size: int) -> list[Span]:
    """Of `first..last`: two if it passes a circle's origin, and none if it is off the record."""
    if not (1 <= first <= size and 1 <= last <= size):
        return []
    if first <= last:
        return [Span(first - 1, last, 1)]
    return [Span(first - 1, size, 1), Span(0, last, 1)]


def _widest(choice: re.Match[str]) -> str:
    """What stands for an uncertain position, so that the feature has all that it may have."""
    positions = [int(each) for each in re.split("[,.]", choice["positions"])]
    if choice.string.startswith("..", choice.end()):
        return str(min(positions))
    if choice.string.endswith("..", 0, choice.start()):
        return str(max(positions))
    return f"{min(positions)}..{max(positions)}"


class _Bracket(NamedTuple):
    """An operator whose `)` is still to come, and the spans inside it so far."""

    operator: str
    spans: list[Span]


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
        whole = _Bracket("", [])
        brackets = [whole]
        for token in _TOKEN.finditer(_CHOICE.sub(_widest, self.location)):
            if token["operator"]:
                brackets.append(_Bracket(token["operator"], []))
            elif token.group() == ")" and len(brackets) > 1:
                operator, spans = brackets.pop()
                brackets[-1].spans.extend(
                    _complemented(spans) if operator == _COMPLEMENT else spans
                )
            elif token["first"] and len(token.group()) <= _LONGEST_RANGE:
                first = int(token["first"])
                last = int(token["last"] or first)
                spans = _range_spans(first, last, size)
                if not spans:
                    return []
                brackets[-1].spans.extend(spans)
            else:
                return []
        return whole.spans


class _Enriched(Record):
    """It equals, and shows as, the plain record of the same letters."""

    __slots__ = ()

    def _plain(self) -> Record:
        return Record(self.id, self.description, self.sequence)

    def __eq__(self, other: object) -> bool:
        return self._plain() == (other._plain() if isinstance(other, _Enriched) else other)

    def __hash__(self) -> int:
        return hash(self._plain())

    def __repr__(self) -> str:
        return repr(self._plain())


class Annotated(_Enriched):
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

    def __reduce__(self) -> tuple[object, ...]:
        fields = self.id, self.description, self.sequence, self.quality
        return Annotated, (*fields, self.features, self._circular)


class Traced(_Enriched):
    """A Sanger read. Its trace has a peak for each base."""

    __slots__ = ("_trace",)
    _trace: "Trace | None"

    def __init__(
        self,
        id: str,
        description: str,
        sequence: str,
        quality: str | None = None,
        trace: "Trace | None" = None,
    ) -> None:
        super().__init__(id, description, sequence, quality)
        object.__setattr__(self, "_trace", trace)

    @property
    def trace(self) -> "Trace | None":
        return self._trace

    def __reduce__(self) -> tuple[object, ...]:
        return Traced, (self.id, self.description, self.sequence, self.quality, self._trace)


def annotated(record: Record, features: tuple[Feature, ...], circular: bool) -> Record:
    """The record with its annotation, or as it is if there is none."""
    if not (features or circular):
        return record
    return Annotated(
        record.id, record.description, record.sequence, record.quality, features, circular
    )


def features_of(record: Record) -> tuple[Feature, ...]:
    return record.features if isinstance(record, Annotated) else ()
