"""How much the rate of change varies between an alignment's columns.

If all columns had one rate, their numbers of changes along a tree would have a variance equal to
their mean m. Rates from a gamma distribution of shape a add m^2 / a to it. The changes are counted
by parsimony (Fitch 1971), which misses some in the fastest columns. So the estimate errs towards
even rates, which is the safe side: too strong a correction magnifies noise.
"""

import math

import numpy as np

from neoalign.msa.clustering import Dendrogram
from neoalign.support.arrays import Array

_SAMPLED_COLUMNS = 3000
"""They give the shape to within a tenth or so."""
_ANY_LETTER = -1
"""As a set of letters: every bit is on."""
_LEAST_SHAPE = 0.4
"""Below it, most columns never change, and a gamma distribution says little of the others."""


def _letter_set(codes: Array) -> Array:
    bits = 1 << codes.clip(0).astype(np.int32)
    return np.where(codes < 0, _ANY_LETTER, bits)


def _changes_and_lengths(table: Array, tree: Dendrogram) -> tuple[Array, Array]:
    """For each column: its fewest changes, and the length of the branches above its letters."""
    leaves, width = table.shape
    changes = np.zeros(width)
    lengths = np.zeros(width)
    inner_sets: dict[int, Array] = {}
    for node, pair in enumerate(tree.merges.tolist(), leaves):
        sets = [_letter_set(table[k]) if k < leaves else inner_sets.pop(k) for k in pair]
        for child, letters in zip(pair, sets, strict=True):
            lengths[letters != _ANY_LETTER] += max(tree.lengths[child], 0)
        first, second = sets
        common = first & second
        changes += common == 0
        inner_sets[node] = np.where(common, common, first | second)
    return changes, lengths


def gamma_shape(table: Array, tree: Dendrogram) -> float:
    """Infinite if the columns vary no more than chance would have them."""
    step = table.shape[1] // _SAMPLED_COLUMNS + 1
    # Neighbouring columns are kept together, so that every place in a codon has its share.
    codons = np.arange(table.shape[1]) // 3
    changes, lengths = _changes_and_lengths(table[:, codons % step == 0], tree)
    if not lengths.any():
        return math.inf
    # A column that few rows have a letter in has had less time to change.
    expected = lengths * changes.sum() / lengths.sum()
    excess = ((changes - expected) ** 2 - expected).sum()
    if excess <= 0:
        return math.inf
    return max(float((expected**2).sum() / excess), _LEAST_SHAPE)
