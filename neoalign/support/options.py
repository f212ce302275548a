"""Checks of option values. A wrong value is an error that lists the right ones."""

import math
import numbers
import re
from typing import TypeVar

import numpy as np

from neoalign.support.errors import OptionError

Name = TypeVar("Name", bound=str)

_HUGE = 1 << 40
"""As good as no limit, and still far from overflowing a kernel's 64 bits."""
_SIZE = re.compile(r"(?P<number>\d+\.?\d*|\.\d+)\s*(?:(?P<unit>[KMGT])I?)?B?", re.IGNORECASE)
_UNIT_BYTES = {"": 1, "K": 1024, "M": 1024**2, "G": 1024**3, "T": 1024**4}


def choice(option: str, value: object, allowed: tuple[Name, ...]) -> Name:
    """`value`, if it is one of `allowed`."""
    for name in allowed:
        if isinstance(value, str) and value == name:
            return name
    raise OptionError(f"unknown {option} {value!r}: choose from {', '.join(allowed)}")


def whole_number(option: str, value: object, least: int = 1) -> int:
    """`value`, if it is an integer of at least `least`, as an int that fits a kernel."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise OptionError(f"{option} is {value!r}: give a whole number of {least} or more")
    return min(int(value), _HUGE)


def yes_or_no(option: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise OptionError(f"{option} is {value!r}: give True or False")
    return bool(value)


def _as_float(value: numbers.Real) -> float:
    try:
        return float(value)
    except OverflowError:
        return -math.inf if value < 0 else math.inf


def real_number(option: str, value: object, least: float = 0) -> float:
    """`value`, if it is a number of at least `least`. Infinity counts as one."""
    if (
        isinstance(value, bool)
        or not isinstance(value, numbers.Real)
        or not _as_float(value) >= least
    ):
        raise OptionError(f"{option} is {value!r}: give a number of {least:g} or more")
    return _as_float(value)


def byte_count(option: str, value: object) -> int:
    """A size in bytes, from a number or from text such as `500M` (powers of 1024)."""
    size = 0.0
    if isinstance(value, str):
        if match := _SIZE.fullmatch(value.strip()):
            unit = (match["unit"] or "").upper()
            size = float(match["number"]) * _UNIT_BYTES[unit]
    elif isinstance(value, numbers.Real) and not isinstance(value, bool):
        size = _as_float(value)
    if not 1 <= size < math.inf:
        raise OptionError(f"{option} is {value!r}: give a size in bytes, or such as 500M or 2G")
    return int(size)


def share(option: str, value: object, whole: int = 1) -> float:
    """`value`, if it is a number from 0 to `whole`, as a share of that."""
    if (number := real_number(option, value)) > whole:
        raise OptionError(f"{option} is {value!r}: give a number from 0 to {whole}")
    return number / whole
