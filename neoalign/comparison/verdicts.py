"""From a sample's reads to its verdict. A read alone is its own consensus; several are weighed."""

import itertools
from collections.abc import Iterable, Sequence

import numpy as np

from neoalign.comparison import spans
from neoalign.comparison.placement.reader import Reader
from neoalign.comparison.results import (
    Census,
    LoneRead,
    Method,
    Pool,
    Read,
    Sample,
    Stretch,
    Verdict,
)
from neoalign.comparison.samples import mixtures
from neoalign.comparison.samples.cautions import Cautioner
from neoalign.comparison.samples.consensus import consensus_of, is_rearranged, standing
from neoalign.comparison.samples.coverage import Coverage
from neoalign.comparison.samples.gathering import Reads
from neoalign.comparison.samples.placing import Entries, SamplePlacer
from neoalign.comparison.samples.scales import is_main
from neoalign.comparison.samples.second_alleles import second_bases, trace_pools
from neoalign.comparison.samples.stored_reads import StoredReads
from neoalign.comparison.samples.weighing import Weighed, weighed
from neoalign.comparison.shares import LEAST_SHARE
from neoalign.comparison.spans import Span
from neoalign.comparison.variants.differences import Difference, is_heterozygous, what_differs
from neoalign.comparison.variants.doubts import unknown_runs
from neoalign.comparison.variants.heterozygous import with_second_alleles
from neoalign.core.alignment import context_of
from neoalign.core.nucleotides import reverse_complement
from neoalign.core.record import Record
from neoalign.mapping.batches import unbatched
from neoalign.support.progress import Meter
from neoalign.support.spool import Spool

_SURELY_UNRELATED = 100
"""A mixed trace is unrelated only if it has so many clean bases that match nowhere."""
_FEWEST_JUDGING = 3
"""Fewer reads cannot outvote each other."""

Covered = dict[str, list[Span]]


def _is_unrelated(read: Read) -> bool:
    reading = read.reading
    if read.parts:  # a short match that chance explains is shown, but proves nothing
        covered = sum(each.end - each.start for each in read.covered)
        return bool(read.method.chance) and 2 * covered < len(context_of(read.parts[0]).text1)
    clean = spans.without([(reading.start, reading.end)], reading.mixed)
    return not reading.mixed or spans.total_length(clean) >= _SURELY_UNRELATED


def _have_a_mixed_trace(reads: Iterable[Read], differences: Sequence[Difference]) -> bool:
    """A double peak that has a place on the reference has been weighed there, by all the reads."""
    for read in reads:
        bases = (each for each in read.differences if each.kind == "heterozygous base")
        if spans.without(
            read.reading.mixed, ((each.query_start, each.query_end) for each in bases)
        ):
            return True
    return any(is_heterozygous(each) and not each.doubtful for each in differences)


def _own_bases(read: Read) -> str:
    letters = read.reading.readable.sequence.upper()
    parts = read.parts
    return reverse_complement(letters) if parts and parts[0].strand == "-" else letters


def _covered_by(read: Read) -> Covered:
    return {
        id: spans.united(read.covered_on(id)) for id in {each.reference for each in read.covered}
    }


def _with_double_peaks(covered: Covered, differences: Sequence[Difference]) -> Covered:
    """A read has an ambiguity code at a heterozygous base, but it has been read all the same."""
    whole = dict(covered)
    for each in differences:
        if each.kind == "heterozygous base":
            base = each.position, each.position + 1
            whole[each.reference] = spans.united([*whole.get(each.reference, []), base])
    return whole


def _census_of(reads: Reads, coverage: Coverage, found: Weighed, method: Method) -> Census:
    facts = reads.facts
    is_placed = facts["aligned"] > 0
    return Census(
        failed=reads.named(np.flatnonzero(~is_placed & facts["is_poor"])),
        unplaced=int(np.count_nonzero(~is_placed & ~facts["is_poor"])),
        differing=reads.named(np.flatnonzero(facts["differs"])),
        median_depth=coverage.median_depth,
        thin_bases=coverage.bases_under(_FEWEST_JUDGING),
        error_rate=found.error_rate,
        longest_adapter=found.longest_adapter,
        method=method,
        is_trimmed=bool(facts["is_trimmed"].any()),
    )


class Judge:
    def __init__(self, reader: Reader, spool: Spool, meter: Meter) -> None:
        self.reader = reader
        self._spool = spool
        self._meter = meter
        self._basis = basis = reader.basis
        self._cautioner = Cautioner(basis)
        self._numbers = {record.id: number for number, record in enumerate(basis.records)}
        self._size = sum(map(len, basis.records))
        self._records = [Stretch(record.id, 0, len(record)) for record in basis.records]
        self._has_unknown = basis.dna and any(unknown_runs(each.sequence) for each in basis.records)

    def _not_covered(self, covered: Covered) -> tuple[Stretch, ...]:
        missing = list(self._records)
        for number in sorted(map(self._numbers.__getitem__, covered), reverse=True):
            id, _, size = missing[number]
            holes = spans.without([(0, size)], covered[id])
            missing[number : number + 1] = [Stretch(id, *each) for each in holes]
        return tuple(missing)

    def _share(self, covered: Covered) -> float:
        return sum(map(spans.total_length, covered.values())) / self._size

    def _main_record(self, covered: Covered) -> Record | None:
        """The one that is covered most."""
        numbers = sorted(self._numbers[id] for id, own in covered.items() if own)
        records = (self._basis.records[number] for number in numbers)
        return max(records, key=lambda each: spans.total_length(covered[each.id]), default=None)

    def _verdict(self, differences: Sequence[Difference], covered: Covered) -> Verdict:
        """Of one sequence that is the reference's kin. An N there is not the same as any base."""
        if not all(each.doubtful for each in differences):
            return "differs"
        is_complete = self._share(covered) == 1 and not self._has_unknown
        return "identical" if is_complete and not differences else "agrees"

    def _consensus(
        self, differences: Sequence[Difference], covered: Covered, circles: frozenset[str]
    ) -> str | None:
        record = self._main_record(covered)
        if record is None:
            return None
        unknown = "N" if self._basis.dna else "X"
        return consensus_of(record, covered[record.id], differences, record.id in circles, unknown)

    def _consensus_of_one(self, read: Read, covered: Covered) -> str:
        """A whole molecule starts where the reference does, if its differences allow."""
        if read.reading.is_failed:
            return ""
        has_more = any(each.reason == "beyond the end" for each in read.unread)
        has_more |= any(each.kind == "unaligned" for each in read.differences)
        if not read.is_whole or has_more or is_rearranged(read.differences) or len(covered) != 1:
            return _own_bases(read)
        ((id, own),) = covered.items()
        record = self._basis.records[self._numbers[id]]
        return consensus_of(record, own, read.differences, True, "N", (0, len(record))) or ""

    def alone(self, name: str, read: Read) -> Sample:
        covered = _covered_by(read)
        record = self._main_record(covered)
        verdict = self._verdict(read.differences, covered)
        if read.reading.is_failed:
            verdict = "failed"
        elif _is_unrelated(read):
            verdict = "unrelated"
        elif _have_a_mixed_trace([read], read.differences):
            verdict = "mixed"
        self._meter.advance()
        return Sample(
            name=name,
            verdict=verdict,
            differences=tuple(each._replace(queries=(each.query,)) for each in read.differences),
            consensus=self._consensus_of_one(read, covered),
            covered=self._share(covered),
            not_covered=self._not_covered(covered),
            reference=record.id if record else "",
            _cautions=tuple(self._cautioner.of_one(read)),
            _basis=self._basis,
            _ids=(read.id,),
            _reads=LoneRead([read]),
            _held=(read,),
            _second_share=mixtures.share_in_traces([read], read.differences)
            if verdict == "mixed"
            else 0,
            _pools=tuple(mixtures.with_effects(read.pools, read.differences)),
        )

    def _annotated(
        self, found: Weighed, held: Sequence[Read], pools: Sequence[Pool], circles: frozenset[str]
    ) -> list[Difference]:
        """Those of most molecules act on a gene together, and any other alone."""
        annotator = self.reader.annotator.with_circles(circles)
        alleles = [*second_bases(held), *(each for pool in pools for each in pool.alleles)]
        together = []
        done = []
        for each in with_second_alleles([each for each, _ in found.findings], alleles):
            if is_heterozygous(each) or (is_main(each) and each.kind != "multimer"):
                together.append(each)
            else:
                done += annotator.finished([each], is_whole=True)
        done += annotator.finished(together, is_whole=any(read.is_whole for read in held))
        return sorted(
            done, key=lambda each: (self._numbers[each.reference], what_differs(each), each.query)
        )

    def _weighed(self, reads: Reads, coverage: Coverage, held: dict[int, Read]) -> Weighed:
        topology = self.reader.topology
        cuts = (read.cut for read in held.values() if read.cut and not read.cut.is_in_vector)
        topology = topology.with_circles(topology.numbers[cut.parts[0].id1] for cut in cuts)
        is_unplaced = (reads.facts["aligned"] == 0) & ~reads.facts["is_poor"]
        is_unplaced[[number for number, read in held.items() if read.reading.mixed]] = False
        return weighed(reads, coverage, np.flatnonzero(is_unplaced), topology)

    def _joint_verdict(self, reads: Reads, found: Weighed, held: dict[int, Read]) -> Verdict | None:
        """None if it is one sequence that is the reference's kin."""
        facts = reads.facts
        is_usable = ~facts["is_poor"] | ((facts["aligned"] > 0) & bool(found.covered))
        if not is_usable.any():
            return "failed"
        is_related = facts["aligned"] > 0
        is_related[list(held)] = [not _is_unrelated(read) for read in held.values()]
        has_kin = (is_related & is_usable).any()
        # A second molecule with no parts is one that has no place on the reference.
        strangers = [each for each, is_mixed in found.findings if is_mixed and not each.parts]
        if not has_kin or any(each.fraction > 1 - LEAST_SHARE for each in strangers):
            return "unrelated"
        is_divided = any(each.is_mixed for each in found.findings)
        return "mixed" if is_divided or found.pools else None

    def _stand_in(
        self, reads: Reads, stored: StoredReads, differences: Sequence[Difference]
    ) -> str:
        """The longest read, or the longest that shows a junction, for want of a consensus."""
        showing = {id for each in differences if each.kind == "junction" for id in each.queries}
        numbers = np.flatnonzero(~reads.facts["is_poor"] | (reads.facts["aligned"] > 0)).tolist()
        numbers = [number for number in numbers if reads.ids[number] in showing] or numbers
        lengths = reads.facts["bases"].tolist()
        return _own_bases(stored[max(numbers, key=lambda k: (lengths[k], reads.ids[k]))])

    def together(self, name: str, entries: Entries) -> Sample:
        placer = SamplePlacer(self.reader, self._meter)
        reads = Reads(placer.batches(entries), self.reader.topology, self._spool)
        held = tuple(placer.held.values())
        coverage = Coverage(reads.tally)
        found = self._weighed(reads, coverage, placer.held)
        records = self._basis.records
        circles = frozenset(records[number].id for number in found.topology.circles)
        covered = {records[number].id: own for number, own in found.covered.items()}
        pools = list(trace_pools(held))
        differences = self._annotated(found, held, pools, circles)
        covered = _with_double_peaks(covered, differences)
        verdict = self._joint_verdict(reads, found, placer.held)
        second_share = mixtures.second_share(found)
        if verdict in (None, "mixed") and _have_a_mixed_trace(held, differences):
            verdict = "mixed"
            second_share = second_share or mixtures.share_in_traces(held, differences)
        verdict = verdict or self._verdict(differences, covered)
        if self._basis.is_consensus and verdict == "identical":  # no read confirms itself
            are_whole = all(self._share(_covered_by(read)) == 1 for read in held)
            verdict = "identical" if are_whole else "agrees"
        stored = StoredReads(reads, placer.held, self.reader, self._spool)
        main = list(standing(differences, self._basis.dna))
        consensus = self._consensus(main, covered, circles)
        is_one_read = consensus is None and verdict != "failed"
        record = self._main_record(covered)
        census = _census_of(reads, coverage, found, self.reader.placer.by_mapping)
        census = census._replace(is_one_read=is_one_read, depths=coverage.depths(found.topology))
        return Sample(
            name=name,
            verdict=verdict,
            differences=tuple(differences),
            consensus=self._stand_in(reads, stored, main) if is_one_read else consensus or "",
            covered=self._share(covered),
            not_covered=self._not_covered(covered),
            reference=record.id if record else "",
            _cautions=tuple(self._cautioner.of_several(reads, held, covered, found.topology)),
            _basis=self._basis,
            _ids=tuple(reads.ids),
            _reads=stored,
            _held=held,
            _census=census,
            _second_share=second_share,
            _pools=(
                *mixtures.pools_of(found, differences),
                *mixtures.with_effects(pools, differences),
            ),
        )

    def sample(self, name: str, entries: Entries) -> Sample:
        rest = iter(entries)
        head = list(itertools.islice(rest, 2))
        if len(head) == 1 and (isinstance(head[0], Record) or len(head[0]) == 1):
            (read,) = self.reader.reads(unbatched(head[0]))
            return self.alone(name, read)
        return self.together(name, itertools.chain(head, rest))
