"""More than the one best alignment: all of them, their number, the runners-up, and the table."""

import heapq
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import runner
from neoalign.core.alignment import Alignment, Context, Path, Strands
from neoalign.core.modes import FreeEnds, ModeName
from neoalign.core.record import SequenceLike, named_text
from neoalign.core.scoring import Scoring
from neoalign.pairwise.alternatives import optima
from neoalign.pairwise.alternatives.states import SECONDS_A_CELL, StateTable, table_bytes
from neoalign.routes.request import Request
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError, OptionError
from neoalign.support.options import whole_number
from neoalign.support.progress import Meter, Progress
from neoalign.tiles.problem import DONE

_MOST_BYTES = 4 << 30
_MOST_TABLE_CELLS = 100_000_000
"""Beyond these, an error is kinder than a machine that runs out of memory."""
_PASSES = 2
"""For progress: a table is filled once, and about once more as its paths are traced."""


class _Filled(NamedTuple):
    table: StateTable
    context: Context

    def alignment(self, path: Path) -> Alignment:
        score = self.table.problem.units.true_score(path.score)
        return Alignment(self.context, path._replace(score=score))


def _filled(
    request: Request, seq1: SequenceLike, seq2: SequenceLike, progress: Progress | None
) -> list[_Filled]:
    """A table for each strand of the request."""
    contexts = [request.context(seq1, seq2, strand) for strand in request.strands]
    text1, text2 = contexts[0].text1, contexts[0].given2
    n, m = len(text1), len(text2)
    if table_bytes(n, m) > _MOST_BYTES:
        raise InputError(
            f"the alternative alignments of {n:,} and {m:,} letters need over 4 GB: "
            "take a region, or ask for the one best alignment"
        )
    request.check_letters(text1, text2)
    cells = (n + 1) * (m + 1) * len(request.strands)
    run = runner(cells * SECONDS_A_CELL)
    meter = Meter(progress, _PASSES * cells)
    filled = []
    for context in contexts:
        problem = request.problem(context.id1, context.id2, context.text1, context.text2)
        filled.append(_Filled(StateTable(problem, run, meter), context))
    return filled


def _best_strands(filled: list[_Filled]) -> list[_Filled]:
    best = max(optima.best_score(each.table) for each in filled)
    if best == 0 and filled[0].context.mode.local:  # the empty alignment has no strand
        return filled[:1]
    return [each for each in filled if optima.best_score(each.table) == best]


def optimal_alignments(
    seq1: SequenceLike,
    seq2: SequenceLike,
    scoring: Scoring | None = None,
    *,
    mode: ModeName = "global",
    free_ends: FreeEnds = False,
    strand: Strands = "forward",
    progress: Progress | None = None,
) -> Iterator[Alignment]:
    """Every alignment of the best score, lazily; the first is `align`'s. There can be very many.

    A local alignment has no stretch of score zero at either end. Space O(m sqrt n).

    >>> [each.cigar for each in optimal_alignments("AA", "A")]
    ['1D1=', '1=1D']
    """
    request = Request.checked(scoring, mode=mode, free_ends=free_ends, strand=strand)
    filled = _best_strands(_filled(request, seq1, seq2, progress))
    return (each.alignment(path) for each in filled for path in optima.best_paths(each.table))


def count_optimal(
    seq1: SequenceLike,
    seq2: SequenceLike,
    scoring: Scoring | None = None,
    *,
    mode: ModeName = "global",
    free_ends: FreeEnds = False,
    strand: Strands = "forward",
    progress: Progress | None = None,
) -> int:
    """How many alignments `optimal_alignments` yields, exactly, without listing them."""
    request = Request.checked(scoring, mode=mode, free_ends=free_ends, strand=strand)
    filled = _best_strands(_filled(request, seq1, seq2, progress))
    return sum(optima.count_paths(each.table) for each in filled)


def top_alignments(
    seq1: SequenceLike,
    seq2: SequenceLike,
    scoring: Scoring | None = None,
    *,
    k: int,
    strand: Strands = "forward",
    progress: Progress | None = None,
) -> list[Alignment]:
    """The k best local alignments that share no aligned pair (Waterman and Eggert 1987).

    There are fewer if no more score above zero.
    """
    request = Request.checked(scoring, mode="local", strand=strand)
    k = whole_number("k", k)
    if request.scheme.units(0).rewards_gaps:
        raise OptionError(
            "top alignments need gap scores of 0 or less: make the gap score negative"
        )
    return list(itertools.islice(disjoint_alignments(request, seq1, seq2, progress), k))


def disjoint_alignments(
    request: Request, seq1: SequenceLike, seq2: SequenceLike, progress: Progress | None
) -> Iterator[Alignment]:
    """All of `top_alignments`, lazily."""
    filled = _filled(request, seq1, seq2, progress)
    strands = [map(each.alignment, optima.disjoint_paths(each.table)) for each in filled]
    return heapq.merge(*strands, key=lambda found: -found.score)


def dp_table(
    seq1: SequenceLike,
    seq2: SequenceLike,
    scoring: Scoring | None = None,
    *,
    mode: ModeName = "global",
    free_ends: FreeEnds = False,
) -> Array:
    """The array whose entry [i, j] is the best score of a path to `seq1[:i]` and `seq2[:j]`.

    >>> dp_table("GC", "G").tolist()
    [[0, -1], [-1, 1], [-2, 0]]
    """
    _, text1 = named_text(seq1, "seq1")
    _, text2 = named_text(seq2, "seq2")
    n, m = len(text1), len(text2)
    if (n + 1) * (m + 1) > _MOST_TABLE_CELLS:
        raise InputError(f"a table of {n:,} by {m:,} is over 100 million cells: take a region")
    request = Request.checked(scoring, mode=mode, free_ends=free_ends)
    (forward,) = _filled(request, seq1, seq2, None)
    table = forward.table
    blocks = [table.block(index)[:, :, DONE].copy() for index in range(len(table.peaks))]
    return table.problem.units.true_scores(np.concatenate(blocks))
