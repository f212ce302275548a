"""Many sequences, laid end to end and encoded once, when something first asks for it."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from neoalign.core.alphabet import Alphabet
from neoalign.core.nucleotides import other_strands
from neoalign.support.arrays import Array, starts_of
from neoalign.support.text import present


class Pool:
    """Sequence k runs from `starts[k]` to `starts[k + 1]` in `text` and in `codes`."""

    def __init__(self, ids: Sequence[str], texts: list[str], alphabet: Alphabet) -> None:
        self.ids = ids
        self.texts = texts
        self.alphabet = alphabet
        self.lengths = np.fromiter(map(len, texts), np.int64, len(texts))
        self.starts = starts_of(self.lengths)
        self.letters = int(self.starts[-1])

    def __len__(self) -> int:
        return len(self.lengths)

    @cached_property
    def codes(self) -> Array:
        """An unknown letter is an error."""
        return self.alphabet.encode_all(self.texts, self.ids, self.starts)

    @cached_property
    def text(self) -> str:
        """ASCII, for kernels that encode as they go. They give way at an unknown letter."""
        text = "".join(self.texts)
        if not text.isascii():
            self.alphabet.encode_all(self.texts, self.ids, self.starts)
        return text

    @cached_property
    def by_length(self) -> Array:
        """The sequences' numbers, from the shortest to the longest."""
        return np.argsort(self.lengths, kind="stable")

    @cached_property
    def used_codes(self) -> Array:
        """The codes that occur, in order."""
        return np.flatnonzero(present(self.codes))

    @cached_property
    def other_strand(self) -> "Pool":
        return Pool(self.ids, other_strands(self.texts, self.ids), self.alphabet)

    def subset(self, chosen: Array) -> "Pool":
        places = chosen.tolist()
        return Pool([self.ids[k] for k in places], [self.texts[k] for k in places], self.alphabet)


class _Spelt(Sequence[str]):
    """Spans of ASCII bytes, each spelt out when it is asked for."""

    def __init__(self, text: Array, starts: Array, ends: Array) -> None:
        self._text, self._starts, self._ends = text, starts, ends

    def __len__(self) -> int:
        return len(self._starts)

    def __getitem__(self, number: Any) -> Any:
        return self._text[self._starts[number] : self._ends[number]].tobytes().decode()


class Pieces(Pool):
    """Spans of ASCII bytes, which are not copied until something asks for their letters."""

    def __init__(self, text: Array, starts: Array, ends: Array, alphabet: Alphabet) -> None:
        self.text = text  # type: ignore[assignment]
        self.texts = _Spelt(text, starts, ends)  # type: ignore[assignment]
        self.ids = [""] * len(starts)
        self.alphabet = alphabet
        self.starts = starts
        self.lengths = ends - starts
        self.letters = int(self.lengths.sum())
