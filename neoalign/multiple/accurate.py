"""The accurate method: probabilities for every pair, consistency, and refinement (Do et al. 2005).

Groups merge up a guide tree, along the path with the most expected correct pairs. Then each of the
tree's largest clades is taken out and aligned to the rest again, now that all of them can advise.
The pair models take most of the time: O(N^2 L^2).
"""

import functools

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.multiple import hmm
from neoalign.multiple.evidence import Group, best_path, together
from neoalign.multiple.hmm import BITS, CERTAIN, END
from neoalign.multiple.joining import joined
from neoalign.multiple.model import Model
from neoalign.multiple.progressive import (
    FIRST,
    SECOND,
    clades,
    columns_of,
    larger_first,
    leaf_weights,
    merged_up,
)
from neoalign.simd.room import room_of
from neoalign.support.arrays import Array
from neoalign.support.progress import Meter, Progress
from neoalign.support.threads import run_all

_CLADES, _REST_OF_WORK = 12, 0.4


def _pairwise(
    model: Model, codes: list[Array], threads: int, meter: Meter
) -> tuple[list[Array], Array]:
    """Each sequence's links, and the distances between the sequences."""
    count, empty = len(codes), np.empty(0, np.int32)
    parts, distances = [[empty] * count for _ in codes], np.zeros((count, count))

    def with_earlier(k: int) -> None:
        own = np.full((len(codes[k]), 2), END, np.int32)
        own[:, 0] = np.arange(len(own)) << BITS | CERTAIN
        parts[k][k], links = own.ravel(), np.empty(hmm.MOST_LINKS * len(own), np.int32)
        for other in range(k):
            x, y = (k, other) if len(codes[k]) <= len(codes[other]) else (other, k)
            n, m = len(codes[x]), len(codes[y])
            room = room_of(hmm.room_for(n, m, len(model.odds)))
            found = links[compiled(hmm.posteriors)(model, codes[x], codes[y], links, room) :]
            parts[y][x], parts[x][y] = found.copy(), np.empty(len(found) - n + m, np.int32)
            sure = compiled(hmm.mirrored)(found, np.zeros(m, np.int32), parts[x][y])
            distances[x, y] = distances[y, x] = 1 - sure / CERTAIN**2 * 2 / (n + m)
            meter.advance(n * m)

    run_all(with_earlier, range(count)[::-1], threads)
    return [np.concatenate(parts.pop()) for _ in codes][::-1], distances


def _closed_up(groups: list[Group]) -> tuple[list[Array], Group, Array]:
    """Without the columns that none of them has: their columns, their sum, and the columns kept."""
    used = np.unique(np.concatenate([each.columns for each in groups]))
    columns = [np.searchsorted(used, each.columns) for each in groups]
    return columns, functools.reduce(together, map(Group.at, groups, columns)), used


def _realign(groups: list[Group], chosen: int, weights: Array) -> list[Group]:
    """One of the groups, afresh against the rest."""
    one, rest = groups[chosen], groups[:chosen] + groups[chosen + 1 :]
    columns, others, _ = _closed_up(rest)
    path = best_path(one, others, weights)
    places = np.flatnonzero(path & SECOND)
    done = [each.at(places[own]) for each, own in zip(rest, columns, strict=True)]
    done.insert(chosen, one.at(np.flatnonzero(path & FIRST)))
    return done


def _refined(leaves: list[Group], tree: Array, weights: Array, meter: Meter) -> list[Array]:
    members, groups, inner = clades(tree, _CLADES), [], {}
    for number, some in enumerate(members):
        columns, group, used = _closed_up([leaves[k] for k in some])
        inner.update({k: (number, own) for k, own in zip(some, columns, strict=True)})
        groups.append(group.at(used))
    for number in range(len(groups)):
        groups = _realign(groups, number, weights)
        meter.advance()
    return [groups[number].columns[own] for _, (number, own) in sorted(inner.items())]


def aligned(
    model: Model, codes: list[Array], threads: int, progress: Progress | None
) -> list[Array]:
    """The column of each letter of each sequence."""
    lengths = list(map(len, codes))
    cells = (sum(lengths) ** 2 - sum(n * n for n in lengths)) // 2
    meter = Meter(progress, int(cells * (1 + _REST_OF_WORK)) + 1)
    links, distances = _pairwise(model, codes, threads, meter)
    tree = larger_first(joined(distances, "upgma")[0])
    shares = leaf_weights(tree)
    weights = np.repeat(shares, lengths).astype(np.float32)
    leaves = list(map(Group, links, map(np.arange, lengths), shares.tolist()))

    def merge(first: Group, second: Group, _share: float) -> tuple[Group, Array]:
        path = best_path(first, second, weights)
        meter.advance(int(cells * _REST_OF_WORK / 2 / len(tree)))
        return together(
            first.at(np.flatnonzero(path & FIRST)), second.at(np.flatnonzero(path & SECOND))
        ), path

    columns = columns_of(tree, merged_up(tree, leaves.__getitem__, merge, threads))
    return _refined(list(map(Group.at, leaves, columns)), tree, weights, meter)
