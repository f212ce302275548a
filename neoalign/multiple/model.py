"""The odds of pairs and the chances and costs of gaps, which both progressive methods read.

The defaults were fitted to BAliBASE 3, BRAliBase II, balifam and simulated DNA. The protein matrix
is half BLOSUM62, and half the log odds in BAliBASE's pairs of under 30% identity.
"""

import math
import string
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from neoalign.core.alphabet import Alphabet
from neoalign.core.composition import ungapped_decay
from neoalign.core.nucleotides import base_numbers
from neoalign.core.pool import Pool
from neoalign.core.scheme import scheme_of
from neoalign.core.scoring import Scoring
from neoalign.support.arrays import Array


class Chances(NamedTuple):
    """The weights of a gap's first letter and of each further one, for the accurate method."""

    short_opening: float
    short_extension: float
    long_opening: float
    long_extension: float
    end_opening: float
    end_extension: float


class Costs(NamedTuple):
    """In bits, for the fast method."""

    opening: float
    extension: float
    end: float
    """The share of those that a gap costs beyond a sequence's end."""


class Model(NamedTuple):
    odds: Array
    """How much likelier two letters are to be aligned than to meet by chance: 1/32 to 32."""
    chances: Chances
    costs: Costs


AMINO_ACIDS = "ARNDCQEGHILKMFPSTWYV"
_TENTHS_OF_BITS = """
 17
 -5  24
 -7   0  27
 -8  -6   7  28
  2 -12 -10 -15  43
 -4   4   1   2 -14  22
 -4   1   1  10 -18   9  22
  0 -10  -1  -6 -11  -9 -10  30
 -8   1   5  -2 -13   1  -1 -11  36
 -4 -13 -14 -18  -4 -14 -16 -20 -13  17
 -4 -10 -14 -19  -4 -10 -14 -20 -11   9  17
 -4  10   2  -2 -14   6   5  -9  -3 -14 -11  22
 -3  -6  -9 -12  -4  -1  -9 -14  -7   5   9  -7  21
 -7 -14 -12 -16  -8 -13 -16 -16  -1   1   3 -14   2  26
 -4  -8  -9  -5 -16  -4  -4  -8  -8 -14 -16  -3 -10 -17  36
  4  -3   5   0  -3   0   0   0  -3 -10 -10   0  -5 -10  -4  18
  0  -4   0  -4  -5  -2  -3  -8  -7  -5  -5  -3  -4  -8  -5   7  21
-11 -11 -16 -17  -7  -6 -10 -10  -5 -11  -5 -11  -1   8 -16 -12 -10  47
 -8  -8  -8 -13  -8  -6  -9 -15   9  -4  -3  -9  -1  15 -12  -8  -8  11  30
  0 -13 -14 -17  -1  -8 -12 -15 -11  13   5 -11   3  -2 -10  -9  -1  -9  -4  16
"""
_PROTEIN_GAPS = Chances(0.0146, 0.47, 0.0028, 0.85, 0.57, 0.93), Costs(5.4, 0.4, 0.6)
_DNA_GAPS = Chances(0.02, 0.53, 0.0028, 0.9, 0.03, 0.95), Costs(3.2, 0.25, 0.5)
_MATCH, _TRANSITION, _TRANSVERSION, _UNKNOWN = 0.72, -0.3, -0.8, -0.15
_SOFTENED = 0.84
"""Neighbouring letters are not independent, so their evidence counts for less in a probability."""
_LETTERS = string.ascii_uppercase + "*"
_ALPHABET = Alphabet(_LETTERS, False, "the letters A to Z", {}, "")


def plain_codes(dna: bool, letters: str = _LETTERS) -> Array:
    """For each letter: its place among the 4 bases or the 20 amino acids, or else -1."""
    if dna:
        return base_numbers(letters)
    return np.array([AMINO_ACIDS.find(letter.upper()) for letter in letters], np.int8)


def _odds(bits: Array) -> Array:
    """Rounded, so that no machine's powers differ from another's."""
    return (2 ** bits.clip(-5, 5)).round(4).astype(np.float32)


def _default(dna: bool, soft: bool) -> Model:
    """The last letter stands for any that is not plain."""
    size = 4 if dna else 20
    bits = np.full((size + 1, size + 1), _UNKNOWN)
    if dna:
        bits[:4, :4] = [
            np.roll([_MATCH, _TRANSVERSION, _TRANSITION, _TRANSVERSION], k) for k in range(4)
        ]
    else:
        values, places = np.array(_TENTHS_OF_BITS.split(), float) / 10, np.tril_indices(size)
        bits[places] = bits[places[::-1]] = values * _SOFTENED - 0.05 if soft else values
    return Model(_odds(bits), *(_DNA_GAPS if dna else _PROTEIN_GAPS))


def _from_scheme(scoring: Scoring, used: Array, shares: Array, default: Model) -> Model:
    """Any scores are log odds on some scale (Karlin and Altschul 1990). The letters tell which."""
    scheme = scheme_of(scoring)
    pairs = scheme.pair_scores[np.ix_(used, used)]
    pairs, chances = (pairs + pairs.T) / 2, np.outer(shares, shares)
    bits = 3 / (np.ptp(pairs) or abs(pairs.max()) or 1)
    if (chances * pairs).sum() < 0 < pairs.max():
        bits = min(max(ungapped_decay(pairs, chances) / math.log(2), bits / 2), 3 * bits)
    opening = round(min(-bits * scoring.gap_open, 40.0), 3)
    extension = round(min(max(float(-bits * scheme.gap_scores[:, used].mean()), 0.15), 10.0), 3)
    first, further = round(2 ** -min(opening + extension, 14), 6), round(2**-extension, 6)
    gaps = default.chances._replace(short_opening=min(first, 0.1), short_extension=further)
    gaps = gaps._replace(long_opening=gaps.short_opening / 5)
    return Model(_odds(bits * pairs), gaps, Costs(float(opening), extension, default.costs.end))


def encoded(
    ids: Sequence[str], texts: list[str], scoring: Scoring | None, dna: bool, soft: bool
) -> tuple[Model, list[Array]]:
    """The model, and each text in its codes. `soft` asks for the odds that suit probabilities."""
    pool = Pool(ids, texts, _ALPHABET if scoring is None else scheme_of(scoring).alphabet)
    model = _default(dna, soft)
    if scoring is None or not pool.letters:
        codes = (plain_codes(dna) % len(model.odds)).astype(np.uint8)[pool.codes]
    else:
        used = pool.used_codes
        codes = np.searchsorted(used, np.arange(256)).astype(np.uint8)[pool.codes]
        counts = np.bincount(codes) + 20
        model = _from_scheme(scoring, used, counts / counts.sum(), model)
    return model, np.split(codes, pool.starts[1:-1])
