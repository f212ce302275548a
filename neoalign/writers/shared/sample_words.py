"""A comparison and its samples, in the words that the command, the page and the report all show."""

import itertools
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, get_args

from neoalign.comparison.results import (
    Basis,
    Caution,
    Comparison,
    Read,
    Sample,
    Stretch,
    Verdict,
    basis_of,
    cautions_of,
    census_of,
    has_many_reads,
    held_reads_of,
    ids_of,
    judged_against,
    listed_reads_of,
    reads_of,
    second_share_of,
)
from neoalign.comparison.variants.differences import (
    Difference,
    Identity,
    Kind,
    is_heterozygous,
    what_differs,
)
from neoalign.support.errors import plain
from neoalign.writers.shared import evidence_words, read_words
from neoalign.writers.shared.evidence_words import whole_percent
from neoalign.writers.shared.facts import Facts
from neoalign.writers.shared.wording import counted, first_few, from_to, percentage, unit_of

_MOST_NAMED = 5
_MOST_IN_A_ROW = 3
_PLURALS = {"differs": "differ", "agrees": "agree"}
_SMALLEST_EVALUE = 1e-300
"""Close to where a float underflows."""


class SampleRow(NamedTuple):
    name: str
    verdict: str
    covered: str
    not_covered: str
    findings: str


class DifferenceRow(NamedTuple):
    position: str
    change: str
    doubt: str
    effect: str
    feature: str
    evidence: str
    """How many reads have it, if they are many; or which of a few conflict."""


class Place(NamedTuple):
    """A difference, and the names of all the samples that show it."""

    difference: Difference
    """The surest of them."""
    samples: list[str]


def needs_attention(sample: Sample) -> bool:
    return sample.verdict not in ("identical", "agrees") or bool(sample.differences)


def _reference_name(basis: Basis) -> str:
    if basis.origin == "two reads":
        return "the consensus of the two reads"
    if basis.origin == "assembly":
        return "their contig" if len(basis.records) == 1 else "their contigs"
    return plain(basis.records[0].id) if len(basis.records) == 1 else "the reference"


def reference_text(basis: Basis) -> str:
    size = counted(sum(map(len, basis.records)), unit_of(basis.dna))
    if len(basis.records) > 1:
        return f"{counted(len(basis.records), 'record')}, {size}"
    return f"{_reference_name(basis)}, {size}{', circular' if basis.circles else ''}"


def _contig_text(basis: Basis) -> str:
    return f"{'a circle' if basis.circles else 'a contig'} of {len(basis.records[0]):,} bases"


def difference_count(differences: Sequence[Difference]) -> str:
    """Introns are counted apart, for they are no mutations."""
    others = [each for each in differences if each.kind != "intron"]
    introns = len(differences) - len(others)
    text = counted(len(others), "other difference" if introns else "difference")
    if doubtful := sum(each.doubtful for each in others):
        text += f" ({doubtful:,} doubtful)"
    return f"{counted(introns, 'intron')} spliced out, and {text}" if introns else text


def _is_counted(difference: Difference) -> bool:
    """Whether its reads are too many to name."""
    return difference.depth > 2 * _MOST_IN_A_ROW


def _is_a_conflict(difference: Difference) -> bool:
    return bool(difference.denied_by) and not _is_counted(difference)


def difference_row(basis: Basis, difference: Difference) -> DifferenceRow:
    position = read_words.position_text(basis, difference.reference, difference.position)
    change = difference.change
    if difference.kind in ("unrelated read", "multimer"):
        position = ""
    if difference.kind == "unrelated read":
        change += f" of {plain(difference.query)}"
    evidence = ""
    if _is_counted(difference):
        evidence = f"in {whole_percent(difference.fraction)} of {difference.depth:,} reads"
    elif difference.denied_by:
        showing = first_few(list(map(plain, difference.queries)), _MOST_IN_A_ROW)
        denying = first_few(list(map(plain, difference.denied_by)), _MOST_IN_A_ROW)
        evidence = f"good reads conflict: in {showing}, but not in {denying}"
    if is_heterozygous(difference) and not _is_a_conflict(difference):
        evidence = f"in {whole_percent(difference.fraction)} of the molecules"
    doubt = "doubtful" if difference.doubtful else ""
    feature = plain(difference.feature)
    return DifferenceRow(position, plain(change), doubt, difference.effect, feature, evidence)


def changes_text(basis: Basis, sample: Sample, most: int | None = _MOST_IN_A_ROW) -> str:
    """Its differences on one line, the sure ones first."""
    changes = []
    for difference in sorted(sample.differences, key=lambda each: each.doubtful):
        row = difference_row(basis, difference)
        remarks = [row.effect, row.doubt]
        if _is_a_conflict(difference):
            remarks.append("reads conflict")
        elif is_heterozygous(difference) or (_is_counted(difference) and difference.fraction < 1):
            remarks.append(whole_percent(difference.fraction))
        remark = f" ({', '.join(filter(None, remarks))})" if any(remarks) else ""
        changes.append(f"{row.position} {row.change}{remark}".strip())
    return first_few(changes, most, "; ")


def _uncovered_texts(basis: Basis, stretches: Sequence[Stretch]) -> Iterator[str]:
    for id, group in itertools.groupby(stretches, lambda each: each.reference):
        own = [(start, end) for _, start, end in group]
        texts = [from_to(*span) for span in own]
        is_joined = len(own) > 1 and id in basis.circles and own[0][0] == 0
        if is_joined and own[-1][1] == len(basis.record(id)):
            texts = [*texts[1:-1], f"{own[-1][0] + 1:,} to {own[0][1]:,} across the origin"]
        name = f"{plain(id)} " if len(basis.records) > 1 else ""
        yield from (name + text for text in texts)


def not_covered_text(sample: Sample, most: int | None = _MOST_NAMED) -> str:
    """On a circle, a stretch that passes the origin is one."""
    return first_few(list(_uncovered_texts(judged_against(sample), sample.not_covered)), most)


def _double_peaks(sample: Sample) -> str:
    """Where each mixed read starts to show two sequences."""
    starts = []
    for read in held_reads_of(sample):
        bases = [start for start, _ in read.reading.mixed]
        bases += [
            each.query_start
            for each in sample.differences
            if each.kind == "heterozygous base" and each.query == read.id and not each.doubtful
        ]
        if bases and sample.verdict == "mixed":
            name = plain(read.id) if len(ids_of(sample)) > 1 else "the read"
            starts.append(f"base {min(bases) + 1:,} of {name}")
    return f"double peaks, first at {first_few(starts, _MOST_IN_A_ROW)}" if starts else ""


def _failed_reads(sample: Sample) -> str:
    """Of a sample that has better ones."""
    census = census_of(sample)
    if not census or not census.failed or sample.verdict == "failed" or has_many_reads(sample):
        return ""
    return f"{first_few(list(map(plain, census.failed)), _MOST_IN_A_ROW)} failed"


def _stretch_text(basis: Basis, stretch: Stretch) -> str:
    size = len(basis.record(stretch.reference))
    start = read_words.position_text(basis, stretch.reference, stretch.start)
    return f"{start} to {(stretch.end - 1) % size + 1}"


def _caution_text(basis: Basis, caution: Caution, most: int | None) -> str:
    if caution.kind == "ambiguous place":
        names = first_few(list(map(plain, caution.queries)), most)
        return f"another place in the reference fits {names} as well"
    if caution.kind == "two samples":
        return (
            "the two reads are taken as one sample: "
            "if one is a control, give it first, and add --by-file"
        )
    names = first_few([plain(each.reference) for each in caution.stretches], most)
    if caution.kind == "several fit":
        return f"{names} would fit its reads as well"
    if caution.kind == "several records":
        return f"its reads lie on different records ({names})"
    repeats = first_few([_stretch_text(basis, each) for each in caution.stretches], most)
    return f"no one read spans the repeat at {repeats}, where a rearrangement would not show"


def cautions_text(basis: Basis, sample: Sample, most: int | None = _MOST_IN_A_ROW) -> str:
    return "; ".join(_caution_text(basis, each, most) for each in cautions_of(sample))


def is_chance(sample: Sample) -> bool:
    placed = [read for read in held_reads_of(sample) if read.parts]
    return bool(placed) and all(read.method.chance for read in placed)


def _mixture(sample: Sample) -> str:
    sentences = [text[0].upper() + text[1:] for text in evidence_words.mixture_texts(sample)]
    if double_peaks := _double_peaks(sample):
        sentences.insert(0, f"The trace shows two sequences: {double_peaks}")
    return ". ".join(sentences)


def _meaning(sample: Sample) -> str:
    basis = judged_against(sample)
    reference = _reference_name(basis)
    unit = unit_of(basis.dna)
    count = difference_count(sample.differences)
    if not ids_of(sample):
        return "It has no reads."
    if sample.verdict == "failed":
        return f"Too few {unit}s are readable to say anything."
    if sample.verdict == "unrelated" and basis.origin == "assembly":
        return "It overlaps no other read."
    if sample.verdict == "unrelated" and second_share_of(sample):
        return f"Nearly all of its reads are of another molecule than {reference}."
    if sample.verdict == "unrelated":
        return f"It and {reference} look unrelated: no match is better than chance."
    if sample.verdict == "mixed":
        found = f" Against {reference}: {count}." if sample.differences else ""
        return f"{_mixture(sample)}.{found}"
    if basis.origin == "assembly":
        return f"Its {len(ids_of(sample)):,} reads make {_contig_text(basis)}, with {count}."
    if sample.verdict == "identical":
        size = counted(sum(map(len, basis.records)), unit)
        return f"All {size} of {reference} are covered, and the same."
    if not sample.not_covered:
        return f"It covers all of {reference}, with {count}."
    if len(ids_of(sample)) > 1:
        return f"Its reads cover {percentage(sample.covered)} of {reference}, with {count} there."
    place = read_words.place_text(basis, read_words.ordered_parts(reads_of(sample)[0]))
    record = f"{reference} " if len(basis.records) == 1 else ""
    return f"It lies on {record}{place}, with {count}."


def verdict_text(basis: Basis, sample: Sample) -> str:
    """The verdict, and what it means here."""
    text = f"{plain(sample.name)}: {sample.verdict}. {_meaning(sample)}"
    if any(map(_is_a_conflict, sample.differences)):
        text += " Good reads conflict."
    if failed := _failed_reads(sample):
        text += f" Of its reads, {failed}."
    if is_chance(sample):
        text += " So short a match is no better than chance."
    if cautions := cautions_text(basis, sample):
        text += f" But {cautions}."
    return text


def verdict_counts_text(counts: Mapping[Verdict, int]) -> str:
    listed = []
    for verdict in get_args(Verdict):
        if count := counts.get(verdict, 0):
            listed.append(f"{count:,} {_PLURALS.get(verdict, verdict) if count > 1 else verdict}")
    return ", ".join(listed)


def answer(comparison: Comparison) -> str:
    """One sample's verdict, or how many have each."""
    basis = basis_of(comparison)
    samples = comparison.samples
    if len(samples) == 1:
        return verdict_text(basis, samples[0])
    counts = verdict_counts_text(Counter(each.verdict for each in samples))
    text = f"{counted(len(samples), 'sample')} against {_reference_name(basis)}"
    if basis.origin == "assembly":
        text = counted(len(basis.records), "contig")
        if alone := len(samples) - len(basis.records):
            text += f", and {counted(alone, 'read')} in none"
    return f"{text}: {counts}." if samples else f"{text}."


def sample_row(basis: Basis, sample: Sample) -> SampleRow:
    name = plain(sample.name)
    if sample.verdict == "failed":
        reason = "too little is readable" if ids_of(sample) else "it has no reads"
        return SampleRow(name, sample.verdict, "0.0%", "all", reason)
    if sample.verdict == "unrelated" and not second_share_of(sample):
        is_alone = basis.origin == "assembly"
        reason = "it overlaps no other read" if is_alone else "no match is better than chance"
        return SampleRow(name, sample.verdict, "0.0%", "all", reason)
    own = judged_against(sample)
    findings = [_double_peaks(sample), *evidence_words.mixture_texts(sample)]
    if basis.origin == "assembly":
        if sample.reference:
            findings.insert(0, f"{len(ids_of(sample)):,} reads make {_contig_text(own)}")
    elif len(own.records) < len(basis.records):
        findings.insert(0, f"against {plain(sample.reference)}")
    findings += [changes_text(own, sample), _failed_reads(sample)]
    if is_chance(sample):
        findings.append("so short a match is no better than chance")
    findings += [cautions_text(basis, sample), evidence_words.depth_text(sample)]
    not_covered = not_covered_text(sample, _MOST_IN_A_ROW)
    remarks = "; ".join(filter(None, findings))
    return SampleRow(name, sample.verdict, percentage(sample.covered), not_covered, remarks)


def _read_facts(basis: Basis, read: Read) -> Facts:
    parts = read_words.ordered_parts(read)
    facts = [
        ("Not read", read_words.unread_text(read.unread)),
        ("Query", read_words.account_text(basis, read)),
        ("Matches", read_words.place_text(basis, parts)),
        ("Also at", read_words.other_sites(basis, read)),
    ]
    chance = read.method.chance
    if parts:
        facts.append(("Identity", read_words.identity_text(parts)))
    elif chance:
        length = counted(chance.end2 - chance.start2, unit_of(basis.dna))
        facts.append(("Best match", f"{length}, at {chance.start1 + 1:,}"))
    if (evalue := read.method.evalue) is not None:
        is_shown = evalue > _SMALLEST_EVALUE
        facts.append(("E-value", f"{evalue:.2g}" if is_shown else f"under {_SMALLEST_EVALUE}"))
    return facts


def sample_facts(sample: Sample) -> Facts:
    """What was not covered or not read comes first. A few reads have a `read_row` each."""
    basis = judged_against(sample)
    facts = []
    if missing := sum(each.end - each.start for each in sample.not_covered):
        size = f"{counted(missing, unit_of(basis.dna))}, {percentage(1 - sample.covered)}"
        facts.append(("Not covered", f"{not_covered_text(sample)} ({size})"))
    facts += evidence_words.evidence_facts(sample)
    reads = listed_reads_of(sample)
    if len(reads) == 1:
        facts += _read_facts(basis, reads[0])
    elif parts := [part for read in reads for part in read.parts]:
        facts.append(("Identity", read_words.identity_text(parts)))
    facts.append(("Reference", reference_text(basis)))
    return [(label, value) for label, value in facts if value]


def places(comparison: Comparison) -> list[Place]:
    """All samples' differences along the reference, each of them once."""
    order = {record.id: k for k, record in enumerate(basis_of(comparison).records)}
    groups: dict[tuple[int, Identity, Kind], list[tuple[Difference, str]]] = {}
    for sample in comparison.samples:
        for each in sample.differences:
            key = (order[each.reference], what_differs(each), each.kind)
            groups.setdefault(key, []).append((each, sample.name))
    listed = []
    for key in sorted(groups):
        differences, names = zip(*groups[key], strict=True)
        listed.append(Place(min(differences, key=lambda each: each.doubtful), list(names)))
    return listed
