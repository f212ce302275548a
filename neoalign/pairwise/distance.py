"""`edit_distance` and `edit_script`: Levenshtein's distance between any two Unicode texts."""

import functools
from collections.abc import Hashable
from typing import Any, Literal, NamedTuple, cast

import numpy as np

from neoalign.compiler.kernels import runner
from neoalign.core.alignment import Path
from neoalign.core.modes import FreeEnds
from neoalign.core.record import SequenceLike, named_text
from neoalign.core.runs import DELETED, DIFFERENT, INSERTED, SAME
from neoalign.core.scoring import Scoring
from neoalign.routes.planner import Planner, planner_for
from neoalign.routes.request import Request
from neoalign.routes.route import Pair
from neoalign.support.arrays import Array, new_tuple
from neoalign.support.limits import MAX_CELLS, check_cells
from neoalign.support.progress import SILENT, Meter, Progress

_UNIT_COSTS = Scoring(0, -1, -1, case_sensitive=True)
_ZERO, _NINE = b"09"
_SECONDS_A_SYMBOL = 2e-7
"""What `_locate_edits` takes uncompiled."""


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
    """The planner for these options, and the checked texts. `names` serve if they have no ids."""
    try:
        planner = _planner(cast(Hashable, free_ends), max_cells)
    except TypeError:  # an option that cannot be hashed, such as a list of ends
        planner = _planner.__wrapped__(free_ends, max_cells)
    id1, id2 = names
    if type(text1) is not str:
        id1, text1 = named_text(text1, id1)
    if type(text2) is not str:
        id2, text2 = named_text(text2, id2)
    cells = len(text1) * len(text2)
    if cells > planner.request.max_cells:
        check_cells(id1, len(text1), id2, len(text2), planner.request.max_cells)
    meter = SILENT if progress is None else Meter(progress, max(1, cells))
    return planner, new_tuple(Pair, (id1, id2, text1, text2, meter, (None, None)))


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


def _locate_edits(cigar: bytes, operations: Array, places1: Array, places2: Array) -> None:
    """Note each edit's CIGAR operation, and its position in each text. The reference is text2."""
    i = j = length = count = 0
    for at in range(len(cigar)):
        symbol = cigar[at]
        if _ZERO <= symbol <= _NINE:
            length = 10 * length + symbol - _ZERO
            continue
        if symbol == SAME:
            i += length
            j += length
        else:
            for _ in range(length):
                operations[count] = symbol
                places1[count] = i
                places2[count] = j
                count += 1
                if symbol != DELETED:
                    i += 1
                if symbol != INSERTED:
                    j += 1
        length = 0


def _edits_of(path: Path, text1: str, text2: str) -> list[Edit]:
    """The edits along a path whose reference is text2: what it inserts is deleted from text1."""
    distance = -int(path.score)
    located = np.empty((3, distance), np.int64)
    run = runner(_SECONDS_A_SYMBOL * len(path.cigar))
    run(_locate_edits)(path.cigar.encode(), located[0], located[1], located[2])
    edits = []
    for operation, i, j in zip(*located.tolist(), strict=True):
        if operation == DIFFERENT:
            fields = ("substitute", i, j, text1[i], text2[j])
        elif operation == INSERTED:
            fields = ("delete", i, j, text1[i], "")
        else:
            fields = ("insert", i, j, "", text2[j])
        edits.append(new_tuple(Edit, fields))
    return edits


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
    path = planner.path(pair)
    if progress:
        pair.meter.finish()
    return _edits_of(path, pair.text2, pair.text1)
