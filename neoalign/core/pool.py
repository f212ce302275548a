"""Many sequences, laid end to end and encoded once, when something first asks for it."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from neoalign.core.alphabet import Alphabet
from neoalign.core.nucleotides import other_strands
from neoalign.support.arrays import Array, starts_of
from neoalign.support.text import present


class Pool:
    """Sequence k runs from `starts[k]` to `starts[k + 1]` in `text` and in `codes`."""

    def __init__(self, ids: Sequence[str], texts: list[str], alphabet: Alphabet) -> None:
        self.ids, self.texts, self.alphabet = ids, texts, alphabet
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
        return np.flatnonzero(present(self.codes))

    @cached_property
    def other_strand(self) -> "Pool":
        return Pool(self.ids, other_strands(self.texts, self.ids), self.alphabet)

    def subset(self, chosen: Array) -> "Pool":
        places = chosen.tolist()
        return Pool([self.ids[k] for k in places], [self.texts[k] for k in places], self.alphabet)


class Pieces(Pool):
    """Spans of another pool's text, which are not copied until something asks for their letters."""

    def __init__(self, whole: Pool, starts: Array, ends: Array) -> None:
        self.ids, self.alphabet, self._whole = [""] * len(starts), whole.alphabet, whole
        self.starts, self.lengths, self.letters = starts, ends - starts, int((ends - starts).sum())

    @cached_property
    def texts(self) -> list[str]:  # type: ignore[override]
        spans = zip(self.starts.tolist(), (self.starts + self.lengths).tolist(), strict=True)
        return [self._whole.text[start:end] for start, end in spans]

    @cached_property
    def codes(self) -> Array:
        return self._whole.codes

    @cached_property
    def text(self) -> str:
        return self._whole.text
