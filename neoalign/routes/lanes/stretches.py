"""A short sequence against a long one, locally, with a stretch of the long one in each byte lane.

    lane 0   ....############
    lane 1               ....############      # its own stretch
    lane 2                           ....####  . a run-up, which the lane before has too

After its run-up, a lane should have just the scores with which the lane before it ends. If so, no
path was cut between them. If not, or if a score fills its byte, the place is *hot*: only paths
through a hot place can be scored too low, and they are for wider lanes to settle.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.compiler.marks import inline
from neoalign.compiler.target import VECTOR_BYTES
from neoalign.routes.lanes.fill import COLUMNS, FULL, PAST_THE_END, ROW, ZERO, fill_columns
from neoalign.simd.lines import unsigned
from neoalign.simd.room import room_of, take
from neoalign.simd.vector import store
from neoalign.support.arrays import Array
from neoalign.support.progress import Meter
from neoalign.support.threads import run_all

BLOCK = 32
"""Columns that share one peak."""
_CELLS_AT_ONCE = 20_000_000


class Layout(NamedTuple):
    table: Array
    gaps: tuple[int, int]
    """As for `score_lanes`."""
    rows: Array
    """Where each letter of the short sequence has its scores in the profile."""
    places: Array
    """For each byte of the long one, its column of the table."""
    stretch: int
    run_up: int
    """Both are whole blocks."""


class Peaks(NamedTuple):
    """For each block of the long sequence: the best score that ends in it, and if it is hot."""

    scores: Array
    hot: Array


@inline
def _deal(text: Array, layout: Layout, start: int, columns: Array) -> None:
    """A block of each lane's stretch, side by side. Lane 0's starts at `start`."""
    for lane in range(VECTOR_BYTES):
        first = start + lane * layout.stretch
        if first >= 0 and first + BLOCK <= len(text):
            for j in range(BLOCK):
                columns[unsigned(j * VECTOR_BYTES + lane)] = layout.places[
                    text[unsigned(first + j)]
                ]
        else:
            for j in range(BLOCK):
                inside = 0 <= first + j < len(text)
                columns[j * VECTOR_BYTES + lane] = (
                    layout.places[text[first + j]] if inside else PAST_THE_END
                )


def fill_blocks(
    text: Array, layout: Layout, start: int, state: Array, peaks: Array, room: Array
) -> None:
    """Go on from column `start` of lane 0, for as many blocks as `peaks` has rows."""
    table = layout.table
    columns, room = take(room, table, BLOCK * VECTOR_BYTES)
    profile, room = take(room, table, len(table) // ROW * COLUMNS * VECTOR_BYTES)
    for block in range(len(peaks)):
        _deal(text, layout, start + block * BLOCK, columns)
        store(
            peaks,
            block * VECTOR_BYTES,
            fill_columns(table, layout.gaps, layout.rows, columns, profile, state),
        )


def _new_state(height: int) -> Array:
    """On a cache line."""
    room = np.full((2 * height + 2) * VECTOR_BYTES + 64, ZERO, np.int8)
    return room[-room.ctypes.data % 64 :][: 2 * height * VECTOR_BYTES]


def peaks_of(text: str, layout: Layout, groups: int, drift: float, meter: Meter) -> Peaks | None:
    """With `groups` vectors of lanes, a thread for each.

    None if the mean score after the run-up is over `drift`: scores then grow whatever the letters.
    """
    height, blocks, fill = len(layout.rows), layout.stretch // BLOCK, compiled(fill_blocks)
    at_once, room_bytes = (
        1 + _CELLS_AT_ONCE // (height * BLOCK),
        (BLOCK + len(layout.table)) * VECTOR_BYTES,
    )

    def run(group: int) -> tuple[Array, Array, Array] | None:
        start, state, room = (
            group * VECTOR_BYTES * layout.stretch,
            _new_state(height),
            room_of(room_bytes),
        )
        peaks = np.empty((max(blocks, layout.run_up // BLOCK), VECTOR_BYTES), np.int8)
        fill(text, layout, start - layout.run_up, state, peaks[: layout.run_up // BLOCK], room)
        entered = state.reshape(-1, VECTOR_BYTES).copy()
        if drift < FULL and entered[::2][-256:, 1:].mean() - ZERO > drift:
            return None
        for block in range(0, blocks, at_once):
            some = peaks[block : min(block + at_once, blocks)]
            fill(text, layout, start + block * BLOCK, state, some, room)
            meter.advance(height * some.size * BLOCK)
        return peaks[:blocks].T, entered, state.reshape(-1, VECTOR_BYTES)

    parts = [part for part in run_all(run, range(groups), groups) if part]
    if len(parts) < groups:
        return None
    scores = np.concatenate([part[0] for part in parts]).view(np.uint8) ^ 128
    entered, left = (
        parts[0][k] if groups == 1 else np.hstack([part[k] for part in parts]) for k in (1, 2)
    )
    hot = scores == FULL
    hot[1:, 0] |= (entered[:, 1:] != left[:, :-1]).any(0)
    count = -(-len(text) // BLOCK)
    return Peaks(scores.ravel()[:count], hot.ravel()[:count])
