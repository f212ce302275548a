"""What several formats say about an alignment, and how they name its sequences."""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from neoalign.core.alignment import Alignment, columns_of, context_of
from neoalign.core.cigar import split_free_gaps
from neoalign.core.scheme import Scheme, scheme_of
from neoalign.support.arrays import Array
from neoalign.support.errors import plain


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


def similar(alignment: Alignment) -> int:
    """Identical pairs, and others that score above zero."""
    tags = np.frombuffer(alignment.tags.encode(), np.uint8)
    return alignment.counts.matches + int(
        ((columns_of(alignment) == ord("X")) & (tags != 32)).sum()
    )


def best_possible(alignment: Alignment) -> float:
    """The score if each letter of one sequence met its best partner; the lower of the two."""
    context = context_of(alignment)
    scheme = scheme_of(context.scoring)
    first, second = (
        _best_of(scheme, text, axis) for text, axis in ((context.text1, 1), (context.text2, 0))
    )
    return min(first, second)


@functools.lru_cache(maxsize=2)
def _best_of(scheme: Scheme, text: str, axis: int) -> float:
    """Remembered, for many reads may follow each other against one reference."""
    best = scheme.pair_scores.max(axis).clip(0)
    codes = np.frombuffer(scheme.alphabet.recode(text), np.uint8)
    return float(np.bincount(codes, minlength=len(best)) @ best)


def shares(alignment: Alignment) -> Iterator[tuple[str, int, int, float]]:
    """The name, count, total and percentage of identity, similarity and gaps."""
    length = len(columns_of(alignment))
    counts = alignment.counts
    parts = counts.matches, similar(alignment), counts.insertions + counts.deletions
    for name, part in zip(("Identity", "Similarity", "Gaps"), parts, strict=True):
        yield name, part, length, 100 * part / max(1, length)


def charged(alignment: Alignment) -> slice:
    """The columns between the free end gaps."""
    (before, _), _, (after, _) = split_free_gaps(alignment.cigar, context_of(alignment).mode)
    return slice(before, sum(alignment.counts[:4]) - after)


def _overlap(alignment: Alignment) -> list[tuple[str, str]]:
    inner = alignment.trimmed()
    if inner.cigar in ("", alignment.cigar):
        return []
    span = f"{inner.start1 + 1:,} to {inner.end1:,}"
    return [("Overlap", f"{span} of sequence 1, {inner.identity:.1%} identical")]


def facts(alignment: Alignment, style: Style) -> list[tuple[str, str]]:
    """The summary above a wrapped alignment."""
    context, rows = context_of(alignment), []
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
        f" ({100 * alignment.score / best:.1f}% of the best possible, {best:.12g})"
        if best and alignment.score >= 0
        else ""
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
    columns = columns_of(alignment)
    second = (alignment.start2, 1) if alignment.strand == "+" else (alignment.end2 + 1, -1)
    return lines_of(
        width, (columns != ord("I"), alignment.start1, 1), (columns != ord("D"), *second)
    )
