"""The chaining step alone, for a caller's fragments: time O(F log F), whatever the coordinates."""

import math
import numbers
from collections.abc import Iterable
from typing import Any

import numpy as np

from neoalign.compiler.kernels import runner
from neoalign.compiler.marks import inline
from neoalign.fragments.columns import heaviest_up_to
from neoalign.fragments.result import Chain, Fragment
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError

_FURTHEST = 1 << 61


@inline
def _sweep(events: Array, places: Array, tree: Array, totals: Array, before: Array) -> None:
    """Event k is the start of fragment k, and event -k its end. `totals` turns from w into W."""
    for k in range(len(events)):
        fragment, j = abs(events[k]), places[k]
        if events[k] > 0:
            before[fragment] = heaviest_up_to(tree, totals, j)
            totals[fragment] += totals[before[fragment]]
        else:
            while j < len(tree) and totals[fragment] > totals[tree[j]]:
                tree[j] = fragment
                j += j & -j


def heaviest_chain(starts1: Array, starts2: Array, lengths: Array, weights: Array) -> list[int]:
    """The places of the chain's fragments in the arrays, in order."""
    count = len(lengths)
    numbers, ends2 = np.arange(1, count + 1), np.unique(starts2 + lengths)
    # In one column, ends come before starts.
    order = np.argsort(np.r_[starts1 + lengths, starts1], kind="stable")
    places = np.searchsorted(ends2, np.concatenate([starts2 + lengths, starts2])[order], "right")
    tree, before = np.zeros(len(ends2) + 1, np.int64), np.zeros(count + 1, np.int64)
    totals = np.r_[0.0, weights]
    runner(count * 5e-6)(_sweep)(np.r_[-numbers, numbers][order], places, tree, totals, before)
    found, last = [], int(totals.argmax())
    while last:
        found.append(last - 1)
        last = int(before[last])
    return found[::-1]


def _checked(number: int, given: Any) -> Fragment:
    try:
        *whole, weight = given
        if all(type(value) is int or isinstance(value, numbers.Integral) for value in whole):
            start1, start2, length = map(int, whole)
            in_range = (
                min(start1, start2, length - 1) >= 0 and max(start1, start2, length) < _FURTHEST
            )
            if in_range and isinstance(weight, numbers.Real) and 0 <= float(weight) < 1e290:
                return Fragment(start1, start2, length, float(weight))
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(
        f"fragment {number} is {str(given)[:80]!r}: give (start1, start2, length, weight), with "
        "whole starts from 0, a length from 1 and a finite weight from 0"
    )


def chain_fragments(fragments: Iterable[tuple[int, int, int, float]]) -> Chain:
    """The heaviest chain among fragments given as (start1, start2, length, weight).

    >>> chain_fragments([(0, 0, 5, 2.0), (3, 9, 4, 2.5), (5, 5, 2, 1.0)]).score
    3.0
    """
    if not isinstance(fragments, Iterable):
        raise InputError("fragments is not a collection: give [(start1, start2, length, weight)]")
    given = [_checked(number, each) for number, each in enumerate(fragments, 1)]
    starts1, starts2, lengths = np.array([each[:3] for each in given], np.int64).reshape(-1, 3).T
    weights = np.array([each.weight for each in given])
    chosen = tuple(given[k] for k in heaviest_chain(starts1, starts2, lengths, weights))
    return Chain(math.fsum(each.weight for each in chosen), chosen, len(given), len(given))
