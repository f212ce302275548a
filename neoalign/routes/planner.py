"""The one planner: it picks the route for each pair, for `align`, batches and search alike.

Choosing takes longer than aligning a short pair, so each stage of it is remembered:

    the options of a call  ->  a `Planner`                    `checked_planner`, `planner_for`
    a route's name         ->  the `Route`, with its tables   `Planner.route`
    a pair's size          ->  a plan (`routes.plans`)        `Planner.steps`
    a plan                 ->  its routes, ready to run       `Planner.score`, `Planner.path`
"""

import functools
import importlib
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from neoalign.compiler.kernels import COMPILE_SECONDS, State, either_way, if_stored, runner
from neoalign.core.alignment import Path
from neoalign.core.modes import Mode
from neoalign.core.scoring import Scoring
from neoalign.core.units import Units
from neoalign.routes.memo import Memo
from neoalign.routes.plans import PlanKey, Step, make_plan, plan_key, rounded_up
from neoalign.routes.request import Request
from neoalign.routes.route import Pair, Route

ROUTES = {
    "wavefront": "wavefront.route.Wavefront",
    "bits": "bits.route.BitVectors",
    "lanes": "lanes.route.Stretches",
    "table": "dp.whole.WholeTable",
    "tiles": "dp.simd_engine.VectorTiles",
}
"""The routes that need the kernels, by name. Their modules are imported when a pair needs them."""
PLAIN_ROUTES = {
    "numpy": "dp.numpy_engine.NumpyTiles",
    "integers": "bits.myers.LongIntegers",
    "clz": "clz.Blocks",
}
"""Each request has one of these, which takes any pair with or without the kernels."""

taken: set[str] = set()
"""The routes that have solved a pair in this process, for `--verbose`."""

_MOST_PLANS = 4096
"""A planner remembers so many sizes, which bounds its memory in a process that lives long."""
_MOST_PLANNERS = 128
"""So many sets of options are remembered, for the same reason."""

Result = TypeVar("Result")
Attempt = Callable[[Pair], Result | None]
"""A route, ready to run. It returns None to give way."""
Attempts = dict[str, Attempt[Result]]
"""By the route's name, in the order of the plan."""


class Planner:
    """Scores are in the whole units of `request.scheme.units(n + m)`."""

    def __init__(self, request: Request, without: str | None) -> None:
        self.request = request
        self._kernel_routes = [name for name in ROUTES if name != without]
        self._plain_route = _plain_route_of(request)
        self._routes: dict[tuple[str, Units], Route] = {}
        self._plans: Memo[tuple[int, int, bool, bool], list[Step]] = Memo(_MOST_PLANS)
        self._scorers: Memo[PlanKey, Attempts[int]] = Memo(_MOST_PLANS)
        self._tracers: Memo[PlanKey, Attempts[Path]] = Memo(_MOST_PLANS)

    def __reduce__(self) -> tuple[Callable[[Request], "Planner"], tuple[Request]]:
        return planner_for, (self.request,)

    def score(self, pair: Pair) -> int:
        if scorers := self._scorers.get(plan_key(pair)):
            return _first_result(scorers, pair)
        return self._plan_and_solve(pair, False, _scorer_of, self._scorers)

    def path(self, pair: Pair) -> Path:
        if tracers := self._tracers.get(plan_key(pair)):
            return _first_result(tracers, pair)
        return self._plan_and_solve(pair, True, _tracer_of, self._tracers)

    def route(self, name: str, units: Units) -> Route:
        """The route of this name, made on first use."""

        def solver_for(mode: Mode) -> Planner:
            return planner_for(self.request._replace(mode=mode, route=None), name)

        if (name, units) not in self._routes:
            self._routes[name, units] = _route_class(name)(self.request, units, solver_for)
        return self._routes[name, units]

    def steps(self, n: int, m: int, traced: bool, with_kernels: bool) -> list[Step]:
        """The routes to try in turn. The last of them never gives way."""
        n, m = self._planned_size(n, m)
        key = n, m, traced, with_kernels
        if steps := self._plans.get(key):
            return steps
        units = self.request.scheme.units(n + m)
        names = self._kernel_routes if with_kernels else [self._plain_route]
        routes = [self.route(name, units) for name in names]
        steps = make_plan(routes, n, m, traced, self.request.route)
        self._plans.keep(key, steps)
        return steps

    def with_or_without_kernels(
        self, n: int, m: int, times: int, solve: Callable[[bool], Result]
    ) -> Result:
        """`solve(with_kernels)`, as the engine says, for so many pairs of about this size."""
        request = self.request
        if request.method == "clz" or request.engine == "numpy":
            return solve(False)
        if request.engine == "simd" or State.eager:
            return solve(True)
        plain = self.route(self._plain_route, request.scheme.units(n + m))
        seconds_without = times * plain.seconds(n, m, True)
        return either_way(runner(seconds_without), lambda: solve(True), lambda: solve(False))

    def _planned_size(self, n: int, m: int) -> tuple[int, int]:
        """The lengths rounded up, unless that could change the units that the scores are in."""
        longest1, longest2 = rounded_up(n), rounded_up(m)
        if self.request.scheme.is_exact(longest1 + longest2):
            return longest1, longest2
        return n, m

    def _plan_is_final(self, n: int, m: int) -> bool:
        """Whether a plan for this planned size will suit every later pair with its `plan_key`."""
        engine_is_settled = State.eager or self.request.engine != "auto"
        return engine_is_settled and self.request.scheme.is_exact(n + m)

    def _plan_and_solve(
        self,
        pair: Pair,
        traced: bool,
        attempt_of: Callable[[Step, int, int], Attempt[Result]],
        remembered: Memo[PlanKey, Attempts[Result]],
    ) -> Result:
        """Solve a pair of a size for which no routes stand ready, and keep them if they can be."""
        n, m = len(pair.text1), len(pair.text2)
        longest1, longest2 = self._planned_size(n, m)

        def solve(with_kernels: bool) -> Result:
            attempts: Attempts[Result] = {}
            for step in self.steps(n, m, traced, with_kernels):
                attempt = attempt_of(step, longest1, longest2)
                if State.one_pair and not _repays_compiling(step, n * m):
                    attempt = _only_if_stored(attempt)
                attempts[step.route.name] = attempt
            if not State.one_pair and self._plan_is_final(longest1, longest2):
                remembered.keep(plan_key(pair), attempts)
            return _first_result(attempts, pair)

        return self.with_or_without_kernels(n, m, 1, solve)


def _plain_route_of(request: Request) -> str:
    if request.method == "clz":
        return "clz"
    return "integers" if request.literal else "numpy"


def _route_class(name: str) -> type[Route]:
    place = (ROUTES | PLAIN_ROUTES)[name]
    module_name, class_name = f"neoalign.routes.{place}".rsplit(".", 1)
    route_class: type[Route] = getattr(importlib.import_module(module_name), class_name)
    return route_class


def _scorer_of(step: Step, n: int, m: int) -> Attempt[int]:
    return step.route.scorer(n, m, step.fallback)


def _tracer_of(step: Step, n: int, m: int) -> Attempt[Path]:
    return step.route.tracer(n, m, step.fallback)


def _repays_compiling(step: Step, cells: int) -> bool:
    """On one pair alone, a speculative route does not if its fallback takes only moments."""
    return not step.route.speculative or step.fallback.seconds_a_cell * cells > COMPILE_SECONDS


def _only_if_stored(attempt: Attempt[Result]) -> Attempt[Result]:
    """The attempt, but it gives way rather than compile a kernel."""
    return lambda pair: if_stored(lambda: attempt(pair), lambda: None)


def _first_result(attempts: Attempts[Result], pair: Pair) -> Result:
    for name, attempt in attempts.items():
        result = attempt(pair)
        if result is not None:
            taken.add(name)
            return result
    raise AssertionError("the last route of a plan gave way")


@functools.lru_cache(maxsize=_MOST_PLANNERS)
def planner_for(request: Request, without: str | None = None) -> Planner:
    """`without` names a route that asks for help with a part of its table."""
    return Planner(request, without)


class _Checked(NamedTuple):
    planner: Planner
    options: tuple[object, ...]
    """Kept alive, so that no other objects can take their ids."""


_checked: Memo[tuple[int, ...], _Checked] = Memo(_MOST_PLANNERS)


def checked_planner(scoring: Scoring | None, **options: Any) -> Planner:
    """The planner for `Request.checked(scoring, **options)`. A loop of calls checks them once.

    Every caller gives all the options, in `align`'s order.
    """
    # By identity: that is quick, and tells 1 from True.
    ids = id(scoring), *map(id, options.values())
    if checked := _checked.get(ids):
        return checked.planner
    planner = planner_for(Request.checked(scoring, **options))
    may_change = isinstance(options.get("free_ends"), list | set)
    if not may_change:
        _checked.keep(ids, _Checked(planner, (scoring, *options.values())))
    return planner
