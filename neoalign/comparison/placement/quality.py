"""What a read's qualities say: which part of it to use, and which bases to doubt."""

import re

import numpy as np

from neoalign.core.quality import LONGEST_TRIMMED, PHRED_OFFSET
from neoalign.core.quality import good_span as good_span
from neoalign.core.record import Record, phred_character
from neoalign.support.arrays import Array
from neoalign.support.text import code_points, text_of

POOR = 20
"""A base of lower quality is wrong more often than once in a hundred."""
BASES_PER_GOOD_ONE = 5
"""A read is poor if under one base in so many is good."""
_GOOD_STRETCH = re.compile(f"[{phred_character(POOR)}-~]{{40,}}")
"""Noise never has so many good bases in a row."""


def readable_span(read: Record) -> tuple[int, int]:
    """The good span, and on to any good stretch that lies beyond a poor dip."""
    start, end = good_span(read)
    if end - start < len(read):
        for stretch in _GOOD_STRETCH.finditer(read.quality or ""):
            start = min(start, stretch.start())
            end = max(end, stretch.end())
    return start, end


def scores_of(quality: str | None) -> Array | None:
    """None too if they are all 0, which is how some basecallers say nothing."""
    if not quality or not quality.strip("!"):
        return None
    return code_points(quality).astype(int) - PHRED_OFFSET


def quality_of(scores: Array) -> str:
    return text_of((scores + PHRED_OFFSET).astype(np.uint8))


def is_poor(read: Record) -> bool:
    if len(read) > LONGEST_TRIMMED or (scores := scores_of(read.quality)) is None:
        return False
    good_bases = int(np.count_nonzero(scores >= POOR))
    return BASES_PER_GOOD_ONE * good_bases < len(scores)


def trimmed(read: Record) -> Record:
    start, end = good_span(read)
    if end - start == len(read) or read.quality is None:
        return read
    return Record(read.id, read.description, read.sequence[start:end], read.quality[start:end])
