"""What `compare` finds: samples, each with its verdict and the reads that it rests on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, Protocol

from neoalign.comparison.placement.reading import Reading
from neoalign.comparison.shares import DECIMALS
from neoalign.comparison.spans import Span
from neoalign.comparison.variants.differences import Difference
from neoalign.core.alignment import Alignment, on_strand
from neoalign.core.record import Record
from neoalign.mapping.result import Mapping
from neoalign.support.arrays import Array

Verdict = Literal["failed", "unrelated", "mixed", "differs", "identical", "agrees"]


MOST_LISTED_READS = 30
"""A screenful. More reads of one sample are told of together, and not one by one."""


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

    kind: Literal[
        "ambiguous place", "several records", "unspanned repeat", "several fit", "two samples"
    ]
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


class Recut(NamedTuple):
    """A whole molecule, which has been cut again where it matches."""

    mappings: list[Mapping]
    offset: int
    is_turned: bool
    """It starts at `offset` of the given strand, or if it is turned, of the other."""
    is_in_vector: bool = False
    """Whether it is cut in the vector about a linear record. Then its ends match nothing."""

    @property
    def parts(self) -> list[Alignment]:
        return [each.alignment for each in self.mappings if each.alignment]

    def as_given(self, start: int, end: int, length: int) -> Span:
        """A span of it, in the query as it was given. The end may run on past the length."""
        start, end = start + self.offset, end + self.offset
        first, last = on_strand(start, end, length, "-" if self.is_turned else "+")
        return first % length, first % length + last - first


class Pool(NamedTuple):
    """A place at which many molecules have a gap: not all the same one, or seen in a trace."""

    reference: str
    position: int
    share: float
    depth: int
    alleles: tuple[Difference, ...]
    """The commonest first."""
    fit: float = 0.0
    """Of a trace: the share of its peaks' variance there that these alleles explain."""

    def to_dict(self) -> dict[str, Any]:
        alleles = [
            {"position": each.position, "ref": each.ref, "alt": each.alt, "fraction": each.fraction}
            for each in self.alleles
        ]
        return self._asdict() | {"alleles": alleles, "fit": self.fit or None}


class Read(NamedTuple):
    """One query. Each of its bases is aligned, or in one of its `differences`, or `unread`."""

    reading: Reading
    mappings: tuple[Mapping, ...]
    """One for each part, or one that is unmapped. Positions count along the whole query."""
    method: Method
    cut: Recut | None = None
    differences: tuple[Difference, ...] = ()
    unread: tuple[Unread, ...] = ()
    covered: tuple[Stretch, ...] = ()
    pools: tuple[Pool, ...] = ()

    @property
    def is_whole(self) -> bool:
        return self.cut is not None

    @property
    def id(self) -> str:
        return self.reading.record.id

    @property
    def parts(self) -> list[Alignment]:
        return [each.alignment for each in self.mappings if each.alignment]

    def covered_on(self, id: str) -> list[Span]:
        return [(each.start, each.end) for each in self.covered if each.reference == id]


class Basis(NamedTuple):
    """What the samples were compared with."""

    records: tuple[Record, ...]
    circles: frozenset[str]
    """The ids of the records that are circular."""
    dna: bool
    origin: Literal["given", "control", "two reads", "assembly"] = "given"

    @property
    def is_consensus(self) -> bool:
        """Whether it was made from the reads themselves, for want of a reference."""
        return self.origin in ("two reads", "assembly")

    def record(self, id: str) -> Record:
        return next(record for record in self.records if record.id == id)


class Census(NamedTuple):
    """Of the reads of a sample that has several."""

    failed: tuple[str, ...]
    unplaced: int
    differing: tuple[str, ...]
    """The ids of those that have an edit in good bases, which may be their own error."""
    median_depth: int
    thin_bases: int
    """Those that only one or two reads cover."""
    error_rate: float
    longest_adapter: int
    method: Method
    is_trimmed: bool
    """These two are of the reads that were mapped by the batch."""
    is_one_read: bool = False
    """Whether the consensus is only the longest read."""
    depths: dict[str, Array] | None = None
    """For each record's id, rows of a start, an end, and the reads that cover that span."""


class SampleReads(Protocol):
    """They may be made only when they are asked for, which takes milliseconds each."""

    def __len__(self) -> int: ...
    def __getitem__(self, number: int, /) -> Read: ...
    def __iter__(self) -> Iterator[Read]: ...
    def unread(self) -> Iterator[Sequence[Unread]]: ...


class LoneRead(tuple[Read]):
    def unread(self) -> Iterator[Sequence[Unread]]:
        return (read.unread for read in self)


@dataclass(frozen=True, repr=False)
class Sample:
    """One query, or those that are judged together. The constructor is not public.

    Its `verdict` is the first of these that fits:

    - `"failed"`: too few bases are readable to say anything.
    - `"unrelated"`: they are readable, and match no better than chance.
    - `"mixed"`: it holds two or more sequences, in a trace or among its reads.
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

    Of several reads, it has the sure differences that most of the molecules have."""
    covered: float
    """The share of the reference that it has read, or has shown to be deleted."""
    not_covered: tuple[Stretch, ...]
    reference: str
    """The id of the record that it lies on, or covers most of. It is empty if there is none."""
    _cautions: tuple[Caution, ...]
    _basis: Basis = field(compare=False)
    _ids: tuple[str, ...] = field(compare=False)
    _reads: SampleReads = field(compare=False)
    _held: tuple[Read, ...] = field(compare=False)
    _census: Census | None = field(default=None, compare=False)
    _second_share: float = 0.0
    _pools: tuple[Pool, ...] = ()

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
                {"query": id, **each._asdict()} for id, own in unread_of(self) for each in own
            ],
            "queries": list(self._ids),
            "consensus": self.consensus,
            "cautions": [each.to_dict() for each in self._cautions],
            "reference": self.reference,
            "second_share": self._second_share,
            "pools": [each.to_dict() for each in self._pools],
            "background": backgrounds_of(self),
        }


def reads_of(sample: Sample) -> SampleReads:
    return sample._reads


def ids_of(sample: Sample) -> tuple[str, ...]:
    return sample._ids


def has_many_reads(sample: Sample) -> bool:
    return len(sample._ids) > MOST_LISTED_READS


def listed_reads_of(sample: Sample) -> list[Read]:
    """None of a sample that has many."""
    return [] if has_many_reads(sample) else list(sample._reads)


def unread_of(sample: Sample) -> Iterator[tuple[str, Sequence[Unread]]]:
    """With the id of each read."""
    return zip(sample._ids, sample._reads.unread(), strict=True)


def held_reads_of(sample: Sample) -> tuple[Read, ...]:
    """Those that are at hand: a lone read, and any traces, primers and whole molecules."""
    return sample._held


def backgrounds_of(sample: Sample) -> dict[str, float]:
    """For each trace that can be read, the share of the second signal under all of it."""
    return {
        read.id: round(read.reading.model.background, DECIMALS)
        for read in sample._held
        if read.reading.model and not read.reading.is_failed
    }


def census_of(sample: Sample) -> Census | None:
    return sample._census


def second_share_of(sample: Sample) -> float:
    """The share of the lesser molecule among its reads or in its traces, or 0."""
    return sample._second_share


def pools_of(sample: Sample) -> tuple[Pool, ...]:
    return sample._pools


def judged_against(sample: Sample) -> Basis:
    """The comparison's, or the one record of it that is the sample's best match."""
    return sample._basis


def with_caution(sample: Sample, caution: Caution) -> Sample:
    return replace(sample, _cautions=(*sample._cautions, caution))


def cautions_of(sample: Sample) -> tuple[Caution, ...]:
    return sample._cautions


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
