"""Where the ends of a join can lie. In a repeat they slide, and the sequence stays the same."""

from collections.abc import Iterable, Iterator

from neoalign.comparison.placement.topology import End, Topology
from neoalign.comparison.samples.joins import LONGEST_SLIDE, Join
from neoalign.comparison.samples.nearby import Nearby
from neoalign.comparison.variants.accounting import LAST_FEW
from neoalign.comparison.variants.slides import shared_head


def slide_of(join: Join, topology: Topology) -> int:
    """How many bases its first end could move on, with the same sequence."""
    if join.second is None or join.letters:
        return 0
    onwards = topology.beyond(join.first, LONGEST_SLIDE)
    return shared_head(onwards, topology.behind(join.second, LONGEST_SLIDE))


def repeated_bases(join: Join, topology: Topology) -> int:
    """Those that a join leads back over."""
    if join.second is None or not join.is_in_line:
        return 0
    back = topology.distance(join.first.record, join.second.position, join.first.position)
    return max(back, 0)


def span_of(join: Join, topology: Topology) -> tuple[int, int]:
    """Between its two ends on one record, by the shorter way."""
    assert join.second is not None
    start = join.first.position
    end = start + topology.distance(join.first.record, start, join.second.position)
    return min(start, end), max(start, end)


def ends_of(join: Join, topology: Topology) -> Iterator[tuple[End, int]]:
    """The middle of where each end can lie, and how far it can slide from there."""
    reach = slide_of(join, topology) // 2
    yield join.first.moved(reach), reach
    if join.second:
        yield join.second.moved(-reach), reach


class JoinEnds:
    """Those of some joins. A loose end is none."""

    def __init__(self, joins: Iterable[Join], topology: Topology) -> None:
        self._ends = Nearby[tuple[Join, End]](topology)
        for join in joins:
            for end, reach in ends_of(join, topology) if join.second else ():
                self._ends.add((join, end), end, reach)

    def at(self, end: End, reach: int = 0) -> list[Join]:
        """The joins that a read could take, if it stopped following the reference here."""
        near = self._ends.to(end, reach + LAST_FEW)
        return [join for join, own in near if own.side == end.side]
