"""A model's codes as text, and its odds as whole numbers, for the pairwise aligner."""

import functools

import numpy as np

from neoalign.core.scoring import Scoring
from neoalign.msa.model import Model
from neoalign.support.arrays import Array

_FIRST_LETTER = ord("!")
"""The codes are spelt as the printable characters from this one on."""
_MATCH = 2
_MISMATCH = -3
_KEPT_SCORINGS = 8


def spelt(codes: Array) -> str:
    return (codes + _FIRST_LETTER).astype(np.uint8).tobytes().decode()


@functools.lru_cache(maxsize=_KEPT_SCORINGS)
def _scoring_of(scores: bytes, size: int, gap_open: int, gap: int) -> Scoring:
    """A scoring takes long to make and to prepare, beside the alignment of a small family."""
    matrix = np.frombuffer(scores, np.int64).reshape(size, size)
    letters = spelt(np.arange(size))
    return Scoring.from_matrix(
        matrix, alphabet=letters, gap=gap, gap_open=gap_open, case_sensitive=True
    )


def pair_scoring(model: Model, dna: bool) -> Scoring:
    """DNA has blastn's scores. Protein has half-bits, and blastp's gap costs. N and X score 0."""
    size = len(model.odds)
    if dna:
        scores = np.where(np.eye(size, dtype=bool), _MATCH, _MISMATCH)
        gap_open, gap = -5, -2
    else:
        scores = (2 * np.log2(model.odds)).round()
        gap_open, gap = -11, -1
    if model.unknown < size:
        scores[model.unknown, :] = 0
        scores[:, model.unknown] = 0
    return _scoring_of(scores.astype(np.int64).tobytes(), size, gap_open, gap)
