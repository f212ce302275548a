"""Decides which pairs of a score matrix go through the byte lanes, and runs them."""

from typing import Literal

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.compiler.target import VECTOR_BYTES
from neoalign.core.pool import Pool
from neoalign.core.units import SHORT, Units
from neoalign.routes.lanes.fill import (
    FULL,
    PAST_THE_END,
    ZERO,
    Sequences,
    byte_table,
    room_bytes,
    score_lanes,
)
from neoalign.simd.room import room_of
from neoalign.support.arrays import Array, even_slices
from neoalign.support.progress import Meter
from neoalign.support.threads import run_all

Kind = Literal["exact", "bound"]
"""Local scores, or upper bounds of them."""

_CELLS_A_JOB = 5e8
_COST_SINGLY = 5
"""A cell of a pair that goes singly costs as much as this many cells of a lane."""


def _letters(pool: Pool) -> tuple[Array, Array]:
    """The codes that the table needs, and each code's place among them."""
    size = len(pool.alphabet.letters)
    codes = np.arange(size) if size <= PAST_THE_END else pool.used_codes
    places = np.zeros(size, np.int8)
    places[codes] = np.arange(len(codes))
    return codes, places


def _groups(pool: Pool) -> tuple[Array, Array]:
    """The targets worth taking, by rising length, and where each group of lanes ends among them.

    A group is as wide as its longest target, so the very longest can be quicker singly.
    """
    order = pool.by_length[pool.lengths[pool.by_length] < SHORT // 2]
    falling = pool.lengths[order[::-1]]
    padded = np.r_[falling, np.zeros(-len(order) % VECTOR_BYTES + VECTOR_BYTES, int)]
    # Entry k: the cost with the k longest left out.
    in_lanes = padded.reshape(-1, VECTOR_BYTES)[::-1].cumsum(0)[::-1].ravel() * VECTOR_BYTES
    costs = in_lanes[: len(order) + 1] + _COST_SINGLY * np.r_[0, falling.cumsum()]
    count = len(order) - int(costs.argmin())
    return order[:count], np.arange(count, 0, -VECTOR_BYTES)[::-1]


def fill_local_scores(
    units: Units,
    pools: tuple[Pool, Pool],
    scores: Array,
    threads: int,
    meter: Meter,
    kind: Kind = "exact",
) -> None:
    """Set the entries of `scores` that the lanes can give, and leave the others."""
    (pool1, pool2), gap_scores = pools, np.r_[units.deletions, units.insertions]
    gap, opening = int(gap_scores[0]), units.opening
    gaps, slack = {
        "exact": ((opening + gap, gap), None),
        "bound": ((opening - gap, 2 * gap), -opening - gap),
    }[kind]
    if (gap_scores != gap).any() or gap > 0 or gaps[0] > 0 or opening + gap <= ZERO:
        return
    swapped = len(pool1) > len(pool2)
    queries, targets = (pool2, pool1) if swapped else (pool1, pool2)
    chosen, ends = _groups(targets)
    if not len(chosen):
        return
    (row_codes, row_places), (column_codes, column_places) = _letters(queries), _letters(targets)
    pairs, view = (units.pairs.T, scores.T) if swapped else (units.pairs, scores)
    table = byte_table(pairs[np.ix_(row_codes, column_codes)])
    if table is None:
        return
    asked = queries.by_length[queries.lengths[queries.by_length] < SHORT // 2]
    jobs, widths = [], targets.lengths[chosen[ends - 1]]
    for some in even_slices(queries.lengths[asked] + 8, 8192):
        height = int(queries.lengths[asked[some]].sum()) + 8 * len(asked[some])
        # Only the first group can be short of targets, and the kernel takes such a one last.
        slices = even_slices((widths[1:] + 8) * VECTOR_BYTES * height, _CELLS_A_JOB)
        jobs.append((asked[some], chosen[: ends[0]]))
        jobs += [(asked[some], chosen[ends[part.start] : ends[part.stop]]) for part in slices]

    def run(job: tuple[Array, Array]) -> None:
        rows, columns = job
        found = np.empty((len(rows), len(columns)), np.uint8)
        first = Sequences(queries.codes, queries.starts, rows, row_places)
        second = Sequences(targets.codes, targets.starts, columns, column_places)
        longest = int(queries.lengths[rows[-1]]), int(targets.lengths[columns[-1]])
        compiled(score_lanes)(
            table, gaps, slack, first, second, found, room_of(room_bytes(table, *longest))
        )
        block = np.ix_(rows, columns)
        view[block] = np.where(found == FULL, view[block], found)
        meter.advance(int(queries.lengths[rows].sum() * targets.lengths[columns].sum()))

    run_all(run, jobs, threads)
