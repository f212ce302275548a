"""Where a path ends, how it starts on row 0 or column 0, and its CIGAR."""

import numpy as np

from neoalign.compiler.kernels import Runner, interpreted
from neoalign.compiler.marks import inline
from neoalign.core.cigar import DELETED, DIFFERENT, INSERTED, SAME
from neoalign.core.modes import Mode
from neoalign.support.arrays import Array
from neoalign.tiles.problem import BEST, DIAGONAL, DONE, LEFT, UP

_ZERO = ord("0")


@inline
def _highest(border: Array, floor: Array, latest: bool) -> tuple[int, int]:
    """The greatest height of a border above `floor`, and the first or the latest place of it."""
    height, place = border[0, BEST] - floor[0], 0
    for k in range(1, len(border)):
        here = border[k, BEST] - floor[k]
        if here > height or (latest and here == height):
            height, place = here, k
    return height, place


@inline
def global_end(
    bottom: Array, right: Array, floor1: Array, floor2: Array, mode: Mode
) -> tuple[int, int, int]:
    """The score of a global alignment, and the cell at which its free end gap, if any, begins."""
    n, m = len(right) - 1, len(bottom) - 1
    score, i, j = bottom[m, BEST] - floor1[n] - floor2[m], n, m
    if mode.end1:
        height, i = _highest(right, floor1, True)
        score = height - floor2[m]
    if mode.end2:
        height, k = _highest(bottom, floor2, False)
        if height - floor1[n] > score or (height - floor1[n] == score and k < m):
            score, i, j = height - floor1[n], n, k
    return score, i, j


@inline
def edge_peak(top: Array, left: Array, floor1: Array, floor2: Array) -> tuple[int, int, int]:
    """The first best local score on row 0 and column 0, and its cell. Positive gaps can gain."""
    across, j = _highest(top, floor2, False)
    down, i = _highest(left, floor1, False)
    return (down, i, 0) if down > across else (across, 0, j)


@inline
def repeat_move(move: int, times: int, moves: Array, count: int) -> int:
    for k in range(count, count + times):
        moves[k] = move
    return count + times


@inline
def _gap_start(floor: Array, end: int, opening: int) -> int:
    """Where a best local path to cell `end` of row 0 or column 0 starts."""
    start, best = end, floor[end]
    for k in range(end - 1, -1, -1):
        if floor[k] + opening > best:
            start, best = k, floor[k] + opening
    return start


@inline
def finish_path(
    cell: tuple[int, int, int],
    floors: tuple[Array, Array],
    opening: int,
    local: bool,
    moves: Array,
    count: int,
) -> tuple[int, int, int]:
    """Complete a walk that stopped at `cell`, (i, j, move); returns start1, start2 and count."""
    i, j, move = cell
    if move == DONE:
        return i, j, count
    start1 = _gap_start(floors[0], i, opening) if local else 0
    start2 = _gap_start(floors[1], j, opening) if local else 0
    count = repeat_move(UP, i - start1, moves, count)
    return start1, start2, repeat_move(LEFT, j - start2, moves, count)


def cigar_of(
    moves: Array, codes1: Array, codes2: Array, same: Array, run: Runner = interpreted
) -> str:
    """The CIGAR of `moves`, as for `write_cigar`."""
    text = np.empty(2 * len(moves), np.uint8)
    return text[: run(write_cigar)(moves, codes1, codes2, same, text, 0)].tobytes().decode()


@inline
def write_cigar(
    moves: Array, codes1: Array, codes2: Array, same: Array, text: Array, size: int
) -> int:
    """Append the CIGAR of `moves`, which are last first, to `text[:size]`; returns the new size.

    The codes start at the path's first letters. `text` needs two bytes a move.
    """
    i, j, previous, run = 0, 0, 0, 0
    for k in range(len(moves) - 1, -1, -1):
        if moves[k] == DIAGONAL:
            operation = SAME if same[codes1[i], codes2[j]] else DIFFERENT
        else:
            operation = INSERTED if moves[k] == LEFT else DELETED
        i, j = i + (moves[k] != LEFT), j + (moves[k] != UP)
        if run and operation != previous:
            size, run = write_run(run, previous, text, size), 0
        previous, run = operation, run + 1
    return write_run(run, previous, text, size) if run else size


@inline
def write_run(run: int, operation: int, text: Array, size: int) -> int:
    digits, limit = 1, 10
    while run >= limit:
        digits, limit = digits + 1, limit * 10
    for k in range(size + digits - 1, size - 1, -1):
        text[k] = _ZERO + run % 10
        run //= 10
    text[size + digits] = operation
    return size + digits + 1
