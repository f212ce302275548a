"""Match and mismatch scores as penalties, with a free match (Eizenga and Paten 2022).

Give each letter half a match, and charge each column what it falls short of its letters' due. Every
global path then scores `(match * (n + m) - unit * cost) / 2`, so the best paths, and their ties,
are those of the least cost. A letter in a free end gap costs its due.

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
from neoalign.routes.one_call import UNKNOWN, code_table
from neoalign.support.arrays import Array
from neoalign.tiles.ends import write_run

FIRST_ODD = 96
_MOST_ODD, _MOST_COST = 15, 100


class Costs(NamedTuple):
    mismatch: int
    opening: int
    extension: int
    free: int
    """Of a letter in a free end gap."""
    match: int
    unit: int
    """The score of a match, and of a cost of 2, in the scheme's units."""


class Penalties(NamedTuple):
    costs: Costs
    table1: Array
    table2: Array
    """For `translate`. The two sequences' codes are equal just where a pair is a free identity."""
    pairs: Array
    """For two codes, twice the cost, plus 1 for an identity."""


@inline
def score_of(cost: int, letters: int, costs: Costs) -> int:
    return (costs.match * letters - costs.unit * cost) // 2


def _classes(pairs: list[list[int]], same: list[list[bool]], order: list[int]) -> dict[int, int]:
    """The plain letters, each with the number of its class of identical ones."""
    best, classes = pairs[order[0]][order[0]], dict[int, int]()
    mismatch = next((pairs[order[0]][b] for b in order if not same[order[0]][b]), best)
    for a in order:
        number = next((classes[b] for b in classes if same[a][b]), len(set(classes.values())))
        if all(
            same[a][b] == same[b][a] == (other == number)
            and pairs[a][b] == pairs[b][a] == (best if other == number else mismatch)
            for b, other in (classes | {a: number}).items()
        ):
            classes[a] = number
    return classes


@functools.lru_cache(maxsize=64)
def penalties_of(scheme: Scheme, units: Units, mode: Mode) -> Penalties | None:
    """None if the problem has no such form, or only with costs too fine to step through."""
    letters, gap, match = scheme.alphabet.letters, int(units.gaps[0, 0]), int(units.pairs.max())
    order = sorted(range(len(letters)), key=lambda code: -"tgcaTGCA".find(letters[code]))
    if mode.local or (units.gaps != gap).any() or units.pairs[order[0], order[0]] != match:
        return None
    classes = _classes(units.pairs.tolist(), units.same.tolist(), order)
    other = next((code for code, number in classes.items() if number), None)
    if other is None:
        return None
    shortfalls = 2 * (match - units.pairs)
    basic = (
        int(shortfalls[order[0], other]),
        -2 * units.opening,
        match - 2 * gap,
        match * mode.has_free_end,
    )
    unit = math.gcd(*basic)
    if min(basic[0], basic[2]) <= 0 or basic[3] < 0:
        return None
    odd = [code for code in order if code not in classes][:_MOST_ODD]
    known = shortfalls[np.ix_([*classes, *odd], [*classes, *odd])]
    finer = math.gcd(unit, *known.ravel().tolist())
    if known.max() > basic[0] or max(basic[0], basic[1] + basic[2]) > _MOST_COST * finer:
        odd = []
    else:
        unit = finer
    costs = Costs._make([*(cost // unit for cost in basic), match, unit])
    if max(costs.mismatch, costs.opening + costs.extension) > _MOST_COST:
        return None
    codes1 = classes | {code: FIRST_ODD + k for k, code in enumerate(odd)}
    codes2 = classes | {code: FIRST_ODD + _MOST_ODD + k for k, code in enumerate(odd)}
    pairs, used = np.zeros((UNKNOWN, UNKNOWN), np.uint8), np.ix_(list(codes1), list(codes2))
    pairs[np.ix_(list(codes1.values()), list(codes2.values()))] = (
        2 * (shortfalls[used] // unit) + units.same[used]
    )
    spellings = scheme.alphabet.codes.items()
    table1, table2 = (
        code_table({letter: codes[code] for letter, code in spellings if code in codes})
        for codes in (codes1, codes2)
    )
    return Penalties(costs, table1, table2, pairs)


def write_runs(runs: Array, count: int, cigar: Array) -> int:
    size = 0
    for k in range(count - 1, -1, -1):
        size = write_run(runs[k] >> 8, runs[k] & 255, cigar, size)
    return size
