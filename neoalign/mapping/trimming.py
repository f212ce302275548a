"""Mapping only the good span of each read, so that its poor ends come out as clips."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import runner
from neoalign.core.quality import GAINS, mott_span
from neoalign.mapping.batches import ReadBatch
from neoalign.support.arrays import Array

_SECONDS_A_BYTE = 1e-7
"""Without the compiler."""


class PoorEnds(NamedTuple):
    """For each read, how many bases lie before its good span, and how many after it."""

    heads: Array
    tails: Array


Trimming = bool | Callable[[ReadBatch], PoorEnds]
"""Whether to trim by Mott's rule; or another rule."""


def _find_poor_ends(text: Array, reads: Array, gains: Array, ends: PoorEnds) -> None:
    for k in range(len(reads)):
        read = reads[k]
        length = read.bases_end - read.bases_start
        start, end = mott_span(text[read.quality_start : read.quality_end], length, gains)
        ends.heads[k] = start
        ends.tails[k] = length - end


def poor_ends(batch: ReadBatch, trim: Trimming) -> PoorEnds:
    """Without `trim`, they are all empty."""
    if callable(trim):
        return trim(batch)
    ends = PoorEnds(np.zeros(len(batch), np.int64), np.zeros(len(batch), np.int64))
    if trim:
        run = runner(len(batch.text) * _SECONDS_A_BYTE)
        run(_find_poor_ends)(batch.text, batch.reads, GAINS, ends)
    return ends


def move_onto_whole_reads(parts: Array, ends: PoorEnds) -> None:
    """The parts' places on the queries were counted from the starts of the good spans."""
    queries = parts["query"]
    before = np.where(parts["is_reverse"], ends.tails[queries], ends.heads[queries])
    parts["query_start"] += before
    parts["query_end"] += before
