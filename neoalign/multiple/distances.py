"""Evolutionary distances between the rows of an alignment, in substitutions a site.

Two rows are compared where both have a plain letter. The share p that differs there is corrected
for repeated changes: `-3/4 ln(1 - 4p/3)` for DNA (Jukes and Cantor 1969), and `-ln(1 - p - p^2/5)`
for protein (Kimura 1983). Near saturation each curve goes on as its tangent, and so stays finite.
"""

import math

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.compiler.marks import inline
from neoalign.multiple.model import plain_codes
from neoalign.simd.vector import bit_count, lane_count, load, splat
from neoalign.support.arrays import Array
from neoalign.support.progress import Meter
from neoalign.support.threads import run_all

DNA, PROTEIN, UNCORRECTED = range(3)
NOT_COMPARED = -1.0
_WIDEST_VECTOR, _BYTES_AT_ONCE = 64, 1 << 18


@inline
def _corrected(p: float, correction: int) -> float:
    if correction == DNA:
        held = min(p, 0.7)
        return -0.75 * math.log(1 - held / 0.75) + (p - held) / (1 - held / 0.75)
    held = min(p, 0.75)
    left = 1 - held - held * held / 5
    return -math.log(left) + (p - held) * (1 + 0.4 * held) / left if correction == PROTEIN else p


def _fill(table: Array, span: tuple[int, int], correction: int, distances: Array) -> None:
    zero = splat(table, 0)
    for j in range(span[1]):
        for i in range(max(span[0], j + 1), span[1]):
            first, second, compared, same = table[i], table[j], 0, 0
            for k in range(0, len(first), lane_count(table)):
                a, b = load(first, k), load(second, k)
                both = (a | b) >= zero
                compared, same = compared + bit_count(both), same + bit_count(both & (a == b))
            distance = _corrected(1 - same / compared, correction) if compared else NOT_COMPARED
            distances[i, j] = distances[j, i] = distance


def table_of(rows: tuple[str, ...], dna: bool) -> Array:
    """A code for each plain letter, and -1 for the rest."""
    codes = plain_codes(dna, "".join(map(chr, range(128))))
    return codes[np.frombuffer("".join(rows).encode(), np.uint8)].reshape(len(rows), -1)


def distances_of(table: Array, correction: int, threads: int, meter: Meter) -> Array:
    count, spare = len(table), -table.shape[1] % _WIDEST_VECTOR
    table = np.ascontiguousarray(np.pad(table, ((0, 0), (0, spare)), constant_values=-1))
    distances, step = np.zeros((count, count)), min(_BYTES_AT_ONCE // (table.shape[1] + 1) + 1, 64)

    def fill(first: int) -> None:
        compiled(_fill)(table, (first, min(first + step, count)), correction, distances)
        meter.advance(min(step, count - first))

    run_all(fill, range(0, count, step), threads)
    return distances
