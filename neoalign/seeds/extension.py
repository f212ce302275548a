"""X-drop extension (Zhang et al. 1998): go on until the score has fallen X below its best.

Both kinds start at a cell and go one way, by `step` 1 or -1, for at most `room` letters of the
subject and of the query. They cost the length of the extension, times about X for the gapped one.

No live cell is more than X below the best, so the gapped kind holds a row in byte lanes. A scheme
too fine for that steers by rounded scores; the path's score is the true one all the same.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.core.cigar import DELETED, DIFFERENT, INSERTED, SAME, add_run
from neoalign.core.units import Units
from neoalign.simd.lines import unsigned
from neoalign.simd.room import take
from neoalign.simd.vector import (
    add_saturating,
    fading_maximum,
    lane_count,
    largest,
    last_lane,
    leading_zeros,
    load,
    look_up,
    lowest_bit,
    maximum,
    shift_in,
    sign_mask,
    splat,
    store,
)
from neoalign.support.arrays import Array

NO_LIMIT, FENCE, ROW, DEAD = 1 << 60, 31, 32, -128
"""`FENCE` is the class of what lies past a sequence's end."""
_TOP, _MOST_DROP = 100, 127
"""The byte that stands for the best score so far, and the largest X."""
_SIDE, _CELLS, _SPARE = 2048, 1 << 20, 512
"""A piece of an extension ends at so many rows or columns, or cells. A row takes up to `_SPARE`
bytes besides its live cells."""
WORK_BYTES = _CELLS + (_SPARE + 40) * (_SIDE + _SPARE)
_PLACE, _FIRST, _LAST, _BASE = range(4)


class Rounded(NamedTuple):
    """A scheme in bytes: its scores times `scale`, which is 1 unless they are too large."""

    classes: Array
    """For each code, a number below `FENCE`. The rarest letters of a large alphabet share one."""
    pairs: Array
    """For two classes, in rows of `ROW`."""
    opening: int
    gap: int
    scale: float


class Sides(NamedTuple):
    """Sequences end to end, and a scheme in whole units."""

    subjects: Array
    queries: Array
    pairs: Array
    same: Array
    deletions: Array
    insertions: Array
    opening: int
    rounded: Rounded

    @classmethod
    def of(cls, subjects: Array, queries: Array, units: Units, letters: str, drop: int) -> "Sides":
        """`drop` is the largest X that will be used."""
        scale = min(1.0, _MOST_DROP / drop, (127 - _TOP) / units.pairs.max())
        usual = np.argsort([not (each.isupper() or each == "*") for each in letters], kind="stable")
        classes, usual = np.argsort(usual).clip(0, FENCE - 1).astype(np.int8), usual[:FENCE]
        table, known = np.full((ROW + 3, ROW), DEAD, np.int8), units.pairs[np.ix_(usual, usual)]
        table[: len(known), : len(known)] = np.round(known * scale).clip(DEAD)
        gap = min(max(round(units.gaps.max() * scale), -60), -1)
        rounded = Rounded(
            classes, table.ravel(), max(round(units.opening * scale), -60), gap, float(scale)
        )
        scheme = units.pairs, units.same, units.deletions, units.insertions, units.opening
        return cls(subjects, queries, *scheme, rounded)


class Work(NamedTuple):
    letters: Array
    """The query's letter for each column."""
    downwards: Array
    """The latest row's scores in a gap downwards."""
    rows: Array
    """For each row: where its column 0 would be in `cells`, its live columns, and what 0 means."""
    cells: Array


@inline
def new_work(room: Array) -> tuple[Work, Array]:
    letters, room = take(room, np.int8, _SIDE + _SPARE)
    downwards, room = take(room, np.int8, _SIDE + _SPARE)
    rows, room = take(room, np.int64, (_SIDE + 1, 4))
    cells, room = take(room, np.int8, _CELLS + _SPARE * (_SIDE + 8))
    return Work(letters, downwards, rows, cells), room


@inline
def ungapped(sides: Sides, i: int, j: int, step: int, room: int, drop: int) -> tuple[int, int]:
    """The best score from letters i and j on, and its length."""
    score = best = length = 0
    for k in range(room):
        a, b = sides.subjects[unsigned(i + k * step)], sides.queries[unsigned(j + k * step)]
        score += sides.pairs[a, b]
        best, length = max(best, score), k + 1 if score > best else length
        if score < best - drop:
            break
    return best, length


@inline
def _next_row(
    rounded: Rounded, work: Work, row: int, scores: int, at: int, gain: int, drop: int
) -> tuple[int, int, int]:
    """Fill a row from `cells[at]` on. Returns where it ends, by how much it beats the best so far,
    and in which column. The row before has done so by `gain`.
    """
    letters, downwards, rows, cells = work
    before, first, last = rows[row - 1, _PLACE], rows[row - 1, _FIRST], rows[row - 1, _LAST]
    lanes, here, opened = lane_count(cells), at - first, rounded.opening + rounded.gap
    dead, floor, lower = splat(cells, DEAD), splat(cells, _TOP - drop), splat(cells, -gain)
    column, low, high, left, top, across = first, NO_LIMIT, -1, DEAD, _TOP, 0
    while column <= last + 1 or left >= _TOP - drop:
        score = above = dead
        if column <= last + 1:
            above = maximum(
                add_saturating(load(cells, before + column), splat(cells, opened)),
                add_saturating(load(downwards, column), splat(cells, rounded.gap)),
            )
            above, pairs = (
                add_saturating(above, lower),
                look_up(rounded.pairs, scores, load(letters, column)),
            )
            diagonal = add_saturating(load(cells, before + column - 1), lower)
            score = maximum(add_saturating(diagonal, pairs), above)
            if score >= splat(cells, top + 1):
                top = largest(score)
                across = column + lowest_bit(score == splat(cells, top))
        opening = add_saturating(score, splat(cells, opened))
        sideways = fading_maximum(shift_in(opening, left), rounded.gap)
        left = max(last_lane(sideways) + rounded.gap, last_lane(opening))
        score = maximum(score, sideways)
        lost = sign_mask(add_saturating(score, splat(cells, drop - _TOP)))
        store(cells, here + column, score ^ ((score ^ dead) & lost))
        store(downwards, column, above)
        alive = score >= floor
        if alive:
            low, high = min(low, column + lowest_bit(alive)), column + 63 - leading_zeros(alive)
        column += lanes
    store(cells, here + column, dead)
    store(downwards, column, dead)
    rows[row, _PLACE], rows[row, _FIRST], rows[row, _LAST] = here, low, high
    return here + column + lanes, top - _TOP, across


def _piece(
    sides: Sides,
    i: int,
    j: int,
    step: int,
    room: tuple[int, int],
    limits: tuple[int, int],
    work: Work,
) -> tuple[int, int, int, bool]:
    """The best rounded score, its row and column, and whether the extension goes on from there."""
    (drop, enough), (letters, downwards, rows, cells), rounded = limits, work, sides.rounded
    last, lanes = max(0, (drop + rounded.opening) // -rounded.gap), lane_count(cells)
    for column in range(0, last + 2 + lanes, lanes):
        store(cells, column, splat(cells, DEAD))
        store(downwards, column, splat(cells, DEAD))
    for column in range(last + 1):
        cells[unsigned(1 + column)] = _TOP + (column > 0) * rounded.opening + column * rounded.gap
    rows[0, _PLACE], rows[0, _FIRST], rows[0, _LAST], rows[0, _BASE] = 1, 0, last, -_TOP
    best = down = across = gain = live = known = 0
    at, letters[0] = last + 2 + lanes, FENCE
    for row in range(1, min(room[0], _SIDE) + 1):
        while known < last + 1 + lanes:  # further on, only gaps are followed
            for k in range(known, known + lanes):
                letters[unsigned(k + 1)] = (
                    rounded.classes[sides.queries[unsigned(j + k * step)]] if k < room[1] else FENCE
                )
            known += lanes
        scores = ROW * rounded.classes[sides.subjects[unsigned(i + (row - 1) * step)]]
        at, gain, column = _next_row(rounded, work, row, scores, at, gain, drop)
        rows[row, _BASE], last = best - _TOP, rows[row, _LAST]
        if gain:
            best, down, across = best + gain, row, column
        if last < 0 or best >= enough or rows[row, _FIRST] >= room[1]:
            return best, down, across, False
        live += last - rows[row, _FIRST]
        if live > _CELLS or last >= _SIDE:
            return best, down, across, True
    return best, down, across, room[0] > _SIDE


@inline
def _score_at(work: Work, row: int, column: int) -> int:
    if row < 0 or not work.rows[row, _FIRST] <= column <= work.rows[row, _LAST]:
        return -NO_LIMIT
    cell = work.cells[unsigned(work.rows[row, _PLACE] + column)]
    return -NO_LIMIT if cell == DEAD else cell + work.rows[row, _BASE]


@inline
def _gap_before(rounded: Rounded, work: Work, row: int, column: int) -> tuple[int, int]:
    """The operation and the length of the gap that ends in a cell."""
    score = _score_at(work, row, column) - rounded.opening
    for length in range(1, max(row, column) + 1):
        if _score_at(work, row, column - length) + length * rounded.gap >= score:
            return INSERTED, length
        if _score_at(work, row - length, column) + length * rounded.gap >= score:
            return DELETED, length
    return (DELETED, row) if row else (INSERTED, column)


@inline
def _trace(
    sides: Sides, i: int, j: int, step: int, end: tuple[int, int, int], work: Work, runs: Array
) -> tuple[int, int, int, int]:
    """The path to a row and column, as far as it lies above another row.

    Returns its true score, its last row and column, and the number of its runs, the furthest first.
    """
    total = count = 0
    row, column, lowest = end
    down, across = row, column
    while row or column:
        operation, length = 0, 1
        if row and column:
            a = sides.subjects[unsigned(i + (row - 1) * step)]
            scores = ROW * sides.rounded.classes[a]
            pair = sides.rounded.pairs[unsigned(scores + work.letters[unsigned(column)])]
            if _score_at(work, row - 1, column - 1) + pair == _score_at(work, row, column):
                b = sides.queries[unsigned(j + (column - 1) * step)]
                operation = SAME if sides.same[a, b] else DIFFERENT
                total, row, column = total + sides.pairs[a, b], row - 1, column - 1
        if not operation:
            operation, length = _gap_before(sides.rounded, work, row, column)
            total += sides.opening * (not count or runs[count - 1] & 255 != operation)
            for _ in range(length):
                if operation == DELETED:
                    row -= 1
                    total += sides.deletions[sides.subjects[i + row * step]]
                else:
                    column -= 1
                    total += sides.insertions[sides.queries[j + column * step]]
        count = add_run(runs, count, operation, length)
        if row >= lowest:
            total, count, down, across = 0, 0, row, column
    return total, down, across, count


def gapped(
    sides: Sides,
    i: int,
    j: int,
    step: int,
    room: tuple[int, int],
    limits: tuple[int, int],
    work: Work,
    runs: Array,
) -> tuple[int, int, int, int]:
    """The best score from letters i and j on, how many letters of each it takes, and its runs.

    `limits` are X, and a score at which to stop. Unless `runs` is empty, it gets the path, the
    nearest run first; it needs two items for each letter of the query's room, and three pieces.
    """
    total = down = across = count = 0
    scale, goes_on = sides.rounded.scale, min(room) > 0
    drop = min(int(limits[0] * scale), _MOST_DROP)
    while goes_on:
        left, enough = (room[0] - down, room[1] - across), int((limits[1] - total) * scale) + 1
        score, rows, columns, goes_on = _piece(sides, i, j, step, left, (drop, enough), work)
        score = int(score / scale)
        if len(runs):
            back = runs[count + 2 * columns + 1 :]
            # Where a piece is cut off, its best cell need not be on the best path: keep some back.
            end = rows, columns, rows - rows // 16 * goes_on
            score, rows, columns, found = _trace(sides, i, j, step, end, work, back)
            for k in range(found - 1, -1, -1):
                count = add_run(runs, count, back[k] & 255, back[k] >> 8)
        i, j, down, across = i + rows * step, j + columns * step, down + rows, across + columns
        total, goes_on = total + score, goes_on and rows > 0
    return total, down, across, count
