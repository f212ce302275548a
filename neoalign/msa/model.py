"""The odds of pairs and the chances and costs of gaps, which both progressive methods read.

The defaults were fitted to BAliBASE 3, BRAliBase II, balifam and simulated DNA. The protein matrix
is half BLOSUM62, and half the log odds in BAliBASE's pairs of under 30% identity.
"""

import functools
import math
import string
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from neoalign.core.alphabet import Alphabet
from neoalign.core.composition import ungapped_lambda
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
    cut: float
    """Added to an end gap's weight, however long it is: the sequence may be a fragment."""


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
    close_costs: Costs
    """For two groups that have close relatives in each other."""
    unknown: int
    """The code of N or X, which is no likelier to pair with one letter than with another. If there
    is no such letter, it is past the last code."""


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
_PROTEIN_CHANCES = Chances(
    short_opening=0.0146,
    short_extension=0.47,
    long_opening=0.0028,
    long_extension=0.85,
    end_opening=0.57,
    end_extension=0.93,
    cut=1e-3,
)
_PROTEIN_COSTS = Costs(opening=5.4, extension=0.4, end=0.6)
_CLOSE_PROTEIN_COSTS = Costs(opening=4.2, extension=0.6, end=0.6)
"""Between close proteins an unlike pair is better evidence of a gap, and gaps are shorter."""
_CLOSE_IDENTITY = 0.5
_SHARPENED = 1.3
_CLOSE_CHANCES = _PROTEIN_CHANCES._replace(short_extension=0.6)
"""For the same reason, a family that is so alike has this in place of `_SOFTENED`, and these."""
_DNA_CHANCES = Chances(
    short_opening=0.02,
    short_extension=0.53,
    long_opening=0.0028,
    long_extension=0.9,
    end_opening=0.03,
    end_extension=0.95,
    cut=1e-3,
)
_DNA_COSTS = Costs(opening=3.2, extension=0.25, end=0.5)

# In bits: pairs of bases, and any pair with a letter that is not plain.
_MATCH = 0.72
_TRANSITION = -0.3
_TRANSVERSION = -0.8
_UNKNOWN = -0.15

_SOFTENED = 0.84
_SOFT_OFFSET = 0.05
"""Neighbouring residues are not independent, so their evidence counts for less in a probability:
a protein's bits are multiplied by the first of these, and lose the second."""
_MOST_BITS = 5
"""For or against one pair, so that a row of the pair model changes less than a rescaling does."""
_ODDS_DIGITS = 4
_COST_DIGITS = 3
_CHANCE_DIGITS = 6
"""All are rounded, so that no machine's powers and logarithms differ from another's."""

# These hold the model of a user's scheme within what the methods can work with.
_USUAL_SPREAD = 3
"""The bits from the worst pair's score to the best one's, if lambda does not say otherwise."""
_LEAST_STRETCH = 0.5
_MOST_STRETCH = 3
"""How far lambda may change that spread."""
_MOST_OPENING_BITS = 40.0
_LEAST_EXTENSION_BITS = 0.15
_MOST_EXTENSION_BITS = 10.0
_MOST_FIRST_RESIDUE_BITS = 14
"""For a gap in the pair model, whose chance must not round to 0."""
_MOST_OPENING_CHANCE = 0.1
_SHORT_GAPS_TO_A_LONG = 5
"""About as in the defaults."""
_PSEUDOCOUNT = 20
"""Added to each letter's count, so that a small family does not skew lambda."""

_BYTE_VALUES = 256
_LETTERS = string.ascii_uppercase + "*"
_ALPHABET = Alphabet(_LETTERS, False, "the letters A to Z", {}, "")


@functools.lru_cache
def plain_codes(dna: bool, letters: str = _LETTERS) -> Array:
    """For each letter: its place among the 4 bases or the 20 amino acids, or else -1. Read only."""
    if dna:
        return base_numbers(letters)
    return np.array([AMINO_ACIDS.find(letter.upper()) for letter in letters], np.int8)


def _odds(bits: Array) -> Array:
    odds = 2 ** bits.clip(-_MOST_BITS, _MOST_BITS)
    return odds.round(_ODDS_DIGITS).astype(np.float32)


def _with_unknown(bits: Array) -> Array:
    """With a last letter, which stands for any that is not plain."""
    size = len(bits)
    extended = np.full((size + 1, size + 1), _UNKNOWN)
    extended[:size, :size] = bits
    return extended


@functools.cache
def _dna_model() -> Model:
    a_against_acgt = [_MATCH, _TRANSVERSION, _TRANSITION, _TRANSVERSION]
    bits = np.array([np.roll(a_against_acgt, base) for base in range(len(a_against_acgt))])
    return Model(
        _odds(_with_unknown(bits)), _DNA_CHANCES, _DNA_COSTS, _DNA_COSTS, unknown=len(bits)
    )


@functools.cache
def _protein_model(soft: bool, close: bool = False) -> Model:
    triangle = np.array(_TENTHS_OF_BITS.split(), float) / 10
    if soft:
        triangle = triangle * (_SHARPENED if close else _SOFTENED) - _SOFT_OFFSET
    size = len(AMINO_ACIDS)
    rows, columns = np.tril_indices(size)
    bits = np.empty((size, size))
    bits[rows, columns] = bits[columns, rows] = triangle
    chances = _CLOSE_CHANCES if close else _PROTEIN_CHANCES
    odds = _odds(_with_unknown(bits))
    return Model(odds, chances, _PROTEIN_COSTS, _CLOSE_PROTEIN_COSTS, unknown=size)


def default_model(dna: bool, soft: bool = False) -> Model:
    """`soft` asks for the odds that suit probabilities."""
    return _dna_model() if dna else _protein_model(soft)


def soft_protein_model(identity: float) -> Model:
    """The default for the accurate method, in a family whose members are usually so alike."""
    return _protein_model(soft=True, close=identity >= _CLOSE_IDENTITY)


def _bits_a_point(pair_scores: Array, shares: Array) -> float:
    """Any scores are log odds on some scale (Karlin and Altschul 1990). The letters tell which.

    Lambda exists only if a random pair scores below 0 on average, and some pair above 0.
    """
    spread = np.ptp(pair_scores) or abs(pair_scores.max()) or 1
    usual = _USUAL_SPREAD / spread
    pair_shares = np.outer(shares, shares)
    if not (pair_shares * pair_scores).sum() < 0 < pair_scores.max():
        return usual
    bits = ungapped_lambda(pair_scores, pair_shares) / math.log(2)
    return min(max(bits, _LEAST_STRETCH * usual), _MOST_STRETCH * usual)


def _chances_from(costs: Costs, default: Chances) -> Chances:
    """Short gaps follow the costs. Long gaps extend, and end gaps weigh, as by default."""
    first_residue = min(costs.opening + costs.extension, _MOST_FIRST_RESIDUE_BITS)
    opening = min(round(2**-first_residue, _CHANCE_DIGITS), _MOST_OPENING_CHANCE)
    return default._replace(
        short_opening=opening,
        short_extension=round(2**-costs.extension, _CHANCE_DIGITS),
        long_opening=opening / _SHORT_GAPS_TO_A_LONG,
    )


def _from_scheme(
    scoring: Scoring, used: Array, shares: Array, unknown: int, default: Model
) -> Model:
    """The model for a user's scores, over the `used` codes, which have these shares."""
    scheme = scheme_of(scoring)
    pair_scores = scheme.pair_scores[np.ix_(used, used)]
    pair_scores = (pair_scores + pair_scores.T) / 2
    bits = _bits_a_point(pair_scores, shares)
    opening = min(-bits * scoring.gap_open, _MOST_OPENING_BITS)
    extension = float(-bits * scheme.gap_scores[:, used].mean())
    extension = min(max(extension, _LEAST_EXTENSION_BITS), _MOST_EXTENSION_BITS)
    costs = Costs(
        opening=float(round(opening, _COST_DIGITS)),
        extension=round(extension, _COST_DIGITS),
        end=default.costs.end,
    )
    pair_bits = bits * pair_scores
    if unknown < len(used):
        pair_bits[unknown, :] = _UNKNOWN
        pair_bits[:, unknown] = _UNKNOWN
    return Model(_odds(pair_bits), _chances_from(costs, default.chances), costs, costs, unknown)


def _codes_of_unknown(pool: Pool, dna: bool) -> list[int]:
    """Those of N or X, in either case, that the sequences have."""
    places = map(pool.text.find, "Nn" if dna else "Xx")
    return [int(pool.codes[place]) for place in places if place >= 0]


def encoded(
    ids: Sequence[str], texts: list[str], scoring: Scoring | None, dna: bool
) -> tuple[Model, list[Array]]:
    """The model, and each text in its codes."""
    pool = Pool(ids, texts, _ALPHABET if scoring is None else scheme_of(scoring).alphabet)
    model = default_model(dna)
    if scoring is None or not pool.letters:
        plain = plain_codes(dna)
        model_codes = np.where(plain < 0, model.unknown, plain)
        codes = model_codes.astype(np.uint8)[pool.codes]
    else:
        used = pool.used_codes  # the model has only these, numbered in their order
        model_codes = np.searchsorted(used, np.arange(_BYTE_VALUES))
        unknown = len(used)
        if unknowns := _codes_of_unknown(pool, dna):
            unknown = int(model_codes[unknowns[0]])
            model_codes[unknowns] = unknown
        codes = model_codes.astype(np.uint8)[pool.codes]
        counts = np.bincount(codes, minlength=len(used)) + _PSEUDOCOUNT
        model = _from_scheme(scoring, used, counts / counts.sum(), unknown, model)
    return model, [codes[start:end] for start, end in pairwise(pool.starts.tolist())]
