"""The best path between two profiles: Gotoh's recurrence, with gap costs for each column.

    paired[i, j]     = best[i-1, j-1] + the score of columns i and j
    vertical[i, j]   = max(best[i-1, j] - opening[i], vertical[i-1, j] - extension[i])
    straight[i, j]   = max(paired[i, j], vertical[i, j])
    horizontal[i, j] = max(straight[i, j-1] - opening[j], horizontal[i, j-1] - extension[j])
    best[i, j]       = max(straight[i, j], horizontal[i, j])

i counts the second profile's columns, and j the first's. Only the cells of a *band* are filled, and
each leaves four bits for the traceback.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import REAL_LANES as LANES
from neoalign.compiler.marks import inline
from neoalign.msa.model import Model
from neoalign.msa.profile_scores import (
    COST_ARRAYS,
    ColumnCosts,
    column_costs,
    fill_letter_scores,
    fill_pair_scores,
)
from neoalign.msa.profiles import FILLED, LETTERS, width_of
from neoalign.msa.progressive import BOTH, FIRST, SECOND
from neoalign.simd.scratch import take
from neoalign.simd.vector import last_lane, load, maximum, running_maximum, shift_in, splat, store
from neoalign.support.arrays import Array

_NEVER = -1e30
"""The score of a cell that no path reaches."""
_FLOAT_BYTES = 4
_WORD_BYTES = 8

# A 64-bit word holds the four flags of a vector of cells. Each flag's bits start at these places.
_FROM_ABOVE = 0
"""`vertical` beats `paired`."""
_FROM_LEFT = LANES
"""`horizontal` beats `straight`."""
_EXTENDS_VERTICAL = 2 * LANES
"""The vertical gap is at its best if it began before this cell."""
_EXTENDS_HORIZONTAL = 3 * LANES
"""The same for the horizontal gap."""


class Band(NamedTuple):
    """The first and the last column of each row, from row 0 on. Neither ever falls."""

    firsts: Array
    lasts: Array


class _Rows(NamedTuple):
    above: Array
    best: Array
    """The best scores of the row before, and of this one. Each has a vector before column 0."""
    vertical: Array
    pair_scores: Array


class _Traceback(NamedTuple):
    words: Array
    origins: Array
    """The flags of cell (i, j) are in `words[origins[i] + j // LANES]`."""


_ROW_ARRAYS = len(_Rows._fields)


@inline
def _row_size(m: int) -> int:
    """A vector before column 0, and whole vectors for the columns 0 to m."""
    return (m // LANES + 2) * LANES


def scratch_bytes(first: Array, second: Array, cells: int) -> int:
    """What `best_path` takes, if the rows' `lasts - firsts` add up to at most `cells`."""
    rows = width_of(second) + 1
    costs = COST_ARRAYS * (first.shape[1] + second.shape[1])
    letter_scores = (len(first) - LETTERS) * first.shape[1]
    floats = costs + letter_scores + _ROW_ARRAYS * _row_size(width_of(first))
    flag_words = cells // LANES + 2 * rows  # either end of a row may take a word of its own
    return _FLOAT_BYTES * floats + _WORD_BYTES * (flag_words + rows)


@inline
def _flag_bits(lanes: int, flag: int) -> int:
    """A comparison's bits, in their place in a word."""
    return lanes << flag


@inline
def _has_flag(word: int, flag: int, lane: int) -> bool:
    return word >> (flag + lane) & 1 == 1


@inline
def _span(band: Band, i: int) -> tuple[int, int]:
    """Where row i starts and ends, in whole vectors."""
    start = band.firsts[i] // LANES * LANES
    end = (band.lasts[i] // LANES + 1) * LANES
    return start, end


@inline
def _new_traceback(band: Band, scratch: Array) -> _Traceback:
    origins, scratch = take(scratch, np.int64, len(band.firsts))
    count = 0
    for i in range(len(origins)):
        start, end = _span(band, i)
        origins[i] = count - start // LANES
        count += (end - start) // LANES
    words, scratch = take(scratch, np.int64, count)
    return _Traceback(words, origins)


@inline
def _unreached_row(m: int, scratch: Array) -> tuple[Array, Array]:
    """A row of `_NEVER`, and the rest of the scratch."""
    row, scratch = take(scratch, np.float32, _row_size(m))
    for j in range(0, len(row), LANES):
        store(row, j, splat(row, _NEVER))
    return row, scratch


@inline
def _fill_row(
    i: int,
    row_costs: ColumnCosts,
    costs: ColumnCosts,
    span: tuple[int, int],
    rows: _Rows,
    traceback: _Traceback,
) -> None:
    """Fill a span of row i. `row_costs` are the second profile's, and `costs` the first's."""
    start, end = span
    flags = traceback.words[traceback.origins[i] + start // LANES :]
    opening = splat(rows.best, row_costs.opening[i])
    extension = splat(rows.best, row_costs.extension[i])
    horizontal_share = splat(rows.best, row_costs.after[i])
    left_straight = left_horizontal = _NEVER
    store(rows.best, start, splat(rows.best, _NEVER))  # the vector before the span
    for j in range(start, end, LANES):
        paired = load(rows.above, LANES + j - 1) + load(rows.pair_scores, j)
        vertical_share = load(costs.after, j)
        opened = load(rows.above, LANES + j) - opening * vertical_share
        extended = load(rows.vertical, j) - extension * vertical_share
        vertical = maximum(opened, extended)
        straight = maximum(paired, vertical)
        # With the extensions since the vector's start added back, a horizontal gap keeps its score
        # from lane to lane. So the best one is a running maximum.
        summed = load(costs.summed, j) * horizontal_share
        horizontal_opening = load(costs.opening, j) * horizontal_share
        started = shift_in(straight, left_straight) - horizontal_opening + summed
        running = maximum(running_maximum(started), splat(rows.best, left_horizontal))
        horizontal = running - summed
        store(rows.vertical, j, vertical)
        store(rows.best, LANES + j, maximum(straight, horizontal))
        left_straight = last_lane(straight)
        left_horizontal = last_lane(horizontal)
        flags[(j - start) // LANES] = ~(
            _flag_bits(paired >= vertical, _FROM_ABOVE)
            | _flag_bits(straight >= horizontal, _FROM_LEFT)
            | _flag_bits(opened >= extended, _EXTENDS_VERTICAL)
            | _flag_bits(started >= running, _EXTENDS_HORIZONTAL)
        )


@inline
def _trace(traceback: _Traceback, i: int, j: int, path: Array) -> int:
    """Write the path that ends in cell (i, j) to the end of `path`; returns where it starts."""
    start = len(path)
    step = BOTH
    in_gap = False
    while i and j:
        word = traceback.words[traceback.origins[i] + j // LANES]
        lane = j % LANES
        if not in_gap:
            # A horizontal gap opens from `straight`, so another cannot come just before it.
            if step != FIRST and _has_flag(word, _FROM_LEFT, lane):
                step = FIRST
            elif _has_flag(word, _FROM_ABOVE, lane):
                step = SECOND
            else:
                step = BOTH
        start -= 1
        path[start] = step
        if step == FIRST:
            in_gap = _has_flag(word, _EXTENDS_HORIZONTAL, lane)
            j -= 1
        elif step == SECOND:
            in_gap = _has_flag(word, _EXTENDS_VERTICAL, lane)
            i -= 1
        else:
            i, j = i - 1, j - 1
    for k in range(start - i - j, start):  # along the border
        path[k] = SECOND if i else FIRST
    return start - i - j


def best_path(
    model: Model, first: Array, second: Array, band: Band, path: Array, scratch: Array
) -> int:
    """The path goes to the end of `path`; returns where it starts."""
    n, m = width_of(second), width_of(first)
    row_costs, scratch = column_costs(model, second, scratch)
    costs, scratch = column_costs(model, first, scratch)
    scores, scratch = take(scratch, np.float32, (len(model.odds), first.shape[1]))
    fill_letter_scores(model, first, costs, scores)
    above, scratch = _unreached_row(m, scratch)
    best, scratch = _unreached_row(m, scratch)
    vertical, scratch = _unreached_row(m, scratch)
    pair_scores, scratch = take(scratch, np.float32, _row_size(m))
    traceback = _new_traceback(band, scratch)
    entrance = LANES - 1  # every path starts here, diagonally before cell (0, 0)
    above[entrance] = 0
    for i in range(n + 1):
        span = _span(band, i)
        unpaired = row_costs.unpaired[i] if i else 0.0
        fill_pair_scores(second[LETTERS:, i], unpaired, first[FILLED], scores, span, pair_scores)
        _fill_row(i, row_costs, costs, span, _Rows(above, best, vertical, pair_scores), traceback)
        above[entrance] = _NEVER
        above, best = best, above
    return _trace(traceback, n, m, path)
