"""A cDNA's poly-A tail is no part of its gene, though many runs in a genome would match it."""

import re
from collections.abc import Iterable

from neoalign.comparison.placement.reading import Reading
from neoalign.comparison.variants.differences import LONGEST_SPELT, Difference

_TAIL = "{0}{{8,}}(?:.{0}{{8,}})*"
"""A run of one base, with now and then an error."""
_POLY_A = re.compile(_TAIL.format("A"), re.IGNORECASE)
_POLY_T = re.compile(_TAIL.format("T"), re.IGNORECASE)
_SHORTEST_STRAY = 16
"""A shorter tail is never placed apart from the rest."""
_NEAR = 10
"""A tail's start is only known to within so many bases."""


def _tail_length(pattern: re.Pattern[str], letters: str) -> int:
    """At the start of the letters."""
    tail = pattern.match(letters)
    return tail.end() if tail and _SHORTEST_STRAY <= tail.end() < len(letters) else 0


def _is_a_jump(difference: Difference) -> bool:
    return difference.kind == "junction" or len(difference.ref) > LONGEST_SPELT


def without_stray_tail(reading: Reading, differences: Iterable[Difference]) -> Reading | None:
    """The reading without its tail, if a junction or a long gap leads to that."""
    jumps = [each for each in differences if _is_a_jump(each)]
    if not jumps:
        return None
    letters = reading.readable.sequence
    end = reading.end - _tail_length(_POLY_A, letters[::-1])
    if end < reading.end and any(each.query_end >= end - _NEAR for each in jumps):
        return reading._replace(end=end + _NEAR)
    start = reading.start + _tail_length(_POLY_T, letters)
    if start > reading.start and any(each.query_start <= start + _NEAR for each in jumps):
        return reading._replace(start=start - _NEAR)
    return None
