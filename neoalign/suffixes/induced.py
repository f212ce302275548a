"""Suffix sorting by induction, SA-IS (Nong, Zhang and Chan 2009), in linear time.

A suffix is *S* if it is smaller than the next one, and *L* if larger; an *LMS* suffix is an S after
an L. With the LMS suffixes in order, one pass places every L and a second every S. The same two
passes sort the *LMS substrings*, which run from one LMS position to the next. Their ranks form a
*reduced* text of at most half the length, whose suffix array is the order of the LMS suffixes. The
empty suffix is smallest, and unlisted.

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
"""A loop that reads at random prefetches for so many steps on, to hide the memory's latency."""

_KEEP = -1
_CLEAR = 0
"""Masks: what a pass does with the entries that have done their work."""
_SIGN = 63
"""`entry >> _SIGN` is a mask: all ones if the entry is negative, and else 0."""


@inline
def _count(text: Array, counts: Array) -> None:
    for i in range(len(text)):
        counts[unsigned(text[i])] += 1


@inline
def _find_lms(text: Array, positions: Array) -> int:
    """Fill `positions` from its end; returns where the LMS positions start."""
    free = len(positions) - 1
    next_is_s = False
    for i in range(len(text) - 1, 0, -1):
        # Suffix i - 1 is S if its letter is less than the next, or equal to it and that one is S.
        is_s = text[unsigned(i - 1)] < text[unsigned(i)] + next_is_s
        next_is_lms = next_is_s > is_s
        positions[unsigned(free)] = i  # always written, and kept only by moving on
        free -= next_is_lms
        next_is_s = is_s
    return free + 1


@inline
def _place_at_tails(text: Array, suffixes: Array, tails: Array, positions: Array) -> None:
    """Put these suffixes at the ends of their letters' buckets, keeping their order."""
    for k in range(len(positions) - 1, -1, -1):
        prefetch(text, positions[max(k - AHEAD, 0)])
        letter = unsigned(text[unsigned(positions[k])])
        tails[letter] -= 1
        suffixes[unsigned(tails[letter])] = positions[k]


@inline
def _induce_l(text: Array, suffixes: Array, heads: Array, keep: int) -> None:
    """Place every L suffix, from left to right. Without masks, a step would read:

    if entry > 0:
        p = entry - 1
        suffixes[heads[text[p]]] = p if suffix p - 1 is L too else ~p
        heads[text[p]] += 1
    suffixes[i] = ~entry if keep or entry < 0 else 0

    So an entry that was left for the S pass now asks, and one that has asked no longer does.
    """
    last = len(text) - 1  # the suffix that the empty one asks for
    suffixes[heads[text[last]]] = ~last if text[last - 1] < text[last] else last
    heads[text[last]] += 1
    for i in range(len(text)):
        prefetch(text, max(suffixes[unsigned(min(i + AHEAD, last))], 0))
        entry = suffixes[i] + 0  # widened to 64 bits
        asks = -(entry > 0)  # all ones, or 0
        p = (entry - 1) & asks
        letter = text[unsigned(p)]
        before_is_l = text[unsigned(max(p - 1, 0))] >= letter
        head = heads[unsigned(letter)]
        heads[unsigned(letter)] = head - asks
        target = i + ((head - i) & asks)  # if it does not ask, i, which is overwritten below
        suffixes[unsigned(target)] = p ^ (before_is_l - 1)
        suffixes[i] = ~entry & (keep | entry >> _SIGN)


@inline
def _induce_s(text: Array, suffixes: Array, tails: Array, keep: int) -> None:
    """Place every S suffix, from right to left, as `_induce_l` does.

    With `_KEEP` the entries end as positions. With `_CLEAR`, just the LMS ones end negative.
    """
    for i in range(len(text) - 1, -1, -1):
        prefetch(text, max(suffixes[unsigned(max(i - AHEAD, 0))], 0))
        entry = suffixes[unsigned(i)] + 0
        asks = -(entry > 0)
        p = (entry - 1) & asks
        letter = text[unsigned(p)]
        before_is_s = text[unsigned(max(p - 1, 0))] <= letter
        tail = tails[unsigned(letter)] + asks
        tails[unsigned(letter)] = tail
        target = i + ((tail - i) & asks)
        suffixes[unsigned(target)] = p ^ (before_is_s - 1)
        suffixes[unsigned(i)] = entry ^ (keep & entry >> _SIGN)


@inline
def _move_lms_to_front(suffixes: Array) -> int:
    """Gather the positions that two passes with `_CLEAR` left negative; returns their number."""
    count = 0
    for i in range(len(suffixes)):
        entry = suffixes[i]
        suffixes[unsigned(count)] = ~entry
        count += entry < 0
    return count


@inline
def _name_substrings(text: Array, ordered: Array, slots: Array) -> int:
    """Replace each LMS substring's length in `slots` by its rank; returns how many differ.

    `ordered` has their positions, sorted, so equal ones are neighbours.
    """
    names = 0
    previous = 0
    previous_length = -1
    for k in range(len(ordered)):
        later = ordered[unsigned(min(k + AHEAD, len(ordered) - 1))]
        prefetch(text, later)
        prefetch(slots, later >> 1)
        p = ordered[k]
        length = slots[unsigned(p >> 1)]
        same = 0
        if length == previous_length:
            while same < length and text[unsigned(p + same)] == text[unsigned(previous + same)]:
                same += 1
        is_new = same == 0 or same < length
        names += is_new
        slots[unsigned(p >> 1)] = names - 1
        previous = p
        previous_length = length
    return names


@inline
def _reduce(text: Array, suffixes: Array, positions: Array) -> int:
    """Move the sorted LMS positions to the front, and put the reduced text at the very end.

    Returns how many letters that text has. LMS positions are 2 apart, so each has a slot at p / 2.
    """
    count = _move_lms_to_front(suffixes)
    slots = suffixes[count:]
    for k in range(count):
        # The last substring ends with the empty suffix, and equals no other: it gets length 0.
        end = positions[k + 1] + 1 if k + 1 < count else positions[k]
        slots[unsigned(positions[k] >> 1)] = end - positions[k]
    names = _name_substrings(text, suffixes[:count], slots)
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
    positions = np.empty(len(text) // 2 + 1, np.int32)
    first = run(_find_lms)(text, positions)
    return positions[first:]


def buckets(text: Array, letters: int, run: Runner) -> Array:
    """Where the suffixes that start with each letter begin, and where the last ones end."""
    counts = np.zeros(letters + 1, np.int32)
    run(_count)(text, counts[1:])
    return np.cumsum(counts, out=counts)


def _induce(text: Array, suffixes: Array, letters: int, lms: Array, keep: int, run: Runner) -> None:
    """Sort all suffixes as far as the order of the positions `lms` allows."""
    bounds = buckets(text, letters, run)
    suffixes.fill(0)
    run(_place_at_tails)(text, suffixes, bounds[1:].copy(), lms)
    run(_induce_l)(text, suffixes, bounds[:-1].copy(), keep)
    run(_induce_s)(text, suffixes, bounds[1:], keep)


def _sort(text: Array, suffixes: Array, letters: int, run: Runner) -> None:
    positions = _lms_positions(text, run)
    count = len(positions)
    if count > 1:
        _induce(text, suffixes, letters, positions, _CLEAR, run)
        names = run(_reduce)(text, suffixes, positions)
        if names < count:  # else the substrings alone have settled the order
            _sort(suffixes[-count:], suffixes[:count], names, run)
            run(gather)(positions, suffixes[:count])
        positions[:] = suffixes[:count]
    _induce(text, suffixes, letters, positions, _KEEP, run)


def sort_suffixes(text: Array, run: Runner) -> Array:
    """The suffix array of a writable uint8 or int32 text of small, non-negative letters."""
    suffixes = np.zeros(len(text), np.int32)
    if len(text) > 1:
        _sort(text, suffixes, int(text.max()) + 1, run)
    return suffixes
