"""From a chain of matches to alignments.

A chain is first cut into *blocks* without gaps. The planner aligns the short *pieces* between them
exactly. A wide piece is extended into from both ends: what is left over is one long gap, or if it
is long on both sides, the end of one alignment and the start of another.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.core.cigar import DELETED, DIFFERENT, INSERTED, SAME, add_run, shift_left
from neoalign.seeds.chains import NO_MATCH, overlap
from neoalign.seeds.extension import NO_LIMIT, Sides, Work, gapped, new_work
from neoalign.seeds.minimizers import (
    ACROSS,
    DOWN,
    LENGTH,
    RECORD,
    ROW,
    Layout,
    on_forward,
    query_of,
)
from neoalign.simd.lines import unsigned
from neoalign.simd.room import take
from neoalign.support.arrays import Array
from neoalign.tiles.ends import write_run

NEXT, BLOCK_FIELDS = 5, 6
"""A block has the fields of a match, and then what follows it: one of these."""
END, PIECE, WIDE = range(3)
SCORE, START1, END1, START2, END2, EDITS, WORTH, MAPQ, PART_FIELDS = range(2, 11)
"""An alignment has a row, a record, and these. Its *worth* is its score, with long gaps cheap."""

DROP, POOR_PIECE = 100, -100
_LONG_GAP, _LONG_PIECE, _SHORT_MATCH, _MARGIN = 40, 400, 32, 8
_FEW, _UNRELATED, _END_BONUS, _SPACE = 20, 100, 8, ord(" ")
STRETCH, _TIMES_OVER, _SPARE_LETTERS = 32, 3, 2000


@inline
def _few_differences(sides: Sides, i: int, j: int, size: int) -> bool:
    """So few that no alignment with gaps can be better."""
    count = 0
    for k in range(size):
        count += not sides.same[sides.subjects[unsigned(i + k)], sides.queries[unsigned(j + k)]]
        if count > 2:
            break
    return count <= 2


def lay_blocks(sides: Sides, matches: Array, afters: Array, firsts: Array, blocks: Array) -> int:
    """The number of blocks of the chains that start with these matches.

    A short match may be off the best path, so it is left to the planner while the piece is short.
    So are a few letters at each end of a block.
    """
    count = 0
    for k in firsts:
        for field in range(NEXT):
            blocks[count, field] = matches[k, field]
        before, k = k, afters[k]
        while k != NO_MATCH:
            block, taken, after = blocks[count], overlap(matches, before, k), afters[k]
            i, j, length = (
                matches[k, DOWN] + taken,
                matches[k, ACROSS] + taken,
                matches[k, LENGTH] - taken,
            )
            down, across = i - block[DOWN] - block[LENGTH], j - block[ACROSS] - block[LENGTH]
            if down == across and _few_differences(sides, i - down, j - down, down):
                block[LENGTH] += down + length
            elif (
                after == NO_MATCH
                or length >= _SHORT_MATCH
                or _is_wide(matches[after, DOWN] - i + down, matches[after, ACROSS] - j + across, 2)
                or _is_wide(down, across, 1)
            ):
                block[NEXT] = WIDE if _is_wide(down, across, 1) else PIECE
                margin = _MARGIN * (block[NEXT] == PIECE)
                block[LENGTH], taken = max(block[LENGTH] - margin, 1), min(margin, length // 2)
                count += 1
                block = blocks[count]
                block[ROW], block[RECORD] = matches[k, ROW], matches[k, RECORD]
                block[DOWN], block[ACROSS], block[LENGTH] = i + taken, j + taken, length - taken
            before, k = k, after
        blocks[count, NEXT], count = END, count + 1
    return count


@inline
def _is_wide(down: int, across: int, strictness: int) -> bool:
    return strictness * abs(down - across) >= _LONG_GAP or strictness * down > _LONG_PIECE


class Joining(NamedTuple):
    sides: Sides
    layout: Layout
    sets: Array
    """For each code, its bases as samtools compares them; 0 equals nothing."""
    pieces: Array
    """The CIGAR of each piece in turn, and a space."""
    parts: Array
    cigars: Array
    depths: Array
    """How many alignments cover each `STRETCH` letters of the queries, up to 2."""


@inline
def _add_pairs(sides: Sides, i: int, j: int, size: int, runs: Array, count: int) -> int:
    k = 0
    while k < size:
        start = k
        while (
            k < size and sides.same[sides.subjects[unsigned(i + k)], sides.queries[unsigned(j + k)]]
        ):
            k += 1
        count = add_run(runs, count, SAME, k - start)
        count, k = add_run(runs, count, DIFFERENT, k < size), k + 1
    return count


@inline
def _add_runs(more: Array, step: int, runs: Array, count: int) -> int:
    for run in more[::step]:
        count = add_run(runs, count, run & 255, run >> 8)
    return count


def _to_the_end(
    sides: Sides, i: int, j: int, step: int, room: tuple[int, int], work: Work, runs: Array
) -> tuple[int, int, int]:
    """Extend towards an end of the query, and right up to it if that costs little."""
    _, down, across, count = gapped(sides, i, j, step, room, (DROP, NO_LIMIT), work, runs)
    rest, score, i, j = room[1] - across, 0, i + down * step, j + across * step
    if rest > min(room[0] - down, _FEW):
        return down, across, count
    for k in range(rest):
        score += sides.pairs[sides.subjects[i + k * step], sides.queries[j + k * step]]
    for k in range(rest if score > -_END_BONUS else 0):
        same = sides.same[sides.subjects[i + k * step], sides.queries[j + k * step]]
        count, down, across = (
            add_run(runs, count, SAME if same else DIFFERENT, 1),
            down + 1,
            across + 1,
        )
    return down, across, count


@inline
def _is_gap(run: int) -> bool:
    return (run & 255 == INSERTED) | (run & 255 == DELETED)


def _finish(
    job: Joining, block: Array, i: int, j: int, runs: Array, spare: Array, filled: tuple[int, int]
) -> tuple[int, int]:
    """Write the alignment that starts at i and j. `filled` is of `parts` and `cigars`."""
    sides, (number, size) = job.sides, filled
    tables = sides.pairs, sides.same, sides.deletions, sides.insertions, sides.opening != 0
    first, count = 0, shift_left(runs, sides.subjects[i:], sides.queries[j:], tables, spare)
    while _is_gap(spare[first]):
        i += (spare[first] >> 8) * (spare[first] & 255 == DELETED)
        j, first = j + (spare[first] >> 8) * (spare[first] & 255 == INSERTED), first + 1
    part, top, left = (
        job.parts[number],
        job.layout.records[block[RECORD]],
        job.layout.rows[block[ROW]],
    )
    part[ROW], part[RECORD], part[START1], part[START2] = (
        block[ROW],
        block[RECORD],
        i - top,
        j - left,
    )
    score = edits = refund = 0
    for k in range(first, count):
        length, operation = spare[k] >> 8, spare[k] & 255
        if _is_gap(spare[k]):
            score, edits = score + sides.opening + length * sides.rounded.gap, edits + length
            refund -= max(length - _LONG_GAP // 2, 0) * sides.rounded.gap
        for at in range(0 if _is_gap(spare[k]) else length):
            a, b = sides.subjects[unsigned(i + at)], sides.queries[unsigned(j + at)]
            score += sides.pairs[a, b]
            edits += (job.sets[a] != job.sets[b]) | (job.sets[a] == 0)
        i, j = i + length * (operation != INSERTED), j + length * (operation != DELETED)
    part[END1], part[END2], part[SCORE], part[EDITS] = i - top, j - left, score, edits
    part[WORTH] = score + refund
    for run in spare[first:count]:
        size = write_run(run >> 8, run & 255, job.cigars, size)
    job.cigars[size] = _SPACE
    return number + 1, size + 1


@inline
def _add_piece(pieces: Array, at: int, runs: Array, count: int) -> tuple[int, int]:
    length = 0
    while pieces[at] != _SPACE:
        if 48 <= pieces[at] <= 57:
            length = 10 * length + pieces[at] - 48
        else:
            count, length = add_run(runs, count, pieces[at] + 0, length), 0
        at += 1
    return at + 1, count


@inline
def _cover(job: Joining, start: int, end: int) -> int:
    start, end = on_forward(job.layout, start, end)
    for stretch in range(-(-start // STRETCH), end // STRETCH):
        job.depths[stretch] = min(job.depths[stretch] + 1, 2)
    return end - start


@inline
def _is_idle(job: Joining, blocks: Array, k: int, spent: int) -> bool:
    """Whether the chain from block k on has nothing to add to a query that has had its share.

    In a tandem repeat, each of thousands of short chains would grow to the repeat's whole length.
    """
    rows, row = job.layout.rows, blocks[k, ROW]
    if spent < _TIMES_OVER * (rows[row + 1] - rows[row]) + _SPARE_LETTERS:
        return False
    for block in blocks[k:]:
        start, end = on_forward(job.layout, block[ACROSS], block[ACROSS] + block[LENGTH])
        if job.depths[(start + end) // (2 * STRETCH)] < 2:
            return False
        if block[NEXT] == END:
            break
    return True


def join_blocks(job: Joining, blocks: Array, most_runs: int, room: Array) -> tuple[int, int, int]:
    """Returns how many alignments there are, their CIGARs' size, and 1 if those did not fit."""
    sides, (work, room) = job.sides, new_work(room)
    runs, room = take(room, np.int64, most_runs)
    spare = take(room, np.int64, most_runs)[0]
    filled, limits, starts_chain = (0, 0), (DROP, NO_LIMIT), True
    at = count = start1 = start2 = query = spent = idle = 0
    for k in range(len(blocks)):
        block = blocks[k]
        record, row, i, j = block[RECORD], block[ROW], block[DOWN], block[ACROSS]
        if starts_chain:
            spent, query = spent * (query == query_of(job.layout, row)), query_of(job.layout, row)
            idle = _is_idle(job, blocks, k, spent)
        if idle:
            at = _add_piece(job.pieces, at, spare, 0)[0] if block[NEXT] == PIECE else at
            starts_chain = block[NEXT] == END
            continue
        if starts_chain:
            before = i - job.layout.records[record], j - job.layout.rows[row]
            down, across, more = _to_the_end(sides, i - 1, j - 1, -1, before, work, spare)
            start1, start2, count = i - down, j - across, _add_runs(spare[:more], -1, runs, 0)
        count = _add_pairs(sides, i, j, block[LENGTH], runs, count)
        i, j, starts_chain = i + block[LENGTH], j + block[LENGTH], block[NEXT] == END
        if block[NEXT] == PIECE:
            at, count = _add_piece(job.pieces, at, runs, count)
            continue
        if starts_chain:
            after = job.layout.records[record + 1] - i, job.layout.rows[row + 1] - j
            down, across, more = _to_the_end(sides, i, j, 1, after, work, spare)
        else:
            after = blocks[k + 1, DOWN] - i, blocks[k + 1, ACROSS] - j
            _, down, across, more = gapped(sides, i, j, 1, after, limits, work, spare)
        count = _add_runs(spare[:more], 1, runs, count)
        i, j, left = i + down, j + across, (after[0] - down, after[1] - across)
        end1, end2 = i + left[0], j + left[1]
        if not starts_chain:
            _, down, across, more = gapped(sides, end1 - 1, end2 - 1, -1, left, limits, work, spare)
            left = left[0] - down, left[1] - across
        if starts_chain or min(left) > _UNRELATED:
            if filled[1] + 11 * count >= len(job.cigars):
                return 0, 0, 1
            filled = _finish(job, block, start1, start2, runs[:count], runs[count:], filled)
            spent += _cover(job, start2, j)
            start1, start2, count = end1 - down, end2 - across, 0
        else:
            paired = min(left) if min(left) <= _FEW or abs(left[0] - left[1]) < _FEW else 0
            count = _add_pairs(sides, i, j, paired, runs, count)
            count = add_run(runs, count, INSERTED, left[1] - paired)
            count = add_run(runs, count, DELETED, left[0] - paired)
        count = _add_runs(spare[: 0 if starts_chain else more], -1, runs, count)
    return filled[0], filled[1], 0
