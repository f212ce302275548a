"""The numpy engine's fill of one tile. Cells on an anti-diagonal do not depend on each other.

Time O(height x width) in height + width array steps, space O(height + width). Scores are tilted
(see `tiles.problem`), so extending a gap is free. `left[i]` is the best gap that enters row i's
next cell from the left, and `above[j]` the best that enters column j's from above (Gotoh 1982):

    best  = max(best[i-1, j-1] + pair, left, above, floor)
    left  = max(left, best + opening)
    above = max(above, best + opening)

What belongs to columns is stored reversed, so that an anti-diagonal is a slice of every array.
"""

from collections.abc import Callable

import numpy as np

from neoalign.core.units import Units
from neoalign.routes.dp.peaks import is_better, no_peak
from neoalign.routes.dp.walk import (
    BEATS_DIAGONAL,
    BEATS_LEFT,
    EXTENDS_DOWNWARDS,
    OPENS_RIGHTWARDS,
    STARTS,
)
from neoalign.support.arrays import Array
from neoalign.tiles.problem import BEST, GAP, Floor, Peak, Tile


def record_flags(
    flags: Array,
    best: Array,
    entries: tuple[Array, Array, Array],
    opened: Array,
    zero: Array | None,
) -> None:
    """Set `flags[plane]` for a line of cells entered from the diagonal, the left and above."""
    diagonal, left, above = entries
    np.greater(best, left, out=flags[BEATS_LEFT])
    np.greater(best, diagonal, out=flags[BEATS_DIAGONAL])
    np.greater(opened, left, out=flags[OPENS_RIGHTWARDS])
    np.greater(above, opened, out=flags[EXTENDS_DOWNWARDS])
    if zero is not None:
        np.equal(best, zero, out=flags[STARTS])


def _pair_scores(units: Units, tile: Tile) -> Callable[[slice, slice], Array]:
    """A function from slices of the rows and of the reversed columns to their pairs' scores."""
    table = units.tilted.astype(tile.top.dtype)
    codes1 = tile.rows
    codes2 = tile.columns[::-1].copy()
    match, mismatch = table[0, 0], table[0, -1]
    if (table == np.where(np.eye(len(table), dtype=bool), match, mismatch)).all():
        # Comparing is several times quicker than looking up.
        def compare(rows: slice, columns: slice) -> Array:
            scores = (codes1[rows] == codes2[columns]).astype(table.dtype)
            scores *= match - mismatch
            scores += mismatch
            return scores

        return compare

    flat = table.ravel()
    row_starts = codes1.astype(np.intp) * len(table)
    offsets = codes2.astype(np.intp)
    return lambda rows, columns: flat.take(row_starts[rows] + offsets[columns], mode="wrap")


def fill_antidiagonals(units: Units, tile: Tile, floor: Floor | None, flags: Array | None) -> Peak:
    """As `dp.striped.fill_striped`; `flags` is indexed [anti-diagonal, plane, row - 1]."""
    height, width = len(tile.rows), len(tile.columns)
    pair_scores = _pair_scores(units, tile)
    opening = np.array(units.opening, tile.top.dtype)
    top_best = tile.top[:, BEST].tolist()
    left_best = tile.left[:, BEST].tolist()
    lefts = tile.left[1:, GAP].copy()
    aboves = tile.top[::-1, GAP].copy()
    # The best scores of three consecutive anti-diagonals, by row; row 0 is the top border.
    older, old, new = np.empty((3, height + 1), tile.top.dtype)
    older[0] = left_best[0]
    old[0] = top_best[0]
    old[1] = left_best[1]
    bottom = []
    right = [top_best[-1]]
    peak = no_peak(floor)
    zero = None
    if floor:
        floor_rows = floor.rows[1:]
        floor_columns = floor.columns[:0:-1].copy()

    for d in range(2, height + width + 1):  # the cells with i + j = d, for i from first to last
        first = max(1, d - width)
        last = min(height, d - 1)
        rows = slice(first - 1, last)
        columns = slice(width - d + first, width - d + last + 1)
        best = new[first : last + 1]
        left = lefts[rows]
        above = aboves[columns]
        diagonal = pair_scores(rows, columns)
        diagonal += older[rows]
        np.maximum(diagonal, left, out=best)
        np.maximum(best, above, out=best)
        if floor:
            zero = floor_rows[rows] + floor_columns[columns]
            np.maximum(best, zero, out=best)
            scores = best - zero
            k = int(scores.argmax())
            score = int(scores[k])
            if is_better(score, first + k, peak):
                peak = Peak(score, first + k, d - first - k)
        opened = best + opening
        if flags is not None:
            record_flags(flags[d, :, rows], best, (diagonal, left, above), opened, zero)
        np.maximum(left, opened, out=left)
        np.maximum(above, opened, out=above)

        if d <= width:
            new[0] = top_best[d - 1]
        else:
            right.append(best[0])
        if d <= height:
            new[d] = left_best[d]
        else:
            bottom.append(best[-1])
        older, old, new = old, new, older

    tile.top[:, BEST] = bottom
    tile.top[:, GAP] = aboves[::-1]
    tile.left[:, BEST] = right
    tile.left[1:, GAP] = lefts
    return peak
