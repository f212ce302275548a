"""The fill of one tile, in the narrowest lanes that each part of it allows.

A local tile is filled in bytes wherever its scores are low. Each column has a cost of its own, so
the bytes first take the tile's whole height. From the first high score on, the rest is cut into
*strips*, and only those that a match runs through need wide lanes, until it has faded:

    . . . . . . | # # # # . . . . . .       . in bytes
    . . . . . . | . . # # # # # . . .       # in wide lanes
    . . . . . . | . . . . . . . . . .

Each fill takes up the borders that the last one left, so no cell is filled twice. Only wide lanes
have flags. A tile that is to keep them is one strip, which stays wide once it has widened.
"""

from typing import NamedTuple

from neoalign.compiler.marks import inline
from neoalign.routes.dp.byte_fill import fill_in_bytes
from neoalign.routes.dp.byte_stripes import ByteScheme
from neoalign.routes.dp.peaks import NO_ROW, is_better, no_peak
from neoalign.routes.dp.striped import fill_striped
from neoalign.routes.dp.stripes import LaneScheme
from neoalign.support.arrays import Array
from neoalign.tiles.problem import BEST, Floor, Peak, Tile

_LEAST_WIDE_COLUMNS = 256
"""Before bytes are tried again. Changing the lanes' width costs as much as some 30 columns."""


class Schemes(NamedTuple):
    wide: LaneScheme
    narrow: ByteScheme
    strip_height: int
    """The most rows for wide lanes. It needs no padding."""


class Leeway(NamedTuple):
    """What a caller allows `fill_in_bytes`, whose terms it must meet."""

    columns: int
    """The most to start with. If that is all, and no flags are kept, strips go back to bytes."""
    is_last: bool
    """Whether no more of the table lies below those columns, or beyond them."""


class Filled(NamedTuple):
    peak: Peak
    flagged_from: int
    """Column 0 of the flags is this column of the tile."""


@inline
def _part(tile: Tile, first: int, end: int) -> Tile:
    """Some columns of a tile that has been filled up to them."""
    return Tile(tile.rows, tile.columns[first:end], tile.top[first:end], tile.left)


@inline
def _floor_from(floor: Floor | None, i: int, j: int, best: Peak) -> Floor | None:
    """For the part whose corner is the tile's cell (i, j), once `best` has been found."""
    if floor is None:
        return None
    return Floor(floor.rows[i:], floor.columns[j:], best.score)


@inline
def _better(best: Peak, found: Peak, i: int, j: int) -> Peak:
    """The better of `best` and the peak of a later part, whose corner is cell (i, j)."""
    if found.i != NO_ROW and is_better(found.score, i + found.i, best):
        return Peak(found.score, i + found.i, j + found.j)
    return best


@inline
def _in_bytes(
    schemes: Schemes, part: Tile, floor: Floor, j: int, best: Peak, is_last: bool, scratch: Array
) -> tuple[int, Peak]:
    """Fill on into the part that follows column j; returns the column reached, and the peak."""
    its_floor = Floor(floor.rows, floor.columns[j:], best.score)
    filled, found = fill_in_bytes(schemes.narrow, part, its_floor, bool(is_last), scratch)
    return j + filled, _better(best, found, 0, j)


@inline
def _fill_strip(
    schemes: Schemes,
    strip: Tile,
    floor: Floor | None,
    flags: Array | None,
    may_narrow: bool,
    scratch: Array,
) -> Peak:
    """Bytes and wide lanes take turns, if the strip `may_narrow`."""
    width = len(strip.columns)
    best = no_peak(floor)
    wide_columns = _LEAST_WIDE_COLUMNS
    j = 0
    while j < width:
        end = width
        if floor is not None and may_narrow:
            start = j
            j, best = _in_bytes(schemes, _part(strip, j, width), floor, j, best, False, scratch)
            # A match that has lasted is likely to go on, so each try waits longer than the last.
            has_lasted = j - start < _LEAST_WIDE_COLUMNS
            wide_columns = 2 * wide_columns if has_lasted else _LEAST_WIDE_COLUMNS
            end = min(j + wide_columns, width)
        if j < end:
            part = _part(strip, j, end)
            found = fill_striped(schemes.wide, part, _floor_from(floor, 0, j, best), flags, scratch)
            best = _better(best, found, 0, j)
        j = end
    return best


def fill_tile(
    schemes: Schemes,
    tile: Tile,
    floor: Floor | None,
    flags: Array | None,
    leeway: Leeway,
    scratch: Array,
) -> Filled:
    """As `fill_striped`, for a tile of any height."""
    height, width = len(tile.rows), len(tile.columns)
    best = no_peak(floor)
    j = 0
    if floor is not None and leeway.columns > 0:
        part = _part(tile, 0, leeway.columns)
        j, best = _in_bytes(schemes, part, floor, 0, best, leeway.is_last, scratch)
    if j == width:
        return Filled(best, j)

    may_narrow = flags is None and leeway.columns == width
    corner = tile.left[0, BEST]
    for i in range(0, height, schemes.strip_height):
        end = min(i + schemes.strip_height, height)
        # The strip above has left its right border's last cell where this one's corner belongs.
        tile.left[i, BEST] = corner
        corner = tile.left[end, BEST]
        strip = Tile(tile.rows[i:end], tile.columns[j:], tile.top[j:], tile.left[i : end + 1])
        its_floor = _floor_from(floor, i, j, best)
        found = _fill_strip(schemes, strip, its_floor, flags, may_narrow, scratch)
        best = _better(best, found, i, j)
    return Filled(best, j)
