"""The numpy engine's fill of a long, thin tile, whose anti-diagonals are too short for arrays.

It goes a whole row or column at a time. The one gap that runs along the line is, in tilted scores,
a running maximum. Time O(height x width) in min(height, width) array steps.
"""

from typing import NamedTuple

import numpy as np

from neoalign.core.units import Units
from neoalign.routes.dp.antidiagonal import record_flags
from neoalign.routes.dp.peaks import is_better, no_peak
from neoalign.support.arrays import Array
from neoalign.tiles.problem import BEST, GAP, Floor, Peak, Tile


class _Side(NamedTuple):
    """What belongs to a tile's rows, or to its columns."""

    codes: Array
    border: Array
    """One cell for each code, so without the corner."""
    floor: Array | None
    """Likewise."""


def fill_lines(units: Units, tile: Tile, floor: Floor | None, flags: Array | None) -> Peak:
    """As `striped.fill_striped`; `flags` is indexed [line, plane, place], lines counted from 1."""
    rows = _Side(tile.rows, tile.left[1:], floor.rows[1:] if floor else None)
    columns = _Side(tile.columns, tile.top, floor.columns[1:] if floor else None)
    by_rows = len(tile.rows) <= len(tile.columns)
    # There is a line for each letter of the short side, and it runs the length of the long side.
    short, long = (rows, columns) if by_rows else (columns, rows)
    table = (units.tilted if by_rows else units.tilted.T).astype(tile.top.dtype)
    long_codes = long.codes.astype(np.intp)
    next_corner = tile.top[-1, BEST]
    previous = np.r_[tile.left[0, BEST], long.border[:, BEST]]
    crossing = long.border[:, GAP].copy()  # the gaps that enter the line from the one before
    along = np.empty_like(crossing)  # the gaps that run along it
    peak = no_peak(floor)
    zero = None

    for line, code in enumerate(short.codes):
        diagonal = previous[:-1] + table[code].take(long_codes)
        best = np.maximum(diagonal, crossing)
        if short.floor is not None:
            zero = long.floor + short.floor[line]
            np.maximum(best, zero, out=best)
        along[0] = short.border[line, GAP]
        along[1:] = best[:-1] + units.opening
        np.maximum.accumulate(along, out=along)
        np.maximum(best, along, out=best)
        opened = best + units.opening
        if zero is not None:
            place = int((best - zero).argmax())
            score = int(best[place] - zero[place])
            i, j = (line + 1, place + 1) if by_rows else (place + 1, line + 1)
            if is_better(score, i, peak):
                peak = Peak(score, i, j)
        if flags is not None:
            left, above = (along, crossing) if by_rows else (crossing, along)
            record_flags(flags[line + 1], best, (diagonal, left, above), opened, zero)
        np.maximum(crossing, opened, out=crossing)
        previous[0] = short.border[line, BEST]
        previous[1:] = best
        short.border[line, BEST] = best[-1]
        short.border[line, GAP] = max(along[-1], opened[-1])

    long.border[:, BEST] = previous[1:]
    long.border[:, GAP] = crossing
    tile.left[0, BEST] = next_corner
    return peak
