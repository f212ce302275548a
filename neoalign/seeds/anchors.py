"""From anchors to gapped alignments. An *anchor* is a cell within a good stretch without gaps."""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.core.cigar import DELETED, INSERTED, add_run
from neoalign.routes.penalties import write_runs
from neoalign.seeds.extension import NO_LIMIT, Sides, gapped, new_work
from neoalign.simd.lines import unsigned
from neoalign.simd.room import take
from neoalign.simd.vector import leading_zeros
from neoalign.support.arrays import Array

QUERY, RECORD, DOWN, ACROSS, SCORE = range(5)
"""The fields of an anchor. `DOWN` and `ACROSS` are places in the codes of all the sequences."""
HIT_FIELDS = 7
"""Query, record, and the numbers of a `Path` within those two."""
_SPACE = ord(" ")


class Limits(NamedTuple):
    """In whole units."""

    ungapped_drop: int
    gapped_drop: int
    final_drop: int
    triggers: Array
    """For each query, the ungapped score that makes an anchor."""
    cutoffs: Array
    """For each query and class of record, the least score of a hit."""
    near: int
    """An anchor within so many diagonals of a path would only lead to it again."""
    subject_starts: Array
    query_starts: Array


@inline
def bounds_of(limits: Limits, record: int, query: int) -> tuple[int, int, int, int]:
    first, second = limits.subject_starts, limits.query_starts
    return first[record], first[record + 1], second[query], second[query + 1]


@inline
def owner(starts: Array, place: int) -> int:
    """The sequence that holds a place."""
    low, size = 0, len(starts) - 1
    while size > 1:
        half = size // 2
        low, size = low + half * (starts[unsigned(low + half)] <= place), size - half
    return low


@inline
def add_anchor(anchors: Array, count: int, fields: tuple[int, int, int, int, int]) -> int:
    """Anchors that do not fit are counted all the same."""
    for field in range(5 if count < len(anchors) else 0):
        anchors[count, field] = fields[field]
    return count + 1


@inline
def _spend(anchors: Array, k: int, i: int, j: int, runs: Array, near: int) -> None:
    """Clear the scores of the anchors beside the path that starts in cell (i, j), near anchor k."""
    query, record, at = anchors[k, QUERY], anchors[k, RECORD], k
    while at and anchors[at - 1, QUERY] == query and anchors[at - 1, DOWN] >= i:
        at -= 1
    for run in range(len(runs) - 1, -1, -1):
        length, operation = runs[run] >> 8, runs[run] & 255
        end = i + length * (operation != INSERTED)
        while at < len(anchors) and anchors[at, QUERY] == query and anchors[at, DOWN] <= end:
            if (
                anchors[at, RECORD] == record
                and abs(anchors[at, ACROSS] - anchors[at, DOWN] - j + i) <= near
            ):
                anchors[at, SCORE] = 0
            at += 1
        i, j = end, j + length * (operation != DELETED)


def extend_anchors(
    sides: Sides,
    limits: Limits,
    anchors: Array,
    order: Array,
    hits: Array,
    cigars: Array,
    room: Array,
) -> tuple[int, int, int]:
    """Extend the anchors in `order`, while there is space for what they give.

    `anchors` go by query and then by `DOWN`. Each hit gets a row of `hits`, and a CIGAR and a space
    in `cigars`. Returns how much of `order` is done, the number of hits, and their CIGARs' size.
    """
    work, room = new_work(room)
    runs = take(room, np.int64, len(room) // 8 - 8)[0]
    count = size = 0
    for place in range(len(order)):
        query, record, i, j, strength = anchors[order[place]]
        top, bottom, left, right = bounds_of(limits, record, query)
        before, after = (i - top, j - left), (bottom - i, right - j)
        cutoff = limits.cutoffs[
            query, min(64 - leading_zeros(bottom - top), limits.cutoffs.shape[1] - 1)
        ]
        if not strength:
            continue
        if strength < cutoff:
            drop = limits.gapped_drop
            rest = (
                cutoff - gapped(sides, i - 1, j - 1, -1, before, (drop, cutoff), work, runs[:0])[0]
            )
            if rest > 0 and gapped(sides, i, j, 1, after, (drop, rest), work, runs[:0])[0] < rest:
                continue
        # The runs are kept last first: so those ahead are turned round, and those behind follow.
        final = limits.final_drop, NO_LIMIT
        on, down, across, ahead = gapped(sides, i, j, 1, after, final, work, runs)
        for k in range(ahead // 2):
            runs[k], runs[ahead - 1 - k] = runs[ahead - 1 - k], runs[k]
        behind = runs[ahead + 1 :]
        back, up, behind_j, more = gapped(sides, i - 1, j - 1, -1, before, final, work, behind)
        if ahead and more and behind[0] & 255 == runs[ahead - 1] & 255 in (INSERTED, DELETED):
            back -= sides.opening
        for k in range(more):
            ahead = add_run(runs, ahead, behind[k] & 255, behind[k] >> 8)
        if count == len(hits) or size + 11 * ahead >= len(cigars):
            return place, count, size
        _spend(anchors, order[place], i - up, j - behind_j, runs[:ahead], limits.near)
        if on + back >= cutoff:
            fields = (
                query,
                record,
                on + back,
                i - up - top,
                i + down - top,
                j - behind_j - left,
                j + across - left,
            )
            for field in range(HIT_FIELDS):
                hits[count, field] = fields[field]
            size += write_runs(runs, ahead, cigars[size:])
            cigars[size] = _SPACE
            count, size = count + 1, size + 1
    return len(order), count, size
