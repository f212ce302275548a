"""Many pairs through the planner's routes, those of about one size together."""

import numpy as np

from neoalign.compiler.kernels import State
from neoalign.core.pool import Pool
from neoalign.routes.planner import Planner, Step, taken
from neoalign.routes.route import Batch, Solutions
from neoalign.support.arrays import Array
from neoalign.support.progress import Meter
from neoalign.support.threads import run_all, thread_count

_SECONDS_A_JOB, _SECONDS_ON_ONE_THREAD = 0.01, 0.05
_PAIRS_AT_ONCE, _UNKNOWN = 1 << 18, -(1 << 63)


def solve_batch(planner: Planner, batch: Batch, traced: bool) -> Solutions:
    """Unless `traced`, only the scores are filled in."""
    n, m = batch.pool1.lengths[batch.rows], batch.pool2.lengths[batch.columns]
    found = Solutions.blank(len(n))

    def solve(with_kernels: bool) -> None:
        for group in _alike(planner, n, m):
            steps = planner.steps(int(n[group].max()), int(m[group].max()), traced, with_kernels)
            # Threads of their own would not know that this one may not compile.
            may_thread = with_kernels and (State.eager or planner.request.engine == "simd")
            _follow(
                steps,
                batch,
                group,
                traced,
                found,
                thread_count(planner.request.threads) if may_thread else 1,
            )

    if len(n):
        planner.weighed(int(n.sum()) // len(n), int(m.sum()) // len(n), len(n), solve)
    return found


def _alike(planner: Planner, n: Array, m: Array) -> list[Array]:
    """The pairs' numbers, in groups whose lengths are within a factor of two, or all small."""
    if not planner.request.scheme.is_exact(int(n.max() + m.max())):
        sizes = np.where(np.maximum(n, m) < 4096, 0, np.arange(1, len(n) + 1))
    else:
        sizes = np.frexp(n | 255)[1] * 64 + np.frexp(m | 255)[1]
    if sizes.min() == sizes.max():
        return [np.arange(len(n))]
    return [np.flatnonzero(sizes == size) for size in sorted(set(sizes.tolist()))]


def _follow(
    steps: list[Step], batch: Batch, group: Array, traced: bool, found: Solutions, threads: int
) -> None:
    """Take a group through the steps, a job of some milliseconds at a time."""

    def solve(waiting: Array) -> None:
        for route, rival, _ in steps:
            part = route.solve_batch(batch.subset(waiting), traced, rival)
            found.solved[waiting], found.numbers[waiting], found.cigars[waiting] = part
            left = waiting[~part.solved]
            if len(left) < len(waiting):
                taken.add(route.name)
            if not len(waiting := left):
                return

    seconds = next(step.seconds for step in steps if not step.route.gambles)
    if seconds > _SECONDS_ON_ONE_THREAD:  # such a pair uses the threads itself
        threads = 1
    # Pairs that a route gambles on are likely to be far quicker, and each job has a cost.
    size = 1 + int(_SECONDS_A_JOB * (20 if steps[0].route.gambles else 1) / seconds)
    if threads > 1 and seconds * len(group) > _SECONDS_A_JOB:
        size = min(size, -(-len(group) // threads))
    run_all(solve, [group[k : k + size] for k in range(0, len(group), size)], threads)


def score_each_with_each(planner: Planner, pool1: Pool, pool2: Pool, meter: Meter) -> Array:
    """The array of true scores. Local ones go side by side in byte lanes, as far as those reach."""
    request, scores = planner.request, np.full((len(pool1), len(pool2)), _UNKNOWN)
    units = request.scheme.units(0)

    def side_by_side(with_kernels: bool) -> None:
        if with_kernels:
            from neoalign.routes.lanes.many import fill_local_scores

            fill_local_scores(units, (pool1, pool2), scores, thread_count(request.threads), meter)

    if scores.size and request.mode.local:
        planner.weighed(
            pool1.letters // len(pool1), pool2.letters // len(pool2), scores.size, side_by_side
        )
    left = np.flatnonzero(scores == _UNKNOWN)
    scores.flat[left] = 0
    scores = units.true_scores(scores)
    for start in range(0, len(left), _PAIRS_AT_ONCE):
        rows, columns = np.divmod(left[start : start + _PAIRS_AT_ONCE], len(pool2))
        found = solve_batch(planner, Batch(pool1, pool2, rows, columns, meter), False).numbers[:, 0]
        scores[rows, columns] = request.scheme.true_scores(
            found, pool1.lengths[rows] + pool2.lengths[columns]
        )
    return scores
