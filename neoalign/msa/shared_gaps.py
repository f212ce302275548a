"""A row takes its gaps from other rows, where its own letters cannot tell their place.

On its own, a row puts a gap anywhere in a run of N, a little aside if a substitution lies next to
it, and nowhere if it comes just before the row's end. Then one event would get several sets of
columns. Here such a gap moves to where other rows show it clearly.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from neoalign.msa.anchors import Backbone, Block
from neoalign.msa.frame import insertions_of, mismatches
from neoalign.msa.patches import joined
from neoalign.support.arrays import Array

_REACH = 24
"""A gap moves past at most so many known letters."""
_CLEAR = 8
"""A gap is clear if it has no unknown letter within so many."""
_CLEAR_MAJORITY = 2
"""A gap pays one mismatch to join a place that so many times more rows have."""
_MOST_TRIED = 16
"""Of the gaps near a row's end, or under a run of N."""
_MOST_HIDDEN = 3
"""Insertions under one run. More would add up to any length by chance."""


class Placed(NamedTuple):
    row: Array
    blocks: list[Block]


class _Gap(NamedTuple):
    position: int
    """Of the backbone's first letter after the block before it."""
    shift: int
    """The letters that are deleted, or less than 0 if they are inserted."""

    @property
    def inserted(self) -> int:
        return max(-self.shift, 0)


class _Merit(NamedTuple):
    """Of a place for a gap. Each field settles a tie in the one before."""

    score: int
    rows: int
    touches_unknown: bool
    leftness: int


def _gap_between(before: Block, after: Block) -> _Gap | None:
    """None if letters are both inserted and deleted there."""
    if before.end != after.start and before.end_position != after.position:
        return None
    return _Gap(before.end_position, after.diagonal - before.diagonal)


def _cut_at(before: Block, after: Block, gap: _Gap) -> tuple[Block, Block]:
    """Two blocks on the same diagonals, with their gap in this place."""
    end = gap.position - before.diagonal
    return before.spanning(before.start, end), after.spanning(end + gap.inserted, after.end)


def _mirrored(placed: Placed, size: int) -> Placed:
    """Read from the other end, on a backbone of this size."""
    row, blocks = placed
    turned = [Block(len(row) - each.end, size - each.end_position, each.length) for each in blocks]
    return Placed(row[::-1], turned[::-1])


def _unknown_run(row: Array, start: int, end: int, unknown: int) -> tuple[int, int]:
    """A stretch of a row, widened by the unknown letters on both sides."""
    letters = row.tobytes()
    mark = bytes([unknown])
    return len(letters[:start].rstrip(mark)), len(row) - len(letters[end:].lstrip(mark))


class _ClearGaps:
    """Those that rows show with known letters on both sides."""

    def __init__(self, codes: Array, unknown: int, witnesses: list[Placed]) -> None:
        self._codes = codes
        self._unknown = unknown
        self._counts = Counter[_Gap]()
        self._letters: dict[_Gap, Array] = {}
        for row, blocks in witnesses:
            for before, after in pairwise(blocks):
                gap = _gap_between(before, after)
                if gap and not self._has_unknown(row, before.end - _CLEAR, after.start + _CLEAR):
                    self._counts[gap] += 1
                    self._letters.setdefault(gap, row[before.end : after.start])
        self._gaps = sorted(self._counts)

    def _has_unknown(self, row: Array, start: int, end: int) -> bool:
        return self._unknown in row[max(start, 0) : end].tobytes()

    def _between(self, first: int, end: int) -> list[_Gap]:
        return self._gaps[bisect_left(self._gaps, (first,)) : bisect_left(self._gaps, (end,))]

    def _mismatches(self, row: Array, block: Block, start: int, end: int) -> int:
        """Of a block's letters between these places in the row."""
        part = block.spanning(max(start, block.start), min(end, block.end))
        if part.length <= 0:
            return 0
        theirs = self._codes[part.position : part.end_position]
        return mismatches(row[part.start : part.end], theirs, self._unknown)

    def _best_place(self, row: Array, before: Block, after: Block, own: _Gap) -> _Gap:
        start = max(before.end - _REACH, before.start + 1)
        end = min(after.start + _REACH, after.end - 1)
        is_masked = self._has_unknown(row, start, end)
        if is_masked:
            start, end = _unknown_run(row, start, end, self._unknown)
            start = max(start - _REACH, before.start + 1)
            end = min(end + _REACH, after.end - 1)
        first = start + before.diagonal
        last = end - own.inserted + before.diagonal
        places = [gap for gap in self._between(first, last + 1) if gap.shift == own.shift]
        places = [gap for gap in places if self._counts[gap] >= self._counts[own] and gap != own]
        if is_masked:
            # Failing those, the gap goes next to an unknown letter, and leaves known ones in place.
            masked = np.flatnonzero(row[start:end] == self._unknown) + first
            edges = int(masked[0]), int(masked[-1]) + 1 - own.inserted
            places += [_Gap(edge, own.shift) for edge in edges if first <= edge <= last]
        if not places:
            return own

        def merit(gap: _Gap) -> _Merit:
            blocks = _cut_at(before, after, gap)
            cost = sum(self._mismatches(row, block, start, end) for block in blocks)
            if gap in self._letters and gap != own:
                inserted = row[blocks[0].end : blocks[1].start]
                cost += mismatches(inserted, self._letters[gap], self._unknown)
            is_favoured = self._counts[gap] >= max(_CLEAR_MAJORITY * self._counts[own], 1)
            touches_unknown = self._has_unknown(row, blocks[0].end, blocks[0].end + 1)
            return _Merit(is_favoured - cost, self._counts[gap], touches_unknown, -gap.position)

        return max([own, *places], key=merit)

    def with_gaps_moved(self, placed: Placed) -> Placed:
        row = placed.row
        blocks = placed.blocks.copy()
        for k in range(len(blocks) - 1):
            before, after = blocks[k : k + 2]
            if own := _gap_between(before, after):
                best = self._best_place(row, before, after, own)
                if best != own:
                    blocks[k : k + 2] = _cut_at(before, after, best)
        return Placed(row, blocks)

    def _endings(self, row: Array, tail: Block, start: int) -> Iterator[tuple[_Gap, list[Block]]]:
        """The blocks that take the tail's place, if it has one more gap after `row[start]`."""
        near = self._between(
            start + 1 + tail.diagonal, min(tail.end, start + 2 * _REACH) + tail.diagonal + 1
        )
        for gap in sorted(near, key=lambda gap: -self._counts[gap])[:_MOST_TRIED]:
            cut = gap.position - tail.diagonal
            beyond = Block(cut + gap.inserted, gap.position + max(gap.shift, 0), 0)
            end = min(len(row), len(self._codes) - beyond.diagonal)
            yield gap, [tail.spanning(tail.start, cut), beyond.spanning(beyond.start, end)]

    def with_end_mended(self, placed: Placed, anchored: int) -> Placed:
        """The letters from `anchored` on lie in no anchor. They may follow a gap, or lie in one."""
        row, blocks = placed
        if not self._gaps or not (row[anchored:] != self._unknown).any():
            return placed
        kept = [block for block in blocks if block.start < anchored] or blocks[:1]
        tail = kept[-1]
        start = max(min(anchored, tail.end) - _REACH, tail.start)
        matched = sum(max(block.end - max(block.start, start), 0) for block in blocks)
        fewest = len(row) - start - matched + len(blocks) - len(kept)
        fewest += sum(self._mismatches(row, block, start, len(row)) for block in blocks)
        for gap, ending in self._endings(row, tail, start):
            inserted = row[ending[0].end : ending[1].start]
            count = mismatches(inserted, self._letters[gap][: len(inserted)], self._unknown)
            count += sum(self._mismatches(row, block, start, len(row)) for block in ending)
            count += len(row) - ending[1].end  # those beyond the backbone
            # One mismatch less is no evidence: a substitution there is as likely.
            if count + 1 < fewest:
                fewest = count + 1
                blocks = joined(kept[:-1] + ending)
        return Placed(row, blocks)


class _MaskedInsertions:
    """A run of N that is too long for the backbone hides insertions, and takes their columns."""

    def __init__(self, known: Array, unknown: int) -> None:
        self._known = known
        """For each slot, the columns that known letters need."""
        self._hidden = np.zeros_like(known)
        """And those that earlier runs have needed."""
        self._unknown = unknown

    def _shares(self, surplus: int, slot: int, first_slot: int, last_slot: int) -> dict[int, int]:
        """How many of a run's surplus letters go to which slots.

        They are known insertions if some add up to just that. Else they are one that no row shows,
        and share their columns with any other such run.
        """
        under = slice(first_slot, last_slot + 1)
        sums: dict[int, dict[int, int]] = {0: {}}
        for other in (first_slot + np.flatnonzero(self._known[under])).tolist()[:_MOST_TRIED]:
            width = int(self._known[other])
            for total, shares in list(sums.items()):
                if len(shares) < _MOST_HIDDEN:
                    sums.setdefault(total + width, shares | {other: width})
        if surplus in sums:
            return sums[surplus]
        if self._hidden[under].any():
            slot = first_slot + int(self._hidden[under].argmax())
        self._hidden[slot] = max(self._hidden[slot], surplus)
        return {slot: surplus}

    def with_runs_spread(self, placed: Placed) -> list[Block]:
        row, blocks = placed
        for slot, start, end in insertions_of(placed.blocks, len(row)):
            if self._known[slot] >= end - start or (row[start:end] != self._unknown).any():
                continue
            # At an end of the row there is a block on one side only.
            before = next((each for each in blocks if each.end == start), Block(start, slot, 0))
            after = next((each for each in blocks if each.start == end), Block(end, slot, 0))
            if (before.end_position, after.position) != (slot, slot):
                continue
            first, last = _unknown_run(row, start, end, self._unknown)
            first = max(first, before.start)
            last = min(last, after.end)
            shares = self._shares(end - start, slot, first + before.diagonal, last + after.diagonal)
            spread = [each for each in blocks if each not in (before, after)]
            start, position = before.start, before.position
            for other, taken in shares.items():
                spread.append(Block(start, position, other - position))
                start += other - position + taken
                position = other
            spread.append(Block(start, position, after.end - start))
            blocks = joined(sorted(spread))
        return blocks


def with_gaps_shared(
    backbone: Backbone,
    placed: list[Placed],
    chains: list[list[Block]],
    settled: list[Placed],
    rooms: Array,
) -> list[list[Block]]:
    """The rows' new blocks. `settled` rows only show gaps, and have `rooms` columns a slot."""
    codes, unknown = backbone.codes, backbone.unknown
    size = len(codes)
    gaps = _ClearGaps(codes, unknown, settled + placed)
    placed = list(map(gaps.with_gaps_moved, placed))
    placed = list(map(gaps.with_end_mended, placed, [chain[-1].end for chain in chains]))

    mirrored = [_mirrored(each, size) for each in settled + placed]
    gaps = _ClearGaps(codes[::-1], unknown, mirrored)
    for k, chain in enumerate(chains):
        if chain[0].start:
            anchored = len(placed[k].row) - chain[0].start
            placed[k] = _mirrored(gaps.with_end_mended(mirrored[len(settled) + k], anchored), size)

    spare = rooms.copy()
    for row, blocks in placed:
        for slot, start, end in insertions_of(blocks, len(row)):
            if (row[start:end] != unknown).any():
                spare[slot] = max(spare[slot], end - start)
    masked = _MaskedInsertions(spare, unknown)
    return list(map(masked.with_runs_spread, placed))
