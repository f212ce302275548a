"""Claims that match nothing but a tandem repeat of the query.

A repeat that is longer than the reference's own matches every other array of its unit, a piece at a
time. Such a piece could as well lie a unit further on, so it is no evidence of a place.
"""

from neoalign.compiler.marks import inline
from neoalign.core.runs import DELETED, SAME, run_length, run_operation
from neoalign.mapping.candidates.paths import Candidate, clip
from neoalign.mapping.parts.claims import Claim
from neoalign.mapping.setting import BASE_NUMBERS, Setting
from neoalign.simd.lines import unsigned
from neoalign.support.arrays import Array

_K = 8
KMERS = 4**_K
"""Half of a noisy read's k-mers this short are right, and few recur nearby by chance."""
_NEIGHBOURHOOD = 300
"""So many bases on each side of a claim hold a unit of most repeats."""
_LEAST_RECURRING = 0.25
"""Of its k-mers. The two copies of a duplication recur only in each other, and have a place."""
_FEWEST_OWN_KMERS = 40
"""Fewer may be a read's errors that happen to be the flaws of an array."""


@inline
def _mark(letters: Array, mark: int, seen: Array) -> tuple[int, int]:
    """Give the k-mers of some letters a mark. Returns how many had it, and its negative."""
    alike = opposite = kmer = 0
    for k in range(len(letters)):
        kmer = (4 * kmer + max(BASE_NUMBERS[letters[k]] + 0, 0)) % KMERS
        if k >= _K - 1:
            alike += seen[unsigned(kmer)] == mark
            opposite += seen[unsigned(kmer)] == -mark
            seen[unsigned(kmer)] = mark
    return alike, opposite


def is_all_repeat(
    setting: Setting, winner: Candidate, claim: Claim, runs: Array, clipped: Array, seen: Array
) -> bool:
    """Whether many k-mers that a claim matches recur in it, and nearly all the rest beside it.

    `seen` has an item for each of `KMERS`. It starts as 0, and serves for all claims of a batch.
    """
    bases, rows = setting.sides.queries, setting.coordinates.rows
    start, end = claim.query_start, claim.query_end
    mark = start + 1
    _mark(bases[max(start - _NEIGHBOURHOOD, rows[winner.row]) : start], -mark, seen)
    _mark(bases[end : min(end + _NEIGHBOURHOOD, rows[winner.row + 1])], -mark, seen)
    span = clip(winner, runs, (start, end), 0, clipped)
    matched = recurring = own = 0
    j = span.query_start
    for run in clipped[: span.run_count]:
        length = run_length(run)
        if run_operation(run) == SAME and own < _FEWEST_OWN_KMERS:
            kmers = max(length - _K + 1, 0)
            within, beside = _mark(bases[j : j + length], mark, seen)
            matched += kmers
            recurring += within
            own += kmers - within - beside
        j += 0 if run_operation(run) == DELETED else length
    return own < _FEWEST_OWN_KMERS and recurring > _LEAST_RECURRING * matched
