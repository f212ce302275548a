"""A sequence in compressed form, as a value that `align` and `score` accept."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from neoalign.clz.lz78 import Trie, build_trie, parse
from neoalign.compiler.kernels import runner
from neoalign.core.record import SequenceLike, named_text
from neoalign.core.scheme import scheme_of
from neoalign.core.scoring import Scoring
from neoalign.support.arrays import Array

SECONDS_A_LETTER = 5e-7
"""What parsing or spelling out costs uncompiled."""


class Factor(NamedTuple):
    """Factor `prefix` followed by `letter` spells `phrase`. Factor 0 is empty."""

    prefix: int
    letter: str
    phrase: str


@dataclass(frozen=True, repr=False)
class Factors:
    """The LZ78 factors of a sequence, which iterating yields, the empty one first.

    `factorize` and `read_factors` make these values; the constructor is not public.
    """

    id: str = field(compare=False)
    description: str = field(compare=False)
    length: int
    """The number of letters in the sequence."""
    _parents: bytes
    _letters: bytes

    @property
    def count(self) -> int:
        """The number of factors, the empty one included, as the thesis counts them."""
        return len(self._letters)

    @property
    def rate(self) -> float:
        """Factors for each letter: the lower, the more compressible. 1 for an empty sequence."""
        return self.count / max(1, self.length)

    @cached_property
    def sequence(self) -> str:
        """The letters, spelt out."""
        trie = self._trie()
        return trie.letters[trie.prefixes[1:]].tobytes().decode()

    def _trie(self) -> Trie:
        return build_trie(*arrays_of(self), runner(self.length * SECONDS_A_LETTER))

    def __len__(self) -> int:
        return self.count

    def __iter__(self) -> Iterator[Factor]:
        trie = self._trie()
        for prefix, start, end in zip(trie.parents, trie.starts, trie.starts[1:], strict=False):
            phrase = self.sequence[start:end]
            yield Factor(int(prefix), phrase[-1:], phrase)

    def __repr__(self) -> str:
        return f"<Factors length={self.length} count={self.count} rate={self.rate:.3f}>"


def arrays_of(factors: Factors) -> tuple[Array, Array]:
    """Each factor's parent and new letter."""
    parents = np.frombuffer(factors._parents, "<i4").astype(np.int32)
    letters = np.frombuffer(factors._letters, np.uint8).copy()
    return parents, letters


def factorize(seq: SequenceLike) -> Factors:
    """The LZ78 factors of a sequence. They keep its case, so `A` and `a` are different letters."""
    if isinstance(seq, Factors):
        return seq
    name, text = named_text(seq, "")
    scheme_of(Scoring()).alphabet.encode(text, name or "the sequence")  # refuses odd letters
    run = runner(len(text) * SECONDS_A_LETTER)
    parents, letters = parse(np.frombuffer(text.encode(), np.uint8), run)
    description = str(getattr(seq, "description", "") or "")
    return Factors(name, description, len(text), parents.astype("<i4").tobytes(), letters.tobytes())
