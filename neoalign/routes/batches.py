"""Many pairs through the planner's routes, those of about one size together."""

import functools
import math

import numpy as np

from neoalign.compiler.kernels import State, unless_missing
from neoalign.core.pool import Pool
from neoalign.routes.one_call import OneCall
from neoalign.routes.planner import Planner
from neoalign.routes.plans import Plan, Step, taken
from neoalign.routes.route import Batch, Solutions
from neoalign.support.arrays import Array
from neoalign.support.progress import Meter
from neoalign.support.threads import run_all, thread_count

_SECONDS_A_JOB = 0.01
"""Long enough to repay a job's steps through Python, and short enough for progress and Ctrl-C."""
_SPECULATIVE_GAIN = 20
"""A plan that starts with a speculative route is taken to be so much quicker than its fallback."""
_SECONDS_ON_ONE_THREAD = 0.05
"""A pair that takes longer uses the threads itself."""
_SMALLEST_BATCH = 24
"""Fewer pairs are quicker one by one."""
_SHORT_LENGTH = 255
"""Sequences up to this long count as of one size: more groups would cost more than they save."""
_SIZE_CLASSES = 64
"""A length's class is its number of bits, so there are fewer than this."""
_SHARED_UNITS_LENGTH = 4096
"""Pairs of shorter sequences lie well within `core.units.SHORT`, so they share their units."""
_PAIRS_AT_ONCE = 1 << 18
"""Bounds the memory that a batch's own arrays take."""
_NO_SCORE = np.iinfo(np.int64).min


def solve_batch(planner: Planner, batch: Batch, traced: bool) -> Solutions:
    """Unless `traced`, only the scores are filled in."""
    lengths1 = batch.pool1.lengths[batch.rows]
    lengths2 = batch.pool2.lengths[batch.columns]
    count = len(batch.rows)
    found = Solutions.blank(count)

    def solve(with_kernels: bool) -> None:
        # Threads of their own would not know that this one may not compile.
        may_thread = with_kernels and (State.eager or planner.request.engine == "simd")
        threads = thread_count(planner.request.threads) if may_thread else 1
        for group in _groups_by_size(planner, lengths1, lengths2):
            longest1, longest2 = int(lengths1[group].max()), int(lengths2[group].max())
            plan = planner.plan(longest1, longest2, traced, with_kernels)
            _solve_group(plan, batch, group, traced, found, threads)

    if count:
        mean1 = int(lengths1.sum()) // count
        mean2 = int(lengths2.sum()) // count
        planner.with_or_without_kernels(mean1, mean2, count, solve)
    return found


def _size_class(lengths: Array) -> Array:
    """The same number for lengths that are within a factor of two, or all short."""
    _, bit_lengths = np.frexp(np.maximum(lengths, _SHORT_LENGTH))
    return np.asarray(bit_lengths)


def _groups_by_size(planner: Planner, lengths1: Array, lengths2: Array) -> list[Array]:
    """The pairs' numbers, in groups that can each follow one plan."""
    count = len(lengths1)
    if planner.request.scheme.is_exact(int(lengths1.max() + lengths2.max())):
        labels = _size_class(lengths1) * _SIZE_CLASSES + _size_class(lengths2)
    else:
        # The units depend on the lengths, so each long pair is a group by itself.
        is_short = np.maximum(lengths1, lengths2) < _SHARED_UNITS_LENGTH
        labels = np.where(is_short, 0, np.arange(1, count + 1))
    if labels.min() == labels.max():
        return [np.arange(count)]
    return [np.flatnonzero(labels == label) for label in sorted(set(labels.tolist()))]


def _take_step(step: Step, batch: Batch, traced: bool) -> Solutions:
    count = len(batch.rows)
    if isinstance(step.route, OneCall) and count >= _SMALLEST_BATCH:
        return step.route.solve_batch(batch, traced, step.fallback)
    found = Solutions.blank(count)
    for k in range(count):
        result = step.attempt(batch.pair(k))
        if result is None:
            continue
        if traced:
            found.set_path(k, result)
        else:
            found.set_score(k, result)
    return found


def _solve_group(
    plan: Plan, batch: Batch, group: Array, traced: bool, found: Solutions, threads: int
) -> None:
    """Take a group through a plan, a job of some milliseconds at a time."""

    def solve(waiting: Array) -> None:
        for step in plan:
            attempt = functools.partial(_take_step, step, batch.subset(waiting), traced)
            # If a route's kernels are not stored, those of a later one may be.
            part = attempt() if step is plan[-1] else unless_missing(attempt)
            if part is None:
                continue
            found.set_part(waiting, part)
            unsolved = waiting[~part.solved]
            if len(unsolved) < len(waiting):
                taken.add(step.route.name)
            if not len(unsolved):
                return
            waiting = unsolved

    seconds_a_pair = next(step.seconds for step in plan if not step.route.speculative)
    if seconds_a_pair > _SECONDS_ON_ONE_THREAD:
        threads = 1
    gain = _SPECULATIVE_GAIN if plan[0].route.speculative else 1
    pairs_a_job = 1 + int(_SECONDS_A_JOB * gain / seconds_a_pair)
    if threads > 1 and seconds_a_pair * len(group) > _SECONDS_A_JOB:
        pairs_a_job = min(pairs_a_job, math.ceil(len(group) / threads))
    jobs = [group[start : start + pairs_a_job] for start in range(0, len(group), pairs_a_job)]
    run_all(solve, jobs, threads)


def score_each_with_each(planner: Planner, pool1: Pool, pool2: Pool, meter: Meter) -> Array:
    """The array of true scores. Local ones go side by side in lanes, as far as those reach."""
    scheme = planner.request.scheme
    scores = np.full((len(pool1), len(pool2)), _NO_SCORE)
    if scores.size and planner.request.mode.local:
        _score_side_by_side(planner, pool1, pool2, scores, meter)
    missing = np.flatnonzero(scores == _NO_SCORE)
    scores.flat[missing] = 0
    scores = scheme.units(0).true_scores(scores)

    for start in range(0, len(missing), _PAIRS_AT_ONCE):
        rows, columns = np.divmod(missing[start : start + _PAIRS_AT_ONCE], len(pool2))
        found = solve_batch(planner, Batch(pool1, pool2, rows, columns, meter), False)
        letters = pool1.lengths[rows] + pool2.lengths[columns]
        scores[rows, columns] = scheme.true_scores(found.scores, letters)
    return scores


def _score_side_by_side(
    planner: Planner, pool1: Pool, pool2: Pool, scores: Array, meter: Meter
) -> None:
    """Fill in the local scores that the lanes can hold, if the work is worth the kernels."""
    request = planner.request

    def fill(with_kernels: bool) -> None:
        if with_kernels:
            from neoalign.routes.lanes.many import fill_local_scores

            threads = thread_count(request.threads)
            fill_local_scores(request.scheme.units(0), (pool1, pool2), scores, threads, meter)

    mean1 = pool1.letters // len(pool1)
    mean2 = pool2.letters // len(pool2)
    planner.with_or_without_kernels(mean1, mean2, scores.size, fill)
