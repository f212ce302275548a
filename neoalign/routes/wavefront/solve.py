"""One pair by wavefront: encode it, search forwards for the least cost, and trace back."""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.core.modes import Mode
from neoalign.core.runs import write_runs_backwards
from neoalign.routes.encoding import UNKNOWN, translate
from neoalign.routes.pair_kernels import GIVES_WAY, NEEDS_MORE, SOLVED, Call, Outcome, unsolved
from neoalign.routes.penalties import FIRST_ODD, Costs, Penalties, score_of
from neoalign.routes.wavefront.checkpoints import MOST_CHECKPOINTS, Checkpoint
from neoalign.routes.wavefront.forwards import search_forwards
from neoalign.routes.wavefront.rings import (
    AFFINE_PLANES,
    Workspace,
    has_free_start_or_end,
)
from neoalign.routes.wavefront.screening import hopeless, local_search_pays, unlike_at_a_glance
from neoalign.routes.wavefront.traceback import NO_SPACE, trace_back
from neoalign.simd.scratch import capacity, take
from neoalign.simd.vector import lane_count, splat, store
from neoalign.support.arrays import Array

_PADDING1 = 255
_PADDING2 = 254
"""Codes that match no letter, nor each other."""
_WIDEST_VECTOR_BYTES = 64
_SPARE_RUNS = 2
"""A path has at most a run for each letter. `add_run` and the seeds' costs take a little more."""
_SPARE_MARGIN = 3
"""Diagonals: for the neighbour that the recurrence reads, and for rounding in `diagonals`."""


class Setup(NamedTuple):
    penalties: Penalties
    mode: Mode
    matches_first: bool
    """Whether a path takes a match before all else, as one of edit distance does."""


def bytes_besides_fronts(n: int, m: int) -> int:
    """The scratch that `solve_by_wavefront` takes first. All the rest is for fronts."""
    padded1 = n + 2 * _WIDEST_VECTOR_BYTES
    padded2 = m + 2 * _WIDEST_VECTOR_BYTES
    runs = (n + m + _SPARE_RUNS) * np.dtype(np.int64).itemsize
    stack = MOST_CHECKPOINTS * Checkpoint.dtype.itemsize
    return padded1 + padded2 + runs + stack


@inline
def _encode(text: Array, table: Array, padding: int, padded: Array) -> int:
    """Put a text's codes between two vectors of `padding`; returns the highest of them."""
    start = lane_count(padded)
    end = start + len(text)
    store(padded, 0, splat(padded, padding))
    store(padded, end, splat(padded, padding))
    return translate(text, table, padded[start:end])


@inline
def _cheapest_gap_letter(costs: Costs, mode: Mode) -> int:
    may_skip = mode.local or has_free_start_or_end(mode)
    return min(costs.extension, costs.free) if may_skip else costs.extension


@inline
def _workspace(setup: Setup, padded1: Array, padded2: Array, odd: bool, cells: Array) -> Workspace:
    costs = setup.penalties.costs
    lookback = max(costs.mismatch, costs.opening + costs.extension)
    # The margin covers what a front can outgrow one that it looks back on, in whole vectors.
    cost_a_diagonal = _cheapest_gap_letter(costs, setup.mode) or costs.extension
    growth = lookback // cost_a_diagonal + _SPARE_MARGIN
    lanes = lane_count(cells)
    return Workspace(
        padded1=padded1,
        padded2=padded2,
        n=len(padded1) - 2 * lane_count(padded1),
        m=len(padded2) - 2 * lane_count(padded2),
        costs=costs,
        mode=setup.mode,
        pairs=setup.penalties.pairs,
        odd=odd,
        lookback=lookback,
        margin=(growth // lanes + 1) * lanes,
        planes=AFFINE_PLANES if costs.opening else 1,
        cells=cells,
    )


def solve_by_wavefront(
    text1: Array, text2: Array, setup: Setup, call: Call, cigar: Array, scratch: Array
) -> Outcome:
    n, m = len(text1), len(text2)
    penalties = setup.penalties
    least_cost = _cheapest_gap_letter(penalties.costs, setup.mode) * abs(m - n)
    if hopeless(call, penalties.costs, setup.mode, n, m, least_cost):
        return unsolved(GIVES_WAY)

    padded1, scratch = take(scratch, np.uint8, n + 2 * lane_count(text1))
    padded2, scratch = take(scratch, np.uint8, m + 2 * lane_count(text2))
    runs, scratch = take(scratch, np.int64, n + m + _SPARE_RUNS)
    stack, scratch = take(scratch, Checkpoint, MOST_CHECKPOINTS)
    cells, _ = take(scratch, np.int32, capacity(scratch, np.int32))

    highest1 = _encode(text1, penalties.table1, _PADDING1, padded1)
    highest2 = _encode(text2, penalties.table2, _PADDING2, padded2)
    highest = max(highest1, highest2)
    space = _workspace(setup, padded1, padded2, highest >= FIRST_ODD, cells)
    if highest == UNKNOWN or unlike_at_a_glance(space, call):
        return unsolved(GIVES_WAY)

    # The search may use the runs' array, for there are no runs until it is over.
    if setup.mode.local and not local_search_pays(space, call, runs):
        return unsolved(GIVES_WAY)
    search, height = search_forwards(space, call, least_cost, stack, runs)
    if search.status != SOLVED:
        return unsolved(search.status)

    end = search.end
    score = score_of(end.total_cost, n + m, penalties.costs)
    end1, end2 = (end.row, end.row + end.diagonal) if setup.mode.local else (n, m)
    if not call.traced:
        return Outcome(SOLVED, score, 0, end1, 0, end2, 0)

    traced = trace_back(space, stack, height, end, setup.matches_first, runs)
    if traced.run_count == NO_SPACE:
        return unsolved(NEEDS_MORE)
    cigar_size = write_runs_backwards(runs, traced.run_count, cigar)
    return Outcome(SOLVED, score, traced.start1, end1, traced.start2, end2, cigar_size)
