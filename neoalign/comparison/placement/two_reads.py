"""A read in the place of the reference. With just one other, the two give a consensus to be it."""

import itertools
from typing import NamedTuple

import numpy as np

from neoalign.comparison import spans
from neoalign.comparison.placement.merging import columns_between, draft_of
from neoalign.comparison.placement.quality import POOR, scores_of
from neoalign.comparison.placement.reading import Reading
from neoalign.comparison.recommending import dna_evalue, is_significant
from neoalign.core.alignment import Alignment
from neoalign.core.record import Record
from neoalign.core.scoring import Scoring
from neoalign.pairwise.pair import align
from neoalign.support.text import code_points, text_of

_UNKNOWN = ord("N")
_NAME_SEPARATORS = "_-.| "
_SAME_STRETCH = 0.7
"""Of the shorter read. Reads that share more are of one stretch, and no steps of a primer walk."""


class Pair(NamedTuple):
    """What two reads are to each other."""

    consensus: Record
    control: Reading | None = None
    """Of two traces of one stretch and strand: the one that is single where the other is mixed."""
    may_be_two_samples: bool = False


def masked(reading: Reading) -> Record:
    """With N for every base that is not sure, so that nothing differs from it there."""
    record = reading.record
    scores = scores_of(record.quality)
    is_sure = np.ones(len(record), bool) if scores is None else scores >= POOR
    is_sure[: reading.start] = is_sure[reading.end :] = False
    letters = np.where(is_sure, code_points(record.sequence), _UNKNOWN)
    return Record(record.id, record.description, text_of(letters.astype(np.uint8)))


def shared_name(first: str, second: str) -> str:
    """What two ids start with, up to the field in which they differ."""
    agreeing = itertools.takewhile(
        lambda pair: len(set(pair)) == 1, zip(first, second, strict=False)
    )
    common = first[: len(list(agreeing))]
    if first != second:
        common = common[: max(map(common.rfind, _NAME_SEPARATORS)) + 1]
    return common.rstrip(_NAME_SEPARATORS) or "consensus"


def _is_a_control(own: Reading, other: Reading, shift: int) -> bool:
    """Whether it reads where the other is first mixed, and is far less so. Bases there are `shift`
    further along it."""
    if spans.total_length(other.mixed) < max(2 * spans.total_length(own.mixed), 1):
        return False
    onset, _ = other.mixed[0]
    return own.start < onset + shift < own.end


def _of_traces(consensus: Record, first: Reading, second: Reading, found: Alignment) -> Pair:
    """The two ends of one sample are read on both strands, and are mixed alike."""
    overlap = found.trimmed()
    shorter = min(len(first.readable), len(second.readable))
    if found.strand == "+" and overlap.end1 - overlap.start1 >= _SAME_STRETCH * shorter:
        shift = (first.start + overlap.start1) - (second.start + overlap.start2)
        if _is_a_control(first, second, shift):
            return Pair(consensus, control=first)
        if _is_a_control(second, first, -shift):
            return Pair(consensus, control=second)
    is_only_one_mixed = bool(first.mixed) != bool(second.mixed)
    return Pair(consensus, may_be_two_samples=found.strand == "+" or is_only_one_mixed)


def pair_of(one: Reading, other: Reading) -> Pair | None:
    """None unless they overlap, or just one can be read. Its strand is that of the lesser id."""
    usable = [each for each in (one, other) if not each.is_failed and each.start < each.end]
    name = shared_name(*sorted((one.record.id, other.record.id)))
    if len(usable) < 2:
        return Pair(Record(name, "", usable[0].readable.sequence.upper())) if usable else None
    first, second = sorted(usable, key=lambda each: (each.record.id, each.readable.sequence))
    blastn = Scoring.preset("blastn")
    found = align(first.readable, second.readable, blastn, free_ends=True, strand="both")
    if not found.trimmed().cigar or not is_significant(found, dna_evalue(found)):
        return None
    draft = draft_of(second.readable)
    on_strand = draft.turned() if found.strand == "-" else draft
    merged = columns_between(found, draft_of(first.readable), on_strand).merged
    consensus = Record(name, "", merged.letters)
    if first.model and second.model:
        return _of_traces(consensus, first, second, found)
    return Pair(consensus)
