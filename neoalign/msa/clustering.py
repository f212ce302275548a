"""Trees from distances: neighbour joining (Saitou and Nei 1987), and UPGMA.

Both join the pair with the least `distance[i, j] - offset[i] - offset[j]`, again and again. For
UPGMA the offsets are 0; for neighbour joining, each is a node's mean distance to the rest. Offsets
change slowly, so a lower bound for each row spares most of the search: about O(N^2), not O(N^3).
"""

from typing import Literal, NamedTuple

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.compiler.marks import inline
from neoalign.support.arrays import Array
from neoalign.support.progress import SILENT, Meter

TreeMethod = Literal["nj", "upgma"]

_FAR = 1e300
"""Beyond any distance, yet finite, so that differences of it are still numbers."""
_MERGES_AT_ONCE = 64
"""In one call of the kernel, between which come progress and Ctrl-C."""


class Dendrogram(NamedTuple):
    merges: Array
    """A tree as `progressive` has it."""
    lengths: Array
    """Of the branch above each node."""


class _Clusters(NamedTuple):
    """Those that are still to be joined. They take the first places of each array."""

    distances: Array
    nodes: Array
    """Each one's number in the tree."""
    sums: Array
    """Of its distances to the rest."""
    offsets: Array
    bounds: Array
    """At most each `distances[i, j] - offsets[j]` of its row i, left of the diagonal."""
    sizes: Array
    heights: Array
    """Above its leaves, for UPGMA; else 0."""


@inline
def _offset(total: float, count: int, nj: bool) -> float:
    """Of one of `count` clusters, whose distances add up to `total`."""
    return total / max(count - 2, 1) if nj else 0.0


@inline
def _update_offsets(clusters: _Clusters, count: int, nj: bool) -> None:
    """The bounds still hold if they fall by as much as any offset has risen."""
    rise = -_FAR
    for k in range(count):
        offset = _offset(clusters.sums[k], count, nj)
        rise = max(rise, offset - clusters.offsets[k])
        clusters.offsets[k] = offset
    for k in range(count):
        clusters.bounds[k] -= rise


@inline
def _search_row(clusters: _Clusters, i: int) -> int:
    """The best partner for i among the clusters before it. The row's bound becomes exact."""
    least = _FAR
    nearest = 0
    for j in range(i):
        value = clusters.distances[i, j] - clusters.offsets[j]
        if value < least:
            least, nearest = value, j
    clusters.bounds[i] = least
    return nearest


@inline
def _closest(clusters: _Clusters, count: int) -> tuple[int, int]:
    """The pair to join next, the later one first."""
    offsets, bounds = clusters.offsets, clusters.bounds
    promising = 1
    for i in range(2, count):
        if bounds[i] - offsets[i] < bounds[promising] - offsets[promising]:
            promising = i
    best = _FAR
    pair = (1, 0)
    for k in range(count):
        # Row 0 is empty. The most promising row takes its turn, so that most others are skipped.
        i = promising if k == 0 else k
        if bounds[i] - offsets[i] < best:
            nearest = _search_row(clusters, i)
            if bounds[i] - offsets[i] < best:
                best = bounds[i] - offsets[i]
                pair = (i, nearest)
    return pair


@inline
def _branch_length(clusters: _Clusters, i: int, j: int) -> float:
    """From cluster i up to the node that joins it with j."""
    reach = (clusters.distances[i, j] + clusters.offsets[i] - clusters.offsets[j]) / 2
    return reach - clusters.heights[i]


@inline
def _unite(clusters: _Clusters, count: int, i: int, j: int, nj: bool) -> None:
    """Put the union of i and j in j's place."""
    distances, sums, sizes = clusters.distances, clusters.sums, clusters.sizes
    halfway = distances[i, j] / 2
    if nj:  # distances are measured from the new node, which lies between the two
        share = 0.5
        shortening = halfway
    else:  # distances are means over the leaves
        share = sizes[i] / (sizes[i] + sizes[j])
        shortening = 0.0
        clusters.heights[j] = halfway
    sizes[j] += sizes[i]
    sums[j] = 0.0
    for k in range(count):
        if k != i and k != j:
            distance = share * distances[i, k] + (1 - share) * distances[j, k] - shortening
            sums[k] += distance - distances[i, k] - distances[j, k]
            sums[j] += distance
            distances[j, k] = distances[k, j] = distance
    clusters.offsets[j] = _offset(sums[j], count - 1, nj)


@inline
def _close_up(clusters: _Clusters, last: int, i: int, j: int) -> None:
    """Move the last cluster to i's place, and let the bounds allow for the new i and j."""
    distances, offsets, bounds = clusters.distances, clusters.offsets, clusters.bounds
    clusters.nodes[i] = clusters.nodes[last]
    clusters.sums[i] = clusters.sums[last]
    clusters.sizes[i] = clusters.sizes[last]
    clusters.heights[i] = clusters.heights[last]
    offsets[i] = offsets[last]
    for k in range(last):
        distances[i, k] = distances[k, i] = distances[last, k] if k != i else 0.0
        bounds[k] = min(bounds[k], distances[j, k] - offsets[j], distances[i, k] - offsets[i])
    bounds[i] = bounds[j] = -_FAR


def _join_some(clusters: _Clusters, nj: bool, first: int, end: int, tree: Dendrogram) -> None:
    """Make the merges from `first` up to `end`."""
    nodes = clusters.nodes
    leaves = len(nodes)
    for merge in range(first, end):
        count = leaves - merge
        _update_offsets(clusters, count, nj)
        i, j = _closest(clusters, count)
        tree.merges[merge, 0] = nodes[j]
        tree.merges[merge, 1] = nodes[i]
        tree.lengths[nodes[i]] = _branch_length(clusters, i, j)
        tree.lengths[nodes[j]] = _branch_length(clusters, j, i)
        _unite(clusters, count, i, j, nj)
        nodes[j] = leaves + merge
        _close_up(clusters, count - 1, i, j)


def joined(distances: Array, method: TreeMethod, meter: Meter = SILENT) -> Dendrogram:
    """The tree for a symmetric matrix of distances, which is used up."""
    count = len(distances)
    clusters = _Clusters(
        distances=distances,
        nodes=np.arange(count),
        sums=distances.sum(axis=1),
        offsets=np.zeros(count),
        bounds=np.full(count, -_FAR),
        sizes=np.ones(count),
        heights=np.zeros(count),
    )
    tree = Dendrogram(np.empty((count - 1, 2), np.int64), np.zeros(2 * count - 1))
    for first in range(0, count - 1, _MERGES_AT_ONCE):
        end = min(first + _MERGES_AT_ONCE, count - 1)
        compiled(_join_some)(clusters, method == "nj", first, end, tree)
        meter.advance(end - first)
    return tree
