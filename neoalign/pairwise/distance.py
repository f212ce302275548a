"""`edit_distance` and `edit_script`: Levenshtein's distance between any two Unicode texts."""

import functools
from collections.abc import Hashable
from typing import Any, Literal, NamedTuple, cast

from neoalign.compiler.kernels import runner
from neoalign.core.cigar import DELETED, INSERTED, SAME
from neoalign.core.modes import FreeEnds
from neoalign.core.record import SequenceLike, named_text
from neoalign.core.scoring import Scoring
from neoalign.routes.planner import Planner, planner_for
from neoalign.routes.request import Request
from neoalign.routes.route import Pair
from neoalign.simd.objects import append_row
from neoalign.support.arrays import new_tuple
from neoalign.support.limits import MAX_CELLS, check_cells
from neoalign.support.progress import SILENT, Meter, Progress

_UNIT_COSTS = Scoring(0, -1, -1, case_sensitive=True)
_SUBSTITUTE, _INSERT, _DELETE = range(3)
_OPERATIONS = ["substitute", "insert", "delete"]
_ZERO, _NINE = b"09"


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
def _planner(free_ends: Any, max_cells: float | None) -> Planner:
    request = Request.checked(_UNIT_COSTS, free_ends=free_ends, max_cells=max_cells)
    return planner_for(request._replace(literal=True))


def _prepared(
    text1: SequenceLike,
    text2: SequenceLike,
    names: tuple[str, str],
    free_ends: FreeEnds,
    max_cells: float | None,
    progress: Progress | None,
) -> tuple[Planner, Pair]:
    try:
        planner = _planner(cast(Hashable, free_ends), max_cells)
    except TypeError:  # an option that cannot be hashed, such as a list of ends
        planner = _planner.__wrapped__(free_ends, max_cells)
    if type(text1) is type(text2) is str:
        (id1, id2), first, second = names, text1, text2
    else:
        (id1, first), (id2, second) = map(named_text, (text1, text2), names)
    cells = len(first) * len(second)
    if cells > planner.request.max_cells:
        check_cells(id1, len(first), id2, len(second), planner.request.max_cells)
    meter = SILENT if progress is None else Meter(progress, max(1, cells))
    return planner, new_tuple(Pair, (id1, id2, first, second, meter, (None, None)))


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
    planner, pair = _prepared(text1, text2, ("text1", "text2"), free_ends, max_cells, progress)
    distance = -planner.score(pair)
    if progress:
        pair.meter.finish()
    return distance


def _list_edits(cigar: bytes, edits: list[Edit], sources: list[object]) -> None:
    """The CIGAR's seq1 is text2."""
    i = j = length = 0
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
                old, new = -1 if operation == _INSERT else i, -1 if operation == _DELETE else j
                append_row(edits, sources, (operation, i, j, old, new))
                i, j = i + (old >= 0), j + (new >= 0)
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
    # With the texts exchanged, the tie rule takes a deletion before a substitution.
    planner, pair = _prepared(text2, text1, ("text2", "text1"), False, max_cells, progress)
    cigar = planner.path(pair)[5]
    if progress:
        pair.meter.finish()
    edits: list[Edit] = []
    runner(5e-7 * len(cigar))(_list_edits)(
        cigar.encode(), edits, [_OPERATIONS, None, None, pair[3], pair[2], Edit]
    )
    return edits
