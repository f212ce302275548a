"""What a mixed sample holds: the share of its second molecule, or the edits of a pool."""

import statistics
from collections.abc import Iterator, Sequence

from neoalign.comparison.results import Pool, Read
from neoalign.comparison.samples.weighing import Gapped, Weighed
from neoalign.comparison.shares import DECIMALS
from neoalign.comparison.variants.differences import GAPS, Difference, is_heterozygous, what_differs


def _is_within(difference: Difference, gapped: Gapped, weighed: Weighed) -> bool:
    window = gapped.window
    topology = weighed.topology
    if topology.numbers[difference.reference] != window.record:
        return False
    start, end = window.with_flanks(topology)
    return 0 <= topology.distance(window.record, start, difference.position) <= end - start


def pools_of(weighed: Weighed, differences: Sequence[Difference]) -> list[Pool]:
    """`differences` are those of its findings, with their effects."""
    gaps = [each for each in differences if each.kind in GAPS]
    pools = []
    for gapped in weighed.pools:
        record = weighed.topology.records[gapped.window.record]
        position, share, depth = gapped.gaps
        own = [each for each in gaps if _is_within(each, gapped, weighed)]
        alleles = tuple(sorted(own, key=lambda each: -each.fraction))
        pools.append(Pool(record.id, position, round(share, DECIMALS), depth, alleles))
    return pools


def second_share(weighed: Weighed) -> float:
    """0 if there is no second molecule. The differences within a pool are not one."""
    shares = [
        min(difference.fraction, 1 - difference.fraction)
        for difference, is_mixed in weighed.findings
        if is_mixed and not any(_is_within(difference, each, weighed) for each in weighed.pools)
    ]
    return round(statistics.median(shares), DECIMALS) if shares else 0.0


def with_effects(pools: Sequence[Pool], differences: Sequence[Difference]) -> Iterator[Pool]:
    """The pools of traces, with their alleles as they are listed."""
    listed = {(each.reference, what_differs(each)): each for each in differences}
    for pool in pools:
        alleles = (listed.get((each.reference, what_differs(each)), each) for each in pool.alleles)
        yield pool._replace(alleles=tuple(alleles))


def share_in_traces(reads: Sequence[Read], differences: Sequence[Difference]) -> float:
    """Of all but the commonest molecule. It is 0 if a pool tells of them one by one."""
    if any(read.pools for read in reads):
        return 0.0
    shares = [share for read in reads for share in read.reading.second_shares]
    if not any(read.reading.mixed_stretches for read in reads):
        sure = (each for each in differences if is_heterozygous(each) and not each.doubtful)
        shares = [min(each.fraction, 1 - each.fraction) for each in sure] or shares
    return round(statistics.median(shares), DECIMALS) if shares else 0.0
