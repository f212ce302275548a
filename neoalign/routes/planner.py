"""The one planner: it picks the route for each pair, for `align`, batches and search alike.

Choosing takes longer than aligning a short pair. So a set of options has one `Planner`, which makes
each of its routes once, and one plan (`routes.plans`) for all pairs of about one size.
"""

import functools
import importlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

from neoalign.compiler.kernels import State, either_way, runner
from neoalign.core.alignment import Path
from neoalign.core.modes import FreeEnds, Mode
from neoalign.core.scoring import Scoring
from neoalign.core.units import Units
from neoalign.routes.plans import Plan, follow, make_plan, rounded_up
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

_MOST_PLANS = 4096
"""A planner remembers so many sizes, which bounds its memory in a process that lives long."""
_MOST_PLANNERS = 128
"""So many sets of options are remembered, for the same reason."""
_OPTION_NAMES = "mode method free_ends engine threads max_memory prune max_cells strand".split()
"""In the order in which `checked_planner` lists them."""

Result = TypeVar("Result")


class Planner:
    """Scores are in the whole units of `request.scheme.units(n + m)`."""

    def __init__(self, request: Request, without: str | None) -> None:
        self.request = request
        self._kernel_routes = [name for name in ROUTES if name != without]
        self._plain_route = _plain_route_of(request)
        self._may_use_kernels = request.method == "dp" and request.engine != "numpy"
        self._weighs_kernels = self._may_use_kernels and request.engine == "auto"
        """Whether a job must be worth loading or compiling them, until the process is eager."""
        self.route = functools.cache(self._new_route)
        self._plan_for = functools.lru_cache(maxsize=_MOST_PLANS)(self._new_plan)

    def __reduce__(self) -> tuple[Callable[[Request], "Planner"], tuple[Request]]:
        return planner_for, (self.request,)

    def score(self, pair: Pair) -> int:
        if self._weighs_kernels and not State.eager:
            return cast(int, self._weigh_and_solve(pair, False))
        plan = self.plan(len(pair.text1), len(pair.text2), False, self._may_use_kernels)
        score: int = follow(plan, pair)
        return score

    def path(self, pair: Pair) -> Path:
        if self._weighs_kernels and not State.eager:
            return cast(Path, self._weigh_and_solve(pair, True))
        plan = self.plan(len(pair.text1), len(pair.text2), True, self._may_use_kernels)
        path: Path = follow(plan, pair)
        return path

    def plan(self, n: int, m: int, traced: bool, with_kernels: bool) -> Plan:
        """For a pair of these lengths. Its units depend only on the bits in their sum."""
        bits = (n + m).bit_length()
        return self._plan_for(rounded_up(n), rounded_up(m), bits, traced, with_kernels)

    def with_or_without_kernels(
        self, n: int, m: int, times: int, solve: Callable[[bool], Result]
    ) -> Result:
        """`solve(with_kernels)`, as the engine says, for so many pairs of about this size."""
        if State.eager or not self._weighs_kernels:
            return solve(self._may_use_kernels)
        plain = self.route(self._plain_route, self.request.scheme.units(n + m))
        seconds_without = times * plain.seconds(n, m, True)
        return either_way(runner(seconds_without), lambda: solve(True), lambda: solve(False))

    def _weigh_and_solve(self, pair: Pair, traced: bool) -> Any:
        n, m = len(pair.text1), len(pair.text2)

        def solve(with_kernels: bool) -> Any:
            return follow(self.plan(n, m, traced, with_kernels), pair)

        return self.with_or_without_kernels(n, m, 1, solve)

    def _new_route(self, name: str, units: Units) -> Route:
        def solver_for(mode: Mode) -> Planner:
            return planner_for(self.request._replace(mode=mode, route=None), name)

        return _route_class(name)(self.request, units, solver_for)

    def _new_plan(self, n: int, m: int, bits: int, traced: bool, with_kernels: bool) -> Plan:
        units = self.request.scheme.units((1 << bits) - 1)
        names = self._kernel_routes if with_kernels else [self._plain_route]
        routes = [self.route(name, units) for name in names]
        return make_plan(routes, n, m, traced, self.request.route)


def _plain_route_of(request: Request) -> str:
    if request.method == "clz":
        return "clz"
    return "integers" if request.literal else "numpy"


def _route_class(name: str) -> type[Route]:
    place = (ROUTES | PLAIN_ROUTES)[name]
    module_name, class_name = f"neoalign.routes.{place}".rsplit(".", 1)
    route_class: type[Route] = getattr(importlib.import_module(module_name), class_name)
    return route_class


@functools.lru_cache(maxsize=_MOST_PLANNERS)
def planner_for(request: Request, without: str | None = None) -> Planner:
    """`without` names a route that asks for help with a part of its table."""
    return Planner(request, without)


def checked_planner(
    scoring: Scoring | None,
    *,
    mode: str,
    method: str,
    free_ends: FreeEnds,
    engine: str,
    threads: int | None,
    max_memory: int | str | None,
    prune: bool,
    max_cells: float | None,
    strand: str,
) -> Planner:
    """The planner for `Request.checked` of these options. A loop of calls checks them only once."""
    options: Any = mode, method, free_ends, engine, threads, max_memory, prune, max_cells, strand
    try:
        # Equal schemes of different names are kept apart, for messages give the name.
        return _planner_for_call(getattr(scoring, "name", None), scoring, *options)
    except TypeError:  # an option, such as a list of free ends, cannot be hashed
        return _planner_for_call.__wrapped__(None, scoring, *options)


@functools.lru_cache(maxsize=_MOST_PLANNERS, typed=True)  # it tells 1 from True
def _planner_for_call(_name: object, scoring: Scoring | None, *options: Any) -> Planner:
    by_name = dict(zip(_OPTION_NAMES, options, strict=True))
    return planner_for(Request.checked(scoring, **by_name))
