"""A *frame* is an alignment to which rows are added. Its columns stay whole, and in order.

A new row comes as blocks along some of those columns, the backbone's. Its other letters are
insertions. Each lies in a *slot*: before the backbone, or after one of its letters. The insertions
of one slot are aligned with each other, and with the columns that the frame has there already.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from neoalign.msa.anchors import LETTERS_A_JOB, Block
from neoalign.msa.model import Model
from neoalign.msa.progressive import check_size
from neoalign.support.arrays import Array, even_slices, starts_of
from neoalign.support.threads import run_all

NO_LETTER = 255
"""The code of a gap in a frame, which is a table of codes with a row for each sequence."""

_MOST_LEADERS = 8
"""An insertion is compared letter for letter with so many others, before it is aligned."""
_LETTERS_A_MISMATCH = 10
"""An insertion that differs from another less often than this needs no gap against it."""
_MOST_MISMATCHES = 3
"""However long it is: more might come of a gap near its end."""


class Addition(NamedTuple):
    """A frame with more rows."""

    moved: Array
    """Where each of the frame's own columns now stands."""
    columns: list[Array]
    """Of each letter of each new row."""
    width: int


Adder = Callable[[Array, list[Array]], Addition]
"""Adds rows to a frame, which may have no letter."""


class Consensus(NamedTuple):
    codes: Array
    columns: Array


class Insertion(NamedTuple):
    slot: int
    start: int
    end: int


def column_type_for(width: int) -> type[np.int16 | np.int32]:
    """The columns of a large family take most of its memory, so they are narrow if they can be."""
    return np.int16 if width < np.iinfo(np.int16).max else np.int32


def frame_of(rows: Sequence[Array], columns: Sequence[Array], width: int = 0) -> Array:
    """It is at least so wide."""
    width = max([width, *(int(each[-1]) + 1 for each in columns if len(each))])
    check_size(len(rows), width)
    frame = np.full((len(rows), width), NO_LETTER, np.uint8)
    for cells, row, places in zip(frame, rows, columns, strict=True):
        cells[places] = row
    return frame


def consensus_of(frame: Array, model: Model) -> Consensus:
    """The commonest known letter of each column that half the rows that span it fill."""
    width = frame.shape[1]
    counts = np.zeros((len(model.odds), width), np.int32)
    edges = np.zeros(width + 1, np.int64)
    for some in even_slices(np.full(len(frame), width), LETTERS_A_JOB):
        for code in range(len(counts)):
            counts[code] += (frame[some] == code).sum(axis=0, dtype=np.int32)
        is_letter = frame[some] != NO_LETTER
        is_letter = is_letter[is_letter.any(axis=1)]
        np.add.at(edges, is_letter.argmax(axis=1), 1)
        np.add.at(edges, width - is_letter[:, ::-1].argmax(axis=1), -1)
    filled = counts.sum(axis=0)
    spanning = edges.cumsum()[:width]
    columns = np.flatnonzero((filled > 0) & (2 * filled >= spanning))
    known = counts[:, columns]
    known[model.unknown : model.unknown + 1] = 0
    codes = np.where(known.any(axis=0), known.argmax(axis=0), model.unknown)
    return Consensus(codes.astype(np.uint8), columns)


def blocks_of(starts: Array, positions: Array) -> list[Block]:
    """From pairs of a row's letter and the backbone's, in order."""
    if not len(starts):
        return []
    breaks = np.flatnonzero((np.diff(starts) != 1) | (np.diff(positions) != 1)) + 1
    firsts = np.r_[0, breaks]
    lengths = np.diff(firsts, append=len(starts))
    return list(map(Block, starts[firsts].tolist(), positions[firsts].tolist(), lengths.tolist()))


def insertions_of(blocks: list[Block], length: int) -> Iterator[Insertion]:
    """Of a row of this length."""
    before = Block(0, blocks[0].position if blocks else 0, 0)
    for block, after in pairwise([before, *blocks, Block(length, 0, 0)]):
        if after.start > block.end:
            yield Insertion(block.end_position, block.end, after.start)


def mismatches(first: Array, second: Array, unknown: int) -> int:
    """Between known letters, in two stretches of one length."""
    return int(np.count_nonzero((first != second) & (first != unknown) & (second != unknown)))


class _Follower(NamedTuple):
    """An insertion that lies letter for letter under another, its *leader*."""

    leader: int
    offset: int


def _follower(
    letters: Array, leaders: list[Array], unknown: int, is_first_slot: bool
) -> _Follower | None:
    """It lies at an end of the leader: before the backbone, by preference at the far one."""
    best = None
    fewest = min(len(letters) // _LETTERS_A_MISMATCH, _MOST_MISMATCHES) + 1
    for number, leader in enumerate(leaders[:_MOST_LEADERS]):
        spare = len(leader) - len(letters)
        if spare < 0:
            continue
        for offset in (spare, 0) if is_first_slot else (0, spare):
            count = mismatches(letters, leader[offset : offset + len(letters)], unknown)
            if not spare:
                count -= 1  # the same length speaks for the same origin
            if count < fewest:
                fewest = count
                best = _Follower(number, offset)
    return best


def _filled_slot(
    room: Array, inserted: list[Array], unknown: int, is_first_slot: bool, add: Adder
) -> Addition:
    """Add insertions to `room`, the frame's columns in their slot. The longest come first."""
    with_letters = room[(room != NO_LETTER).any(axis=1)]
    distinct = {cells.tobytes(): cells for cells in with_letters}
    room = np.array(list(distinct.values()), np.uint8).reshape(len(distinct), room.shape[1])
    leaders = [cells[cells != NO_LETTER] for cells in room]
    followers = []
    for letters in inserted:
        follower = _follower(letters, leaders, unknown, is_first_slot)
        if follower is None:
            follower = _Follower(len(leaders), 0)
            leaders.append(letters)
        followers.append(follower)
    added = add(room, leaders[len(room) :])
    led = [added.moved[cells != NO_LETTER] for cells in room] + added.columns
    columns = [
        led[leader][offset : offset + len(letters)]
        for (leader, offset), letters in zip(followers, inserted, strict=True)
    ]
    return added._replace(columns=columns)


def room_bounds(frame: Array, backbone_columns: Array) -> tuple[Array, Array]:
    """Where the frame's own columns in each slot start and end."""
    return np.r_[0, backbone_columns + 1], np.r_[backbone_columns, frame.shape[1]]


def widened(
    frame: Array,
    backbone_columns: Array,
    rows: list[Array],
    placed: list[list[Block]],
    unknown: int,
    add: Adder,
    threads: int,
) -> Addition:
    """Add rows, given their blocks. `add` aligns the insertions of one slot."""
    by_slot: defaultdict[int, set[bytes]] = defaultdict(set)
    for row, blocks in zip(rows, placed, strict=True):
        for slot, start, end in insertions_of(blocks, len(row)):
            by_slot[slot].add(row[start:end].tobytes())

    room_starts, room_ends = room_bounds(frame, backbone_columns)
    widths = room_ends - room_starts
    filled = {}
    within_slot: dict[tuple[int, bytes], Array] = {}
    for slot, distinct in by_slot.items():
        texts = sorted(distinct, key=lambda text: (-len(text), text))
        inserted = [np.frombuffer(text, np.uint8) for text in texts]
        room = frame[:, room_starts[slot] : room_ends[slot]]
        filled[slot] = _filled_slot(room, inserted, unknown, slot == 0, add)
        widths[slot] = filled[slot].width
        for text, places in zip(texts, filled[slot].columns, strict=True):
            within_slot[slot, text] = places

    slot_starts = starts_of(widths + 1)
    width = int(slot_starts[-1]) - 1
    column_type = column_type_for(width)
    on_backbone = (slot_starts[1:-1] - 1).astype(column_type)
    slot_of_column = np.searchsorted(backbone_columns, np.arange(frame.shape[1]))
    moved = np.arange(frame.shape[1]) + (slot_starts[:-1] - room_starts)[slot_of_column]
    moved[backbone_columns] = on_backbone
    for slot, addition in filled.items():
        moved[room_starts[slot] : room_ends[slot]] = slot_starts[slot] + addition.moved

    def columns_of(row: Array, blocks: list[Block]) -> Array:
        columns = np.empty(len(row), column_type)
        for block in blocks:
            columns[block.start : block.end] = on_backbone[block.position : block.end_position]
        for slot, start, end in insertions_of(blocks, len(row)):
            columns[start:end] = slot_starts[slot] + within_slot[slot, row[start:end].tobytes()]
        return columns

    def columns_of_some(some: slice) -> list[Array]:
        return list(map(columns_of, rows[some], placed[some]))

    jobs = even_slices(np.array(list(map(len, rows))), LETTERS_A_JOB)
    parts = run_all(columns_of_some, jobs, threads)
    return Addition(moved, [columns for part in parts for columns in part], width)
