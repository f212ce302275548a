"""Suffix sorting by induction, SA-IS (Nong, Zhang and Chan 2009), in linear time.

A suffix is *S* if it is smaller than the next one, and *L* if larger; an *LMS* suffix is an S after
an L. With the LMS suffixes in order, one pass places every L and a second every S. The same two
passes sort the pieces between LMS positions, whose ranks form a text of at most half the length,
and its suffix array is the order of the LMS suffixes. The empty suffix is smallest, and unlisted.

An entry p > 0 asks the current pass to place suffix p - 1, and ~p does not. On DNA that is a coin
toss, so the passes use masks where a branch would be mispredicted half of the time.
"""

import numpy as np

from neoalign.compiler.kernels import Runner
from neoalign.compiler.marks import inline
from neoalign.simd.lines import prefetch, unsigned
from neoalign.support.arrays import Array

SECONDS_A_LETTER = 6e-6
"""What sorting costs uncompiled."""
AHEAD = 32


@inline
def _count(text: Array, counts: Array) -> None:
    for i in range(len(text)):
        counts[unsigned(text[i])] += 1


@inline
def _find_lms(text: Array, positions: Array) -> int:
    """Fill `positions` from its end; returns where the LMS positions start."""
    free, next_is_s = len(positions) - 1, False
    for i in range(len(text) - 1, 0, -1):
        is_s = text[unsigned(i - 1)] < text[unsigned(i)] + next_is_s
        positions[unsigned(free)] = i
        free -= next_is_s > is_s
        next_is_s = is_s
    return free + 1


@inline
def _place_at_tails(text: Array, suffixes: Array, tails: Array, positions: Array) -> None:
    for k in range(len(positions) - 1, -1, -1):
        prefetch(text, positions[max(k - AHEAD, 0)])
        letter = unsigned(text[unsigned(positions[k])])
        tails[letter] -= 1
        suffixes[unsigned(tails[letter])] = positions[k]


@inline
def _induce_l(text: Array, suffixes: Array, heads: Array, keep: int) -> None:
    """`keep` is -1 to keep the entries that have done their work, or 0 to clear them."""
    last = len(text) - 1
    suffixes[heads[text[last]]] = ~last if text[last - 1] < text[last] else last
    heads[text[last]] += 1
    for i in range(len(text)):
        prefetch(text, max(suffixes[unsigned(min(i + AHEAD, last))], 0))
        entry = suffixes[i] + 0
        asks = -(entry > 0)
        p = (entry - 1) & asks
        letter = text[unsigned(p)]
        is_l = text[unsigned(max(p - 1, 0))] >= letter
        head = heads[unsigned(letter)]
        heads[unsigned(letter)] = head - asks
        suffixes[unsigned(i + ((head - i) & asks))] = p ^ (is_l - 1)
        suffixes[i] = ~entry & (keep | entry >> 63)


@inline
def _induce_s(text: Array, suffixes: Array, tails: Array, keep: int) -> None:
    """With `keep` -1 the entries end as positions. With 0, just the LMS ones end negative."""
    for i in range(len(text) - 1, -1, -1):
        prefetch(text, max(suffixes[unsigned(max(i - AHEAD, 0))], 0))
        entry = suffixes[unsigned(i)] + 0
        asks = -(entry > 0)
        p = (entry - 1) & asks
        letter = text[unsigned(p)]
        is_s = text[unsigned(max(p - 1, 0))] <= letter
        tail = tails[unsigned(letter)] + asks
        tails[unsigned(letter)] = tail
        suffixes[unsigned(i + ((tail - i) & asks))] = p ^ (is_s - 1)
        suffixes[unsigned(i)] = entry ^ (keep & entry >> 63)


@inline
def _name_pieces(text: Array, suffixes: Array, positions: Array) -> int:
    """Move the sorted LMS positions to the front, and put their pieces' ranks at the very end.

    Returns the number of distinct pieces. LMS positions are 2 apart, so each has a slot at p / 2.
    """
    count = 0
    for i in range(len(text)):
        entry = suffixes[i]
        suffixes[unsigned(count)] = ~entry
        count += entry < 0
    slots = suffixes[count:]
    for k in range(count):
        end = positions[k + 1] + 1 if k + 1 < count else positions[k]  # the last equals no other
        slots[unsigned(positions[k] >> 1)] = end - positions[k]
    names, previous, previous_length = 0, 0, -1
    for k in range(count):
        later = suffixes[unsigned(min(k + AHEAD, count - 1))]
        prefetch(text, later)
        prefetch(slots, later >> 1)
        p, same = suffixes[k], 0
        length = slots[unsigned(p >> 1)]
        if length == previous_length:
            while same < length and text[unsigned(p + same)] == text[unsigned(previous + same)]:
                same += 1
        names += same == 0 or same < length
        slots[unsigned(p >> 1)], previous, previous_length = names - 1, p, length
    for k in range(count - 1, -1, -1):
        suffixes[unsigned(len(text) - count + k)] = slots[unsigned(positions[k] >> 1)]
    return names


@inline
def gather(values: Array, places: Array) -> None:
    """`places[k]` becomes `values[places[k]]`."""
    for k in range(len(places)):
        prefetch(values, places[unsigned(min(k + AHEAD, len(places) - 1))])
        places[k] = values[unsigned(places[k])]


def _lms_positions(text: Array, run: Runner) -> Array:
    room = np.empty(len(text) // 2 + 1, np.int32)
    return room[run(_find_lms)(text, room) :]


def buckets(text: Array, letters: int, run: Runner) -> Array:
    """Where the suffixes that start with each letter begin, and where the last ones end."""
    counts = np.zeros(letters + 1, np.int32)
    run(_count)(text, counts[1:])
    return np.cumsum(counts, out=counts)


def _induce(
    text: Array, suffixes: Array, letters: int, seeds: Array, keep: int, run: Runner
) -> None:
    bounds = buckets(text, letters, run)
    suffixes.fill(0)
    run(_place_at_tails)(text, suffixes, bounds[1:].copy(), seeds)
    run(_induce_l)(text, suffixes, bounds[:-1].copy(), keep)
    run(_induce_s)(text, suffixes, bounds[1:], keep)


def _sort(text: Array, suffixes: Array, letters: int, run: Runner) -> None:
    positions = _lms_positions(text, run)
    count = len(positions)
    if count > 1:
        _induce(text, suffixes, letters, positions, 0, run)
        names = run(_name_pieces)(text, suffixes, positions)
        if names < count:
            _sort(suffixes[-count:], suffixes[:count], names, run)
            run(gather)(positions, suffixes[:count])
        positions[:] = suffixes[:count]
    _induce(text, suffixes, letters, positions, -1, run)


def sort_suffixes(text: Array, run: Runner) -> Array:
    """The suffix array of a writable uint8 or int32 text of small, non-negative letters."""
    suffixes = np.zeros(len(text), np.int32)
    if len(text) > 1:
        _sort(text, suffixes, int(text.max()) + 1, run)
    return suffixes
