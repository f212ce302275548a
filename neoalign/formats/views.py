"""Formats for people: NeoBio's five lines, and the wrapped view with its summary."""

import re
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from neoalign.core.alignment import Alignment, columns_of
from neoalign.formats.summary import Line, Style, charged, facts, pair_label, word, wrapped

Paint = Callable[[str, str], str]
"""Dresses a run of text by its kind: `=` identical, `+` similar, `X` different, `-` a gap."""

_ANSI = {"=": "", "+": "\x1b[36m", "X": "\x1b[1;33m", "-": "\x1b[2m", "": ""}
_KIND_RUN = re.compile(r"=+|\++|X+|-+")
_LONGEST_NAME = 16


def classic(alignment: Alignment, style: Style) -> str:
    label = pair_label(alignment.id1, alignment.id2, style.labelled)
    strand = f"Strand: {alignment.strand}\n" if style.names_strand(alignment) else ""
    return f"{label}Alignment:\n{alignment}\n{strand}"


def ansi(kind: str, text: str) -> str:
    return f"{_ANSI[kind]}{text}\x1b[0m" if _ANSI[kind] else text


def column_kinds(alignment: Alignment) -> str:
    """The kind of each column, as for `Paint`."""
    columns, tags = columns_of(alignment), np.frombuffer(alignment.tags.encode(), np.uint8)
    kinds = np.where((columns == ord("I")) | (columns == ord("D")), ord("-"), columns)
    kinds[(columns == ord("X")) & (tags == ord("+"))] = ord("+")
    return kinds.astype(np.uint8).tobytes().decode()


def blocks(
    names: tuple[str, str],
    rows: tuple[str, str, str],
    kinds: str,
    lines: Iterable[Line],
    paint: Paint | None,
) -> Iterator[str]:
    """Three rows of text for each line: seq1, the tags and seq2."""
    lines = list(lines)
    labels = [word(name)[:_LONGEST_NAME] for name in names]
    indent = max(map(len, labels))
    digits = len(str(max((max(*line.span1, *line.span2) for line in lines), default=0)))

    def dressed(row: str, columns: slice) -> str:
        if paint is None:
            return row[columns]
        found = _KIND_RUN.finditer(kinds, columns.start, columns.stop)
        return "".join(paint(run[0][0], row[run.start() : run.end()]) for run in found)

    for columns, *spans in lines:
        margins = [
            f"{n:{indent}} {span[0]:{digits}} " for n, span in zip(labels, spans, strict=True)
        ]
        margins.append(" " * len(margins[0]) + rows[1][columns])
        first, second, tags = (paint("", text) if paint else text for text in margins)
        yield (
            f"{first}{dressed(rows[0], columns)} {spans[0][1]}\n{tags.rstrip()}\n"
            f"{second}{dressed(rows[2], columns)} {spans[1][1]}\n"
        )


def alignment_blocks(alignment: Alignment, width: int, paint: Paint | None) -> Iterator[str]:
    names = (alignment.id1, alignment.id2)
    rows = (alignment.gapped1, alignment.tags, alignment.gapped2)
    # A read in a genome would be lost among the lines of free end gaps.
    part, lines = charged(alignment), wrapped(alignment, width)
    shown = (
        line for line in lines if line.columns.stop > part.start and line.columns.start < part.stop
    )
    return blocks(names, rows, column_kinds(alignment), shown, paint)


def page(summary: list[tuple[str, str]], body: Iterable[str], style: Style) -> str:
    """A summary above blocks. On a terminal a long view repeats it below, where the eye is."""
    head, parts = "".join(f"{name + ':':12}{value}\n" for name, value in summary), list(body)
    return "\n".join([head, *parts, *[head] * (style.colour and len(parts) > 8)])


def pair(alignment: Alignment, style: Style) -> str:
    body = alignment_blocks(alignment, style.width, ansi if style.colour else None)
    return page(facts(alignment, style), body, style)
