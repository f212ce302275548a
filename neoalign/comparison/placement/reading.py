"""What can be read from a query: which of its bases to use, and whether it shows two sequences."""

from collections.abc import Sequence
from typing import NamedTuple

from neoalign.comparison import spans
from neoalign.comparison.placement.quality import POOR, is_poor, readable_span, scores_of
from neoalign.comparison.sanger.heterozygous import heterozygous_base, heterozygous_gaps
from neoalign.comparison.sanger.recalling import has_signal, recalled
from neoalign.comparison.spans import Span
from neoalign.comparison.variants.differences import Difference
from neoalign.comparison.variants.doubts import unknown_stretches
from neoalign.core.alignment import Alignment
from neoalign.core.record import Record, phred_character
from neoalign.core.trace import Trace
from neoalign.support.errors import InputError, plain

FEWEST_READABLE = 20
"""Among bases that are mostly unknown, fewer than this say nothing."""
_FEWEST_GOOD_PEAKS = 40
"""A failed reaction can have nearly so many by chance."""
_NEAR = 10
"""A heterozygous base so near the good span is brought into it."""
_NO_QUALITY = phred_character(0)
_NEUTRAL_QUALITY = phred_character(13)
"""In trimming, it neither gains nor loses."""


class Reading(NamedTuple):
    given: Record
    record: Record
    """The same, with the letters and qualities that are to be believed."""
    start: int
    end: int
    """Of the stretch that is aligned."""
    is_failed: bool = False
    mixed: tuple[tuple[int, int], ...] = ()
    """The spans in which a trace shows two sequences. A heterozygous base has one to itself."""

    @property
    def readable(self) -> Record:
        record = self.record
        if self.end - self.start == len(record):
            return record
        quality = record.quality and record.quality[self.start : self.end]
        return Record(
            record.id, record.description, record.sequence[self.start : self.end], quality
        )


def _good_bases(record: Record, start: int, end: int) -> int:
    scores = scores_of(record.quality)
    return 0 if scores is None else int((scores[start:end] >= POOR).sum())


def _span_around(record: Record, stretches: Sequence[Span]) -> Span:
    """The good span. It may pass through a mixed stretch, but neither starts nor ends in one."""
    quality = list(record.quality or "")
    for first, last in stretches:
        quality[first:last] = _NEUTRAL_QUALITY * (last - first)
    span = readable_span(Record(record.id, "", record.sequence, "".join(quality)))
    clean = spans.without([span], stretches)
    return (clean[0][0], clean[-1][1]) if clean else (0, 0)


def _reading_of_trace(query: Record, trace: Trace) -> Reading:
    record, heterozygous, stretches = recalled(query, trace)
    start, end = _span_around(record, stretches)
    good_bases = _good_bases(record, start, end)
    if stretches and good_bases < FEWEST_READABLE:
        return Reading(query, record, 0, 0, mixed=tuple(stretches))
    if not stretches and good_bases < min(_FEWEST_GOOD_PEAKS, len(record) / 2):
        return Reading(query, record, 0, len(record), is_failed=True)
    # One that lies far out in a poor end is as likely to be noise as its neighbours are.
    bases = [base for base in heterozygous if start - _NEAR <= base < end + _NEAR]
    if bases:
        start = min(start, bases[0])
        end = max(end, bases[-1] + 1)
    mixed = sorted(stretches + [(base, base + 1) for base in bases])
    return Reading(query, record, start, end, mixed=tuple(mixed))


def check_qualities(query: Record) -> None:
    if query.quality and len(query.quality) != len(query):
        raise InputError(
            f"{plain(query.id)} has {len(query):,} letters and {len(query.quality):,} qualities: "
            "give one for each letter, or none"
        )


def reading_of(query: Record, dna: bool) -> Reading:
    check_qualities(query)
    if not dna:
        return Reading(query, query, 0, len(query), is_failed=not query.sequence.strip("Xx*"))
    if query.trace and len(query.trace.peaks) == len(query) and has_signal(query.trace):
        return _reading_of_trace(query, query.trace)
    record = query
    if query.quality and not query.quality.strip(_NO_QUALITY):
        record = Record(query.id, query.description, query.sequence)
    start, end = readable_span(record)
    unknown = sum(last - first for first, last in unknown_stretches(record.sequence[start:end]))
    known = end - start - unknown
    is_unknown = known < FEWEST_READABLE and record.sequence.upper().count("N") >= known
    has_no_good_span = end - start == len(record) and is_poor(record)
    return Reading(query, record, start, end, is_failed=is_unknown or has_no_good_span)


def second_alleles(
    reading: Reading, parts: Sequence[Alignment], circular: bool
) -> list[Difference]:
    """What the second sequence of a mixed trace has, where the parts lie."""
    trace = reading.record.trace
    found: list[Difference] = []
    for start, end in reading.mixed:
        if end - start == 1:
            found += heterozygous_base(parts, start, circular)
        elif trace:
            found += heterozygous_gaps(parts, trace, (start, end), circular)
    return found
