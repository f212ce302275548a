"""Exact matches between queries and a large reference, from minimizers (Roberts et al. 2004).

Of each few words in a row only the one with the least hash is kept, on whichever strand. Sequences
that share so long a stretch keep the same word, so the index holds a fifth of the places and still
finds them. Each shared word is then widened to the whole exact match about it.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.compiler.marks import inline
from neoalign.seeds.anchors import add_anchor, owner
from neoalign.seeds.extension import Sides
from neoalign.simd.lines import prefetch, unsigned
from neoalign.simd.room import take
from neoalign.support.arrays import Array
from neoalign.support.progress import Meter

ROW, RECORD, DOWN, ACROSS, LENGTH = range(5)
"""The fields of a match. A *row* is a strand of a query; places are those in `Sides`."""
WINDOW, MOST_LETTERS = 10, (1 << 31) - 1
_ORDER, _KEY, _LOW = 0x2545_F491_4F6C_DD1D, 0x5851_F42D_4C95_7F2D, (1 << 32) - 1
_NO_WORD, _AT_ONCE, _AHEAD, _SLOTS = 1 << 62, 1 << 12, 8, 1 << 12
_COMMON, _SAMPLE, _SHORT = 128, 12, 64
"""A word with more copies is passed over. A query of nothing else takes a sample of one's copies.
A short query looks up all its words."""
ROOM_BYTES = 8 * (4 * _AT_ONCE + 3 * _SLOTS)


class Index(NamedTuple):
    size: int
    """The letters of a word."""
    bases: Array
    """For each code, 0 to 3, or -1 for a letter that is in no word."""
    entries: Array
    """In order: a key of 31 bits, a place of 31, and whether the other strand was hashed."""
    buckets: Array
    shift: int
    """Where the entries start that have each value of `entry >> shift`."""


def _sketch(index: Index, codes: Array, span: tuple[int, int], window: int, found: Array) -> int:
    """The number of minimizers of a short span, which go to `found` as entries."""
    size, (first, end), orders = index.size, span, found[_AT_ONCE + 2 * WINDOW :]
    forward = backward = run = 0
    for i in range(first, end):
        base = index.bases[codes[unsigned(i)]] + 0
        forward = (forward << 2 | base & 3) & (1 << 2 * size) - 1
        backward, run = backward >> 2 | (3 - (base & 3)) << 2 * size - 2, (run + 1) * (base >= 0)
        word, k = min(forward, backward), unsigned(max(i - first - size + 1, 0))
        found[k] = (word * _KEY >> 33 & MOST_LETTERS) << 32 | i - size + 1 << 1 | (word < forward)
        orders[k] = ((word + 1) * _ORDER >> 24 & _LOW) << 16 | int(k) if run >= size else _NO_WORD
    words = end - first - size + 1
    width, covered = min(window, words), 1
    while covered < width:  # each order becomes the least of `covered` in a row
        step = min(covered, width - covered)
        covered += step
        for at in range(words - covered + 1):
            orders[unsigned(at)] = min(orders[unsigned(at)], orders[unsigned(at + step)])
    count, latest = 0, _NO_WORD
    for at in range(words - width + 1 if words > 0 else 0):
        least = orders[unsigned(at)]
        orders[unsigned(count)] = found[unsigned(least & 0xFFFF)]
        count, latest = count + ((least != latest) & (least != _NO_WORD)), least
    for at in range(count):
        found[at] = orders[at]
    return count


@inline
def _spans(index: Index, first: int, end: int) -> range:
    """Where spans of up to `_AT_ONCE` letters start, so that each window lies in just one."""
    overlap = index.size + WINDOW - 2
    return range(first, max(end - overlap, first + 1), _AT_ONCE - overlap)


def _list_entries(
    index: Index, codes: Array, span: tuple[int, int], count: int, room: Array
) -> int:
    found = take(room, np.int64, 3 * _AT_ONCE)[0]
    for start in _spans(index, span[0], span[1]):
        for k in range(
            _sketch(index, codes, (start, min(start + _AT_ONCE, span[1])), WINDOW, found)
        ):
            if not count or index.entries[count - 1] != found[k]:
                index.entries[count] = found[k]
                count += 1
    return count


def _find_buckets(index: Index) -> None:
    for entry in index.entries:
        index.buckets[unsigned((entry >> index.shift) + 1)] += 1
    for bucket in range(1, len(index.buckets)):
        index.buckets[bucket] += index.buckets[bucket - 1]


def index_of(codes: Array, starts: Array, bases: Array, meter: Meter) -> Index:
    """Of the records in `codes`, which holds up to `MOST_LETTERS`. Words grow with their number."""
    size, step = min(max(len(codes).bit_length() // 2 + 4, 13), 19), 1 << 22
    index = Index(size, bases, np.empty(0, np.int64), np.empty(0, np.int32), 0)
    parts, room, spare = [], np.empty(ROOM_BYTES, np.uint8), np.empty(2 * step + 64, np.int64)
    count, index = 0, index._replace(entries=spare)
    for top, bottom in zip(starts[:-1].tolist(), starts[1:].tolist(), strict=True):
        for first in range(top, bottom, step):
            span = first, min(first + step + size + WINDOW - 2, bottom)
            if (count := compiled(_list_entries)(index, codes, span, count, room)) >= step // 2:
                parts.append(spare[:count].copy())
                count = 0
            meter.advance()
    entries = np.concatenate([*parts, spare[:count]])
    del parts
    entries.sort()
    bits = max(len(entries).bit_length() - 1, 4)
    index = Index(size, bases, entries, np.zeros((1 << bits) + 1, np.int32), 63 - bits)
    compiled(_find_buckets)(index)
    return index


@inline
def _first_from(entries: Array, low: int, high: int, key: int) -> int:
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if entries[unsigned(middle)] >> 32 < key else (low, middle)
    return low


@inline
def _copies(index: Index, entry: int) -> tuple[int, int]:
    bucket, key = unsigned(entry >> index.shift), entry >> 32
    end = index.buckets[unsigned((entry >> index.shift) + 1)] + 0
    first = _first_from(index.entries, index.buckets[bucket] + 0, end, key)
    return first, _first_from(index.entries, first, end, key + 1)


@inline
def matching(sides: Sides, bases: Array, i: int, j: int, step: int, room: int) -> int:
    """For how many letters from i and j on the two sides have the same plain base."""
    length = 0
    while length < room:
        base = bases[sides.subjects[unsigned(i + length * step)]]
        if base < 0 or base != bases[sides.queries[unsigned(j + length * step)]]:
            break
        length += 1
    return length


class Layout(NamedTuple):
    """Where the records and the rows start. The second half of the rows is the first, turned."""

    records: Array
    rows: Array


@inline
def query_of(layout: Layout, row: int) -> int:
    return min(row, len(layout.rows) - 2 - row)


@inline
def on_forward(layout: Layout, start: int, end: int) -> tuple[int, int]:
    """A span of either strand, on the forward one."""
    total = layout.rows[len(layout.rows) - 1]
    return (start, end) if 2 * start < total else (total - end, total - start)


@inline
def _widen(
    sides: Sides,
    index: Index,
    layout: Layout,
    pair: tuple[int, int, int],
    known: Array,
    found: Array,
    count: int,
) -> int:
    """Add the match about a query's word and a copy of it, unless that is known."""
    row, word, copy = pair
    i, j = (copy & _LOW) >> 1, (word & _LOW) >> 1
    if (word ^ copy) & 1:
        row, j = len(layout.rows) - 2 - row, len(sides.queries) - j - index.size
    left, right = layout.rows[row], layout.rows[row + 1]
    slot = known[unsigned((i - j + left) & (_SLOTS - 1))]
    if slot[0] == i - j and slot[1] <= j < slot[2]:
        return count
    record = owner(layout.records, i)
    ahead = matching(sides, index.bases, i, j, 1, min(layout.records[record + 1] - i, right - j))
    if ahead < index.size:  # two words with one key
        return count
    behind = matching(
        sides, index.bases, i - 1, j - 1, -1, min(i - layout.records[record], j - left)
    )
    slot[0], slot[1], slot[2] = i - j, j - behind, j + ahead
    return add_anchor(found, count, (row, record, i - behind, j - behind, behind + ahead))


def find_matches(
    sides: Sides, index: Index, layout: Layout, matches: Array, common: Array, room: Array
) -> int:
    """The number of matches. `common` gets each query's share of words that were passed over."""
    words, room = take(room, np.int64, 3 * _AT_ONCE)
    known, count = take(room, np.int64, (_SLOTS, 3))[0], 0
    for slot in range(_SLOTS):
        known[slot, 2] = 0
    for query in range(len(common)):
        left, right, before = layout.rows[query], layout.rows[query + 1], count
        rarest, fewest, passed, shared = 0, MOST_LETTERS, 0, 0
        for start in _spans(index, left, right):
            span, window = (
                (start, min(start + _AT_ONCE, right)),
                1 if right - left < _SHORT else WINDOW,
            )
            size = _sketch(index, sides.queries, span, window, words)
            for k in range(-2 * _AHEAD, size):
                prefetch(index.buckets, words[k + 2 * _AHEAD] >> index.shift)
                if 0 <= k + _AHEAD < size:
                    prefetch(index.entries, index.buckets[words[k + _AHEAD] >> index.shift])
                first, end = _copies(index, words[k]) if k >= 0 else (0, 0)
                shared += first < end
                if end - first > _COMMON:
                    passed += 1
                    rarest, fewest = (
                        (words[k], end - first) if end - first < fewest else (rarest, fewest)
                    )
                    continue
                for copy in index.entries[first:end]:
                    count = _widen(
                        sides, index, layout, (query, words[k], copy), known, matches, count
                    )
        common[query] = passed / max(shared, 1)
        if passed and (count == before or 2 * passed > shared):
            first = _copies(index, rarest)[0]
            for k in range(_SAMPLE):
                pair = query, rarest, index.entries[first + k * fewest // _SAMPLE]
                count = _widen(sides, index, layout, pair, known, matches, count)
    return count
