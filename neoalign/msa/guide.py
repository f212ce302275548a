"""A guide tree for many sequences, with no matrix of distances (Deorowicz et al. 2016).

The distance of two sequences comes from their longest common subsequence. Single linkage (Sibson
1973) takes the distances row by row and keeps O(N) numbers. A family that would take long even so
is first divided among some of its members, the *seeds*. DNA, or a long protein, is stood in for by
a *sketch*: a letter for each of a sample of its k-mers.

That distance suits only sequences of like length. A fragment has no part in it, and joins the
longer sequence that is most like it. So fragments that do not overlap never meet on their own.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.core.kmers import HASH_RADIX, kmers_of
from neoalign.msa.nearest import is_fragment, nearest_hosts, usual_length
from neoalign.msa.progressive import larger_first
from neoalign.msa.sharing import POOR_HASH_BITS, KmerRule, kmer_rule
from neoalign.msa.subsequences import BATCH, WORD_BITS, end_to_end, subsequence_distances
from neoalign.simd.lines import unsigned
from neoalign.support.arrays import Array
from neoalign.support.progress import Meter
from neoalign.support.threads import run_all

_MOST_WORK = 2e9
"""A family is divided if comparing all its pairs takes more steps, of a word and a residue each."""
_SEEDS = 4 * BATCH
_FEW_MEMBERS = 4 * _SEEDS
"""No more than these are never divided: comparing them with the seeds would save too little."""
_HOMES = 3
"""At first each sequence goes with so many seeds, so that near ones are seldom parted."""
_LOPSIDED = 0.9
"""If one seed draws over this share, the members are much the same, and are divided evenly."""

_LONG = 3000
"""If any sequence is longer, all are sketched, since time grows with the square of the length."""
_LONG_SKETCH = 1000
"""About how many k-mers then stand for the longest."""
_LONG_DNA_K = 8
_LONG_PROTEIN_K = 3
_DNA_SKETCH = 500
"""Shorter DNA is sketched too: among four letters, any short sequence is a subsequence of a long
one. The longest keeps at least this many k-mers, if it has them."""
_SHORT_DNA = 1000
_SHORT_DNA_K = 4
_MEDIUM_DNA_K = 6
"""k grows with the length, so that a k-mer recurs in a sequence only a few times by chance."""
_LONGEST_SKETCH = 4 * _LONG_SKETCH
"""Every k-mer of a simple repeat may be sampled, so a sketch is cut off here."""
_SKETCH_LETTERS = 251
"""The largest prime that fits a byte."""
_LEAST_SKETCH = 30
"""A sequence whose sketch would be shorter says too little to be compared by it."""
_HEIGHT_DIGITS = 6
"""Heights are rounded, so that no machine's powers differ from another's."""
_HALF_SHARED = 2.0
"""The distance of two sequences that share half their letters. A sequence joins a longer one that
holds it at no greater height, and so before any that it only overlaps a little."""


class GuideTree(NamedTuple):
    merges: Array
    """A tree as `progressive` has it."""
    heights: list[float]
    """For each merge, the least distance between its two groups."""


class _Sampling(NamedTuple):
    """One in `sparsity` of the k-mers stands for a sequence. If k is 1, its letters do."""

    k: int
    sparsity: int


class _Edges(NamedTuple):
    """Pairs of sequences, and the distance at which single linkage joins each pair's clusters."""

    firsts: Array
    seconds: Array
    heights: Array


def _sketch(codes: Array, sampling: _Sampling, unknown: int) -> Array:
    """A letter for each k-mer whose hash is a multiple of `sparsity`."""
    k, sparsity = sampling
    mixed = kmers_of(codes, k, HASH_RADIX, unknown).numbers * np.uint64(HASH_RADIX)
    hashes = (mixed >> POOR_HASH_BITS).astype(np.int64)
    sampled = hashes[hashes % sparsity == 0][:_LONGEST_SKETCH]
    return (sampled // sparsity % _SKETCH_LETTERS).astype(np.uint8)


def _sampling(longest: int, dna: bool) -> _Sampling:
    if longest > _LONG:
        return _Sampling(_LONG_DNA_K if dna else _LONG_PROTEIN_K, longest // _LONG_SKETCH)
    if dna:
        k = _MEDIUM_DNA_K if longest > _SHORT_DNA else _SHORT_DNA_K
        return _Sampling(k, max(longest // _DNA_SKETCH, 1))
    return _Sampling(k=1, sparsity=1)


def _stand_ins(codes: list[Array], sampling: _Sampling, unknown: int) -> list[Array]:
    """What is compared: the sequences' known letters, or their sketches."""
    if sampling.k > 1:
        return [_sketch(each, sampling, unknown) for each in codes]
    return [each[each != unknown] if unknown in each.tobytes() else each for each in codes]


def _slink(rows: Array, first: int, pointers: Array, heights: Array) -> None:
    """Sibson's SLINK: add the sequences from `first` on, given their distances to earlier ones.

    Sequence k stops being the last of its cluster at `heights[k]`, where that cluster joins the one
    whose last is `pointers[k]`. The rows are used up.
    """
    for new in range(first, first + len(rows)):
        row = rows[new - first]
        heights[new] = np.inf
        for k in range(new):
            pointer = pointers[k]
            height = heights[k]
            distance = row[k]
            row[unsigned(pointer)] = min(row[unsigned(pointer)], max(height, distance))
            heights[k] = min(height, distance)
            pointers[k] = new if height >= distance else pointer
        pointers[new] = new
        for k in range(new):
            if heights[k] >= heights[unsigned(pointers[k])]:
                pointers[k] = new


class _Linker:
    """Finds edges that connect a family. *Members* are sequences' numbers, the longest first."""

    def __init__(self, codes: list[Array], threads: int, meter: Meter) -> None:
        self.lengths = np.array(list(map(len, codes)))
        self._sequences = end_to_end(codes)
        self._threads = threads
        self._meter = meter

    def _distances(self, job: tuple[Array, Array]) -> Array:
        batch, others = job
        distances = subsequence_distances(self._sequences, batch, others)
        self._meter.advance()
        return distances

    def _single_linkage(self, members: Array) -> _Edges:
        """From the distances of all pairs. Only a batch of rows for each thread is held at once."""
        pointers = np.zeros(len(members), np.int32)
        heights = np.zeros(len(members), np.float32)
        step = BATCH * self._threads
        for start in range(0, len(members), step):
            firsts = range(start, min(start + step, len(members)), BATCH)
            jobs = [(members[k : k + BATCH], members[: k + BATCH]) for k in firsts]
            batches = run_all(self._distances, jobs, self._threads)
            for first, rows in zip(firsts, batches, strict=True):
                compiled(_slink)(rows, first, pointers, heights)
        return _Edges(members[:-1], members[pointers[:-1]], heights[:-1])

    def _needs_dividing(self, members: Array) -> bool:
        if len(members) <= _FEW_MEMBERS:
            return False
        lengths = self.lengths[members]
        words = lengths // WORD_BITS + 1
        return bool(lengths.sum() * words.sum() >= _MOST_WORK)

    def _nearest_seeds(self, members: Array, seeds: Array, homes: int) -> Array:
        """A column of `homes` seeds for each member. `seeds` are places in `members`."""
        jobs = [(members[batch], members) for batch in np.split(seeds, _SEEDS // BATCH)]
        distances = np.concatenate(run_all(self._distances, jobs, self._threads))
        nearest = distances.argsort(axis=0, kind="stable")[:homes]
        if homes == 1 and np.bincount(nearest[0]).max() > _LOPSIDED * len(members):
            nearest[0] = np.arange(len(members)) * _SEEDS // len(members)
        nearest[0, seeds] = range(_SEEDS)  # a seed is in its own part, even on a tie
        return nearest

    def edges(self, members: Array, homes: int) -> list[_Edges]:
        """If the members are divided, each goes with so many of its nearest seeds."""
        if not self._needs_dividing(members):
            return [self._single_linkage(members)]
        seeds = np.linspace(0, len(members) - 1, _SEEDS).astype(int)
        nearest = self._nearest_seeds(members, seeds, homes)
        found = []
        for seed in range(_SEEDS):
            part = members[(nearest == seed).any(axis=0)]
            found += self.edges(part, homes=1)
        found.append(self._single_linkage(members[seeds]))
        return found


def _kruskal(edges: _Edges, count: int) -> GuideTree:
    """The tree that comes of joining the ends of each edge, the lowest first."""
    parents = list(range(2 * count))
    merges: list[tuple[int, int]] = []
    heights = []

    def root_of(node: int) -> int:
        while parents[node] != node:
            parents[node] = parents[parents[node]]
            node = parents[node]
        return node

    order = np.argsort(edges.heights, kind="stable")
    for one, other, height in zip(*(field[order].tolist() for field in edges), strict=True):
        first, second = root_of(one), root_of(other)
        if first != second:
            parents[first] = parents[second] = count + len(merges)
            merges.append((first, second))
            heights.append(height)
    return GuideTree(larger_first(np.array(merges)), heights)


def _host_edges(
    codes: list[Array],
    members: Array,
    hosts: Array,
    rule: KmerRule,
    sampling: _Sampling,
    highest: float,
) -> _Edges:
    """From each member to its nearest host, at about their distance where they overlap."""
    nearest = nearest_hosts(codes, members, hosts, rule)
    shared = nearest.identities**sampling.k
    heights = np.full(len(members), np.inf)
    alike = shared > 0
    heights[alike] = np.minimum(2 * (1 - shared[alike]) / shared[alike], highest)
    return _Edges(members, nearest.hosts, heights.round(_HEIGHT_DIGITS))


def guide_tree(
    codes: list[Array], dna: bool, unknown: int, threads: int, meter: Meter
) -> GuideTree:
    lengths = np.array([len(each) - each.tobytes().count(unknown) for each in codes])
    longest = int(lengths.max())
    usual = usual_length(lengths)
    sampling = _sampling(longest, dna)
    least_length = min(_LEAST_SKETCH * sampling.sparsity, longest)
    short = is_fragment(lengths, usual) | (lengths < least_length)
    long = is_fragment(usual, lengths) & ~short
    linker = _Linker(_stand_ins(codes, sampling, unknown), threads, meter)
    longest_first = np.argsort(-linker.lengths, kind="stable")
    parts = linker.edges(longest_first[~short[longest_first]], _HOMES)
    rule = kmer_rule(dna, unknown, longest)
    # If most of the family is reads, it is those of the usual length that are fragments.
    for members, hosts, highest in ((short, ~short, np.inf), (~short & ~long, long, _HALF_SHARED)):
        if members.any() and hosts.any():
            numbers = longest_first[members[longest_first]]
            parts.append(
                _host_edges(codes, numbers, np.flatnonzero(hosts), rule, sampling, highest)
            )
    edges = _Edges(
        firsts=np.concatenate([part.firsts for part in parts]),
        seconds=np.concatenate([part.seconds for part in parts]),
        heights=np.concatenate([part.heights for part in parts]),
    )
    return _kruskal(edges, len(codes))
