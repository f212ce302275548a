"""Extension beyond a chain's blocks, and where an alignment should end.

The best score is a poor place to end: past a true end, chance often adds a few matches beyond a
mismatch, and a variant caller takes that mismatch for a SNP. So such a gain is given back.
"""

from typing import NamedTuple

from neoalign.compiler.marks import inline
from neoalign.core.runs import (
    DIFFERENT,
    SAME,
    add_run,
    query_bases,
    reference_bases,
    run_length,
    run_operation,
)
from neoalign.mapping.candidates.paths import FEW_BASES, run_score
from neoalign.mapping.setting import DROP
from neoalign.seeds.extension import (
    Extension,
    Reach,
    Sides,
    Start,
    advanced,
    query_code,
    subject_code,
)
from neoalign.seeds.gapped import gapped
from neoalign.seeds.xdrop_table import NO_LIMIT, Stop, Workspace
from neoalign.support.arrays import Array

_CHANCE_GAIN = 8
"""Past a true end, unrelated bases add this much about once in a hundred times."""
_SURE_GAIN = 38
"""A stretch that gains this much is no chance, nor is any that lies before it."""
_NEAR_AN_END = 5
"""Two extensions that come so close have met."""
_HARMLESS_FALL = 6
"""Two mismatches. A missed gap gives more, close together."""
_CLEAN_END = 8
"""So many matches at a query's end show that it is still on the diagonal."""
_LEAST_DROP = 24
"""Enough for a gap of nine bases."""


class Extender(NamedTuple):
    sides: Sides
    workspace: Workspace
    runs: Array
    """Those of the latest extension, with the nearest first."""


def _gapped(extender: Extender, start: Start, reach: Reach, drop: int) -> Extension:
    stop = Stop(drop, NO_LIMIT)
    return gapped(extender.sides, start, reach, stop, extender.workspace, extender.runs)


@inline
def _sure_runs(path: Array) -> int:
    """How many runs are left without the tail that chance could explain. They end with a match."""
    kept = len(path)
    gain = 0
    for k in range(len(path) - 1, -1, -1):
        gain += run_score(path[k])
        if gain >= _SURE_GAIN:
            break
        follows_a_match = k == 0 or run_operation(path[k - 1]) == SAME
        if gain < _CHANCE_GAIN and follows_a_match and run_operation(path[k]) != SAME:
            kept = k
    return kept


@inline
def _is_a_true_end(tail: Array) -> bool:
    """Whether a tail that reaches the end has one difference, or two that it makes up for."""
    differences = score = 0
    for run in tail:
        score += run_score(run)
        if run_operation(run) != SAME:
            differences += run_length(run) if run_operation(run) == DIFFERENT else 1
    return differences <= 1 or (differences == 2 and score >= 0)


@inline
def _extension_of(path: Array) -> Extension:
    score = 0
    for run in path:
        score += run_score(run)
    return Extension(score, reference_bases(path), query_bases(path), len(path))


def extend_into(extender: Extender, start: Start, piece: Reach) -> Extension:
    """X-drop extension into a piece between two blocks."""
    found = _gapped(extender, start, piece, DROP)
    if min(piece.query - found.query_length, piece.subject - found.subject_length) <= _NEAR_AN_END:
        return found
    return _extension_of(extender.runs[: _sure_runs(extender.runs[: found.run_count])])


@inline
def _stays_on_its_diagonal(sides: Sides, start: Start, reach: Reach) -> bool:
    """Whether the diagonal leads to the query's end, with no stretch that a gap could improve."""
    if reach.query > reach.subject:
        return False
    mismatches = fall = last_mismatch = 0
    for k in range(reach.query):
        score = sides.pairs[subject_code(sides, start, k), query_code(sides, start, k)]
        fall = max(fall - score, 0)
        if fall > _HARMLESS_FALL:
            return False
        mismatches += score < 0
        last_mismatch = k if score < 0 else last_mismatch
    return mismatches <= 1 or reach.query - last_mismatch > _CLEAN_END


def extend_to_the_end(extender: Extender, start: Start, reach: Reach) -> Extension:
    """Extend towards an end of the query, and right up to it if the last bases belong."""
    sides, runs = extender.sides, extender.runs
    found = Extension(0, 0, 0, 0)
    is_clean = _stays_on_its_diagonal(sides, start, reach)
    if not is_clean:
        # Half of what is left would have to match to repay a deeper fall, and would have a seed.
        found = _gapped(extender, start, reach, min(max(reach.query, _LEAST_DROP), DROP))
    count = found.run_count
    rest = min(reach.query - found.query_length, reach.subject - found.subject_length)
    reaches_the_end = is_clean or rest <= FEW_BASES
    if reaches_the_end:
        onward = advanced(start, found.subject_length, found.query_length)
        for k in range(rest):
            same = sides.same[subject_code(sides, onward, k), query_code(sides, onward, k)]
            count = add_run(runs, count, SAME if same else DIFFERENT, 1)
    sure = _sure_runs(runs[:count])
    if reaches_the_end and _is_a_true_end(runs[sure:count]):
        return _extension_of(runs[:count])
    return _extension_of(runs[: _sure_runs(runs[: found.run_count]) if not is_clean else sure])
