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
from neoalign.routes.dp.walk import CLOSES, EXTENDS, FROM_DIAGONAL, FROM_LEFT, STARTS
from neoalign.support.arrays import Array
from neoalign.tiles.problem import BEST, GAP, Floor, Tile


def record_flags(
    flags: Array,
    best: Array,
    entries: tuple[Array, Array, Array],
    opened: Array,
    zero: Array | None,
) -> None:
    """Set `flags[plane]` for a line of cells entered from the diagonal, the left and above."""
    diagonal, left, above = entries
    np.equal(best, left, out=flags[FROM_LEFT])
    np.equal(best, diagonal, out=flags[FROM_DIAGONAL])
    np.greater_equal(left, opened, out=flags[EXTENDS])
    np.greater_equal(opened, above, out=flags[CLOSES])
    if zero is not None:
        np.equal(best, zero, out=flags[STARTS])


def _pair_scores(units: Units, tile: Tile) -> Callable[[slice, slice], Array]:
    """A function from slices of the rows and of the reversed columns to their pairs' scores."""
    table, rows, columns = units.tilted.astype(tile.top.dtype), tile.rows, tile.columns[::-1].copy()
    match, mismatch = table[0, 0], table[0, -1]
    if (table == np.where(np.eye(len(table), dtype=bool), match, mismatch)).all():
        # Comparing is several times quicker than looking up.
        def compare(down: slice, across: slice) -> Array:
            scores = (rows[down] == columns[across]).astype(table.dtype)
            scores *= match - mismatch
            scores += mismatch
            return scores

        return compare
    flat, starts, places = table.ravel(), rows.astype(np.intp) * len(table), columns.astype(np.intp)
    return lambda down, across: flat.take(starts[down] + places[across], mode="wrap")


def fill_antidiagonals(
    units: Units, tile: Tile, floor: Floor | None, flags: Array | None
) -> tuple[int, int, int]:
    """As `dp.striped.fill_striped`; `flags` is indexed [anti-diagonal, plane, row - 1]."""
    height, width, dtype = len(tile.rows), len(tile.columns), tile.top.dtype
    pair_scores, opening = _pair_scores(units, tile), np.array(units.opening, dtype)
    top_best, left_best = tile.top[:, BEST].tolist(), tile.left[:, BEST].tolist()
    lefts, aboves = tile.left[1:, GAP].copy(), tile.top[::-1, GAP].copy()
    # The best scores of three consecutive anti-diagonals, by row; row 0 is the top border.
    older, old, new = np.empty((3, height + 1), dtype)
    older[0], old[0], old[1] = left_best[0], top_best[0], left_best[1]
    bottom, right = [], [top_best[-1]]
    peak, zero = (floor.wanted if floor else 0, 0, 0), None
    if floor:
        floor_rows, floor_columns = floor.rows[1:], floor.columns[:0:-1].copy()

    for d in range(2, height + width + 1):  # the cells with i + j = d
        first, last = max(1, d - width), min(height, d - 1)
        down, across = slice(first - 1, last), slice(width - d + first, width - d + last + 1)
        best, left, above = new[first : last + 1], lefts[down], aboves[across]
        diagonal = pair_scores(down, across)
        diagonal += older[down]
        np.maximum(diagonal, left, out=best)
        np.maximum(best, above, out=best)
        if floor:
            zero = floor_rows[down] + floor_columns[across]
            np.maximum(best, zero, out=best)
            scores = best - zero
            k = int(scores.argmax())
            if scores[k] > peak[0] or (scores[k] == peak[0] and not 0 < peak[1] <= first + k):
                peak = int(scores[k]), first + k, d - first - k
        opened = best + opening
        if flags is not None:
            record_flags(flags[d, :, down], best, (diagonal, left, above), opened, zero)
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

    tile.top[:, BEST], tile.top[:, GAP] = bottom, aboves[::-1]
    tile.left[:, BEST], tile.left[1:, GAP] = right, lefts
    return peak
