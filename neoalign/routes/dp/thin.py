"""The numpy engine's fill of a long, thin tile, whose anti-diagonals are too short for arrays.

It goes a whole row or column at a time. The one gap that runs along the line is, in tilted scores,
a running maximum. Time O(height x width) in min(height, width) array steps.
"""

import numpy as np

from neoalign.core.units import Units
from neoalign.routes.dp.antidiagonal import record_flags
from neoalign.support.arrays import Array
from neoalign.tiles.problem import BEST, GAP, Floor, Tile


def fill_lines(
    units: Units, tile: Tile, floor: Floor | None, flags: Array | None
) -> tuple[int, int, int]:
    """As `striped.fill_striped`; `flags` is indexed [line, plane, place], lines counted from 1."""
    by_rows = len(tile.rows) <= len(tile.columns)
    order = slice(None, None, 1 if by_rows else -1)
    table = (units.tilted if by_rows else units.tilted.T).astype(tile.top.dtype)
    steps, letters = (tile.rows, tile.columns)[order]
    ends, line = (tile.left[1:], tile.top)[order]
    corner, letters = tile.top[-1, BEST], letters.astype(np.intp)
    previous, crossing = np.r_[tile.left[0, BEST], line[:, BEST]], line[:, GAP].copy()
    along, peak, zero = np.empty_like(crossing), (floor.wanted if floor else 0, 0, 0), None

    for k, letter in enumerate(steps):
        diagonal = previous[:-1] + table[letter].take(letters)
        best = np.maximum(diagonal, crossing)
        if floor:
            floor_across, floor_along = (floor.rows, floor.columns)[order]
            zero = floor_along[1:] + floor_across[k + 1]
            np.maximum(best, zero, out=best)
        along[0], along[1:] = ends[k, GAP], best[:-1] + units.opening
        np.maximum.accumulate(along, out=along)
        np.maximum(best, along, out=best)
        opened = best + units.opening
        if zero is not None:
            place = int((best - zero).argmax())
            score = int(best[place] - zero[place])
            i, j = (k + 1, place + 1) if by_rows else (place + 1, k + 1)
            if score > peak[0] or (score == peak[0] and not 0 < peak[1] <= i):
                peak = score, i, j
        if flags is not None:
            left, above = (along, crossing)[order]
            record_flags(flags[k + 1], best, (diagonal, left, above), opened, zero)
        np.maximum(crossing, opened, out=crossing)
        previous[0], previous[1:] = ends[k, BEST], best
        ends[k] = best[-1], max(along[-1], opened[-1])

    line[:, BEST], line[:, GAP] = previous[1:], crossing
    tile.left[0, BEST] = corner
    return peak
