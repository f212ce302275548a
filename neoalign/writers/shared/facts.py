"""The figures that several formats give for an alignment."""

import functools
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from neoalign.core.alignment import Alignment, columns_of, context_of
from neoalign.core.scheme import Scheme, scheme_of
from neoalign.support.errors import plain
from neoalign.writers.shared.style import Style

Facts = list[tuple[str, str]]
"""The rows of a summary: a label and its value."""
_LABEL_WIDTH = 12


class Share(NamedTuple):
    """`part` of an alignment's `whole` number of columns."""

    name: str
    part: int
    whole: int

    @property
    def percent(self) -> float:
        return 100 * self.part / max(1, self.whole)


def column_count(alignment: Alignment) -> int:
    counts = alignment.counts
    return counts.matches + counts.mismatches + counts.insertions + counts.deletions


def similar_pairs(alignment: Alignment) -> int:
    """Identical pairs, and others that score above zero."""
    tags = np.frombuffer(alignment.tags.encode(), np.uint8)
    positive_mismatches = (columns_of(alignment) == ord("X")) & (tags != ord(" "))
    return alignment.counts.matches + int(positive_mismatches.sum())


def shares(alignment: Alignment) -> list[Share]:
    columns = column_count(alignment)
    counts = alignment.counts
    return [
        Share("Identity", counts.matches, columns),
        Share("Similarity", similar_pairs(alignment), columns),
        Share("Gaps", counts.insertions + counts.deletions, columns),
    ]


def covered_length(spans: Iterable[tuple[int, int]]) -> int:
    """How many positions lie in at least one of some half-open spans."""
    covered = 0
    reached = 0
    for start, end in sorted(spans):
        if end > reached:
            covered += end - max(start, reached)
            reached = end
    return covered


def best_possible(alignment: Alignment) -> float:
    """The score if each letter of one sequence met its best partner; the lower of the two."""
    context = context_of(alignment)
    scheme = scheme_of(context.scoring)
    best1 = _best_of(scheme, context.text1, partner_axis=1)
    best2 = _best_of(scheme, context.text2, partner_axis=0)
    return min(best1, best2)


@functools.lru_cache(maxsize=2)
def _best_of(scheme: Scheme, text: str, partner_axis: int) -> float:
    """Remembered, for many reads may follow each other against one reference."""
    best_of_letter = scheme.pair_scores.max(partner_axis).clip(0)
    codes = np.frombuffer(scheme.alphabet.recode(text), np.uint8)
    letter_counts = np.bincount(codes, minlength=len(best_of_letter))
    return float(letter_counts @ best_of_letter)


def _aligned_part(name: str, text: str, start: int, end: int) -> str:
    part = f"{start + 1:,} to {end:,}" if end > start else "none"
    return f"{plain(name)}, {part} of {len(text):,}"


def _score(alignment: Alignment) -> str:
    best = best_possible(alignment)
    if not best or alignment.score < 0:
        return f"{alignment.score}"
    percent = 100 * alignment.score / best
    return f"{alignment.score} ({percent:.1f}% of the best possible, {best:.12g})"


def alignment_facts(alignment: Alignment, style: Style) -> Facts:
    """The summary above a wrapped alignment."""
    context = context_of(alignment)
    facts = [
        ("Sequence 1", _aligned_part(context.id1, context.text1, alignment.start1, alignment.end1)),
        ("Sequence 2", _aligned_part(context.id2, context.text2, alignment.start2, alignment.end2)),
    ]
    overlap = alignment.trimmed()
    if overlap.cigar not in ("", alignment.cigar):
        span = f"{overlap.start1 + 1:,} to {overlap.end1:,}"
        facts.append(("Overlap", f"{span} of sequence 1, {overlap.identity:.1%} identical"))
    if style.names_strand(alignment):
        facts.append(("Strand", alignment.strand))
    facts.append(("Score", _score(alignment)))
    for share in shares(alignment):
        facts.append((share.name, f"{share.part:,}/{share.whole:,} ({share.percent:.1f}%)"))
    return facts


def facts_text(facts: Facts) -> str:
    width = max([_LABEL_WIDTH, *(len(f"{label}: ") for label, _ in facts)])
    return "".join(f"{label + ':':{width}}{value}\n" for label, value in facts)
