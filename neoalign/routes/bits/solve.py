"""The kernel that solves one pair under unit costs, from letters to CIGAR.

1. Encode the two texts.
2. Find the cell where the path ends: the last one, or with a free end, the best on the far edges.
3. Bound the distance. With no free ends, wider and wider bands lower the bound, or settle it.
4. Fill the cells that a path within that bound can cross, for the distance or for the traceback.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.core.modes import Mode
from neoalign.core.runs import DELETED, INSERTED, add_run, write_runs_backwards
from neoalign.routes.bits.bands import STOPPED, TOO_LARGE, Goal, distance_in_band, distance_within
from neoalign.routes.bits.scan import best_end, scan_bytes
from neoalign.routes.bits.strips import HEIGHT, Axis, BitTable, is_stopped, new_table, table_bytes
from neoalign.routes.bits.traceback import trace
from neoalign.routes.encoding import translate
from neoalign.routes.pair_kernels import (
    BRIEF_SECONDS,
    GIVES_WAY,
    NEEDS_MORE,
    SOLVED,
    Call,
    Outcome,
    unsolved,
)
from neoalign.routes.penalties import FIRST_ODD, Costs, score_of
from neoalign.simd.scratch import take
from neoalign.simd.vector import leading_zeros
from neoalign.support.arrays import Array

SECONDS_A_STEP = 7e-9
"""For one column of one strip."""

_FIRST_EDITS = 96
"""The first band allows so many edits, besides those that the difference in length needs."""
_WIDENING = 8
"""A band that was too narrow is followed by one so many times as wide."""
_TIGHT_RATIO = 3 * _WIDENING
"""A bound within so many times the last band's edits leaves too little for a wider band to save."""
_LETTERS_AN_EDIT = 5
"""A bound of under one edit in so many letters shows that the band has followed the true path."""

_WORD_BITS = 64
_RUN_BYTES = 8
_WIDEST_CODE_BYTES = 4
_WIDEST_CODE_BITS = 32


class Setup(NamedTuple):
    table: Array | None
    """For `translate`; None if the texts are int32 arrays of codes already."""
    costs: Costs
    mode: Mode
    matches_first: bool
    """Whether a tie goes to a match, as in an edit script, and not to an insertion."""


class _Problem(NamedTuple):
    """An encoded pair."""

    seq1: Axis
    seq2: Axis
    bits: int
    mode: Mode


class _End(NamedTuple):
    """The path ends after `end1` letters of seq1 and `end2` of seq2, but for a free end gap."""

    end1: int
    end2: int
    limit: int
    """At least the distance; or else `STOPPED` or `TOO_LARGE`."""
    is_exact: bool
    """Whether `limit` is the distance itself."""


class _Answer(NamedTuple):
    distance: int
    """Or else `STOPPED` or `TOO_LARGE`."""
    cigar_size: int


def least_bytes(n: int, m: int) -> int:
    """The scratch that `solve_by_bits` takes, besides what it leaves to the traceback."""
    codes = _WIDEST_CODE_BYTES * (n + m + HEIGHT)
    runs = _RUN_BYTES * (n + m + 2)
    longer = max(n, m)  # a scan for a free end may have either sequence along either axis
    return codes + runs + table_bytes(longer, _WIDEST_CODE_BITS) + scan_bytes(longer)


@inline
def _encode(text: Array, table: Array | None, codes: Array) -> int:
    """Put a text's codes at the start of `codes`; returns the highest."""
    if table is not None:
        return translate(text, table, codes)
    highest = 0
    for k in range(len(text)):
        codes[k] = text[k]
        highest = max(highest, text[k])
    return highest


@inline
def _takes_too_long(call: Call, rows: int, band: int) -> bool:
    """Whether the call is a brief one, and has no time for a band of so many columns."""
    seconds = (rows // HEIGHT + 1) * band * SECONDS_A_STEP
    return len(call.pulse) == 0 and seconds > BRIEF_SECONDS


@inline
def _distance_to_nothing(problem: _Problem) -> int:
    """The distance if a sequence is empty: the other is all one gap, which may be free."""
    mode = problem.mode
    gap1 = 0 if mode.start1 or mode.end1 else problem.seq1.length
    gap2 = 0 if mode.start2 or mode.end2 else problem.seq2.length
    return gap1 + gap2


@inline
def _best_free_end(problem: _Problem, scratch: Array, pulse: Array) -> _End:
    """The least distance, and where the free end gap begins, by `tiles.ends.global_end`'s rule."""
    seq1, seq2, bits, mode = problem
    best = _End(seq1.length, seq2.length, seq1.length + seq2.length + 1, True)
    if mode.end1:
        table, rest = new_table(seq1, seq2, bits, scratch)
        lowest = best_end(table, True, rest, pulse)
        best = _End(lowest.row, seq2.length, lowest.value, True)
    if mode.end2:
        table, rest = new_table(seq2, seq1, bits, scratch)
        lowest = best_end(table, False, rest, pulse)
        wins_tie = lowest.value == best.limit and lowest.row < seq2.length
        if lowest.value < best.limit or wins_tie:
            best = _End(seq1.length, lowest.row, lowest.value, True)
    if is_stopped(pulse):
        return _End(0, 0, STOPPED, False)
    return best


@inline
def _find_end(problem: _Problem, call: Call, scratch: Array) -> _End:
    """Where the path ends, with a first bound on its distance."""
    n, m = problem.seq1.length, problem.seq2.length
    mode = problem.mode
    has_free_start = mode.start1 or mode.start2
    has_free_end = mode.end1 or mode.end2
    if (has_free_start or has_free_end) and _takes_too_long(call, max(n, m), min(n, m)):
        return _End(0, 0, TOO_LARGE, False)
    if n == 0 or m == 0:
        return _End(n, m, _distance_to_nothing(problem), True)
    if has_free_end:
        return _best_free_end(problem, scratch, call.pulse)
    return _End(n, m, max(n, m), False)


@inline
def _part_before(sequence: Axis, end: int, longest: int) -> Axis:
    """The letters before `end` that a path can cover, if it covers at most `longest` at a cost."""
    start = max(0, end - longest) if sequence.free_start else 0
    return Axis(sequence.codes[start:], end - start, sequence.free_start)


@inline
def _tightened(table: BitTable, end: _End, call: Call) -> _End:
    """The end with a lower limit, from bands that widen while that is likely to save time."""
    n, m = table.columns.length, table.rows.length
    has_free_start = table.rows.free_start or table.columns.free_start
    if end.is_exact or has_free_start or m <= HEIGHT:
        return end
    limit = end.limit
    edits = abs(m - n) + _FIRST_EDITS
    while 2 * edits < limit:
        if _takes_too_long(call, m, edits):
            return _End(n, m, TOO_LARGE, False)
        limit = distance_in_band(table, Goal(m, n, edits), call.pulse)
        if limit <= edits:  # as is `STOPPED`
            return _End(n, m, limit, True)
        if _LETTERS_AN_EDIT * limit < n or limit < _TIGHT_RATIO * edits:
            break
        edits *= _WIDENING
    return _End(n, m, limit, False)


@inline
def _add_end_gap(runs: Array, run_count: int, letters1: int, letters2: int) -> int:
    """Add a gap for the letters that one of the two sequences has left over."""
    operation = DELETED if letters1 else INSERTED
    return add_run(runs, run_count, operation, letters1 + letters2)


@inline
def _write_path(
    problem: _Problem,
    table: BitTable,
    end: _End,
    matches_first: bool,
    cigar: Array,
    scratch: Array,
    pulse: Array,
) -> _Answer:
    """Write the CIGAR of the whole pair. The table's last cell is the path's end."""
    n, m = problem.seq1.length, problem.seq2.length
    runs, scratch = take(scratch, np.int64, n + m + 2)
    run_count = _add_end_gap(runs, 0, n - end.end1, m - end.end2)
    distance = end.limit
    start1, start2 = end.end1, end.end2
    if end.end1 > 0 and end.end2 > 0:
        goal = Goal(table.rows.length, table.columns.length, end.limit)
        path = trace(table, goal, matches_first, runs, run_count, scratch, pulse)
        if path.distance < 0:
            return _Answer(path.distance, 0)
        distance = path.distance
        run_count = path.run_count
        start1 -= goal.j - path.j
        start2 -= goal.i - path.i
    run_count = _add_end_gap(runs, run_count, start1, start2)
    return _Answer(distance, write_runs_backwards(runs, run_count, cigar))


@inline
def _solve(
    problem: _Problem, matches_first: bool, call: Call, cigar: Array, scratch: Array
) -> _Answer:
    """The distance of an encoded pair, and its CIGAR if the call wants that."""
    end = _find_end(problem, call, scratch)
    if end.limit < 0 or (end.is_exact and not call.traced):
        return _Answer(end.limit, 0)

    # A path covers no more letters of one sequence than of the other, plus its edits.
    rows = _part_before(problem.seq2, end.end2, end.end1 + end.limit)
    columns = _part_before(problem.seq1, end.end1, end.end2 + end.limit)
    table, scratch = new_table(rows, columns, problem.bits, scratch)
    end = _tightened(table, end, call)
    if end.limit < 0 or (end.is_exact and not call.traced):
        return _Answer(end.limit, 0)

    if _takes_too_long(call, rows.length, min(end.limit, problem.seq1.length)):
        return _Answer(TOO_LARGE, 0)
    if call.traced:
        return _write_path(problem, table, end, matches_first, cigar, scratch, call.pulse)
    goal = Goal(rows.length, columns.length, end.limit)
    return _Answer(distance_within(table, goal, call.pulse), 0)


def solve_by_bits(
    text1: Array, text2: Array, setup: Setup, call: Call, cigar: Array, scratch: Array
) -> Outcome:
    """The global alignment of one pair, for `for_each_pair`."""
    n, m = len(text1), len(text2)
    codes1, scratch = take(scratch, text1, n + m + HEIGHT)  # seq2's codes pad seq1's
    codes2 = codes1[n:]
    highest1 = _encode(text1, setup.table, codes1)
    highest2 = _encode(text2, setup.table, codes2)
    highest = max(highest1, highest2, 1)
    was_translated = text1.itemsize == 1
    if was_translated and highest >= FIRST_ODD:  # such a letter, like N, has costs of its own
        return unsolved(GIVES_WAY)

    seq1 = Axis(codes1, n, setup.mode.start1)
    seq2 = Axis(codes2, m, setup.mode.start2)
    problem = _Problem(seq1, seq2, _WORD_BITS - leading_zeros(highest), setup.mode)
    answer = _solve(problem, setup.matches_first, call, cigar, scratch)
    if answer.distance == TOO_LARGE:
        return unsolved(NEEDS_MORE)
    if answer.distance == STOPPED:
        return unsolved(GIVES_WAY)
    score = score_of(answer.distance * setup.costs.mismatch, n + m, setup.costs)
    return Outcome(SOLVED, score, start1=0, end1=n, start2=0, end2=m, cigar_size=answer.cigar_size)
