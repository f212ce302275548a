"""A *plan*: the routes to try in turn on pairs of about one size.

Routes are tried from the quickest on. A speculative route is quick only if the sequences are alike,
so its step names a fallback: the next route that is sure to finish. It gives way as soon as that
looks the quicker.
"""

import functools
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from neoalign.compiler.kernels import State, if_stored, repays_compiling
from neoalign.routes.route import NO_FALLBACK, Fallback, Pair, Route

taken: set[str] = set()
"""The routes that have solved a pair in this process, for `--verbose`."""

_SIGNIFICANT_BITS = 3
"""Of a rounded length. It is then at most a quarter too long, which a guess at a time can bear."""
_IGNORED_BITS = 4
"""Lengths that differ only in so many low bits always share a plan, however short they are."""


class Step(NamedTuple):
    route: Route
    fallback: Fallback
    seconds: float
    """The route's guess at its time."""
    attempt: Callable[[Pair], Any]
    """The route, ready to run. It returns a score or a path, or None to give way."""


Plan = list[Step]
"""The last step never gives way."""


@functools.lru_cache(maxsize=1 << 12)  # a look-up takes a third as long as the call
def rounded_up(length: int) -> int:
    """The longest length that shares its plans with this one."""
    low_bits = max(length.bit_length() - _SIGNIFICANT_BITS, _IGNORED_BITS)
    return length | ((1 << low_bits) - 1)


def make_plan(routes: Iterable[Route], n: int, m: int, traced: bool, forced: str | None) -> Plan:
    """A step for each route that accepts the size. The `forced` one is first, with no fallback."""
    seconds = {
        route: route.seconds(n, m, traced) for route in routes if route.accepts(n, m, traced)
    }
    ranked = sorted(seconds, key=lambda route: (route.name != forced, seconds[route]))
    plan = []
    for rank, route in enumerate(ranked):
        fallback = NO_FALLBACK
        sure = next((later for later in ranked[rank + 1 :] if not later.speculative), None)
        if sure and route.speculative and route.name != forced:
            fallback = Fallback(seconds[sure] / max(n * m, 1), *sure.band)
        attempt = route.tracer(n, m, fallback) if traced else route.scorer(n, m, fallback)
        plan.append(Step(route, fallback, seconds[route], attempt))
    return plan


def follow(plan: Plan, pair: Pair) -> Any:
    """The result of the first step that does not give way."""
    for step in plan:
        if State.one_pair and not _is_worth_compiling(step, pair):
            result = _attempt_if_stored(step, pair)
        else:
            result = step.attempt(pair)
        if result is not None:
            taken.add(step.route.name)
            return result
    raise AssertionError("the last route of a plan gave way")


def _is_worth_compiling(step: Step, pair: Pair) -> bool:
    """For one pair alone, a speculative route is not, if its fallback takes only moments."""
    fallback_seconds = step.fallback.seconds_a_cell * len(pair.text1) * len(pair.text2)
    return not step.route.speculative or repays_compiling(fallback_seconds)


def _attempt_if_stored(step: Step, pair: Pair) -> Any:
    """It gives way rather than compile a kernel."""
    return if_stored(lambda: step.attempt(pair), lambda: None)
