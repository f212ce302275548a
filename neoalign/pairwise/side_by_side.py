"""Decides which pairs of a score matrix go through the byte lanes of `dp.lanes`, and runs them."""

import numpy as np

from neoalign.core.arrays import Array
from neoalign.core.progress import Meter
from neoalign.core.units import SHORT, Units
from neoalign.dp.lanes import FULL, PAST_THE_END, ROW, ZERO, ByteScheme, Sequences, score_lanes
from neoalign.pairwise.pool import Pool, even_slices
from neoalign.simd.jit import compiled
from neoalign.simd.target import VECTOR_BYTES
from neoalign.simd.threads import run_all

_CELLS_A_JOB = 5e8
_LEAST_FILL = 0.15
"""A group with fewer letters than this in its lanes is quicker one pair at a time."""


def _letters(pool: Pool) -> tuple[Array, Array]:
    """The codes that the table needs, and each code's place among them."""
    size = len(pool.alphabet.letters)
    codes = np.arange(size) if size <= PAST_THE_END else pool.used_codes
    places = np.zeros(size, np.int8)
    places[codes] = np.arange(len(codes))
    return codes, places


def _byte_scheme(units: Units, pairs: Array) -> ByteScheme | None:
    gaps = np.r_[units.deletions, units.insertions]
    gap = int(gaps[0])
    if (gaps != gap).any() or gap > 0 or units.opening + gap < ZERO:
        return None
    if pairs.shape[1] > PAST_THE_END or not pairs.size or np.abs(pairs).max() > 127:
        return None
    table = np.full((len(pairs) + 3, ROW), ZERO, np.int8)
    table[: len(pairs), : pairs.shape[1]] = pairs
    return ByteScheme(table.ravel(), units.opening + gap, gap)


def _groups(pool: Pool) -> tuple[Array, Array]:
    """The targets worth taking, by rising length, and the width of each group of lanes."""
    order = pool.by_length[pool.lengths[pool.by_length] < SHORT // 2]
    while len(order):
        starts = np.arange(0, len(order), VECTOR_BYTES)
        widths = np.maximum.reduceat(pool.lengths[order], starts)
        if pool.lengths[order[starts[-1] :]].sum() >= _LEAST_FILL * VECTOR_BYTES * widths[-1]:
            return order, widths
        order = order[:-1]
    return order, order


def fill_local_scores(
    units: Units, pool1: Pool, pool2: Pool, scores: Array, threads: int, meter: Meter
) -> None:
    """Set the entries of `scores` that the lanes can give exactly, and leave the others."""
    swapped = len(pool1) > len(pool2)
    queries, targets = (pool2, pool1) if swapped else (pool1, pool2)
    chosen, widths = _groups(targets)
    if not len(chosen):
        return
    (row_codes, row_places), (column_codes, column_places) = _letters(queries), _letters(targets)
    pairs, view = (units.pairs.T, scores.T) if swapped else (units.pairs, scores)
    scheme = _byte_scheme(units, pairs[np.ix_(row_codes, column_codes)])
    if scheme is None:
        return
    asked = queries.by_length[queries.lengths[queries.by_length] < SHORT // 2]
    jobs = []
    for some in even_slices(queries.lengths[asked] + 8, 8192):
        height = int(queries.lengths[asked[some]].sum()) + 8 * len(asked[some])
        for groups in even_slices((widths + 8) * VECTOR_BYTES * height, _CELLS_A_JOB):
            jobs.append(
                (asked[some], chosen[groups.start * VECTOR_BYTES : groups.stop * VECTOR_BYTES])
            )

    def run(job: tuple[Array, Array]) -> None:
        rows, columns = job
        found = np.empty((len(rows), len(columns)), np.uint8)
        first = Sequences(queries.codes, queries.starts, rows, row_places)
        second = Sequences(targets.codes, targets.starts, columns, column_places)
        compiled(score_lanes)(scheme, first, second, found)
        block = np.ix_(rows, columns)
        view[block] = np.where(found == FULL, view[block], found)
        meter.advance(int(queries.lengths[rows].sum() * targets.lengths[columns].sum()))

    run_all(run, jobs, threads)
