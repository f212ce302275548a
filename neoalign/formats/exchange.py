"""The pairwise formats of other programs: EMBOSS's srspair, aligned FASTA and Clustal."""

import re
from collections.abc import Iterator, Sequence

from neoalign.core.alignment import Alignment, context_of
from neoalign.formats.summary import Style, shares, word, wrapped
from neoalign.formats.views import column_kinds
from neoalign.support.version import __version__

_LETTER = re.compile("[^-]")
_RULE, _END = "#" + "=" * 39, "#" + "-" * 39
EMBOSS_HEAD = f"{'#' * 40}\n# Program: neoalign\n# Align_format: srspair\n{'#' * 40}\n"
EMBOSS_TAIL = f"\n{_END}\n{_END}\n"
_EMBOSS_MARKS, _CLUSTAL_MARKS = str.maketrans("=+X-", "|:. "), str.maketrans("=+X-", "*:  ")


def emboss(alignment: Alignment, style: Style) -> str:
    """On the minus strand seq2's positions descend, as EMBOSS writes them."""
    scoring = context_of(alignment).scoring
    names = [word(name).replace(":", "_") for name in (alignment.id1, alignment.id2)]
    matrix = word(scoring.name or f"match={scoring.match},mismatch={scoring.mismatch}")
    facts = ["Aligned_sequences: 2", f"1: {names[0]}", f"2: {names[1]}", f"Matrix: {matrix}"]
    if scoring.gap is not None:
        facts.append(f"Gap_penalty: {float(0 - scoring.gap_open - scoring.gap)}")
        facts.append(f"Extend_penalty: {float(0 - scoring.gap)}")
    facts += ["", f"Length: {len(alignment.gapped1)}"]
    facts += [
        f"{name + ':':11}{k:6}/{n} ({share:4.1f}%)" for name, k, n, share in shares(alignment)
    ]
    facts += [f"Score: {alignment.score}", "", ""]
    lines = ["", _RULE, "#", *(f"# {fact}".rstrip() for fact in facts), _RULE, ""]
    marks = column_kinds(alignment).translate(_EMBOSS_MARKS)
    for columns, *spans in wrapped(alignment, 50):
        rows = []
        for name, row, (first, last) in zip(
            names, (alignment.gapped1, alignment.gapped2), spans, strict=True
        ):
            if row[0] == "-" and not _LETTER.search(row, 0, columns.stop):
                first = last = 0
            room = 19 - max(6, len(str(first)))
            rows.append(f"{name[:room]:{room}} {first:6} {row[columns]} {last:6}")
        lines += [rows[0], " " * 21 + marks[columns], rows[1], ""]
    return "\n".join(lines) + "\n"


def fasta_entry(header: str, row: str) -> str:
    return "".join([f">{header}\n", *(row[k : k + 60] + "\n" for k in range(0, len(row), 60))])


def fasta(alignment: Alignment, style: Style) -> str:
    """Each header gives the aligned positions, from 1."""
    strand = f" strand={alignment.strand}" if style.names_strand(alignment) else ""
    first = f"{word(alignment.id1)} {alignment.start1 + 1}-{alignment.end1}"
    second = f"{word(alignment.id2)} {alignment.start2 + 1}-{alignment.end2}{strand}"
    return fasta_entry(first, alignment.gapped1) + fasta_entry(second, alignment.gapped2)


def clustal(alignment: Alignment, style: Style) -> str:
    """The format has no field for the strand, so the title gives it."""
    strand = f", strand {alignment.strand}" if style.names_strand(alignment) else ""
    ids, rows = (alignment.id1, alignment.id2), (alignment.gapped1, alignment.gapped2)
    return "".join(
        clustal_blocks(ids, rows, column_kinds(alignment).translate(_CLUSTAL_MARKS), strand)
    )


def clustal_blocks(
    ids: Sequence[str], rows: Sequence[str], marks: str, remark: str = ""
) -> Iterator[str]:
    lines = [*zip(map(word, ids), rows, strict=True), ("", marks)]
    indent = max(10, *(len(name) for name, _ in lines)) + 6
    yield f"CLUSTAL format alignment by neoalign ({__version__}){remark}\n\n"
    for start in range(0, len(marks), 60):
        yield "\n" + "".join(f"{name:{indent}}{row[start : start + 60]}\n" for name, row in lines)
    yield "\n"
