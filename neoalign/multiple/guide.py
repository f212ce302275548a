"""A guide tree for many sequences, with no matrix of distances (Deorowicz et al. 2016).

The distance of two sequences comes from their longest common subsequence, which is found 63
letters to a word and a sequence to each lane. Single linkage (Sibson 1973) takes the distances row
by row and keeps O(N) numbers. A family that would take long even so is first divided among some of
its members, and DNA, or a long protein, is stood in for by its words.
"""

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.compiler.marks import inline
from neoalign.multiple.progressive import larger_first
from neoalign.simd.lines import unsigned
from neoalign.simd.room import room_of, take
from neoalign.simd.vector import bit_count, lane_count, load, sign_bit, splat, store
from neoalign.support.arrays import Array, starts_of
from neoalign.support.progress import Meter
from neoalign.support.threads import run_all

_WORD, _ALL, _AT_ONCE, _FAR = 63, (1 << 63) - 1, 32, np.inf
_MOST_WORK, _SEEDS, _HOMES = 2e9, 128, 3
_LONG, _SAMPLED, _SAMPLE_LETTERS = 3000, 1000, 251


@inline
def _advance(masks: Array, at: int, bits: Array, words: int) -> None:
    """Take in one letter. A bit is 0 where the common subsequence grows (Hyyrö 2004)."""
    lanes = lane_count(bits)
    for first in range(0, _AT_ONCE, lanes):
        carry = splat(bits, 0)
        for k in range(first, words * _AT_ONCE, _AT_ONCE):
            before = load(bits, k)
            matched = before & load(masks, at + k)
            total = before + matched + carry
            store(bits, k, (total | (before ^ matched)) & splat(bits, _ALL))
            carry = sign_bit(total)


def _distances(
    codes: Array, starts: Array, some: Array, others: Array, out: Array, room: Array
) -> None:
    """`out[k, j]`: in `some[k]` and `others[j]`, the letters left over for each that is shared."""
    words = letters = 0
    for one in some:
        words = max(words, (starts[one + 1] - starts[one]) // _WORD + 1)
    size = words * _AT_ONCE
    bits, room = take(room, np.int64, size)
    masks = take(room, np.int64, size * 256)[0]
    for k in range(len(some)):
        for i in range(starts[some[k] + 1] - starts[some[k]]):
            code = codes[starts[some[k]] + i]
            while letters <= code + 1:
                for at in range(letters * size, (letters + 1) * size, lane_count(masks)):
                    store(masks, at, splat(masks, 0))
                letters += 1
            masks[code * size + i // _WORD * _AT_ONCE + k] |= 1 << i % _WORD
    for j in range(len(others)):
        for at in range(0, size, lane_count(bits)):
            store(bits, at, splat(bits, _ALL))
        for code in codes[starts[others[j]] : starts[others[j] + 1]]:
            _advance(masks, min(code, letters - 1) * size, bits, words)
        for k in range(len(some)):
            common = words * _WORD
            for at in range(k, size, _AT_ONCE):
                common -= bit_count(bits[unsigned(at)])
            n, m = starts[some[k] + 1] - starts[some[k]], starts[others[j] + 1] - starts[others[j]]
            left = np.float32(n + m - 2 * common)
            out[k, j] = left / (np.float32(common) + np.float32(0.01))


def _link(rows: Array, first: int, nearest: Array, heights: Array) -> None:
    """Add sequences from `first` on. Each stops being its cluster's last at its height, by joining
    the one that `nearest` names.
    """
    for new in range(first, first + len(rows)):
        row, heights[new] = rows[new - first], _FAR
        for k in range(new):
            onward, closer = unsigned(nearest[k]), heights[k] >= row[k]
            row[onward] = min(row[onward], max(heights[k], row[k]))
            heights[k], nearest[k] = min(heights[k], row[k]), new if closer else nearest[k]
        nearest[new] = new
        for k in range(new):
            if heights[k] >= heights[unsigned(nearest[k])]:
                nearest[k] = new


def _sample(codes: Array, size: int, step: int) -> Array:
    """A letter for each of those words of a sequence whose hash is one in `step`."""
    hashes = np.zeros(max(len(codes) - size + 1, 0), np.uint64)
    for k in range(size):
        hashes = (hashes + codes[k : k + len(hashes)]) * np.uint64(0x9E37_79B9_7F4A_7C15)
    hashes = (hashes >> 32).astype(np.int64)
    return (hashes[hashes % step == 0] // step % _SAMPLE_LETTERS)[: 4 * _SAMPLED].astype(np.uint8)


class _Family:
    def __init__(self, codes: list[Array], dna: bool, threads: int, meter: Meter) -> None:
        if (longest := max(map(len, codes))) > _LONG:
            codes = [_sample(each, 8 if dna else 3, longest // _SAMPLED) for each in codes]
        elif dna:  # among four letters, any short sequence is a subsequence of a long one
            codes = [
                _sample(each, 4 + 2 * (longest > 1000), max(longest // 500, 1)) for each in codes
            ]
        self.lengths = np.array(list(map(len, codes)))
        self._codes, self._starts = np.concatenate(codes), starts_of(self.lengths)
        self._threads, self._meter = threads, meter
        self.edges: list[tuple[Array, Array, Array]] = []

    def _distances(self, pair: tuple[Array, Array]) -> Array:
        some, others = pair
        out, words = (
            np.empty((len(some), len(others)), np.float32),
            self.lengths[some].max() // _WORD + 1,
        )
        room = room_of(8 * 257 * _AT_ONCE * int(words))
        compiled(_distances)(self._codes, self._starts, some, others, out, room)
        self._meter.advance()
        return out

    def _link_all(self, members: Array) -> None:
        nearest, heights = np.zeros(len(members), np.int32), np.zeros(len(members), np.float32)
        step = _AT_ONCE * self._threads
        for start in range(0, len(members), step):
            firsts = range(start, min(start + step, len(members)), _AT_ONCE)
            pairs = [(members[k : k + _AT_ONCE], members[: k + _AT_ONCE]) for k in firsts]
            for first, rows in zip(
                firsts, run_all(self._distances, pairs, self._threads), strict=True
            ):
                compiled(_link)(rows, first, nearest, heights)
        self.edges.append((members[:-1], members[nearest[:-1]], heights[:-1]))

    def link(self, members: Array, homes: int) -> None:
        """Add edges that connect these, which go from the longest to the shortest.

        If they are divided, each belongs to so many of its nearest seeds.
        """
        lengths = self.lengths[members]
        if len(members) <= 4 * _SEEDS or lengths.sum() * (lengths // _WORD + 1).sum() < _MOST_WORK:
            return self._link_all(members)
        chosen = np.linspace(0, len(members) - 1, _SEEDS).astype(int)
        pairs = [(members[some], members) for some in np.split(chosen, _SEEDS // _AT_ONCE)]
        distances = np.concatenate(run_all(self._distances, pairs, self._threads))
        owners = distances.argsort(axis=0, kind="stable")[:homes]
        if homes == 1 and np.bincount(owners[0]).max() > 0.9 * len(members):  # all much the same
            owners[0] = np.arange(len(members)) * len(chosen) // len(members)
        owners[0, chosen] = range(len(chosen))
        for seed in range(len(chosen)):
            self.link(members[(owners == seed).any(axis=0)], 1)
        return self._link_all(members[chosen])


def guide_tree(codes: list[Array], dna: bool, threads: int, meter: Meter) -> Array:
    family, count = _Family(codes, dna, threads, meter), len(codes)
    family.link(np.argsort(-family.lengths, kind="stable"), _HOMES)
    firsts, seconds, heights = map(np.concatenate, zip(*family.edges, strict=True))
    order, tops, tree = (
        np.argsort(heights, kind="stable"),
        list(range(2 * count)),
        list[tuple[int, int]](),
    )

    def top(node: int) -> int:
        while tops[node] != node:
            tops[node] = tops[tops[node]]
            node = tops[node]
        return node

    for first, second in zip(firsts[order].tolist(), seconds[order].tolist(), strict=True):
        if (first := top(first)) != (second := top(second)):
            tops[first] = tops[second] = count + len(tree)
            tree.append((first, second))
    return larger_first(np.array(tree))
