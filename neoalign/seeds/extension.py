"""X-drop extension (Zhang et al. 1998): go on until the score has fallen X below its best.

An extension leaves a `Start` in one direction, takes no more than its `Reach` of either sequence,
and ends where its score was best. Here are those terms, and the kind without gaps, which costs its
length. The kind with gaps is in `gapped`.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.core.units import Units
from neoalign.simd.lines import unsigned
from neoalign.support.arrays import Array

CLASS_COUNT = 32
"""A vector can look its bytes up in a table of this size, so letters fall into so many classes."""
FENCE = CLASS_COUNT - 1
"""The class of what lies past a sequence's end. It scores `DEAD` against everything."""
DEAD = -128
"""The lowest byte, at which sums saturate. It stands for minus infinity."""
LARGEST_BYTE = 127
LARGEST_PAIR = 27
"""Pair scores are scaled to this or less, so that a byte has the rest of its range for sums."""
LARGEST_DROP = 127
"""X is scaled to this or less, so that a dead cell stays dead when a pair's score is added."""

_USUAL_CLASSES = "ARNDCQGHILFPSTW*" + "UKBOJE ZVMY   X"
"""The letter of each class. Those that lie 16 apart are alike, or one is rare, so that a table of
16 scores can bound them both."""
_DEAREST_GAP = -60
"""For a gap's opening, and for each of its letters: the two together must fit a byte."""
_PADDING_ROWS = 3
"""`look_up` may read a whole vector from the middle of the last row."""


class Rounded(NamedTuple):
    """A scheme in bytes: its scores times `scale`, which is 1 unless they are too large."""

    classes: Array
    """For each code, a number below `FENCE`. The rarest letters of a large alphabet share one."""
    pairs: Array
    """The score of classes a and b is item `CLASS_COUNT * a + b`."""
    opening: int
    gap: int
    scale: float


def _classes_of(letters: str) -> Array:
    classes = np.array([_USUAL_CLASSES.find(each) if each != " " else -1 for each in letters])
    others = np.flatnonzero(classes < 0)
    free = np.array([number for number in range(FENCE) if number not in classes])
    classes[others] = free[np.arange(len(others)).clip(max=len(free) - 1)]
    return classes.astype(np.int8)


def _rounded(units: Units, letters: str, drop: int) -> Rounded:
    scale = min(1.0, LARGEST_DROP / drop, LARGEST_PAIR / units.pairs.max())

    classes = _classes_of(letters)
    used_classes, first_codes = np.unique(classes, return_index=True)
    scores = units.pairs[np.ix_(first_codes, first_codes)]
    pairs = np.full((CLASS_COUNT + _PADDING_ROWS, CLASS_COUNT), DEAD, np.int8)
    pairs[np.ix_(used_classes, used_classes)] = np.round(scores * scale).clip(DEAD)

    opening = max(round(units.opening * scale), _DEAREST_GAP)
    gap = max(round(units.gaps.max() * scale), _DEAREST_GAP)
    return Rounded(classes, pairs.ravel(), opening, min(gap, -1), float(scale))


class Sides(NamedTuple):
    """The codes of all the subjects end to end, those of all the queries, and a scheme in units."""

    subjects: Array
    queries: Array
    pairs: Array
    same: Array
    deletions: Array
    insertions: Array
    opening: int
    rounded: Rounded

    @classmethod
    def of(cls, subjects: Array, queries: Array, units: Units, letters: str, drop: int) -> "Sides":
        """`drop` is the largest X that will be used."""
        return cls(
            subjects=subjects,
            queries=queries,
            pairs=units.pairs,
            same=units.same,
            deletions=units.deletions,
            insertions=units.insertions,
            opening=units.opening,
            rounded=_rounded(units, letters, drop),
        )


class Start(NamedTuple):
    """Where an extension starts: the positions in `Sides` of the first pair that it may take."""

    subject: int
    query: int
    step: int
    """1 to go forwards, and -1 to go backwards."""


@inline
def forwards_from(subject: int, query: int) -> Start:
    """For the letters at these positions and after them."""
    return Start(subject, query, 1)


@inline
def backwards_from(subject: int, query: int) -> Start:
    """For the letters before these positions."""
    return Start(subject - 1, query - 1, -1)


@inline
def advanced(start: Start, subject_length: int, query_length: int) -> Start:
    """The start that lies so many letters further on, in the same direction."""
    subject = start.subject + subject_length * start.step
    query = start.query + query_length * start.step
    return Start(subject, query, start.step)


@inline
def subject_code(sides: Sides, start: Start, offset: int) -> int:
    """The subject's letter that lies `offset` steps from the start."""
    return sides.subjects[unsigned(start.subject + offset * start.step)]


@inline
def query_code(sides: Sides, start: Start, offset: int) -> int:
    """The query's letter that lies `offset` steps from the start."""
    return sides.queries[unsigned(start.query + offset * start.step)]


class Reach(NamedTuple):
    """How far an extension may go: the most letters that it may take of each sequence."""

    subject: int
    query: int


class Extension(NamedTuple):
    """What an extension found: its best score, and how many letters of each sequence give that."""

    score: int
    subject_length: int
    query_length: int
    run_count: int
    """How many CIGAR runs it wrote, if it was asked for its path."""


@inline
def ungapped(sides: Sides, start: Start, reach: Reach, drop: int) -> Extension:
    """The best extension along the diagonal. `drop` is X."""
    score = best = length = 0
    for offset in range(min(reach.subject, reach.query)):
        score += sides.pairs[subject_code(sides, start, offset), query_code(sides, start, offset)]
        length = offset + 1 if score > best else length
        best = max(best, score)
        if score < best - drop:
            break
    return Extension(best, length, length, 0)
