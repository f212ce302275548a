"""The traceback through one filled tile, for both engines.

A fill leaves five yes-or-no facts about each cell, in `flags[column, k, plane]`. The cell in row
`lane * depth + k` (from 0) is bit `lane`; the numpy engine has a single lane.

The walk is the whole tie-breaking contract: among the best paths, and from the end, it prefers
left, then diagonal, then up. So a gap to the left goes on as long as it can, and a gap upwards ends
as soon as it can.
"""

from neoalign.compiler.marks import inline
from neoalign.support.arrays import Array
from neoalign.tiles.problem import DIAGONAL, DONE, LEFT, UP, Position

BEATS_LEFT = 0
"""No best path to the cell ends with a move from the left."""
BEATS_DIAGONAL = 1
"""None ends with a diagonal move. Read only if it beats the left, and is no start."""
OPENS_RIGHTWARDS = 2
"""The best gap that leaves the cell to the right cannot have begun further left."""
EXTENDS_DOWNWARDS = 3
"""The best gap that leaves the cell downwards cannot have begun here."""
STARTS = 4
"""The cell's score is zero. Only local fills have this plane."""


@inline
def plane_count(local: bool) -> int:
    return STARTS + 1 if local else STARTS


@inline
def walk(flags: Array, affine: bool, position: Position, moves: Array) -> Position:
    """Trace back from `position` to the tile's border or a local start, appending to `moves`."""
    i, j, move, count = position
    depth = flags.shape[1]
    local = flags.shape[2] > STARTS
    lane, k = divmod(i - 1, depth)
    while i > 0 and j > 0:
        if move == LEFT and affine and not flags[j, k, OPENS_RIGHTWARDS] >> lane & 1:
            move = LEFT
        elif move == UP and flags[j, k, EXTENDS_DOWNWARDS] >> lane & 1:
            move = UP
        elif local and flags[j, k, STARTS] >> lane & 1:
            return Position(i, j, DONE, count)
        elif not flags[j, k, BEATS_LEFT] >> lane & 1:
            move = LEFT
        else:
            move = UP if flags[j, k, BEATS_DIAGONAL] >> lane & 1 else DIAGONAL
        moves[count] = move
        count += 1
        if move != UP:
            j -= 1
        if move != LEFT:
            i -= 1
            lane, k = (lane, k - 1) if k else (lane - 1, depth - 1)
    return Position(i, j, move, count)
