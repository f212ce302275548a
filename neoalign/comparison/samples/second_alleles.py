"""The second alleles of a sample's traces, each once. Every trace that reads a place has a say."""

import functools
import statistics
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from neoalign.comparison.placement.anchors import bases_of_dyes
from neoalign.comparison.results import Pool, Read
from neoalign.comparison.sanger.decomposition import LEAD
from neoalign.comparison.sanger.likelihoods import Accounts
from neoalign.comparison.sanger.model import TraceModel
from neoalign.comparison.shares import DECIMALS
from neoalign.comparison.spans import base_at
from neoalign.comparison.variants.differences import Difference, gained_bases, what_differs
from neoalign.comparison.variants.heterozygous import DOUBT, fraction_of, surplus_of
from neoalign.core.nucleotides import IUPAC

_SAME_PLACE = 2 * LEAD
"""Two traces may put the gaps of one pool so far apart."""


class _Witness(NamedTuple):
    """A trace, and its base at some position."""

    id: str
    model: TraceModel
    base: int
    letters: str
    """The reference's base for each of its dyes."""

    def dyes(self, first: str, second: str) -> tuple[int, int]:
        return self.letters.index(first), self.letters.index(second)


def _witnesses(reads: Sequence[Read], difference: Difference) -> Iterator[_Witness]:
    """The traces that show a single sequence about there."""
    for read in reads:
        model = read.reading.model
        if model is None:
            continue
        for part in read.parts:
            is_on_it = part.id1 == difference.reference
            base = base_at(part, difference.position) if is_on_it else None
            if base is not None and model.is_single[base]:
                yield _Witness(read.id, model, base, bases_of_dyes(part))


def _second_base(shown: Sequence[Difference], reads: Sequence[Read]) -> Difference | None:
    """`shown` has it as each trace alone would list it."""
    best = min(shown, key=lambda each: (each.doubtful, each.query))
    first, second = sorted(IUPAC[best.alt])
    own = [
        (witness, witness.model.accounts(witness.base, *witness.dyes(first, second)))
        for witness in _witnesses(reads, best)
    ]
    if not own:
        return best._replace(queries=(best.query,))
    showing = [witness for witness, accounts in own if accounts.is_for_a_mixture]
    denying = [witness for witness, accounts in own if accounts.is_against_a_mixture]
    telling = showing + denying or [witness for witness, _ in own]
    share = statistics.mean(
        each.model.share(each.base, *each.dyes(first, second)) for each in telling
    )
    together = functools.reduce(Accounts.joined, (accounts for _, accounts in own))
    surplus = surplus_of(together, share, best.ref, first, second)
    if surplus < -DOUBT and best.doubtful:
        return None
    return best._replace(
        doubtful=surplus < 0,
        queries=tuple(sorted({best.query, *(each.id for each in showing)})),
        denied_by=tuple(sorted(each.id for each in denying)),
        depth=len(own),
        fraction=fraction_of(share, best.ref, first, second),
    )


def second_bases(reads: Sequence[Read]) -> Iterator[Difference]:
    alike: dict[object, list[Difference]] = {}
    for read in reads:
        for each in read.differences:
            if each.kind == "heterozygous base":
                alike.setdefault((each.reference, what_differs(each)), []).append(each)
    return filter(None, (_second_base(shown, reads) for shown in alike.values()))


def _second_gap(own: Difference, pools: Sequence[Pool], deniers: Sequence[str]) -> Difference:
    """Gaps of one size are one allele, for each trace only estimates the place."""
    alike = [
        each for pool in pools for each in pool.alleles if gained_bases(each) == gained_bases(own)
    ]
    queries = sorted({each.query for each in alike})
    return own._replace(
        doubtful=own.doubtful or len(deniers) >= len(queries),
        queries=tuple(queries),
        denied_by=tuple(deniers),
        depth=len(pools) + len(deniers),
        fraction=round(statistics.mean(each.fraction for each in alike), DECIMALS),
    )


def trace_pools(reads: Sequence[Read]) -> Iterator[Pool]:
    """At each place, that of the trace which is best explained."""
    waiting = [pool for read in reads for pool in read.pools]
    waiting.sort(key=lambda pool: (-pool.fit, pool.alleles[0].query))
    while waiting:
        best = waiting[0]
        longest = max(len(each.ref) for each in best.alleles)
        there = [
            pool
            for pool in waiting
            if pool.reference == best.reference
            and abs(pool.position - best.position) <= _SAME_PLACE + longest
        ]
        waiting = [pool for pool in waiting if pool not in there]
        deniers = sorted(
            each.id
            for each in _witnesses(reads, best.alleles[0])
            if each.model.is_single[each.base : each.base + _SAME_PLACE + longest].all()
        )
        alleles = tuple(_second_gap(each, there, deniers) for each in best.alleles)
        share = round(min(sum(each.fraction for each in alleles), 1), DECIMALS)
        yield best._replace(share=share, depth=len(there), alleles=alleles)
