"""A scoring scheme in whole units, which is what every algorithm computes with.

Decimals are scaled to integers exactly. Any other float is rounded to a binary grid, as fine as 64
bits allow for the sequences' length. Sums are then exact, so a tie is a tie on every engine and in
every order of evaluation, which float64 additions would not give.
"""

import decimal
import functools
import math
import numbers
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from neoalign.support.arrays import Array
from neoalign.support.errors import InputError, OptionError

Number = int | float

SHORT = 1 << 15
"""Pairs of fewer letters than this share one `Units`, so that they can go in one batch."""

_INT32_RANGE = 1 << 29
_INT64_RANGE = 1 << 59
"""Scores stay within these, which leaves the rest of each type to stand for minus infinity."""
_SPARE_STEPS = 16
"""The bound on a path's score allows for so many steps, or gap openings, beyond its letters."""
_VALUES_A_STEP = 3
"""A tilted step is at most a pair and two gaps."""
_EXACT_IN_A_FLOAT = 1 << 53
_FINEST_DECIMAL = 10**9
"""A value with more than nine decimal places was computed, not typed."""
_LEAST_PRECISION = 1 << 24
"""On a binary grid, a typical score must keep as many bits as a 32-bit float has."""
_LARGEST_SCALE = 2**1000
"""A scale must fit a float."""


def as_score(name: str, value: object) -> Number:
    """`value` as a finite float, or an int if it is whole."""
    if isinstance(value, numbers.Integral):
        if abs(int(value)) < 1 << 63 and not isinstance(value, bool):
            return int(value)
    elif isinstance(value, numbers.Real | decimal.Decimal) and math.isfinite(value):
        number = float(str(value)) if isinstance(value, np.floating) else float(value)
        return int(number) if number.is_integer() else number
    raise OptionError(f"{name} is {value!r}: give a finite number that fits 64 bits")


class Units:
    """Integer scores by letter code; a true score is `scale` times smaller."""

    def __init__(
        self,
        pairs: Array,
        gaps: Array,
        same: Array,
        opening: int,
        scale: Fraction,
        integral: bool,
    ) -> None:
        deletions, insertions = gaps
        self.pairs = pairs
        self.gaps = gaps
        self.deletions = deletions
        self.insertions = insertions
        self.same = same
        """Which pairs are identities."""
        self.opening = opening
        self.scale = scale
        self.integral = integral
        self.rewards_gaps = bool(gaps.max() > 0)
        # A pair that scores less than two new gaps is on no best path, however much less.
        self.tilted = np.maximum(pairs - deletions[:, None] - insertions, 2 * opening - 1)
        """Pair scores less the gap scores of both letters: see `tiles.problem`."""
        self.step = max(int(self.tilted.max()), 2 * int(np.abs(gaps).max()), 1)
        """No tilted score rises by more than this a row or a column, gap openings aside."""
        self._largest = max(self.step, int(np.abs(pairs).max()))

    def score_type(self, letters: int) -> type[np.signedinteger]:
        """The narrower type that holds every score of two sequences of `letters` in all."""
        bound = (letters + 1) * self._largest - _SPARE_STEPS * self.opening
        return np.int32 if bound < _INT32_RANGE else np.int64

    def true_score(self, units: Number) -> Number:
        """A score as the user's scheme counts it: an int if all of the scheme's values are."""
        if self.integral:
            return units
        return units * self.scale.denominator / self.scale.numerator

    def true_scores(self, units: Array) -> Array:
        """`true_score` of a whole array."""
        if self.integral:
            return units
        if np.abs(units).max(initial=0) < _EXACT_IN_A_FLOAT:
            return units / float(self.scale)
        return np.array(list(map(self.true_score, units.ravel().tolist()))).reshape(units.shape)


@functools.lru_cache(maxsize=4096)
def _decimal(value: Number) -> Fraction:
    return Fraction(repr(value))


class UnitValues(NamedTuple):
    values: list[int]
    scale: Fraction
    """The units in a score of 1."""
    integral: bool
    """Whether the values were whole already."""


def unit_values(values: Sequence[Number], letters: int) -> UnitValues:
    """`values` in whole units, small enough to be added along sequences of `letters` in all."""
    limit = _INT64_RANGE // (_VALUES_A_STEP * (letters + _SPARE_STEPS))
    decimals = [_decimal(value) for value in values]
    scale = Fraction(math.lcm(*(value.denominator for value in decimals)))
    largest = max(map(abs, decimals))
    if scale <= _FINEST_DECIMAL and largest * scale <= limit:
        return UnitValues([int(value * scale) for value in decimals], scale, scale == 1)
    if scale == 1:
        raise InputError(
            f"a score of {float(largest):g} could overflow 64 bits on these sequences: "
            f"keep the scheme's values within {limit:,} of zero"
        )
    scale = _binary_scale(decimals, limit)
    return UnitValues([round(Fraction(value) * scale) for value in values], scale, False)


def _binary_scale(values: list[Fraction], limit: int) -> Fraction:
    """A power of two that brings the largest of the values to just within `limit`."""
    largest = max(map(abs, values))
    _, largest_bits = math.frexp(largest)
    scale = Fraction(2) ** (int(limit).bit_length() - 1 - largest_bits)
    typical = max(values)
    if typical <= 0:
        typical = min(abs(value) for value in values if value)
    if typical * scale < _LEAST_PRECISION or scale > _LARGEST_SCALE:
        raise InputError(
            f"scores of {float(typical):g} and {float(largest):g} cannot be added accurately: "
            "bring the scheme's values closer to 1, or round them"
        )
    return scale
