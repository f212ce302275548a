"""The fast method: profiles, merged up a guide tree. Time about O(N L^2) for N sequences.

Long profiles are aligned only in a band about the exact alignment of their consensus sequences.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.core.cigar import cigar_columns, path_cells
from neoalign.core.scoring import Scoring
from neoalign.msa import banded, profiles
from neoalign.msa.banded import Band
from neoalign.msa.guide import guide_tree
from neoalign.msa.model import Model
from neoalign.msa.nearest import is_fragment
from neoalign.msa.profiles import BEGUN, ENDED, FILLED, LETTERS, new_profile, width_of
from neoalign.msa.progressive import FIRST, SECOND, check_size, columns_of, merged_up
from neoalign.msa.spelling import pair_scoring, spelt
from neoalign.pairwise.pair import align
from neoalign.simd.scratch import scratch_of
from neoalign.support.arrays import Array
from neoalign.support.progress import Meter, Progress

_WHOLE_CELLS = 1 << 25
"""A table of up to this many cells is filled whole. Its traceback takes 16 MiB."""
_MARGIN = 128
"""How many rows and columns the band reaches to either side of the consensus sequences' path."""
_LEAST_FILLED = 0.3
"""A column is a mere insertion unless over this share of the sequences that span it fill it."""
_CLOSE = 2.0
"""The distance in the guide tree of two proteins that are half the same."""


class _Consensus(NamedTuple):
    text: str
    columns: Array
    """The profile's column for each position from 1 on, after a 0 for the start."""


def _consensus(profile: Array) -> _Consensus:
    """The commonest letter of each column that is no mere insertion."""
    spanning = np.cumsum(profile[BEGUN] - profile[ENDED]) + profile[ENDED]
    kept = np.flatnonzero(profile[FILLED] > np.maximum(_LEAST_FILLED * spanning, 0))
    letters = profile[LETTERS:, kept].argmax(axis=0)
    return _Consensus(spelt(letters), np.r_[0, kept])


def _band(first: Array, second: Array, scoring: Scoring, progress: Progress | None) -> Band:
    """The cells near the path that aligns two profiles' consensus sequences."""
    n, m = width_of(second), width_of(first)
    of_rows = _consensus(second)
    of_columns = _consensus(first)
    guide = align(
        of_rows.text, of_columns.text, scoring, free_ends=True, threads=1, progress=progress
    )
    i, j = path_cells(cigar_columns(guide.cigar), 0, 0)
    path_rows = np.r_[0, of_rows.columns[i], n]
    path_columns = np.r_[0, of_columns.columns[j], m]
    # For each row, the nearest cells of the path that lie over a margin above it and below it.
    rows = np.arange(n + 1)
    above = (np.searchsorted(path_rows, rows - _MARGIN) - 1).clip(0)
    below = np.searchsorted(path_rows, rows + _MARGIN, "right").clip(0, len(path_rows) - 1)
    firsts = path_columns[above] - _MARGIN
    lasts = path_columns[below] + _MARGIN
    return Band(firsts.clip(0, m), lasts.clip(0, m))


def _best_path(model: Model, first: Array, second: Array, scoring: Scoring, meter: Meter) -> Array:
    n, m = width_of(second), width_of(first)
    cells = (n + 1) * (m + 1)
    if cells > _WHOLE_CELLS:
        band = _band(first, second, scoring, meter.part())
        cells = int((band.lasts - band.firsts).sum())
    else:
        band = Band(np.zeros(n + 1, np.int64), np.full(n + 1, m))
    path = np.empty(n + m, np.uint8)
    scratch = scratch_of(banded.scratch_bytes(first, second, cells))
    start = compiled(banded.best_path)(model, first, second, band, path, scratch)
    return path[start:]


def aligned(
    model: Model, codes: list[Array], dna: bool, threads: int, progress: Progress | None
) -> list[Array]:
    """The column of each residue of each sequence."""
    letters = len(model.odds)
    meter = Meter(progress, len(codes))
    tree, heights = guide_tree(codes, dna, model.unknown, threads, meter)
    close_model = model._replace(costs=model.close_costs)
    scoring = pair_scoring(model, dna)

    def leaf(number: int) -> Array:
        profile = new_profile(letters, len(codes[number]))
        compiled(profiles.add_sequence)(codes[number], profile)
        return profile

    def merge(first: Array, second: Array, share: float, number: int) -> tuple[Array, Array]:
        suited = close_model if heights[number] < _CLOSE else model
        path = _best_path(suited, first, second, scoring, meter)
        check_size(len(codes), len(path))
        whole = new_profile(letters, len(path))
        compiled(profiles.add_merged)(first, second, share, path, whole)
        if is_fragment(width_of(second), len(path)):
            compiled(profiles.fill_in_ends)(first, 1 - share, path, SECOND, whole)
        if is_fragment(width_of(first), len(path)):
            compiled(profiles.fill_in_ends)(second, share, path, FIRST, whole)
        meter.advance(1)
        return whole, path

    return columns_of(tree, merged_up(tree, leaf, merge, threads))
