"""A bound on the cost to come, from seeds (Groot Koerkamp and Ivanov 2024).

Cut the reference into k-mers that do not overlap, the *seeds*. One that occurs nowhere in the query
cannot be aligned without an edit. So a path has at least as many edits ahead of it as it has such
seeds. Time O(n + m).

A local path can also break a seed by skipping it, and `cost_of_surplus` adds to its bound.
"""

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.routes.wavefront.rings import Workspace, cost_a_diagonal, padded_index
from neoalign.simd.lines import unsigned
from neoalign.simd.scratch import capacity, take
from neoalign.simd.vector import lane_count, leading_zeros, splat, store, word_at
from neoalign.support.arrays import Array

_WORD_BITS = 64
_WORD_BYTES = 8
_SHORTEST_SEED = _WORD_BYTES + 1
_LONGEST_SEED = 2 * _WORD_BYTES
"""A seed is hashed as two words, which may overlap."""
_SPARE_BASES = 3
"""Beyond those that make a k-mer about unique in the query. Each makes it four times as rare."""
_MIX = 0x2545F4914F6CDD1D
"""An odd multiplier that carries each bit of a word into the highest ones."""
_BYTE_BITS = 8
_LOG_BYTE_BITS = 3


@inline
def _bit_length(number: int) -> int:
    return _WORD_BITS - leading_zeros(number)


@inline
def seed_length(m: int) -> int:
    """Long enough to be rare by chance in a query of m bases, each of which holds two bits."""
    return min(_LONGEST_SEED, max(_SHORTEST_SEED, _bit_length(m) // 2 + _SPARE_BASES))


@inline
def _hash(padded: Array, position: int, length: int, bits: int) -> int:
    """Of the k-mer at a position of a sequence, in so many bits."""
    at = padded_index(padded, position)
    head = word_at(padded, at)
    tail = word_at(padded, at + length - _WORD_BYTES)
    mixed = (head * _MIX + tail) * _MIX
    return unsigned(mixed) >> unsigned(_WORD_BITS - bits)


@inline
def _set_bit(table: Array, bit: int) -> None:
    table[bit // unsigned(_BYTE_BITS)] |= 1 << (bit % unsigned(_BYTE_BITS))


@inline
def _has_bit(table: Array, bit: int) -> bool:
    byte: int = table[bit // unsigned(_BYTE_BITS)]
    return (byte >> (bit % unsigned(_BYTE_BITS))) & 1 == 1


@inline
def _least_cost_a_seed(space: Workspace, length: int) -> int:
    """Of an edit, for each seed that it breaks.

    A local path pays as much for each seed that it skips whole. It may pay less for two seeds: the
    one in which it starts, and the one in which it ends.
    """
    costs = space.costs
    # One gap can break two seeds with two letters, and more with a seed's length for each.
    by_short_gap = costs.opening // 2 + costs.extension
    by_long_gap = length * cost_a_diagonal(space)
    return min(costs.mismatch, by_short_gap, by_long_gap)


def fill_costs_ahead(space: Workspace, costs_ahead: Array, scratch: Array) -> int:
    """`costs_ahead[s]` becomes the least that the seeds from the s-th on can cost.

    Returns the number of items, or 0 if the scratch is too small. The costs are no bound if there
    are odd letters, for those can break a seed for less.
    """
    available = capacity(scratch, np.uint8)
    if available < lane_count(space.padded2):
        return 0
    # The query's k-mers, as a bit set with 2 to 4 bytes for each. A clash only weakens the bound.
    wanted = max(2 * space.m, lane_count(space.padded2) - 1)
    log_bytes = min(_bit_length(wanted), _bit_length(available) - 1)
    in_query, _ = take(scratch, np.uint8, 1 << log_bytes)
    hash_bits = log_bytes + _LOG_BYTE_BITS
    for at in range(0, len(in_query), lane_count(in_query)):
        store(in_query, at, splat(in_query, 0))
    length = seed_length(space.m)
    for j in range(space.m - length + 1):
        _set_bit(in_query, _hash(space.padded2, j, length, hash_bits))

    seeds = space.n // length
    cost_a_seed = _least_cost_a_seed(space, length)
    # After the whole seeds come the rest of the reference, and its end.
    costs_ahead[seeds] = costs_ahead[seeds + 1] = 0
    for seed in range(seeds - 1, -1, -1):
        occurs = _has_bit(in_query, _hash(space.padded1, seed * length, length, hash_bits))
        costs_ahead[seed] = costs_ahead[seed + 1] + (0 if occurs else cost_a_seed)
    return seeds + 2


@inline
def likely_edits(costs_ahead: Array) -> float:
    """An estimate of the number of edits, from the seeds that are missing in the query.

    If a share p is missing, a seed has -ln(1 - p) = p + p^2 / 2 + p^3 / 3 + ... edits, and p^r is
    the chance that it ends a run of r missing ones. Counting by runs also suits an uneven pair.
    """
    edits = 0.0
    edits_in_seed = 0.0
    run = 0
    for seed in range(len(costs_ahead) - 1):
        is_missing = costs_ahead[seed] > costs_ahead[seed + 1]
        if is_missing:
            run += 1
            edits_in_seed += 1 / run
            edits += edits_in_seed
        else:
            run = 0
            edits_in_seed = 0.0
    return edits


@inline
def cost_ahead(costs_ahead: Array, length: int, row: int) -> int:
    """The least that a path has yet to pay from this row on."""
    next_seed = (row + length - 1) // length
    cost: int = costs_ahead[next_seed]
    return cost


@inline
def cost_of_surplus(space: Workspace, length: int, k: int) -> int:
    """The least that a local path from diagonal k has yet to pay besides its `cost_ahead`.

    One sequence has a *surplus* of letters left, which must lie in gaps or be skipped. Take from
    each gap and each skip the `seed_cost` of every seed that it breaks. What remains, a letter, is:

    - Letters of the query. A skip breaks no seed, and leaves `free`. A gap breaks at most one, so
      a gap of g leaves `extension + (opening - seed_cost) / g`: least at g = 1, or else above
      `extension`, which is above `free`.
    - Letters of the reference. A skip leaves `free - seed_cost / length`. A gap that breaks t > 1
      seeds has at least `2 + (t - 2) * length` letters. Its first two leave
      `extension + opening / 2 - seed_cost` each, and the others more than a skip's do. A gap that
      breaks one seed leaves no less.

    No path has fewer such letters than the surplus, and `_least_cost_a_seed` keeps all these rates
    from being negative.
    """
    costs = space.costs
    seed_cost = _least_cost_a_seed(space, length)
    surplus = k - (space.m - space.n)
    if surplus < 0:
        return -surplus * min(costs.free, costs.extension + costs.opening - seed_cost)
    if_skipped = surplus * (length * costs.free - seed_cost) // length
    if_in_gaps = surplus * (2 * (costs.extension - seed_cost) + costs.opening) // 2
    return min(if_skipped, if_in_gaps)
