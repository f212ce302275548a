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
from neoalign.routes.lanes.fill import COLUMNS, FULL, PAST_THE_END, ROW, ZERO, clear, fill_columns
from neoalign.simd.lines import copy_run, unsigned
from neoalign.simd.room import room_of, take
from neoalign.simd.vector import load, store
from neoalign.support.arrays import Array, Text
from neoalign.support.progress import Meter
from neoalign.support.threads import ALL_DONE, DONE, STOP, run_all, watched

BLOCK = 32
"""Columns that share one peak."""
_UNWATCHED_CELLS = 2e9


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
def _deal(text: Text, layout: Layout, start: int, columns: Array) -> None:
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


def fill_stretches(
    text: Text,
    layout: Layout,
    start: int,
    drift: float,
    peaks: Array,
    edges: Array,
    room: Array,
    pulse: Array,
) -> int:
    """Lane 0's stretch begins at `start`. `peaks` gets a vector for each block, the run-up's too.

    `edges` gets the scores with which the first lane enters and the last one ends. Returns a bit
    for each other lane that enters as the one before it ends, or 0 if the work is given up.
    """
    table, height, ahead = layout.table, len(layout.rows), layout.run_up // BLOCK
    columns, room = take(room, table, BLOCK * VECTOR_BYTES)
    profile, room = take(room, table, len(table) // ROW * COLUMNS * VECTOR_BYTES)
    state, room = take(room, table, 2 * height * VECTOR_BYTES)
    entered, room = take(room, table, (2 * height + 1) * VECTOR_BYTES)
    clear(state)
    for block in range(len(peaks)):
        if block == ahead:
            copy_run(state, 0, entered, 0, len(state))
            if _mean_score(state) > drift:
                return 0
        _deal(text, layout, start + (block - ahead) * BLOCK, columns)
        store(
            peaks,
            block * VECTOR_BYTES,
            fill_columns(table, layout.gaps, layout.rows, columns, profile, state),
        )
        pulse[DONE] = ALL_DONE * block // len(peaks)
        if pulse[STOP]:
            return 0
    agreeing = -1
    for k in range(2 * height):
        at = k * VECTOR_BYTES
        agreeing &= load(entered, at + 1) == load(state, at)
        edges[0, k], edges[1, k] = entered[at], state[at + VECTOR_BYTES - 1]
    return agreeing << 1 | 1


@inline
def _mean_score(state: Array) -> float:
    """Of some rows at the bottom, in all lanes but the first."""
    count, total = min(256, len(state) // (2 * VECTOR_BYTES)), 0
    for row in range(1, count + 1):
        total += state[len(state) - 2 * row * VECTOR_BYTES + 1 + row % (VECTOR_BYTES - 1)] - ZERO
    return total / count


def peaks_of(text: str, layout: Layout, groups: int, drift: float, meter: Meter) -> Peaks | None:
    """With `groups` vectors of lanes, a thread for each.

    None if the mean score after the run-up is over `drift`: scores then grow whatever the letters.
    """
    height, ahead = len(layout.rows), layout.run_up // BLOCK
    peaks = np.empty((groups, ahead + layout.stretch // BLOCK, VECTOR_BYTES), np.int8)
    edges = np.empty((groups, 2, 2 * height), np.int8)
    room_bytes = (4 * height + BLOCK + len(layout.table)) * VECTOR_BYTES

    def fill(pulse: Array) -> list[int]:
        def run(group: int) -> int:
            start = group * VECTOR_BYTES * layout.stretch
            return compiled(fill_stretches)(
                text, layout, start, drift, peaks[group], edges[group], room_of(room_bytes), pulse
            )

        return run_all(run, range(groups), groups)

    cells = height * len(text)
    agreeing = (
        watched(fill, meter.part(cells))
        if cells > _UNWATCHED_CELLS
        else fill(np.zeros(2, np.int64))
    )
    if not all(agreeing):
        return None
    scores = peaks[:, ahead:].transpose(0, 2, 1).copy().view(np.uint8)
    scores ^= 128
    hot = scores == FULL
    hot[:, :, 0] |= np.array(agreeing)[:, np.newaxis] >> np.arange(VECTOR_BYTES) & 1 == 0
    if groups > 1:
        hot[1:, 0, 0] |= (edges[1:, 0] != edges[:-1, 1]).any(1)
    count = -(-len(text) // BLOCK)
    return Peaks(scores.ravel()[:count], hot.ravel()[:count])
