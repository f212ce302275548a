"""X-drop extension (Zhang et al. 1998): go on until the score has fallen X below its best.

Both kinds start at a cell and go one way, by `step` 1 or -1, for at most `room` letters of the
subject and of the query. They cost the length of the extension, times about X for the gapped one.
"""

from typing import NamedTuple

from neoalign.compiler.marks import inline
from neoalign.simd.lines import unsigned
from neoalign.support.arrays import Array

DEAD = -(1 << 61)


class Sides(NamedTuple):
    """Sequences end to end, and a scheme in whole units."""

    subjects: Array
    queries: Array
    pairs: Array
    deletions: Array
    insertions: Array
    opening: int


@inline
def ungapped(sides: Sides, i: int, j: int, step: int, room: int, drop: int) -> tuple[int, int]:
    """The best score from letters i and j on, and its length."""
    score = best = length = 0
    for k in range(room):
        letters = sides.subjects[unsigned(i + k * step)], sides.queries[unsigned(j + k * step)]
        score += sides.pairs[letters]
        if score > best:
            best, length = score, k + 1
        elif score < best - drop:
            break
    return best, length


@inline
def gapped(
    sides: Sides,
    i: int,
    j: int,
    step: int,
    room: tuple[int, int],
    limits: tuple[int, int],
    work: Array,
) -> tuple[int, int, int]:
    """The best score from letters i and j on, and how many letters of each it takes.

    `limits` are X, and a score at which to stop. `work` has a row (best, gap downwards) for each
    letter of room in the query, and one more; only columns `first` to `last` are alive.
    """
    (drop, enough), opening = limits, sides.opening
    best = down = across = first = last = 0
    work[0, 0] = work[0, 1] = DEAD
    for row in range(room[0] + 1):
        letter = sides.subjects[i + (row - 1) * step] if row else sides.subjects[0]
        diagonal, left, column, known = DEAD, DEAD, first, last
        first, last = room[1] + 1, -1
        while column <= room[1] and (column <= known + 1 or left >= best - drop):
            up, above = (work[column, 0], work[column, 1]) if column <= known else (DEAD, DEAD)
            above = max(above, up + opening) + sides.deletions[letter]
            if diagonal > DEAD:
                diagonal += sides.pairs[letter, sides.queries[unsigned(j + (column - 1) * step)]]
            score = max(diagonal, above, left) if row or column else 0
            if score < best - drop:
                score = above = left = DEAD
            else:
                first, last = min(first, column), column
                if score > best:
                    best, down, across = score, row, column
                if column < room[1]:
                    gain = sides.insertions[sides.queries[unsigned(j + column * step)]]
                    left = max(left, score + opening) + gain
            work[column, 0], work[column, 1], diagonal, column = score, above, up, column + 1
        if last < 0 or best >= enough:
            break
    return best, down, across
