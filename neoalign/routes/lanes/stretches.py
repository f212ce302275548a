"""A short sequence against a long one, locally, with a stretch of the long one in each byte lane.

    lane 0   ....############
    lane 1               ....############      # its own stretch
    lane 2                           ....####  . a run-up, which the lane before has too

After its run-up, a lane should have just the scores with which the lane before it ends. If so, no
path was cut between them. If not, or if a score fills its byte, the place is *hot*: only paths
through a hot place can be scored too low, and they are for wider lanes to settle.
"""

import math
from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.compiler.marks import inline
from neoalign.compiler.target import VECTOR_BYTES
from neoalign.routes.lanes.fill import FULL, STATE_ROW_BYTES, Gaps, clear, fill_columns
from neoalign.routes.lanes.profile import PAST_THE_END, ZERO, profile_bytes
from neoalign.simd.lines import copy_run, unsigned
from neoalign.simd.scratch import scratch_of, take
from neoalign.simd.vector import load, store
from neoalign.support.arrays import Array, Text
from neoalign.support.progress import Meter
from neoalign.support.threads import ALL_DONE, DONE, STOP, run_all, watched

BLOCK = 32
"""Columns that share one peak."""
_UNWATCHED_CELLS = 2e9
"""So few are done too soon to need progress or Ctrl-C."""
_SAMPLED_ROWS = 256
"""Enough for a mean score."""
_GIVEN_UP = 0
"""In place of the set of sound lanes, which always holds lane 0."""


class StretchPlan(NamedTuple):
    """How one pair is scored, and how its long sequence is cut up."""

    table: Array
    gaps: Gaps
    rows: Array
    """Where each letter of the short sequence has its scores in the profile."""
    places: Array
    """For each byte of the long one, its column of the table."""
    stretch: int
    run_up: int
    """Both are numbers of letters, in whole blocks."""
    most_drift: float
    """A higher mean score after the run-up shows that scores grow whatever the letters."""


class Peaks(NamedTuple):
    """For each block of the long sequence: the best score that ends in it, and if it is hot."""

    scores: Array
    hot: Array


class _Findings(NamedTuple):
    """What a *group*, one vector of stretches, leaves behind."""

    peaks: Array
    """A vector of best scores for each block, the run-up's too."""
    first_entry: Array
    """The state of the first lane after its run-up."""
    last_exit: Array
    """The state of the last lane at its end."""


@inline
def _deal(text: Text, plan: StretchPlan, start: int, columns: Array) -> None:
    """Put a block of each lane's stretch side by side in `columns`. Lane 0's starts at `start`."""
    for lane in range(VECTOR_BYTES):
        first = start + lane * plan.stretch
        if first >= 0 and first + BLOCK <= len(text):
            for j in range(BLOCK):
                letter = plan.places[text[unsigned(first + j)]]
                columns[unsigned(j * VECTOR_BYTES + lane)] = letter
        else:
            for j in range(BLOCK):
                at = j * VECTOR_BYTES + lane
                if 0 <= first + j < len(text):
                    columns[at] = plan.places[text[first + j]]
                else:
                    columns[at] = PAST_THE_END


@inline
def _mean_score(state: Array) -> float:
    """Of some rows at the bottom, each in another lane. Lane 0 may have had no run-up."""
    count = min(_SAMPLED_ROWS, len(state) // STATE_ROW_BYTES)
    total = 0
    for from_bottom in range(1, count + 1):
        lane = 1 + from_bottom % (VECTOR_BYTES - 1)
        total += state[len(state) - from_bottom * STATE_ROW_BYTES + lane] - ZERO
    return total / count


@inline
def _sound_lanes(entries: Array, exits: Array) -> int:
    """A bit for lane 0, and for each other that enters with the state in which the last ends."""
    agrees_with_next = -1
    for at in range(0, len(exits), VECTOR_BYTES):
        agrees_with_next &= load(entries, at + 1) == load(exits, at)
    return agrees_with_next << 1 | 1


def _scratch_bytes(plan: StretchPlan) -> int:
    """What `fill_stretches` takes: a block of columns, a profile, a state and a padded copy."""
    state = len(plan.rows) * STATE_ROW_BYTES
    return BLOCK * VECTOR_BYTES + profile_bytes(plan.table) + 2 * state + VECTOR_BYTES


def fill_stretches(
    text: Text, plan: StretchPlan, start: int, findings: _Findings, scratch: Array, pulse: Array
) -> int:
    """Fill the group whose first stretch begins at `start`; returns its `_sound_lanes`."""
    table = plan.table
    columns, scratch = take(scratch, table, BLOCK * VECTOR_BYTES)
    profile, scratch = take(scratch, table, profile_bytes(table))
    state, scratch = take(scratch, table, len(plan.rows) * STATE_ROW_BYTES)
    entries, scratch = take(scratch, table, len(state) + VECTOR_BYTES)
    clear(state)
    blocks = (plan.run_up + plan.stretch) // BLOCK
    for block in range(blocks):
        offset = block * BLOCK - plan.run_up
        if offset == 0:
            copy_run(state, 0, entries, 0, len(state))
            if _mean_score(state) > plan.most_drift:
                return _GIVEN_UP
        _deal(text, plan, start + offset, columns)
        peak = fill_columns(table, plan.gaps, plan.rows, columns, profile, state)
        store(findings.peaks, block * VECTOR_BYTES, peak)
        pulse[DONE] = ALL_DONE * block // blocks
        if pulse[STOP]:
            return _GIVEN_UP
    for k in range(len(state) // VECTOR_BYTES):
        findings.first_entry[k] = entries[k * VECTOR_BYTES]
        findings.last_exit[k] = state[(k + 1) * VECTOR_BYTES - 1]
    return _sound_lanes(entries, state)


def _cut_stretches(sound_lanes: list[int], first_entries: Array, last_exits: Array) -> Array:
    """For each group and lane, whether a path may have been cut at the start of its stretch."""
    lane_bits = np.array(sound_lanes)[:, np.newaxis] >> np.arange(VECTOR_BYTES) & 1
    is_cut: Array = lane_bits == 0
    if len(sound_lanes) > 1:  # a group's first lane follows the last lane of the group before
        is_cut[1:, 0] = (first_entries[1:] != last_exits[:-1]).any(axis=1)
    return is_cut


def peaks_of(text: str, plan: StretchPlan, groups: int, meter: Meter) -> Peaks | None:
    """Fill so many groups, each on a thread. None if their scores drift."""
    height = len(plan.rows)
    peaks = np.empty((groups, (plan.run_up + plan.stretch) // BLOCK, VECTOR_BYTES), np.int8)
    first_entries = np.empty((groups, 2 * height), np.int8)
    last_exits = np.empty_like(first_entries)

    def fill_groups(pulse: Array) -> list[int]:
        def fill_group(group: int) -> int:
            start = group * VECTOR_BYTES * plan.stretch
            findings = _Findings(peaks[group].ravel(), first_entries[group], last_exits[group])
            scratch = scratch_of(_scratch_bytes(plan))
            return compiled(fill_stretches)(text, plan, start, findings, scratch, pulse)

        return run_all(fill_group, range(groups), groups)

    cells = height * len(text)
    if cells > _UNWATCHED_CELLS:
        sound_lanes = watched(fill_groups, meter.part(cells))
    else:
        sound_lanes = fill_groups(np.zeros(2, np.int64))
    if _GIVEN_UP in sound_lanes:
        return None

    # By group, lane and block, which is the order of the text.
    in_order = peaks[:, plan.run_up // BLOCK :].transpose(0, 2, 1).copy()
    scores = in_order.view(np.uint8)
    scores ^= -ZERO  # flipping the sign bit subtracts `ZERO`
    hot = scores == FULL
    hot[:, :, 0] |= _cut_stretches(sound_lanes, first_entries, last_exits)
    count = math.ceil(len(text) / BLOCK)
    return Peaks(scores.ravel()[:count], hot.ravel()[:count])
