"""What must be true of any query's mappings, judged from the sequences alone."""

import itertools
import re
from typing import NamedTuple

from Bio.Seq import reverse_complement

from neoalign import Record, Reference, map_reads

MATCH = 2
MISMATCH = -3
UNKNOWN = -2
GAP_OPENING = -5
GAP_BASE = -2
LONGEST_GAP = 50_000
EARNED = 4
"""A score of so much for each skipped base earns any join."""


class Part(NamedTuple):
    """An alignment, which on a circle may run on past the origin."""

    query_start: int
    query_end: int
    strand: str
    record: str
    start: int
    end: int
    cigar: str
    mapq: int


def runs_of(cigar):
    return [(int(length), operation) for length, operation in re.findall(r"(\d+)(.)", cigar)]


def bases_in(cigar, operations):
    return sum(length for length, operation in runs_of(cigar) if operation in operations)


def events_in(cigar):
    return bases_in(cigar, "X") + cigar.count("I") + cigar.count("D")


def check_is_true(mapping, reference):
    """Its CIGAR takes up its bases, pairs them as it says, and gives its score and its NM."""
    alignment = mapping.alignment
    assert 0 <= alignment.start1 < alignment.end1 <= len(reference)
    assert 0 <= alignment.start2 < alignment.end2 <= len(mapping.query)
    assert 0 <= mapping.mapq <= 60
    reference = reference[alignment.start1 : alignment.end1].upper()
    query = mapping.query.sequence[alignment.start2 : alignment.end2].upper()
    if alignment.strand == "-":
        query = reverse_complement(query)

    runs = runs_of(alignment.cigar)
    assert all(length > 0 for length, _ in runs)
    assert all(first != second for (_, first), (_, second) in itertools.pairwise(runs))
    i = j = score = edits = 0
    for length, operation in runs:
        if operation in "ID":
            score += GAP_OPENING + GAP_BASE * length
            edits += length
        else:
            pairs = list(zip(reference[i : i + length], query[j : j + length], strict=True))
            same = sum(itertools.starmap(str.__eq__, pairs))
            assert same == (length if operation == "=" else 0), "a run is not what it says"
            unknown = sum("N" in pair for pair in pairs)
            known_score, known_edits = (MATCH, 0) if operation == "=" else (MISMATCH, 1)
            score += known_score * (length - unknown) + UNKNOWN * unknown
            edits += known_edits * (length - unknown) + unknown
        i += 0 if operation == "I" else length
        j += 0 if operation == "D" else length
    assert (i, j) == (len(reference), len(query)), "the CIGAR does not take up the bases"
    assert (alignment.score, mapping.edits) == (score, edits), "a wrong score or NM"


def _in_reference_order(first, second):
    return (first, second) if first.strand == "+" else (second, first)


def _are_neighbours(first, second):
    return (first.record, first.strand) == (second.record, second.strand)


def _joined_cigars(first, second):
    groups = itertools.groupby(runs_of(first + second), key=lambda run: run[1])
    return "".join(f"{sum(length for length, _ in runs)}{operation}" for operation, runs in groups)


def _joined_at_origins(parts, lengths):
    joined = parts[:1]
    for part in parts[1:]:
        last = joined[-1]
        before, after = _in_reference_order(last, part)
        meet = before.end % lengths[part.record] == 0 == after.start
        if _are_neighbours(last, part) and last.query_end == part.query_start and meet:
            joined[-1] = before._replace(
                query_start=last.query_start,
                query_end=part.query_end,
                end=before.end + after.end,
                cigar=_joined_cigars(before.cigar, after.cigar),
                mapq=max(last.mapq, part.mapq),
            )
        else:
            joined.append(part)
    return joined


def check_do_not_overlap(parts):
    for first, second in itertools.pairwise(parts):
        assert first.query_end <= second.query_start, "parts overlap"


def _score_of(part):
    return MATCH * bases_in(part.cigar, "=") + (GAP_OPENING + GAP_BASE) * events_in(part.cigar)


def check_do_not_continue(parts):
    """Unless one of them is too short to earn the join, by a wide margin."""
    for first, second in itertools.pairwise(parts):
        before, after = _in_reference_order(first, second)
        skipped = after.start - before.end
        unaligned = second.query_start - first.query_end
        continues = _are_neighbours(first, second) and skipped >= 0
        is_earned = min(_score_of(first), _score_of(second)) > EARNED * (skipped + 20)
        is_near = abs(skipped - unaligned) <= LONGEST_GAP
        assert not (continues and is_earned and is_near), "parts continue each other"


def _parts(mappings, sequences, circular):
    if mappings[0].kind == "unmapped":
        assert len(mappings) == 1
        return []
    assert [each.kind for each in mappings] == ["primary"] + ["supplementary"] * len(mappings[1:])
    parts = []
    for mapping in mappings:
        found = mapping.alignment
        check_is_true(mapping, sequences[found.id1])
        place = found.strand, found.id1, found.start1, found.end1
        parts.append(Part(found.start2, found.end2, *place, found.cigar, mapping.mapq))
    parts.sort()
    check_do_not_overlap(parts)
    if circular:
        return _joined_at_origins(parts, {name: len(text) for name, text in sequences.items()})
    check_do_not_continue(parts)
    return parts


def parts_of_each(sequences, queries, circular=False, names=None):
    """Each query's parts in its own order, once they have passed the checks above."""
    records = [Record(name, "", text) for name, text in sequences.items()]
    names = names or map(str, range(len(queries)))
    reads = [Record(name, "", text) for name, text in zip(names, queries, strict=True)]
    found = map_reads(Reference(records, circular=circular), reads, threads=1)
    by_query = [list(own) for _, own in itertools.groupby(found, key=lambda each: each.query.id)]
    assert [own[0].query for own in by_query] == reads
    return [_parts(own, sequences, circular) for own in by_query]


def parts_of(reference, query, circular=False, name="0"):
    (parts,) = parts_of_each({"reference": reference}, [query], circular, [name])
    return parts


def check_tells_the_story(parts, sample, errors):
    """The parts are the sample's stretches, but for ends that errors or chance have moved."""
    slack = 12 + round(600 * errors)
    assert parts, "unmapped"
    aligned = sum(part.query_end - part.query_start for part in parts)
    assert aligned >= len(sample.query) - 2 * slack * len(sample.stretches), "bases are left out"
    if sample.events is not None:
        assert sum(events_in(part.cigar) for part in parts) <= sample.events, "false differences"
    strands = [part.strand for part in parts]
    if sample.is_ambiguous:
        assert set(strands) == {each.strand for each in sample.stretches}, "wrong strands"
        return
    assert strands == [stretch.strand for stretch in sample.stretches], "wrong parts"
    for part, stretch in zip(parts, sample.stretches, strict=True):
        assert abs(part.start - stretch.start) <= slack, "a wrong start"
        assert abs(part.end - stretch.end) <= slack, "a wrong end"


def on_other_strand(parts, query_length):
    """The parts that the query's reverse complement must have."""
    return [
        part._replace(
            query_start=query_length - part.query_end,
            query_end=query_length - part.query_start,
            strand="+" if part.strand == "-" else "-",
        )
        for part in reversed(parts)
    ]


def wherever_cut(parts, cut, period):
    """What must not depend on the cut. A gap may slide in a repeat, for it stops at the origin."""
    return [
        (
            part.query_start,
            part.query_end,
            part.strand,
            (part.start + cut) % period,
            part.end - part.start,
            bases_in(part.cigar, "="),
            events_in(part.cigar),
        )
        for part in parts
    ]
