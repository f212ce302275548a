"""A whole table, filled in *strips* of rows within one kernel, and the way back through its flags.

For a path, a global strip keeps the flags of all its cells. A local one is filled in bytes, with no
flags, up to the first column whose scores are too high for that:

    . . . . . . # # # # # # # #      . in bytes
    . . . . . . . . . . # # # #      # with flags
    . . . . . . . . . . . . . .

Most paths lie among the flags. If one leaves them, its strip is filled again as far as the path has
come, with flags for just the last columns.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.core.modes import Mode
from neoalign.routes.dp.peaks import NO_ROW
from neoalign.routes.dp.stripes import ceiling, padded_height
from neoalign.routes.dp.tile_fill import Leeway, Schemes, fill_tile
from neoalign.routes.dp.walk import plane_count, walk
from neoalign.simd.lines import unsigned
from neoalign.simd.scratch import take
from neoalign.simd.vector import lane_count
from neoalign.support.arrays import Array
from neoalign.support.structs import Struct
from neoalign.tiles.borders import NO_FLOOR, extend_border
from neoalign.tiles.ends import edge_peak, global_end
from neoalign.tiles.filler import UNREACHABLE
from neoalign.tiles.problem import BEST, DONE, GAP, Floor, Peak, Position, Tile

_CACHE_LINE = 64
_BORDER_CELL_BYTES = 2 * 8
_FIRST_REFILL_COLUMNS = 48
"""A path between unrelated sequences is seldom longer."""
_FEWEST_COLUMNS_IN_BYTES = 2 * _FIRST_REFILL_COLUMNS
"""For a path. Most of a narrower table would be filled twice."""
_REFILL_GROWTH = 4
"""Each further refill has flags for so many times as many columns, so that there are few."""


class Strips(NamedTuple):
    """How a request's tables are filled."""

    schemes: Schemes
    height: int
    """The most rows in a strip. It needs no padding."""
    mode: Mode


class Table(NamedTuple):
    """The arrays that have an item for each row or column: see `tiles.problem`."""

    codes1: Array
    codes2: Array
    floor1: Array
    floor2: Array
    left: Array
    """Column 0, from the corner on. The fill turns it into the last column."""
    top: Array
    """Row 0, likewise."""


class Flagged(Struct):
    """The part of a strip that has flags: its first rows, in the columns after `corner`."""

    height: int
    corner: int


class Paths(NamedTuple):
    """What the fill keeps for the traceback, strip by strip."""

    flag_type: Array
    """As `Lanes.flag_type`."""
    width: int
    """Of the table."""
    flags: Array
    """In bytes."""
    flagged: Array
    tops: Array
    """Local mode: the top borders, from which the strips can be filled again."""


@inline
def _strip_bytes(strips: Strips, flag_type: Array, lanes: int, height: int, m: int) -> int:
    """The room for the flags of a strip of this height, in whole cache lines."""
    depth = padded_height(height, lanes) // lanes
    size = (m + 1) * depth * plane_count(strips.mode.local) * flag_type.itemsize
    return ceiling(size, _CACHE_LINE) * _CACHE_LINE


@inline
def flag_bytes(strips: Strips, flag_type: Array, lanes: int, n: int, m: int) -> int:
    """The room for the flags of a table's first n rows."""
    full_strips, other_rows = divmod(n, strips.height)
    in_full_strips = full_strips * _strip_bytes(strips, flag_type, lanes, strips.height, m)
    return in_full_strips + _strip_bytes(strips, flag_type, lanes, other_rows, m)


def bytes_besides_flags(strips: Strips, n: int, m: int) -> int:
    """The rest of what `take_paths` takes."""
    a_top = m * _BORDER_CELL_BYTES if strips.mode.local else 0
    return ceiling(n, strips.height) * (Flagged.dtype.itemsize + a_top)


@inline
def take_paths(
    strips: Strips, flag_type: Array, n: int, m: int, scratch: Array
) -> tuple[Paths, Array]:
    """The arrays, not yet filled in, and the rest of the scratch."""
    count = ceiling(n, strips.height)
    size = flag_bytes(strips, flag_type, lane_count(strips.schemes.wide.pairs), n, m)
    flagged, scratch = take(scratch, Flagged, count)
    tops, scratch = take(scratch, np.int64, (count, m if strips.mode.local else 0, 2))
    flags, scratch = take(scratch, np.uint8, size)
    return Paths(flag_type, m, flags, flagged, tops), scratch


@inline
def _take_flags(strips: Strips, paths: Paths, strip: int) -> tuple[Array, Array]:
    """`take` for a strip's flags, in the shape that the fill and the walk want."""
    lanes = lane_count(strips.schemes.wide.pairs)
    m = paths.width
    start = flag_bytes(strips, paths.flag_type, lanes, strip * strips.height, m)
    depth = padded_height(paths.flagged[strip].height, lanes) // lanes
    shape = m + 1, depth, plane_count(strips.mode.local)
    return take(paths.flags[start:], paths.flag_type, shape)


@inline
def _copy_border(source: Array, target: Array, count: int) -> None:
    for k in range(count):
        target[unsigned(k), BEST] = source[unsigned(k), BEST]
        target[unsigned(k), GAP] = source[unsigned(k), GAP]


@inline
def _fill_strip(
    strips: Strips,
    paths: Paths | None,
    strip: int,
    tile: Tile,
    floor: Floor | None,
    leeway: Leeway,
    scratch: Array,
) -> Peak:
    """Fill a tile that starts at a strip's corner."""
    flags = None
    if paths is not None:
        paths.flagged[strip].height = len(tile.rows)
        flags, _ = _take_flags(strips, paths, strip)
    filled = fill_tile(strips.schemes, tile, floor, flags, leeway, scratch)
    if paths is not None:
        paths.flagged[strip].corner = filled.flagged_from
    return filled.peak


@inline
def _floor_below(table: Table, i: int, wanted: int, local: int | None) -> Floor | None:
    return None if local is None else Floor(table.floor1[i:], table.floor2, wanted)


@inline
def fill_table(
    strips: Strips, table: Table, paths: Paths | None, local: int | None, scratch: Array
) -> Peak:
    """Returns the best score, and the cell to trace back from."""
    left, top = table.left, table.top
    n, m = len(table.codes1), len(table.codes2)
    best = Peak(0, 0, 0)
    if local is not None and strips.schemes.wide.rewards_gaps:
        best = edge_peak(top, left, table.floor1, table.floor2)

    byte_columns = m if paths is None or m >= _FEWEST_COLUMNS_IN_BYTES else 0
    count = ceiling(n, strips.height) if m else 0
    for strip in range(count):
        first = strip * strips.height
        last = min(first + strips.height, n)
        # The strip above left the right border's cell where this strip's corner belongs.
        left[first, BEST] = top[0, BEST]
        top[0, BEST] = left[last, BEST]
        top[0, GAP] = left[last, GAP]
        tile = Tile(table.codes1[first:last], table.codes2, top[1:], left[first : last + 1])
        if paths is not None and local is not None:
            _copy_border(tile.top, paths.tops[strip], m)
        floor = _floor_below(table, first, max(best.score, 1), local)
        found = _fill_strip(
            strips, paths, strip, tile, floor, Leeway(byte_columns, last == n), scratch
        )
        if found.i != NO_ROW and (found.score > best.score or first + found.i < best.i):
            best = Peak(found.score, first + found.i, found.j)

    if local is not None:
        return best
    if count == 0:  # the table is one line, whose far end begins the other border
        last_in_column = left[n, BEST]
        left[0, BEST] = top[m, BEST]
        top[0, BEST] = last_in_column
    return global_end(top, left, table.floor1, table.floor2, strips.mode)


@inline
def _refill(
    strips: Strips,
    table: Table,
    paths: Paths,
    local: int,
    end: Position,
    columns: int,
    scratch: Array,
) -> None:
    """Fill a local strip again up to a cell, with flags for the last `columns`."""
    strip = (end.i - 1) // strips.height
    first = strip * strips.height
    top = table.top[: end.j]
    left = table.left[first : end.i + 1]
    _copy_border(paths.tops[strip], top, end.j)
    extend_border(left, 0, NO_FLOOR, table.floor1[first:], 0, strips.schemes.wide.opening)
    tile = Tile(table.codes1[first : end.i], table.codes2[: end.j], top, left)
    floor = _floor_below(table, first, UNREACHABLE, local)
    leeway = Leeway(end.j - columns, False)
    _fill_strip(strips, paths, strip, tile, floor, leeway, scratch)


@inline
def walk_back(
    strips: Strips,
    table: Table,
    paths: Paths,
    local: int | None,
    position: Position,
    moves: Array,
    scratch: Array,
) -> Position:
    """From `position` to row 0, column 0 or a local start, appending to `moves`."""
    refill_columns = _FIRST_REFILL_COLUMNS
    while position.i > 0 and position.j > 0 and position.move != DONE:
        strip = (position.i - 1) // strips.height
        if local is not None and position.j <= paths.flagged[strip].corner:
            _refill(strips, table, paths, local, position, refill_columns, scratch)
            refill_columns = min(_REFILL_GROWTH * refill_columns, position.j)
        i = strip * strips.height
        j = paths.flagged[strip].corner
        entry = Position(position.i - i, position.j - j, position.move, position.length)
        flags, _ = _take_flags(strips, paths, strip)
        stop = walk(flags, strips.schemes.wide.opening != 0, entry, moves)
        position = Position(i + stop.i, j + stop.j, stop.move, stop.length)
    return position
