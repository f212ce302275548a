"""What `dp.byte_fill` works on: a scheme in bytes, and a column of true scores in striped order.

The layout is that of `dp.stripes`. Tiles' borders are tilted, so they are converted here.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.compiler.target import VECTOR_BYTES
from neoalign.core.units import Units
from neoalign.routes.dp.stripes import (
    NOT_IN_PROFILE,
    padded_height,
)
from neoalign.routes.encoding import HIGHEST_BYTE_PAIR, table_of_bytes
from neoalign.simd.lines import unsigned
from neoalign.simd.scratch import take
from neoalign.simd.vector import (
    load,
    maximum,
    splat,
    store,
)
from neoalign.support.arrays import Array
from neoalign.tiles.problem import BEST, GAP

_LOWEST_BYTE = -128
HIGHEST_BYTE = 127
_COSTLIEST_GAP_LETTER = 63
"""A byte holds two such costs."""
_NO_SCORE_FITS = -1


class ByteScheme(NamedTuple):
    """True scores as bytes. The gaps are costs, above zero."""

    pairs: Array
    """From `table_of_bytes`: [letter of seq2, letter of seq1 or of padding]."""
    letters: int
    first_gap_letter: int
    extension: int
    highest: int
    """It leaves room for a pair and an extension. It is negative if bytes do not suit."""


class ByteStripes(NamedTuple):
    """The fill's state, in striped order."""

    codes: Array
    best: Array
    left: Array
    """Both are of the latest column."""
    profile: Array
    slots: Array
    """As in `stripes.Stripes`."""


def byte_scheme(units: Units) -> ByteScheme:
    letters = len(units.pairs)
    best_pair = int(units.pairs.max())
    extension = -int(units.gaps.max())
    first_gap_letter = extension - units.opening
    gaps_fit = units.gaps.min() == -extension and 0 < extension <= first_gap_letter
    pairs_fit = best_pair <= HIGHEST_BYTE_PAIR
    if not (gaps_fit and pairs_fit and first_gap_letter <= _COSTLIEST_GAP_LETTER):
        return ByteScheme(table_of_bytes(np.zeros((0, 1))), 0, 0, 0, _NO_SCORE_FITS)
    # The worst pair takes the highest score to zero or less, and can still fade within a byte.
    worst_pair = _LOWEST_BYTE + extension
    pairs = np.full((letters, letters + 1), worst_pair)
    pairs[:, :letters] = np.maximum(units.pairs.T, worst_pair)
    highest = HIGHEST_BYTE - max(best_pair, 0) - extension
    return ByteScheme(table_of_bytes(pairs), letters, first_gap_letter, extension, highest)


def scratch_bytes(scheme: ByteScheme, height: int) -> int:
    """Exactly what `fill_in_bytes` takes for a tile of this height."""
    rows = padded_height(height, VECTOR_BYTES)
    columns = 3  # codes, best and left
    return rows * (columns + scheme.letters) + scheme.letters * np.int64().itemsize


@inline
def take_byte_stripes(scheme: ByteScheme, height: int, scratch: Array) -> ByteStripes:
    rows = padded_height(height, VECTOR_BYTES)
    codes, scratch = take(scratch, np.int8, rows)
    slots, scratch = take(scratch, np.int64, scheme.letters)
    best, scratch = take(scratch, np.int8, rows)
    left, scratch = take(scratch, np.int8, rows)
    profile, scratch = take(scratch, np.int8, scheme.letters * rows)
    for letter in range(len(slots)):
        slots[letter] = NOT_IN_PROFILE
    return ByteStripes(codes, best, left, profile, slots)


@inline
def read_low_border(scheme: ByteScheme, border: Array, zero: int, stripes: ByteStripes) -> bool:
    """Lay the rows out as true scores; returns whether they are all low enough.

    `zero` is the tilted value of a true zero in the corner. It rises by an extension a cell.
    """
    height = len(border) - 1
    depth = len(stripes.best) // VECTOR_BYTES
    if border[0, BEST] - zero > scheme.highest:
        return False
    for at in range(0, len(stripes.best), VECTOR_BYTES):  # for the padding
        store(stripes.best, at, splat(stripes.best, 0))
        store(stripes.left, at, splat(stripes.left, 0))
    for lane in range(VECTOR_BYTES):
        for k in range(min(depth, height - lane * depth)):
            at = unsigned(k * VECTOR_BYTES + lane)
            cell = unsigned(lane * depth + k + 1)
            zero += scheme.extension
            left = border[cell, GAP] - zero + scheme.first_gap_letter  # above the cell's `best`
            if left > scheme.highest:
                return False
            stripes.best[at] = border[cell, BEST] - zero
            stripes.left[at] = left
    return True


@inline
def write_low_border(scheme: ByteScheme, border: Array, zero: int, stripes: ByteStripes) -> None:
    """The reverse of `read_low_border`, for the latest column."""
    height = len(border) - 1
    depth = len(stripes.best) // VECTOR_BYTES
    for at in range(0, len(stripes.best), VECTOR_BYTES):  # a gap may also open in this column
        opened = load(stripes.best, at) + splat(stripes.best, scheme.extension)
        store(stripes.left, at, maximum(load(stripes.left, at), opened))
    for lane in range(VECTOR_BYTES):
        for k in range(min(depth, height - lane * depth)):
            at = unsigned(k * VECTOR_BYTES + lane)
            cell = unsigned(lane * depth + k + 1)
            zero += scheme.extension
            border[cell, BEST] = zero + stripes.best[at]
            border[cell, GAP] = zero + stripes.left[at] - scheme.first_gap_letter
