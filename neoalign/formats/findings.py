"""A comparison in words: the answer first, then the facts, the differences and the alignment."""

import itertools
import re
from collections.abc import Iterator, Sequence
from html import escape
from typing import NamedTuple

from neoalign.automatic.comparing import Comparison
from neoalign.automatic.differences import Difference
from neoalign.automatic.quality import good_span
from neoalign.core.alignment import Alignment, context_of, path_of
from neoalign.core.cigar import columns_in, runs_of
from neoalign.core.nucleotides import reverse_complement
from neoalign.core.record import Record
from neoalign.formats import html
from neoalign.formats.alignments import MAPPING_FORMATS, document, mapping_document
from neoalign.formats.mappings import Read, reads_in
from neoalign.formats.summary import Style, cell
from neoalign.formats.tables import VARIANTS_HEAD, variant_fields
from neoalign.formats.views import alignment_blocks, ansi
from neoalign.support.errors import plain
from neoalign.support.options import choice

FINDING_FORMATS = ("summary", *MAPPING_FORMATS)
_MOST_SHOWN_COLUMNS, _LONG_GAP, _LONGEST_SITE = 3000, 50, 100


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}" if number else f"no {noun}s"


def _parts(read: Read) -> list[Alignment]:
    """In the order of the reference's strand."""
    return sorted(
        (each.alignment for each in read.mappings if each.alignment),
        key=lambda each: path_of(each).start2,
    )


def _place(parts: list[Alignment]) -> str:
    first, last = parts[0], parts[-1]
    crosses = len(parts) == 2 and first.end1 == len(context_of(first).text1) and last.start1 == 0
    crosses &= (first.id1, first.strand) == (last.id1, last.strand)
    if len(parts) == 1 or (crosses and last.end1 <= first.start1):
        return (
            f"{plain(first.id1)} at {first.start1 + 1:,} to {last.end1:,}"
            + " across the origin" * crosses
        )
    names = list(dict.fromkeys(plain(each.id1) for each in parts))
    return (
        f"{names[0] if len(names) == 1 else counted(len(names), 'record')} in {len(parts):,} parts"
    )


def _strand(parts: list[Alignment]) -> str:
    strands = {each.strand for each in parts}
    return (
        "both strands"
        if len(strands) > 1
        else f"the {'forward' if '+' in strands else 'reverse'} strand"
    )


def identity(parts: Sequence[Alignment]) -> tuple[int, int]:
    """Identical pairs, and columns. What lies in a long gap is not aligned, and does not count."""
    runs = [run for each in parts for run in runs_of(each.cigar)]
    columns = sum(length for length, kind in runs if kind in "=X" or length < _LONG_GAP)
    return sum(length for length, kind in runs if kind == "="), columns


def percentage(part: int, whole: int) -> str:
    """Never 100% for less than all, nor 0% for more than none."""
    if 0 < 1000 * part < whole:
        return "under 0.1%"
    return f"{min(part / max(whole, 1), 0.999 if part < whole else 1):.1%}"


def _union(spans: list[tuple[int, int]]) -> int:
    total = reached = 0
    for start, end in sorted(spans):
        total, reached = total + max(end - max(start, reached), 0), max(reached, end)
    return total


def _of_query(query: Record, parts: list[Alignment]) -> str:
    start, end = good_span(query)
    return percentage(_union([(each.start2, each.end2) for each in parts]), end - start)


class Place(NamedTuple):
    """A difference, and all the queries that show it."""

    first: Difference
    queries: list[str]
    doubtful: bool
    """In each of them."""


def places(found: Comparison) -> list[Place]:
    groups = (
        list(some)
        for _, some in itertools.groupby(found.differences, lambda each: (*each[:2], each.event))
    )
    return [
        Place(
            min(some, key=lambda each: each.doubtful),
            [each.query for each in some],
            all(each.doubtful for each in some),
        )
        for some in groups
    ]


def _elsewhere(found: Comparison, parts: list[Alignment]) -> str:
    """The other places of a primer's site."""
    (part, *more), sites = parts, set[tuple[str, int]]()
    if (
        more
        or not found.dna
        or found.command[0] == "map"
        or part.end1 - part.start1 > _LONGEST_SITE
    ):
        return ""
    site = context_of(part).text1[part.start1 : part.end1].upper()
    for record in found.references:
        text = record.sequence.upper()
        for letters in {site, reverse_complement(site)}:
            sites.update((record.id, each.start()) for each in re.finditer(f"(?={letters})", text))
    others = sorted(sites - {(part.id1, part.start1)})
    names = (
        f"{plain(id)} " * (len(found.references) > 1) + str(start + 1) for id, start in others[:5]
    )
    return ", ".join(names) + f" and {len(others) - 5:,} more" * (len(others) > 5)


def answer(found: Comparison) -> str:
    reads, listed = list(reads_in(found.mappings)), places(found)
    doubtful = sum(each.doubtful for each in listed)
    count = counted(len(listed), "difference") + f" ({doubtful:,} doubtful)" * (doubtful > 0)
    if len(reads) > 1:
        matched = sum(bool(each.mappings) for each in reads)
        return (
            f"{matched:,} of {len(reads):,} queries match the reference"
            + f", with {count}" * (matched > 0)
            + "."
        )
    query, parts = reads[0].record, _parts(reads[0])
    if not parts:
        other = plain(found.references[0].id) if len(found.references) == 1 else "the reference"
        return f"{plain(query.id)} and {other} look unrelated: no match is better than chance."
    share = _of_query(query, parts)
    subject = plain(query.id) if share == "100.0%" else f"{share} of {plain(query.id)}"
    text = f"{subject} matches {_place(parts)}{f', on {_strand(parts)}' * found.dna}, with {count}."
    return text + " So short a match is no better than chance." * (found.chance is not None)


def facts(found: Comparison) -> list[tuple[str, str]]:
    reads, rows = list(reads_in(found.mappings)), []
    parts = [part for read in reads for part in _parts(read)]
    size, (first, *more) = sum(map(len, found.references)), found.references
    name = counted(len(found.references), "record") if more else plain(first.id)
    rows.append(
        (
            "Reference",
            f"{name}, {counted(size, 'letter')}" + ", circular" * (first.circular and not more),
        )
    )
    if len(reads) == 1:
        query, (start, end) = reads[0].record, good_span(reads[0].record)
        cut = f", trimmed to the good {start + 1:,} to {end:,}" * (end - start < len(query))
        rows.append(("Query", f"{plain(query.id)}, {counted(len(query), 'letter')}{cut}"))
    if parts:
        same, columns = identity(parts)
        rows.append(
            ("Identity", f"{percentage(same, columns)} of the aligned part ({same:,}/{columns:,})")
        )
        by_record = itertools.groupby(
            sorted(parts, key=lambda each: each.id1), lambda each: each.id1
        )
        covered = sum(_union([(each.start1, each.end1) for each in some]) for _, some in by_record)
        own = f"{_of_query(reads[0].record, parts)} of the query, " if len(reads) == 1 else ""
        rows.append(("Coverage", f"{own}{percentage(covered, size)} of the reference"))
        if len(reads) == 1 and (others := _elsewhere(found, parts)):
            rows.append(("Also at", others))
    elif found.chance:
        length = counted(found.chance.end2 - found.chance.start2, "letter")
        rows.append(("Best match", f"{length}, at {found.chance.start1 + 1:,}"))
    if found.evalue is not None:
        rows.append(("E-value", f"{found.evalue:.2g}" if found.evalue > 1e-300 else "under 1e-300"))
    return rows


def _query_rows(found: Comparison) -> list[list[str]]:
    """A row for each query, or for each part if there is one query in several."""
    reads, rows = list(reads_in(found.mappings)), []
    groups = [(read.record, _parts(read)) for read in reads]
    if len(reads) == 1:
        query, parts = groups[0]
        groups = (
            [(query, [each]) for each in parts]
            if parts and _place(parts).endswith(" parts")
            else []
        )
    for query, parts in groups:
        label = (
            plain(query.id) if len(reads) > 1 else f"{parts[0].start2 + 1:,} to {parts[0].end2:,}"
        )
        details = (
            [
                _place(parts),
                _strand(parts).removeprefix("the "),
                f"{percentage(*identity(parts))} identical",
                f"{_of_query(query, parts)} of it"
                + (f"; also at {others}" if (others := _elsewhere(found, parts)) else ""),
            ]
            if parts
            else ["no match", "", "", ""]
        )
        rows.append([label, *details])
    return rows


def _difference_rows(found: Comparison) -> list[list[str]]:
    several, rows = sum(each.kind != "supplementary" for each in found.mappings) > 1, []
    for first, queries, doubtful in places(found):
        where = f"{plain(first.reference)} " * (len(found.references) > 1) + str(
            first.variant.position + 1
        )
        shown = ", ".join(map(plain, queries[:3])) + f" and {len(queries) - 3:,} more" * (
            len(queries) > 3
        )
        rows.append(
            [
                f"{where} {first.change}",
                "doubtful" * doubtful,
                first.effect,
                plain(first.feature),
                f"in {shown}" * several,
            ]
        )
    return rows


def _listing(title: str, rows: list[list[str]], most: int | None, format: str) -> str:
    shown = rows[:most]
    widths = [max(map(len, column)) for column in zip(*shown, strict=True)]
    lines = [
        "".join(
            f"  {text:{width}}" for text, width in zip(row, widths, strict=True) if width
        ).rstrip()
        for row in shown
    ]
    lines += [f"  and {len(rows) - len(shown):,} more: --format {format} lists them all"] * (
        len(shown) < len(rows)
    )
    return "".join(f"{line}\n" for line in [f"{title}:", *lines]) if rows else ""


def _listings(found: Comparison, most: int | None) -> list[str]:
    texts = (
        _listing("Matches", _query_rows(found), most, "paf"),
        _listing("Differences", _difference_rows(found), most, "variants"),
    )
    return list(filter(None, texts))


def _shown_parts(found: Comparison) -> list[Alignment]:
    reads = list(itertools.islice(reads_in(found.mappings), 2))
    parts = _parts(reads[0]) if len(reads) == 1 else []
    return parts if sum(columns_in(each.cigar) for each in parts) <= _MOST_SHOWN_COLUMNS else []


def _summary(found: Comparison, style: Style, most: int | None) -> str:
    head = "".join(f"{name + ':':12}{value}\n" for name, value in facts(found))
    blocks = [
        block
        for part in _shown_parts(found)
        for block in alignment_blocks(part, style.width, ansi if style.colour else None)
    ]
    again = [answer(found) + "\n"] * (most is not None and len(blocks) > 4)
    return "\n".join([answer(found) + "\n", head, *_listings(found, most), *blocks, *again])


def finding_document(
    found: Comparison, format: str, style: Style, most: int | None = None
) -> Iterator[str]:
    """`most` shortens the lists of a summary, for a terminal."""
    if choice("format", format, FINDING_FORMATS) == "summary":
        yield _summary(found, style, most)
    elif format == "variants":
        yield VARIANTS_HEAD[:-1] + "\tdoubtful\tfeature\teffect\n"
        for each in found.differences:
            more = (
                "yes" if each.doubtful else "no",
                cell(each.feature),
                cell(each.event.text if each.event else each.effect),
            )
            yield (
                "\t".join([variant_fields(each.reference, each.variant, each.query), *more]) + "\n"
            )
    elif format == "html":
        blocks = (
            block
            for part in _shown_parts(found)
            for block in alignment_blocks(part, style.width, html.paint)
        )
        body = itertools.chain(map(escape, _listings(found, None)), blocks)
        yield html.HEAD + html.section([("Answer", answer(found)), *facts(found)], body) + html.TAIL
    elif found.chance and not found.mappings[0].alignment and format not in ("sam", "paf", "vcf"):
        yield from document([found.chance], format, style)
    else:
        references = [(each.id, each.sequence) for each in found.references]
        yield from mapping_document([found.mappings], format, style, references)
