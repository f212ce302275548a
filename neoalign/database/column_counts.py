"""The `counts` of many alignments at once, which a kernel reads from their CIGARs."""

from collections.abc import Sequence

import numpy as np

from neoalign.compiler.kernels import compiled, either_way, runner
from neoalign.core.cigar import Counts, counts_of
from neoalign.core.runs import DELETED, DIFFERENT, INSERTED, SAME, is_gap
from neoalign.support.arrays import Array, Text, named_tuples

_SECONDS_A_CHARACTER = 2e-7
"""Without the kernel."""
_ZERO = ord("0")
_BASE = 10
_END = ord(" ")


def _count_columns(cigars: Text, counts: Array) -> None:
    """Each CIGAR ends with a space, and has a row of `counts` in the order of `Counts`."""
    number = length = 0
    matches = mismatches = insertions = deletions = gaps = 0
    for character in cigars:
        # Choices of values, which compile to no branches: those could not be predicted.
        matches += length if character == SAME else 0
        mismatches += length if character == DIFFERENT else 0
        insertions += length if character == INSERTED else 0
        deletions += length if character == DELETED else 0
        gaps += is_gap(character)
        digit = character - _ZERO
        length = _BASE * length + digit if digit < _BASE else 0
        if character == _END:
            for field, total in enumerate((matches, mismatches, insertions, deletions, gaps)):
                counts[number, field] = total
            matches = mismatches = insertions = deletions = gaps = length = 0
            number += 1


def counts_of_each(cigars: Sequence[str]) -> list[Counts]:
    run = runner(sum(map(len, cigars)) * _SECONDS_A_CHARACTER)

    def together() -> list[Counts]:
        counts = np.empty((len(cigars), len(Counts._fields)), np.int64)
        compiled(_count_columns)(" ".join([*cigars, ""]), counts)
        return list(named_tuples(Counts, *counts.T.tolist()))

    return either_way(run, together, lambda: list(map(counts_of, cigars)))
