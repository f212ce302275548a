"""How likely each pair of letters is to be aligned, over all alignments (Do et al. 2005).

The pair hidden Markov model has short gaps and long ones. Summing where Needleman-Wunsch maximises,

    paired[i, j] = odds[x[i], y[j]] * total[i-1, j-1]
    gap[i, j]    = paired[i-1, j] * opening + gap[i-1, j] * extension     (and likewise sideways)
    total[i, j]  = paired[i, j] + the four gaps[i, j]

weighs every alignment of two prefixes. The same rows, run from the far corner, weigh the suffixes,
and a pair's probability is the product of the two over the weight of all. Time and memory O(nm).

Each lane holds one stretch of a row. A sideways gap that leaves its stretch is *carried* into the
next ones as the following row reads them.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import REAL_LANES as LANES
from neoalign.compiler.marks import inline
from neoalign.multiple.model import Model
from neoalign.simd.lines import unsigned
from neoalign.simd.room import take
from neoalign.simd.vector import Vector, load, lowest_bit, maximum, moved, splat, store
from neoalign.support.arrays import Array

BITS, CERTAIN, END = 12, (1 << 12) - 1, -1
"""A *link* is a place above `BITS` bits of probability. Those of each letter end with `END`."""
LEAST, MOST_LINKS = 0.02, 53
"""A lower probability is dropped, which bounds a letter's links."""
_FLOOR, _FADED, _LOW, _HIGH, _STEP = 2.0**-56, 2.0**-36, 2.0**40, 2.0**54, 2.0**-12
"""Rows are rescaled by `_STEP` to keep their best pair between `_LOW` and `_HIGH`. With the floor
under them, no product overflows, or becomes so small that processors slow down."""


class _Rows(NamedTuple):
    odds: Array
    """For each letter, its odds against each column. Columns 0 and m + 1 are the borders."""
    totals: Array
    short: Array
    long: Array
    """The gaps downwards, ready for the next row."""
    fading: Array
    """What is left of a short and of a long gap after k letters; then 1, 2, 4, 8 stretches."""


def room_for(n: int, m: int, letters: int) -> int:
    return 4 * (n + letters + 12) * (m + 2 + LANES) + 8 * n + 4096


@inline
def _slot(column: int, stretch: int) -> int:
    return column % stretch * LANES + column // stretch


@inline
def _carried(gaps: Vector, fading: Array, kind: int, way: int) -> Vector:
    """From what leaves each stretch to what enters each."""
    at = len(fading) - 8 + kind
    gaps = gaps + moved(gaps, way) * splat(fading, fading[at])
    gaps = gaps + moved(gaps, 2 * way) * splat(fading, fading[at + 2])
    gaps = gaps + moved(gaps, 4 * way) * splat(fading, fading[at + 4])
    return moved(gaps + moved(gaps, 8 * way) * splat(fading, fading[at + 6]), way)


@inline
def _total(rows: _Rows, at: int, k: int, carries: tuple[Vector, Vector]) -> Vector:
    short, long = rows.fading[unsigned(2 * k)], rows.fading[unsigned(2 * k + 1)]
    carried = carries[0] * splat(rows.totals, short) + carries[1] * splat(rows.totals, long)
    return load(rows.totals, at) + carried


@inline
def _next_row(
    model: Model, rows: _Rows, letter: int, way: int, carries: tuple[Vector, Vector], out: Array
) -> tuple[tuple[Vector, Vector], float]:
    """Returns the new carries, and the factor by which the row has been rescaled.

    Forwards, `out` gets `paired`; backwards, it gets that without the pair's own odds.
    """
    width, like, gaps = len(rows.totals), rows.totals, model.chances
    stretch, at = width // LANES, 0 if way > 0 else width - LANES
    diagonal = moved(_total(rows, width - LANES - at, stretch - 1, carries), way)
    short = long = best = splat(like, 0)
    for k in range(stretch):
        before, diagonal = diagonal + splat(like, _FLOOR), _total(rows, at, k, carries)
        paired = before * load(rows.odds, letter * width + at)
        store(out, at, paired if way > 0 else before)
        short_down, long_down = load(rows.short, at), load(rows.long, at)
        store(rows.totals, at, paired + (short_down + long_down) + (short + long))
        opened, kept = paired * splat(like, gaps.short_opening), splat(like, gaps.short_extension)
        store(rows.short, at, short_down * kept + opened)
        short = short * kept + opened
        opened, kept = paired * splat(like, gaps.long_opening), splat(like, gaps.long_extension)
        store(rows.long, at, long_down * kept + opened)
        long, best, at = long * kept + opened, maximum(best, paired), at + way * LANES
    scale = 1.0
    if best >= splat(like, _HIGH) or not best >= splat(like, _LOW):
        scale = _STEP if best >= splat(like, _HIGH) else 1 / _STEP
        factor = splat(like, scale)
        short, long = short * factor, long * factor
        for at in range(0, width, LANES):
            store(rows.totals, at, load(rows.totals, at) * factor)
            store(rows.short, at, load(rows.short, at) * factor)
            store(rows.long, at, load(rows.long, at) * factor)
    return (_carried(short, rows.fading, 0, way), _carried(long, rows.fading, 1, way)), scale


@inline
def _new_rows(model: Model, y: Array, room: Array) -> tuple[_Rows, Array]:
    stretch = (len(y) + 1) // LANES + 1
    odds, room = take(room, np.float32, len(model.odds) * stretch * LANES)
    states, room = take(room, np.float32, (3, stretch * LANES))
    fading, room = take(room, np.float32, 2 * stretch + 8)
    for at in range(0, len(odds), LANES):
        store(odds, at, splat(odds, 0))
    for j in range(len(y)):
        slot, column = _slot(j + 1, stretch), model.odds[y[j]]
        for letter in range(len(column)):
            odds[unsigned(letter * stretch * LANES + slot)] = column[letter]
    for kind in range(2):
        left, kept = 1.0, model.chances.long_extension if kind else model.chances.short_extension
        for k in range(stretch + 4):
            fading[2 * k + kind] = left = left * (left > _FADED)
            left *= kept if k < stretch else left
    return _Rows(odds, states[0], states[1], states[2], fading), room


@inline
def _first_row(model: Model, rows: _Rows, m: int, way: int) -> tuple[int, float]:
    """Returns the slot of the border, and the weight of a gap of one letter along it."""
    stretch, border = len(rows.totals) // LANES, 0 if way > 0 else m + 1
    for at in range(0, len(rows.totals), LANES):
        store(rows.totals, at, splat(rows.totals, 0))
        store(rows.short, at, splat(rows.totals, 0))
        store(rows.long, at, splat(rows.totals, 0))
    rows.totals[_slot(border, stretch)] = _HIGH
    weight = _HIGH * model.chances.end_opening
    for k in range(1, m + 1):
        rows.totals[_slot(border + way * k, stretch)] = weight
        weight = max(weight * model.chances.end_extension, _FLOOR)
    return _slot(border, stretch), _HIGH * model.chances.end_opening


def _forward(model: Model, rows: _Rows, x: Array, m: int, table: Array, scales: Array) -> float:
    """The weight of all alignments, on the scale of the last row."""
    (border, edge), gaps = _first_row(model, rows, m, 1), model.chances
    stretch, total = len(rows.totals) // LANES, 0.0
    carries, last = (splat(table, 0), splat(table, 0)), _slot(m, stretch)
    for i in range(len(x)):
        carries, scales[i] = _next_row(model, rows, x[i], 1, carries, table[i])
        edge = min(max(edge * scales[i], 1e-200), _HIGH / _STEP)
        rows.totals[border], edge = max(edge, _FLOOR), edge * gaps.end_extension
        if i < len(x) - 1:
            total = (total * gaps.end_extension + table[i, last] * gaps.end_opening) * scales[i]
            total = min(total, 1e200)
    sideways = 0.0
    for j in range(1, m):
        sideways = sideways * gaps.end_extension + table[len(x) - 1, _slot(j, stretch)]
    return total + sideways * gaps.end_opening + table[len(x) - 1, last]


@inline
def _add_links(forward: Array, backward: Array, factor: float, links: Array, end: int) -> int:
    """Put a letter's links before `links[end]`. They add up to 1, unless the floor has lied."""
    least, stretch = splat(forward, LEAST / factor), len(forward) // LANES
    at, left = end - 1, 1.01
    links[at] = END
    for k in range(stretch):
        likely = load(forward, k * LANES) * load(backward, k * LANES) >= least
        while likely and left > 0:
            lane, likely = lowest_bit(likely), likely & (likely - 1)
            slot = unsigned(k * LANES + lane)
            chance = min(factor * forward[slot] * backward[slot], 1.0)
            at, left = at - 1, left - max(chance, LEAST)
            links[unsigned(at)] = lane * stretch + k - 1 << BITS | int(chance * CERTAIN)
    return at


def posteriors(model: Model, x: Array, y: Array, links: Array, room: Array) -> int:
    """Fill the end of `links` with those from each letter of x to y; returns where they start."""
    rows, room = _new_rows(model, y, room)
    scales, room = take(room, np.float64, len(x))
    backward, room = take(room, np.float32, len(rows.totals))
    table = take(room, np.float32, (len(x), len(rows.totals)))[0]
    factor = 1 / _HIGH / _forward(model, rows, x, len(y), table, scales)
    (border, edge), at = _first_row(model, rows, len(y), -1), len(links)
    carries = splat(table, 0), splat(table, 0)
    for i in range(len(x) - 1, -1, -1):
        carries, scale = _next_row(model, rows, x[i], -1, carries, backward)
        at = _add_links(table[i], backward, min(max(factor, 1e-38), 1e30), links, at)
        factor, edge = (
            factor * scales[max(i - 1, 0)] / scale,
            min(max(edge * scale, 1e-200), _HIGH / _STEP),
        )
        rows.totals[border], edge = max(edge, _FLOOR), edge * model.chances.end_extension
    return at


def mirrored(links: Array, places: Array, other: Array) -> int:
    """`other` gets the links from y to x, and `places` has a 0 for each letter of y.

    Returns the sum of the squared probabilities, which tells how surely the two align.
    """
    count = sure = 0
    for link in links:
        places[unsigned(max(link, 0) >> BITS)] += link != END
    for j in range(len(places)):
        places[j], count = count, count + places[j] + 1
        other[count - 1] = END
    i = 0
    for link in links:
        if link == END:
            i += 1
        else:
            j, chance = unsigned(link >> BITS), link & CERTAIN
            other[unsigned(places[j])] = i << BITS | chance
            places[j] += 1
            sure += chance * chance
    return sure
