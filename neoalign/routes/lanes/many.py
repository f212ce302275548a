"""Decides which pairs of a score matrix go through the lanes, and runs them.

The pool with more sequences gives the *targets*, which lie side by side, and the other the queries.
All are first scored in bytes. A query whose scores fill many of those is scored again in words.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.compiler.target import VECTOR_BYTES
from neoalign.core.pool import Pool
from neoalign.core.units import SHORT, Units
from neoalign.routes.lanes.bounds import loose_gaps
from neoalign.routes.lanes.fill import Gaps
from neoalign.routes.lanes.groups import (
    UNSCORED,
    Sequences,
    exact_scores,
    high_scores,
    places_of,
    scratch_bytes,
    upper_bounds,
)
from neoalign.routes.lanes.profile import PAST_THE_END, ZERO, byte_table
from neoalign.simd.scratch import scratch_of
from neoalign.support.arrays import Array, even_slices
from neoalign.support.progress import Meter
from neoalign.support.threads import run_all

Kind = Literal["exact", "bound"]
"""Local scores, or upper bounds of them."""

_CELLS_A_JOB = 5e8
"""Well under a second's work, for progress and Ctrl-C."""
_QUERY_LETTERS_A_JOB = 8192
"""A job lays its targets out in lanes once, for queries of about so many letters in all."""
_OVERHEAD_LETTERS = 8
"""Besides its letters, a sequence costs as much as this many more."""
_COST_SINGLY = 5
"""A cell of a pair that goes singly costs as much as this many cells of a lane."""
_LEAST_IN_WORDS = VECTOR_BYTES // 4
"""Half of a vector of words. Fewer targets are quicker singly."""


class _Letters(NamedTuple):
    """The codes that the table needs for a pool, and each code's place among them."""

    codes: Array
    places: Array


class _Job(NamedTuple):
    """The numbers of some queries and some targets, each by rising length."""

    queries: Array
    targets: Array


def _letters_of(pool: Pool) -> _Letters:
    size = len(pool.alphabet.letters)
    codes = np.arange(size) if size <= PAST_THE_END else pool.used_codes
    return _Letters(codes, places_of(codes, size))


def _gaps_for(units: Units, kind: Kind) -> Gaps | None:
    """None unless every letter has one gap score, no gap gains, and a gap's start fits a byte."""
    gap_scores = np.r_[units.deletions, units.insertions]
    gap = int(gap_scores[0])
    first_letter = units.opening + gap
    gaps = Gaps(first_letter, gap) if kind == "exact" else loose_gaps(units.opening, gap)
    if (gap_scores != gap).any() or gap > 0 or gaps.opening > 0 or first_letter <= ZERO:
        return None
    return gaps


def _short_ones(pool: Pool) -> Array:
    """The sequences that are short enough for the lanes, by rising length."""
    order = pool.by_length
    return order[pool.lengths[order] < SHORT // 2]


def _worthwhile_targets(pool: Pool) -> Array:
    """The targets that go in lanes, by rising length.

    A group is as wide as its longest target, so the very longest can be quicker singly.
    """
    order = _short_ones(pool)
    falling = pool.lengths[order[::-1]]
    # Entry k of each array of costs is for leaving out the k longest. The groups are then as wide
    # as entries k, k + VECTOR_BYTES, k + 2 * VECTOR_BYTES and so on of `falling`.
    padding = np.zeros(-len(order) % VECTOR_BYTES + VECTOR_BYTES, int)
    widths = np.r_[falling, padding].reshape(-1, VECTOR_BYTES)
    total_widths = widths[::-1].cumsum(axis=0)[::-1].ravel()
    cost_in_lanes = VECTOR_BYTES * total_widths[: len(order) + 1]
    cost_singly = _COST_SINGLY * np.r_[0, falling.cumsum()]
    left_out = int((cost_in_lanes + cost_singly).argmin())
    return order[: len(order) - left_out]


def _jobs(queries: Pool, targets: Pool, chosen: Array) -> list[_Job]:
    """Cut the work on the `chosen` targets into jobs of whole groups."""
    # Groups are counted off from the longest target, so only the first can have empty lanes. The
    # kernel counts them off from the shortest, so that group gets jobs of its own.
    group_ends = np.arange(len(chosen), 0, -VECTOR_BYTES)[::-1]
    widths = targets.lengths[chosen[group_ends[1:] - 1]] + _OVERHEAD_LETTERS
    asked = _short_ones(queries)
    heights = queries.lengths[asked] + _OVERHEAD_LETTERS
    jobs = []
    for some in even_slices(heights, _QUERY_LETTERS_A_JOB):
        jobs.append(_Job(asked[some], chosen[: group_ends[0]]))
        cells = widths * VECTOR_BYTES * int(heights[some].sum())
        for groups in even_slices(cells, _CELLS_A_JOB):
            first, end = group_ends[groups.start], group_ends[groups.stop]
            jobs.append(_Job(asked[some], chosen[first:end]))
    return jobs


def fill_local_scores(
    units: Units,
    pools: tuple[Pool, Pool],
    scores: Array,
    threads: int,
    meter: Meter,
    kind: Kind = "exact",
) -> None:
    """Set the entries of `scores` that the lanes can give, and leave the others."""
    gaps = _gaps_for(units, kind)
    if gaps is None:
        return
    queries, targets = pools
    pairs = units.pairs
    if len(queries) > len(targets):
        queries, targets = targets, queries
        pairs, scores = pairs.T, scores.T
    chosen = _worthwhile_targets(targets)
    if not len(chosen):
        return
    query_letters, target_letters = _letters_of(queries), _letters_of(targets)
    table = byte_table(pairs[np.ix_(query_letters.codes, target_letters.codes)])
    if table is None:
        return

    def scores_by(kernel: Callable[..., None], job: _Job) -> Array:
        found = np.empty((len(job.queries), len(job.targets)), np.int16)
        height = int(queries.lengths[job.queries[-1]])
        width = int(targets.lengths[job.targets[-1]])
        compiled(kernel)(
            table,
            gaps,
            Sequences(queries.codes, queries.starts, job.queries, query_letters.places),
            Sequences(targets.codes, targets.starts, job.targets, target_letters.places),
            found,
            scratch_of(scratch_bytes(table, height, width)),
        )
        return found

    def run(job: _Job) -> None:
        found = scores_by(exact_scores if kind == "exact" else upper_bounds, job)
        if kind == "exact":
            is_high = found == UNSCORED
            for k in np.flatnonzero(is_high.sum(axis=1) >= _LEAST_IN_WORDS):
                again = _Job(job.queries[k : k + 1], job.targets[is_high[k]])
                found[k, is_high[k]] = scores_by(high_scores, again)[0]
        block = np.ix_(job.queries, job.targets)
        scores[block] = np.where(found == UNSCORED, scores[block], found)
        meter.advance(int(queries.lengths[job.queries].sum() * targets.lengths[job.targets].sum()))

    run_all(run, _jobs(queries, targets, chosen), threads)
