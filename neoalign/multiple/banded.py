"""The best path between two profiles: Gotoh's recurrence, with gap costs for each column.

    paired[i, j]   = best[i-1, j-1] + the score of columns i and j
    down[i, j]     = max(best[i-1, j] - opening[i], down[i-1, j] - going on[i])
    sideways[i, j] = max(best[i, j-1] - opening[j], sideways[i, j-1] - going on[j])

A column is cheap to pass over if few sequences have a letter there, and a gap is cheap beyond the
ends of most sequences. Only the cells of a *band* are filled, and each takes half a byte.
"""

import numpy as np

from neoalign.compiler.marks import REAL_LANES as LANES
from neoalign.compiler.marks import inline
from neoalign.multiple.model import Model
from neoalign.multiple.profiles import BEGUN, ENDED, FILLED, LETTERS, LINKED, SPARE, width_of
from neoalign.multiple.progressive import BOTH, FIRST, SECOND
from neoalign.simd.room import take
from neoalign.simd.vector import (
    last_lane,
    load,
    logarithm,
    maximum,
    running_maximum,
    shift_in,
    splat,
    store,
)
from neoalign.support.arrays import Array

_NEVER, _BONUS = -1e30, 0.1
_RESUMED, _EDGE, _GAPPED, _OUTSIDE = 0.5, 0.3, 1.7, 0.5
"""Fitted shares of an opening, for passing over the end of a gap and for pairing at either end of
one; and of an extension, for a letter against a gap within a sequence and beyond it."""
_OPENING, _GOING_ON, _SUMMED, _AFTER, _UNPAIRED, _COST_ROWS = range(6)
"""For each column: what passing over it costs at a gap's start, later in a gap, and from the start
of its vector on; how dear a gap after it is; and what its gaps score against a letter."""
_DOWN, _SIDEWAYS, _STILL_DOWN, _STILL_SIDEWAYS = range(0, 4 * LANES, LANES)


def room_for(n: int, m: int, letters: int, cells: int) -> int:
    return 4 * (letters + 16) * (n + m + 4 * SPARE) + cells // 2 + 32 * n + 4096


def _costs_of(model: Model, profile: Array, costs: Array) -> None:
    gaps, inside, summed = model.costs, 0.0, 0.0
    for j in range(profile.shape[1]):
        filled, linked = profile[FILLED, j], profile[LINKED, j]
        opened = max(profile[FILLED, j - 1] - profile[ENDED, j - 1] - linked, 0.0)
        resumed = max(filled - profile[BEGUN, j] - linked, 0.0)
        inside += profile[BEGUN, j]
        costs[_OPENING, j] = (gaps.opening + gaps.extension) * filled
        costs[_GOING_ON, j] = gaps.extension * filled + gaps.opening * _RESUMED * resumed
        costs[_SUMMED, j] = summed = summed * (j % LANES > 0) + costs[_GOING_ON, j]
        costs[_UNPAIRED, j] = -gaps.extension * (
            _GAPPED * (inside - filled) + _OUTSIDE * (1 - inside)
        ) - gaps.opening * _EDGE * (opened + resumed)
        inside -= profile[ENDED, j]
        costs[_AFTER, j] = inside + gaps.end * (1 - inside)


@inline
def _scores_of(model: Model, profile: Array, costs: Array, scores: Array) -> None:
    """For each letter, the log odds of meeting it in each column. Then `FILLED` itself."""
    letters, tiny = len(model.odds), splat(profile, 1e-20)
    for j in range(0, width_of(profile) + 1, LANES):
        filled, unpaired = load(profile[FILLED], j), load(costs[_UNPAIRED], j)
        base = logarithm(filled + tiny) - splat(profile, _BONUS)
        for a in range(letters):
            odds = tiny
            for b in range(letters):
                odds = odds + load(profile[LETTERS + b], j) * splat(profile, model.odds[a, b])
            store(scores[a], j, (logarithm(odds) - base) * filled + unpaired)
        store(scores[letters], j, filled)


@inline
def _row_scores(
    profile: Array, i: int, unpaired: float, scores: Array, span: tuple[int, int], out: Array
) -> None:
    letters = len(scores) - 1
    for j in range(span[0], span[1], LANES):
        store(out, j, load(scores[letters], j) * splat(out, unpaired))
    for a in range(letters):
        share = profile[LETTERS + a, i]
        if share > 0:
            for j in range(span[0], span[1], LANES):
                store(out, j, load(out, j) + load(scores[a], j) * splat(out, share))


@inline
def _fill_row(
    own: Array,
    costs: Array,
    span: tuple[int, int],
    rows: tuple[Array, Array, Array, Array],
    flags: Array,
) -> None:
    """`own` are the row's costs. `above` and `best` have a vector before column 0."""
    above, best, downs, pairs = rows
    dear, never, left, carried = splat(best, own[_AFTER]), splat(best, _NEVER), _NEVER, _NEVER
    opening, going_on = splat(best, own[_OPENING]), splat(best, own[_GOING_ON])
    store(best, span[0], never)
    for j in range(span[0], span[1], LANES):
        after = load(costs[_AFTER], j)
        paired = load(above, LANES + j - 1) + load(pairs, j)
        opened, kept = load(above, LANES + j) - opening * after, load(downs, j) - going_on * after
        down = maximum(opened, kept)
        straight, summed = maximum(paired, down), load(costs[_SUMMED], j) * dear
        started = shift_in(straight, left) - load(costs[_OPENING], j) * dear + summed
        running = maximum(running_maximum(started), splat(best, carried))
        sideways = running - summed
        store(downs, j, down)
        store(best, LANES + j, maximum(straight, sideways))
        left, carried = last_lane(straight), last_lane(sideways)
        flags[(j - span[0]) // LANES] = ~(
            (paired >= down) << _DOWN
            | (straight >= sideways) << _SIDEWAYS
            | (opened >= kept) << _STILL_DOWN
            | (started >= running) << _STILL_SIDEWAYS
        )


@inline
def _trace(flags: Array, origins: Array, i: int, j: int, path: Array) -> int:
    at, step, sideways_allowed = len(path), BOTH, True
    while i and j:
        bits = flags[origins[i] + j // LANES] >> j % LANES
        if step == BOTH:
            step = SECOND if bits >> _DOWN & 1 else BOTH
            step = FIRST if bits >> _SIDEWAYS & 1 and sideways_allowed else step
        at, i, j, sideways_allowed = (
            at - 1,
            i - (step != FIRST),
            j - (step != SECOND),
            step != FIRST,
        )
        path[at] = step
        if not bits >> (_STILL_DOWN if step == SECOND else _STILL_SIDEWAYS) & 1:
            step = BOTH
    for k in range(at - i - j, at):
        path[k] = SECOND if i else FIRST
    return at - i - j


def best_path(
    model: Model, first: Array, second: Array, band: Array, path: Array, room: Array
) -> int:
    """The path goes to the end of `path`; returns where it starts. `second` runs downwards.

    `band` has the first and the last column of each row from 0 on. Neither ever falls.
    """
    n, m, size = width_of(second), width_of(first), first.shape[1]
    own, room = take(room, np.float32, (_COST_ROWS, second.shape[1]))
    costs, room = take(room, np.float32, (_COST_ROWS, size))
    scores, room = take(room, np.float32, (len(model.odds) + 1, size))
    rows, room = take(room, np.float32, (4, (size // LANES + 2) * LANES))
    origins, room = take(room, np.int64, n + 1)
    flags, at = take(room, np.int64, len(room) // 8 - 8)[0], 0
    _costs_of(model, second, own)
    _costs_of(model, first, costs)
    _scores_of(model, first, costs, scores)
    for row in rows:
        for j in range(0, len(row), LANES):
            store(row, j, splat(row, _NEVER))
    rows[1, LANES - 1] = 0  # the way in, above and to the left of the first cell
    for i in range(n + 1):
        span = band[i, 0] // LANES * LANES, (band[i, 1] // LANES + 1) * LANES
        _row_scores(second, i, own[_UNPAIRED, i] * (i > 0), scores, span, rows[3])
        _fill_row(
            own[:, i], costs, span, (rows[1 - i % 2], rows[i % 2], rows[2], rows[3]), flags[at:]
        )
        rows[1, LANES - 1] = _NEVER
        origins[i], at = at - span[0] // LANES, at + (span[1] - span[0]) // LANES
    return _trace(flags, origins, n, m, path)
