"""A query's best place, by exact alignment: for a primer, a protein, or a pair of genes."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from neoalign.comparison.recommending import advice_for, evalue_of, is_significant
from neoalign.comparison.results import Basis, Method
from neoalign.core.alignment import Alignment
from neoalign.core.cigar import runs_of
from neoalign.core.record import Record
from neoalign.core.scoring import Scoring
from neoalign.core.short import is_degenerate_primer
from neoalign.mapping.unrolling import on_one_turn, unrolled
from neoalign.pairwise.pair import align, score
from neoalign.support.progress import Progress


class Resources(NamedTuple):
    threads: int | None
    progress: Progress | None


class Exact(NamedTuple):
    parts: list[Alignment]
    """Two if it crosses a circle's origin, and none if the query is unrelated."""
    best: Alignment
    """In one piece."""
    method: Method


def _command(options: dict[str, Any], dna: bool, parts: list[Alignment]) -> tuple[str, ...]:
    words = ["SW" if options["mode"] == "local" else "NW"]
    words += ["--preset", "blastn" if dna else "blastp"]
    if options["free_ends"]:
        words += ["--free", ",".join(options["free_ends"])]
    if options["strand"] != "forward":
        words += ["--strand", options["strand"]]
    if options["scoring"].wildcards:
        words.append("--wildcards")
    if len(parts) > 1:  # where the match does not cross the origin, the plain command finds it too
        words.append("--circular")
    if any(part.counts.gaps for part in parts):
        words += ["--shift-gaps", "left"]
    return tuple(words)


def _opened(basis: Basis, record: Record, query: Record) -> Record:
    """A circle as a line, long enough for the query to lie across the origin."""
    return unrolled(record, len(query)) if record.id in basis.circles else record


def _likest_record(basis: Basis, query: Record, threads: int | None) -> Record:
    if len(basis.records) == 1:
        return basis.records[0]
    wildcards = basis.dna and is_degenerate_primer(query.sequence)
    scoring = Scoring.preset("blastn" if basis.dna else "blastp", wildcards=wildcards)
    options: Any = {"mode": "local", "strand": "both" if basis.dna else "forward"}

    def local_score(record: Record) -> float:
        return score(_opened(basis, record, query), query, scoring, threads=threads, **options)

    return max(basis.records, key=local_score)


def _is_sure(basis: Basis, found: Alignment, evalue: float) -> bool:
    return is_significant(found, evalue * len(basis.records))


def _has_an_end_gap(found: Alignment) -> bool:
    runs = runs_of(found.cigar)
    return any(operation in "ID" for _, operation in runs[:1] + runs[-1:])


def exact_place(
    basis: Basis, query: Record, resources: Resources, mapped: Sequence[Alignment] = ()
) -> Exact:
    """On the record of its first `mapped` part, if it has any."""
    if mapped:
        record = basis.record(mapped[0].id1)
    else:
        record = _likest_record(basis, query, resources.threads)
    opened = _opened(basis, record, query)
    options, shape, dna = advice_for(opened, query, *resources)
    if opened is not record and options["free_ends"] != ("seq1",):  # a circle has no ends
        options |= {"mode": "local", "free_ends": False}
    best = align(opened, query, **options, **resources._asdict()).shift_gaps("left")
    if dna and _has_an_end_gap(best.trimmed()):  # it only starts or ends elsewhere
        options["free_ends"] = ("seq1", "seq2")
        best = align(opened, query, **options, **resources._asdict()).shift_gaps("left")
    parts = on_one_turn(best, record)
    evalue = evalue_of(best, dna)
    is_chance = bool(parts) and (shape == "unrelated" or not _is_sure(basis, best, evalue))
    reason = f"DNA, {shape}" if dna else f"proteins, scored by BLOSUM62, {shape}"
    if dna and shape != "unrelated":
        reason += f", on the {options['strand']} strand"
    method = Method(reason, _command(options, dna, parts), evalue, parts[0] if is_chance else None)
    return Exact([] if shape == "unrelated" else parts, best, method)
