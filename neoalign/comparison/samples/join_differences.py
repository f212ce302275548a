"""A join in the words of differences: a gap, a junction, a loose end, or half of an inversion."""

from neoalign.comparison.placement.topology import LEFT, End, Topology
from neoalign.comparison.samples.describing import Allele, Leg, differences_between, differences_in
from neoalign.comparison.samples.joins import LONGEST_SLIDE, NEAR, Join
from neoalign.comparison.samples.nearby import is_near
from neoalign.comparison.variants.accounting import LAST_FEW, loose_end_is_doubtful
from neoalign.comparison.variants.differences import Difference
from neoalign.comparison.variants.junctions import Breakend
from neoalign.mapping.costs import LONGEST_GAP

LEG = 1000
"""Of the reference beside a junction, along which that may slide."""


def as_a_gap(join: Join, lost: int, gained: str, topology: Topology) -> list[Difference]:
    """From its first end on, so many bases are lost, and those letters gained."""
    record, start, _ = join.first
    end = start + lost
    before = topology.letters(record, start - LONGEST_SLIDE, start)
    before = before[-(topology.size(record) - lost) :]  # no further than once round a circle
    after = topology.letters(record, end, end + NEAR)
    allele = Allele(record, start - len(before), end + len(after), before + gained + after)
    parts = (0, 1) if max(lost, len(gained)) > LONGEST_GAP else (0,)
    return [each._replace(parts=parts) for each in differences_in(allele, topology)]


def _leg_to(end: End, topology: Topology) -> Leg:
    length = len(topology.behind(end, min(LEG, topology.size(end.record))))
    return Leg(end.moved(-length).opposite, length)


def _leg_from(end: End, before: str, topology: Topology) -> Leg:
    return Leg(end, min(LEG, topology.size(end.record)), before)


def as_a_junction(join: Join, topology: Topology) -> list[Difference]:
    assert join.second is not None
    legs = [_leg_to(join.first, topology), _leg_from(join.second, join.letters, topology)]
    return differences_between(legs, topology)


def _as_last_bases(join: Join, count: int, topology: Topology) -> list[Difference]:
    """So many of a loose end's letters stand for the last bases of a line. The rest are vector."""
    start, end = sorted((join.first.position, join.first.moved(count).position))
    letters = join.letters[:count]
    letters = letters if join.first.side == LEFT else topology.turned(letters)
    return differences_in(Allele(join.first.record, start, end, letters), topology)


def as_a_loose_end(join: Join, topology: Topology) -> list[Difference]:
    record, position, side = join.first
    in_line = topology.beyond(join.first, len(join.letters))
    if len(in_line) < len(join.letters) and len(in_line) <= LAST_FEW:
        return _as_last_bases(join, len(in_line), topology)
    if not join.letters.strip(topology.unknown):
        return []
    id = topology.records[record].id
    size = topology.size(record)
    if side == LEFT:
        breakend = Breakend(id, (position - 1) % size, "left")
    else:
        breakend = Breakend(id, position % size, "right")
    padded = in_line.ljust(len(join.letters), topology.unknown)
    difference = Difference(
        position=position % size if record in topology.circles else position,
        ref="",
        alt=join.letters if side == LEFT else topology.turned(join.letters),
        kind="unaligned",
        doubtful=topology.dna and loose_end_is_doubtful(join.letters, padded, True),
        reference=id,
        query="",
        query_start=0,
        query_end=0,
        parts=(0,),
        breakends=(breakend,),
    )
    return [difference]


def as_an_inversion(lefts: Join, rights: Join, topology: Topology) -> list[Difference]:
    """Empty unless these are the ends of one. The first joins left sides, and the other right."""
    record = lefts.first.record
    size = topology.size(record)
    is_circle = record in topology.circles
    for leaving, entering, before in lefts.both_ways(topology):
        for turning, resuming, after in rights.both_ways(topology):
            length = entering.position - turning.position
            length = length % size if is_circle else length
            if length <= 0 or (is_circle and 2 * length > size):
                continue
            meetings = (leaving, turning), (entering, resuming)
            if not all(is_near(one, other, LEG, topology) for one, other in meetings):
                continue
            legs = [
                _leg_to(leaving, topology),
                Leg(entering, length, before),
                _leg_from(resuming, after, topology),
            ]
            found = differences_between(legs, topology)
            if any(each.kind == "inversion" for each in found):
                return found
    return []
