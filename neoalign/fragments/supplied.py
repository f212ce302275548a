"""The chaining step alone, for a caller's fragments: time O(F log F), whatever the coordinates."""

import math
import numbers
from collections.abc import Iterable
from typing import Any

import numpy as np

from neoalign.compiler.kernels import runner
from neoalign.compiler.marks import inline
from neoalign.fragments.fenwick import NIL, enclosing_node, heaviest_up_to
from neoalign.fragments.result import Chain, Fragment
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError

_FURTHEST = 1 << 61
"""A start plus a length must fit 64 bits."""
_HEAVIEST = 1e290
"""No sum of weights below this can overflow a float."""
_SECONDS_A_FRAGMENT = 5e-6
"""What the sweep costs uncompiled."""
_QUOTED_CHARACTERS = 80


@inline
def _sweep(events: Array, places: Array, tree: Array, totals: Array, before: Array) -> None:
    """Event k is the start of fragment k, and event -k its end. `totals` turns from w into W."""
    for k in range(len(events)):
        fragment = abs(events[k])
        j = places[k]
        if events[k] > 0:
            before[fragment] = heaviest_up_to(tree, totals, j)
            totals[fragment] += totals[before[fragment]]
        else:
            while j < len(tree) and totals[fragment] > totals[tree[j]]:
                tree[j] = fragment
                j = enclosing_node(j)


def heaviest_chain(starts1: Array, starts2: Array, lengths: Array, weights: Array) -> list[int]:
    """The places of the chain's fragments in the arrays, in order."""
    count = len(lengths)
    ends1 = starts1 + lengths
    ends2 = starts2 + lengths
    # The events, in order along seq1. In one column, ends come before starts.
    order = np.argsort(np.r_[ends1, starts1], kind="stable")
    fragments = np.arange(1, count + 1)  # 0 is NIL
    events = np.r_[-fragments, fragments][order]
    # The tree has a place for each row in which a fragment ends.
    rows = np.unique(ends2)
    places = np.searchsorted(rows, np.concatenate([ends2, starts2])[order], "right")
    tree = np.zeros(len(rows) + 1, np.int64)
    before = np.zeros(count + 1, np.int64)
    totals = np.r_[0.0, weights]
    run = runner(count * _SECONDS_A_FRAGMENT)
    run(_sweep)(events, places, tree, totals, before)

    found = []
    last = int(totals.argmax())
    while last != NIL:
        found.append(last - 1)
        last = int(before[last])
    return found[::-1]


def _as_fragment(given: Any) -> Fragment | None:
    """None unless `given` is three whole numbers and a weight, all within range."""
    try:
        *whole, weight = given
        # `int` is tested for first, as `Integral` is slow.
        if not all(type(value) is int or isinstance(value, numbers.Integral) for value in whole):
            return None
        start1, start2, length = map(int, whole)
        if min(start1, start2) < 0 or length < 1 or max(start1, start2, length) >= _FURTHEST:
            return None
        if not (isinstance(weight, numbers.Real) and 0 <= float(weight) < _HEAVIEST):
            return None
        return Fragment(start1, start2, length, float(weight))
    except (TypeError, ValueError, OverflowError):
        return None


def _checked(number: int, given: Any) -> Fragment:
    fragment = _as_fragment(given)
    if fragment is None:
        quoted = str(given)[:_QUOTED_CHARACTERS]
        raise InputError(
            f"fragment {number} is {quoted!r}: give (start1, start2, length, weight), with "
            "whole starts from 0, a length from 1 and a finite weight from 0"
        )
    return fragment


def chain_fragments(fragments: Iterable[tuple[int, int, int, float]]) -> Chain:
    """The heaviest chain among fragments given as (start1, start2, length, weight).

    >>> chain_fragments([(0, 0, 5, 2.0), (3, 9, 4, 2.5), (5, 5, 2, 1.0)]).score
    3.0
    """
    if not isinstance(fragments, Iterable):
        raise InputError("fragments is not a collection: give [(start1, start2, length, weight)]")
    given = [_checked(number, each) for number, each in enumerate(fragments, 1)]
    starts1 = np.array([each.start1 for each in given], np.int64)
    starts2 = np.array([each.start2 for each in given], np.int64)
    lengths = np.array([each.length for each in given], np.int64)
    weights = np.array([each.weight for each in given])
    chosen = tuple(given[k] for k in heaviest_chain(starts1, starts2, lengths, weights))
    score = math.fsum(each.weight for each in chosen)
    return Chain(score, chosen, candidates=len(given), max_stored=len(given))
