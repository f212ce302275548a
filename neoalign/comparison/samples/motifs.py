"""The substitutions that a basecaller makes wherever it meets one motif, as at methylated CCWGG.

They may lie on both strands, and so look like a change. But a change is at one place, and these are
at the motif's other places too.
"""

import numpy as np

from neoalign.comparison.placement.topology import Topology
from neoalign.comparison.samples.tally import Tally
from neoalign.comparison.variants.observations import BASES, CLASS_OF_LETTER
from neoalign.support.arrays import Array, starts_of
from neoalign.support.text import code_points

_REACH = 2
"""A motif is a base with so many on each side: about what lies in a pore at once."""
_OFFSETS = np.arange(-_REACH, _REACH + 1)
_DIGITS = BASES ** np.arange(len(_OFFSETS) + 1)
_KEYS = BASES * _DIGITS[-1]
_PURE_SHARE = 0.95
"""A motif that nearly every read misreads has in truth been changed, as by bisulfite."""


def _keys_of(motifs: Array, bases: Array) -> Array:
    """For a motif and the base that its middle is read as: the keys of the two strands' reads."""
    forward = motifs @ _DIGITS[:-1] + bases * _DIGITS[-1]
    backward = motifs[:, ::-1] @ _DIGITS[:-1] + bases * _DIGITS[-1]
    keys: Array = np.stack([forward, _KEYS - 1 - backward], axis=1)  # the complement of each digit
    return keys


class Motifs:
    def __init__(self, places: Array, tally: Tally, topology: Topology, full_quality: int) -> None:
        motifs = CLASS_OF_LETTER[topology.text.take(places[:, None] + _OFFSETS, mode="wrap")]
        numbers, bases = np.nonzero(motifs[:, _REACH, None] != np.arange(BASES))
        shown = tally.weights(bases, places[numbers], full_quality)
        depths = tally.depths(places)[numbers]
        keys = _keys_of(motifs[numbers], bases)[depths > 0]
        shares = shown[depths > 0] / depths[depths > 0]
        places_a_key = np.bincount(keys, minlength=_KEYS)
        # The lower median: a change, or a few, at some of a motif's places leaves it as it is.
        middles = starts_of(places_a_key)[:-1] + (places_a_key - 1) // 2
        medians = np.r_[shares[np.lexsort((shares, keys))], 0][middles]
        reads = np.bincount(keys, depths[depths > 0], _KEYS)
        self._chances = np.where(places_a_key > 1, reads, 0)
        self._errors = np.where(medians < _PURE_SHARE, medians, 0) * self._chances

    def counts(self, text: str, position: int, base: str) -> tuple[Array, Array]:
        """On each strand: how often a text's letter is read as that base, and how often at all."""
        motif = code_points(text).take(position + _OFFSETS, mode="clip")
        (keys,) = _keys_of(CLASS_OF_LETTER[motif][None], CLASS_OF_LETTER[[ord(base)]])
        return self._errors[keys], self._chances[keys]
