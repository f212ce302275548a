"""The k-mers of a sequence as numbers, in NumPy: the one way to list them outside a kernel."""

from typing import NamedTuple

import numpy as np

from neoalign.support.arrays import Array

HASH_RADIX = 0x9E37_79B9_7F4A_7C15
"""For k-mers too long to number exactly: odd, and 2^64 over the golden ratio, which mixes well."""


class Kmers(NamedTuple):
    numbers: Array
    """Each k-mer's codes, read as the digits of an unsigned number, modulo 2^64."""
    starts: Array


def kmers_of(codes: Array, k: int, radix: int, unknown: int | None = None, step: int = 1) -> Kmers:
    """Every `step`-th k-mer, but for those that hold the code `unknown`.

    With `radix` the size of the alphabet, equal numbers mean equal k-mers for as long as radix^k
    fits 64 bits. With `HASH_RADIX` they are hashes.
    """
    count = max(len(codes) - k + 1, 0)
    starts = np.arange(0, count, step)
    numbers = np.zeros(len(starts), np.uint64)
    known = np.ones(len(starts), bool)
    for offset in range(k if count else 0):
        digits = codes[offset : offset + count : step]
        numbers *= np.uint64(radix)
        numbers += digits.astype(np.uint64)
        if unknown is not None:
            known &= digits != unknown
    return Kmers(numbers[known], starts[known])
