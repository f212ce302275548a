"""Smith-Waterman within a band of diagonals, filled a row at a time in vectors of 16-bit lanes.

A row stands for a letter of the subject, and a column for one of the query. All rows have one
width, and move right in steps of `_STEP` columns, so the band is the same with any vectors:

    ########....
    ########....        a cell outside the band counts as 0, where a new path may start
    ....########

Time and space O(rows x width). Every score is kept, and the traceback follows the tie rule of
`routes.dp.walk`. So a band that holds the exact method's path gives that very path.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.core.runs import DELETED, DIFFERENT, INSERTED, SAME, add_run
from neoalign.database.seeds.windows import MOST_LANES
from neoalign.seeds.extension import CLASS_COUNT, FENCE, Sides
from neoalign.simd.lines import unsigned
from neoalign.simd.scratch import take
from neoalign.simd.vector import (
    add_saturating,
    interleaved,
    lane_count,
    lane_numbers,
    last_lane,
    load,
    look_up,
    maximum,
    running_maximum,
    sign_mask,
    splat,
    store,
)
from neoalign.support.arrays import Array

HIGHEST_SCORE = 30_000
"""Up to this score no lane overflows, though it may hold the cost of a vector of gaps more."""

_STEP = 32
"""The lanes of the widest vector."""
_FEWEST_LANES = 8
_MOST_CELLS = 3 << 22
_MOST_COLUMNS = 1 << 13
_PROFILE_ITEMS = FENCE * (_MOST_COLUMNS + MOST_LANES)
_ITEM_BYTES = 2
_MOST_RUNS = 2 * _MOST_COLUMNS + 2
"""Every run takes a letter of the query, but for the deletions between them."""


class Scheme(NamedTuple):
    """By class, as in `Rounded`. The scores are the true ones."""

    pairs: Array
    same: Array
    opening: int
    gap: int


class Pair(NamedTuple):
    """The classes of a subject and of a query, each of which goes on in a fence."""

    subject: Array
    query: Array


class Box(NamedTuple):
    """A span of the subject, and one of the query."""

    subject_start: int
    subject_end: int
    query_start: int
    query_end: int


class Band(NamedTuple):
    """The cells of a box on some diagonals. A diagonal is a query position less a subject's."""

    box: Box
    lowest: int
    highest: int


class Traced(NamedTuple):
    """A path: its spans, the diagonals that it visits, and the number of its runs."""

    extent: Band
    run_count: int


class Peak(NamedTuple):
    """A band's first best cell. Rows count from 1 and columns from 0, within the band's box."""

    score: int
    row: int
    column: int


class Table(NamedTuple):
    cells: Array
    """Row 0 and each further row: `_STEP` zeros, and then its scores."""
    from_left: Array
    """For each vector of `cells`, a bit for the lanes whose score an insertion may give."""
    deletions: Array
    """For each column, the best score of a path that enters the next row by a deletion."""
    peaks: Array
    """Each column's best score."""
    profile: Array
    """For each class, its score against each column."""
    profile_bytes: Array
    """The same memory."""
    runs: Array


TABLE_BYTES = (
    _ITEM_BYTES * (_MOST_CELLS + 2 * _MOST_COLUMNS + _PROFILE_ITEMS)
    + np.dtype(np.uint32).itemsize * _MOST_CELLS // _FEWEST_LANES
    + np.dtype(np.int64).itemsize * _MOST_RUNS
)


class _Layout(NamedTuple):
    rows: int
    columns: int
    """The box's, in whole steps."""
    width: int
    """Of a row."""
    lag: int
    """Row r would start in column `r + lag`, but for the steps and the box."""


def scheme_of_bands(sides: Sides) -> Scheme | None:
    """None unless each letter has a class of its own, and rounding has changed no score."""
    classes, pairs, opening, gap, _ = sides.rounded
    by_code = np.ix_(classes, classes)
    if len(classes) > FENCE or (pairs.reshape(-1, CLASS_COUNT)[by_code] != sides.pairs).any():
        return None
    if opening != sides.opening or (np.r_[sides.deletions, sides.insertions] != gap).any():
        return None
    same = np.zeros((CLASS_COUNT, CLASS_COUNT), bool)
    same[by_code] = sides.same
    return Scheme(pairs, same.ravel(), opening, gap)


@inline
def take_table(scratch: Array) -> tuple[Table, Array]:
    """A table, which takes `TABLE_BYTES`, and the rest of the scratch."""
    deletions, scratch = take(scratch, np.int16, _MOST_COLUMNS)
    peaks, scratch = take(scratch, np.int16, _MOST_COLUMNS)
    profile_bytes, _ = take(scratch, np.int8, _ITEM_BYTES * _PROFILE_ITEMS)
    profile, scratch = take(scratch, np.int16, _PROFILE_ITEMS)
    cells, scratch = take(scratch, np.int16, _MOST_CELLS)
    from_left, scratch = take(scratch, np.uint32, _MOST_CELLS // _FEWEST_LANES)
    runs, scratch = take(scratch, np.int64, _MOST_RUNS)
    return Table(cells, from_left, deletions, peaks, profile, profile_bytes, runs), scratch


@inline
def _whole_steps(columns: int) -> int:
    return (columns + _STEP - 1) // _STEP * _STEP


@inline
def _layout_of(band: Band) -> _Layout:
    box = band.box
    columns = _whole_steps(box.query_end - box.query_start)
    width = min(_whole_steps(band.highest - band.lowest + _STEP), columns)
    lag = box.subject_start - 1 + band.lowest - box.query_start
    return _Layout(box.subject_end - box.subject_start, columns, width, lag)


@inline
def cell_count(band: Band) -> int:
    layout = _layout_of(band)
    return (layout.rows + 1) * (_STEP + layout.width)


@inline
def fits(band: Band) -> bool:
    """Whether the table can hold this band."""
    return cell_count(band) <= _MOST_CELLS and _layout_of(band).columns <= _MOST_COLUMNS


@inline
def _first_column(layout: _Layout, row: int) -> int:
    return max(0, min((row + layout.lag) // _STEP * _STEP, layout.columns - layout.width))


@inline
def _origin(layout: _Layout, row: int) -> int:
    """Where a row's column 0 would be in `cells`."""
    return row * (_STEP + layout.width) + _STEP - _first_column(layout, row)


@inline
def _score_at(table: Table, layout: _Layout, row: int, column: int) -> int:
    if 0 <= column - _first_column(layout, row) < layout.width:
        return table.cells[unsigned(_origin(layout, row) + column)]
    return 0


@inline
def _lay_profile(table: Table, pairs: Array, pair: Pair, box: Box, stride: int) -> None:
    """A byte, and then a byte full of its sign, is the same number in 16 bits."""
    lanes = lane_count(pairs)
    for column in range(0, box.query_end - box.query_start, lanes):
        classes = load(pair.query, box.query_start + column)
        for subject_class in range(FENCE):
            scores = look_up(pairs, CLASS_COUNT * subject_class, classes)
            low, high = interleaved(scores, sign_mask(scores))
            at = _ITEM_BYTES * (subject_class * stride + column)
            store(table.profile_bytes, at, low)
            store(table.profile_bytes, at + lanes, high)


@inline
def _clear(scores: Array, start: int, count: int) -> None:
    for at in range(start, start + count, lane_count(scores)):
        store(scores, at, splat(scores, 0))


@inline
def _fill_row(table: Table, scheme: Scheme, layout: _Layout, row: int, pairs_at: int) -> None:
    """Gotoh's recurrence. Tilted by `ramp`, the insertions along a row are a running maximum."""
    cells = table.cells
    lanes = lane_count(cells)
    first = _first_column(layout, row)
    origin = _origin(layout, row)
    origin_above = _origin(layout, row - 1)
    zero = splat(cells, 0)
    gap = splat(cells, scheme.gap)
    opening = splat(cells, scheme.opening)
    ramp = lane_numbers(cells) * splat(cells, -scheme.gap)

    _clear(cells, origin + first - _STEP, _STEP)
    flags_at = unsigned((origin + first) // lanes)
    carried = zero
    for vector in range(layout.width // lanes):
        column = first + vector * lanes
        pairs = load(table.profile, pairs_at + column)
        diagonal = add_saturating(load(cells, origin_above + column - 1), pairs)
        deletion = load(table.deletions, column)
        entered = maximum(diagonal, deletion)

        tilted = maximum(running_maximum(entered + ramp), carried)
        carried = splat(cells, last_lane(tilted)) + splat(cells, lanes * scheme.gap)
        insertion = tilted + (opening - ramp)
        score = maximum(entered, insertion)

        store(cells, origin + column, score)
        table.from_left[flags_at + unsigned(vector)] = insertion >= entered
        store(table.peaks, column, maximum(load(table.peaks, column), score))
        # This floor is also that of the next row's scores.
        store(table.deletions, column, maximum(maximum(deletion, score + opening) + gap, zero))


@inline
def _peak_of(table: Table, layout: _Layout, columns: int, least: int) -> Peak:
    """Its place is looked for only if it scores `least` or more."""
    best = 0
    for column in range(columns):
        best = max(best, table.peaks[column])
    peak = Peak(best, layout.rows + 1, 0)
    if best < least:
        return peak
    for column in range(columns):
        if table.peaks[column] == best:
            row = 1
            while row < peak.row and _score_at(table, layout, row, column) != best:
                row += 1
            if row < peak.row:
                peak = Peak(best, row, column)
    return peak


@inline
def fill_band(table: Table, scheme: Scheme, pair: Pair, band: Band, least: int) -> Peak:
    """For a band that `fits`. A peak that scores below `least`, which is above 0, has no place."""
    box, layout = band.box, _layout_of(band)
    stride = layout.columns + MOST_LANES
    _lay_profile(table, scheme.pairs, pair, box, stride)
    _clear(table.cells, 0, _STEP + layout.width)
    _clear(table.deletions, 0, layout.columns)
    _clear(table.peaks, 0, layout.columns)
    for row in range(1, layout.rows + 1):
        subject_class = pair.subject[unsigned(box.subject_start + row - 1)]
        _fill_row(table, scheme, layout, row, subject_class * stride)
    return _peak_of(table, layout, box.query_end - box.query_start, least)


@inline
def _longest_insertion(table: Table, scheme: Scheme, layout: _Layout, cell: Peak) -> int:
    """That gives a cell its score; 0 if none does."""
    lanes = lane_count(table.cells)
    at = _origin(layout, cell.row) + cell.column
    if table.from_left[unsigned(at // lanes)] >> at % lanes & 1:
        for length in range(cell.column - _first_column(layout, cell.row), 0, -1):
            before = table.cells[unsigned(at - length)]
            if before + scheme.opening + length * scheme.gap == cell.score:
                return length
    return 0


@inline
def _shortest_deletion(table: Table, scheme: Scheme, layout: _Layout, cell: Peak) -> int:
    """That gives a cell its score. There must be one."""
    for length in range(1, cell.row):
        before = _score_at(table, layout, cell.row - length, cell.column)
        if before + scheme.opening + length * scheme.gap == cell.score:
            return length
    return cell.row


@inline
def trace_band(table: Table, scheme: Scheme, pair: Pair, band: Band, peak: Peak) -> Traced:
    """The path to a peak of the band that was filled last. `runs` gets it, last run first."""
    box, layout = band.box, _layout_of(band)
    score, row, column = peak
    i = subject_end = box.subject_start + row
    j = query_end = box.query_start + column + 1
    lowest = highest = j - i
    count = 0
    while score > 0:
        cell = Peak(score, row, column)
        classes = CLASS_COUNT * pair.subject[unsigned(i - 1)] + pair.query[unsigned(j - 1)]
        before_pair = score - scheme.pairs[unsigned(classes)]
        length = _longest_insertion(table, scheme, layout, cell)
        if length:
            operation = INSERTED
        elif before_pair == _score_at(table, layout, row - 1, column - 1):
            operation = SAME if scheme.same[unsigned(classes)] else DIFFERENT
            length = 1
        else:
            operation = DELETED
            length = _shortest_deletion(table, scheme, layout, cell)
        count = add_run(table.runs, count, operation, length)

        if operation != INSERTED:
            i -= length
            row -= length
        if operation != DELETED:
            j -= length
            column -= length
        lowest = min(lowest, j - i)
        highest = max(highest, j - i)
        score = _score_at(table, layout, row, column)
    return Traced(Band(Box(i, subject_end, j, query_end), lowest, highest), count)
