"""The second alleles of a sample's traces, each once."""

from collections.abc import Iterator, Sequence

from neoalign.comparison import spans
from neoalign.comparison.placement.quality import POOR, scores_of
from neoalign.comparison.results import Read
from neoalign.comparison.variants.differences import Difference, what_differs


def _reads_one_base(read: Read, difference: Difference) -> bool:
    """Whether it has a single good peak where another trace has two."""
    scores = scores_of(read.reading.record.quality)
    poor = [] if scores is None else spans.spans_where(scores < POOR)
    own = (part for part in read.parts if part.id1 == difference.reference)
    holes = [span for part in own for span in spans.on_reference(part, poor)]
    good = spans.without(read.covered_on(difference.reference), holes)
    return not spans.without([(difference.position, difference.position + 1)], good)


def second_alleles(reads: Sequence[Read]) -> Iterator[Difference]:
    """A double peak is doubtful if as many other reads have a single one there."""
    alike: dict[object, list[Difference]] = {}
    for read in reads:
        for each in read.differences:
            if each.kind.startswith("heterozygous"):
                alike.setdefault((each.reference, what_differs(each)), []).append(each)
    for group in alike.values():
        first = min(group, key=lambda each: each.query)
        queries = sorted(each.query for each in group)
        others = reads if first.kind == "heterozygous base" else ()
        deniers = sorted(read.id for read in others if _reads_one_base(read, first))
        yield first._replace(
            doubtful=len(deniers) >= len(queries),
            queries=tuple(queries),
            denied_by=tuple(deniers),
            depth=len(queries) + len(deniers),
        )
