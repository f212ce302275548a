"""The traceback through the fronts, by the tie rule of `routes.dp.walk`.

That rule only ever asks whether a cell costs at most so much, which is one look at a front. The
fronts after a checkpoint are computed again, but just those diagonals that can lead to the path.
"""

from typing import NamedTuple

from neoalign.compiler.marks import inline
from neoalign.core.runs import DELETED, DIFFERENT, INSERTED, SAME, add_run, is_gap
from neoalign.routes.penalties import is_identity, pair_cost
from neoalign.routes.wavefront.checkpoints import focus_from, push, ring_of
from neoalign.routes.wavefront.ends import End, no_end
from neoalign.routes.wavefront.fronts import advance
from neoalign.routes.wavefront.rings import (
    LEFT,
    Focus,
    Ring,
    Workspace,
    code_at,
    front_in,
    padded_index,
    row_of,
)
from neoalign.simd.vector import leading_zeros, word_at
from neoalign.support.arrays import Array

NO_SPACE = -1
_NO_GAP = 0
_WORD_BYTES = 8
_BYTE_BITS = 8


class _Walker(NamedTuple):
    """The cell that the traceback has come to."""

    i: int
    j: int
    cost: int
    """Of the path up to the cell; within a gap, the gap's opening is still part of it."""
    gap: int
    """`INSERTED` or `DELETED` if the path leaves the cell in a gap, and else `_NO_GAP`."""
    run_count: int
    """How many CIGAR runs lie after the cell."""


class _Move(NamedTuple):
    operation: int
    length: int
    cost: int
    """Without a gap's opening."""


class Traced(NamedTuple):
    run_count: int
    """Or `NO_SPACE`."""
    start1: int
    start2: int


@inline
def _local_score(space: Workspace, walker: _Walker) -> int:
    """Of the path up to the cell, in units of cost: what it saves on skipping all the letters."""
    return space.costs.free * (walker.i + walker.j) - walker.cost


@inline
def _is_at_start(space: Workspace, walker: _Walker) -> bool:
    """On row 0 or column 0, or outside a gap at the first local score of zero."""
    if walker.i == 0 or walker.j == 0:
        return True
    return space.mode.local and walker.gap == _NO_GAP and _local_score(space, walker) == 0


@inline
def _word_before(padded: Array, position: int) -> int:
    return word_at(padded, padded_index(padded, position) - _WORD_BYTES)


@inline
def _matches_before(space: Workspace, i: int, j: int, most: int) -> int:
    """How many free matches in a row lead to cell (i, j), up to `most`."""
    count = 0
    while count < most:
        unequal = _word_before(space.padded1, i - count) ^ _word_before(space.padded2, j - count)
        equal_bytes = leading_zeros(unequal) // _BYTE_BITS
        count += equal_bytes
        if equal_bytes < _WORD_BYTES:
            break
    return min(count, most)


@inline
def _row_at_cost(space: Workspace, ring: Ring, cost: int, k: int) -> int:
    """The furthest row of diagonal k at this cost, in a ring that has not wrapped round."""
    return row_of(space, front_in(space, ring, cost - ring.first_cost), k)


@inline
def _row_from_left(space: Workspace, ring: Ring, cost: int, k: int) -> int:
    """Likewise, but of the paths whose last move is from the left."""
    if space.costs.opening:
        front = front_in(space, ring, cost - ring.first_cost)
        return row_of(space, front + LEFT * ring.stride, k)
    return _row_at_cost(space, ring, cost - space.costs.extension, k - 1)


@inline
def _gap_opens_here(space: Workspace, ring: Ring, walker: _Walker) -> bool:
    """Going back, an insertion goes on as long as it can, and a deletion ends as soon as it can."""
    opening = space.costs.opening
    k = walker.j - walker.i
    if walker.gap == INSERTED:
        return opening == 0 or _row_from_left(space, ring, walker.cost, k) < walker.i
    return _row_at_cost(space, ring, walker.cost - opening, k) >= walker.i


@inline
def _move_into(space: Workspace, ring: Ring, walker: _Walker, matches_first: bool) -> _Move:
    """The last move of the best path to a cell: from the left, else the diagonal, else above."""
    i, j = walker.i, walker.j
    k = j - i
    from_left = _row_from_left(space, ring, walker.cost, k)
    # Free matches are taken all at once, back to the row where a move from the left would do.
    most_matches = i if matches_first else max(i - from_left, 0)
    if space.mode.local:  # nor past a score of zero
        most_matches = min(most_matches, _local_score(space, walker) // (2 * space.costs.free))
    matches = _matches_before(space, i, j, most_matches)
    if matches:
        return _Move(SAME, matches, 0)
    if from_left >= i:
        return _Move(INSERTED, 1, space.costs.extension)
    pair = space.pairs[code_at(space.padded1, i - 1), code_at(space.padded2, j - 1)]
    if _row_at_cost(space, ring, walker.cost - pair_cost(pair), k) >= i - 1:
        return _Move(SAME if is_identity(pair) else DIFFERENT, 1, pair_cost(pair))
    return _Move(DELETED, 1, space.costs.extension)


@inline
def _moved_back(walker: _Walker, move: _Move, runs: Array) -> _Walker:
    """The walker before a move, which is added to the runs."""
    i = walker.i if move.operation == INSERTED else walker.i - move.length
    j = walker.j if move.operation == DELETED else walker.j - move.length
    gap = move.operation if is_gap(move.operation) else _NO_GAP
    run_count = add_run(runs, walker.run_count, move.operation, move.length)
    return _Walker(i, j, walker.cost - move.cost, gap, run_count)


def _walk_back(
    space: Workspace, ring: Ring, walker: _Walker, matches_first: bool, runs: Array
) -> _Walker:
    """To the start, or to the checkpoint with which a ring of all its fronts starts."""
    checkpoint_cost = ring.first_cost + space.lookback
    while walker.cost > checkpoint_cost and not _is_at_start(space, walker):
        if walker.gap == _NO_GAP:
            walker = _moved_back(walker, _move_into(space, ring, walker, matches_first), runs)
        elif _gap_opens_here(space, ring, walker):
            cost = walker.cost - space.costs.opening
            walker = _Walker(walker.i, walker.j, cost, _NO_GAP, walker.run_count)
        else:
            walker = _moved_back(walker, _Move(walker.gap, 1, space.costs.extension), runs)
    return walker


@inline
def _compute_again(
    space: Workspace, stack: Array, height: int, last_cost: int, keeps_all: bool, focus: Focus
) -> bool:
    """Push a ring, and fill it from the focus's source to `last_cost`. Returns whether it fits."""
    if not push(space, stack, height, last_cost, keeps_all, focus):
        return False
    advance(space, ring_of(stack[height]), focus.source_cost, last_cost, focus, no_end())
    return True


@inline
def _walker_at(space: Workspace, end: End, runs: Array) -> _Walker:
    """At the end. A global path's free end gap is the first run, unless it is empty."""
    i = end.row
    j = i + end.diagonal
    if space.mode.local:
        return _Walker(i, j, end.cost, _NO_GAP, 0)
    operation = DELETED if i < space.n else INSERTED
    run_count = add_run(runs, 0, operation, (space.n - i) + (space.m - j))
    return _Walker(i, j, end.cost, _NO_GAP, run_count)


@inline
def trace_back(
    space: Workspace, stack: Array, height: int, end: End, matches_first: bool, runs: Array
) -> Traced:
    """Write the path's runs, last first."""
    walker = _walker_at(space, end, runs)
    while not _is_at_start(space, walker):
        while height > 1 and stack[height - 1].last_cost >= walker.cost:
            height -= 1
        focus = focus_from(space, stack[height - 1], walker.cost, walker.j - walker.i)
        if walker.cost <= stack[0].last_cost:  # the first ring has kept all its fronts
            walker = _walk_back(space, ring_of(stack[0]), walker, matches_first, runs)
        elif _compute_again(space, stack, height, walker.cost, True, focus):
            walker = _walk_back(space, ring_of(stack[height]), walker, matches_first, runs)
        else:
            # The fronts since the checkpoint are too many to keep: add a checkpoint half-way.
            half_way = (focus.source_cost + walker.cost) // 2
            if half_way == focus.source_cost:
                return Traced(NO_SPACE, 0, 0)
            if not _compute_again(space, stack, height, half_way, False, focus):
                return Traced(NO_SPACE, 0, 0)
            height += 1
    if space.mode.local:
        return Traced(walker.run_count, walker.i, walker.j)
    first_gap = DELETED if walker.i else INSERTED
    run_count = add_run(runs, walker.run_count, first_gap, walker.i + walker.j)
    return Traced(run_count, 0, 0)
