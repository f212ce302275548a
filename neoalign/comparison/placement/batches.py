"""A batch of placed reads as arrays, and how a kernel reads their letters and qualities."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from neoalign.comparison.placement.quality import BASES_PER_GOOD_ONE, POOR
from neoalign.comparison.placement.reading import FEWEST_READABLE
from neoalign.comparison.placement.topology import Topology
from neoalign.compiler.kernels import runner
from neoalign.compiler.marks import inline
from neoalign.core.alignment import Alignment, path_of
from neoalign.core.cigar import runs_of
from neoalign.core.nucleotides import reverse_complement
from neoalign.core.quality import GAINS, LONGEST_TRIMMED, PHRED_OFFSET, mott_span
from neoalign.core.runs import pack_run
from neoalign.mapping.batches import ReadBatch
from neoalign.mapping.parts.building import Part
from neoalign.mapping.reporting import Placed
from neoalign.mapping.result import Mapping
from neoalign.mapping.setting import BASE_NUMBERS
from neoalign.mapping.trimming import PoorEnds
from neoalign.support.arrays import Array
from neoalign.support.structs import Struct

UNSTATED = 60
"""The quality of a base that has none: it is believed until other reads show otherwise."""
ERROR_BY_QUALITY = 10 ** (-np.arange(256) / 10)
_GOOD_ERROR = 10 ** (-POOR / 10)
_NO_QUALITIES = -1
_SECONDS_A_BYTE = 2e-7
"""Without the compiler."""
_BYTES = 256


class ReadSpan(Struct):
    """Where a read lies in its batch's text, and the stretch of it that is used."""

    bases_start: int
    quality_start: int
    length: np.int32
    start: np.int32
    end: np.int32
    errors: np.float32
    """As many as the qualities of that stretch foretell."""
    is_poor: bool
    """Whether it is short, and has too few good bases to say anything alone."""


class Letters(NamedTuple):
    """The reads of a batch, as kernels take them."""

    text: Array
    spans: Array
    capitals: Array
    """For each byte, its letter; and then its complement. All unknown letters are the same one."""
    unknown: int


class PlacedBatch(NamedTuple):
    batch: ReadBatch
    spans: Array
    found: Placed


def _capitals(dna: bool) -> Array:
    letters = [chr(byte).upper() if chr(byte).isascii() else "X" for byte in range(_BYTES)]
    if not dna:
        return np.array([ord(letter) for letter in letters * 2], np.uint8)
    bases = "".join("T" if each == "U" else each if each in "ACGT" else "N" for each in letters)
    return np.frombuffer((bases + reverse_complement(bases)[::-1]).encode(), np.uint8)


_CAPITALS = {dna: _capitals(dna) for dna in (False, True)}


def letters_of(placed: PlacedBatch, topology: Topology) -> Letters:
    capitals = _CAPITALS[topology.dna]
    return Letters(placed.batch.text, placed.spans, capitals, ord(topology.unknown))


@inline
def letter_at(letters: Letters, read: int, is_reverse: bool, position: int) -> int:
    """The position counts along the strand that is asked for."""
    span = letters.spans[read]
    if is_reverse:
        byte = letters.text[span.bases_start + span.length - 1 - position]
        return letters.capitals[_BYTES + byte]
    return letters.capitals[letters.text[span.bases_start + position]]


@inline
def quality_at(letters: Letters, read: int, is_reverse: bool, position: int) -> int:
    span = letters.spans[read]
    if letter_at(letters, read, is_reverse, position) == letters.unknown:
        return 0
    if span.quality_start == _NO_QUALITIES:
        return UNSTATED
    given = span.length - 1 - position if is_reverse else position
    return max(letters.text[span.quality_start + given] - PHRED_OFFSET, 0)


class _Stated(NamedTuple):
    """What some qualities say."""

    errors: float
    good_bases: int
    best_quality: int


def _stated_by(quality: Array) -> _Stated:
    errors = 0.0
    good = best = 0
    for k in range(len(quality)):
        score = max(quality[k] - PHRED_OFFSET, 0)
        errors += ERROR_BY_QUALITY[score]
        good += score >= POOR
        best = max(best, score)
    return _Stated(errors, good, best)


def _find_spans(text: Array, reads: Array, gains: Array, spans: Array) -> None:
    for k in range(len(reads)):
        read = reads[k]
        span = spans[k]
        length = read.bases_end - read.bases_start
        quality = text[read.quality_start : read.quality_end]
        errors, good, best = _stated_by(quality)
        start, end = mott_span(quality, length, gains)
        if end - start < length:
            span_errors = _stated_by(quality[start:end]).errors
            if span_errors <= _GOOD_ERROR * (end - start):
                errors = span_errors
            else:  # a raw long read is poor all along, and its ends are no worse than the rest
                start, end = 0, length
        known = 0
        for position in range(read.bases_start + start, read.bases_start + end):
            known += BASE_NUMBERS[text[position]] >= 0
        is_stated = best > 0 and len(quality) == length
        is_whole = end - start == length <= LONGEST_TRIMMED
        span.bases_start = read.bases_start
        span.quality_start = read.quality_start if is_stated else _NO_QUALITIES
        span.length = length
        span.start = start
        span.end = end
        span.errors = errors if is_stated else 0.0
        span.is_poor = is_stated and is_whole and BASES_PER_GOOD_ONE * good < length
        span.is_poor |= known < FEWEST_READABLE


def spans_of(batch: ReadBatch) -> Array:
    """A read loses its poor ends, if what is left of it is good."""
    spans = ReadSpan.table(len(batch))
    run = runner(len(batch.text) * _SECONDS_A_BYTE)
    run(_find_spans)(batch.text, batch.reads, GAINS, spans)
    return spans


def unused_ends(batch: ReadBatch) -> PoorEnds:
    spans = spans_of(batch)
    return PoorEnds(spans["start"].astype(int), (spans["length"] - spans["end"]).astype(int))


def _row_of(part: Alignment, topology: Topology) -> dict[str, int]:
    path = path_of(part)
    return {
        "record": topology.numbers[part.id1],
        "reference_start": path.start1,
        "reference_end": path.end1,
        "query_start": path.start2,
        "query_end": path.end2,
        "is_reverse": part.strand == "-",
    }


def as_arrays(by_read: Sequence[Sequence[Mapping]], topology: Topology) -> Placed:
    """The mappings of reads that were placed one by one, as the mapper has those of a batch."""
    rows = []
    runs: list[int] = []
    for number, mappings in enumerate(by_read):
        for mapping in mappings:
            if mapping.alignment is None:
                continue
            part = mapping.alignment.trimmed()
            own = [pack_run(ord(operation), length) for length, operation in runs_of(part.cigar)]
            row = {"query": number, "first_run": len(runs), "run_count": len(own)}
            rows.append(row | {"mapq": mapping.mapq} | _row_of(part, topology))
            runs += own
    parts = Part.zeros(len(rows))
    for name in rows[0] if rows else ():
        parts[name] = [row[name] for row in rows]
    return Placed(parts, np.array(runs, np.int64))
