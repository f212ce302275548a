"""From the marks that good seeds leave on the diagonals to segments, one for each run of marks.

A *mark* is a diagonal and a block of the queries, so the hundreds of seeds of two close homologues
come to a few marks. They are the same in whatever order the seeds were found. A run of marks in
successive blocks is scored without gaps, and is then a *segment*.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.compiler.marks import inline
from neoalign.database.seeds.fenced import BLOCK, Fenced
from neoalign.seeds.extension import CLASS_COUNT
from neoalign.simd.lines import prefetch, unsigned
from neoalign.simd.sorting import owner
from neoalign.support.arrays import Array
from neoalign.support.structs import Struct

_MOST_BLOCKS = 1 << 26
"""Enough for queries of 2**31 residues."""
_MARGIN = BLOCK
"""A run is scored so far past both its ends. That holds its seeds' windows, and ends in a fence."""
_FADING_BITS = 4
"""The recent score of a diagonal loses a 16th of itself at each pair."""
_CORE_BEFORE_PEAK = 8
"""The core lies amid the pairs that bring the recent score to its peak, up to so far before it."""
_MARKS_AHEAD = 8
"""The residues of a mark are fetched so early."""


class Segment(Struct):
    """A stretch of a diagonal. Its positions are those within its query and its record."""

    query: int
    record: int
    subject_position: int
    query_position: int
    """Its *core*: the pair that is most surely aligned."""
    query_start: int
    query_end: int
    """Roughly, in whole blocks."""
    score: int
    """Of its best part, in rounded scores."""


class _Stretch(NamedTuple):
    score: int
    core: int
    """The query position at which it is most surely aligned."""


@inline
def mark_of(subject_position: int, query_position: int) -> int:
    """For positions in `Fenced`. Marks sort by diagonal, and the next block's is greater by 1."""
    diagonal = subject_position - query_position
    return diagonal * _MOST_BLOCKS + query_position // BLOCK


@inline
def _diagonal(mark: int) -> int:
    return mark // _MOST_BLOCKS


@inline
def _block_start(mark: int) -> int:
    return mark % _MOST_BLOCKS * BLOCK


def distinct_marks(parts: list[Array]) -> Array:
    """Those of all the parts, in order."""
    marks = np.concatenate(parts)
    marks.sort()
    is_new = np.ones(len(marks), bool)
    np.not_equal(marks[1:], marks[:-1], out=is_new[1:])
    return marks.compress(is_new)


@inline
def _faded_with(recent: int, pair: int) -> int:
    """A recent score after one more pair. It counts in 16ths, so that it can fade in integers."""
    lost = recent >> _FADING_BITS
    gained = pair << _FADING_BITS
    return max(recent - lost + gained, 0)


@inline
def _best_stretch(
    subjects: Fenced, queries: Fenced, pairs: Array, diagonal: int, start: int, end: int
) -> _Stretch:
    """Between two positions of the queries."""
    score = best = recent = best_recent = 0
    recent_start = peak_start = peak = start
    for j in range(start, end):
        subject_class = subjects.classes[unsigned(j + diagonal)]
        pair = pairs[unsigned(CLASS_COUNT * subject_class + queries.classes[unsigned(j)])]
        score = max(score + pair, 0)
        best = max(best, score)
        recent = _faded_with(recent, pair)
        recent_start = recent_start if recent else j + 1
        if recent > best_recent:
            best_recent, peak_start, peak = recent, recent_start, j
    return _Stretch(best, max((peak_start + peak) // 2, peak - _CORE_BEFORE_PEAK))


def _fill_segments(
    subjects: Fenced, queries: Fenced, pairs: Array, marks: Array, segments: Array
) -> None:
    count = first = 0
    for last in range(len(marks)):
        ahead = marks[min(last + _MARKS_AHEAD, len(marks) - 1)]
        prefetch(subjects.classes, _block_start(ahead) + _diagonal(ahead))
        if last + 1 < len(marks) and marks[last + 1] == marks[last] + 1:
            continue
        diagonal = _diagonal(marks[last])
        start = _block_start(marks[first])
        end = _block_start(marks[last]) + BLOCK
        best = _best_stretch(subjects, queries, pairs, diagonal, start - _MARGIN, end + _MARGIN)

        segment = segments[count]
        segment.query = owner(queries.starts, best.core)
        segment.record = owner(subjects.starts, best.core + diagonal)
        query_start = queries.starts[segment.query]
        segment.subject_position = best.core + diagonal - subjects.starts[segment.record]
        segment.query_position = best.core - query_start
        segment.query_start = min(start, best.core) - query_start
        segment.query_end = max(end, best.core + 1) - query_start
        segment.score = best.score
        count += 1
        first = last + 1


def segments_of(subjects: Fenced, queries: Fenced, pairs: Array, marks: Array) -> Array:
    """For distinct marks in order. They come by query, by record, and then by falling score."""
    breaks = int(np.count_nonzero(np.diff(marks) != 1))
    segments = Segment.table(breaks + 1 if len(marks) else 0)
    compiled(_fill_segments)(subjects, queries, pairs, marks, segments)
    pair_numbers = segments["query"] * len(subjects.starts) + segments["record"]
    return segments.take(np.lexsort((-segments["score"], pair_numbers)))
