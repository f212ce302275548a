"""`edit_distance` and `edit_script`: Levenshtein's distance between any two Unicode texts."""

import functools
from typing import Literal, NamedTuple

import numpy as np

from neoalign.compiler.kernels import runner
from neoalign.core.modes import FreeEnds
from neoalign.core.record import SequenceLike, named_text
from neoalign.core.scoring import Scoring
from neoalign.routes.planner import Planner, planner_for
from neoalign.routes.request import Request
from neoalign.routes.route import Pair
from neoalign.support.arrays import Array
from neoalign.support.limits import MAX_CELLS, check_cells
from neoalign.support.progress import SILENT, Meter, Progress
from neoalign.tiles.ends import DELETED, INSERTED, SAME

_UNIT_COSTS = Scoring(0, -1, -1, case_sensitive=True)
_SUBSTITUTE, _INSERT, _DELETE = range(3)
_OPERATIONS = "substitute", "insert", "delete"
_ZERO, _NINE = b"09"
_new = tuple.__new__


class Edit(NamedTuple):
    """One edit: `old` at `position1` of text1 becomes `new` at `position2` of text2.

    An insertion's `old` is empty, and so is a deletion's `new`.
    """

    operation: Literal["substitute", "insert", "delete"]
    position1: int
    position2: int
    old: str
    new: str


@functools.lru_cache(maxsize=64, typed=True)
def _planner(free_ends: FreeEnds, max_cells: float | None) -> Planner:
    request = Request.checked(_UNIT_COSTS, free_ends=free_ends, max_cells=max_cells)
    return planner_for(request._replace(literal=True))


def _prepared(
    text1: SequenceLike,
    text2: SequenceLike,
    free_ends: FreeEnds,
    max_cells: float | None,
    progress: Progress | None,
) -> tuple[Planner, Pair]:
    try:
        planner = _planner(free_ends, max_cells)
    except TypeError:  # an option that cannot be hashed, such as a list of ends
        planner = _planner.__wrapped__(free_ends, max_cells)
    if type(text1) is type(text2) is str:
        id1, id2, first, second = "text1", "text2", text1, text2
    else:
        (id1, first), (id2, second) = named_text(text1, "text1"), named_text(text2, "text2")
    cells = len(first) * len(second)
    if cells > planner.request.max_cells:
        check_cells(id1, len(first), id2, len(second), planner.request.max_cells)
    meter = SILENT if progress is None else Meter(progress, max(1, cells))
    return planner, _new(Pair, (id1, id2, first, second, meter, (None, None)))


def edit_distance(
    text1: SequenceLike,
    text2: SequenceLike,
    *,
    free_ends: FreeEnds = False,
    max_cells: float | None = MAX_CELLS,
    progress: Progress | None = None,
) -> int:
    """The fewest insertions, deletions and substitutions that turn one text into the other.

    Characters are compared as they are, case included. `free_ends` is as for `align`: with
    `"seq1"`, it is the distance from text2 to the part of text1 that suits it best.

    >>> edit_distance("TTACTGTGTTT", "CACCCCTGTG")
    7
    >>> edit_distance("TTTTGATTACATTTT", "GATCACA", free_ends="seq1")
    1
    """
    planner, pair = _prepared(text1, text2, free_ends, max_cells, progress)
    distance = -planner.score(pair)
    if progress:
        pair.meter.finish()
    return distance


def _list_edits(cigar: Array, edits: Array) -> None:
    """A row (operation, position1, position2) for each edit. The CIGAR's seq1 is text2."""
    i = j = count = length = 0
    for at in range(len(cigar)):
        symbol = cigar[at]
        if _ZERO <= symbol <= _NINE:
            length = 10 * length + symbol - _ZERO
        elif symbol == SAME:
            i, j, length = i + length, j + length, 0
        else:
            operation = (
                _DELETE if symbol == INSERTED else _INSERT if symbol == DELETED else _SUBSTITUTE
            )
            for _ in range(length):
                edits[0, count], edits[1, count], edits[2, count] = operation, i, j
                i, j, count = i + (operation != _INSERT), j + (operation != _DELETE), count + 1
            length = 0


def edit_script(
    text1: SequenceLike,
    text2: SequenceLike,
    *,
    max_cells: float | None = MAX_CELLS,
    progress: Progress | None = None,
) -> list[Edit]:
    """A shortest list of edits that turns text1 into text2, by position, in linear space.

    >>> edit_script("cat", "cut")
    [Edit(operation='substitute', position1=1, position2=1, old='a', new='u')]
    """
    planner, (id1, id2, first, second, meter, given) = _prepared(
        text1, text2, False, max_cells, progress
    )
    # With the texts exchanged, the tie rule takes a deletion before a substitution.
    score, _, _, _, _, cigar = planner.path(_new(Pair, (id2, id1, second, first, meter, given)))
    edits = np.empty((3, -int(score)), np.int64)
    runner(5e-7 * len(cigar))(_list_edits)(cigar.encode(), edits)
    if progress:
        meter.finish()
    return [
        _new(
            Edit,
            (
                _OPERATIONS[k],
                i,
                j,
                "" if k == _INSERT else first[i],
                "" if k == _DELETE else second[j],
            ),
        )
        for k, i, j in zip(*edits.tolist(), strict=False)
    ]
