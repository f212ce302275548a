"""Hits as BLAST's twelve columns, as a table for people, or in any alignment format."""

import itertools
from collections.abc import Iterable, Iterator

from neoalign.database.hits import Hit
from neoalign.formats import tables, views
from neoalign.formats.alignments import FORMATS, document
from neoalign.formats.summary import Style, cell, word
from neoalign.support.options import choice

HIT_TABLES = ("blast", "table")
HIT_FORMATS = (*HIT_TABLES, *FORMATS)
_TITLES = ("Subject", "Bits", "E-value", "Identity", "In query", "In subject")


def _ranges(hit: Hit) -> tuple[int, int, int, int]:
    """From 1, as in BLAST: on the minus strand it is the subject's positions that descend."""
    found = hit.alignment
    subject = (
        (found.start1 + 1, found.end1) if found.strand == "+" else (found.end1, found.start1 + 1)
    )
    return found.start2 + 1, found.end2, *subject


def _blast(hit: Hit) -> str:
    found = hit.alignment
    fields = [cell(word(hit.query_id)), cell(word(hit.subject_id)), f"{100 * found.identity:.3f}"]
    numbers = sum(found.counts[:4]), found.counts.mismatches, found.counts.gaps
    fields += map(str, (*numbers, *_ranges(hit)))
    return (
        "\t".join([*fields, f"{hit.evalue:.3g}" if hit.evalue else "0.0", f"{hit.bit_score:.1f}"])
        + "\n"
    )


def _table(hits: Iterable[Hit], style: Style) -> Iterator[str]:
    gap = ""
    for query, group in itertools.groupby(hits, lambda hit: hit.query_id):
        rows = [_TITLES]
        for hit in group:
            ranges = "{}-{}".format(*_ranges(hit)), "{2}-{3}".format(*_ranges(hit))
            figures = f"{hit.bit_score:.1f}", f"{hit.evalue:.2g}", f"{hit.alignment.identity:.0%}"
            rows.append((word(hit.subject_id), *figures, *ranges))
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        room = widths[0] = min(widths[0], max(12, style.width + 25 - sum(widths[1:])))
        lines = (
            "  ".join([row[0][:room].ljust(room), *map(str.rjust, row[1:], widths[1:])])
            for row in rows
        )
        yield (
            f"{gap}Query {word(query)}: {len(rows) - 1} hit{'s' * (len(rows) > 2)}\n"
            + "\n".join(lines)
            + "\n"
        )
        gap = "\n"


def hit_document(hits: Iterable[Hit], format: str, style: Style) -> Iterator[str]:
    if choice("format", format, HIT_FORMATS) == "table":
        yield from _table(hits, style)
    elif format == "blast":
        yield from map(_blast, hits)
    elif format == "tsv":
        yield f"{tables.TSV_HEAD.rstrip()}\tbit_score\tevalue\n"
        for hit in hits:
            row = tables.tsv(hit.alignment, style)[:-1]
            yield f"{row}\t{hit.bit_score:.1f}\t{hit.evalue:.3g}\n"
    elif format == "json":
        yield from (tables.json_line(hit.to_dict()) for hit in hits)
    elif format == "pair":
        for number, hit in enumerate(hits):
            head = f"{'E-value:':12}{hit.evalue:.3g} ({hit.bit_score:.1f} bits)\n"
            yield "\n" * (number > 0) + head + views.pair(hit.alignment, style)
    else:
        yield from document((hit.alignment for hit in hits), format, style._replace(labelled=True))
