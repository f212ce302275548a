"""Where a path ends, how it starts on row 0 or column 0, and its CIGAR."""

import numpy as np

from neoalign.compiler.kernels import Runner, interpreted
from neoalign.compiler.marks import inline
from neoalign.core.modes import Mode
from neoalign.core.runs import DELETED, DIFFERENT, INSERTED, SAME, write_run
from neoalign.support.arrays import Array
from neoalign.tiles.problem import BEST, DIAGONAL, DONE, LEFT, UP, Peak, Position

_CIGAR_BYTES_A_MOVE = 2
"""The worst case: every run is one move long, as in `1=1X`."""


@inline
def _highest(border: Array, floor: Array, latest: bool) -> tuple[int, int]:
    """The greatest height of a border above `floor`, and the first or the latest place of it."""
    height = border[0, BEST] - floor[0]
    place = 0
    for k in range(1, len(border)):
        here = border[k, BEST] - floor[k]
        if here > height or (latest and here == height):
            height = here
            place = k
    return height, place


@inline
def global_end(bottom: Array, right: Array, floor1: Array, floor2: Array, mode: Mode) -> Peak:
    """The score of a global alignment, and the cell at which its free end gap, if any, begins.

    Ties go as in `routes.dp.walk`: to the longest gap leftwards, then to the shortest upwards.
    """
    n = len(right) - 1
    m = len(bottom) - 1
    end = Peak(bottom[m, BEST] - floor1[n] - floor2[m], n, m)
    if mode.end1:
        height, i = _highest(right, floor1, True)
        end = Peak(height - floor2[m], i, m)
    if mode.end2:
        height, j = _highest(bottom, floor2, False)
        score = height - floor1[n]
        if score > end.score or (score == end.score and j < m):
            end = Peak(score, n, j)
    return end


@inline
def edge_peak(top: Array, left: Array, floor1: Array, floor2: Array) -> Peak:
    """The first best local score on row 0 and column 0, and its cell. Positive gaps can gain."""
    row_score, j = _highest(top, floor2, False)
    column_score, i = _highest(left, floor1, False)
    if column_score > row_score:
        return Peak(column_score, i, 0)
    return Peak(row_score, 0, j)


@inline
def repeat_move(move: int, times: int, moves: Array, count: int) -> int:
    """Append a move so many times to `moves[:count]`; returns the new count."""
    for k in range(count, count + times):
        moves[k] = move
    return count + times


@inline
def _gap_start(floor: Array, end: int, opening: int) -> int:
    """Where a best local path to cell `end` of row 0 or column 0 starts."""
    start = end
    best = floor[end]
    for k in range(end - 1, -1, -1):
        if floor[k] + opening > best:
            start = k
            best = floor[k] + opening
    return start


@inline
def finish_path(
    position: Position, floor1: Array, floor2: Array, opening: int, local: bool, moves: Array
) -> Position:
    """Take a traceback that has come to row 0 or column 0 along it, to the path's start."""
    if position.move == DONE:
        return position
    start1 = _gap_start(floor1, position.i, opening) if local else 0
    start2 = _gap_start(floor2, position.j, opening) if local else 0
    count = repeat_move(UP, position.i - start1, moves, position.length)
    count = repeat_move(LEFT, position.j - start2, moves, count)
    return Position(start1, start2, DONE, count)


def cigar_of(
    moves: Array, codes1: Array, codes2: Array, same: Array, run: Runner = interpreted
) -> str:
    """The CIGAR of `moves`, as for `write_cigar`."""
    text = np.empty(_CIGAR_BYTES_A_MOVE * len(moves), np.uint8)
    size = run(write_cigar)(moves, codes1, codes2, same, text)
    return text[:size].tobytes().decode()


@inline
def write_cigar(moves: Array, codes1: Array, codes2: Array, same: Array, text: Array) -> int:
    """Write the CIGAR of `moves`, which are last first, to `text`; returns its size.

    The codes start at the path's first letters. `text` needs two bytes a move.
    """
    i = j = size = 0
    previous = length = 0  # the operation and the length of the run so far
    for k in range(len(moves) - 1, -1, -1):
        if moves[k] == DIAGONAL:
            operation = SAME if same[codes1[i], codes2[j]] else DIFFERENT
            i += 1
            j += 1
        elif moves[k] == LEFT:
            operation = INSERTED
            j += 1
        else:
            operation = DELETED
            i += 1
        if length and operation != previous:
            size = write_run(length, previous, text, size)
            length = 0
        previous = operation
        length += 1
    if length:
        size = write_run(length, previous, text, size)
    return size
