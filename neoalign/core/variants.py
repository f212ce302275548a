"""The differences that a CIGAR spells, with their letters."""

from typing import NamedTuple

from neoalign.core.cigar import query_length, reference_length, runs_of


class Variant(NamedTuple):
    """`reference`, at `position` of seq1 (from 0), is `query` in seq2. A gap's side is `""`."""

    position: int
    reference: str
    query: str


def variants_in(cigar: str, reference: str, query: str, start: int) -> list[Variant]:
    """One for each substituted letter, and one for each gap.

    `reference` and `query` are the letters that the CIGAR spans. The first is at `start` of seq1.
    """
    found: list[Variant] = []
    i = j = 0
    for length, operation in runs_of(cigar):
        next_i = i + reference_length(length, operation)
        next_j = j + query_length(length, operation)
        if operation == "X":
            positions = range(start + i, start + next_i)
            found += map(Variant, positions, reference[i:next_i], query[j:next_j])
        elif operation != "=":
            found.append(Variant(start + i, reference[i:next_i], query[j:next_j]))
        i, j = next_i, next_j
    return found
