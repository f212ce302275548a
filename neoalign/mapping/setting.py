"""What every stage of the mapper reads: the reference, a batch of queries, and the scores.

The kernels take letters as they are, in ASCII, so a reference is held once and is never encoded.
"""

import functools
from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.core.nucleotides import base_numbers, compared_bases
from neoalign.core.scheme import scheme_of
from neoalign.core.scoring import Scoring
from neoalign.mapping.seeds.coordinates import Coordinates, query_of
from neoalign.seeds.extension import Sides
from neoalign.support.arrays import Array

SCORING = Scoring.preset("blastn")
MATCH = 2
MISMATCH = -3
GAP_OPENING = -5
GAP_BASE = -2
"""Those of `SCORING`, for the kernels."""
DROP = 100
"""X-drop's X: some 30 mismatches in a row."""

_BYTES = [chr(byte) for byte in range(256)]
BASE_NUMBERS = base_numbers(_BYTES)
"""For each byte: 0 to 3 for a plain base, and otherwise -1."""
BASE_SETS = compared_bases(_BYTES)
"""For each byte, its bases as samtools compares them; 0 equals nothing."""


class Setting(NamedTuple):
    sides: Sides
    coordinates: Coordinates
    periods: Array
    """The length of each record. A circle stands in `sides` twice over, and so takes up two."""
    is_plain: Array
    """For each query, whether it has only A, C, G and T."""


@functools.cache
def _scores_by_byte() -> Sides:
    scheme = scheme_of(SCORING)
    alphabet = scheme.alphabet
    nothing = np.empty(0, np.uint8)
    by_code = Sides.of(nothing, nothing, scheme.units(0), alphabet.letters, DROP)
    codes = [alphabet.codes.get(letter, alphabet.codes["N"]) for letter in _BYTES]
    both = np.ix_(codes, codes)
    return by_code._replace(
        pairs=by_code.pairs[both],
        same=by_code.same[both],
        deletions=by_code.deletions[codes],
        insertions=by_code.insertions[codes],
        rounded=by_code.rounded._replace(classes=by_code.rounded.classes[codes]),
    )


def sides_of(reference: Array, rows: Array) -> Sides:
    return _scores_by_byte()._replace(subjects=reference, queries=rows)


@inline
def row_is_plain(setting: Setting, row: int) -> bool:
    return setting.is_plain[query_of(setting.coordinates, row)]
