"""The kernels that score queries against targets, taking a *group* of targets, one to a lane."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.compiler.target import VECTOR_BYTES
from neoalign.routes.lanes.bounds import bound_columns
from neoalign.routes.lanes.fill import STATE_ROW_BYTES, Gaps, clear, fill_columns
from neoalign.routes.lanes.profile import (
    COLUMNS,
    PAST_THE_END,
    PROFILE_ROW_BYTES,
    ZERO,
    blank_letter,
    profile_bytes,
)
from neoalign.simd.lines import unsigned
from neoalign.simd.scratch import take
from neoalign.simd.vector import Vector, splat, store
from neoalign.support.arrays import Array

_INT32_BYTES = 4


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
    columns = padded_width(longest_target) * VECTOR_BYTES
    state_and_rows = (longest_query + 1) * (STATE_ROW_BYTES + _INT32_BYTES)
    return columns + profile_bytes(table) + state_and_rows


@inline
def padded_width(length: int) -> int:
    return (length + COLUMNS - 1) // COLUMNS * COLUMNS


@inline
def _length(sequences: Sequences, k: int) -> int:
    number = sequences.chosen[k]
    return sequences.starts[number + 1] - sequences.starts[number]


@inline
def _start(sequences: Sequences, k: int) -> int:
    return sequences.starts[sequences.chosen[k]]


@inline
def interleave(targets: Sequences, first: int, count: int, columns: Array) -> int:
    """Put a group's targets in their lanes; returns the number of columns."""
    width = padded_width(_length(targets, first + count - 1))
    for j in range(width):
        store(columns, j * VECTOR_BYTES, splat(columns, PAST_THE_END))
    for lane in range(count):
        codes = targets.codes[_start(targets, first + lane) :]
        for j in range(_length(targets, first + lane)):
            columns[unsigned(j * VECTOR_BYTES + lane)] = targets.letters[codes[unsigned(j)]]
    return width


@inline
def lay_rows(table: Array, queries: Sequences, k: int, rows: Array) -> int:
    """Note where the scores of a query's letters, and then a blank's, are; returns its length."""
    codes = queries.codes[_start(queries, k) :]
    height = _length(queries, k)
    for i in range(height):
        rows[i] = queries.letters[codes[i]] * PROFILE_ROW_BYTES
    rows[height] = blank_letter(table) * PROFILE_ROW_BYTES
    return height


def _kernel_for(fill: Callable[..., Vector], in_twos: bool) -> Callable[..., None]:
    """The kernel that runs a fill, which may take the rows `in_twos`."""

    def score_groups(
        table: Array,
        gaps: Gaps,
        queries: Sequences,
        targets: Sequences,
        scores: Array,
        scratch: Array,
    ) -> None:
        """Set `scores[q, t]` for the chosen queries and targets."""
        most_rows = _length(queries, len(queries.chosen) - 1) + 1
        most_columns = padded_width(_length(targets, len(targets.chosen) - 1))
        columns, scratch = take(scratch, table, most_columns * VECTOR_BYTES)
        profile, scratch = take(scratch, table, profile_bytes(table))
        state, scratch = take(scratch, table, most_rows * STATE_ROW_BYTES)
        rows, scratch = take(scratch, np.int32, most_rows)
        for first in range(0, len(targets.chosen), VECTOR_BYTES):
            count = min(VECTOR_BYTES, len(targets.chosen) - first)
            width = interleave(targets, first, count, columns)
            group = columns[: width * VECTOR_BYTES]
            for query in range(len(queries.chosen)):
                height = lay_rows(table, queries, query, rows)
                if in_twos:
                    height += height % 2
                clear(state[: height * STATE_ROW_BYTES])
                peaks = fill(table, gaps, rows[:height], group, profile, state)
                store(state, 0, peaks)  # to read its lanes one by one
                for lane in range(count):
                    scores[query, first + lane] = state[lane] - ZERO

    return score_groups


exact_scores = _kernel_for(fill_columns, in_twos=False)
upper_bounds = _kernel_for(bound_columns, in_twos=True)
