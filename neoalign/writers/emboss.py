"""EMBOSS's srspair, as needle and water write it."""

import re

from neoalign.core.alignment import Alignment, context_of
from neoalign.writers.shared.facts import shares
from neoalign.writers.shared.names import word
from neoalign.writers.shared.style import Style, Writer
from neoalign.writers.shared.wrapping import column_kinds, wrapped

_HEAD_RULE = "#" * 40
_RULE = "#" + "=" * 39
_TAIL_RULE = "#" + "-" * 39
_HEAD = f"{_HEAD_RULE}\n# Program: neoalign\n# Align_format: srspair\n{_HEAD_RULE}\n"
_TAIL = f"\n{_TAIL_RULE}\n{_TAIL_RULE}\n"

_WIDTH = 50
_MARGIN = 21
"""Parsers cut a row here. Before it are a name and a position, each with a space after it."""
_DIGITS = 6
"""A position with more takes them from the name."""
_MARKS = str.maketrans("=+X-", "|:. ")
_LETTER = re.compile("[^-]")


def _name(id: str) -> str:
    """Parsers split the header's lines at colons."""
    return word(id).replace(":", "_")


def _header(alignment: Alignment) -> list[str]:
    scoring = context_of(alignment).scoring
    matrix = word(scoring.name or f"match={scoring.match},mismatch={scoring.mismatch}")
    facts = [
        "Aligned_sequences: 2",
        f"1: {_name(alignment.id1)}",
        f"2: {_name(alignment.id2)}",
        f"Matrix: {matrix}",
    ]
    if scoring.gap is not None:
        # EMBOSS's penalties are positive, and its first is that of a gap of one letter.
        # Taking them from 0 never gives -0.0.
        facts.append(f"Gap_penalty: {float(0 - scoring.gap_open - scoring.gap)}")
        facts.append(f"Extend_penalty: {float(0 - scoring.gap)}")
    facts += ["", f"Length: {len(alignment.gapped1)}"]
    for share in shares(alignment):
        label = share.name + ":"
        facts.append(f"{label:11}{share.part:6}/{share.whole} ({share.percent:4.1f}%)")
    facts += [f"Score: {alignment.score}", "", ""]
    comments = [f"# {fact}".rstrip() for fact in facts]
    return ["", _RULE, "#", *comments, _RULE, ""]


def _row(name: str, gapped: str, columns: slice, first: int, last: int) -> str:
    has_not_begun = gapped[0] == "-" and not _LETTER.search(gapped, 0, columns.stop)
    if has_not_begun:
        first = last = 0
    position = f" {first:{_DIGITS}} "
    name_width = _MARGIN - len(position)
    return f"{name[:name_width]:{name_width}}{position}{gapped[columns]} {last:{_DIGITS}}"


def _alignment(alignment: Alignment, style: Style) -> str:
    """On the minus strand seq2's positions descend, as EMBOSS writes them."""
    name1 = _name(alignment.id1)
    name2 = _name(alignment.id2)
    marks = column_kinds(alignment).translate(_MARKS)
    lines = _header(alignment)
    for line in wrapped(alignment, _WIDTH):
        lines += [
            _row(name1, alignment.gapped1, line.columns, line.first1, line.last1),
            " " * _MARGIN + marks[line.columns],
            _row(name2, alignment.gapped2, line.columns, line.first2, line.last2),
            "",
        ]
    return "\n".join(lines) + "\n"


ALIGNMENTS = Writer(_alignment, head=_HEAD, tail=_TAIL)
