"""A hit as BLAST describes it, a high-scoring pair or HSP, which all of its formats share."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from neoalign.core.alignment import context_of
from neoalign.core.cigar import Counts
from neoalign.core.nucleotides import reverse_complement
from neoalign.core.record import Record
from neoalign.core.scheme import scheme_of
from neoalign.database.column_counts import counts_of_each
from neoalign.database.hits import Hit, origin_of
from neoalign.support.errors import plain
from neoalign.writers.shared.facts import covered_length, similar_pairs

BLAST_VERSION = "2.12.0+"
"""The release whose formats these are. Parsers look for it."""
SMALLEST_EVALUE = 1e-180
"""BLAST writes anything less as zero."""


def evalue_text(evalue: float, short: bool = False) -> str:
    """With BLAST's digits for each range. The report is `short`: it has fewer than the table."""
    if evalue < SMALLEST_EVALUE:
        return "0.0"
    if evalue < 0.0009:
        return f"{evalue:.0e}" if short else f"{evalue:.2e}"
    if evalue < 0.1:
        return f"{evalue:.3f}"
    if evalue < 1:
        return f"{evalue:.2f}"
    if evalue < 10:
        return f"{evalue:.1f}"
    return f"{evalue:.0f}"


def bits_text(bits: float) -> str:
    """With BLAST's digits for each range."""
    if bits > 99999:
        return f"{bits:.3e}"
    if bits > 99.9:
        return str(int(bits))
    return f"{bits:.1f}"


def percent(part: float, whole: float) -> int:
    """Rounded, but 100 only for the whole."""
    if part == whole:
        return 100
    rounded = int(100 * part / whole + 0.5)
    return min(rounded, 99)


def title_of(query: Record) -> str:
    return plain(f"{query.id} {query.description}".strip())


def is_translated(hit: Hit) -> bool:
    return bool(hit.query_frame or hit.subject_frame)


def frames_text(hit: Hit) -> str:
    """The frame of each side that is translated, as in `+1/-3`."""
    return "/".join(f"{frame:+}" for frame in (hit.query_frame, hit.subject_frame) if frame)


class Ends(NamedTuple):
    """The 1-based positions of the first and the last letter. Backwards, `first` is the higher."""

    first: int
    last: int

    def __str__(self) -> str:
        return f"{self.first}-{self.last}"


class Frames(NamedTuple):
    query: int
    subject: int


class Rows(NamedTuple):
    query: str
    midline: str
    subject: str


def _ends_of(span: tuple[int, int], backwards: bool) -> Ends:
    start, end = span
    return Ends(end, start + 1) if backwards else Ends(start + 1, end)


def _other_strand(row: str) -> str:
    pieces = row.replace("U", "T").split("-")
    return "-".join(map(reverse_complement, reversed(pieces)))


class Hsp:
    """The query reads forwards, so on DNA's minus strand it is the subject that is reversed."""

    def __init__(self, hit: Hit, siblings: list["Hsp"], counts: Counts | None = None) -> None:
        """`siblings` are all of the query's HSPs with this subject. `counts` spares counting."""
        self.hit = hit
        self.siblings = siblings
        self.origin = origin_of(hit)
        counts = self.counts = counts or hit.alignment.counts
        self.gap_columns = counts.insertions + counts.deletions
        self.length = counts.matches + counts.mismatches + self.gap_columns
        self.on_minus_strand = hit.alignment.strand == "-"
        self.query = _ends_of(hit.query_span, hit.query_frame < 0)
        self.subject = _ends_of(hit.subject_span, self.on_minus_strand or hit.subject_frame < 0)

    @cached_property
    def dna(self) -> bool:
        scoring = context_of(self.hit.alignment).scoring
        return not scheme_of(scoring).protein and not is_translated(self.hit)

    @property
    def frames(self) -> Frames:
        """For DNA these are the strands. A protein has 0."""
        if self.dna:
            return Frames(1, -1 if self.on_minus_strand else 1)
        return Frames(self.hit.query_frame, self.hit.subject_frame)

    @property
    def title(self) -> str:
        return plain(f"{self.hit.subject_id} {self.origin.description}".strip())

    @cached_property
    def covered_by_subject(self) -> int:
        """How many of the query's letters lie in some match with this subject, listed or not."""
        from neoalign.database.coverage import query_spans

        return covered_length(span for each in self.siblings for span in query_spans(each.hit))

    @cached_property
    def positives(self) -> int:
        return self.counts.matches if self.dna else similar_pairs(self.hit.alignment)

    @cached_property
    def rows(self) -> Rows:
        alignment = self.hit.alignment
        query = alignment.gapped2.upper()
        midline = alignment.tags.upper()
        subject = alignment.gapped1.upper()
        if self.dna:
            midline = "".join(" " if tag in " +" else "|" for tag in midline)
        if self.on_minus_strand:
            return Rows(_other_strand(query), midline[::-1], _other_strand(subject))
        return Rows(query, midline, subject)


def by_subject(hits: Iterable[Hit]) -> list[list[Hsp]]:
    """A query's hits, each subject's together, and the subjects by their best E-values."""
    groups: dict[int, list[Hsp]] = {}
    ranked = sorted(hits, key=lambda each: each.evalue)
    all_counts = counts_of_each([hit.alignment.cigar for hit in ranked])
    for hit, counts in zip(ranked, all_counts, strict=True):
        siblings = groups.setdefault(origin_of(hit).record_number, [])
        siblings.append(Hsp(hit, siblings, counts))
    return list(groups.values())
