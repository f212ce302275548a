"""Add rows to a frame: close ones along its consensus, and the others by the votes of its rows."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from neoalign.msa.anchors import Backbone, Block, backbone_of, close_chains
from neoalign.msa.frame import (
    NO_LETTER,
    Addition,
    blocks_of,
    column_type_for,
    consensus_of,
    frame_of,
    room_bounds,
    widened,
)
from neoalign.msa.model import Model
from neoalign.msa.patches import patched
from neoalign.msa.shared_gaps import Placed, with_gaps_shared
from neoalign.msa.spelling import pair_scoring
from neoalign.msa.voting import voted
from neoalign.support.arrays import Array, starts_of
from neoalign.support.progress import Meter

_LONG_BACKBONE = 2000
"""Along a shorter one, votes are quick enough, and they know each of the frame's rows."""
_FEW_LETTERS = 100_000
"""In all the new rows. With more, votes are too slow even then."""
_FEW_EVENTS = 3
_SHORT_EVENT = 15
"""More insertions in one slot, or longer ones, may well be variants of one, and are aligned."""


class Job(NamedTuple):
    model: Model
    dna: bool
    align: Callable[[list[Array]], list[Array]]
    """Gives the columns of a family, such as the insertions of one slot."""
    threads: int
    meter: Meter

    @property
    def unknown(self) -> int:
        return self.model.unknown


def _add_insertions(job: Job, room: Array, inserted: list[Array]) -> Addition:
    """To the columns that the frame has in their slot."""
    if not inserted:
        return Addition(np.arange(room.shape[1]), [], room.shape[1])
    if len(room):
        return add_distant(job._replace(meter=job.meter.quiet()), room, inserted)
    columns = job.align(inserted) if len(inserted) > 1 else [np.arange(len(inserted[0]))]
    width = max(room.shape[1], *(int(each[-1]) + 1 for each in columns))
    return Addition(np.arange(room.shape[1]), columns, width)


def _add_events(job: Job, room: Array, inserted: list[Array]) -> Addition:
    """Among close rows, a few short insertions that are not alike arose apart, and stay apart."""
    if len(room) or not 1 < len(inserted) <= _FEW_EVENTS or len(inserted[0]) > _SHORT_EVENT:
        return _add_insertions(job, room, inserted)
    starts = starts_of(np.array(list(map(len, inserted)))).tolist()
    columns = list(map(np.arange, starts, starts[1:]))
    return Addition(np.arange(room.shape[1]), columns, max(starts[-1], room.shape[1]))


def add_distant(job: Job, frame: Array, rows: list[Array]) -> Addition:
    placed = voted(job.model, frame, rows, job.dna, job.threads, job.meter)
    add = partial(_add_insertions, job)
    return widened(frame, np.arange(frame.shape[1]), rows, placed, job.unknown, add, job.threads)


def _along_backbone(cells: Array, backbone_columns: Array) -> Placed:
    """A row of a frame."""
    is_letter = cells != NO_LETTER
    positions = np.flatnonzero(is_letter[backbone_columns])
    starts = np.cumsum(is_letter, dtype=np.int32)[backbone_columns[positions]] - 1
    return Placed(cells[is_letter], blocks_of(starts, positions))


def add_close(
    job: Job,
    frame: Array,
    backbone: Backbone,
    backbone_columns: Array,
    rows: list[Array],
    chains: list[list[Block]],
) -> Addition:
    """Add rows that have these anchors on a backbone, which lies in these columns of the frame."""
    scoring = pair_scoring(job.model, job.dna)
    blocks = patched(backbone, rows, chains, scoring, job.threads, job.meter)
    settled = [_along_backbone(cells, backbone_columns) for cells in frame]
    room_starts, room_ends = room_bounds(frame, backbone_columns)
    placed = list(map(Placed, rows, blocks))
    blocks = with_gaps_shared(backbone, placed, chains, settled, room_ends - room_starts)
    add = partial(_add_events, job)
    return widened(frame, backbone_columns, rows, blocks, job.unknown, add, job.threads)


def added(job: Job, frame: Array, rows: list[Array], may_anchor: bool) -> Addition:
    """Add rows, of which none is empty. Anchors know only the default model's codes."""
    if not rows or (frame == NO_LETTER).all():
        return _add_insertions(job, frame[:0], rows)
    consensus = consensus_of(frame, job.model)
    chains = {}
    if may_anchor and (len(consensus.codes) > _LONG_BACKBONE or sum(map(len, rows)) > _FEW_LETTERS):
        backbone = backbone_of(consensus.codes, job.unknown)
        chains = close_chains(backbone, rows, job.threads, job.meter)
    if not chains:
        return add_distant(job, frame, rows)
    close = [rows[number] for number in chains]
    first = add_close(job, frame, backbone, consensus.columns, close, list(chains.values()))
    others = [number for number in range(len(rows)) if number not in chains]
    if not others:
        return first

    # The close rows may reach further than the frame did, so they get to vote too.
    wider = np.full((len(frame), first.width), NO_LETTER, np.uint8)
    wider[:, first.moved] = frame
    wider = np.concatenate([wider, frame_of(close, first.columns, first.width)])
    second = add_distant(job, wider, [rows[number] for number in others])
    moved = second.moved.astype(column_type_for(second.width))
    columns = dict(zip(chains, (moved[each] for each in first.columns), strict=True))
    columns.update(zip(others, second.columns, strict=True))
    in_order = [columns[number] for number in range(len(rows))]
    return Addition(second.moved[first.moved], in_order, second.width)
