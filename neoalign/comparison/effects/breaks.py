"""The features that a junction cuts. Where both sides have the same bases, it can lie anywhere."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from neoalign.comparison.effects.features import Annotation, Note
from neoalign.comparison.variants.junctions import Breakend

_LONGEST_SLIDE = 50
"""Within a longer repeat, only so many of a junction's places are tried each way."""


class _End(NamedTuple):
    annotation: Annotation
    position: int
    """Of the last base that the query has."""
    outwards: int
    """1 or -1: the way to the bases that it lacks."""

    def moved(self, bases: int) -> "_End":
        return self._replace(position=self.position + bases * self.outwards)

    @property
    def cut(self) -> int:
        """The base before which the reference is cut."""
        return self.position + 1 if self.outwards > 0 else self.position


def _slid(growing: _End, shrinking: _End) -> Iterator[tuple[_End, _End]]:
    for _ in range(_LONGEST_SLIDE):
        growing = growing.moved(1)
        gained = growing.annotation.molecule.base(growing.position, growing.outwards)
        lost = shrinking.annotation.molecule.base(shrinking.position, -shrinking.outwards)
        if not gained or gained != lost:
            return
        shrinking = shrinking.moved(-1)
        yield growing, shrinking


def junction_note(
    annotations: Mapping[str, Annotation], breakends: tuple[Breakend, ...], can_slide: bool
) -> Note:
    """It names what is cut at every one of the junction's places."""
    here, there = (
        _End(annotations[id], position, 1 if side == "left" else -1)
        for id, position, side in breakends
    )
    places = [(here, there)]
    if can_slide:
        places += _slid(here, there)
        places += [(first, second) for second, first in _slid(there, here)]
    names = []
    cuts_a_gene = False
    for ends in zip(*places, strict=True):
        annotation = ends[0].annotation
        cuts = min(end.cut for end in ends), max(end.cut for end in ends)
        genes = frozenset.intersection(*map(annotation.genes_cut_before, cuts))
        numbers = frozenset.intersection(*(annotation.numbers_at(cut, 0) for cut in cuts))
        names.append(annotation.names(genes | numbers))
        cuts_a_gene |= bool(genes)
    feature = "; ".join(dict.fromkeys(filter(None, names)))
    return Note(feature, "gene broken by the junction" if cuts_a_gene else "")
