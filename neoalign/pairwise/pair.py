"""One pair: `align` and `score`."""

from neoalign.compiler.kernels import Engine
from neoalign.core.alignment import Alignment, Context, Strand, Strands
from neoalign.core.modes import FreeEnds, ModeName
from neoalign.core.nucleotides import reverse_complement
from neoalign.core.record import SequenceLike, named_text, quality_of
from neoalign.core.scoring import Scoring
from neoalign.core.units import Number
from neoalign.routes.planner import Planner, checked_planner
from neoalign.routes.request import Method, Request
from neoalign.routes.route import Pair
from neoalign.support.arrays import new_tuple
from neoalign.support.limits import MAX_CELLS, check_cells
from neoalign.support.progress import SILENT, Meter, Progress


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
        engine: `"simd"` (compiled), `"numpy"` (needs no kernels), or `"auto"` for the quicker.
        threads: by default, the cores that the process may use.
        max_memory: bytes, or text such as `"500M"`, for tables and checkpoints.
        prune: skip cells that provably lie on no best path.
        max_cells: refuse a pair whose lengths multiply to more; None for no limit.
        strand: `"reverse"` aligns seq2's reverse complement, and `"both"` the better strand.
        progress: called with (done, total) on this thread; an exception from it cancels the work.
    """
    planner = checked_planner(
        scoring,
        mode=mode,
        method=method,
        free_ends=free_ends,
        engine=engine,
        threads=threads,
        max_memory=max_memory,
        prune=prune,
        max_cells=max_cells,
        strand=strand,
    )
    return aligned(planner, seq1, seq2, progress)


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
    planner = checked_planner(
        scoring,
        mode=mode,
        method=method,
        free_ends=free_ends,
        engine=engine,
        threads=threads,
        max_memory=max_memory,
        prune=prune,
        max_cells=max_cells,
        strand=strand,
    )
    return scored(planner, seq1, seq2, progress)


def _checked(
    request: Request, seq1: SequenceLike, seq2: SequenceLike, progress: Progress | None
) -> Pair:
    """The two texts with their ids, if the request's limit allows them."""
    if type(seq1) is type(seq2) is str:
        id1, text1 = "seq1", seq1
        id2, text2 = "seq2", seq2
    else:
        id1, text1 = named_text(seq1, "seq1")
        id2, text2 = named_text(seq2, "seq2")
    cells = len(text1) * len(text2)
    if cells > request.max_cells:
        check_cells(id1, len(text1), id2, len(text2), request.max_cells)
    if request.scheme.protein:
        request.check_letters(text1, text2)
    meter = SILENT if progress is None else Meter(progress, max(1, cells) * len(request.strands))
    return new_tuple(Pair, (id1, id2, text1, text2, meter, (seq1, seq2)))


def _reversed(pair: Pair) -> Pair:
    """With the reverse complement of seq2, of which the caller's own value says nothing."""
    seq1, _ = pair.given
    return pair._replace(text2=reverse_complement(pair.text2, pair.id2), given=(seq1, None))


def aligned(
    planner: Planner, seq1: SequenceLike, seq2: SequenceLike, progress: Progress | None = None
) -> Alignment:
    """Of the better strand; forward on a tie."""
    request = planner.request
    pair = _checked(request, seq1, seq2, progress)
    strand: Strand = request.strands[0]
    as_aligned = pair if strand == "+" else _reversed(pair)
    path = planner.path(as_aligned)
    if len(request.strands) > 1:
        reverse = _reversed(pair)
        reverse_path = planner.path(reverse)
        if reverse_path.score > path.score:
            strand = "-"
            as_aligned = reverse
            path = reverse_path
    if progress:
        pair.meter.finish()
    if not request.scheme.integral:
        units = request.scheme.units(len(pair.text1) + len(pair.text2))
        path = path._replace(score=units.true_score(path.score))
    quality = None if type(seq2) is str else quality_of(seq2)
    fields = (
        pair.id1,
        pair.id2,
        pair.text1,
        as_aligned.text2,
        strand,
        pair.text2,
        quality,
        request.scheme.scoring,
        request.mode,
    )
    return Alignment(new_tuple(Context, fields), path)


def scored(
    planner: Planner, seq1: SequenceLike, seq2: SequenceLike, progress: Progress | None = None
) -> Number:
    """The score of `aligned`."""
    request = planner.request
    pair = _checked(request, seq1, seq2, progress)
    best = planner.score(pair if request.strands[0] == "+" else _reversed(pair))
    if len(request.strands) > 1:
        best = max(best, planner.score(_reversed(pair)))
    if progress:
        pair.meter.finish()
    if request.scheme.integral:
        return best
    return request.scheme.units(len(pair.text1) + len(pair.text2)).true_score(best)
