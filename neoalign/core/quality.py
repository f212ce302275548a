"""Which stretch of a read is good, by Mott's rule, as phred has it.

A base gains 5% less its chance of an error, and the good span is the stretch that gains most. A
read with no good stretch stays whole, and so does a long read, whose bases are all poor.
"""

import numpy as np

from neoalign.core.record import Record
from neoalign.support.arrays import Array, Text

PHRED_OFFSET = 33
LONGEST_TRIMMED = 2000
"""No Sanger or short read is longer."""
_ERROR_LIMIT = 0.05
_SHORTEST_GOOD_SPAN = 20
"""Fewer bases could not be placed."""

GAINS = _ERROR_LIMIT - 10 ** (-(np.arange(256) - PHRED_OFFSET) / 10)
"""For each quality character."""


def mott_span(quality: Text, length: int, gains: Array | memoryview) -> tuple[int, int]:
    """The good span of a read of so many bases. `gains` is `GAINS`, or a view of it."""
    if length > LONGEST_TRIMMED or len(quality) != length:
        return 0, length
    total = lowest_total = best_gain = 0.0
    lowest_at = start = end = 0
    for k in range(length):
        total += gains[quality[k]]
        if total < lowest_total:
            lowest_total = total
            lowest_at = k + 1
        elif total - lowest_total > best_gain:
            best_gain = total - lowest_total
            start = lowest_at
            end = k + 1
    return (start, end) if end - start >= _SHORTEST_GOOD_SPAN else (0, length)


def good_span(read: Record) -> tuple[int, int]:
    quality = (read.quality or "").encode("ascii", "replace")
    return mott_span(quality, len(read), GAINS.data)
