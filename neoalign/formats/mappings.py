"""The formats of read mappers, SAM and PAF. seq1 is the reference and seq2 the query."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from neoalign.core.alignment import Alignment, on_strand
from neoalign.core.alphabet import looks_like_dna
from neoalign.core.errors import InputError, warn
from neoalign.core.scoring import scheme_of
from neoalign.core.units import Number
from neoalign.core.version import __version__
from neoalign.formats.summary import Style, charged, count, word

_REVERSE, _UNMAPPED, _SECONDARY = 16, 4, 256


class _Mapping(NamedTuple):
    """An alignment less its free end gaps. The query's positions are on the aligned strand."""

    start1: int
    end1: int
    start2: int
    end2: int
    cigar: str


def _mapping(alignment: Alignment) -> _Mapping | None:
    """None if no letters are paired."""
    if not count(alignment, "=X"):
        return None
    part, columns, cigar = charged(alignment), alignment._columns, alignment.cigar
    cigar = re.sub(r"^\d+\D", "", cigar) if part.start else cigar
    cigar = cigar[:-1].rstrip("0123456789") if part.stop < len(columns) else cigar
    start1, end1, start2, end2 = (
        origin + int((columns[:edge] != ord(gap)).sum())
        for origin, gap in ((alignment.start1, "I"), (alignment._span2[0], "D"))
        for edge in (part.start, part.stop)
    )
    return _Mapping(start1, end1, start2, end2, cigar)


def _edits(alignment: Alignment, mapping: _Mapping) -> tuple[int, int]:
    """The mapping's columns, and its NM, in which case is ignored and N equals nothing."""
    first, second = (
        np.frombuffer(row.upper().encode(), np.uint8)
        for row in (alignment.gapped1, alignment.gapped2)
    )
    same = (first == second) & np.isin(alignment._columns, list(b"=X"))
    unknown = first == ord("N")
    if unknown.any() and looks_like_dna(alignment._context.text1):
        same &= ~unknown
    letters = mapping.end1 - mapping.start1 + mapping.end2 - mapping.start2
    columns = letters - count(alignment, "=X")
    return columns, columns - int(same.sum())


def _score_tag(score: Number) -> str:
    """SAM's AS holds only 32-bit integers."""
    return f"AS:i:{int(score)}" if score == int(score) and abs(score) < 1 << 31 else f"ZS:f:{score}"


def _reference_name(name: str) -> str:
    return re.sub(r"^[*=]|[^0-9A-Za-z!#$%&*+./:;=?@^_|~-]", "_", name)


def sam_head(references: Iterable[tuple[str, str]]) -> str:
    """The header for references given as id and letters."""
    known: dict[str, str] = {}
    for id, text in references:
        if known.setdefault(_reference_name(id), text) != text:
            raise InputError(
                f"two references are named '{word(id)}', which SAM forbids: rename one"
            )
    lines = [f"@SQ\tSN:{name}\tLN:{len(text)}\n" for name, text in known.items() if text]
    return f"@HD\tVN:1.6\n{''.join(lines)}@PG\tID:neoalign\tPN:neoalign\tVN:{__version__}\n"


def sam(alignment: Alignment, secondary: bool) -> str:
    context, mapping = alignment._context, _mapping(alignment)
    name = re.sub("[^!-?A-~]", "_", context.id2)[:254]
    letters = re.sub("[^A-Za-z]", "N", context.text2) or "*"
    if scheme_of(context.scoring).protein:
        warn("SAM is for nucleotides, and samtools will turn amino acids into N: use tsv or paf")
    flag = _REVERSE * (alignment.strand == "-")
    if mapping is None:
        fields = [name, flag | _UNMAPPED, "*", 0, 0, "*", "*", 0, 0, letters, "*"]
    else:
        before, after = (
            f"{n}S" if n else "" for n in (mapping.start2, len(letters) - mapping.end2)
        )
        fields = [name, flag | _SECONDARY * secondary, _reference_name(context.id1)]
        fields += [mapping.start1 + 1, 255, before + mapping.cigar + after, "*", 0, 0, letters, "*"]
        fields.append(f"NM:i:{_edits(alignment, mapping)[1]}")
    return "\t".join(map(str, [*fields, _score_tag(alignment.score)])) + "\n"


def paf(alignment: Alignment, style: Style) -> str:
    """A pair with nothing aligned has `*` for its strand and target."""
    context, mapping = alignment._context, _mapping(alignment)
    size = len(context.text2)
    fields: list[object] = [word(context.id2), size]
    if mapping is None:
        fields += [0, 0, "*", "*", 0, 0, 0, 0, 0, 0, _score_tag(alignment.score)]
    else:
        start1, end1, start2, end2, cigar = mapping
        columns, edits = _edits(alignment, mapping)
        fields += on_strand(start2, end2, size, alignment.strand)
        fields += [alignment.strand, word(context.id1), len(context.text1), start1, end1]
        fields += [columns - edits, columns, 255, f"NM:i:{edits}"]
        fields += [_score_tag(alignment.score), f"cg:Z:{cigar}"]
    return "\t".join(map(str, fields)) + "\n"
