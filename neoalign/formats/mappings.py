"""The formats of read mappers, SAM 1.6 and PAF. seq1 is the reference and seq2 the read."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from neoalign.core.alignment import Alignment, context_of, on_strand, path_of
from neoalign.core.nucleotides import as_dna, base_sets, is_dna
from neoalign.core.record import Record
from neoalign.core.scheme import scheme_of
from neoalign.core.units import Number
from neoalign.formats.summary import word
from neoalign.support.errors import InputError, warn
from neoalign.support.version import __version__

Kind = Literal["primary", "secondary", "supplementary"]
References = Iterable[tuple[str, str]]
"""Ids and letters."""

_FLAGS = {"primary": 0, "secondary": 256, "supplementary": 2048}
_REVERSE, _UNMAPPED, _NO_MAPQ = 16, 4, 255
_BASES = base_sets(map(chr, range(256))) % 15
"""As samtools compares letters: N, and what is no nucleotide, equals nothing."""


class Placement(NamedTuple):
    """An alignment with no free end gaps, and with some letters paired."""

    alignment: Alignment
    kind: Kind
    mapq: int = _NO_MAPQ


class Read(NamedTuple):
    """The first of its placements is the primary one. With none, it is unmapped."""

    record: Record
    placements: Sequence[Placement]
    score: Number | None = None
    """Of an unmapped read's best try."""


def read_of(record: Record, alignments: Sequence[Alignment], least: float = -np.inf) -> Read:
    """From all of a read's alignments. The best is primary, and the first of those on a tie."""
    mapped = [a.trimmed() for a in alignments if a.score >= least and re.search("[=X]", a.cigar)]
    mapped.sort(key=lambda each: -each.score)
    placements = [Placement(each, "secondary" if k else "primary") for k, each in enumerate(mapped)]
    return Read(record, placements, max((each.score for each in alignments), default=None))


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


def reference_name(name: str) -> str:
    return re.sub(r"^[*=]|[^0-9A-Za-z!#$%&*+./:;=?@^_|~-]", "_", name)


def sam_head(references: References) -> str:
    known: dict[str, str] = {}
    for id, text in references:
        if known.setdefault(reference_name(id), text) != text:
            raise InputError(
                f"two references are named '{word(id)}', which SAM forbids: rename one"
            )
    lines = [f"@SQ\tSN:{name}\tLN:{len(text)}\n" for name, text in known.items() if text]
    return f"@HD\tVN:1.6\n{''.join(lines)}@PG\tID:neoalign\tPN:neoalign\tVN:{__version__}\n"


def _sequence(text: str) -> str:
    if not text.isalpha():
        text = re.sub("[^A-Za-z]", "N", text)
    return (as_dna(text) if ("U" in text or "u" in text) and is_dna([text]) else text) or "*"


def _quality(record: Record) -> str:
    quality = record.quality
    if quality is not None and not (
        len(quality) == len(record) and re.fullmatch("[!-~]*", quality)
    ):
        raise InputError(
            f"{word(record.id)}: its quality is not a Phred+33 character a letter: correct it"
        )
    return quality or "*"


def _clipped(alignment: Alignment) -> str:
    path, size = path_of(alignment), len(context_of(alignment).text2)
    return (
        f"{path.start2}S" * (path.start2 > 0)
        + path.cigar
        + f"{size - path.end2}S" * (path.end2 < size)
    )


def _part(placement: Placement) -> str:
    """An entry of the SA tag."""
    alignment = placement.alignment
    fields = (
        alignment.start1 + 1,
        alignment.strand,
        _clipped(alignment),
        placement.mapq,
        _edits(alignment),
    )
    return ",".join(map(str, (reference_name(alignment.id1), *fields))) + ";"


def sam(read: Read) -> str:
    record, placements, score = read
    name, quality = re.sub("[^!-?A-~]", "_", record.id)[:254] or "*", _quality(record)
    if not placements:
        tag = "" if score is None else f"\t{_score_tag(score)}"
        letters = _sequence(record.sequence)
        return f"{name}\t{_UNMAPPED}\t*\t0\t0\t*\t*\t0\t0\t{letters}\t{quality}{tag}\n"
    if scheme_of(context_of(placements[0].alignment).scoring).protein:
        warn("SAM is for nucleotides, and samtools will turn amino acids into N: use tsv or paf")
    parts = {k: each for k, each in enumerate(placements) if each.kind != "secondary"}
    entries = {k: _part(each) for k, each in parts.items()} if len(parts) > 1 else {}
    lines = []
    for k, (alignment, kind, mapq) in enumerate(placements):
        minus = alignment.strand == "-"
        others = "\tSA:Z:" + "".join(entries[n] for n in entries if n != k) if k in entries else ""
        lines.append(
            f"{name}\t{_FLAGS[kind] | _REVERSE * minus}\t{reference_name(alignment.id1)}\t"
            f"{alignment.start1 + 1}\t{mapq}\t{_clipped(alignment)}\t*\t0\t0\t"
            f"{_sequence(context_of(alignment).text2)}\t{quality[::-1] if minus else quality}\t"
            f"NM:i:{_edits(alignment)}\t{_score_tag(alignment.score)}{others}\n"
        )
    return "".join(lines)


def paf(read: Read) -> str:
    """An unmapped read has `*` for its strand and target. Several lines are told apart by `tp`."""
    record, placements, score = read
    rows: list[list[object]] = []
    for alignment, kind, mapq in placements:
        path, columns, edits = path_of(alignment), sum(alignment.counts[:4]), _edits(alignment)
        row: list[object] = [
            *on_strand(path.start2, path.end2, len(record), alignment.strand),
            alignment.strand,
        ]
        row += [word(alignment.id1), len(context_of(alignment).text1), path.start1, path.end1]
        row += [columns - edits, columns, mapq, f"NM:i:{edits}", _score_tag(alignment.score)]
        row += [f"tp:A:{'S' if kind == 'secondary' else 'P'}"] * (len(placements) > 1)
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
        placed = (context_of(each.alignment) for read in reads for each in read.placements)
        references = [(context.id1, context.text1) for context in placed]
    head = sam_head(references)
    for read in reads:
        yield head + sam(read)
        head = ""
    yield head
