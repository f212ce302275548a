"""Anchors for proteins, from pairs of similar three-letter words (Altschul et al. 1990).

One such pair is enough for a look at the `WINDOW` letters about it, where BLAST waits for a second.
That is cheap because both sides are sorted by word: the windows of all the subjects' copies of a
word stand side by side in byte lanes, and each similar word of the queries meets them at once.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.compiler.marks import inline
from neoalign.seeds.anchors import Limits, add_anchor, bounds_of, owner
from neoalign.seeds.extension import DEAD, FENCE, ROW, Sides, ungapped
from neoalign.simd.lines import prefetch, unsigned
from neoalign.simd.room import take
from neoalign.simd.vector import (
    add_saturating,
    interleaved,
    lane_count,
    load,
    look_up,
    lowest_bit,
    maximum,
    splat,
    store,
)
from neoalign.support.arrays import Array

WINDOW, _BEFORE, _PADDING = 48, 22, 128
_WORDS, _AT_ONCE, _REACH = 1 << 15, 256, 64
ROOM_BYTES = (_AT_ONCE + 2 * 64) * 64 + 4 * _WORDS


class Sorted(NamedTuple):
    """A stretch of letters, as their classes, and its words in order."""

    codes: Array
    """With `_PADDING` items of `FENCE` on both sides."""
    offset: int
    """From a place in `codes` to that in the sequences."""
    buckets: Array
    places: Array


def _sort(words: Sorted) -> None:
    codes, _, buckets, places = words
    for last_round in range(2):
        for k in range(_PADDING, _PADDING + len(places)):
            word = unsigned((codes[k] << 10 | codes[k + 1] << 5 | codes[k + 2]) + 2 - last_round)
            if last_round:
                places[unsigned(buckets[word])] = k
            buckets[word] += 1
        for word in range(2, 0 if last_round else len(buckets)):
            buckets[word] += buckets[word - 1]


def sorted_words(codes: Array, classes: Array, first: int, end: int) -> Sorted:
    """Those that start within `codes[first:end]`."""
    end, start = min(end, len(codes)), max(first - _PADDING, 0)
    padded, part = np.full(end - first + 2 * _PADDING, FENCE, np.int8), codes[start : end + 64]
    padded[start - first + _PADDING :][: len(part)] = classes[part]
    buckets, places = np.zeros(_WORDS + 2, np.int32), np.empty(end - first, np.int32)
    compiled(_sort)(words := Sorted(padded, first - _PADDING, buckets, places))
    return words


def _look_into(
    sides: Sides, limits: Limits, i: int, j: int, least: int, anchors: Array, count: int
) -> int:
    """Make an anchor of the middle of the best stretch about a word, if that is good enough."""
    if i + 2 >= len(sides.subjects) or j + 2 >= len(sides.queries):
        return count
    classes, earlier = sides.rounded.classes, 0
    for k in range(-1, 2 if min(i, j) > 0 and j % _REACH else -1):
        a, b = classes[sides.subjects[i + k]], classes[sides.queries[j + k]]
        earlier += sides.rounded.pairs[unsigned(ROW * a + b)]
    if earlier >= least and owner(limits.query_starts, j - 1) == owner(limits.query_starts, j + 2):
        return count  # the word before has seen to this stretch
    i, j, drop = i + 1, j + 1, limits.ungapped_drop
    record, query = owner(limits.subject_starts, i), owner(limits.query_starts, j)
    top, bottom, left, right = bounds_of(limits, record, query)
    back, behind = ungapped(sides, i - 1, j - 1, -1, min(i - top, j - left, _REACH), drop)
    on, ahead = ungapped(sides, i, j, 1, min(bottom - i, right - j, _REACH), drop)
    if back + on < limits.triggers[query]:
        return count
    shift = (ahead - behind) // 2
    return add_anchor(anchors, count, (query, record, i + shift, j + shift, back + on))


@inline
def _side_by_side(subjects: Sorted, first: int, end: int, windows: Array, spare: Array) -> None:
    """Lay out the windows of some words: a vector for each letter, and a lane for each word.

    Interleaving the two halves of a square, log2(lanes) times over, transposes it.
    """
    lanes, last = lane_count(windows), len(subjects.places) - 1
    for start in range(0, WINDOW, lanes):
        for lane in range(lanes):
            place = subjects.places[unsigned(min(first + lane, end - 1))] - _BEFORE + start
            store(spare, lane * lanes, load(subjects.codes, place))
            prefetch(
                subjects.codes, subjects.places[min(first + lanes + lane, last)] - _BEFORE + start
            )
        source, half, size = 0, lanes * lanes // 2, 1
        while size < lanes:
            size, other = 2 * size, 2 * half - source
            for at in range(0, half, lanes):
                low, high = interleaved(load(spare, source + at), load(spare, source + half + at))
                target, to = (windows, start * lanes) if size == lanes else (spare, other)
                store(target, to + 2 * at, low)
                store(target, to + 2 * at + lanes, high)
            source = other


@inline
def _alarms(pairs: Array, codes: Array, j: int, windows: Array, alarm: int) -> int:
    """The lanes with a stretch that reaches the alarm. Saturation is the floor of 0."""
    score = best = splat(windows, DEAD)
    for k in range(WINDOW):
        row = codes[unsigned(j - _BEFORE + k)] * ROW
        score = add_saturating(score, look_up(pairs, row, load(windows, k * lane_count(windows))))
        best = maximum(best, score)
    return best >= splat(windows, DEAD + alarm)


@inline
def _similar(pairs: Array, word: int, least: int, queries: Sorted, found: Array) -> int:
    """List the words of the queries that score `least` against this one, or are the same."""
    rows = (word >> 10) * ROW, (word >> 5 & 31) * ROW, (word & 31) * ROW
    count, own = 0, pairs[rows[0] + (word >> 10)] + pairs[rows[1] + (word >> 5 & 31)]
    least, most = min(least, max(own + pairs[rows[2] + (word & 31)], least * 3 // 4)), 0
    for c in range(FENCE):
        most = max(most, pairs[rows[2] + c] + 0)
    for a in range(FENCE):
        for b in range(FENCE):
            needed = least - pairs[unsigned(rows[0] + a)] - pairs[unsigned(rows[1] + b)]
            for c in range(FENCE if needed <= most else 0):
                other = found[count] = a << 10 | b << 5 | c
                present = queries.buckets[other] < queries.buckets[other + 1]
                count += (pairs[unsigned(rows[2] + c)] >= needed) & present
    return count


def find_stretches(
    sides: Sides,
    limits: Limits,
    words: tuple[Sorted, Sorted],
    scores: tuple[int, int],
    anchors: Array,
    room: Array,
) -> int:
    """The number of anchors between the subjects' words and the queries'.

    `scores` are rounded ones: what makes two words similar, and what a window must reach.
    """
    (subjects, queries), (least, alarm), pairs, count = words, scores, sides.rounded.pairs, 0
    windows, room = take(room, np.int8, _AT_ONCE * 64)
    spare, room = take(room, np.int8, 2 * 64 * 64)
    similar, lanes = take(room, np.int32, _WORDS + 1)[0], lane_count(windows)
    for word in range(_WORDS):
        start, stop = subjects.buckets[word] + 0, subjects.buckets[word + 1] + 0
        kinds = _similar(pairs, word, least, queries, similar) if start < stop else 0
        for first in range(start, stop if kinds else start, _AT_ONCE):
            end = min(first + _AT_ONCE, stop)
            for at in range(first, end, lanes):
                _side_by_side(subjects, at, end, windows[(at - first) * 64 :], spare)
            for other in similar[:kinds]:
                for j in queries.places[queries.buckets[other] : queries.buckets[other + 1]]:
                    for at in range(first, end, lanes):
                        hits = _alarms(pairs, queries.codes, j, windows[(at - first) * 64 :], alarm)
                        while hits and at + lowest_bit(hits) < end:
                            i = subjects.places[at + lowest_bit(hits)] + subjects.offset
                            count = _look_into(
                                sides, limits, i, j + queries.offset, least, anchors, count
                            )
                            hits &= hits - 1
    return count
