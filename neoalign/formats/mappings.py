"""The formats of read mappers, SAM 1.6 and PAF. seq1 is the reference and seq2 the read."""

import functools
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from neoalign.core.alignment import Alignment, context_of, fields_of, on_strand, path_of
from neoalign.core.cigar import columns_in
from neoalign.core.nucleotides import as_dna, compared_bases, is_dna
from neoalign.core.record import Record
from neoalign.core.scheme import scheme_of
from neoalign.core.units import Number
from neoalign.formats.summary import word
from neoalign.mapping.result import Mapping
from neoalign.support.errors import InputError, warn
from neoalign.support.version import __version__

References = Iterable[tuple[str, str]]
"""Ids and letters."""

_FLAGS = {"primary": 0, "secondary": 256, "supplementary": 2048}
_REVERSE, _UNMAPPED = 16, 4
_LONGEST_IN_A_TAG, _MOST_IN_A_TAG, _LONGEST_REPEATED = 40, 100, 2000
_BASES = compared_bases(map(chr, range(256)))
_NOT_IN_A_NAME, _QUALITIES = re.compile("[^!-?A-~]"), bytes(range(33, 127))


class Read(NamedTuple):
    """The first of its mappings is the primary one. With none, it is unmapped."""

    record: Record
    mappings: Sequence[Mapping]
    """Their alignments have no free end gaps, and pair some letters."""
    score: Number | None = None
    """Of an unmapped read's best try."""


def read_of(record: Record, alignments: Sequence[Alignment], least: float = -np.inf) -> Read:
    """From all of a read's alignments. The best is primary, and the first of those on a tie."""
    mapped = [a.trimmed() for a in alignments if a.score >= least and re.search("[=X]", a.cigar)]
    mapped.sort(key=lambda each: -each.score)
    mappings = [Mapping(record, a, "secondary" if k else "primary") for k, a in enumerate(mapped)]
    return Read(record, mappings, max((each.score for each in alignments), default=None))


def reads_of(alignments: Iterable[Alignment]) -> list[Read]:
    """Alignments are of one read if its id, letters and qualities agree.

    But if such a read comes back to a reference, or repeats itself, that is a second read.
    """
    groups: dict[tuple[object, ...], list[Alignment]] = {}
    copies: dict[tuple[object, ...], int] = {}
    visit: tuple[tuple[object, ...], Alignment] | None = None
    for alignment in alignments:
        context = context_of(alignment)
        read = context.id2, context.given2, context.quality
        place = *read, context.id1
        if not visit or visit[0] != place or visit[1] == alignment:
            copies[place], visit = copies.get(place, 0) + 1, (place, alignment)
        groups.setdefault((*read, copies[place]), []).append(alignment)
    contexts = (context_of(group[0]) for group in groups.values())
    records = (Record(each.id2, "", each.given2, each.quality) for each in contexts)
    return list(map(read_of, records, groups.values()))


def _edits(alignment: Alignment) -> int:
    """NM, as `samtools calmd` counts it. Case is ignored."""
    context, path, counts = context_of(alignment), path_of(alignment), alignment.counts
    letters = context.text1[path.start1 : path.end1], context.text2[path.start2 : path.end2]
    if not (
        context.scoring.case_sensitive or "".join(letters).encode().translate(None, b"ACGTacgt")
    ):
        return counts.mismatches + counts.insertions + counts.deletions
    first, second = (
        np.frombuffer(row.upper().encode(), np.uint8)
        for row in (alignment.gapped1, alignment.gapped2)
    )
    same = first == second
    if not scheme_of(context.scoring).protein and is_dna([context.text1, context.text2]):
        same = (_BASES[first] == _BASES[second]) & (_BASES[first] != 0)
    return len(same) - int(same.sum())


def _score_tag(score: Number) -> str:
    """SAM's AS holds only 32-bit integers."""
    return f"AS:i:{int(score)}" if score == int(score) and abs(score) < 1 << 31 else f"ZS:f:{score}"


@functools.lru_cache(maxsize=4096)
def reference_name(name: str) -> str:
    return re.sub(r"^[*=]|[^0-9A-Za-z!#$%&*+./:;=?@^_|~-]", "_", name)


def named_references(references: References) -> dict[str, str]:
    known: dict[str, str] = {}
    for id, text in references:
        if known.setdefault(reference_name(id), text) != text:
            raise InputError(
                f"two references are named '{word(id)}', which SAM and VCF forbid: rename one"
            )
    return {name: text for name, text in known.items() if text}


def sam_head(references: References) -> str:
    known = named_references(references)
    lines = [f"@SQ\tSN:{name}\tLN:{len(text)}\n" for name, text in known.items()]
    return f"@HD\tVN:1.6\n{''.join(lines)}@PG\tID:neoalign\tPN:neoalign\tVN:{__version__}\n"


def _sequence(text: str) -> str:
    if not text.encode().isalpha():
        text = re.sub("[^A-Za-z]", "N", text)
    return (as_dna(text) if ("U" in text or "u" in text) and is_dna([text]) else text) or "*"


def _quality(record: Record) -> str:
    quality = record.quality
    if quality is not None and (
        len(quality) != len(record.sequence) or quality.encode().translate(None, _QUALITIES)
    ):
        raise InputError(
            f"{word(record.id)}: its quality is not a Phred+33 character a letter: correct it"
        )
    return quality or "*"


def _clipped(cigar: str, before: int, after: int) -> str:
    return (
        f"{before}S" * (before > 0) + cigar + f"{after}S" * (after > 0)
        if before or after
        else cigar
    )


def _counted(mapping: Mapping) -> tuple[Alignment, int]:
    """The alignment of a mapping that has one, and its NM."""
    assert mapping.alignment is not None
    return mapping.alignment, _edits(mapping.alignment) if mapping.edits is None else mapping.edits


def _part(mapping: Mapping) -> str:
    """An entry of the SA tag. Its CIGAR has only the spans, or a genome's would fill the file."""
    alignment, edits = _counted(mapping)
    _, start1, end1, start2, end2, cigar = path_of(alignment)
    if len(cigar) > _LONGEST_IN_A_TAG:
        gap, paired = end1 - start1 - end2 + start2, min(end1 - start1, end2 - start2)
        cigar = f"{paired}M" + f"{abs(gap)}{'D' if gap > 0 else 'I'}" * (gap != 0)
    cigar = _clipped(cigar, start2, len(mapping.query) - end2)
    fields = reference_name(alignment.id1), start1 + 1, alignment.strand, cigar, mapping.mapq, edits
    return ",".join(map(str, fields)) + ";"


def sam(read: Read) -> str:
    """The primary line holds the whole query. The other parts of a long one hold their own."""
    record, mappings, score = read
    name, quality = _NOT_IN_A_NAME.sub("_", record.id)[:254] or "*", _quality(record)
    if not mappings:
        tag = "" if score is None else f"\t{_score_tag(score)}"
        letters = _sequence(record.sequence)
        return f"{name}\t{_UNMAPPED}\t*\t0\t0\t*\t*\t0\t0\t{letters}\t{quality}{tag}\n"
    entries, lines = [], []
    if len(mappings) > 1 and mappings[1].kind == "supplementary":
        entries = list(map(_part, mappings[:_MOST_IN_A_TAG]))
    for k, mapping in enumerate(mappings):
        alignment, edits = _counted(mapping)
        (id1, _, _, text, strand, _, _, scoring, _), (score, start1, _, start, end, cigar) = (
            fields_of(alignment)
        )
        if scoring.name and scheme_of(scoring).protein:
            warn(
                "SAM is for nucleotides, and samtools will turn amino acids into N: use tsv or paf"
            )
        cigar = _clipped(cigar, start, len(text) - end)
        shown = quality if strand == "+" else quality[::-1]
        others = "\tSA:Z:" + "".join(entries[:k] + entries[k + 1 :]) if entries else ""
        if entries and k and len(text) > _LONGEST_REPEATED:
            cigar, text = cigar.replace("S", "H"), text[start:end]
            shown = shown[start:end] if record.quality else shown
        lines.append(
            f"{name}\t{_FLAGS[mapping.kind] | _REVERSE * (strand == '-')}\t{reference_name(id1)}\t"
            f"{start1 + 1}\t{mapping.mapq}\t{cigar}\t*\t0\t0\t{_sequence(text)}\t{shown}\t"
            f"NM:i:{edits}\t{_score_tag(score)}{others}\n"
        )
    return "".join(lines)


def reads_in(mappings: Sequence[Mapping]) -> Iterator[Read]:
    """From `map_reads`, where a query's further parts follow its first."""
    starts = [k for k, each in enumerate(mappings) if not k or each.kind != "supplementary"]
    for start, end in itertools.pairwise([*starts, len(mappings)]):
        first = mappings[start]
        yield Read(first.query, mappings[start:end] if first.alignment else ())


def sam_of_batch(mappings: Sequence[Mapping]) -> str:
    """`sam` of each of `reads_in`. If no text needs cleaning, a short read takes a single step."""
    ids, letters, qualities = zip(
        *[(q.id, q.sequence, q.quality or "*") for q, _, _, _, _ in mappings], strict=True
    )
    if (
        max(map(len, letters)) > _LONGEST_REPEATED
        or _NOT_IN_A_NAME.search("".join(ids))
        or max(map(len, ids)) > 254
        or "".join(letters).encode().translate(None, b"ACGTNacgtn")
        or "".join(qualities).encode().translate(None, _QUALITIES)
        or (set(qualities) != {"*"} and list(map(len, letters)) != list(map(len, qualities)))
    ):
        return "".join(map(sam, reads_in(mappings)))
    lines, start = list[str](), 0
    for end, (_, alignment, _, mapq, edits) in enumerate(mappings, 1):
        if end < len(mappings) and mappings[end][2] == "supplementary":
            continue
        if alignment is None or edits is None or end - start > 1:
            lines += map(sam, reads_in(mappings[start:end]))
        else:
            context, (score, start1, _, start2, end2, cigar) = fields_of(alignment)
            text, quality, flag = context[3], qualities[start], "0"
            if context[4] == "-":
                quality, flag = quality[::-1], "16"
            if end2 - start2 < len(text):
                cigar = _clipped(cigar, start2, len(text) - end2)
            lines.append(
                f"{ids[start]}\t{flag}\t{reference_name(context[0])}\t{start1 + 1}\t{mapq}\t{cigar}"
                f"\t*\t0\t0\t{text}\t{quality}\tNM:i:{edits}\tAS:i:{score}\n"
            )
        start = end
    return "".join(lines)


def paf(read: Read) -> str:
    """An unmapped read has `*` for its strand and target. Several lines are told apart by `tp`."""
    record, mappings, score = read
    rows: list[list[object]] = []
    for mapping in mappings:
        (alignment, edits), kind, mapq = _counted(mapping), mapping.kind, mapping.mapq
        path, columns = path_of(alignment), columns_in(alignment.cigar)
        row: list[object] = [
            *on_strand(path.start2, path.end2, len(record), alignment.strand),
            alignment.strand,
        ]
        row += [word(alignment.id1), len(context_of(alignment).text1), path.start1, path.end1]
        row += [columns - edits, columns, mapq, f"NM:i:{edits}", _score_tag(alignment.score)]
        row += [f"tp:A:{'S' if kind == 'secondary' else 'P'}"] * (len(mappings) > 1)
        rows.append([*row, f"cg:Z:{path.cigar}"])
    if not rows:
        rows.append(
            [0, 0, "*", "*", 0, 0, 0, 0, 0, 0, *([] if score is None else [_score_tag(score)])]
        )
    return "".join("\t".join(map(str, [word(record.id), len(record), *row])) + "\n" for row in rows)


def read_document(
    reads: Iterable[Read], format: str, references: References | None = None
) -> Iterator[str]:
    """SAM lists all references first; without `references` it waits for the last read."""
    if format == "paf":
        yield from map(paf, reads)
        return
    if references is None:
        reads = list(reads)
        placed = (context_of(m.alignment) for read in reads for m in read.mappings if m.alignment)
        references = [(context.id1, context.text1) for context in placed]
    head = sam_head(references)
    for read in reads:
        yield head + sam(read)
        head = ""
    yield head
