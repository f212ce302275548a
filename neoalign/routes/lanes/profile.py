"""Pair scores for byte lanes: a table of bytes, and the profile that is looked up in it.

The *table* has a row for each letter of the query, and in it an entry for each letter of a target.
The *profile* has, for each letter of the query, a vector of its scores against each of the
`COLUMNS` columns that are being filled. A cell's pair scores are then one load.
"""

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.compiler.target import VECTOR_BYTES
from neoalign.simd.scratch import take
from neoalign.simd.vector import lane_count, load, load_widened, look_up, store
from neoalign.support.arrays import Array

ZERO = -128
"""The byte that stands for a score of 0. As a pair score, it is the worst there is."""
COLUMNS = 4
"""So many go down the query together, to hide the latency of the gap that runs downwards."""
_ROW_ENTRIES = 32
"""As many as `look_up` can choose among."""
PAST_THE_END = _ROW_ENTRIES - 1
"""The target letter that pads a lane. It scores `ZERO` against everything."""
PROFILE_ROW_BYTES = COLUMNS * VECTOR_BYTES
"""A query letter's scores start at its number times this."""

_SPARE_ROWS = 3
"""`look_up` may read a whole vector from the middle of the last row on."""
_HIGHEST_BYTE = 127


def byte_table(pairs: Array) -> Array | None:
    """The table of `pairs[query letter, target letter]`, if they fit one.

    One more query letter, `blank_letter`, scores `ZERO` against everything.
    """
    query_letters, target_letters = pairs.shape
    if target_letters > PAST_THE_END or not pairs.size or np.abs(pairs).max() > _HIGHEST_BYTE:
        return None
    table = np.full((query_letters + 1 + _SPARE_ROWS, _ROW_ENTRIES), ZERO, np.int8)
    table[:query_letters, :target_letters] = pairs
    return table.ravel()


@inline
def blank_letter(table: Array) -> int:
    """The last query letter, which pads a query."""
    return len(table) // _ROW_ENTRIES - _SPARE_ROWS - 1


@inline
def profile_bytes(table: Array) -> int:
    return (blank_letter(table) + 1) * PROFILE_ROW_BYTES


@inline
def lay_profile(table: Array, columns: Array, start: int, profile: Array) -> None:
    """Look up each query letter's scores against the `COLUMNS` vectors from `columns[start]` on."""
    for letter in range(blank_letter(table) + 1):
        for j in range(COLUMNS):
            target_letters = load(columns, start + j * VECTOR_BYTES)
            scores = look_up(table, letter * _ROW_ENTRIES, target_letters)
            store(profile, letter * PROFILE_ROW_BYTES + j * VECTOR_BYTES, scores)


@inline
def lay_word_profile(table: Array, columns: Array, start: int, profile: Array) -> None:
    """Likewise in 16-bit lanes. The room for one more letter, after the last, holds the bytes."""
    row_length = COLUMNS * lane_count(profile)
    letters = blank_letter(table) + 1
    looked_up, _ = take(profile[letters * row_length :], np.int8, row_length)
    for letter in range(letters):
        for at in range(0, row_length, VECTOR_BYTES):
            store(looked_up, at, look_up(table, letter * _ROW_ENTRIES, load(columns, start + at)))
        for at in range(0, row_length, lane_count(profile)):
            store(profile, letter * row_length + at, load_widened(looked_up, at, profile))
