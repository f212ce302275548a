"""`align_with_gap_function`: checks and scales its arguments for `alternatives.general_gaps`."""

from collections.abc import Callable

import numpy as np

from neoalign.core.alignment import Alignment
from neoalign.core.modes import ModeName
from neoalign.core.record import SequenceLike
from neoalign.core.scoring import Scoring
from neoalign.core.units import as_score, unit_values
from neoalign.pairwise.alternatives.general_gaps import best_path
from neoalign.routes.request import Request
from neoalign.support.errors import InputError, OptionError
from neoalign.support.progress import Meter, Progress

_LONGEST = 5000
"""The time is cubic, so a pair of this length takes minutes already."""


def align_with_gap_function(
    seq1: SequenceLike,
    seq2: SequenceLike,
    scoring: Scoring | None = None,
    *,
    gap_function: Callable[[int], float],
    mode: ModeName = "global",
    progress: Progress | None = None,
) -> Alignment:
    """A best alignment when a gap of k letters scores `gap_function(k)`; penalties are negative.

    `scoring` gives the pair scores alone. The time is cubic, O(nm(n + m)): 1.4 s for two
    sequences of 1,000 letters. Neither may have more than 5,000.

    >>> align_with_gap_function("ACCCCT", "AT", gap_function=lambda k: -1).score
    1
    """
    request = Request.checked(scoring, mode=mode)
    context = request.context(seq1, seq2)
    text1, text2 = context.text1, context.text2
    longest = max(len(text1), len(text2))
    if not callable(gap_function):
        raise OptionError(f"gap_function is {gap_function!r}: give a function of the gap's length")
    if longest > _LONGEST:
        raise InputError(
            f"a gap function takes cubic time, and {longest:,} letters are over its limit of "
            f"{_LONGEST:,}: use affine gaps, or take a region"
        )
    request.check_letters(text1, text2)
    problem = request.problem(context.id1, context.id2, text1, text2)

    # The pair scores and the gap scores are scaled together, to one unit.
    pair_scores = request.scheme.pair_scores
    distinct, places = np.unique(pair_scores, return_inverse=True)
    pair_values = [as_score("a pair score", value) for value in distinct.tolist()]
    gap_values = [as_score(f"gap_function({k})", gap_function(k)) for k in range(1, longest + 1)]
    whole = unit_values([*pair_values, 0, *gap_values], len(text1) + len(text2))
    values = np.array(whole.values)
    pairs = values[places].reshape(pair_scores.shape)
    gaps = values[len(pair_values) :]

    meter = Meter(progress, len(text1) + 1)
    path = best_path(problem, pairs, gaps, meter)
    meter.finish()
    if not whole.integral:
        path = path._replace(score=float(path.score / whole.scale))
    return Alignment(context, path)
