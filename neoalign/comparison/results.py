"""What `compare` finds: samples, each with its verdict and the reads that it rests on."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from neoalign.comparison.placement.reading import Reading
from neoalign.comparison.spans import Span
from neoalign.comparison.variants.differences import Difference
from neoalign.core.alignment import Alignment
from neoalign.core.record import Record
from neoalign.mapping.result import Mapping

Verdict = Literal["failed", "unrelated", "mixed", "differs", "identical", "agrees"]


class Stretch(NamedTuple):
    """Of a record of the reference: from 0, and half-open."""

    reference: str
    start: int
    end: int


class Unread(NamedTuple):
    """A stretch of a query, as it was given, that says nothing about the reference."""

    start: int
    end: int
    reason: Literal["poor", "unknown", "mixed", "beyond the end"]


class Caution(NamedTuple):
    """What the reads leave open. A stretch may run on past a circle's origin."""

    kind: Literal["ambiguous place", "several records", "unspanned repeat"]
    queries: tuple[str, ...] = ()
    stretches: tuple[Stretch, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        stretches = [each._asdict() for each in self.stretches]
        return {"kind": self.kind, "queries": list(self.queries), "stretches": stretches}


class Method(NamedTuple):
    """How a query was aligned."""

    reason: str
    command: tuple[str, ...]
    """The name and the options of the command that gives the same alignments."""
    evalue: float | None = None
    chance: Alignment | None = None
    """The best match, if that is no better than chance."""


class Read(NamedTuple):
    """One query. Each of its bases is aligned, or in one of its `differences`, or `unread`."""

    reading: Reading
    mappings: tuple[Mapping, ...]
    """One for each part, or one that is unmapped. Positions count along the whole query."""
    method: Method
    is_whole: bool
    differences: tuple[Difference, ...] = ()
    unread: tuple[Unread, ...] = ()
    covered: tuple[Stretch, ...] = ()

    @property
    def id(self) -> str:
        return self.reading.record.id

    @property
    def parts(self) -> list[Alignment]:
        return [each.alignment for each in self.mappings if each.alignment]

    def covered_on(self, id: str) -> list[Span]:
        return [(each.start, each.end) for each in self.covered if each.reference == id]


@dataclass(frozen=True, repr=False)
class Sample:
    """One query, or those that are judged together. The constructor is not public.

    Its `verdict` is the first of these that fits:

    - `"failed"`: too few bases are readable to say anything.
    - `"unrelated"`: they are readable, and match no better than chance.
    - `"mixed"`: a trace shows two sequences.
    - `"differs"`: at least one of its `differences` is not doubtful.
    - `"identical"`: every base of the reference is covered, and the same.
    - `"agrees"`: no sure difference where it was read; the rest is not covered, or is doubtful.
    """

    name: str
    verdict: Verdict
    differences: tuple[Difference, ...]
    """Along the reference. One that several reads show is here once."""
    consensus: str
    """Its sequence, on the reference's strand, with N for what lies unread between its reads.

    If its reads show a junction or a multimer, it is only the longest read that does."""
    covered: float
    """The share of the reference that it has read, or has shown to be deleted."""
    not_covered: tuple[Stretch, ...]
    _reads: tuple[Read, ...] = field(compare=False)
    _cautions: tuple[Caution, ...]

    def __repr__(self) -> str:
        return f"<Sample {self.name!r} {self.verdict} differences={len(self.differences)}>"

    def to_dict(self) -> dict[str, Any]:
        """Plain values, fit for JSON."""
        return {
            "name": self.name,
            "verdict": self.verdict,
            "differences": [each.to_dict() for each in self.differences],
            "covered": self.covered,
            "not_covered": [each._asdict() for each in self.not_covered],
            "unread": [
                {"query": read.id, **each._asdict()} for read in self._reads for each in read.unread
            ],
            "queries": [read.id for read in self._reads],
            "consensus": self.consensus,
            "cautions": [each.to_dict() for each in self._cautions],
        }


def reads_of(sample: Sample) -> tuple[Read, ...]:
    return sample._reads


def cautions_of(sample: Sample) -> tuple[Caution, ...]:
    return sample._cautions


class Basis(NamedTuple):
    """What the samples were compared with."""

    records: tuple[Record, ...]
    circles: frozenset[str]
    """The ids of the records that are circular."""
    dna: bool
    is_consensus: bool = False
    """Whether it was made from two reads, for want of a reference."""

    def record(self, id: str) -> Record:
        return next(record for record in self.records if record.id == id)


@dataclass(frozen=True, repr=False)
class Comparison:
    """The `samples` of a `compare`, in the order of their first queries.

    It is immutable and picklable. The constructor is not public.
    """

    samples: tuple[Sample, ...]
    _basis: Basis

    def __repr__(self) -> str:
        return f"<Comparison samples={len(self.samples)}>"


def basis_of(comparison: Comparison) -> Basis:
    return comparison._basis
