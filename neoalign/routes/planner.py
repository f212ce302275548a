"""The one planner: it picks the route for each pair, for `align`, batches and search alike.

Of the routes that accept a pair, the cheapest sure one is the mainstay. Before it come those that
gamble and could beat it; each gives way as soon as the mainstay looks the quicker.
"""

import functools
import importlib
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from neoalign.compiler.kernels import State, quicker
from neoalign.core.alignment import Path
from neoalign.core.modes import Mode
from neoalign.core.pool import Pool
from neoalign.core.scoring import Scoring
from neoalign.core.units import SHORT, Units
from neoalign.routes.request import Request
from neoalign.routes.route import UNRIVALLED, Batch, Pair, Rival, Route, Solutions
from neoalign.support.arrays import Array, even_slices
from neoalign.support.progress import Meter
from neoalign.support.threads import run_all, thread_count

ROUTES = {
    "wavefront": "wavefront.route.Wavefront",
    "bits": "bits.route.BitVectors",
    "lanes": "lanes.route.Stretches",
    "table": "dp.whole.WholeTable",
    "tiles": "dp.simd_engine.VectorTiles",
    "numpy": "dp.numpy_engine.NumpyTiles",
    "integers": "bits.myers.LongIntegers",
    "clz": "clz.filler.Blocks",
}
"""Each route's name and class. A module is imported only when a pair might go its way."""

taken: set[str] = set()
"""The routes that have solved a pair in this process, for `--verbose`."""

_SECONDS_A_JOB, _SECONDS_ON_ONE_THREAD = 0.01, 0.05
_MOST_PLANS, _PAIRS_AT_ONCE, _UNKNOWN = 4096, 1 << 18, -(1 << 63)
Result = TypeVar("Result")


class Step(NamedTuple):
    route: Route
    rival: Rival
    seconds: float


def _rounded_up(length: int) -> int:
    """To two significant bits, so that pairs of about one size share a plan."""
    shift = max(length.bit_length() - 2, 3)
    return ((length >> shift) + 1 << shift) - 1


_ROUNDED = list(map(_rounded_up, range(2048)))


class Planner:
    """Scores are in the whole units of `request.scheme.units(n + m)`."""

    def __init__(self, request: Request, without: str | None = None) -> None:
        self.request, self._without = request, without
        self._routes: dict[tuple[str, Units], Route] = {}
        self._plans: dict[tuple[int, int, bool, bool], list[Step]] = {}
        self._plain = (
            "clz" if request.method == "clz" else "integers" if request.literal else "numpy"
        )
        self._weighs = request.engine == "auto" and request.method == "dp"
        self._with_kernels = request.engine != "numpy" and request.method == "dp"

    def __reduce__(self) -> tuple[Callable[[Request], "Planner"], tuple[Request]]:
        return planner_for, (self.request,)

    def route(self, name: str, units: Units) -> Route:
        if (name, units) not in self._routes:
            module, _, kind = f"neoalign.routes.{ROUTES[name]}".rpartition(".")

            def solver_for(mode: Mode) -> Planner:
                return planner_for(self.request._replace(mode=mode, route=None), name)

            route = getattr(importlib.import_module(module), kind)(self.request, units, solver_for)
            self._routes[name, units] = route
        return self._routes[name, units]

    def _plan(self, n: int, m: int, traced: bool, with_kernels: bool) -> list[Step]:
        units = self.request.scheme.units(n + m)
        names = [self._plain]
        if with_kernels:
            names = [
                name for name in ROUTES if name not in (self._without, "numpy", "integers", "clz")
            ]
        routes = [
            route for name in names if (route := self.route(name, units)).accepts(n, m, traced)
        ]
        steps = sorted(
            (Step(route, UNRIVALLED, route.seconds(n, m, traced)) for route in routes),
            key=lambda step: (step.route.name != self.request.route, step.seconds),
        )
        for k, step in enumerate(steps):
            if step.route.gambles and step.route.name != self.request.route:
                sure = next((each for each in steps[k:] if not each.route.gambles), step)
                steps[k] = step._replace(
                    rival=Rival(sure.seconds / max(n * m, 1), *sure.route.band)
                )
        return steps

    def steps(self, n: int, m: int, traced: bool, with_kernels: bool = True) -> list[Step]:
        """The routes to try in turn. The last of them never gives way."""
        if n < 2048 and m < 2048:
            n, m = _ROUNDED[n], _ROUNDED[m]
        key = n, m, traced, with_kernels
        if (steps := self._plans.get(key)) is None:
            if len(self._plans) > _MOST_PLANS:
                self._plans.clear()
            if max(n, m) >= 2048 and self._exact_at_any_length(n + m):
                n, m = _rounded_up(n), _rounded_up(m)
            steps = self._plans.get((n, m, *key[2:])) or self._plan(n, m, traced, with_kernels)
            self._plans[key] = self._plans[n, m, traced, with_kernels] = steps
        return steps

    def _exact_at_any_length(self, letters: int) -> bool:
        """Whether rounding the lengths up keeps the scheme's units, which the scores are in."""
        return self.request.scheme.is_exact(2 * letters + 32)

    def _weighed(self, n: int, m: int, times: int, solve: Callable[[bool], Result]) -> Result:
        """`solve(with_kernels)`, in a process that has yet to earn the cost of compiling."""
        seconds = times * self.steps(n, m, True, False)[0].seconds
        return quicker(seconds, lambda: solve(True), lambda: solve(False))

    def score(self, pair: Pair, with_kernels: bool | None = None) -> int:
        n, m = len(pair[2]), len(pair[3])
        if with_kernels is None:
            if self._weighs and not State.eager:
                return self._weighed(n, m, 1, functools.partial(self.score, pair))
            with_kernels = self._with_kernels
        for route, rival, _ in self.steps(n, m, False, with_kernels):
            if (score := route.score(pair, rival)) is not None:
                taken.add(route.name)
                return score
        raise AssertionError("the last route gave way")

    def path(self, pair: Pair, with_kernels: bool | None = None) -> Path:
        n, m = len(pair[2]), len(pair[3])
        if with_kernels is None:
            if self._weighs and not State.eager:
                return self._weighed(n, m, 1, functools.partial(self.path, pair))
            with_kernels = self._with_kernels
        for route, rival, _ in self.steps(n, m, True, with_kernels):
            if path := route.path(pair, rival):
                taken.add(route.name)
                return path
        raise AssertionError("the last route gave way")

    def solve_batch(
        self, batch: Batch, traced: bool, with_kernels: bool | None = None
    ) -> Solutions:
        """All pairs, those of about one size together. Unless `traced`, the scores alone."""
        n, m = batch.pool1.lengths[batch.rows], batch.pool2.lengths[batch.columns]
        found = Solutions.blank(len(n))
        if not len(n):
            return found
        if with_kernels is None:
            if self._weighs and not State.eager:
                solve = functools.partial(self.solve_batch, batch, traced)
                return self._weighed(int(n.mean()), int(m.mean()), len(n), solve)
            with_kernels = self._with_kernels
        for group in _alike(n, m):
            longest = int(n[group].max()), int(m[group].max())
            if sum(longest) >= SHORT and not self._exact_at_any_length(sum(longest)):
                for k in group.tolist():
                    self._follow(
                        self.steps(int(n[k]), int(m[k]), traced, with_kernels),
                        batch,
                        np.array([k]),
                        traced,
                        found,
                    )
            else:
                self._follow(
                    self.steps(*longest, traced, with_kernels), batch, group, traced, found
                )
        return found

    def score_each_with_each(self, pool1: Pool, pool2: Pool, meter: Meter) -> Array:
        """The array of true scores.

        Local ones go side by side in byte lanes, as far as those reach.
        """
        scheme, scores = self.request.scheme, np.full((len(pool1), len(pool2)), _UNKNOWN)
        if scores.size and self.request.mode.local and self._with_kernels:

            def side_by_side(with_kernels: bool) -> None:
                if with_kernels:
                    from neoalign.routes.lanes.many import fill_local_scores

                    fill_local_scores(
                        scheme.units(0),
                        (pool1, pool2),
                        scores,
                        thread_count(self.request.threads),
                        meter,
                    )

            if self._weighs:
                self._weighed(
                    pool1.letters // len(pool1),
                    pool2.letters // len(pool2),
                    scores.size,
                    side_by_side,
                )
            else:
                side_by_side(True)
        left = np.flatnonzero(scores == _UNKNOWN)
        scores.flat[left] = 0
        scores = scheme.units(0).true_scores(scores)
        for start in range(0, len(left), _PAIRS_AT_ONCE):
            rows, columns = np.divmod(left[start : start + _PAIRS_AT_ONCE], len(pool2))
            found = self.solve_batch(Batch(pool1, pool2, rows, columns, meter), False)
            scores[rows, columns] = scheme.true_scores(
                found.numbers[:, 0], pool1.lengths[rows] + pool2.lengths[columns]
            )
        return scores

    def _follow(
        self, steps: list[Step], batch: Batch, left: Array, traced: bool, found: Solutions
    ) -> None:
        """Take the pairs `left` through the steps, a job of some milliseconds at a time."""
        seconds = next(step.seconds for step in steps if not step.route.gambles)

        def solve(job: slice) -> None:
            waiting = left[job]
            for route, rival, _ in steps:
                solved, numbers, cigars = route.solve_batch(batch.subset(waiting), traced, rival)
                found.solved[waiting], found.numbers[waiting], found.cigars[waiting] = (
                    solved,
                    numbers,
                    cigars,
                )
                if solved.any():
                    taken.add(route.name)
                if not len(waiting := waiting[~solved]):
                    break

        # A long pair uses the threads itself. One that gambles is likely to be far quicker.
        threads = thread_count(self.request.threads) if seconds < _SECONDS_ON_ONE_THREAD else 1
        share = _SECONDS_A_JOB * (20 if steps[0].route.gambles and threads == 1 else 1)
        jobs = (
            [slice(None)]
            if seconds * len(left) < share
            else even_slices(np.full(len(left), seconds), share)
        )
        run_all(solve, jobs, threads if steps[0].route.needs_kernels and State.eager else 1)


def _alike(n: Array, m: Array) -> list[Array]:
    """The pairs' numbers, in groups whose lengths are within a factor of two, or all small."""
    sizes = np.frexp(n | 511)[1] * 64 + np.frexp(m | 511)[1]
    if sizes.min() == sizes.max():
        return [np.arange(len(n))]
    return [np.flatnonzero(sizes == size) for size in np.unique(sizes)]


planner_for = functools.lru_cache(maxsize=128)(Planner)


@functools.lru_cache(maxsize=128, typed=True)
def _known_planner(scoring: Scoring | None, _name: str | None, **options: Any) -> Planner:
    return planner_for(Request.checked(scoring, **options))


def planner_of(scoring: Scoring | None, **options: Any) -> Planner:
    """The planner for `Request.checked(scoring, **options)`. A loop of calls checks them once."""
    try:
        return _known_planner(scoring, getattr(scoring, "name", None), **options)
    except TypeError:  # an option that cannot be hashed, such as a list of ends
        return planner_for(Request.checked(scoring, **options))
