"""Where a band lies: about a *lead* segment and those that a path could reach from it."""

from neoalign.compiler.marks import inline
from neoalign.database.seeds.band_table import Band, Box
from neoalign.database.seeds.diagonals import Segment
from neoalign.support.arrays import Array

WAITING, GATHERED, SPENT = range(3)
"""The states of a segment."""

_REACH_ROWS = 300
"""A path between two segments crosses up to so many residues without a seed."""
_GAPPED_GAIN = 3
"""With gaps, the surroundings of a segment may score so many times what it does itself."""


@inline
def holds(box: Box, segment: Segment) -> bool:
    in_subject = box.subject_start <= segment.subject_position < box.subject_end
    return in_subject and box.query_start <= segment.query_position < box.query_end


@inline
def free_box(whole: Box, lead: Segment, hsps: Array) -> Box:
    """A box about the lead that meets none of these. Each cuts it on the side that is furthest."""
    subject_start, subject_end, query_start, query_end = whole
    for number in range(len(hsps)):
        hsp = hsps[number]
        above = hsp.subject_start - 1 - lead.subject_position
        below = lead.subject_position - hsp.subject_end
        left = hsp.query_start - 1 - lead.query_position
        right = lead.query_position - hsp.query_end
        furthest = max(above, below, left, right)
        if above == furthest:
            subject_end = min(subject_end, hsp.subject_start)
        elif below == furthest:
            subject_start = max(subject_start, hsp.subject_end)
        elif left == furthest:
            query_end = min(query_end, hsp.query_start)
        else:
            query_start = max(query_start, hsp.query_end)
    return Box(subject_start, subject_end, query_start, query_end)


@inline
def _extent_of(segment: Segment) -> Band:
    diagonal = segment.query_position - segment.subject_position
    start, end = segment.query_start, segment.query_end
    return Band(Box(start - diagonal, end - diagonal, start, end), diagonal, diagonal)


@inline
def united(first: Band, second: Band) -> Band:
    box = Box(
        min(first.box.subject_start, second.box.subject_start),
        max(first.box.subject_end, second.box.subject_end),
        min(first.box.query_start, second.box.query_start),
        max(first.box.query_end, second.box.query_end),
    )
    return Band(box, min(first.lowest, second.lowest), max(first.highest, second.highest))


@inline
def with_margins(core: Band, rows: int, diagonals: int, free: Box) -> Band:
    """Its box is no larger than its diagonals need, and lies within the free one."""
    lowest = core.lowest - diagonals
    highest = core.highest + diagonals
    box = Box(
        max(free.subject_start, core.box.subject_start - rows, free.query_start - highest),
        min(free.subject_end, core.box.subject_end + rows, free.query_end - lowest),
        max(free.query_start, core.box.query_start - rows, free.subject_start + lowest),
        min(free.query_end, core.box.query_end + rows, free.subject_end + highest),
    )
    return Band(box, lowest, highest)


@inline
def _may_join(segment: Segment, core: Band, gap: int) -> bool:
    """Whether a segment lies near the core, and may repay the gap that leads to it."""
    own = _extent_of(segment)
    below = own.box.subject_start - core.box.subject_end
    above = core.box.subject_start - own.box.subject_end
    gap_length = max(own.lowest - core.highest, core.lowest - own.highest)
    is_near = max(above, below) <= _REACH_ROWS
    return is_near and _GAPPED_GAIN * segment.score + gap_length * gap >= 0


@inline
def gather(segments: Array, states: Array, free: Box, gap: int) -> Band:
    """The *core*: the extent of the first segment and of all that may join it, now `GATHERED`."""
    core = _extent_of(segments[0])
    states[0] = GATHERED
    has_grown = True
    while has_grown:
        has_grown = False
        for number in range(1, len(segments)):
            segment = segments[number]
            is_free = states[number] == WAITING and holds(free, segment)
            if is_free and _may_join(segment, core, gap):
                core = united(core, _extent_of(segment))
                states[number] = GATHERED
                has_grown = True
    return core
