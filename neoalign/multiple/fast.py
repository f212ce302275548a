"""The fast method: profiles, merged up a guide tree. Time about O(N L^2) for N sequences.

Long profiles are aligned only in a band about the exact alignment of their consensus sequences.
"""

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.core.cigar import cigar_columns, path_cells
from neoalign.core.scoring import Scoring
from neoalign.multiple import banded, profiles
from neoalign.multiple.guide import guide_tree
from neoalign.multiple.model import Model
from neoalign.multiple.profiles import BEGUN, ENDED, FILLED, LETTERS, new_profile, width_of
from neoalign.multiple.progressive import check_size, columns_of, merged_up
from neoalign.pairwise.pair import align
from neoalign.simd.room import room_of
from neoalign.support.arrays import Array
from neoalign.support.progress import Meter, Progress

_WHOLE_CELLS, _MARGIN, _FIRST_LETTER = 1 << 25, 128, 33


def _consensus(profile: Array) -> tuple[str, Array]:
    """Of the columns that are not mere insertions; and those columns, after a 0."""
    spanning = np.cumsum(profile[BEGUN] - profile[ENDED]) + profile[ENDED]
    kept = np.flatnonzero(profile[FILLED] > np.maximum(0.3 * spanning, 0))
    letters = profile[LETTERS:, kept].argmax(axis=0) + _FIRST_LETTER
    return letters.astype(np.uint8).tobytes().decode(), np.r_[0, kept]


def _scoring(model: Model, dna: bool) -> Scoring:
    if dna:
        return Scoring(2, -2, -1, gap_open=-6, case_sensitive=True)
    letters = bytes(range(_FIRST_LETTER, _FIRST_LETTER + len(model.odds))).decode()
    scores = (2 * np.log2(model.odds)).round().astype(int)
    return Scoring.from_matrix(scores, alphabet=letters, gap=-1, gap_open=-11, case_sensitive=True)


def _band(across: Array, down: Array, scoring: Scoring, progress: Progress | None) -> Array:
    """For each row, its first and its last column."""
    n, m = width_of(down), width_of(across)
    (text1, places1), (text2, places2) = _consensus(down), _consensus(across)
    guide = align(text1, text2, scoring, free_ends=True, threads=1, progress=progress)
    i, j = path_cells(cigar_columns(guide.cigar), 0, 0)
    i, j, rows = np.r_[0, places1[i], n], np.r_[0, places2[j], m], np.arange(n + 1)
    firsts = j[(np.searchsorted(i, rows - _MARGIN) - 1).clip(0)] - _MARGIN
    lasts = j[np.searchsorted(i, rows + _MARGIN, "right").clip(0, len(i) - 1)] + _MARGIN
    return np.stack([firsts, lasts], axis=1).clip(0, m)


def aligned(
    model: Model, codes: list[Array], dna: bool, threads: int, progress: Progress | None
) -> list[Array]:
    """The column of each letter of each sequence."""
    letters, meter = len(model.odds), Meter(progress, len(codes))
    tree, scoring = guide_tree(codes, dna, threads, meter), _scoring(model, dna)

    def leaf(number: int) -> Array:
        profile = new_profile(letters, len(codes[number]))
        compiled(profiles.add_sequence)(codes[number], profile)
        return profile

    def merge(large: Array, small: Array, share: float) -> tuple[Array, Array]:
        n, m = width_of(small), width_of(large)
        if (cells := (n + 1) * (m + 1)) > _WHOLE_CELLS:
            band = _band(large, small, scoring, meter.part())
            cells = int(np.diff(band).sum())
        else:
            band = np.full((n + 1, 2), (0, m))
        path, room = np.empty(n + m, np.uint8), room_of(banded.room_for(n, m, letters, cells))
        path = path[compiled(banded.best_path)(model, large, small, band, path, room) :]
        check_size(len(codes), len(path))
        whole = new_profile(letters, len(path))
        compiled(profiles.add_merged)(large, small, share, path, whole)
        meter.advance(1)
        return whole, path

    return columns_of(tree, merged_up(tree, leaf, merge, threads))
