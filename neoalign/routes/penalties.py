"""Match and mismatch scores as penalties, with a free match (Eizenga and Paten 2022).

Give each letter half a match, and charge each column what it falls short of its letters' due. Every
global path then scores `(match * (n + m) - unit * cost) / 2`, so the best paths, and their ties,
are those of the least cost. A letter in a free end gap costs its due. So does one that a local path
*skips*, before its start or after its end, which makes a local path a global one like any other.

*Plain* letters match or mismatch each other. An *odd* one, such as N, has costs of its own.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.core.modes import Mode
from neoalign.core.scheme import Scheme
from neoalign.core.units import Units
from neoalign.routes.encoding import UNKNOWN, code_table
from neoalign.support.arrays import Array

FIRST_ODD = 96
"""Plain letters have codes below this, and odd ones from here up."""
_MOST_ODD = 15
"""Each sequence has codes of its own for so many odd letters, and all lie below `UNKNOWN`."""
_MOST_COST = 100
"""A wavefront takes a step for each unit of cost, and `_pair_entry` must fit a byte."""
_BASES = "ACGTacgt"


class Costs(NamedTuple):
    """In the largest unit that keeps them whole. A gap of k costs `opening + k * extension`."""

    mismatch: int
    opening: int
    extension: int
    free: int
    """Of a letter in a free end gap, or of one that a local path skips."""
    match: int
    unit: int
    """The score of a match, and of a cost of 2, in the scheme's units."""


class Penalties(NamedTuple):
    costs: Costs
    table1: Array
    table2: Array
    """For `translate`. The two sequences' codes are equal just where a pair is a free identity."""
    pairs: Array
    """By the two codes, an entry for `pair_cost` and `is_identity`."""


@inline
def score_of(cost: int, letters: int, costs: Costs) -> int:
    """The score of a global path of this cost, through so many letters of both sequences."""
    return (costs.match * letters - costs.unit * cost) // 2


def _pair_entry(cost: Array, identity: Array) -> Array:
    return 2 * cost + identity


@inline
def pair_cost(entry: int) -> int:
    return entry // 2


@inline
def is_identity(entry: int) -> bool:
    return entry % 2 == 1


@functools.lru_cache(maxsize=64)
def penalties_of(scheme: Scheme, units: Units, mode: Mode) -> Penalties | None:
    """None if the problem has no such form, or only with costs too fine to step through."""
    order = _bases_first(scheme.alphabet.letters)
    first = order[0]
    gaps_are_uniform = units.gaps.min() == units.gaps.max()
    if not gaps_are_uniform or units.pairs[first, first] != units.pairs.max():
        return None

    plain = _plain_classes(units, order)
    unlike_first = [letter for letter, number in plain.items() if number != 0]
    if not unlike_first:
        return None
    shortfalls = 2 * (units.pairs.max() - units.pairs)
    unreduced = _unreduced_costs(units, mode, mismatch=int(shortfalls[first, unlike_first[0]]))
    if unreduced.mismatch <= 0 or unreduced.extension <= 0 or unreduced.free < 0:
        return None
    if mode.local and not 0 < unreduced.free < unreduced.extension:
        return None  # the wavefront takes it that a match gains, and that a gap loses

    odd = [letter for letter in order if letter not in plain][:_MOST_ODD]
    costs = _costs_with(unreduced, shortfalls, [*plain, *odd])
    if costs is None:
        # A pair that has an odd letter is then left to another route.
        odd = []
        costs = _reduced(unreduced, [])
    if costs is None:
        return None

    # An odd letter's code differs between the sequences, so that it never matches for free.
    codes1 = plain | {letter: FIRST_ODD + k for k, letter in enumerate(odd)}
    codes2 = plain | {letter: FIRST_ODD + _MOST_ODD + k for k, letter in enumerate(odd)}
    entries = _pair_entry(shortfalls // costs.unit, units.same)
    return Penalties(
        costs=costs,
        table1=_translation(scheme, codes1),
        table2=_translation(scheme, codes2),
        pairs=_recoded(entries, codes1, codes2),
    )


def _bases_first(letters: str) -> list[int]:
    """An alphabet's letters by their numbers, with the bases first so that those are plain."""

    def rank(number: int) -> int:
        letter = letters[number]
        return _BASES.index(letter) if letter in _BASES else len(_BASES)

    return sorted(range(len(letters)), key=rank)


def _plain_classes(units: Units, order: list[int]) -> dict[int, int]:
    """The plain letters, each with the number of its class of identical ones, such as T and U.

    The first letter sets the scores of a match and a mismatch. Each in turn is plain if it scores
    just those against itself and the plain letters before it.
    """
    scores = units.pairs.tolist()
    same = units.same.tolist()
    first = order[0]
    match = scores[first][first]
    mismatch = next((scores[first][other] for other in order if not same[first][other]), match)

    def is_plain_pair(a: int, b: int, identical: bool) -> bool:
        score = match if identical else mismatch
        return bool(same[a][b] == same[b][a] == identical and scores[a][b] == scores[b][a] == score)

    classes: dict[int, int] = {}
    for letter in order:
        new_class = len(set(classes.values()))
        number = next((classes[other] for other in classes if same[letter][other]), new_class)
        joined = classes | {letter: number}
        if all(is_plain_pair(letter, other, joined[other] == number) for other in joined):
            classes = joined
    return classes


def _unreduced_costs(units: Units, mode: Mode, mismatch: int) -> Costs:
    """In half units of the scheme, in which a letter's due of half a match is whole."""
    match = int(units.pairs.max())
    gap = int(units.gaps.max())
    return Costs(
        mismatch=mismatch,
        opening=-2 * units.opening,
        extension=match - 2 * gap,
        free=match if mode.local or mode.has_free_end else 0,
        match=match,
        unit=1,
    )


def _reduced(costs: Costs, pair_costs: list[int]) -> Costs | None:
    """In the largest unit that keeps these and `pair_costs` whole; None if that is too fine."""
    unit = math.gcd(costs.mismatch, costs.opening, costs.extension, costs.free, *pair_costs)
    if max(costs.mismatch, costs.opening + costs.extension) > _MOST_COST * unit:
        return None
    return Costs(
        mismatch=costs.mismatch // unit,
        opening=costs.opening // unit,
        extension=costs.extension // unit,
        free=costs.free // unit,
        match=costs.match,
        unit=unit,
    )


def _costs_with(unreduced: Costs, shortfalls: Array, letters: list[int]) -> Costs | None:
    """Costs that serve every pair of these letters. None may cost more than a mismatch."""
    pair_costs = shortfalls[np.ix_(letters, letters)].ravel().tolist()
    if max(pair_costs) > unreduced.mismatch:
        return None
    return _reduced(unreduced, pair_costs)


def _translation(scheme: Scheme, codes: dict[int, int]) -> Array:
    """The table from each way to write a letter to its code, for those letters that have one."""
    spellings = scheme.alphabet.codes.items()
    return code_table({text: codes[letter] for text, letter in spellings if letter in codes})


def _recoded(entries: Array, codes1: dict[int, int], codes2: dict[int, int]) -> Array:
    """A table by two letters' numbers in the alphabet, as a table by their codes."""
    by_letter = np.ix_(list(codes1), list(codes2))
    by_code = np.ix_(list(codes1.values()), list(codes2.values()))
    table = np.zeros((UNKNOWN, UNKNOWN), np.uint8)
    table[by_code] = entries[by_letter]
    return table
