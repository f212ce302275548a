"""Which base of a read stands under each base of a short window of the reference."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from neoalign.comparison.results import Read
from neoalign.core.alignment import Alignment, path_of
from neoalign.core.cigar import runs_of

_LONGEST_OPENED = 12
"""A longer insertion gets no columns of its own: its bases just run on under the reference's."""
REACH = 30
"""Beyond the end of a part, a read is followed into a window that is so many bases away."""


class Window(NamedTuple):
    """On a circle, it may pass the record's ends."""

    reference: str
    start: int
    centre: int
    end: int
    turn: int
    """The length of a circle, and 0 for a line."""


class Column(NamedTuple):
    position: int
    offset: int = 0
    """Below 0 for inserted bases, which stand before their position."""


class Lane(NamedTuple):
    read: Read
    is_reversed: bool
    bases: dict[Column, int]
    """They are counted along the read as it is drawn: from its end, if it is reversed."""


class _Pass(NamedTuple):
    """A part, moved by whole turns of a circle to where the window is."""

    part: Alignment
    shift: int

    @property
    def start(self) -> int:
        return self.part.start1 + self.shift

    @property
    def end(self) -> int:
        return self.part.end1 + self.shift


def _passes(read: Read, window: Window) -> Iterator[_Pass]:
    for part in read.parts:
        for shift in sorted({-window.turn, 0, window.turn}):
            each = _Pass(part, shift)
            is_near = each.start - REACH < window.end and window.start < each.end + REACH
            if part.id1 == window.reference and is_near:
                yield each


def _continues(first: _Pass, second: _Pass) -> bool:
    between = path_of(second.part).start2 - path_of(first.part).end2
    is_onward = first.part.strand == second.part.strand and first.end <= second.start
    return is_onward and 0 <= between <= _LONGEST_OPENED


def _chain(passes: list[_Pass], centre: int) -> list[_Pass]:
    """The pass that leads up to the centre, and its neighbours in the read."""
    main = min(passes, key=lambda each: max(each.start - centre + 1, centre - each.end, 0))
    before = [each for each in passes if _continues(each, main)]
    after = [each for each in passes if _continues(main, each)]
    return [*before[:1], main, *after[:1]]


def _pairs(each: _Pass, window: Window) -> Iterator[tuple[int, int]]:
    """The positions in the window that a part has a base for, each with that base."""
    position = each.start
    base = path_of(each.part).start2
    for length, operation in runs_of(each.part.cigar):
        if operation in "=X":
            for paired in range(max(position, window.start), min(position + length, window.end)):
                yield paired, base + paired - position
        if operation != "I":
            position += length
        if operation != "D":
            base += length


def _paired_bases(chain: list[_Pass], window: Window) -> list[tuple[int, int]]:
    """With the bases on either side of the parts, as if those went on with no gap."""
    first, last = chain[0], chain[-1]
    before = range(window.start, min(first.start, window.end))
    after = range(max(last.end, window.start), window.end)
    pairs = [(each, path_of(first.part).start2 + each - first.start) for each in before]
    pairs += [pair for each in chain for pair in _pairs(each, window)]
    return pairs + [(each, path_of(last.part).end2 + each - last.end) for each in after]


def _run_on(pair: tuple[int, int], start: int, end: int) -> list[tuple[int, int]]:
    """The pairs for some positions, if there is no gap between them and this one."""
    position, base = pair
    return [(each, base + each - position) for each in range(start, end)]


def _has_new_bases(read: Read, window: Window) -> bool:
    """Whether a long stretch that the reference lacks starts at the centre."""
    here = window.reference, window.centre
    return any(
        (each.reference, each.position) == here and len(each.alt) > _LONGEST_OPENED
        for each in read.differences
    )


def _around_long_insertions(
    pairs: list[tuple[int, int]], window: Window, has_new_bases: bool
) -> list[tuple[int, int]]:
    """One side of each stays aligned, and the new bases run on from it."""
    if has_new_bases:
        pairs = [pair for pair in pairs if pair[0] < window.centre] or pairs
    kept = pairs[:1]
    for position, base in pairs[1:]:
        last_position, last_base = kept[-1]
        if base - last_base - 1 <= _LONGEST_OPENED:
            kept.append((position, base))
        elif position < window.centre and not has_new_bases:
            kept = _run_on((position, base), window.start, position + 1)
        else:
            return kept + _run_on(kept[-1], last_position + 1, window.end)
    return kept + _run_on(kept[-1], kept[-1][0] + 1, window.end) if kept and has_new_bases else kept


def _columns_of(pairs: list[tuple[int, int]]) -> dict[Column, int]:
    bases = {Column(position): base for position, base in pairs[:1]}
    for (_, previous), (position, base) in itertools.pairwise(pairs):
        inserted = base - previous - 1
        bases |= {Column(position, offset): base + offset for offset in range(-inserted, 1)}
    return bases


def lane_of(read: Read, window: Window) -> Lane | None:
    """None if the read has no base in the window."""
    passes = list(_passes(read, window))
    if not passes:
        return None
    chain = _chain(passes, window.centre)
    pairs = _paired_bases(chain, window)
    pairs = _around_long_insertions(pairs, window, _has_new_bases(read, window))
    length = len(read.reading.record)
    bases = _columns_of([(position, base) for position, base in pairs if 0 <= base < length])
    return Lane(read, chain[0].part.strand == "-", bases) if bases else None


def columns_for(window: Window, lanes: Sequence[Lane]) -> list[Column]:
    columns = set(map(Column, range(window.start, window.end)))
    return sorted(columns.union(*(lane.bases for lane in lanes)))
