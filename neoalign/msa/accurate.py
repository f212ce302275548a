"""The accurate method: probabilities for every pair, consistency, and refinement (Do et al. 2005).

Groups merge up a guide tree, along the path with the most expected correct pairs. Then each of the
tree's largest clades is taken out and aligned to the rest again, now that all of them can advise.
The pair models take most of the time: O(N^2 L^2).
"""

import functools
from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.msa import hmm
from neoalign.msa.clustering import joined
from neoalign.msa.disjoint import forget_chance_pairs
from neoalign.msa.evidence import Group, best_path, together
from neoalign.msa.links import CERTAIN, END, pack_link, transpose
from neoalign.msa.model import Model
from neoalign.msa.progressive import (
    FIRST,
    SECOND,
    clades,
    columns_of,
    larger_first,
    leaf_weights,
    merged_up,
)
from neoalign.simd.scratch import scratch_of
from neoalign.support.arrays import Array
from neoalign.support.progress import Meter, Progress
from neoalign.support.threads import run_all

_CLADES = 12
"""How many are aligned again. Each costs a merge of all the others, so the work is quadratic."""
_REST_OF_WORK = 0.4
"""For progress: merging and refinement, half each, as a share of the pair models' time."""


class _Pair(NamedTuple):
    """What the pair model says of sequences x and y."""

    x_to_y: Array
    y_to_x: Array
    distance: float
    """0 if every residue is surely paired, and 1 if none is."""


class _Comparisons(NamedTuple):
    evidence: list[Array]
    """Of each sequence."""
    distances: Array
    tiles: set[int]
    """The fragments that lie apart from some other."""


class _Compacted(NamedTuple):
    """Groups of one alignment, without the columns that none of them has."""

    merged: Group
    columns: list[Array]
    """Where each group's columns stand in `merged`."""
    kept: Array
    """Where `merged`'s columns stood in the alignment."""


def _links_to_itself(length: int) -> Array:
    links = np.full(2 * length, END, np.int32)
    links[::2] = pack_link(np.arange(length), CERTAIN)
    return links


def compare_pair(model: Model, x: Array, y: Array, buffer: Array) -> _Pair:
    """`buffer` has space for `MOST_LINKS` for each residue of x."""
    n, m = len(x), len(y)
    scratch = scratch_of(hmm.scratch_bytes(n, m, len(model.odds)))
    start = compiled(hmm.posteriors)(model, x, y, buffer, scratch)
    x_to_y = buffer[start:].copy()
    y_to_x = np.empty(len(x_to_y) - n + m, np.int32)  # the same links, with m `END`s for n
    squares = compiled(transpose)(x_to_y, np.zeros(m, np.int32), y_to_x)
    sure_pairs = squares / CERTAIN**2
    return _Pair(x_to_y, y_to_x, 1 - sure_pairs * 2 / (n + m))


def _compare_all(model: Model, codes: list[Array], threads: int, meter: Meter) -> _Comparisons:
    count = len(codes)
    distances = np.zeros((count, count))
    # `links_to[a][b]` goes from the residues of sequence b to the places in sequence a.
    links_to = [[np.empty(0, np.int32)] * count for _ in codes]

    def compare_with_earlier(k: int) -> None:
        links_to[k][k] = _links_to_itself(len(codes[k]))
        buffer = np.empty(hmm.MOST_LINKS * len(codes[k]), np.int32)
        for other in range(k):
            # The longer one lies along the vectors.
            x, y = (k, other) if len(codes[k]) <= len(codes[other]) else (other, k)
            pair = compare_pair(model, codes[x], codes[y], buffer)
            links_to[y][x] = pair.x_to_y
            links_to[x][y] = pair.y_to_x
            distances[x, y] = distances[y, x] = pair.distance
            meter.advance(len(codes[x]) * len(codes[y]))

    run_all(compare_with_earlier, range(count)[::-1], threads)
    tiles = forget_chance_pairs(links_to, distances, list(map(len, codes)))
    evidence = []
    while links_to:  # the pieces are freed as they are joined, or memory would double
        evidence.append(np.concatenate(links_to.pop()))
    return _Comparisons(evidence[::-1], distances, tiles)


def _places(path: Array, side: int) -> Array:
    """The columns in which a path has one of its two groups."""
    return (path & side).nonzero()[0]


def _compacted(groups: list[Group]) -> _Compacted:
    if len(groups) == 1:
        (group,) = groups
        own = np.arange(len(group.columns))
        return _Compacted(group.at(own), [own], group.columns)
    kept = np.bincount(np.concatenate([group.columns for group in groups])).nonzero()[0]
    columns = [kept.searchsorted(group.columns) for group in groups]
    merged = functools.reduce(together, map(Group.at, groups, columns))
    return _Compacted(merged, columns, kept)


def _realign(groups: list[Group], chosen: int, weights: Array) -> list[Group]:
    """The same groups, once the chosen one has been aligned afresh with the rest."""
    others = groups[:chosen] + groups[chosen + 1 :]
    rest = _compacted(others)
    path = best_path(groups[chosen], rest.merged, weights)
    rest_places = _places(path, SECOND)
    moved = [group.at(rest_places[own]) for group, own in zip(others, rest.columns, strict=True)]
    moved.insert(chosen, groups[chosen].at(_places(path, FIRST)))
    return moved


def _refined(leaves: list[Group], tree: Array, weights: Array, meter: Meter) -> list[Array]:
    """The columns of each leaf, after each of the largest clades has been aligned again."""
    members = clades(tree, _CLADES)
    groups = []
    within_clade: dict[int, Array] = {}
    for clade in members:
        compacted = _compacted([leaves[leaf] for leaf in clade])
        groups.append(compacted.merged.at(compacted.kept))
        within_clade.update(zip(clade, compacted.columns, strict=True))
    for chosen in range(len(groups)):
        groups = _realign(groups, chosen, weights)
        meter.advance()
    group_of = {leaf: group for clade, group in zip(members, groups, strict=True) for leaf in clade}
    return [group_of[leaf].columns[within_clade[leaf]] for leaf in range(len(leaves))]


def aligned(
    model: Model, codes: list[Array], threads: int, progress: Progress | None
) -> list[Array]:
    """The column of each residue of each sequence."""
    lengths = list(map(len, codes))
    cells = (sum(lengths) ** 2 - sum(n * n for n in lengths)) // 2
    meter = Meter(progress, int(cells * (1 + _REST_OF_WORK)) + 1)
    evidence, distances, tiles = _compare_all(model, codes, threads, meter)
    tree = larger_first(joined(distances, "upgma").merges)
    shares = leaf_weights(tree)
    residue_weights = np.repeat(shares, lengths).astype(np.float32)
    leaves = [
        Group(links, np.arange(len(codes[number])), float(shares[number]), number in tiles)
        for number, links in enumerate(evidence)
    ]

    def merge(first: Group, second: Group, _share: float, _number: int) -> tuple[Group, Array]:
        path = best_path(first, second, residue_weights)
        meter.advance(int(cells * _REST_OF_WORK / 2 / len(tree)))
        first = first.at(_places(path, FIRST))
        second = second.at(_places(path, SECOND))
        return together(first, second), path

    paths = merged_up(tree, leaves.__getitem__, merge, threads)
    placed = list(map(Group.at, leaves, columns_of(tree, paths)))
    return _refined(placed, tree, residue_weights, meter)
