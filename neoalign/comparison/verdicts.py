"""From a sample's reads to its verdict."""

from collections.abc import Sequence

from neoalign.comparison import spans
from neoalign.comparison.results import Basis, Read, Sample, Stretch, Verdict
from neoalign.comparison.samples.cautions import Cautioner
from neoalign.comparison.samples.consensus import consensus_of
from neoalign.comparison.spans import Span
from neoalign.comparison.variants.differences import Difference
from neoalign.comparison.variants.doubts import unknown_runs
from neoalign.comparison.weighing import differences_of_sample
from neoalign.core.alignment import context_of

_SURELY_UNRELATED = 100
"""A mixed trace is unrelated only if it has so many clean bases that match nowhere."""


def _is_unrelated(read: Read) -> bool:
    reading = read.reading
    if read.parts:  # a short match that chance explains is shown, but proves nothing
        covered = sum(each.end - each.start for each in read.covered)
        return bool(read.method.chance) and 2 * covered < len(context_of(read.parts[0]).text1)
    clean = spans.without([(reading.start, reading.end)], reading.mixed)
    return not reading.mixed or spans.total_length(clean) >= _SURELY_UNRELATED


def _verdict(
    reads: Sequence[Read], differences: Sequence[Difference], is_complete: bool
) -> Verdict:
    usable = [read for read in reads if not read.reading.is_failed]
    if not usable:
        return "failed"
    if all(map(_is_unrelated, usable)):
        return "unrelated"
    if any(read.reading.mixed for read in usable):
        return "mixed"
    if not all(each.doubtful for each in differences):
        return "differs"
    return "identical" if is_complete and not differences else "agrees"


class Judge:
    def __init__(self, basis: Basis) -> None:
        self._basis = basis
        self._cautioner = Cautioner(basis)
        self._size = sum(map(len, basis.records))
        self._unknown = {
            record.id: unknown_runs(record.sequence) if basis.dna else []
            for record in basis.records
        }

    def _covered(self, reads: Sequence[Read]) -> dict[str, list[Span]]:
        found: dict[str, list[Span]] = {}
        for read in reads:
            for id, start, end in read.covered:
                found.setdefault(id, []).append((start, end))
        return {id: spans.united(each) for id, each in found.items()}

    def _is_complete(self, reads: Sequence[Read], missing: Sequence[Stretch]) -> bool:
        """An N of the reference is not the same as any base, and no read confirms itself."""
        if missing or any(self._unknown.values()):
            return False
        if not self._basis.is_consensus:
            return True
        each_covers = (self._covered([read]).values() for read in reads)
        return all(sum(map(spans.total_length, each)) == self._size for each in each_covers)

    def sample(self, name: str, reads: Sequence[Read]) -> Sample:
        differences = differences_of_sample(self._basis, reads)
        covered = self._covered(reads)
        missing = [
            Stretch(record.id, *span)
            for record in self._basis.records
            for span in spans.without([(0, len(record))], covered.get(record.id, ()))
        ]
        return Sample(
            name=name,
            verdict=_verdict(reads, differences, self._is_complete(reads, missing)),
            differences=tuple(differences),
            consensus=consensus_of(self._basis, reads, differences, covered),
            covered=sum(map(spans.total_length, covered.values())) / self._size,
            not_covered=tuple(missing),
            _reads=tuple(reads),
            _cautions=tuple(self._cautioner.cautions(reads)),
        )
