"""Many sequences, encoded once and laid end to end."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from neoalign.core.alphabet import Alphabet, reverse_complement
from neoalign.core.arrays import Array
from neoalign.core.text import present


class Pool:
    """Sequence k is `codes[starts[k]:starts[k + 1]]`."""

    def __init__(self, ids: Sequence[str], texts: list[str], alphabet: Alphabet) -> None:
        self.ids, self.texts, self.alphabet = ids, texts, alphabet
        self.codes, self.starts = alphabet.encode_all(texts, ids)
        self.lengths = np.diff(self.starts)

    def __len__(self) -> int:
        return len(self.texts)

    @cached_property
    def by_length(self) -> Array:
        """The sequences' numbers, from the shortest to the longest."""
        return np.argsort(self.lengths, kind="stable")

    @cached_property
    def used_codes(self) -> Array:
        return np.flatnonzero(present(self.codes))

    @cached_property
    def other_strand(self) -> "Pool":
        return Pool(self.ids, list(map(reverse_complement, self.texts, self.ids)), self.alphabet)

    def subset(self, chosen: Array) -> "Pool":
        places = chosen.tolist()
        return Pool([self.ids[k] for k in places], [self.texts[k] for k in places], self.alphabet)

    def spans(self, chosen: Array) -> Array:
        """A row (start, end) for each chosen sequence."""
        return np.column_stack([self.starts[chosen], self.starts[chosen + 1]])


def even_slices(costs: Array, share: float) -> list[slice]:
    """Cut a run of jobs into slices that each cost about `share`, or hold one job."""
    totals = np.cumsum(costs, dtype=float) // share
    cuts = [0, *(np.flatnonzero(np.diff(totals)) + 1).tolist(), len(costs)]
    return list(map(slice, cuts, cuts[1:])) if len(costs) else []
