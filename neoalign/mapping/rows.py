"""A batch of queries as rows: both strands of each, in capitals (`seeds/coordinates.py`).

Of a query's two strands, the one that sorts first is mapped as its forward one. Every tie therefore
falls the same way whichever strand was given.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import runner
from neoalign.compiler.marks import inline
from neoalign.core.nucleotides import IUPAC, as_dna, reverse_complement
from neoalign.mapping.setting import BASE_NUMBERS
from neoalign.simd.lines import unsigned
from neoalign.support.arrays import Array, starts_of

_SECONDS_A_BASE = 2e-7
"""Without the compiler."""
_NO_NUCLEOTIDE = 0


_CODES = "".join(IUPAC) + "".join(IUPAC).lower()
DNA_OF_CODES = as_dna(_CODES)
COMPLEMENTS_OF_CODES = reverse_complement(DNA_OF_CODES)[::-1]
"""What each IUPAC code is on either strand, in its own case."""


def code_table(letters: str, otherwise: int) -> Array:
    """From the byte of each IUPAC code to its letter among these."""
    table = np.full(256, otherwise, np.uint8)
    table[list(_CODES.encode())] = list(letters.encode())
    return table


_CAPITALS = code_table(DNA_OF_CODES.upper(), _NO_NUCLEOTIDE)
_COMPLEMENTS = code_table(COMPLEMENTS_OF_CODES.upper(), _NO_NUCLEOTIDE)


class Queries(NamedTuple):
    """Query k is the `lengths[k]` bytes of `text` from `starts[k]` on."""

    text: Array
    starts: Array
    lengths: Array


class Rows(NamedTuple):
    bases: Array
    starts: Array
    is_turned: Array
    """For each query, whether its forward row is the reverse complement of what was given."""
    is_plain: Array
    """For each query, whether it has only A, C, G and T."""


class StrangeLetterError(Exception):
    """Its argument is the number of a query with a letter that is no nucleotide."""


@inline
def _other_strand_sorts_first(letters: Array) -> bool:
    for k in range(len(letters)):
        own = _CAPITALS[letters[k]]
        other = _COMPLEMENTS[letters[len(letters) - 1 - k]]
        if own != other:
            return other < own
    return False


def _lay_rows(queries: Queries, rows: Rows) -> int:
    """Fill in the rows. Returns the number of the first query with a strange letter, or -1."""
    total = len(rows.bases)
    for query in range(len(queries.starts)):
        length = queries.lengths[query]
        letters = queries.text[queries.starts[query] : queries.starts[query] + length]
        given_start = rows.starts[query]
        rows.is_turned[query] = _other_strand_sorts_first(letters)
        if rows.is_turned[query]:
            given_start = total - given_start - length
        other_last = total - given_start - 1
        lowest_number = 0
        for k in range(length):
            letter = letters[unsigned(k)]
            if _CAPITALS[letter] == _NO_NUCLEOTIDE:
                return query
            rows.bases[unsigned(given_start + k)] = _CAPITALS[letter]
            rows.bases[unsigned(other_last - k)] = _COMPLEMENTS[letter]
            lowest_number = min(lowest_number, BASE_NUMBERS[letter])
        rows.is_plain[query] = lowest_number >= 0
    return -1


def rows_of(queries: Queries) -> Rows:
    count = len(queries.lengths)
    starts = starts_of(np.concatenate([queries.lengths, queries.lengths[::-1]]))
    rows = Rows(
        bases=np.empty(starts[-1], np.uint8),
        starts=starts,
        is_turned=np.empty(count, bool),
        is_plain=np.empty(count, bool),
    )
    run = runner(len(rows.bases) * _SECONDS_A_BASE)
    strange = run(_lay_rows)(queries, rows)
    if strange >= 0:
        raise StrangeLetterError(strange)
    return rows
