"""The arithmetic of circular records. On a linear record it changes nothing.

A circle stands in the reference's text twice over, so that every stretch of it is in one piece.
Positions that lie whole turns apart are one place.
"""

import numpy as np

from neoalign.compiler.kernels import runner
from neoalign.compiler.marks import inline
from neoalign.mapping.seeds.minimizers import seed_key, seed_position
from neoalign.mapping.setting import Setting
from neoalign.simd.sorting import owner
from neoalign.support.arrays import Array

_NOT_FOUND = -1
_SECONDS_A_CIRCLE = 1e-4
"""Without the compiler."""


@inline
def is_circle(setting: Setting, record: int) -> bool:
    records = setting.coordinates.records
    return records[record + 1] - records[record] > setting.periods[record]


@inline
def whole_turns(setting: Setting, record: int, position: int) -> int:
    """The bases to take from a position of the text, to bring it into its record's first turn."""
    if not is_circle(setting, record):
        return 0
    period = setting.periods[record]
    return (position - setting.coordinates.records[record]) // period * period


@inline
def at_least(setting: Setting, record: int, distance: int, least: int) -> int:
    """A distance along a record, changed by whole turns to lie in the turn from `least` on."""
    if not is_circle(setting, record):
        return distance
    return least + (distance - least) % setting.periods[record]


@inline
def nearest_way(setting: Setting, record: int, distance: int) -> int:
    """A distance along a record, or the one the other way round if that is shorter."""
    return at_least(setting, record, distance, -(setting.periods[record] // 2))


@inline
def laps_itself(setting: Setting, record: int, bases: int) -> bool:
    """Whether an alignment with so many bases of a record has some of them twice."""
    return is_circle(setting, record) and bases > setting.periods[record]


def longest_skips(starts: Array, lengths: Array) -> Array:
    """For each record, the most that a chain may skip: half way round a circle is a step back."""
    return np.where(np.diff(starts) > lengths, lengths // 2, lengths)


def _find_landmarks(
    seeds: Array, starts: Array, lengths: Array, wanted: int, landmarks: Array
) -> None:
    first = 0
    while first < len(seeds) and wanted > 0:
        position = seed_position(seeds[first])
        record = owner(starts, position)
        is_unique = True
        end = first + 1
        while end < len(seeds) and seed_key(seeds[end]) == seed_key(seeds[first]):
            other = seed_position(seeds[end])
            is_unique &= other >= starts[record + 1] or other == position + lengths[record]
            end += 1
        if is_unique and landmarks[record] == _NOT_FOUND:
            landmarks[record] = position
            wanted -= 1
        first = end


def landmarks_of(seeds: Array, starts: Array, lengths: Array) -> Array:
    """A position in each record to count from, which does not depend on where a circle was cut.

    In a circle it is that of the first k-mer of the index that the circle has only once.
    """
    are_circles = np.diff(starts) > lengths
    landmarks = np.where(are_circles, _NOT_FOUND, starts[:-1])
    wanted = int(np.count_nonzero(are_circles))
    if wanted:
        run = runner(wanted * _SECONDS_A_CIRCLE)
        run(_find_landmarks)(seeds, starts, lengths, wanted, landmarks)
    return landmarks
