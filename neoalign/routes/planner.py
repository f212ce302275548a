"""The one planner: it picks the route for each pair, for `align`, batches and search alike.

Of the routes that accept a pair, the cheapest sure one is the mainstay. Before it come those that
gamble and could beat it; each gives way as soon as the mainstay looks the quicker.
"""

import functools
import importlib
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from neoalign.compiler.kernels import COMPILE_SECONDS, State, if_stored, quicker
from neoalign.core.alignment import Path
from neoalign.core.modes import Mode
from neoalign.core.scoring import Scoring
from neoalign.core.units import Units
from neoalign.routes.request import Request
from neoalign.routes.route import UNRIVALLED, Pair, Rival, Route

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
    "clz": "clz.filler.Blocks",
}
"""Each request has one of these, which takes any pair with or without the kernels."""

taken: set[str] = set()
"""The routes that have solved a pair in this process, for `--verbose`."""

_MOST_PLANS = 4096
Result = TypeVar("Result")


class Step(NamedTuple):
    route: Route
    rival: Rival
    seconds: float


def _rounded_up(length: int) -> int:
    """To three significant bits, so that pairs of about one size share a plan."""
    return length | (1 << max(length.bit_length() - 3, 4)) - 1


def _if_worth_it(
    step: Step, run: Callable[[Pair], Result | None], cells: int
) -> Callable[[Pair], Result | None]:
    """A gamble that could save only moments is passed over unless its kernels are stored."""
    if step.rival.seconds_a_cell * cells > COMPILE_SECONDS or not step.route.gambles:
        return run
    return lambda pair: if_stored(lambda: run(pair), lambda: None)


class Planner:
    """Scores are in the whole units of `request.scheme.units(n + m)`."""

    def __init__(self, request: Request, without: str | None) -> None:
        self.request, self._without = request, without
        self._plain = (
            "clz" if request.method == "clz" else "integers" if request.literal else "numpy"
        )
        self._routes: dict[tuple[str, Units], Route] = {}
        self._plans: dict[tuple[int, int, bool, bool], list[Step]] = {}
        # The routes ready to run, by size. With these, a short pair costs one look-up.
        self._scorers: dict[int, list[tuple[str, Callable[[Pair], int | None]]]] = {}
        self._tracers: dict[int, list[tuple[str, Callable[[Pair], Path | None]]]] = {}

    def __reduce__(self) -> tuple[Callable[[Request], "Planner"], tuple[Request]]:
        return planner_for, (self.request,)

    def route(self, name: str, units: Units) -> Route:
        if (name, units) not in self._routes:
            module, _, kind = f"neoalign.routes.{(ROUTES | PLAIN_ROUTES)[name]}".rpartition(".")

            def solver_for(mode: Mode) -> Planner:
                return planner_for(self.request._replace(mode=mode, route=None), name)

            route = getattr(importlib.import_module(module), kind)(self.request, units, solver_for)
            self._routes[name, units] = route
        return self._routes[name, units]

    def _size(self, n: int, m: int) -> tuple[int, int]:
        """Rounded up, unless that could change the units that the scores are in."""
        size = _rounded_up(n), _rounded_up(m)
        return size if self.request.scheme.is_exact(sum(size)) else (n, m)

    def steps(self, n: int, m: int, traced: bool, with_kernels: bool) -> list[Step]:
        """The routes to try in turn. The last of them never gives way."""
        n, m = self._size(n, m)
        if steps := self._plans.get((n, m, traced, with_kernels)):
            return steps
        units, forced = self.request.scheme.units(n + m), self.request.route
        names = (
            [name for name in ROUTES if name != self._without] if with_kernels else [self._plain]
        )
        routes = [
            route for name in names if (route := self.route(name, units)).accepts(n, m, traced)
        ]
        steps = [Step(route, UNRIVALLED, route.seconds(n, m, traced)) for route in routes]
        steps.sort(key=lambda step: (step.route.name != forced, step.seconds))
        for k, step in enumerate(steps):
            sure = next((each for each in steps[k:] if not each.route.gambles), step)
            if step is not sure and step.route.name != forced:
                steps[k] = step._replace(
                    rival=Rival(sure.seconds / max(n * m, 1), *sure.route.band)
                )
        if len(self._plans) > _MOST_PLANS:
            self._plans.clear()
        self._plans[n, m, traced, with_kernels] = steps
        return steps

    def weighed(self, n: int, m: int, times: int, solve: Callable[[bool], Result]) -> Result:
        """`solve(with_kernels)`, as the engine says, for so many pairs of about this size."""
        request = self.request
        if request.method == "clz" or request.engine == "numpy":
            return solve(False)
        if request.engine == "simd" or State.eager:
            return solve(True)
        seconds = times * self.route(self._plain, request.scheme.units(n + m)).seconds(n, m, True)
        return quicker(seconds, lambda: solve(True), lambda: solve(False))

    def _first_time(
        self,
        pair: Pair,
        traced: bool,
        ready: dict[int, list[tuple[str, Callable[[Pair], Result | None]]]],
        prepare: Callable[[Step, int, int], Callable[[Pair], Result | None]],
    ) -> Result:
        n, m = len(pair.text1), len(pair.text2)

        def solve(with_kernels: bool) -> Result:
            size, steps = self._size(n, m), self.steps(n, m, traced, with_kernels)
            solvers = [(step.route.name, prepare(step, *size)) for step in steps]
            settled = State.eager or self.request.engine != "auto"
            if State.one_pair:
                solvers = [
                    (name, _if_worth_it(step, run, n * m))
                    for step, (name, run) in zip(steps, solvers, strict=True)
                ]
            elif settled and self.request.scheme.is_exact(sum(size)):
                if len(ready) > _MOST_PLANS:
                    ready.clear()
                ready[n >> 4 << 32 | m >> 4] = solvers
            name, found = next(
                (name, found) for name, run in solvers if (found := run(pair)) is not None
            )
            taken.add(name)
            return found

        return self.weighed(n, m, 1, solve)

    def score(self, pair: Pair) -> int:
        for name, run in self._scorers.get(len(pair[2]) >> 4 << 32 | len(pair[3]) >> 4, ()):
            if (score := run(pair)) is not None:
                taken.add(name)
                return score
        return self._first_time(
            pair, False, self._scorers, lambda step, n, m: step.route.scorer(n, m, step.rival)
        )

    def path(self, pair: Pair) -> Path:
        for name, run in self._tracers.get(len(pair[2]) >> 4 << 32 | len(pair[3]) >> 4, ()):
            if path := run(pair):
                taken.add(name)
                return path
        return self._first_time(
            pair, True, self._tracers, lambda step, n, m: step.route.tracer(n, m, step.rival)
        )


@functools.lru_cache(maxsize=128)
def planner_for(request: Request, without: str | None = None) -> Planner:
    """`without` names a route that asks for help with a part of its table."""
    return Planner(request, without)


_known: dict[tuple[object, ...], tuple[Planner, tuple[object, ...]]] = {}


def planner_of(scoring: Scoring | None, **options: Any) -> Planner:
    """The planner for `Request.checked(scoring, **options)`. A loop of calls checks them once.

    Every caller gives all the options, in `align`'s order.
    """
    # By identity: that is quick, and tells 1 from True. The entry keeps those objects alive.
    key = id(scoring), *map(id, options.values())
    if known := _known.get(key):
        return known[0]
    planner = planner_for(Request.checked(scoring, **options))
    if not isinstance(options.get("free_ends"), list | set):
        if len(_known) > 128:
            _known.clear()
        _known[key] = planner, (scoring, *options.values())
    return planner
