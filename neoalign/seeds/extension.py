"""X-drop extension (Zhang et al. 1998): go on until the score has fallen X below its best.

Both kinds start at a cell and go one way, by `step` 1 or -1, for at most `room` letters of the
subject and of the query. They cost the length of the extension, times about X for the gapped one.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.core.units import Units
from neoalign.routes.penalties import add_run
from neoalign.simd.lines import unsigned
from neoalign.simd.room import take
from neoalign.support.arrays import Array
from neoalign.tiles.ends import DELETED, DIFFERENT, INSERTED, SAME

DEAD, NO_LIMIT = -(1 << 61), 1 << 60
_SIDE, _FLAGS = 4096, 1 << 21
"""A piece of an extension ends at so many rows or columns, or so many cells."""
WORK_BYTES = 32 * (_SIDE + 2) + _FLAGS + _SIDE + 1024
_LONG_RUN, _KEPT_BACK = 24, 8
_FROM_LEFT, _FROM_ABOVE, _LEFT_GOES_ON, _ABOVE_GOES_ON = 1, 2, 4, 8


class Sides(NamedTuple):
    """Sequences end to end, and a scheme in whole units."""

    subjects: Array
    queries: Array
    pairs: Array
    same: Array
    deletions: Array
    insertions: Array
    opening: int

    @classmethod
    def of(cls, subjects: Array, queries: Array, units: Units) -> "Sides":
        return cls(
            subjects,
            queries,
            units.pairs,
            units.same,
            units.deletions,
            units.insertions,
            units.opening,
        )


class Work(NamedTuple):
    columns: Array
    """The latest row's best score and gap downwards."""
    rows: Array
    """Where each row's column 0 is, or would be, in `flags`."""
    flags: Array


@inline
def new_work(room: Array) -> tuple[Work, Array]:
    columns, room = take(room, np.int64, (_SIDE + 2, 2))
    rows, room = take(room, np.int64, _SIDE + 2)
    flags, room = take(room, np.uint8, _FLAGS + _SIDE + 2)
    return Work(columns, rows, flags), room


@inline
def ungapped(sides: Sides, i: int, j: int, step: int, room: int, drop: int) -> tuple[int, int]:
    """The best score from letters i and j on, and its length."""
    score = best = length = 0
    for k in range(room):
        score += sides.pairs[
            sides.subjects[unsigned(i + k * step)], sides.queries[unsigned(j + k * step)]
        ]
        if score > best:
            best, length = score, k + 1
        elif score < best - drop:
            break
    return best, length


@inline
def _identical(sides: Sides, i: int, j: int, step: int, room: int) -> tuple[int, int]:
    """The length and the score of the identities from letters i and j on."""
    length = score = 0
    while length < room:
        a, b = (
            sides.subjects[unsigned(i + length * step)],
            sides.queries[unsigned(j + length * step)],
        )
        if a != b or sides.pairs[a, b] <= 0:
            break
        length, score = length + 1, score + sides.pairs[a, b]
    return length, score


def _piece(
    sides: Sides,
    i: int,
    j: int,
    step: int,
    room: tuple[int, int],
    limits: tuple[int, int],
    work: Work,
) -> tuple[int, int, int, bool]:
    """The best score, its row and column, and whether the extension goes on from there."""
    (drop, enough), opening, (cells, rows, flags) = limits, sides.opening, work
    height, width = min(room[0], _SIDE), min(room[1], _SIDE)
    best = down = across = first = last = used = streak = 0
    score = opening
    cells[0, 0], cells[0, 1] = 0, DEAD
    while (
        last < width and score + sides.insertions[sides.queries[unsigned(j + last * step)]] >= -drop
    ):
        score += sides.insertions[sides.queries[unsigned(j + last * step)]]
        last += 1
        cells[last, 0], cells[last, 1] = score, DEAD
    for row in range(1, height + 1):
        letter = sides.subjects[unsigned(i + (row - 1) * step)]
        scores, deletion, before = sides.pairs[letter], sides.deletions[letter], best
        rows[row], column, known = used - first, first, last
        diagonal = left = DEAD
        flag, first, last, onward = 0, width + 1, -1, False
        while True:
            up, above = (
                (cells[unsigned(column), 0], cells[unsigned(column), 1])
                if column <= known
                else (DEAD, DEAD)
            )
            flag |= _ABOVE_GOES_ON * (above > up + opening)
            above = max(above, up + opening) + deletion
            score = max(diagonal, above, left)
            flags[unsigned(used)] = (
                flag | _FROM_LEFT * (score == left) | _FROM_ABOVE * (score != diagonal)
            )
            used += 1
            if score < best - drop:
                score = DEAD
            else:
                first, last = min(first, column), column
                if score > best:
                    onward = row - down == 1 == column - across
                    best, down, across = score, row, column
            cells[unsigned(column), 0], cells[unsigned(column), 1] = score, above
            if column == width or (column > known and score == DEAD):
                break
            other = sides.queries[unsigned(j + column * step)]
            flag = _LEFT_GOES_ON * (left > score + opening)
            left, diagonal = (
                max(left, score + opening) + sides.insertions[other],
                up + scores[other],
            )
            column += 1
        streak = streak + 1 if onward and best > before else 0
        if last < 0 or best >= enough:
            return best, down, across, False
        if used > _FLAGS or (last == _SIDE and room[1] > _SIDE):
            return best, down, across, True
        if streak == _KEPT_BACK:
            ahead = min(room[0] - down, room[1] - across, _LONG_RUN)
            if _identical(sides, i + down * step, j + across * step, step, ahead)[0] == _LONG_RUN:
                return best, down, across, True
            streak = 0
    return best, down, across, room[0] > _SIDE


@inline
def _trace(
    sides: Sides,
    i: int,
    j: int,
    step: int,
    row: int,
    column: int,
    work: Work,
    runs: Array,
    count: int,
) -> int:
    """Append a piece's runs to `runs[:count]`, in the order in which the extension met them."""
    back, gap, found = runs[count + row + column + 1 :], 0, 0
    while row and column:
        flag = work.flags[work.rows[row] + column]
        operation = gap or (INSERTED if flag & _FROM_LEFT else DELETED if flag & _FROM_ABOVE else 0)
        gap = operation * (flag & (_LEFT_GOES_ON if operation == INSERTED else _ABOVE_GOES_ON) != 0)
        if not operation:
            same = sides.same[
                sides.subjects[i + (row - 1) * step], sides.queries[j + (column - 1) * step]
            ]
            operation = SAME if same else DIFFERENT
        found = add_run(back, found, operation, 1)
        row, column = row - (operation != INSERTED), column - (operation != DELETED)
    for k in range(add_run(back, found, DELETED if row else INSERTED, row + column) - 1, -1, -1):
        count = add_run(runs, count, back[k] & 255, back[k] >> 8)
    return count


def gapped(
    sides: Sides,
    i: int,
    j: int,
    step: int,
    room: tuple[int, int],
    limits: tuple[int, int],
    work: Work,
    runs: Array,
    count: int,
) -> tuple[int, int, int, int]:
    """The best score from letters i and j on, how many letters of each it takes, and the new `count`.

    `limits` are X, and a score at which to stop. Unless `runs` is empty, the path is appended to
    `runs[:count]`; it needs three items for each letter of room. A long run of identities is taken
    as it is, and the extension starts afresh near its end.
    """
    total = down = across = 0
    goes_on = True
    while goes_on:
        length, score = _identical(sides, i, j, step, min(room[0] - down, room[1] - across))
        if length >= _LONG_RUN:
            length -= _KEPT_BACK
            total += (
                score - _identical(sides, i + length * step, j + length * step, step, _KEPT_BACK)[1]
            )
            i, j, down, across = (
                i + length * step,
                j + length * step,
                down + length,
                across + length,
            )
            count = add_run(runs, count, SAME, length) if len(runs) else 0
        left = room[0] - down, room[1] - across
        score, rows, columns, goes_on = _piece(
            sides, i, j, step, left, (limits[0], limits[1] - total), work
        )
        count = _trace(sides, i, j, step, rows, columns, work, runs, count) if len(runs) else 0
        i, j, down, across = i + rows * step, j + columns * step, down + rows, across + columns
        total, goes_on = total + score, goes_on and score > 0
    return total, down, across, count
