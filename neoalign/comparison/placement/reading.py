"""What can be read from a query: which of its bases to use, and whether it shows two sequences."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from neoalign.comparison import spans
from neoalign.comparison.placement.quality import POOR, is_poor, readable_span, scores_of
from neoalign.comparison.sanger.calling import called
from neoalign.comparison.sanger.model import (
    PROOF,
    DoublePeak,
    TraceModel,
    has_signal,
    is_drawn,
    model_of,
)
from neoalign.comparison.spans import Span
from neoalign.comparison.variants.doubts import unknown_stretches
from neoalign.core.features import Traced
from neoalign.core.nucleotides import ambiguity_code, as_dna
from neoalign.core.record import Record, phred_character
from neoalign.core.trace import BASES
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError, plain
from neoalign.support.text import code_points

FEWEST_READABLE = 20
"""Among bases that are mostly unknown, fewer than this say nothing."""
_FEWEST_GOOD_PEAKS = 40
"""A failed reaction can have nearly so many by chance."""
_NEAR = 16
"""On each side of an allele, half of so many bases are good."""
_FEWEST_IN_A_ROW = 12
"""Two sequences out of register seldom agree for so many bases."""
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
    model: TraceModel | None = None
    double_peaks: tuple[DoublePeak, ...] = ()
    """Those of a trace that lie in what is read. Most are noise."""

    @property
    def mixed_stretches(self) -> list[Span]:
        stretches = self.model.stretches if self.model and not self.is_failed else ()
        return spans.united((each.start, each.end) for each in stretches if each.kind == "mixed")

    @property
    def mixed(self) -> list[Span]:
        """The spans in which a trace alone shows two sequences. A double peak has one to itself."""
        bases = [each.base for each in self.double_peaks if each.evidence >= PROOF]
        return sorted(self.mixed_stretches + [(base, base + 1) for base in bases])

    @property
    def second_shares(self) -> list[float]:
        """In each of the `mixed` spans."""
        return [self.model.second_share(span) for span in self.mixed] if self.model else []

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
    """The good span. It may pass the unknown bases of a mixed stretch, but does not end in them."""
    unknown = spans.shared(unknown_stretches(record.sequence), stretches)
    quality = list(record.quality or "")
    for first, last in unknown:
        quality[first:last] = _NEUTRAL_QUALITY * (last - first)
    span = readable_span(Record(record.id, "", record.sequence, "".join(quality)))
    known = spans.without([span], unknown)
    known = [(first, last) for first, last in known if last - first >= _FEWEST_IN_A_ROW]
    return (known[0][0], known[-1][1]) if known else (0, 0)


def _with_codes(record: Record, peaks: Sequence[DoublePeak]) -> Record:
    """Each becomes the code for both of its bases, so that it aligns with either."""
    letters = list(record.sequence)
    quality = list(record.quality or "")
    for base, first, second, _ in peaks:
        letters[base] = ambiguity_code(BASES[first], BASES[second])
        quality[base] = phred_character(POOR)
    return Traced(record.id, record.description, "".join(letters), "".join(quality), record.trace)


def _among_good_bases(peaks: Sequence[DoublePeak], record: Record) -> Iterator[DoublePeak]:
    """One in a poor end, or where a PCR product ends, is as likely to be noise as the rest is."""
    is_good = code_points(record.quality or "") >= ord(phred_character(POOR))
    is_good[[each.base for each in peaks if each.evidence >= PROOF]] = True
    for peak in peaks:
        before = is_good[max(peak.base - _NEAR, 0) : peak.base]
        after = is_good[peak.base + 1 : peak.base + 1 + _NEAR]
        if 2 * min(before.sum(), after.sum()) >= _NEAR:
            yield peak


def reading_by(model: TraceModel, query: Record, others: Array | None = None) -> Reading:
    """`others` has each dye's share in the trace's other sequences, if those have been fitted."""
    trace = query.trace
    assert trace is not None
    record = called(query, trace, model, others)
    reading = Reading(query, record, 0, 0, model=model)
    stretches = reading.mixed_stretches
    start, end = _span_around(record, stretches)
    good_bases = _good_bases(record, start, end)
    if stretches and good_bases < FEWEST_READABLE:
        return reading
    if not stretches and good_bases < min(_FEWEST_GOOD_PEAKS, len(record) / 2):
        return reading._replace(end=len(record), is_failed=True)
    peaks = [] if is_drawn(trace) else list(_among_good_bases(model.double_peaks, record))
    if sure := [each for each in peaks if each.evidence >= PROOF]:
        start = min(start, sure[0].base)
        end = max(end, sure[-1].base + 1)
    return reading._replace(
        record=_with_codes(record, sure), start=start, end=end, double_peaks=tuple(peaks)
    )


def with_poor_bases(reading: Reading, poor: Sequence[Span]) -> Reading:
    record = reading.record
    quality = list(record.quality or "")
    for start, end in poor:
        quality[start:end] = (min(each, phred_character(POOR - 1)) for each in quality[start:end])
    lowered = Traced(record.id, record.description, record.sequence, "".join(quality), record.trace)
    return reading._replace(record=lowered)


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
    if query.trace and has_signal(query):
        return reading_by(model_of(query.trace, as_dna(query.sequence.upper())), query)
    record = query
    if query.quality and not query.quality.strip(_NO_QUALITY):
        record = Record(query.id, query.description, query.sequence)
    start, end = readable_span(record)
    unknown = sum(last - first for first, last in unknown_stretches(record.sequence[start:end]))
    known = end - start - unknown
    is_unknown = known < FEWEST_READABLE and record.sequence.upper().count("N") >= known
    has_no_good_span = end - start == len(record) and is_poor(record)
    return Reading(query, record, start, end, is_failed=is_unknown or has_no_good_span)
