"""A read in the place of the reference. With just one other, the two give a consensus to be it."""

import itertools

import numpy as np

from neoalign.comparison.placement.quality import POOR, scores_of
from neoalign.comparison.placement.reading import Reading
from neoalign.comparison.recommending import dna_evalue, is_significant
from neoalign.core.alignment import Alignment, columns_of, context_of
from neoalign.core.record import Record
from neoalign.core.runs import DELETED, INSERTED
from neoalign.core.scoring import Scoring
from neoalign.pairwise.pair import align
from neoalign.support.arrays import Array
from neoalign.support.text import code_points, text_of

_GAP = ord("-")
_UNKNOWN = ord("N")
_NAME_SEPARATORS = "_-.| "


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


def _weights(read: Record, is_turned: bool, has_base: Array) -> Array:
    """For each column, how good a read is there. A gap is as good as its poorer side."""
    scores = scores_of(read.quality)
    if scores is None:
        scores = np.full(len(read), POOR)
    scores = np.where(code_points(read.sequence.upper()) == _UNKNOWN, 0, scores)
    padded = np.r_[-1, scores[::-1] if is_turned else scores, -1]
    before = np.cumsum(has_base)
    return np.where(has_base, padded[before], np.minimum(padded[before], padded[before + 1]))


def _merged(found: Alignment, first: Record, second: Record) -> str:
    """The better read's letter in each column. Past a read's end, the other is the better."""
    columns = columns_of(found)
    first_weights = _weights(first, False, columns != INSERTED)
    second_weights = _weights(second, context_of(found).strand == "-", columns != DELETED)
    rows = code_points(found.gapped1.upper()), code_points(found.gapped2.upper())
    letters = np.where(first_weights >= second_weights, *rows)
    return text_of(letters[letters != _GAP])


def consensus_of_two(one: Reading, other: Reading) -> Record | None:
    """None unless they overlap, or just one can be read. Its strand is that of the lesser id."""
    usable = [each for each in (one, other) if not each.is_failed and each.start < each.end]
    name = shared_name(*sorted((one.record.id, other.record.id)))
    if len(usable) < 2:
        return Record(name, "", usable[0].readable.sequence.upper()) if usable else None
    first, second = sorted(
        (one.readable, other.readable), key=lambda read: (read.id, read.sequence)
    )
    found = align(first, second, Scoring.preset("blastn"), free_ends=True, strand="both")
    if not found.trimmed().cigar or not is_significant(found, dna_evalue(found)):
        return None
    return Record(name, "", _merged(found, first, second))
