"""Local scores of a query against many targets side by side, one in each byte lane (Rognes 2011).

No cell depends on another lane, so the recurrence needs no shift and no scan:

              lane 0    lane 1    lane 2
    column j  target 0  target 1  target 2     each target's letter j

A lane holds its score minus 128, so saturation at the bottom is Smith-Waterman's floor of zero.
A lane that reaches `FULL` may have saturated at the top, and the caller scores it again, wider.
Four columns go down the query together, to hide the latency of the gap that runs downwards.
Time O(query x targets / lanes), if the targets of a group are about as long as each other.

A cell takes nine operations. `_bound` takes seven, for a score that is never too low.
"""

from typing import Any, NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.compiler.target import VECTOR_BYTES
from neoalign.simd.lines import unsigned
from neoalign.simd.room import take
from neoalign.simd.vector import add_saturating, lane_count, load, look_up, maximum, splat, store
from neoalign.support.arrays import Array

ZERO, FULL = -128, 255
ROW, PAST_THE_END = 32, 31
"""A table's row has 32 entries, of which the last scores the columns that pad a lane."""
COLUMNS = 4


Gaps = tuple[int, int]
"""The score of a gap's first letter, with the opening, and of each next one."""


class Sequences(NamedTuple):
    """Some of the sequences that lie end to end in `codes`."""

    codes: Array
    starts: Array
    chosen: Array
    letters: Array
    """For each code, its place in the table."""


def byte_table(pairs: Array) -> Array | None:
    """The `table` of `score_lanes`, if the scores fit one."""
    if pairs.shape[1] > PAST_THE_END or not pairs.size or np.abs(pairs).max() > 127:
        return None
    table = np.full((len(pairs) + 4, ROW), ZERO, np.int8)
    table[: len(pairs), : pairs.shape[1]] = pairs
    return table.ravel()


def room_bytes(table: Array, height: int, width: int) -> int:
    """What `score_lanes` needs for a longest query and a longest target."""
    return VECTOR_BYTES * (width + 3 * height + 16 + len(table) // ROW * COLUMNS)


def score_lanes(
    table: Array,
    gaps: Gaps,
    slack: int | None,
    queries: Sequences,
    targets: Sequences,
    scores: Array,
    room: Array,
) -> None:
    """`scores[q, t]` for the chosen ones. The targets' lengths and the queries' must not fall.

    `table` has the pair scores at `ROW * query letter + target letter`, then four rows of `ZERO`.
    With a `slack`, the gaps are as for `_bound`, and the scores are upper bounds.
    """
    lanes = lane_count(table)
    longest = _length(targets, len(targets.chosen) - 1) + COLUMNS
    columns, room = take(room, table, longest * lanes)
    profile, room = take(room, table, len(table) // ROW * COLUMNS * lanes)
    rows, room = take(room, np.int32, _length(queries, len(queries.chosen) - 1) + 1)
    state, room = take(room, table, (2 * len(rows) + 1) * lanes)
    for first in range(0, len(targets.chosen), lanes):
        count = min(lanes, len(targets.chosen) - first)
        width = _interleave(targets, first, count, columns)
        for q in range(len(queries.chosen)):
            start, height = queries.starts[queries.chosen[q]], _length(queries, q)
            for i in range(height):
                rows[i] = queries.letters[queries.codes[start + i]] * COLUMNS * lanes
            rows[height] = (len(table) // ROW - 4) * COLUMNS * lanes  # evens out an odd height
            letters = columns[: width * lanes]
            clear(state[: 2 * (height + 1) * lanes])
            if slack is None:
                peaks = fill_columns(table, gaps, rows[:height], letters, profile, state)
            else:
                peaks = _bound(table, gaps, rows[: height + height % 2], letters, profile, state)
                peaks = add_saturating(peaks, splat(table, slack))
            store(state, 0, peaks)
            for lane in range(count):
                scores[q, first + lane] = state[lane] - ZERO


@inline
def clear(state: Array) -> None:
    for at in range(0, len(state), lane_count(state)):
        store(state, at, splat(state, ZERO))


@inline
def _length(sequences: Sequences, k: int) -> int:
    return sequences.starts[sequences.chosen[k] + 1] - sequences.starts[sequences.chosen[k]]


@inline
def _interleave(targets: Sequences, first: int, count: int, columns: Array) -> int:
    """Put a group's targets in their lanes; returns the number of columns."""
    lanes = lane_count(columns)
    width = -(-_length(targets, first + count - 1) // COLUMNS) * COLUMNS
    for j in range(width):
        store(columns, j * lanes, splat(columns, PAST_THE_END))
    for lane in range(count):
        codes = targets.codes[targets.starts[targets.chosen[first + lane]] :]
        for j in range(_length(targets, first + lane)):
            columns[unsigned(j * lanes + lane)] = targets.letters[codes[unsigned(j)]]
    return width


@inline
def _lay_profile(table: Array, columns: Array, start: int, profile: Array) -> None:
    """Each query letter's scores against the next four columns."""
    lanes = lane_count(table)
    for letter in range(len(table) // ROW - 3):
        for j in range(COLUMNS):
            scores = look_up(table, letter * ROW, load(columns, start + j * lanes))
            store(profile, (letter * COLUMNS + j) * lanes, scores)


@inline
def _cell(diagonal: Any, pair: Any, left: Any, above: Any, gaps: Any) -> tuple[Any, Any, Any]:
    """A cell's best score, and the best gaps that leave it to the right and downwards."""
    first_gap, next_gap = gaps
    # No gap opens after one to the right: the other order ties, and this one waits for less.
    entered = maximum(add_saturating(diagonal, pair), above)
    opened = add_saturating(entered, first_gap)
    onward = maximum(add_saturating(left, next_gap), opened)
    return maximum(entered, left), onward, maximum(add_saturating(above, next_gap), opened)


@inline
def fill_columns(
    table: Array, gaps: Gaps, rows: Array, columns: Array, profile: Array, state: Array
) -> Any:
    """Each lane's best score. `state` holds each row's latest best score and rightward gap."""
    lanes, zero = lane_count(table), splat(table, ZERO)
    steps = splat(table, gaps[0]), splat(table, gaps[1])
    peak = zero
    for start in range(0, len(columns), COLUMNS * lanes):
        _lay_profile(table, columns, start, profile)
        corner = best0 = best1 = best2 = above0 = above1 = above2 = above3 = zero
        for i in range(len(rows)):
            at, pairs = 2 * i * lanes, rows[i] + 0
            left = load(state, at + lanes)
            new0, left, above0 = _cell(corner, load(profile, pairs), left, above0, steps)
            new1, left, above1 = _cell(best0, load(profile, pairs + lanes), left, above1, steps)
            new2, left, above2 = _cell(best1, load(profile, pairs + 2 * lanes), left, above2, steps)
            new3, left, above3 = _cell(best2, load(profile, pairs + 3 * lanes), left, above3, steps)
            peak = maximum(peak, maximum(maximum(new0, new1), maximum(new2, new3)))
            corner, best0, best1, best2 = load(state, at), new0, new1, new2
            store(state, at, new3)
            store(state, at + lanes, left)
    return peak


@inline
def _loose_cell(diagonal: Any, pair: Any, left: Any, above: Any, opening: Any) -> Any:
    """`_cell` with free extensions."""
    entered = maximum(add_saturating(diagonal, pair), above)
    opened = add_saturating(entered, opening)
    return maximum(entered, left), maximum(left, opened), maximum(above, opened)


@inline
def _loose_row(profile: Array, at: int, state: Array, row: int, above: Any, steps: Any) -> Any:
    """From the diagonal scores and downward gaps above four cells to those below, and a peak."""
    (bests, gaps), (opening, double), lanes = above, steps, lane_count(state)
    corner, left = load(state, 2 * row * lanes), load(state, (2 * row + 1) * lanes)
    new0, left, gap0 = _loose_cell(bests[0], load(profile, at), left, gaps[0], opening)
    new1, left, gap1 = _loose_cell(bests[1], load(profile, at + lanes), left, gaps[1], opening)
    left = add_saturating(left, double)
    new2, left, gap2 = _loose_cell(bests[2], load(profile, at + 2 * lanes), left, gaps[2], opening)
    new3, left, gap3 = _loose_cell(bests[3], load(profile, at + 3 * lanes), left, gaps[3], opening)
    store(state, 2 * row * lanes, new3)
    store(state, (2 * row + 1) * lanes, add_saturating(left, double))
    return (corner, new0, new1, new2), (gap0, gap1, gap2, gap3), left


@inline
def _bound(
    table: Array, gaps: Any, rows: Array, columns: Array, profile: Array, state: Array
) -> Any:
    """As `fill_columns`, but a gap pays `gaps[0]` to open, and `gaps[1]` every second letter.

    With the true opening less one extension, and two extensions, no gap costs more than it should.
    The peak is read off the rightward gap, which is within `gaps[0] + gaps[1]` of all four cells.
    """
    lanes, zero = lane_count(table), splat(table, ZERO)
    steps = splat(table, gaps[0]), splat(table, gaps[1])
    peak = zero
    for start in range(0, len(columns), COLUMNS * lanes):
        _lay_profile(table, columns, start, profile)
        bests = down = zero, zero, zero, zero
        for i in range(0, len(rows), 2):
            first, second = rows[unsigned(i)], rows[unsigned(i + 1)]
            bests, down, peak0 = _loose_row(profile, first, state, i, (bests, down), steps)
            bests, down, peak1 = _loose_row(profile, second, state, i + 1, (bests, down), steps)
            peak = maximum(peak, maximum(peak0, peak1))
            down = (
                add_saturating(down[0], steps[1]),
                add_saturating(down[1], steps[1]),
                add_saturating(down[2], steps[1]),
                add_saturating(down[3], steps[1]),
            )
    return peak
