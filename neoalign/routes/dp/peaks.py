"""What a local fill reports of a tile: the first of its best cells, in row-major order.

A fill counts rows and columns from the tile's corner, so its cells start at (1, 1).
"""

from neoalign.compiler.marks import inline
from neoalign.tiles.problem import Floor, Peak

NO_ROW = 0
"""As a peak's row: no cell has reached the score that was wanted."""


@inline
def no_peak(floor: Floor | None) -> Peak:
    """What a fill starts with."""
    if floor is None:
        return Peak(0, NO_ROW, 0)
    return Peak(floor.wanted, NO_ROW, 0)


@inline
def is_better(score: int, row: int, peak: Peak) -> bool:
    """Whether a cell replaces `peak`. Every fill meets the cells of one row from left to right."""
    if score != peak.score:
        return score > peak.score
    return peak.i == NO_ROW or row < peak.i


def placed(peak: Peak, i: int, j: int) -> Peak | None:
    """The peak, if any, of the tile with corner (i, j), in the coordinates of the table."""
    if peak.i == NO_ROW:
        return None
    return Peak(peak.score, i + peak.i, j + peak.j)
