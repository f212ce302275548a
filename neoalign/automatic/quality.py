"""What a read's qualities say: which part of it to use, and which bases to doubt."""

import numpy as np

from neoalign.core.record import Record
from neoalign.support.arrays import Array
from neoalign.support.text import code_points

POOR = 20
"""A base of lower quality is wrong more often than once in a hundred."""
_TOLERATED, _SHORTEST, _LONGEST = 0.05, 20, 2000


def scores_of(quality: str | None) -> Array | None:
    """None too if they are all 0, which is how some basecallers say nothing."""
    return code_points(quality).astype(int) - 33 if quality and quality.strip("!") else None


def good_span(read: Record) -> tuple[int, int]:
    """Mott's rule: the stretch that gains most, if a base gains 5% less its chance of an error.

    A read with no good stretch stays whole, and so does a long read, whose bases are all poor.
    """
    if len(read) > _LONGEST or (scores := scores_of(read.quality)) is None:
        return 0, len(read)
    totals = np.r_[0, np.cumsum(_TOLERATED - 10 ** (-scores / 10))]
    end = int(np.argmax(totals - np.minimum.accumulate(totals)))
    start = int(np.argmin(totals[: end + 1]))
    return (start, end) if end - start >= _SHORTEST else (0, len(read))


def is_poor(read: Record) -> bool:
    scores = scores_of(read.quality) if len(read) <= _LONGEST else None
    return scores is not None and 5 * int(np.count_nonzero(scores >= POOR)) < len(scores)


def trimmed(read: Record) -> Record:
    start, end = good_span(read)
    if end - start == len(read) or read.quality is None:
        return read
    return Record(read.id, read.description, read.sequence[start:end], read.quality[start:end])
