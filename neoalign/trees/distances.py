"""Evolutionary distances between the rows of an alignment, in substitutions a site.

Two rows are compared where both have a plain letter. The share p that differs there is corrected
for repeated changes: `-3/4 ln(1 - 4p/3)` for DNA (Jukes and Cantor 1969), and `-ln(1 - p - p^2/5)`
for protein (Kimura 1983). Near saturation each curve goes on as its tangent, and so stays finite.

If the columns' rates have a gamma distribution of shape a, more changes hide in the fast ones. A
corrected distance d then becomes `s (exp(d / s) - 1)`, where s is `3a/4` for DNA and a for protein.
"""

import math
from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.compiler.marks import inline
from neoalign.msa.model import plain_codes
from neoalign.simd.vector import bit_count, lane_count, load, splat
from neoalign.support.arrays import Array
from neoalign.support.progress import Meter
from neoalign.support.threads import run_all

DNA, PROTEIN, UNCORRECTED = range(3)
"""The corrections."""

FEW_LETTERS = 50
"""So few give a distance of 0.1 only to within half of itself."""

_RANDOM_DNA = 0.75
"""The share that differs between unrelated DNA, where Jukes and Cantor's curve is infinite."""
_DNA_TANGENT = 0.7
_PROTEIN_TANGENT = 0.75
"""The shares from which the curves are straight. Kimura's is infinite at 0.85."""
_KIMURA_DIVISOR = 5
_STEEPEST_GAMMA = 8.0
"""From this slope on, the gamma curve is straight too. A steeper one mostly magnifies noise."""

_ASCII = "".join(map(chr, range(128)))
_BYTE_VALUES = 256
_NOT_PLAIN = -1
_WIDEST_VECTOR = 64
"""In bytes. Rows are padded to a multiple of it."""
_BLOCK_BYTES = 1 << 18
"""A block of rows stays in the processor's cache while all earlier rows pass by."""
_MOST_BLOCK_ROWS = 64
"""So that short rows, too, give the threads many jobs."""


class Model(NamedTuple):
    correction: int
    shape: float = math.inf
    """Of the gamma distribution of the columns' rates. If it is infinite, they are all the same."""


class Comparisons(NamedTuple):
    """Of every two rows."""

    distances: Array
    """0 where they share no column."""
    overlaps: Array
    """The columns that they share, in percent of the shorter one's size, rounded up."""
    letters: Array
    """How many plain letters each row has."""
    least_size: int
    """A row's size is its number of letters, but at least this: a scrap overlaps nothing well."""


@inline
def _jukes_cantor(p: float) -> float:
    curved = min(p, _DNA_TANGENT)
    unchanged = 1 - curved / _RANDOM_DNA
    return -_RANDOM_DNA * math.log(unchanged) + (p - curved) / unchanged


@inline
def _kimura(p: float) -> float:
    curved = min(p, _PROTEIN_TANGENT)
    unchanged = 1 - curved - curved * curved / _KIMURA_DIVISOR
    falling = 1 + 2 / _KIMURA_DIVISOR * curved  # how fast `unchanged` falls as p grows
    return -math.log(unchanged) + (p - curved) * falling / unchanged


@inline
def _with_varying_rates(distance: float, scale: float) -> float:
    if scale == math.inf:
        return distance
    curved = min(distance, scale * math.log(_STEEPEST_GAMMA))
    slope = math.exp(curved / scale)
    return scale * (slope - 1) + (distance - curved) * slope


@inline
def _corrected(p: float, model: Model) -> float:
    if model.correction == DNA:
        return _with_varying_rates(_jukes_cantor(p), _RANDOM_DNA * model.shape)
    if model.correction == PROTEIN:
        return _with_varying_rates(_kimura(p), model.shape)
    return p


@inline
def _compare(table: Array, i: int, j: int, model: Model, pairs: Comparisons) -> None:
    first, second = table[i], table[j]
    zero = splat(first, 0)
    compared = same = 0
    for k in range(0, len(first), lane_count(first)):
        a, b = load(first, k), load(second, k)
        both_plain = (a | b) >= zero
        compared += bit_count(both_plain)
        same += bit_count(both_plain & (a == b))
    if compared:
        shorter = max(min(pairs.letters[i], pairs.letters[j]), pairs.least_size)
        pairs.overlaps[i, j] = pairs.overlaps[j, i] = math.ceil(100 * compared / shorter)
        pairs.distances[i, j] = pairs.distances[j, i] = _corrected(1 - same / compared, model)


def _fill_block(table: Array, start: int, end: int, model: Model, pairs: Comparisons) -> None:
    """Compare each of the rows `start` to `end` with every row before it."""
    for j in range(end):
        for i in range(max(start, j + 1), end):
            _compare(table, i, j, model, pairs)


def table_of(rows: tuple[str, ...], dna: bool) -> Array:
    """A code for each plain letter, and -1 for the rest."""
    code_of_byte = plain_codes(dna, _ASCII).tobytes().ljust(_BYTE_VALUES)
    codes = "".join(rows).encode().translate(code_of_byte)
    return np.frombuffer(codes, np.int8).reshape(len(rows), -1)


def comparisons_of(table: Array, model: Model, threads: int, meter: Meter) -> Comparisons:
    """Between the rows of such a table."""
    count, width = table.shape
    padding = -width % _WIDEST_VECTOR
    padded = np.full((count, width + padding), _NOT_PLAIN, table.dtype)
    padded[:, :width] = table
    block_rows = min(_BLOCK_BYTES // (width + padding + 1) + 1, _MOST_BLOCK_ROWS)
    letters = np.array([np.count_nonzero(row >= 0) for row in table])
    pairs = Comparisons(
        distances=np.zeros((count, count)),
        overlaps=np.zeros((count, count), np.uint8),
        letters=letters,
        least_size=min(2 * FEW_LETTERS, int(letters.max())),
    )
    np.fill_diagonal(pairs.overlaps, 100)

    def fill(start: int) -> None:
        end = min(start + block_rows, count)
        compiled(_fill_block)(padded, start, end, model, pairs)
        meter.advance(end - start)

    run_all(fill, range(0, count, block_rows), threads)
    return pairs
