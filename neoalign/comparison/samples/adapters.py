"""Raw reads end in adapters, which no reference has. They are learnt from the reads' loose ends.

An adapter within a read shows it to be a chimera: two molecules that were read as one.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from neoalign.comparison.placement.topology import Topology
from neoalign.comparison.samples.joins import NEAR, Speller, crowds_at
from neoalign.comparison.variants.breakends import lengths_of
from neoalign.support.arrays import Array

_LONGEST = 250
"""With its barcode and its primer."""
_ADAPTED_SHARE = 0.25
_FEWEST_ADAPTED = 8
"""Reads have adapters if so many of their ends are loose: it may be that only their starts are."""
_QUANTILE = 0.9
_SLACK = 1.5
_MOST_SAMPLED = 200
_K = 12
_COMMON_SHARE = 0.15
_FEWEST_HOLDERS = 4
"""A k-mer is an adapter's if so many of the loose ends have it."""
_FEWEST_KMERS = 3


def _kmers_in(text: str) -> Iterator[str]:
    return (text[start : start + _K] for start in range(len(text) - _K + 1))


class Adapters(NamedTuple):
    longest: int = 0
    kmers: frozenset[str] = frozenset()
    """Of both strands."""

    def lead(self, letters: str) -> bool:
        """Whether unaligned letters start with one."""
        found = self.kmers.intersection(_kmers_in(letters[: self.longest]))
        return len(found) >= _FEWEST_KMERS


def adapters_of(loose: Array, reads: int, speller: Speller, topology: Topology) -> Adapters:
    """None unless many places have loose ends. The most crowded may be a change: it is left out."""
    if len(loose) < _FEWEST_ADAPTED:
        return Adapters()
    loose = loose.take(np.lexsort((lengths_of(loose), loose["place1"])))
    places = np.ascontiguousarray(loose["place1"])
    is_elsewhere = abs(places - places[crowds_at(places).argmax()]) > NEAR
    ends_elsewhere = 2 * reads - np.count_nonzero(~is_elsewhere)
    loose = loose.compress(is_elsewhere & (lengths_of(loose) <= _LONGEST))
    if len(loose) < max(_FEWEST_ADAPTED, _ADAPTED_SHARE * ends_elsewhere):
        return Adapters()
    sampled = loose[:: len(loose) // _MOST_SAMPLED + 1]
    holders = Counter[str]()
    for letters in map(speller.letters_of, sampled):
        holders.update({*_kmers_in(letters), *_kmers_in(topology.turned(letters))})
    least = max(_COMMON_SHARE * len(sampled), _FEWEST_HOLDERS)
    kmers = frozenset(kmer for kmer, count in holders.items() if count >= least)
    return Adapters(int(_SLACK * np.quantile(lengths_of(loose), _QUANTILE)), kmers)
