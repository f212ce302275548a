"""A mixed trace is read afresh, once its place on the reference shows what else it holds.

The other alleles are taken from its peaks, so that even an equal mixture has a main sequence. Then
a change in that is believed only if the peaks leave no room for the reference's base.
"""

import itertools
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from neoalign.comparison.placement.anchors import Anchor, anchors, bases_of_dyes
from neoalign.comparison.placement.placing import Placer, Placing, on_whole_query, parts_of
from neoalign.comparison.placement.reading import Reading, reading_by, with_poor_bases
from neoalign.comparison.sanger.decomposition import (
    LEAD,
    REACH,
    Decomposition,
    decomposition_of,
    lesser_alleles,
)
from neoalign.comparison.sanger.model import TraceModel
from neoalign.comparison.spans import Span
from neoalign.comparison.variants.differences import Difference, bare_differences
from neoalign.core.alignment import Alignment, context_of
from neoalign.core.nucleotides import as_dna
from neoalign.core.trace import BASES

SURE_FIT = 0.8
"""Of a decomposition. With less, something else is there too."""
_ANCHOR_DISTANCES = (96, 48, 24, 12, 8, 4)
"""From a mixed stretch, back to where the reference is laid along the read."""
_ONSET_ERROR = 6
"""The first double peak may lie so many bases before the stretch."""
_MOST_UNLIKE = 2
"""Bases on the way from there. With more, the read has a gap between."""
_LEAST_RIVAL = 0.2
"""Of the main peak. The reference's base may be the true one, if its peak is so tall."""


def _anchor_before(parts: Sequence[Alignment], onset: int, circular: bool) -> Anchor | None:
    """The furthest from which the read runs straight on. Its own gap may have slid to the left."""
    bases = [onset - distance for distance in _ANCHOR_DISTANCES if distance <= onset]
    end = onset - _ONSET_ERROR
    for anchor in anchors(parts, bases, circular):
        read = context_of(anchor.part).given2[anchor.base : end].upper()
        pairs = zip(read, anchor.along_read(end)[anchor.base :], strict=True)
        if sum("N" not in pair and len(set(pair)) > 1 for pair in pairs) <= _MOST_UNLIKE:
            return anchor
    return None


class FittedStretch(NamedTuple):
    """A mixed stretch, as copies of the reference."""

    stretch: Span
    anchor: Anchor
    reference: str
    """Along the read."""
    found: Decomposition


def fitted_stretches(
    reading: Reading, parts: Sequence[Alignment], circular: bool
) -> Iterator[FittedStretch]:
    for onset, end in reading.mixed_stretches:
        anchor = _anchor_before(parts, onset, circular)
        if anchor is None or reading.model is None:
            continue
        reference = anchor.along_read(end + REACH)
        if found := decomposition_of(reading.model.shares[:, :end], reference, onset):
            yield FittedStretch((onset, end), anchor, reference, found)


def _reread(reading: Reading, parts: Sequence[Alignment], circular: bool) -> Reading | None:
    """None unless shifted copies of the reference explain a mixed stretch."""
    others = np.zeros((len(BASES), len(reading.record)))
    for (onset, end), _, reference, found in fitted_stretches(reading, parts, circular):
        if found.fit >= SURE_FIT:
            others[:, onset:end] = lesser_alleles(found, reference, end)[:, onset:]
    if reading.model is None or not others.any():
        return None
    return reading_by(reading.model, reading.given, others)


def _up_to_a_jump(reading: Reading, differences: Sequence[Difference]) -> Reading:
    """Where the main allele's PCR product ends, a longer one goes on, and looks like a change."""
    jumps = [
        each.query_start
        for each in differences
        for onset, end in reading.mixed_stretches
        if (each.is_long or each.kind == "junction")
        and onset + LEAD < each.query_start < end + LEAD
    ]
    return reading._replace(end=min([reading.end, *jumps]))


def _has_a_rival(model: TraceModel, substitution: Difference, part: Alignment) -> bool:
    letters = bases_of_dyes(part)
    shares = model.shares[:, substitution.query_start]
    is_the_references = [each == as_dna(substitution.ref) for each in letters]
    return bool(shares[is_the_references].sum() >= _LEAST_RIVAL * shares.max())


def _doubted(
    reading: Reading, differences: Sequence[Difference], parts: Sequence[Alignment]
) -> Iterator[Span]:
    """The bases of the differences that another sequence could have made.

    Among double peaks, bases are miscounted too, which makes gaps, and substitutions beside them.
    But a gap at their start has caused them.
    """
    starts = np.array([each.query_start for each in differences])
    for each, (onset, end) in itertools.product(differences, reading.mixed_stretches):
        start = each.query_start
        if reading.model is None or not onset <= start < end:
            continue
        is_doubted = start > onset + LEAD
        if each.kind == "substitution":
            is_crowded = int(np.count_nonzero(abs(starts - start) <= LEAD)) > 1
            is_doubted = is_crowded or _has_a_rival(reading.model, each, parts[each.parts[0]])
        if is_doubted:
            yield start, max(each.query_end, start + 1)


def through_mixtures(
    reading: Reading, placing: Placing, placer: Placer, circles: Collection[str]
) -> tuple[Reading, Placing]:
    """For a reading that has a mixed stretch, and its place."""
    parts = parts_of(on_whole_query(reading, placing.mappings))
    again = _reread(reading, parts, parts[0].id1 in circles)
    if again:
        reading = again
        (placing,) = placer.placings([reading])
        parts = parts_of(on_whole_query(reading, placing.mappings))
    differences = bare_differences(parts, circles)
    final = _up_to_a_jump(reading, differences) if again else reading
    doubted = list(_doubted(final, differences, parts))
    if final.end == reading.end and not doubted:
        return reading, placing
    final = with_poor_bases(final, doubted)
    (placing,) = placer.placings([final])
    return final, placing
