"""How good an alignment must be to be believed, and how sure its place then is."""

import math

from neoalign.compiler.marks import inline
from neoalign.mapping.paths import Candidate
from neoalign.mapping.seeds.coordinates import row_length
from neoalign.mapping.setting import MATCH, MISMATCH, Setting, is_circle

_LAMBDA = 0.625
_K = 0.41
"""Karlin and Altschul's parameters, for blastn's scores."""
_FALSE_MAPPINGS = 1e-6
"""The share of random queries that may be mapped."""
_TRIES_OF_A_WHOLE = 0.01
"""An alignment of the whole query had no choice of where to start, and needs a lower score."""

BEST_MAPQ = 60
_LOWEST_ERROR_RATE = 0.01
_HIGHEST_ERROR_RATE = 0.25
_CHANCE_SCORE = 25
"""A place that has no seed, and so was not tried, may well score this much."""


@inline
def _least_merit(setting: Setting, tries: float) -> int:
    records = setting.coordinates.records
    places = 2.0 * records[len(records) - 1]
    return math.ceil(math.log(tries * places / _FALSE_MAPPINGS) / _LAMBDA)


@inline
def significant_merit(setting: Setting, row: int) -> int:
    """The least that a piece of this query must score."""
    return _least_merit(setting, _K * row_length(setting.coordinates, row))


def is_significant(setting: Setting, candidate: Candidate) -> bool:
    length = row_length(setting.coordinates, candidate.row)
    if candidate.query_end - candidate.query_start == length:
        return candidate.merit >= _least_merit(setting, _TRIES_OF_A_WHOLE)
    return candidate.merit >= significant_merit(setting, candidate.row)


@inline
def is_one_diagonal(setting: Setting, record: int, first: int, second: int) -> bool:
    """Whether two diagonals of a record are the same, or whole turns of a circle apart."""
    if is_circle(setting, record):
        return (first - second) % setting.periods[record] == 0
    return first == second


@inline
def error_rate(candidate: Candidate) -> float:
    return candidate.edits / (candidate.query_end - candidate.query_start)


def mapping_quality(merit: int, lead: float, ties: int, errors: float, repetitive: float) -> int:
    """-10 log10 of the chance that a place is wrong, if it leads so many others by `lead`.

    Each difference by which it leads is wrong as often as the query's bases are: `errors`.
    `repetitive` is the share of the query's seeds whose places were too many to try.
    """
    errors = min(max(errors, _LOWEST_ERROR_RATE), _HIGHEST_ERROR_RATE)
    differences = lead / (MATCH - MISMATCH)
    quality = -10 * (differences * math.log10(errors) + math.log10(max(ties, 1)))
    quality = min(quality, merit - _CHANCE_SCORE, BEST_MAPQ)
    tried = min(2 * (1 - repetitive), 1.0)
    return max(int(quality * tried**2), 0)
