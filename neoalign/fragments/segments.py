"""`chain`: checks its arguments, then screens and chains the columns a batch at a time."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import Runner, runner
from neoalign.core import composition
from neoalign.core.matrix import BundledName
from neoalign.core.nucleotides import AlphabetName, base_numbers, is_dna
from neoalign.core.record import SequenceLike, named_text
from neoalign.core.scheme import Scheme, scheme_of
from neoalign.core.scoring import Scoring
from neoalign.fragments.columns import (
    CONSIDERED,
    MOST_STORED,
    Chainer,
    add_fragments,
    close_columns,
    grown,
    new_chainer,
)
from neoalign.fragments.fenwick import NIL
from neoalign.fragments.result import Chain, Fragment
from neoalign.fragments.screen import Comparison, screen
from neoalign.fragments.weights import Weights, fragment_weights
from neoalign.support.arrays import Array
from neoalign.support.errors import OptionError
from neoalign.support.limits import MAX_CELLS, cell_limit, check_cells
from neoalign.support.options import real_number, whole_number
from neoalign.support.progress import Meter, Progress
from neoalign.support.threads import run_all, thread_count

_LONGEST_FRAGMENT = 250
"""The table of weights grows as the square of this, and every similarity sum must fit 16 bits."""
_PROTEIN_SHIFT = 4
"""Added to BLOSUM62, as in the paper, so that no similarity is negative."""
_BEYOND_BLOSUM62 = 99
"""No pair scores this much, so a higher `s_min` means the same, and might not fit a kernel."""
_WIDEST_VECTOR = 64
"""The screen may read so many items past a fragment that starts in the last row."""
_SECONDS_A_TERM = 1e-7
"""What the screen costs uncompiled, for each cell and each length."""
_CELLS_A_JOB = 1 << 22
_JOBS_A_THREAD = 4
"""The threads screen so much ahead of the chaining, which bounds the memory for their lists."""
_CELLS_A_CALL = 1 << 18
"""The chaining returns to Python after so many of the screen's cells, for Ctrl-C."""


class _Model(NamedTuple):
    """What makes letters alike, and what chance alone gives."""

    scheme: Scheme
    similarities: Array
    """By code, from 0."""
    background: dict[str, float]
    least_first: int


def _model(dna: bool, s_min: int) -> _Model:
    if not dna:
        scheme = scheme_of(Scoring.from_matrix(BundledName("BLOSUM62")))
        shifted = scheme.pair_scores.astype(int) + _PROTEIN_SHIFT
        least_first = min(s_min, _BEYOND_BLOSUM62) + _PROTEIN_SHIFT
        return _Model(scheme, shifted, composition.PROTEIN, least_first)
    scheme = scheme_of(None)
    bases = base_numbers(scheme.alphabet.letters)
    matches = (bases[:, np.newaxis] == bases) & (bases >= 0)
    return _Model(scheme, matches.astype(int), composition.DNA, least_first=1)


def chain(
    seq1: SequenceLike,
    seq2: SequenceLike,
    *,
    alphabet: AlphabetName = "auto",
    threshold: float = 0,
    l_max: int = 40,
    s_min: int = 0,
    threads: int | None = None,
    max_cells: float | None = MAX_CELLS,
    progress: Progress | None = None,
) -> Chain:
    """The heaviest chain of gap-free fragments. What lies between them costs nothing.

    >>> chain("TTTTGATTACAGATTACA", "GATTACAGATTACACC").fragments[0][:3]
    (4, 0, 14)

    Args:
        alphabet: `"dna"` counts matches of A, C, G and T or U; `"protein"` sums BLOSUM62.
        threshold: the paper's T. A fragment must weigh more than this, and at least 0.01.
        l_max: the longest fragment, up to 250.
        s_min: the least score of a protein fragment's first pair, in plain BLOSUM62; the paper's
            scale is 4 higher. A DNA fragment starts with a match.
    """
    name1, text1 = named_text(seq1, "seq1")
    name2, text2 = named_text(seq2, "seq2")
    n, m = len(text1), len(text2)
    threads = thread_count(threads)
    check_cells(name1, n, name2, m, cell_limit(max_cells))
    l_max = whole_number("l_max", l_max)
    if l_max > _LONGEST_FRAGMENT:
        raise OptionError(f"l_max is {l_max}: give at most {_LONGEST_FRAGMENT}")
    dna = is_dna((text1, text2), alphabet)
    model = _model(dna, whole_number("s_min", s_min, -_PROTEIN_SHIFT))
    meter = Meter(progress, max(1, n * m))
    codes1 = np.frombuffer(model.scheme.alphabet.encode(text1, name1), np.uint8)
    codes2 = np.frombuffer(model.scheme.alphabet.encode(text2, name2), np.uint8)
    weights = _weights(model, (n, m), l_max, real_number("threshold", threshold))

    fragments = []
    candidates = max_stored = 0
    if n and m:
        comparison = _comparison(model, codes1, codes2, weights)
        run = runner(n * m * len(weights.needs) * _SECONDS_A_TERM)
        chainer = _chain_columns(comparison, weights.table, run, threads, meter)
        fragments = _trace_back(chainer)
        candidates = int(chainer.counters[CONSIDERED])
        max_stored = int(chainer.counters[MOST_STORED])
    meter.finish()
    score = math.fsum(fragment.weight for fragment in fragments)
    return Chain(score, tuple(fragments), candidates, max_stored, name1, name2, (text1, text2), dna)


def _weights(model: _Model, lengths: tuple[int, int], l_max: int, threshold: float) -> Weights:
    codes = list(model.scheme.alphabet.recode("".join(model.background)))
    similarities = model.similarities[np.ix_(codes, codes)]
    frequencies = np.array(list(model.background.values()))
    return fragment_weights(similarities, frequencies, lengths, l_max, threshold)


def _comparison(model: _Model, codes1: Array, codes2: Array, weights: Weights) -> Comparison:
    """The comparison matrix, in the narrowest lanes that hold every sum, and one more."""
    sum_count = weights.table.shape[1]
    lane = np.int8 if sum_count < np.iinfo(np.int8).max else np.int16
    letters, letter_of_column = np.unique(codes1, return_inverse=True)
    height = len(codes2)
    padded_height = height + len(weights.needs) + _WIDEST_VECTOR
    profile = np.zeros((len(letters), padded_height), lane)
    profile[:, :height] = model.similarities[letters].astype(lane)[:, codes2]
    return Comparison(
        profile=profile.ravel(),
        columns=letter_of_column * padded_height,
        needs=weights.needs.astype(lane),
        height=height,
        least_first=model.least_first,
    )


def _chain_columns(
    comparison: Comparison, weights: Array, run: Runner, threads: int, meter: Meter
) -> Chainer:
    """Screen a batch of columns on all threads, chain them in order on one, and so on."""
    width, height = len(comparison.columns), comparison.height
    chainer = new_chainer(height, len(weights) - 1)
    columns_a_job = max(1, _CELLS_A_JOB // height)

    def screened(first: int) -> Array:
        last = min(first + columns_a_job, width)
        cells = np.empty((last - first) * height, np.int32)
        count = run(screen)(comparison, first, last, cells)
        return cells[:count].copy()

    jobs = iter(range(0, width, columns_a_job))
    while batch := list(itertools.islice(jobs, threads * _JOBS_A_THREAD)):
        for first, cells in zip(batch, run_all(screened, batch, threads), strict=True):
            while len(cells):
                some = cells[:_CELLS_A_CALL]
                done = run(add_fragments)(chainer, comparison, weights, first, some)
                if done < len(some):
                    chainer = grown(chainer)
                cells = cells[done:]
                meter.advance()
            meter.advance(columns_a_job * height)
    run(close_columns)(chainer, width)
    return chainer


def _trace_back(chainer: Chainer) -> list[Fragment]:
    """The heaviest chain, in order."""
    stored, totals = chainer.fragments, chainer.totals
    found = []
    place = chainer.tree[totals[chainer.tree].argmax()]
    while place != NIL:
        length = int(stored.length[place])
        start1 = int(stored.end1[place]) - length
        start2 = int(stored.end2[place]) - length
        before = stored.before[place]
        found.append(Fragment(start1, start2, length, float(totals[place] - totals[before])))
        place = before
    return found[::-1]
