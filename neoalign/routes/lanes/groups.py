"""The kernels that score queries against targets, taking a *group* of targets, one to a lane."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.compiler.target import VECTOR_BYTES
from neoalign.routes.lanes.bounds import bound_columns
from neoalign.routes.lanes.fill import (
    FULL,
    FULL_WORD,
    STATE_ROW_BYTES,
    Gaps,
    clear,
    fill_columns,
    fill_word_columns,
    zero_in,
)
from neoalign.routes.lanes.profile import (
    COLUMNS,
    PAST_THE_END,
    PROFILE_ROW_BYTES,
    blank_letter,
    profile_bytes,
)
from neoalign.simd.lines import unsigned
from neoalign.simd.scratch import take
from neoalign.simd.vector import Vector, bit_count, lane_count, maximum, splat, store
from neoalign.support.arrays import Array

UNSCORED = -1
"""In place of a score that its lane could not hold, or that was left for wider lanes."""

_INT32_BYTES = 4
_BLOCK_COLUMNS = 32
"""After each so many, a fill sees whether most of its lanes are full."""


class Sequences(NamedTuple):
    """Some of the sequences that lie end to end in `codes`."""

    codes: Array
    starts: Array
    chosen: Array
    """Their numbers, from the shortest to the longest."""
    letters: Array
    """For each code, its place in the table."""


def places_of(codes: Array, alphabet_size: int) -> Array:
    """The `letters` of `Sequences`, for a table that has these codes."""
    places = np.zeros(alphabet_size, np.int8)
    places[codes] = np.arange(len(codes))
    return places


def scratch_bytes(table: Array, longest_query: int, longest_target: int) -> int:
    """What the kernels take."""
    columns = _padded_width(longest_target) * VECTOR_BYTES
    state_and_rows = (longest_query + 1) * (STATE_ROW_BYTES + _INT32_BYTES)
    return columns + profile_bytes(table) + PROFILE_ROW_BYTES + state_and_rows


@inline
def _padded_width(length: int) -> int:
    return (length + COLUMNS - 1) // COLUMNS * COLUMNS


@inline
def _length(sequences: Sequences, k: int) -> int:
    number = sequences.chosen[k]
    return sequences.starts[number + 1] - sequences.starts[number]


@inline
def _start(sequences: Sequences, k: int) -> int:
    return sequences.starts[sequences.chosen[k]]


@inline
def _interleave(targets: Sequences, first: int, count: int, lanes: int, columns: Array) -> int:
    """Put a group's targets in their lanes; returns the number of columns."""
    width = _padded_width(_length(targets, first + count - 1))
    for at in range(0, width * lanes, VECTOR_BYTES):
        store(columns, at, splat(columns, PAST_THE_END))
    for lane in range(count):
        codes = targets.codes[_start(targets, first + lane) :]
        for j in range(_length(targets, first + lane)):
            columns[unsigned(j * lanes + lane)] = targets.letters[codes[unsigned(j)]]
    return width


@inline
def _lay_rows(table: Array, queries: Sequences, k: int, lanes: int, rows: Array) -> int:
    """Note where the scores of a query's letters, and then a blank's, are; returns its length."""
    codes = queries.codes[_start(queries, k) :]
    height = _length(queries, k)
    for i in range(height):
        rows[i] = queries.letters[codes[i]] * COLUMNS * lanes
    rows[height] = blank_letter(table) * COLUMNS * lanes
    return height


def _kernel_for(
    fill: Callable[..., Vector], lane: type, highest: int, in_twos: bool = False
) -> Callable[..., None]:
    """The kernel that runs a fill, which is right up to `highest` and may take rows `in_twos`."""

    @inline
    def fill_group(
        table: Array,
        gaps: Gaps,
        rows: Array,
        group: Array,
        count: int,
        profile: Array,
        state: Array,
    ) -> bool:
        """Leave the best scores at the start of the state, unless most of `count` lanes fill."""
        lanes = lane_count(state)
        clear(state)
        peaks = splat(state, zero_in(state))
        for start in range(0, len(group), _BLOCK_COLUMNS * lanes):
            block = group[start : start + _BLOCK_COLUMNS * lanes]
            peaks = maximum(peaks, fill(table, gaps, rows, block, profile, state))
            if 2 * bit_count(peaks > splat(state, zero_in(state) + highest)) > count:
                return False
        store(state, 0, peaks)
        return True

    def score_groups(
        table: Array,
        gaps: Gaps,
        queries: Sequences,
        targets: Sequences,
        scores: Array,
        scratch: Array,
    ) -> None:
        """Set `scores[q, t]` for the chosen queries and targets, or make it `UNSCORED`."""
        lanes = lane_count(lane)
        most_rows = _length(queries, len(queries.chosen) - 1) + 1
        most_columns = _padded_width(_length(targets, len(targets.chosen) - 1))
        columns, scratch = take(scratch, table, most_columns * lanes)
        profile, scratch = take(scratch, lane, (blank_letter(table) + 2) * COLUMNS * lanes)
        state, scratch = take(scratch, lane, 2 * most_rows * lanes)
        rows, scratch = take(scratch, np.int32, most_rows)
        for first in range(0, len(targets.chosen), lanes):
            count = min(lanes, len(targets.chosen) - first)
            width = _interleave(targets, first, count, lanes, columns)
            group = columns[: width * lanes]
            # Where one query fills the lanes, the next is likely to: try ever fewer of them.
            next_try = 0
            step = 1
            for query in range(len(queries.chosen)):
                is_scored = False
                if query == next_try:
                    height = _lay_rows(table, queries, query, lanes, rows)
                    if in_twos:
                        height += height % 2
                    its_state = state[: 2 * max(height, 1) * lanes]
                    is_scored = fill_group(
                        table, gaps, rows[:height], group, count, profile, its_state
                    )
                    step = 1 if is_scored else 2 * step
                    next_try += step
                for k in range(count):
                    score = state[k] - zero_in(state)
                    scores[query, first + k] = score if is_scored and score <= highest else UNSCORED

    return score_groups


exact_scores = _kernel_for(fill_columns, np.int8, FULL - 1)
high_scores = _kernel_for(fill_word_columns, np.int16, FULL_WORD)
upper_bounds = _kernel_for(bound_columns, np.int8, FULL - 1, in_twos=True)
