"""The one score by which the mapper chooses between a gap, a split and a jump.

An alignment's *merit* is its blastn score, in which an unknown base counts for nothing. To leave a
diagonal and go on somewhere else costs what chance could find there (Karlin and Altschul 1990):

    move_cost = ln(K * bases passed on the reference * bases passed on the query / 10^-6) / lambda

That is concave. It gives 33 for a gap of 1,000 bases, and 50 to 80 for a *jump*, which may land
anywhere. So of two copies the nearer one wins, and a piece may be the shorter the nearer it lies.

Two pieces are one alignment only if each side *earns* the move, and `skip_cost` too: that is, if
together they score more than either does alone. Otherwise the query is split there.
"""

import math

from neoalign.compiler.marks import inline
from neoalign.mapping.seeds.coordinates import row_length
from neoalign.mapping.setting import GAP_BASE, GAP_OPENING, MISMATCH, Setting

_LAMBDA = 0.625
_K = 0.41
"""Karlin and Altschul's parameters, for blastn's scores."""
_FALSE_MOVES = 1e-6
"""The share of moves into unrelated bases that may pay."""
_TRIES_OF_A_WHOLE = 0.025
"""An alignment of the whole query had no choice of where to start, or of where to end."""
_DRIFT = 1.5
_SMALL_GAP = 10
"""Noise leaves one sequence up to so many times as long as the other, and so many bases more."""
_LONG_SKIP_OPENING = 600
_LONG_SKIP_BASES = 4
"""A skipped base costs a point, and in a long skip a quarter. So the sides of a deletion need half
its length each, and of a long one an eighth: a PCR product is too short to hold most chimeras."""

LEAST_MOVE = int(math.log(_K / _FALSE_MOVES) / _LAMBDA)
"""No move costs less."""
LEAST_PART = 2 * LEAST_MOVE
"""The merit of a piece that is worth a part of its own, beside a better one."""
LONGEST_GAP = 50_000
"""A longer insertion or deletion is a jump."""


@inline
def _chance_merit(tries: float) -> float:
    return math.log(_K * tries / _FALSE_MOVES) / _LAMBDA


@inline
def move_cost(reference_bases: int, query_bases: int) -> float:
    """Of passing over so many bases of each sequence."""
    return _chance_merit((reference_bases + 1.0) * (query_bases + 1.0))


@inline
def is_noise(reference_bases: int, query_bases: int) -> bool:
    """Whether two stretches that do not align are so alike in length that they may be the same."""
    shorter = min(reference_bases, query_bases)
    return max(reference_bases, query_bases) <= _DRIFT * shorter + _SMALL_GAP


@inline
def skip_cost(reference_bases: int, query_bases: int) -> float:
    """For bases of the reference that an alignment spans, where the query has so many others.

    If those are too few to be the same bases with noise, they count as mismatches too: most often
    they are the adapters in a chimera.
    """
    if reference_bases <= query_bases or is_noise(reference_bases, query_bases):
        return 0.0
    points = reference_bases - MISMATCH * query_bases
    return min(points, _LONG_SKIP_OPENING + points / _LONG_SKIP_BASES)


@inline
def gap_cost(length: int) -> int:
    """A short gap costs what it does in an alignment, and a long one is a move."""
    affine = -GAP_OPENING - GAP_BASE * length
    if affine <= LEAST_MOVE:
        return affine
    return min(affine, math.ceil(move_cost(length, 0)))


@inline
def _places(setting: Setting) -> int:
    """On both strands of the reference."""
    records = setting.coordinates.records
    return 2 * records[len(records) - 1]


@inline
def jump_cost(setting: Setting, row: int) -> float:
    return move_cost(_places(setting), row_length(setting.coordinates, row))


def is_significant(setting: Setting, row: int, query_bases: int, merit: int) -> bool:
    """Whether an alignment of so many of a row's bases repays a jump."""
    if query_bases == row_length(setting.coordinates, row):
        return merit >= _chance_merit(_TRIES_OF_A_WHOLE * _places(setting))
    return merit >= jump_cost(setting, row)
