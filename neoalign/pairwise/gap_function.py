"""`align_with_gap_function`: checks and scales its arguments for `dp.general_gaps`."""

from collections.abc import Callable

import numpy as np

from neoalign.core.alignment import Alignment
from neoalign.core.errors import InputError, OptionError
from neoalign.core.modes import ModeName
from neoalign.core.progress import Meter, Progress
from neoalign.core.record import SequenceLike, named_text
from neoalign.core.scoring import Scoring, as_score
from neoalign.core.units import unit_values
from neoalign.dp.general_gaps import best_path
from neoalign.pairwise.plan import simple_plan

_LONGEST = 5000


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
    plan = simple_plan(scoring, mode)
    (name1, text1), (name2, text2) = named_text(seq1, "seq1"), named_text(seq2, "seq2")
    longest = max(len(text1), len(text2))
    if not callable(gap_function):
        raise OptionError(f"gap_function is {gap_function!r}: give a function of the gap's length")
    if longest > _LONGEST:
        raise InputError(
            f"a gap function takes cubic time, and {longest:,} letters are over its limit of "
            f"{_LONGEST:,}: use affine gaps, or take a region"
        )
    plan.check_letters(text1, text2)
    context = plan.context(name1, text1, name2, text2, "+")
    problem, table = plan.problem(context), plan.scheme.pair_scores
    distinct, places = np.unique(table, return_inverse=True)
    values = [as_score("a pair score", value) for value in distinct.tolist()]
    values += [0, *(as_score(f"gap_function({k})", gap_function(k)) for k in range(1, longest + 1))]
    whole, scale, integral = unit_values(values, len(text1) + len(text2))
    pairs, gaps = np.array(whole)[places].reshape(table.shape), np.array(whole[len(distinct) :])
    meter = Meter(progress, len(text1) + 1)
    path = best_path(problem.codes1, problem.codes2, pairs, gaps, plan.mode.local, meter)
    meter.finish()
    return Alignment(context, path.score if integral else float(path.score / scale), *path[1:])
