"""Distances between rows that share few columns or none, by way of rows that overlap both.

Take such rows i and j, and two *bridges* that overlap both well: k close to i, and m close to j.
On a tree, the two greatest of the three sums of distances that pair off four leaves are equal, so
as a rule `d(i, j) = max(d(i, k) + d(j, m), d(i, m) + d(j, k)) - d(k, m)`. We take the mean over a
few bridges, but never more than the way through one, `d(i, k) + d(j, k)`. What the pair's own
columns say counts too, in proportion to their number.

Pairs with no two bridges, such as scraps, or reads that tile a gene, are linked through a chain of
nearest neighbours. Both steps take O(N^2).
"""

import math
from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.compiler.marks import inline
from neoalign.support.arrays import Array
from neoalign.support.progress import Meter
from neoalign.trees.distances import Comparisons

GOOD_OVERLAP = 50
"""In percent of the shorter row. With as much, a pair's distance stands as it was measured."""
_BRIDGED = 255
"""In place of the overlap, for a pair whose distance is settled."""
_BRIDGES = 4
"""For each row of a pair. More average out more noise, but lie further away."""
_MOST_LANDMARKS = 32
_ROWS_AT_ONCE = 256
"""In one call of a kernel, between which come progress and Ctrl-C."""
_NONE = -1
_SHORTFALL_COST = 1000.0
"""For each percent that an overlap lacks. It outweighs any distance."""
_UNLINKED_COST = 1e12
_SETTLED = math.inf


class _Bridges(NamedTuple):
    """Bridges are listed for a few columns, the *landmarks*, and not sought for each pair."""

    home: Array
    """For each row, the landmark nearest to its middle."""
    reaches: Array
    """For each landmark and row, whether the row has letters on both sides."""
    rows: Array
    """For each row and landmark, its closest relatives that reach there, and then `_NONE`."""


class _Chain(NamedTuple):
    """Rows are settled in the order of Prim's algorithm, each by way of its closest settled one."""

    neighbours: Array
    """`_NONE` for the first row of a group that nothing links to the rest."""
    costs: Array
    longest: int
    greatest_distance: float
    """Such a group hangs from the longest row, at this distance."""


def _landmarks(table: Array) -> _Bridges:
    """With no bridges listed yet."""
    spans = np.zeros((len(table), 3), np.int64)
    for row, codes in enumerate(table):
        (columns,) = (codes >= 0).nonzero()
        if len(columns):
            spans[row] = columns[0], columns[len(columns) // 2], columns[-1]
    firsts, middles, lasts = np.hsplit(spans, 3)
    step = math.ceil(len(table) / _MOST_LANDMARKS)
    landmarks = np.sort(middles.ravel())[step // 2 :: step]
    return _Bridges(
        home=abs(middles - landmarks).argmin(axis=1),
        reaches=((firsts <= landmarks) & (landmarks <= lasts)).T.astype(np.uint8, order="C"),
        rows=np.full((len(table), len(landmarks), _BRIDGES), _NONE),
    )


@inline
def _is_good(pairs: Comparisons, i: int, j: int) -> bool:
    return pairs.overlaps[i, j] >= GOOD_OVERLAP and pairs.overlaps[i, j] != _BRIDGED


@inline
def _insert(closest: Array, row: int, remoteness: Array) -> None:
    place = _BRIDGES
    while place and (
        closest[place - 1] == _NONE or remoteness[row] < remoteness[closest[place - 1]]
    ):
        place -= 1
        if place + 1 < _BRIDGES:
            closest[place + 1] = closest[place]
        closest[place] = row


@inline
def _remoteness(pairs: Comparisons, i: int, k: int) -> float:
    """A short row may be close by chance, so a standard error is added to the distance."""
    variance = (pairs.distances[i, k] + 1 / pairs.letters[k]) / pairs.letters[k]
    return pairs.distances[i, k] + math.sqrt(variance)


@inline
def _list_at(
    pairs: Comparisons, bridges: _Bridges, i: int, landmark: int, remoteness: Array
) -> None:
    closest = bridges.rows[i, landmark]
    reaches = bridges.reaches[landmark]
    to_beat = math.inf
    for k in range(len(remoteness)):
        if remoteness[k] < to_beat and reaches[k]:
            _insert(closest, k, remoteness)
            if closest[_BRIDGES - 1] != _NONE:
                to_beat = remoteness[closest[_BRIDGES - 1]]


def _list_bridges(
    pairs: Comparisons, bridges: _Bridges, start: int, end: int, remoteness: Array
) -> None:
    for i in range(start, end):
        wanted = 0  # a bit for each landmark
        for k in range(len(remoteness)):
            remoteness[k] = math.inf
            if not _is_good(pairs, i, k):
                wanted |= 1 << bridges.home[k]
            elif k != i:
                remoteness[k] = _remoteness(pairs, i, k)
        for landmark in range(len(bridges.reaches)):
            if wanted >> landmark & 1:
                _list_at(pairs, bridges, i, landmark, remoteness)


@inline
def _estimate(pairs: Comparisons, bridges: _Bridges, i: int, j: int) -> float:
    """Negative if the pair has no two bridges."""
    distances = pairs.distances
    near_i = bridges.rows[i, bridges.home[j]]
    near_j = bridges.rows[j, bridges.home[i]]
    total = 0.0
    count = 0
    shortest_way = math.inf
    for k in near_i:
        if k == _NONE or not _is_good(pairs, j, k):
            continue
        shortest_way = min(shortest_way, distances[i, k] + distances[j, k])
        for m in near_j:
            if m != _NONE and m != k and _is_good(pairs, i, m) and _is_good(pairs, k, m):
                straight = distances[i, k] + distances[j, m]
                crossed = distances[i, m] + distances[j, k]
                estimate = max(straight, crossed) - distances[k, m]
                total += max(estimate, 0.0)
                count += 1
    return min(total / count, shortest_way) if count else -1.0


@inline
def _blend(pairs: Comparisons, i: int, j: int, trust: float, estimate: float) -> None:
    """`trust` is the weight of what the pair's own columns say."""
    distance = trust * pairs.distances[i, j] + (1 - trust) * estimate
    pairs.distances[i, j] = pairs.distances[j, i] = distance


def _bridge_rows(pairs: Comparisons, bridges: _Bridges, start: int, end: int) -> None:
    for i in range(start, end):
        for j in range(i):
            if pairs.overlaps[i, j] >= GOOD_OVERLAP:
                continue
            estimate = _estimate(pairs, bridges, i, j)
            if estimate >= 0:
                _blend(pairs, i, j, pairs.overlaps[i, j] / GOOD_OVERLAP, estimate)
                pairs.overlaps[i, j] = pairs.overlaps[j, i] = _BRIDGED


def _bridge(pairs: Comparisons, table: Array, meter: Meter) -> None:
    bridges = _landmarks(table)
    remoteness = np.empty(len(table))
    starts = range(0, len(table), _ROWS_AT_ONCE)
    blocks = [(start, min(start + _ROWS_AT_ONCE, len(table))) for start in starts]
    for start, end in blocks:
        compiled(_list_bridges)(pairs, bridges, start, end, remoteness)
        meter.advance()
    for start, end in blocks:
        compiled(_bridge_rows)(pairs, bridges, start, end)
        meter.advance()


@inline
def _settle(pairs: Comparisons, chain: _Chain, i: int, neighbour: int, branch: float) -> None:
    """Row i hangs from its neighbour as from a node of the tree, and so disturbs no other."""
    chain.costs[i] = _SETTLED
    for j in range(len(chain.costs)):
        overlap = min(pairs.overlaps[i, j], GOOD_OVERLAP)
        if chain.costs[j] != _SETTLED:
            cost = pairs.distances[i, j] + _SHORTFALL_COST * (GOOD_OVERLAP - overlap)
            if overlap and cost < chain.costs[j]:
                chain.costs[j] = cost
                chain.neighbours[j] = i
        elif overlap < GOOD_OVERLAP:
            estimate = branch + pairs.distances[neighbour, j]
            # The few columns of a scrap can be wildly off, so here they count for less.
            trust = (overlap / GOOD_OVERLAP) ** 2
            _blend(pairs, i, j, trust, estimate)


def _settle_some(pairs: Comparisons, chain: _Chain, count: int) -> None:
    for _ in range(count):
        i = 0
        for k in range(len(chain.costs)):
            if chain.costs[k] < chain.costs[i]:
                i = k
        neighbour = chain.neighbours[i]
        if neighbour == _NONE:
            _settle(pairs, chain, i, chain.longest, chain.greatest_distance)
        else:
            _settle(pairs, chain, i, neighbour, pairs.distances[i, neighbour])


def _link(pairs: Comparisons, meter: Meter) -> list[int]:
    count = len(pairs.letters)
    chain = _Chain(
        neighbours=np.full(count, _NONE),
        costs=_UNLINKED_COST - pairs.letters,  # so that a group starts from its longest row
        longest=int(pairs.letters.argmax()),
        greatest_distance=float(pairs.distances.max()),
    )
    for start in range(0, count, _ROWS_AT_ONCE):
        compiled(_settle_some)(pairs, chain, min(_ROWS_AT_ONCE, count - start))
        meter.advance()
    return np.flatnonzero(chain.neighbours == _NONE).tolist()


def fill_in(pairs: Comparisons, table: Array, meter: Meter) -> list[int]:
    """Mend the distances in place. Gives a row of each group that is linked to no other."""
    if pairs.overlaps.min() < GOOD_OVERLAP:
        _bridge(pairs, table, meter)
    if pairs.overlaps.min() < GOOD_OVERLAP:
        return _link(pairs, meter)
    return [0]
