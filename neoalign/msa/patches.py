"""From a row's anchors to its blocks: the pairwise aligner settles what lies between them.

A *patch* is a stretch of the backbone, and the letters that a row has for it. It takes in every
place where a gap could lie, so rows that share a gap get it in the same place. Rows that share a
patch have it aligned once.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from neoalign.core.cigar import paired_blocks
from neoalign.core.scoring import Scoring
from neoalign.msa.anchors import Backbone, Block
from neoalign.msa.spelling import spelt
from neoalign.pairwise.batches import align_pairs
from neoalign.support.arrays import Array
from neoalign.support.progress import Meter

_MARGIN = 16
"""So many letters at an anchor's end are aligned again: they may match by chance."""
_SHORT_END = 8
"""So few letters beyond the outermost anchor cannot pay for a gap."""


class _Patch(NamedTuple):
    position: int
    end_position: int
    letters: bytes
    free_ends: tuple[str, ...]


class _Use(NamedTuple):
    """A patch, and where its letters start in one row."""

    patch: _Patch
    start: int


def _cores(chain: list[Block], first: int, last: int) -> list[Block]:
    """What is sure of each anchor. The row's known letters run from `first` to before `last`."""
    starts = [chain[0].start + (_MARGIN if chain[0].start - first > _SHORT_END else 0)]
    ends = []
    for before, after in pairwise(chain):
        overlap = max(before.end - after.start, before.end_position - after.position, 0)
        ends.append(before.end - overlap - _MARGIN)
        starts.append(after.start + overlap + _MARGIN)
    ends.append(chain[-1].end - (_MARGIN if last - chain[-1].end > _SHORT_END else 0))
    cores: list[Block] = []
    for core in map(Block.spanning, chain, starts, ends):
        is_clear = not cores or (
            core.start > cores[-1].end and core.position > cores[-1].end_position
        )
        if core.length > 0 and is_clear:
            cores.append(core)
    if cores:
        return cores
    longest = max(chain, key=lambda anchor: anchor.length)
    middle = longest.start + longest.length // 2
    return [longest.spanning(middle, middle + 1)]


def _known_span(row: Array, chain: list[Block], unknown: int) -> tuple[int, int]:
    """From the row's first known letter to past its last one."""
    before = np.flatnonzero(row[: chain[0].start] != unknown)
    after = np.flatnonzero(row[chain[-1].end :] != unknown)
    first = int(before[0]) if len(before) else chain[0].start
    last = chain[-1].end + (int(after[-1]) + 1 if len(after) else 0)
    return first, last


def _uses(row: Array, cores: list[Block], span: tuple[int, int], size: int) -> list[_Use]:
    """The patches about a row's cores, on a backbone of this size.

    At an end, the row may take up twice its own length of the backbone, or else overhang it.
    """
    first, last = span
    head, tail = cores[0], cores[-1]
    uses = []
    for before, after in pairwise(cores):
        letters = row[before.end : after.start].tobytes()
        uses.append(_Use(_Patch(before.end_position, after.position, letters, ()), before.end))
    if head.start - first > _SHORT_END and head.position > 0:
        position = max(head.position - 2 * (head.start - first), 0)
        free_ends = ("start1",) if position else ("start1", "start2")
        letters = row[first : head.start].tobytes()
        uses.append(_Use(_Patch(position, head.position, letters, free_ends), first))
    if last - tail.end > _SHORT_END and tail.end_position < size:
        position = min(tail.end_position + 2 * (last - tail.end), size)
        free_ends = ("end1",) if position < size else ("end1", "end2")
        letters = row[tail.end : last].tobytes()
        uses.append(_Use(_Patch(tail.end_position, position, letters, free_ends), tail.end))
    return uses


def _solved(
    backbone: Backbone, patches: list[_Patch], scoring: Scoring, threads: int, meter: Meter
) -> dict[_Patch, list[Block]]:
    """Each patch's blocks. They start from its own first letter, and in the whole backbone."""
    text = spelt(backbone.codes)
    solved = {}
    for free_ends in sorted({patch.free_ends for patch in patches}):
        alike = [patch for patch in patches if patch.free_ends == free_ends]
        stretches = (text[patch.position : patch.end_position] for patch in alike)
        letters = (spelt(np.frombuffer(patch.letters, np.uint8)) for patch in alike)
        alignments = align_pairs(
            list(zip(stretches, letters, strict=True)),
            scoring,
            free_ends=free_ends,
            engine="simd",
            threads=threads,
            max_cells=None,
            progress=meter.part(),
        )
        for patch, found in zip(alike, alignments, strict=True):
            paired = paired_blocks(found.cigar, patch.position + found.start1, found.start2)
            solved[patch] = [
                Block(run.start + run.diagonal, run.start, run.end - run.start) for run in paired
            ]
    return solved


def joined(blocks: list[Block]) -> list[Block]:
    """Neighbours that continue each other become one, and empty blocks go."""
    result: list[Block] = []
    for block in blocks:
        if result and (result[-1].end, result[-1].end_position) == (block.start, block.position):
            result[-1] = block.spanning(result[-1].start, block.end)
        elif block.length > 0:
            result.append(block)
    return result


def to_the_ends(blocks: list[Block], length: int, size: int) -> list[Block]:
    """The outer blocks run on, to the ends of a row of this length or a backbone of this size."""
    blocks = blocks.copy()
    head = blocks[0]
    blocks[0] = head.spanning(max(-head.diagonal, 0), head.end)
    tail = blocks[-1]
    blocks[-1] = tail.spanning(tail.start, min(size - tail.diagonal, length))
    return blocks


def patched(
    backbone: Backbone,
    rows: list[Array],
    chains: list[list[Block]],
    scoring: Scoring,
    threads: int,
    meter: Meter,
) -> list[list[Block]]:
    """Each row's blocks. The letters that lie in none are inserted."""
    size = len(backbone.codes)
    all_cores = []
    all_uses = []
    for row, chain in zip(rows, chains, strict=True):
        span = _known_span(row, chain, backbone.unknown)
        all_cores.append(_cores(chain, *span))
        all_uses.append(_uses(row, all_cores[-1], span, size))
    distinct = dict.fromkeys(use.patch for uses in all_uses for use in uses)
    solved = _solved(backbone, list(distinct), scoring, threads, meter)
    placed = []
    for row, blocks, uses in zip(rows, all_cores, all_uses, strict=True):
        for patch, offset in uses:
            blocks += [Block(offset + start, at, length) for start, at, length in solved[patch]]
        placed.append(to_the_ends(joined(sorted(blocks)), len(row), size))
    return placed
