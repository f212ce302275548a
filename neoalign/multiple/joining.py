"""Trees from distances: neighbour joining (Saitou and Nei 1987), and UPGMA.

Both join the pair with the least `distance[i, j] - offset[i] - offset[j]`, again and again. For
UPGMA the offsets are 0; for neighbour joining, each is a node's mean distance to the rest. Offsets
change slowly, so a lower bound for each row spares most of the search: about O(N^2), not O(N^3).
"""

from typing import Literal

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.compiler.marks import inline
from neoalign.support.arrays import Array
from neoalign.support.progress import SILENT, Meter

TreeMethod = Literal["nj", "upgma"]
_SUM, _OFFSET, _BOUND, _SIZE, _HEIGHT = range(5)
_FAR, _AT_ONCE = 1e300, 64


@inline
def _closest(distances: Array, state: Array, count: int) -> tuple[int, int]:
    """A row's bound is at most each `distance - offset` in it, left of the diagonal."""
    offsets, bounds, start = state[_OFFSET], state[_BOUND], 1
    for i in range(2, count):
        start = i if bounds[i] - offsets[i] < bounds[start] - offsets[start] else start
    best, pair = _FAR, (1, 0)
    for k in range(count):
        i = k or start
        if bounds[i] - offsets[i] < best:
            least, nearest = _FAR, 0
            for j in range(i):
                if distances[i, j] - offsets[j] < least:
                    least, nearest = distances[i, j] - offsets[j], j
            bounds[i] = least
            if least - offsets[i] < best:
                best, pair = least - offsets[i], (i, nearest)
    return pair


def _join_some(
    distances: Array,
    state: Array,
    nodes: Array,
    nj: int,
    span: tuple[int, int],
    tree: Array,
    lengths: Array,
) -> None:
    sums, offsets, bounds, sizes, heights = state[0], state[1], state[2], state[3], state[4]
    for merge in range(span[0], span[1]):
        count, rise = len(nodes) - merge, -_FAR
        for k in range(count):
            offset = nj * sums[k] / max(count - 2, 1)
            rise, offsets[k] = max(rise, offset - offsets[k]), offset
        for k in range(count):
            bounds[k] -= rise
        i, j = _closest(distances, state, count)
        apart, last = distances[i, j], count - 1
        share = 0.5 if nj else sizes[i] / (sizes[i] + sizes[j])
        tree[merge, 0], tree[merge, 1] = nodes[j], nodes[i]
        lengths[nodes[i]] = (apart + offsets[i] - offsets[j]) / 2 - heights[i]
        lengths[nodes[j]] = (apart + offsets[j] - offsets[i]) / 2 - heights[j]
        # The new node takes j's place, and the last node takes i's.
        nodes[j], sums[j], sizes[j] = len(nodes) + merge, 0.0, sizes[i] + sizes[j]
        heights[j] = 0.0 if nj else apart / 2
        for k in range(count):
            if k != i and k != j:
                new = share * distances[i, k] + (1 - share) * distances[j, k] - nj * apart / 2
                sums[k] += new - distances[i, k] - distances[j, k]
                sums[j] += new
                distances[j, k] = distances[k, j] = new
        offsets[j], nodes[i] = nj * sums[j] / max(count - 3, 1), nodes[last]
        for field in range(5):
            state[field, i] = state[field, last]
        for k in range(last):
            distances[i, k] = distances[k, i] = distances[last, k] if k != i else 0.0
            bounds[k] = min(bounds[k], distances[j, k] - offsets[j], distances[i, k] - offsets[i])
        bounds[i] = bounds[j] = -_FAR


def joined(distances: Array, method: TreeMethod, meter: Meter = SILENT) -> tuple[Array, Array]:
    """A tree as `progressive` has it, and the branch above each node. `distances` is used up."""
    count = len(distances)
    state, nodes = np.zeros((5, count)), np.arange(count)
    state[_SUM], state[_BOUND], state[_SIZE] = distances.sum(axis=1), -_FAR, 1
    tree, lengths = np.empty((count - 1, 2), np.int64), np.zeros(2 * count - 1)
    for first in range(0, count - 1, _AT_ONCE):
        span = first, min(first + _AT_ONCE, count - 1)
        compiled(_join_some)(distances, state, nodes, int(method == "nj"), span, tree, lengths)
        meter.advance(span[1] - first)
    return tree, lengths
