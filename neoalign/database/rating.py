"""Gives protein hits their `log_rate`, corrected for composition.

Proteins of unusual composition reach high scores more easily. So lambda is scaled by what it would
be, without gaps, for the two sequences' own residues (Schaffer et al. 2001). Scaling the score
comes to the same.
"""

import math
from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import runner
from neoalign.compiler.marks import inline
from neoalign.core.composition import PROTEIN
from neoalign.core.pool import Pool
from neoalign.core.scheme import Scheme
from neoalign.database.evalues import log_rates
from neoalign.database.task import Found, Task
from neoalign.support.arrays import Array

_WHOLE_UP_TO = 5000
"""The composition of a longer sequence, or of a reading frame, is taken about the hit."""
_MARGIN = 100
"""So many residues on each side of the hit then count too."""
_AMINO_ACIDS = len(PROTEIN)
_OTHER = _AMINO_ACIDS
"""The number of every letter that is not one of the twenty."""
_PSEUDOCOUNT_TOTAL = 20
_PSEUDOCOUNTS = tuple(
    _PSEUDOCOUNT_TOTAL * share / sum(PROTEIN.values()) for share in PROTEIN.values()
)
"""A few typical residues join each count, for any short sequence has an unusual composition."""
_LEAST_RATIO = 0.5
"""The correction at most halves a score. It never raises one."""
_NEWTON_STEPS = 8
_SECONDS_A_HIT = 4e-4
"""Uncompiled."""


class _Matrix(NamedTuple):
    """A scheme's scores for the twenty amino acids."""

    amino_acid_of: Array
    """For each code, its number among them, or `_OTHER`."""
    distinct_scores: Array
    score_numbers: Array
    """For two amino acids, which of the distinct scores is theirs."""
    ungapped_lambda: float
    """For typical residues."""


class _Stretches(NamedTuple):
    """For each hit, the stretch of `codes` whose composition counts."""

    codes: Array
    starts: Array
    ends: Array


class _Tallies(NamedTuple):
    """Scratch for one hit."""

    subject: Array
    query: Array
    """The count of each amino acid, and of the other letters."""
    pairs: Array
    """For each distinct score, how many pairs of a residue of each side have it."""


def rate_needs_path(task: Task, longest: int) -> bool:
    """Whether the rate of a hit between sequences of up to this length depends on where it lies."""
    if task.dna or not task.composition:
        return False
    return task.translates_database or task.translates_query or longest > _WHOLE_UP_TO


def rated(task: Task, subjects: Pool, queries: Pool, found: list[Found]) -> list[Found]:
    """With their `log_rate`, if they are of proteins."""
    if task.dna or not found:
        return found
    run = runner(len(found) * _SECONDS_A_HIT)
    paths = [each.path for each in found]
    subject_numbers = np.array([each.subject for each in found])
    rows = np.array([each.row for each in found])
    scores = np.array([path.score for path in paths], float)

    if task.composition:
        subject_spans = [(path.start1, path.end1) for path in paths]
        query_spans = [(path.start2, path.end2) for path in paths]
        in_subjects = _stretches(subjects, subject_numbers, subject_spans, task.translates_database)
        in_queries = _stretches(queries, rows, query_spans, task.translates_query)
        matrix = _matrix_of(task.planner.request.scheme, task.statistics.ungapped_lambda)
        tallies = _Tallies(
            subject=np.empty(_AMINO_ACIDS + 1),
            query=np.empty(_AMINO_ACIDS + 1),
            pairs=np.empty(len(matrix.distinct_scores)),
        )
        run(_correct_scores)(matrix, in_subjects, in_queries, tallies, scores)

    rates = np.empty(len(found))
    subject_lengths = subjects.lengths[subject_numbers]
    run(log_rates)(task.statistics, scores, queries.lengths[rows], subject_lengths, rates)
    return [
        Found(each.row, each.subject, each.path, rate, each.is_polished)
        for each, rate in zip(found, rates.tolist(), strict=True)
    ]


def _matrix_of(scheme: Scheme, ungapped_lambda: float) -> _Matrix:
    codes = list(scheme.alphabet.recode("".join(PROTEIN)))
    amino_acid_of = np.full(len(scheme.alphabet.letters), _OTHER)
    amino_acid_of[codes] = range(_AMINO_ACIDS)
    scores = scheme.pair_scores[np.ix_(codes, codes)]
    distinct_scores, score_numbers = np.unique(scores, return_inverse=True)
    return _Matrix(
        amino_acid_of, distinct_scores, score_numbers.reshape(scores.shape), ungapped_lambda
    )


def _stretches(
    pool: Pool, numbers: Array, spans: list[tuple[int, int]], is_translated: bool
) -> _Stretches:
    """For hits with these spans, in these sequences of a pool."""
    lengths = pool.lengths[numbers]
    hit_starts, hit_ends = np.array(spans).T
    is_local = is_translated | (lengths > _WHOLE_UP_TO)
    starts = np.where(is_local, np.maximum(hit_starts - _MARGIN, 0), 0)
    ends = np.where(is_local, np.minimum(hit_ends + _MARGIN, lengths), lengths)
    offsets = pool.starts[numbers]
    return _Stretches(pool.codes, offsets + starts, offsets + ends)


@inline
def _count_residues(matrix: _Matrix, stretches: _Stretches, hit: int, counts: Array) -> float:
    """Fill in the counts for a hit's stretch, and return the total of the twenty."""
    total = sum(_PSEUDOCOUNTS)
    for amino_acid in range(_AMINO_ACIDS):
        counts[amino_acid] = _PSEUDOCOUNTS[amino_acid]
    counts[_OTHER] = 0.0
    for code in stretches.codes[stretches.starts[hit] : stretches.ends[hit]]:
        amino_acid = matrix.amino_acid_of[code]
        counts[amino_acid] += 1.0
        total += amino_acid != _OTHER
    return total


@inline
def _count_pairs(matrix: _Matrix, tallies: _Tallies) -> None:
    subject, query, pairs = tallies
    score_numbers = matrix.score_numbers
    for number in range(len(pairs)):
        pairs[number] = 0.0
    for a in range(_AMINO_ACIDS):
        for b in range(_AMINO_ACIDS):
            pairs[score_numbers[a, b]] += subject[a] * query[b]


@inline
def _lambda_ratio(matrix: _Matrix, pairs: Array, total_pairs: float) -> float:
    """The r at which the mean of exp(r lambda score) over these pairs is 1, if that is below 1.

    The mean is convex in r, so from above Newton's steps fall straight to the root.
    """
    lambda_, scores = matrix.ungapped_lambda, matrix.distinct_scores
    ratio = 1.0
    for _ in range(_NEWTON_STEPS):
        excess = -total_pairs
        slope = 0.0
        for number in range(len(scores)):
            term = pairs[number] * math.exp(ratio * lambda_ * scores[number])
            excess += term
            slope += term * lambda_ * scores[number]
        if excess > 0 and slope > 0:
            ratio = max(ratio - excess / slope, _LEAST_RATIO)
    return ratio


def _correct_scores(
    matrix: _Matrix, subjects: _Stretches, queries: _Stretches, tallies: _Tallies, scores: Array
) -> None:
    """Scale each hit's score by the ratio of its own lambda to the typical one."""
    for hit in range(len(scores)):
        subject_residues = _count_residues(matrix, subjects, hit, tallies.subject)
        query_residues = _count_residues(matrix, queries, hit, tallies.query)
        _count_pairs(matrix, tallies)
        scores[hit] *= _lambda_ratio(matrix, tallies.pairs, subject_residues * query_residues)
