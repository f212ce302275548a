"""Where a read ends best in a text: the lowest cell of the last column, with the text as the rows.

If the whole read is within k edits of some place, so is its prefix. A prefix of a little over 2k
letters is rarely that close by chance, so the other columns are needed in few places. That is
Ukkonen's (1985) cut-off. The place where a short *probe* of the read fits best gives a k to go by.

A kernel that is stopped leaves these functions early, and their results then mean nothing.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.compiler.target import VECTOR_BYTES
from neoalign.routes.bits.strips import (
    FALLS,
    HEIGHT,
    LANE_BITS,
    LANES,
    RISES,
    BitTable,
    bit_of,
    cross,
    is_stopped,
    lane_of,
    start_at_row_zero,
)
from neoalign.simd.scratch import take
from neoalign.simd.vector import bit_count, load, minimum, sign_bit, splat, store
from neoalign.support.arrays import Array

_PROBE_LETTERS = 32
"""So much of a read's start seldom fits the wrong place best. If it does, only time is lost."""
_SHORTEST_FILTERED = 3 * _PROBE_LETTERS
_LEAST_TEXT_RATIO = 4
"""A shorter read, or a text of fewer read lengths, cannot repay the probe's two scans."""
_LETTERS_AN_EDIT = 4
"""About the probe's place, the read is allowed an edit for so many of its letters."""
_PREFIX_AN_EDIT = 2.25
_LEAST_PREFIX = 20
"""The prefix has this many letters, and 2.25 for each edit, so that chance seldom fits it."""
_LONGEST_PREFIX_SHARE = 2 / 3
"""A prefix that is more of the read than this saves too little to be worth a scan."""
_NO_MARKS = -1
"""A limit that no value is within."""


class Lowest(NamedTuple):
    """The lowest value of a column, and its row."""

    value: int
    row: int


class _Rows(NamedTuple):
    first: int
    end: int


class _Search(NamedTuple):
    """What all scans for one read share."""

    table: BitTable
    latest: bool
    """Whether the last of equally low rows wins, or the first."""
    marks: Array
    """For each block of `LANE_BITS` rows, whether the prefix fits there."""
    lanes: Array
    """Two vectors of scratch."""
    pulse: Array


def scan_bytes(height: int) -> int:
    """The scratch that `best_end` takes."""
    return 2 * VECTOR_BYTES + height // LANE_BITS + 1


@inline
def _beats(value: int, best: int, latest: bool) -> bool:
    return value <= best if latest else value < best


@inline
def _find_dips(ring: Array, width: int, lanes: Array) -> None:
    """Set `lanes[k]` to the lowest value of lane k in the last column, less the value above it."""
    for lane in range(LANES):
        lanes[lane] = lane_of(ring, width, lane, RISES)
        lanes[LANES + lane] = lane_of(ring, width, lane, FALLS)
    rises, falls = load(lanes, 0), load(lanes, LANES)
    value = splat(lanes, 0)
    lowest = splat(lanes, 1)
    to_sign = splat(lanes, LANE_BITS - 1)  # the shift that makes a row's bit the sign
    for _ in range(LANE_BITS):
        value = value + sign_bit(rises << to_sign)
        value = value - sign_bit(falls << to_sign)
        lowest = minimum(lowest, value)
        to_sign = to_sign - splat(lanes, 1)
    store(lanes, 0, lowest)


def _scan(search: _Search, rows: _Rows, width: int, limit: int) -> Lowest:
    """The lowest cell of column `width` among some rows, of which the first stands for row 0.

    It marks each block in which that column has a value of at most `limit`.
    """
    table = search.table
    start_at_row_zero(table, width)
    above = 0 if table.columns.free_start else width
    best = Lowest(above, rows.first)
    for top in range(rows.first, rows.end, HEIGHT):
        cross(table, table.ring, top, 0, width)
        _find_dips(table.ring, width, search.lanes)
        for first in range(top, min(top + HEIGHT, rows.end), LANE_BITS):
            lane = (first - top) // LANE_BITS
            rises = lane_of(table.ring, width, lane, RISES)
            falls = lane_of(table.ring, width, lane, FALLS)
            dip = above + search.lanes[lane]
            if dip <= limit or _beats(dip, best.value, search.latest):
                value = above
                for k in range(min(LANE_BITS, rows.end - first)):
                    value += bit_of(rises, k) - bit_of(falls, k)
                    if _beats(value, best.value, search.latest):
                        best = Lowest(value, first + k + 1)
                    if value <= limit:
                        search.marks[first // LANE_BITS] = True
            above += bit_count(rises) - bit_count(falls)
        if is_stopped(search.pulse):
            break
    return best


@inline
def _scan_around(search: _Search, passed: _Rows, width: int, edits: int) -> Lowest:
    """The best end of the paths of so many edits that pass column `width` in some rows."""
    read_length = search.table.columns.length
    first = max(0, passed.first - width - edits)
    end = min(search.table.rows.length, passed.end + read_length - width + edits)
    return _scan(search, _Rows(first, end), read_length, _NO_MARKS)


@inline
def _edits_at_probe(search: _Search) -> int:
    """The read's edits at the place where its probe fits best. The best place has no more."""
    table = search.table
    row = _scan(search, _Rows(0, table.rows.length), _PROBE_LETTERS, _NO_MARKS).row
    allowed = table.columns.length // _LETTERS_AN_EDIT
    return _scan_around(search, _Rows(row, row), _PROBE_LETTERS, allowed).value


@inline
def _last_of_cluster(marks: Array, first: int, reach: int) -> int:
    """The last of the marked blocks that follow one, each within `reach` rows of the one before."""
    last = first
    for block in range(first + 1, len(marks)):
        if LANE_BITS * (block - last) > reach:
            break
        if marks[block]:
            last = block
    return last


@inline
def _scan_where_prefix_fits(search: _Search, prefix: int, edits: int) -> Lowest:
    """The best end, given that it has at most so many edits."""
    marks = search.marks
    for block in range(len(marks)):
        marks[block] = False
    _scan(search, _Rows(0, search.table.rows.length), prefix, edits)
    read_length = search.table.columns.length
    reach = read_length + 2 * edits + LANE_BITS  # the rows about nearer blocks would overlap
    best = Lowest(read_length + 1, 0)
    block = 0
    while block < len(marks):
        if marks[block]:
            last = _last_of_cluster(marks, block, reach)
            passed = _Rows(LANE_BITS * block, LANE_BITS * (last + 1))
            found = _scan_around(search, passed, prefix, edits)
            if _beats(found.value, best.value, search.latest):
                best = found
            block = last
        block += 1
    return best


def best_end(table: BitTable, latest: bool, scratch: Array, pulse: Array) -> Lowest:
    """The lowest value of the last column, and its first or its `latest` row."""
    text, read = table.rows, table.columns
    lanes, scratch = take(scratch, np.int32, 2 * LANES)
    marks, scratch = take(scratch, np.uint8, text.length // LANE_BITS + 1)
    search = _Search(table, latest, marks, lanes, pulse)
    can_filter = text.free_start and not read.free_start
    is_large = read.length > _SHORTEST_FILTERED and text.length > _LEAST_TEXT_RATIO * read.length
    if can_filter and is_large:
        edits = _edits_at_probe(search)
        prefix = _LEAST_PREFIX + int(_PREFIX_AN_EDIT * edits)
        if prefix <= _LONGEST_PREFIX_SHARE * read.length:
            return _scan_where_prefix_fits(search, prefix, edits)
    return _scan(search, _Rows(0, text.length), read.length, _NO_MARKS)
