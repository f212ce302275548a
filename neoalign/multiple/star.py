"""The centre-star method, as the thesis gives it (section 5.5). Time O(N^2 L^2).

The centre is the sequence that scores best against all the others. Each is aligned with it, and
wherever one of them has letters that the centre lacks, all the rest get a gap.
"""

import numpy as np

from neoalign.core.cigar import DELETED, INSERTED, cigar_columns
from neoalign.core.record import Record
from neoalign.core.scoring import Scoring
from neoalign.pairwise.all_pairs import score_all
from neoalign.pairwise.batches import align_pairs
from neoalign.support.arrays import Array
from neoalign.support.progress import Progress


def aligned(
    records: list[Record], scoring: Scoring, threads: int, progress: Progress | None
) -> list[Array]:
    """The column of each letter of each sequence."""
    scores = score_all(records, records, scoring, threads=threads, progress=progress)
    centre = records[np.argmax(scores.sum(axis=1) - scores.diagonal())]
    pairs = align_pairs([(centre, each) for each in records], scoring, threads=threads)
    # For each letter: how many of the centre's it follows, and its place in an insertion there.
    placed, widths = [], np.zeros(len(centre) + 1, np.int64)
    for steps in (cigar_columns(each.cigar) for each in pairs):
        passed = np.cumsum(steps != INSERTED)
        extra = np.arange(len(steps)) - np.searchsorted(passed, passed) + (passed == 0)
        np.maximum.at(widths, passed, extra)
        placed.append((passed[steps != DELETED], extra[steps != DELETED]))
    own = np.cumsum(widths + 1) - widths - 2
    return [own[passed] + extra for passed, extra in placed]
