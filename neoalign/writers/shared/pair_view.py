"""Two sequences as wrapped blocks of three rows, which the `pair` and `html` formats share."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from neoalign.core.alignment import Alignment, context_of
from neoalign.core.cigar import split_free_gaps
from neoalign.writers.shared.facts import column_count
from neoalign.writers.shared.names import word
from neoalign.writers.shared.wrapping import Line, column_kinds, wrapped

Paint = Callable[[str, str], str]
"""Dresses a run of text by its kind, as `column_kinds` has it. A margin's kind is `""`."""

_RUN_OF_ONE_KIND = re.compile(r"=+|\++|X+|-+")
_LONGEST_NAME = 16


class PairRows(NamedTuple):
    id1: str
    id2: str
    gapped1: str
    tags: str
    gapped2: str
    kinds: str


def _painted(row: str, kinds: str, columns: slice, paint: Paint) -> str:
    runs = _RUN_OF_ONE_KIND.finditer(kinds, columns.start, columns.stop)
    return "".join(paint(kinds[run.start()], row[run.start() : run.end()]) for run in runs)


def pair_blocks(rows: PairRows, lines: Iterable[Line], paint: Paint | None) -> Iterator[str]:
    """Three rows of text for each line: seq1, the tags and seq2."""
    lines = list(lines)
    name1 = word(rows.id1)[:_LONGEST_NAME]
    name2 = word(rows.id2)[:_LONGEST_NAME]
    indent = max(len(name1), len(name2))
    positions = (max(line.first1, line.last1, line.first2, line.last2) for line in lines)
    digits = len(str(max(positions, default=0)))
    for line in lines:
        margin1 = f"{name1:{indent}} {line.first1:{digits}} "
        margin2 = f"{name2:{indent}} {line.first2:{digits}} "
        tags = " " * len(margin1) + rows.tags[line.columns]
        if paint is None:
            top = margin1 + rows.gapped1[line.columns]
            bottom = margin2 + rows.gapped2[line.columns]
        else:
            top = paint("", margin1) + _painted(rows.gapped1, rows.kinds, line.columns, paint)
            tags = paint("", tags)
            bottom = paint("", margin2) + _painted(rows.gapped2, rows.kinds, line.columns, paint)
        yield f"{top} {line.last1}\n{tags.rstrip()}\n{bottom} {line.last2}\n"


def _between_free_gaps(alignment: Alignment) -> slice:
    leading_gap, _, trailing_gap = split_free_gaps(alignment.cigar, context_of(alignment).mode)
    before, _ = leading_gap
    after, _ = trailing_gap
    return slice(before, column_count(alignment) - after)


def alignment_blocks(alignment: Alignment, width: int, paint: Paint | None) -> Iterator[str]:
    """Without the lines of free end gaps, among which a read in a genome would be lost."""
    rows = PairRows(
        id1=alignment.id1,
        id2=alignment.id2,
        gapped1=alignment.gapped1,
        tags=alignment.tags,
        gapped2=alignment.gapped2,
        kinds=column_kinds(alignment),
    )
    inner = _between_free_gaps(alignment)
    shown = (
        line
        for line in wrapped(alignment, width)
        if line.columns.stop > inner.start and line.columns.start < inner.stop
    )
    return pair_blocks(rows, shown, paint)
