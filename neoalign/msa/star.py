"""The centre-star method, as the thesis gives it (section 5.5). Time O(N^2 L^2).

The centre is the sequence that scores best against all the others. Each is aligned with it, and
wherever one of them has residues that the centre lacks, all the rest get a gap.
"""

from typing import NamedTuple

import numpy as np

from neoalign.core.cigar import cigar_columns
from neoalign.core.record import Record
from neoalign.core.runs import DELETED, INSERTED
from neoalign.core.scoring import Scoring
from neoalign.pairwise.all_pairs import score_all
from neoalign.pairwise.batches import align_pairs
from neoalign.support.arrays import Array
from neoalign.support.progress import Progress


class _Places(NamedTuple):
    """Where each residue of a sequence lies, in its alignment with the centre."""

    passed: Array
    """How many of the centre's residues lie before it or in its column."""
    inserted: Array
    """Its place in an insertion there, from 1; or 0 if it is paired."""


def _places(cigar: str) -> _Places:
    operations = cigar_columns(cigar)
    passed = np.cumsum(operations != INSERTED)
    # The column of the centre's latest residue, or -1 before its first.
    latest = np.where(passed == 0, -1, np.searchsorted(passed, passed))
    inserted = np.arange(len(operations)) - latest
    has_residue = operations != DELETED
    return _Places(passed[has_residue], inserted[has_residue])


def aligned(
    records: list[Record], scoring: Scoring, threads: int, progress: Progress | None
) -> list[Array]:
    """The column of each residue of each sequence."""
    scores = score_all(records, records, scoring, threads=threads, progress=progress)
    centre = records[np.argmax(scores.sum(axis=1) - scores.diagonal())]
    pairs = align_pairs([(centre, each) for each in records], scoring, threads=threads)
    all_places = [_places(pair.cigar) for pair in pairs]
    # The longest insertion before the centre, and after each of its residues.
    widths = np.zeros(len(centre) + 1, np.int64)
    for places in all_places:
        np.maximum.at(widths, places.passed, places.inserted)
    # The column just before each of those insertions.
    inserted_before = np.cumsum(widths) - widths
    centre_columns = np.arange(-1, len(centre)) + inserted_before
    return [centre_columns[places.passed] + places.inserted for places in all_places]
