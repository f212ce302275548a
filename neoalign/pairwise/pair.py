"""One pair: `align` and `score`."""

from typing import Any

from neoalign.clz.factors import Factors
from neoalign.core.alignment import Alignment, Context, Strand
from neoalign.core.limits import MAX_CELLS, check_cells
from neoalign.core.modes import FreeEnds, ModeName
from neoalign.core.progress import SILENT, Meter, Progress
from neoalign.core.record import SequenceLike, named_text
from neoalign.core.scoring import Scoring
from neoalign.core.units import Number
from neoalign.pairwise.plan import Method, Plan, Strands, alignment_of, make_plan
from neoalign.simd.jit import Engine


def align(
    seq1: SequenceLike,
    seq2: SequenceLike,
    scoring: Scoring | None = None,
    *,
    mode: ModeName = "global",
    method: Method = "dp",
    free_ends: FreeEnds = False,
    engine: Engine = "auto",
    threads: int | None = None,
    max_memory: int | str | None = None,
    prune: bool = True,
    max_cells: float | None = MAX_CELLS,
    strand: Strands = "forward",
    progress: Progress | None = None,
) -> Alignment:
    """A best alignment of two sequences: exact, and in space linear in their length.

    >>> align("ACTGA", "ACGA").cigar
    '2=1D2='

    Args:
        scoring: by default match 1, mismatch -1, gap -1.
        mode: `"global"` (Needleman-Wunsch) or `"local"` (Smith-Waterman).
        method: `"dp"` gives the same alignment whatever the options below: from the end, ties go
            to a gap in seq1, then a pair, then a gap in seq2. `"clz"` takes linear gaps only, and
            may return another alignment of the same score.
        free_ends: ends at which letters may face gaps at no cost: True for all four, or any of
            `"start1"`, `"end1"`, `"start2"`, `"end2"`, `"seq1"` and `"seq2"`.
        engine: `"simd"` (compiled), `"numpy"` (starts at once), or `"auto"` for the quicker.
        threads: by default, the cores that the process may use.
        max_memory: bytes, or text such as `"500M"`, for tables and checkpoints.
        prune: skip cells that provably lie on no best path.
        max_cells: refuse a pair whose lengths multiply to more; None for no limit.
        strand: `"reverse"` aligns seq2's reverse complement, and `"both"` the better strand.
        progress: called with (done, total) on this thread; an exception from it cancels the work.
    """
    options = mode, method, free_ends, engine, threads, max_memory, prune, max_cells, strand
    return solve_pair(make_plan(scoring, *options), seq1, seq2, True, progress)


def score(
    seq1: SequenceLike,
    seq2: SequenceLike,
    scoring: Scoring | None = None,
    *,
    mode: ModeName = "global",
    method: Method = "dp",
    free_ends: FreeEnds = False,
    engine: Engine = "auto",
    threads: int | None = None,
    max_memory: int | str | None = None,
    prune: bool = True,
    max_cells: float | None = MAX_CELLS,
    strand: Strands = "forward",
    progress: Progress | None = None,
) -> Number:
    """The score of `align` with the same arguments: an int if all of the scheme's values are."""
    options = mode, method, free_ends, engine, threads, max_memory, prune, max_cells, strand
    return solve_pair(make_plan(scoring, *options), seq1, seq2, False, progress)


def solve_pair(
    plan: Plan, seq1: SequenceLike, seq2: SequenceLike, keep: bool, progress: Progress | None
) -> Any:
    """The `Alignment` if `keep`, else the score, of the better strand; forward on a tie."""
    (name1, text1), (name2, text2) = named_text(seq1, "seq1"), named_text(seq2, "seq2")
    check_cells(name1, len(text1), name2, len(text2), plan.max_cells)
    plan.check_letters(text1, text2)
    cells = max(1, len(text1) * len(text2)) * len(plan.strands)
    meter = SILENT if progress is None else Meter(progress, cells)
    best: Any = None
    for strand in plan.strands:
        context = plan.context(name1, text1, name2, text2, strand)
        result = _solve_strand(plan, context, strand, (seq1, seq2), keep, meter)
        if best is None or (result.score > best.score if keep else result > best):
            best = result
    meter.finish()
    return best


def _solve_strand(
    plan: Plan, context: Context, strand: Strand, given: tuple[Any, Any], keep: bool, meter: Meter
) -> Any:
    name1, name2, text1, text2, _, _ = context
    if plan.is_short(len(text1), len(text2)):
        short, encode = plan.short, plan.scheme.alphabet.encode
        codes1, codes2 = encode(text1, name1), encode(text2, name2)
        if keep:
            return alignment_of(context, short.units, short.path(codes1, codes2), strand)
        return short.units.true_score(short.score(codes1, codes2))
    factors1, factors2 = (seq if isinstance(seq, Factors) else None for seq in given)
    problem = plan.problem(context)
    solver = plan.solver(problem, keep, meter, (factors1, factors2 if strand == "+" else None))
    if keep:
        return alignment_of(context, problem.units, solver.path(), strand)
    return problem.units.true_score(solver.score())
