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
from neoalign.fragments import columns
from neoalign.fragments.columns import Chainer
from neoalign.fragments.result import Chain, Fragment
from neoalign.fragments.screen import Comparison, screen
from neoalign.fragments.weights import fragment_weights
from neoalign.support.arrays import Array
from neoalign.support.errors import OptionError
from neoalign.support.limits import MAX_CELLS, cell_limit, check_cells
from neoalign.support.options import real_number, whole_number
from neoalign.support.progress import Meter, Progress
from neoalign.support.threads import run_all, thread_count

_LONGEST_FRAGMENT, _PROTEIN_SHIFT, _WIDEST_VECTOR = 250, 4, 64
_CELLS_A_JOB, _STARTS_AT_ONCE, _JOBS_A_THREAD = 1 << 22, 1 << 18, 4


class _Model(NamedTuple):
    scheme: Scheme
    similarities: Array
    """By code, from 0."""
    background: dict[str, float]
    least_first: int


def _model(dna: bool, s_min: int) -> _Model:
    if not dna:
        scheme = scheme_of(Scoring.from_matrix(BundledName("BLOSUM62")))
        shifted = scheme.pair_scores.astype(int) + _PROTEIN_SHIFT
        return _Model(scheme, shifted, composition.PROTEIN, min(s_min, 99) + _PROTEIN_SHIFT)
    scheme = scheme_of(None)
    bases = base_numbers(scheme.alphabet.letters)
    matches = (bases[:, np.newaxis] == bases) & (bases >= 0)
    return _Model(scheme, matches.astype(int), composition.DNA, 1)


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
    (name1, text1), (name2, text2) = named_text(seq1, "seq1"), named_text(seq2, "seq2")
    n, m, threads = len(text1), len(text2), thread_count(threads)
    check_cells(name1, n, name2, m, cell_limit(max_cells))
    if (l_max := whole_number("l_max", l_max)) > _LONGEST_FRAGMENT:
        raise OptionError(f"l_max is {l_max}: give at most {_LONGEST_FRAGMENT}")
    dna = is_dna((text1, text2), alphabet)
    model = _model(dna, whole_number("s_min", s_min, -4))
    letters, meter = model.scheme.alphabet, Meter(progress, max(1, n * m))
    codes1, codes2 = (
        np.frombuffer(letters.encode(*each), np.uint8) for each in ((text1, name1), (text2, name2))
    )
    common = list(letters.recode("".join(model.background)))
    weights, needs = fragment_weights(
        model.similarities[np.ix_(common, common)],
        np.array(list(model.background.values())),
        (n, m),
        l_max,
        real_number("threshold", threshold),
    )
    fragments, counts = [], (0, 0)
    if n and m:
        used, places = np.unique(codes1, return_inverse=True)
        shape = len(used), m + len(needs) + _WIDEST_VECTOR
        profile = np.zeros(shape, np.int8 if weights.shape[1] < 127 else np.int16)
        profile[:, :m] = model.similarities[used].astype(profile.dtype)[:, codes2]
        comparison = Comparison(
            profile.ravel(), places * shape[1], needs.astype(profile.dtype), m, model.least_first
        )
        run = runner(n * m * len(needs) * 1e-7)
        chainer = _chain_columns(comparison, weights, run, threads, meter)
        fragments = _trace_back(chainer)
        counts = chainer.counters[[columns.CONSIDERED, columns.MOST_STORED]].tolist()
    meter.finish()
    score = math.fsum(fragment.weight for fragment in fragments)
    return Chain(score, tuple(fragments), counts[0], counts[1], name1, name2, (text1, text2), dna)


def _chain_columns(
    comparison: Comparison, weights: Array, run: Runner, threads: int, meter: Meter
) -> Chainer:
    width, height = len(comparison.columns), comparison.height
    chainer, step = columns.new_chainer(height, len(weights) - 1), max(1, _CELLS_A_JOB // height)

    def screened(first: int) -> Array:
        last = min(first + step, width)
        starts = np.empty((last - first) * height, np.int32)
        return starts[: run(screen)(comparison, first, last, starts)].copy()

    jobs = iter(range(0, width, step))
    while batch := list(itertools.islice(jobs, threads * _JOBS_A_THREAD)):
        for first, starts in zip(batch, run_all(screened, batch, threads), strict=True):
            while len(starts):
                some = starts[:_STARTS_AT_ONCE]
                done = run(columns.add_fragments)(chainer, comparison, weights, first, some)
                chainer = columns.grown(chainer) if done < len(some) else chainer
                starts = starts[done:]
                meter.advance()
            meter.advance(step * height)
    run(columns.close_columns)(chainer, width)
    return chainer


def _trace_back(chainer: Chainer) -> list[Fragment]:
    found, totals = [], chainer.totals
    last = int(chainer.tree[totals[chainer.tree].argmax()])
    while last:
        end1, end2, length, before = chainer.fragments[last, : columns.BEFORE + 1].tolist()
        found.append(
            Fragment(end1 - length, end2 - length, length, float(totals[last] - totals[before]))
        )
        last = before
    return found[::-1]
