"""Overlapping tiles, such as reads along a gene, of which none spans the whole.

A global alignment would rather stack two tiles than leave most of each hanging over the other's
end. So tiles are first joined into a *scaffold*, as a greedy assembler would join them. That is
aligned as one more row, of which each tile is a plain fragment, and is then taken out again.
"""

import numpy as np

from neoalign.msa.model import Model
from neoalign.msa.sharing import kmer_rule, shared_kmers
from neoalign.msa.spelling import pair_scoring, spelt
from neoalign.msa.subsequences import end_to_end
from neoalign.pairwise.pair import align, score
from neoalign.support.arrays import Array

_LEAST_OVERHANG = 0.15
"""The share of a tile that must be new. Less is a ragged end, which end gaps deal with."""
_LEAST_KMERS = 5
"""A sequence that shares fewer with a scaffold's end is not worth a closer look."""
_LEAST_SCORE = 36
"""Of an overlap: 18 bases or about 7 residues that are the same, at the very ends of both."""
_LOOSE_SCORE = 30
_LOOSE_SHARE = 0.25
"""To take an overlap on to the very ends may cost so much, and this share of its score. The ends
of reads are poor; but a repeat that both merely hold costs more."""
_DNA_TIP = 400
_PROTEIN_TIP = 80
"""Only so many letters at either end of a sequence are looked up in the scaffold."""
_TRIES = 4
"""How many sequences get a closer look before a scaffold's end is given up."""
_LONGEST = 1_000_000
"""A scaffold stops growing at the length that any sequence may have."""
_SPARE_SEEDS = 2
_LEAST_RETRIED = 600
"""The longest sequence may be a stranger, so a few others get a turn if it does not grow. Where all
are shorter than this, those turns would add too much to the time of an ordinary family."""
_HELD = 0.1
"""A sequence belongs to a scaffold that has this share of its k-mers."""


class _Assembler:
    def __init__(self, model: Model, codes: list[Array], dna: bool) -> None:
        self._model = model
        self._dna = dna
        self._codes = codes
        self.lengths = np.array(list(map(len, codes)))
        self._longest = int(self.lengths.max())
        self._rule = kmer_rule(dna, model.unknown, self._longest)
        self._tip = _DNA_TIP if dna else _PROTEIN_TIP
        self._firsts = end_to_end([each[: self._tip] for each in codes])
        self._lasts = end_to_end([each[-self._tip :] for each in codes])

    def _candidates(self, end: Array, rightwards: bool) -> list[int]:
        """The sequences that seem to run on from a scaffold's end, the most promising first."""
        tips = self._firsts if rightwards else self._lasts
        shared = shared_kmers(tips, end_to_end([end]), self._rule, self._tip)
        if rightwards:
            overhangs = shared.offsets + self.lengths - len(end)
        else:
            overhangs = np.maximum(self.lengths - self._tip, 0) - shared.offsets
        worthy = (shared.counts >= _LEAST_KMERS) & (overhangs >= _LEAST_OVERHANG * self.lengths)
        if not worthy.any():
            return []
        numbers = np.flatnonzero(worthy)
        promise = shared.counts[numbers] * overhangs[numbers]
        return numbers[np.argsort(-promise, kind="stable")[:_TRIES]].tolist()

    def _joined(self, left: Array, right: Array) -> Array | None:
        """The two as one, if their best local alignment joins one's end to the other's start."""
        scoring = pair_scoring(self._model, self._dna)
        texts = spelt(left), spelt(right)
        overlap = align(*texts, scoring, mode="local", threads=1)
        if overlap.score < _LEAST_SCORE:
            return None
        to_the_ends = score(*texts, scoring, free_ends=True, threads=1)
        if to_the_ends < max((1 - _LOOSE_SHARE) * overlap.score - _LOOSE_SCORE, _LEAST_SCORE):
            return None
        return np.concatenate([left[: overlap.end1], right[overlap.end2 :]])

    def _extended(self, scaffold: Array, rightwards: bool) -> Array | None:
        """With one more tile, if any fits."""
        end = scaffold[-self._longest :] if rightwards else scaffold[: self._longest]
        for number in self._candidates(end, rightwards):
            tile = self._codes[number]
            joined = self._joined(end, tile) if rightwards else self._joined(tile, end)
            if joined is None or len(joined) - len(end) < _LEAST_OVERHANG * len(tile):
                continue
            if rightwards:
                return np.concatenate([scaffold[: -len(end)], joined])
            return np.concatenate([joined, scaffold[len(end) :]])
        return None

    def holds(self, scaffold: Array) -> Array:
        """Whether the scaffold has either end of each sequence."""
        host = end_to_end([scaffold])
        rule = kmer_rule(self._dna, self._model.unknown, len(scaffold))
        held = np.zeros(len(self._codes), bool)
        for tips in (self._firsts, self._lasts):
            shared = shared_kmers(tips, host, rule, self._tip)
            held |= shared.counts >= _HELD * shared.tried
        return held

    def grown(self, seed: Array) -> Array:
        scaffold = seed
        for rightwards in (True, False):
            while len(scaffold) < _LONGEST:
                longer = self._extended(scaffold, rightwards)
                if longer is None:
                    break
                scaffold = longer
        return scaffold


def scaffolds_for(model: Model, codes: list[Array], dna: bool) -> list[Array]:
    """None, unless the family is made of tiles. Each gap in their coverage makes one more."""
    assembler = _Assembler(model, codes, dna)
    scaffolds: list[Array] = []
    unplaced_lengths = assembler.lengths.copy()
    spare_seeds = _SPARE_SEEDS if unplaced_lengths.max() >= _LEAST_RETRIED else 0
    while unplaced_lengths.any():
        seed = int(unplaced_lengths.argmax())
        scaffold = assembler.grown(codes[seed])
        if len(scaffold) == len(codes[seed]):
            if not spare_seeds:
                break
            spare_seeds -= 1
        elif not any(np.array_equal(scaffold, other) for other in scaffolds):
            scaffolds.append(scaffold)
        unplaced_lengths[assembler.holds(scaffold)] = 0
        unplaced_lengths[seed] = 0
    return scaffolds
