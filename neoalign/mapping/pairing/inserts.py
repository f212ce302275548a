"""The sizes of a paired library's inserts, learnt from pairs whose reads are sure by themselves."""

from typing import NamedTuple

import numpy as np

from neoalign.support.arrays import Array

ENOUGH_PAIRS = 1000
"""They give the mean to a thirtieth of a deviation."""

_FEWEST_PAIRS = 20
_SURE_MAPQ = 20
_LONGEST_INSERT = 20_000
"""Reads that lie further apart are chimeras, and say nothing about the library."""
_OUTLIER_RANGES = 2
_PROPER_RANGES = 3
"""In interquartile ranges beyond the quartiles: the bounds that BWA-MEM uses (Li 2013)."""
_PROPER_DEVIATIONS = 4
_LEAST_DEVIATION = 10.0
"""Amplicons all have one size, but a pair across a small indel is still proper."""


class Inserts(NamedTuple):
    mean: float
    deviation: float
    shortest: int
    longest: int
    """Of a proper pair."""


ANY_SHORT_INSERT = Inserts(mean=400.0, deviation=300.0, shortest=1, longest=1000)
"""For when there are too few pairs to learn from: what an Illumina library can have."""


def sure_inserts(parts: Array) -> Array:
    """The insert of each pair whose reads each have one sure part. They were mapped singly."""
    parts_a_query = np.bincount(parts["query"])
    is_sure = (parts_a_query[parts["query"]] == 1) & (parts["mapq"] >= _SURE_MAPQ)
    sure = parts.take(np.flatnonzero(is_sure))
    firsts = np.flatnonzero(sure["query"][:-1] ^ 1 == sure["query"][1:])
    first, second = sure.take(firsts), sure.take(firsts + 1)
    inserts = np.where(
        first["is_reverse"],
        first["reference_end"] - second["reference_start"],
        second["reference_end"] - first["reference_start"],
    )
    are_opposite = first["is_reverse"] != second["is_reverse"]
    are_near = (first["record"] == second["record"]) & (np.abs(inserts) <= _LONGEST_INSERT)
    return inserts[are_opposite & are_near]


def learnt_from(inserts: Array) -> Inserts:
    """Only the way that most pairs face counts."""
    face_inwards = 2 * np.count_nonzero(inserts > 0) >= len(inserts)
    inserts = inserts[inserts > 0] if face_inwards else inserts[inserts <= 0]
    if len(inserts) < _FEWEST_PAIRS:
        return ANY_SHORT_INSERT
    lower, upper = np.percentile(inserts, [25, 75]).tolist()
    spread = upper - lower
    margin = _OUTLIER_RANGES * spread
    usual = inserts[(inserts >= lower - margin) & (inserts <= upper + margin)]
    mean = float(usual.mean())
    deviation = max(float(usual.std()), _LEAST_DEVIATION)
    shortest = round(min(lower - _PROPER_RANGES * spread, mean - _PROPER_DEVIATIONS * deviation))
    longest = round(max(upper + _PROPER_RANGES * spread, mean + _PROPER_DEVIATIONS * deviation))
    if face_inwards:
        return Inserts(mean, deviation, max(shortest, 1), longest)
    return Inserts(mean, deviation, shortest, min(longest, 0))
