"""The sequence of a rearranged sample: a walk along the reference that takes each junction once."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from neoalign.comparison import spans
from neoalign.comparison.spans import Span
from neoalign.comparison.variants.differences import Difference
from neoalign.comparison.variants.junctions import Breakend
from neoalign.core.nucleotides import reverse_complement

_SHARED_BASES = 50
"""Both sides of a junction may have the same bases. Reads cover them twice, and a walk once."""
_MOST_STEPS = 20_000
"""Enough for a dozen junctions. More are a genome's, which no one walk would do justice to."""


class _Stand(NamedTuple):
    """Between two bases, and facing one way."""

    position: int
    step: int

    @property
    def turned(self) -> "_Stand":
        return _Stand(self.position, -self.step)


class _Jump(NamedTuple):
    junction: int
    onwards: _Stand
    letters: str


class _Walk(NamedTuple):
    stand: _Stand
    legs: tuple[tuple[_Stand, int] | str, ...]
    """Where each starts and ends; or the letters of a junction."""
    junctions: frozenset[int]
    """Those that it has taken."""


def _arriving_at(breakend: Breakend) -> _Stand:
    if breakend.side == "left":
        return _Stand(breakend.position + 1, 1)
    return _Stand(breakend.position, -1)


def _jumps_by_stand(junctions: Sequence[Difference]) -> dict[_Stand, list[_Jump]]:
    jumps = defaultdict[_Stand, list[_Jump]](list)
    for number, junction in enumerate(junctions):
        here, there = map(_arriving_at, junction.breakends)
        jumps[here].append(_Jump(number, there.turned, junction.alt))
        jumps[there].append(_Jump(number, here.turned, reverse_complement(junction.alt)))
    return jumps


def _after(walk: _Walk, jumps: Sequence[_Jump]) -> Iterator[_Walk]:
    for number, onwards, letters in jumps:
        if number not in walk.junctions:
            yield _Walk(onwards, (*walk.legs, letters), walk.junctions | {number})


def _spans_of(walk: _Walk) -> list[Span]:
    legs = (each for each in walk.legs if not isinstance(each, str))
    return [(min(start, end), max(start, end)) for (start, _), end in legs]


def _spelt(walk: _Walk, letters: Callable[[int, int], str]) -> Iterator[str]:
    for leg in walk.legs:
        if isinstance(leg, str):
            yield leg
            continue
        (start, step), end = leg
        yield letters(start, end) if step > 0 else reverse_complement(letters(end, start))


def walked(
    letters: Callable[[int, int], str],
    junctions: Sequence[Difference],
    covered: Sequence[Span],
    size: int,
    is_circle: bool,
) -> str | None:
    """The shortest walk that has all that is covered. `letters` spells a span of the record."""
    if len({end.reference for each in junctions for end in each.breakends}) > 1:
        return None
    first = _Stand(covered[0][0], 1)
    ends = (_arriving_at(end).position for each in junctions for end in each.breakends)
    cuts = sorted({0, size, first.position, *ends})
    following = {_Stand(start, 1): end for start, end in itertools.pairwise(cuts)}
    following |= {_Stand(end, -1): start for start, end in itertools.pairwise(cuts)}
    jumps = _jumps_by_stand(junctions)
    spare = _SHARED_BASES * len(junctions)
    walks = [_Walk(first, (), frozenset())]
    for walk in itertools.islice(walks, _MOST_STEPS):
        stand = walk.stand
        if is_circle and stand not in following:
            stand = stand._replace(position=size - stand.position)
        has_ended = stand == first if is_circle else stand not in following
        is_complete = has_ended and len(walk.junctions) == len(junctions)
        if is_complete and spans.total_length(spans.without(covered, _spans_of(walk))) <= spare:
            return "".join(_spelt(walk, letters))
        if stand in following:
            end = following[stand]
            legs = (*walk.legs, (stand, end))
            further = _Walk(stand._replace(position=end), legs, walk.junctions)
            walks += [further, *_after(further, jumps.get(further.stand, ()))]
    return None
