"""Queries against a reference, with every choice made: what matches, and how it differs."""

import contextlib
import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

from neoalign.automatic.differences import Difference, differences_of
from neoalign.automatic.planning import Plan
from neoalign.automatic.quality import good_span, is_poor, trimmed
from neoalign.automatic.recommending import (
    SLIGHT_LOSS,
    advice_for,
    dna_evalue,
    evalue_of,
    is_degenerate,
    is_significant,
)
from neoalign.core.alignment import Alignment, context_of, on_strand, path_of
from neoalign.core.cigar import runs_of
from neoalign.core.nucleotides import reverse_complement
from neoalign.core.record import Record
from neoalign.core.scoring import Scoring
from neoalign.mapping.circles import on_one_turn, unrolled
from neoalign.mapping.reads import map_reads
from neoalign.mapping.reference import Reference
from neoalign.mapping.result import Mapping
from neoalign.pairwise.pair import align
from neoalign.support.errors import InputError, plain, warn
from neoalign.support.progress import Progress

_LEAST_GAIN, _FAR_FALL = 40, 100


class Comparison(NamedTuple):
    references: list[Record]
    mappings: list[Mapping]
    """Positions are those of the whole query, even if it was trimmed."""
    differences: list[Difference]
    dna: bool
    reason: str
    command: list[str]
    """The name and the options of the command that gives the same alignments."""
    evalue: float | None = None
    chance: Alignment | None = None
    """A single query's best match, if that is no better than chance."""


def _in_whole(read: Record, part: Alignment) -> Alignment:
    """From an alignment of the trimmed read."""
    if len((context := context_of(part)).given2) == len(read):
        return part
    text = read.sequence if part.strand == "+" else reverse_complement(read.sequence)
    shift = on_strand(*good_span(read), len(read), part.strand)[0]
    context = context._replace(text2=text, given2=read.sequence, quality=read.quality)
    return Alignment(context, path_of(part).moved(0, shift))


def _as_mappings(read: Record, parts: list[Alignment]) -> list[Mapping]:
    parts = sorted((_in_whole(read, each) for each in parts), key=lambda each: -each.score)
    found = [
        Mapping(read, each, "supplementary" if k else "primary") for k, each in enumerate(parts)
    ]
    return found or [Mapping(read, None, "unmapped", 0)]


def _words(options: dict[str, Any], dna: bool, circular: bool) -> list[str]:
    words = [
        "SW" if options["mode"] == "local" else "NW",
        "--preset",
        "blastn" if dna else "blastp",
    ]
    words += ["--free", ",".join(options["free_ends"])] if options["free_ends"] else []
    words += ["--strand", options["strand"]] * (options["strand"] != "forward")
    return words + ["--wildcards"] * options["scoring"].wildcards + ["--circular"] * circular


def _covered(mappings: list[Mapping]) -> int:
    return sum(each.alignment.end2 - each.alignment.start2 for each in mappings if each.alignment)


def _has_a_foreign_stretch(found: Alignment) -> bool:
    """Whether its score falls far somewhere, as across an inversion. A long gap is no such fall."""
    fall = 0
    for length, kind in runs_of(found.cigar):
        fall = max(fall + {"=": -2 * length, "X": 3 * length}.get(kind, 5 + 2 * min(length, 8)), 0)
        if fall > _FAR_FALL:
            return True
    return False


class _Comparer:
    def __init__(
        self, references: list[Record], queries: list[Record], circular: bool, means: dict[str, Any]
    ) -> None:
        self._references, self._queries, self._circular, self._means = (
            references,
            queries,
            circular,
            means,
        )
        self._trims = any(good_span(each) != (0, len(each)) for each in queries)

    def _result(
        self, mappings: list[Mapping], dna: bool, reason: str, command: list[str]
    ) -> Comparison:
        if command[0] != "map" and any(m.alignment and m.alignment.counts.gaps for m in mappings):
            command += ["--shift-gaps", "left"]
        differences = differences_of(self._references, mappings, dna)
        return Comparison(
            self._references, mappings, differences, dna, reason, command + ["--trim"] * self._trims
        )

    def _opened(self, reference: Record, query: Record) -> Record:
        return (
            unrolled(reference, len(query)) if self._circular or reference.circular else reference
        )

    def mapped(self, reason: str) -> Comparison:
        index = Reference(self._references, circular=self._circular)
        reads, mappings = iter(self._queries), []
        for each in map_reads(index, map(trimmed, self._queries), **self._means):
            if each.kind != "supplementary":
                read = next(reads)
            mappings.append(
                each._replace(
                    query=read, alignment=each.alignment and _in_whole(read, each.alignment)
                )
            )
        return self._result(mappings, True, reason, ["map"] + ["--circular"] * self._circular)

    def _best_places(self, options: dict[str, Any]) -> Iterator[tuple[Alignment, Record]]:
        for query in self._queries:
            tries = [
                (align(self._opened(each, query), query, **options, **self._means), each)
                for each in self._references
            ]
            yield max(tries, key=lambda pair: pair[0].score)

    def _is_real(self, found: Alignment) -> bool:
        return is_significant(found, dna_evalue(found) * len(self._references))

    def primers(self, reason: str) -> Comparison:
        """They are aligned whole, unless one has a tail that is not in the reference."""
        scoring = Scoring.preset(
            "blastn", wildcards=any(is_degenerate(each.sequence) for each in self._queries)
        )
        local: Any = {"scoring": scoring, "mode": "local", "free_ends": False, "strand": "both"}
        options = local | {"mode": "global", "free_ends": ("seq1",)}
        found, cores = list(self._best_places(options)), list(self._best_places(local))
        for (whole, _), (core, _) in zip(found, cores, strict=True):
            if core.score - whole.score > SLIGHT_LOSS[True] and self._is_real(core):
                options, found = local, cores
        mappings = []
        for query, (best, record) in zip(self._queries, found, strict=True):
            mappings += _as_mappings(
                query, on_one_turn(best.shift_gaps("left"), record) if self._is_real(best) else []
            )
        circular = self._circular or all(each.circular for each in self._references)
        return self._result(mappings, True, reason, _words(options, True, circular))

    def pair(self) -> Comparison:
        (reference,), (read,) = self._references, self._queries
        opened, query = self._opened(reference, read), trimmed(read)
        options, shape, dna = advice_for(opened, query, **self._means)
        if opened is not reference and options["free_ends"] != ("seq1",):
            options |= {"mode": "local", "free_ends": False}
        best = align(opened, query, **options, **self._means).shift_gaps("left")
        parts, evalue = on_one_turn(best, reference), evalue_of(best, dna)
        chance: Alignment | None
        if shape == "unrelated" and best.cigar:
            parts, chance = [], _in_whole(read, parts[0])
        else:
            chance = None if is_significant(best, evalue) or not parts else parts[0]
        strand = f", on the {options['strand']} strand" * (dna and shape != "unrelated")
        reason = f"{'DNA' if dna else 'proteins, scored by BLOSUM62'}, {shape}{strand}"
        # Where the match does not cross the origin, the plain command finds it too.
        words = _words(options, dna, len(parts) > 1)
        result = self._result(_as_mappings(read, parts), dna, reason, words)._replace(
            evalue=evalue, chance=chance
        )
        gain = max(_LEAST_GAIN, len(query) // 10)
        covered, forced = _covered(result.mappings), _has_a_foreign_stretch(best.trimmed())
        if dna and parts and (forced or covered + gain <= len(query)):
            with contextlib.suppress(InputError):
                other = self.mapped("DNA that matches in several pieces, so mapping")
                if _covered(other.mappings) >= (covered // 2 if forced else covered + gain):
                    return other
        return result


def compared(
    plan: Plan,
    references: list[Record],
    queries: list[Record],
    circular: bool,
    threads: int | None,
    progress: Progress | None,
) -> Comparison:
    """For the jobs `pair`, `primers` and `map`."""
    for first, second in itertools.pairwise(sorted(each.id for each in references)):
        if first == second:
            raise InputError(f"two references are named '{plain(first)}': rename one")
    if poor := [plain(each.id) for each in queries if is_poor(each)]:
        more = f" and {len(poor) - 3:,} more" * (len(poor) > 3)
        warn(f"{', '.join(poor[:3])}{more}: most bases are of poor quality, so trust them little")
    comparer = _Comparer(references, queries, circular, {"threads": threads, "progress": progress})
    if plan.job == "pair":
        return comparer.pair()
    return comparer.primers(plan.reason) if plan.job == "primers" else comparer.mapped(plan.reason)
