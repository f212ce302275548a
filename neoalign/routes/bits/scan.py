"""Where a read ends best in a text: the lowest cell of the last column, with the text as the rows.

If the whole read is within k edits of some place, so is its start. A start of a little over 2k
letters is rarely that close by chance, so the other columns are needed in few places. That is
Ukkonen's (1985) cut-off. The place where the very start fits best gives a k to go by.
"""

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.routes.bits.bands import STOPPED
from neoalign.routes.bits.strips import (
    FALLS,
    HEIGHT,
    LANES,
    RISES,
    Table,
    cross,
    set_steps,
    word_of,
)
from neoalign.simd.room import take
from neoalign.simd.vector import bit_count, load, minimum, sign_bit, splat, store
from neoalign.support.arrays import Array
from neoalign.support.threads import STOP

_VERY_START = 32


@inline
def _lowest_of_lanes(table: Table, width: int) -> None:
    """Put in `table.planes` how far each lane's rows of the last column fall below its top."""
    planes = table.planes
    for lane in range(LANES):
        planes[lane] = word_of(table.columns, width, lane, RISES)
        planes[LANES + lane] = word_of(table.columns, width, lane, FALLS)
    rises, falls, bit = load(planes, 0), load(planes, LANES), splat(planes, 31)
    here, lowest = splat(planes, 0), splat(planes, 1)
    for _ in range(32):
        here = here + sign_bit(rises << bit) - sign_bit(falls << bit)
        lowest, bit = minimum(lowest, here), bit - splat(planes, 1)
    store(planes, 0, lowest)


def _scan(
    table: Table,
    rows: tuple[int, int],
    width: int,
    latest: bool,
    limit: int,
    places: Array,
    pulse: Array,
) -> tuple[int, int]:
    """The lowest value of column `width` among some rows, and its first or its `latest` row.

    The first of the rows stands for row 0. Each 32 rows with a value up to `limit` set a `places`.
    """
    set_steps(table, 0, width, 0 if table.free_across else 1)
    value = 0 if table.free_across else width
    best, place = value, rows[0]
    for top in range(rows[0], rows[1], HEIGHT):
        cross(table, table.columns, top, 0, width)
        _lowest_of_lanes(table, width)
        for first in range(top, min(top + HEIGHT, rows[1]), 32):
            lane = (first - top) >> 5
            rises, falls = (
                word_of(table.columns, width, lane, RISES),
                word_of(table.columns, width, lane, FALLS),
            )
            if value + table.planes[lane] <= max(best + latest - 1, limit):
                here = value
                for k in range(min(32, rows[1] - first)):
                    here += (rises >> k & 1) - (falls >> k & 1)
                    if here < best + latest:
                        best, place = here, first + k + 1
                    if here <= limit:
                        places[first >> 5] = 1
            value += bit_count(rises) - bit_count(falls)
        if len(pulse) and pulse[STOP]:
            return STOPPED, 0
    return best, place


@inline
def _around(n: int, m: int, first: int, last: int, width: int, edits: int) -> tuple[int, int]:
    """The rows of any path of so many edits that is in column `width` between two rows."""
    return max(0, first - width - edits), min(n, last + m - width + edits)


def best_end(table: Table, m: int, latest: bool, room: Array, pulse: Array) -> tuple[int, int]:
    """The lowest value of the last column, and its first or its `latest` row."""
    n = len(table.down)
    places = take(room, np.uint8, n // 32 + 1)[0]
    width, edits = m, 0
    if table.free_down and not table.free_across and m > 3 * _VERY_START and n > 4 * m:
        row = _scan(table, (0, n), _VERY_START, latest, -1, places, pulse)[1]
        edits = _scan(
            table, _around(n, m, row, row, _VERY_START, m // 4), m, latest, -1, places, pulse
        )[0]
        width = 9 * edits // 4 + 20
    if 3 * width > 2 * m:
        return _scan(table, (0, n), m, latest, -1, places, pulse)
    for k in range(len(places)):
        places[k] = 0
    _scan(table, (0, n), width, latest, edits, places, pulse)
    best, place, k = m + 1, 0, 0
    while k < len(places):
        first = last = k
        while places[first] and k < len(places) and 32 * (k - last) <= m + 2 * edits + 32:
            last, k = k if places[k] else last, k + 1
        if places[first]:
            value, row = _scan(
                table,
                _around(n, m, 32 * first, 32 * last + 32, width, edits),
                m,
                latest,
                -1,
                places,
                pulse,
            )
            if value < best + latest:
                best, place = value, row
        k = last + 1
    return best, place
