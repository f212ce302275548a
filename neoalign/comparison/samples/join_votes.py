"""The reads that come to an end of a join vote: they take it, or they go straight on."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from neoalign.comparison.placement.topology import End, Topology
from neoalign.comparison.samples.join_ends import repeated_bases, slide_of
from neoalign.comparison.samples.joins import LONGEST_SLIDE, NEAR, Join
from neoalign.comparison.samples.scales import Scales, Votes
from neoalign.comparison.samples.segments import Site, stand_ins
from neoalign.comparison.samples.voting import Ballot, Forms
from neoalign.support.arrays import Array, distinct
from neoalign.support.structs import joined_tables

_LEAST_FLANK = 10
_TELLING_BASES = 24
"""Of a read beyond where a join parts from the reference: enough for a noisy one to tell."""
_CORE = 2
"""The qualities of so many bases count, at each side of where they part."""


class Approach(NamedTuple):
    """One end of a join, as the reads that come towards it see it."""

    site: Site
    joined: str
    straight: str

    def votes(self, rows: Array, texts: Sequence[str], scales: Scales, unknown: str) -> Votes:
        def spelling(allele: str) -> Forms:
            return Forms(whole="", from_the_left=allele, from_the_right=allele)  # none is whole

        ballot = Ballot(rows, texts, spelling, scales, unknown)
        return ballot.between([self.joined], [self.straight])


def _approach(end: End, flank: int, onwards: str, slide: int, topology: Topology) -> Approach:
    """`onwards` is what the join has beyond that end."""
    before = topology.turned(topology.behind(end, flank))
    anchor = end.moved(-len(before))
    parting = len(before) + slide
    joined = (before + onwards)[: 2 * (parting + _TELLING_BASES)]
    straight = topology.beyond(anchor, len(joined))
    reach = min(parting + _TELLING_BASES, len(straight))
    site = Site((anchor,), flank=max(parting - _CORE, 0), core=2 * _CORE, reach=reach)
    return Approach(site, joined[: len(straight)], straight)


def approaches_to(join: Join, topology: Topology) -> list[Approach]:
    """Reads may leave the reference some bases early, so the anchors lie outside most of them.

    A duplication has two more, whose anchors lie outside both copies.
    """
    early_by = (join.breaks["place1"] - topology.place_of(join.first)) * -join.first.side
    flank = _LEAST_FLANK + int(np.clip(early_by.max(), 0, NEAR))
    if join.second is None:
        return [_approach(join.first, flank, join.letters, 0, topology)]
    slide = slide_of(join, topology)
    repeated = repeated_bases(join, topology)
    length = 2 * (flank + slide + min(repeated, LONGEST_SLIDE) + _TELLING_BASES)
    onwards = join.letters + topology.behind(join.second, length)
    backwards = topology.turned(join.letters) + topology.behind(join.first, length)
    flanks = [flank, flank + repeated] if 0 < repeated <= LONGEST_SLIDE else [flank]
    approaches = []
    for each in flanks:
        approaches.append(_approach(join.first, each, onwards, slide, topology))
        approaches.append(_approach(join.second, each + slide, backwards, 0, topology))
    return approaches


def together(ends: Sequence[Votes]) -> Votes:
    """A segment with one anchor counts for half, so twice the mean is in whole reads."""
    showing = joined_tables([each.showing for each in ends])
    lacking = joined_tables([each.lacking for each in ends])
    return Votes(
        showing=showing,
        lacking=lacking,
        shown=2 * np.mean([each.shown for each in ends], axis=0),
        others=2 * np.mean([each.others for each in ends], axis=0),
        depth=len(distinct(np.r_[showing["read"], lacking["read"]])),
    )


def with_breaks(votes: Votes, join: Join) -> Votes:
    """Or the reads that the mapper has broken there, if the anchors see fewer.

    They miss a read that starts too near, or that has the bases beside the join aligned elsewhere.
    """
    if len(join.breaks) <= len(distinct(votes.showing["read"])):
        return votes
    showing = stand_ins(join.breaks["read"])
    shown = np.bincount(join.breaks["is_turned"], minlength=2).astype(float)
    depth = len(distinct(np.r_[showing["read"], votes.lacking["read"]]))
    return votes._replace(showing=showing, shown=shown, depth=depth)
