"""A comparison for people: the verdicts, what was not read, the differences, the alignment."""

from collections.abc import Sequence

from neoalign.comparison.effects.pcr import products_of
from neoalign.comparison.results import (
    Basis,
    Comparison,
    Read,
    Sample,
    basis_of,
    has_many_reads,
    listed_reads_of,
    reads_of,
)
from neoalign.core.cigar import columns_in
from neoalign.support.errors import plain
from neoalign.writers.pair import paint_for
from neoalign.writers.shared import read_words, sample_words
from neoalign.writers.shared.facts import facts_text
from neoalign.writers.shared.pair_view import alignment_blocks
from neoalign.writers.shared.style import Style
from neoalign.writers.shared.wording import first_few, from_to, percentage

_MOST_SHOWN_COLUMNS = 3000
"""Enough for a gene or a Sanger read. A longer alignment would bury the answer."""
_SCREENFUL = 30
"""After more lines the answer may have left the screen, so it is said again."""
_MOST_WEIGHED_ROWS = 50
"""Of the differences of many reads. With the rest of the summary, that is two screens."""
_LARGEST_PLATE = 384
"""Of more samples, a terminal shows only those that need attention."""
_MOST_NAMED = 3
_SAMPLE_HEADINGS = ("Sample", "Verdict", "Covered", "Not covered", "Findings")

Rows = Sequence[Sequence[str]]


def columns_text(rows: Rows) -> str:
    """Nothing is cut, and a column that is empty is left out."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        cells = (f"  {text:{width}}" for text, width in zip(row, widths, strict=True) if width)
        lines.append("".join(cells).rstrip() + "\n")
    return "".join(lines)


def listing(title: str, rows: Rows, most: int | None, full_format: str) -> str:
    if not rows:
        return ""
    text = f"{title}:\n{columns_text(rows[:most])}"
    if hidden := len(rows) - len(rows[:most]):
        text += f"  and {hidden:,} more: --format {full_format} lists them all\n"
    return text


def _plate(basis: Basis, samples: Sequence[Sample], most: int | None) -> str:
    shown = samples
    if most is not None and len(samples) > _LARGEST_PLATE:
        shown = list(filter(sample_words.needs_attention, samples))
    rows = [sample_words.sample_row(basis, each) for each in shown]
    text = columns_text([_SAMPLE_HEADINGS, *rows]) if rows else ""
    if hidden := len(samples) - len(shown):
        text += f"  {hidden:,} with no difference are left out: --format samples lists them all\n"
    return text


def _read_rows(basis: Basis, reads: Sequence[Read]) -> Rows:
    rows = (read_words.read_row(basis, read) for read in reads)
    return [row._replace(not_read=row.not_read and f"not read: {row.not_read}") for row in rows]


def _part_rows(basis: Basis, read: Read) -> Rows:
    parts = read_words.ordered_parts(read)
    if not read_words.is_split(parts):
        return []
    rows = []
    for part in parts:
        identity = percentage(*read_words.identity([part]))
        place = read_words.place_text(basis, [part])
        rows.append([from_to(part.start2, part.end2), place, f"{identity} identical"])
    return rows


def _difference_rows(comparison: Comparison, most: int | None) -> Rows:
    """If some will be hidden, those shown are the surest and commonest, the sure ones first."""
    places = sample_words.places(comparison)
    if most is not None and len(places) > most:
        ranks = [(each.doubtful, -each.fraction) for each, _ in places]
        ranked = sorted(range(len(places)), key=ranks.__getitem__)
        shown = sorted(ranked[:most], key=lambda number: (ranks[number][0], number))
        places = [places[number] for number in shown + ranked[most:]]
    has_several_reads = sum(len(reads_of(each)) for each in comparison.samples) > 1
    rows = []
    for difference, samples in places:
        row = sample_words.difference_row(basis_of(comparison), difference)
        showing = samples if len(comparison.samples) > 1 else difference.queries
        where = ""
        if len(comparison.samples) > 1 or (has_several_reads and not row.evidence):
            where = f"in {first_few(list(map(plain, showing)), _MOST_NAMED)}"
        evidence = row.evidence if len(samples) == 1 else ""
        change = f"{row.position} {row.change}".strip()
        rows.append([change, row.doubt, row.effect, row.feature, evidence, where])
    return rows


def _blocks(read: Read, style: Style) -> list[str]:
    parts = read_words.ordered_parts(read)
    if sum(columns_in(each.cigar) for each in parts) > _MOST_SHOWN_COLUMNS:
        return []
    paint = paint_for(style)
    return [block for part in parts for block in alignment_blocks(part, style.width, paint)]


def summary(comparison: Comparison, style: Style, most: int | None) -> str:
    """`most` shortens the lists, for a terminal."""
    basis = basis_of(comparison)
    samples = comparison.samples
    reads = [read for sample in samples for read in listed_reads_of(sample)]
    has_many = any(map(has_many_reads, samples))
    headline = sample_words.answer(comparison) + "\n"
    paragraphs = [headline]
    if pcr := products_of(comparison):
        paragraphs.append("".join(f"{plain(sentence)}\n" for sentence in pcr.sentences))
    if len(samples) == 1:
        paragraphs.append(facts_text(sample_words.sample_facts(samples[0])))
    else:
        paragraphs.append(_plate(basis, samples, most))
    most_rows = most or (_MOST_WEIGHED_ROWS if has_many else None)
    rows = _difference_rows(comparison, most_rows)
    differences = listing("Differences", rows, most_rows, "variants")
    if len(reads) == len(samples) == 1:
        parts = listing("Parts", _part_rows(basis, reads[0]), most, "paf")
        paragraphs += [differences, parts, *_blocks(reads[0], style)]
    else:
        queries = listing("Queries", _read_rows(basis, reads), most, "samples")
        paragraphs += [queries, differences]
    text = "\n".join(filter(None, paragraphs))
    is_long = most is not None and text.count("\n") > _SCREENFUL
    return f"{text}\n{headline}" if is_long else text
