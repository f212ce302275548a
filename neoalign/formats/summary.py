"""What several formats say about an alignment, and how they name its sequences."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from neoalign.core.alignment import Alignment
from neoalign.core.arrays import Array
from neoalign.core.errors import plain
from neoalign.core.scoring import scheme_of


class Style(NamedTuple):
    """Choices that the formats for people follow."""

    labelled: bool = False
    """Name the sequences even in a format that does not by itself."""
    stranded: bool = False
    """Name the strand even if it is the forward one."""
    width: int = 60
    colour: bool = False

    def names_strand(self, alignment: Alignment) -> bool:
        return self.stranded or alignment.strand == "-"


def word(name: str) -> str:
    """A name as one field of a line."""
    return plain(name).replace(" ", "_")


def pair_label(id1: str, id2: str, wanted: bool) -> str:
    """The line that tells one of several pairs from the others."""
    return f"# {word(id1)} vs {word(id2)}\n" if wanted else ""


def cell(text: str) -> str:
    """A user's text as a table's field, which no spreadsheet takes for a formula or a quote."""
    text = plain(text)
    return "'" + text if text.startswith(("=", "+", "-", "@", '"')) else text


def count(alignment: Alignment, operations: str) -> int:
    """How many columns have one of the CIGAR `operations`."""
    return sum(int((alignment._columns == ord(operation)).sum()) for operation in operations)


def similar(alignment: Alignment) -> int:
    """Identical pairs, and others that score above zero."""
    tags = np.frombuffer(alignment.tags.encode(), np.uint8)
    return count(alignment, "=") + int(((alignment._columns == ord("X")) & (tags != 32)).sum())


def best_possible(alignment: Alignment) -> float:
    """The score if each letter of one sequence met its best partner; the lower of the two."""
    context = alignment._context
    scheme = scheme_of(context.scoring)
    totals = []
    for text, axis in ((context.text1, 1), (context.text2, 0)):
        best = scheme.pair_scores.max(axis).clip(0)
        codes = np.frombuffer(scheme.alphabet.recode(text), np.uint8)
        totals.append(float(np.bincount(codes, minlength=len(best)) @ best))
    return min(totals)


def shares(alignment: Alignment) -> Iterator[tuple[str, int, int, float]]:
    """The name, count, total and percentage of identity, similarity and gaps."""
    length = len(alignment._columns)
    parts = count(alignment, "="), similar(alignment), count(alignment, "ID")
    for name, part in zip(("Identity", "Similarity", "Gaps"), parts, strict=True):
        yield name, part, length, 100 * part / max(1, length)


def charged(alignment: Alignment) -> slice:
    """The columns between the free end gaps."""
    mode, cigar, end = alignment._context.mode, alignment.cigar, len(alignment._columns)
    first, last = re.match(r"(\d+)([DI])", cigar), re.search(r"(\d+)([DI])$", cigar[-24:])
    start = int(first[1]) if first and (mode.start1 if first[2] == "D" else mode.start2) else 0
    end -= int(last[1]) if last and (mode.end1 if last[2] == "D" else mode.end2) else 0
    return slice(start, max(start, end))


def _overlap(alignment: Alignment) -> list[tuple[str, str]]:
    part, columns = charged(alignment), alignment._columns
    if not 0 < part.stop - part.start < len(columns):
        return []
    first, last = (int((columns[:end] != ord("I")).sum()) for end in (part.start, part.stop))
    identity = (columns[part] == ord("=")).mean()
    return [("Overlap", f"{first + 1:,} to {last:,} of sequence 1, {identity:.1%} identical")]


def facts(alignment: Alignment, style: Style) -> list[tuple[str, str]]:
    """The summary above a wrapped alignment."""
    context, rows = alignment._context, []
    for label, name, text, start, end in (
        ("Sequence 1", context.id1, context.text1, alignment.start1, alignment.end1),
        ("Sequence 2", context.id2, context.text2, alignment.start2, alignment.end2),
    ):
        part = f"{start + 1:,} to {end:,}" if end > start else "none"
        rows.append((label, f"{plain(name)}, {part} of {len(text):,}"))
    rows += _overlap(alignment)
    if style.names_strand(alignment):
        rows.append(("Strand", alignment.strand))
    best = best_possible(alignment)
    share = (
        f" ({100 * alignment.score / best:.1f}% of the best possible, {best:.12g})" if best else ""
    )
    rows.append(("Score", f"{alignment.score}{share}"))
    return rows + [
        (name, f"{k:,}/{n:,} ({percent:.1f}%)") for name, k, n, percent in shares(alignment)
    ]


class Line(NamedTuple):
    """Some columns, and the 1-based positions of each sequence's first and last letter in them.

    Where a sequence has only gaps, both are the position of the letter before.
    """

    columns: slice
    span1: tuple[int, int]
    span2: tuple[int, int]


def lines_of(width: int, *rows: tuple[Array, int, int]) -> Iterator[Line]:
    """Each row is: which columns hold a letter, the position before the first, and 1 or -1."""
    starts, spans = np.arange(0, len(rows[0][0]), width), []
    for filled, origin, step in rows:
        letters = np.add.reduceat(filled, starts, dtype=np.int64) if len(starts) else starts
        last = origin + step * letters.cumsum()
        first = last - step * np.maximum(letters - 1, 0)
        spans.append(zip(first.tolist(), last.tolist(), strict=True))
    for start, span1, span2 in zip(starts.tolist(), *spans, strict=True):
        yield Line(slice(start, start + width), span1, span2)


def wrapped(alignment: Alignment, width: int) -> Iterator[Line]:
    columns = alignment._columns
    second = (alignment.start2, 1) if alignment.strand == "+" else (alignment.end2 + 1, -1)
    return lines_of(
        width, (columns != ord("I"), alignment.start1, 1), (columns != ord("D"), *second)
    )
