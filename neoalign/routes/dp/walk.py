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

FROM_LEFT = 0
"""A best path to the cell ends with a move from the left."""
FROM_DIAGONAL = 1
"""A best path to the cell ends with a diagonal move. Read only if FROM_LEFT and STARTS are not."""
EXTENDS = 2
"""A gap that leaves the cell to the right may have begun further left."""
CLOSES = 3
"""A gap that leaves the cell downwards may have begun here."""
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
        if move == LEFT and affine and flags[j, k, EXTENDS] >> lane & 1:
            move = LEFT
        elif move == UP and not flags[j, k, CLOSES] >> lane & 1:
            move = UP
        elif local and flags[j, k, STARTS] >> lane & 1:
            return Position(i, j, DONE, count)
        elif flags[j, k, FROM_LEFT] >> lane & 1:
            move = LEFT
        else:
            move = DIAGONAL if flags[j, k, FROM_DIAGONAL] >> lane & 1 else UP
        moves[count] = move
        count += 1
        if move != UP:
            j -= 1
        if move != LEFT:
            i -= 1
            lane, k = (lane, k - 1) if k else (lane - 1, depth - 1)
    return Position(i, j, move, count)
