"""Exact alignments within boxes of one pair's table: its runners-up, and a masked hit unmasked."""

import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

from neoalign.core.alignment import Path, path_of
from neoalign.database.overlaps import rectangles_meet
from neoalign.pairwise.alternatives.listing import disjoint_alignments
from neoalign.pairwise.pair import aligned, scored
from neoalign.routes.planner import Planner
from neoalign.support.progress import Meter

_MOST_CELLS = 1 << 24
"""The runners-up of a larger box are sought around its best path, and not across it."""


class Texts(NamedTuple):
    subject: str
    query: str


class _Box(NamedTuple):
    """A span of the subject and one of the query, named as in a `Path`."""

    start1: int
    end1: int
    start2: int
    end2: int

    @classmethod
    def whole(cls, texts: Texts) -> "_Box":
        return cls(0, len(texts.subject), 0, len(texts.query))

    @property
    def cells(self) -> int:
        return (self.end1 - self.start1) * (self.end2 - self.start2)

    def cut_from(self, texts: Texts) -> Texts:
        return Texts(texts.subject[self.start1 : self.end1], texts.query[self.start2 : self.end2])

    def around(self, path: Path) -> list["_Box"]:
        """What is left without a path's rectangle: before it and after it in each sequence."""
        return [
            self._replace(end1=path.start1),
            self._replace(start1=path.end1),
            _Box(path.start1, path.end1, self.start2, path.start2),
            _Box(path.start1, path.end1, path.end2, self.end2),
        ]


def _best_within(planner: Planner, texts: Texts, box: _Box) -> Path:
    path = path_of(aligned(planner, *box.cut_from(texts)))
    return path.moved(box.start1, box.start2)


def unmasked(planner: Planner, texts: Texts, path: Path) -> Path:
    """The hit with the query's own letters, and right through a masked stretch if it goes on."""
    best = _best_within(planner, texts, _Box.whole(texts))
    if rectangles_meet(best, path):
        return best
    return _best_within(planner, texts, _Box(path.start1, path.end1, path.start2, path.end2))


def paths_around(
    planner: Planner, texts: Texts, best: Path, is_hit: Callable[[Path], bool]
) -> Iterator[Path]:
    """The hits that lie apart from a pair's best path and from each other."""
    waiting = _Box.whole(texts).around(best)
    while waiting:
        box = waiting.pop()
        if box.cells and is_hit(path := _best_within(planner, texts, box)):
            yield path
            waiting += box.around(path)


def runners_up(planner: Planner, texts: Texts, cutoff: float, meter: Meter) -> list[Path]:
    """Every path that reaches the cutoff and shares no pair with a better one."""
    waiting = [_Box.whole(texts)]
    found: list[Path] = []
    while waiting:
        box = waiting.pop()
        parts = box.cut_from(texts)
        score = scored(planner, *parts, meter.part())
        if score <= 0 or score < cutoff:
            continue
        if box.cells <= _MOST_CELLS:
            best_first = map(path_of, disjoint_alignments(planner.request, *parts, meter.part()))
            for path in itertools.takewhile(lambda each: each.score >= cutoff, best_first):
                found.append(path.moved(box.start1, box.start2))
        else:
            best = _best_within(planner, texts, box)
            found.append(best)
            waiting += box.around(best)
    return found
