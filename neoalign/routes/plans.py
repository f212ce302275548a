"""A *plan*: the routes to try in turn on pairs of about one size.

Routes are tried from the quickest on. A speculative route is quick only if the sequences are alike,
so its step names a fallback: the next route that is sure to finish. It gives way as soon as that
looks the quicker.
"""

from collections.abc import Iterable
from typing import NamedTuple

from neoalign.routes.route import NO_FALLBACK, Fallback, Pair, Route

_SIGNIFICANT_BITS = 3
"""Of a rounded length. It is then at most a quarter too long, which a guess at a time can bear."""
_IGNORED_BITS = 4
"""Lengths that differ only in so many low bits always share a plan, however short they are."""

PlanKey = tuple[int, int]


class Step(NamedTuple):
    route: Route
    fallback: Fallback
    seconds: float
    """The route's guess at its time."""


def rounded_up(length: int) -> int:
    """The longest length that shares its plans with this one."""
    low_bits = max(length.bit_length() - _SIGNIFICANT_BITS, _IGNORED_BITS)
    return length | ((1 << low_bits) - 1)


def plan_key(pair: Pair) -> PlanKey:
    """Pairs with the same key have the same `rounded_up` lengths, and this is quicker to find."""
    key1 = len(pair.text1) >> _IGNORED_BITS
    key2 = len(pair.text2) >> _IGNORED_BITS
    return key1, key2


def make_plan(
    routes: Iterable[Route], n: int, m: int, traced: bool, forced: str | None
) -> list[Step]:
    """A step for each route that accepts the size. The `forced` one is first, with no fallback."""
    steps = [
        Step(route, NO_FALLBACK, route.seconds(n, m, traced))
        for route in routes
        if route.accepts(n, m, traced)
    ]
    steps.sort(key=lambda step: (step.route.name != forced, step.seconds))
    for k, step in enumerate(steps):
        if step.route.speculative and step.route.name != forced:
            steps[k] = step._replace(fallback=_fallback_among(steps[k + 1 :], n * m))
    return steps


def _fallback_among(steps: list[Step], cells: int) -> Fallback:
    """The first of the steps that is sure to finish, for a table of so many cells."""
    for step in steps:
        if not step.route.speculative:
            least_band, band_a_gap = step.route.band
            return Fallback(step.seconds / max(cells, 1), least_band, band_a_gap)
    return NO_FALLBACK
