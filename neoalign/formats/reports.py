"""Hits as BLAST's twelve columns, as a table for people, or in any alignment format."""

import itertools
import math
from collections.abc import Iterable, Iterator

from neoalign.core.alignment import FIELDS, Alignment, context_of, path_of
from neoalign.core.record import Record
from neoalign.database.hits import Hit, origin_of
from neoalign.formats import mappings, tables, views
from neoalign.formats.alignments import FORMATS, document
from neoalign.formats.blast_fields import COLUMNS, STANDARD, Hsp, by_subject
from neoalign.formats.summary import Style, cell, word
from neoalign.support.errors import OptionError
from neoalign.support.options import choice

HIT_TABLES = ("blast", "table")
HIT_FORMATS = (*HIT_TABLES, *FORMATS)
_TITLES = ("Subject", "Bits", "E-value", "Identity", "In query", "In subject")
_VALUES = [COLUMNS[name][1] for name in STANDARD[:10]]

ByQuery = Iterable[tuple[Record, list[Hit]]]


def by_query(hits: Iterable[Hit]) -> ByQuery:
    groups = (list(group) for _, group in itertools.groupby(hits, lambda hit: origin_of(hit)[:2]))
    return ((origin_of(group[0]).query, group) for group in groups)


def _frames(hit: Hit) -> str:
    return "/".join(f"{frame:+}" for frame in (hit.query_frame, hit.subject_frame) if frame)


def _blast(hsp: Hsp) -> str:
    fields = "\t".join([str(value(hsp)) for value in _VALUES])
    evalue = f"{hsp.hit.evalue:.3g}" if hsp.hit.evalue else "0.0"
    return f"{fields}\t{evalue}\t{hsp.hit.bit_score:.1f}\n"


def _table(query: Record, hits: list[Hit], style: Style) -> str:
    rows = [[*_TITLES, *["Frame"] * bool(_frames(hits[0]))]]
    for hit in hits:
        hsp, figures = (
            Hsp(hit, []),
            (
                f"{hit.bit_score:.1f}",
                f"{hit.evalue:.2g}",
                f"{math.floor(hit.alignment.identity * 100 + 1e-9)}%",
            ),
        )
        ranges = ("{}-{}".format(*span) for span in (hsp.query, hsp.subject))
        rows.append([word(hit.subject_id), *figures, *ranges, *filter(None, [_frames(hit)])])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    room = min(widths[0], max(12, style.width + 25 - sum(widths[1:])))
    lines = (
        "  ".join([row[0][:room].ljust(room), *map(str.rjust, row[1:], widths[1:])]) for row in rows
    )
    return (
        f"Query {word(query.id)}: {len(hits)} hit{'s' * (len(hits) > 1)}\n"
        + "\n".join(lines)
        + "\n"
    )


def _tsv(hits: Iterable[Hit]) -> Iterator[str]:
    names, started = [*FIELDS, "bit_score", "evalue"], False
    for hit in hits:
        fields = (
            hit.to_dict()
            if _frames(hit)
            else {name: getattr(hit.alignment, name) for name in FIELDS}
        )
        if not started:
            names, started = names + ["query_frame", "subject_frame"] * bool(_frames(hit)), True
            yield "\t".join(names) + "\n"
        fields.update(
            id1=cell(hit.subject_id), id2=cell(hit.query_id), identity=f"{fields['identity']:.4f}"
        )
        fields.update(bit_score=f"{hit.bit_score:.1f}", evalue=f"{hit.evalue:.3g}")
        yield "\t".join(str(fields[name]) for name in names) + "\n"
    yield "" if started else "\t".join(names) + "\n"


def _translated_paf(hit: Hit) -> str:
    """Positions are in the letters as given; the counts and the CIGAR are in amino acids."""
    origin, counts, strand = origin_of(hit), hit.alignment.counts, hit.to_dict()["strand"]
    fields = [word(hit.query_id), len(origin.query), *hit.query_span, strand, word(hit.subject_id)]
    fields += [origin.record_length, *hit.subject_span, counts.matches, sum(counts[:4]), 255]
    fields += [f"AS:i:{round(hit.score)}", f"qf:i:{hit.query_frame}", f"sf:i:{hit.subject_frame}"]
    return "\t".join(map(str, [*fields, f"aa:Z:{hit.alignment.cigar}"])) + "\n"


def _pair(hit: Hit, style: Style) -> str:
    head = f"{'E-value:':12}{hit.evalue:.3g} ({hit.bit_score:.1f} bits)\n"
    if _frames(hit):
        hsp = Hsp(hit, [])
        head += "{:12}{}, query {}-{}, subject {}-{}\n".format(
            "Frame:", _frames(hit), *hsp.query, *hsp.subject
        )
    return head + views.pair(_labelled(hit), style)


def _labelled(hit: Hit) -> Alignment:
    """A format that knows only amino acids gets the frame in the name."""
    if not _frames(hit):
        return hit.alignment
    id1, id2 = (
        f"{id}({frame:+})" if frame else id
        for id, frame in ((hit.subject_id, hit.subject_frame), (hit.query_id, hit.query_frame))
    )
    return Alignment(context_of(hit.alignment)._replace(id1=id1, id2=id2), path_of(hit.alignment))


def check_format(format: str, translated: bool) -> None:
    if choice("format", format, HIT_FORMATS) == "sam" and translated:
        raise OptionError("SAM cannot hold the hits of a translated search: use paf, tsv or blast")


def _read(query: Record, hits: list[Hit]) -> mappings.Read:
    check_format("sam", any(map(_frames, hits)))
    return mappings.read_of(query, [hit.alignment for hit in hits])


def hit_document(results: ByQuery, format: str, style: Style) -> Iterator[str]:
    hits = (hit for _, some in results for hit in some)
    if choice("format", format, HIT_FORMATS) == "table":
        texts = (_table(query, some, style) for query, some in results if some)
        return ("\n" * (number > 0) + text for number, text in enumerate(texts))
    if format == "blast":
        return (
            "".join([_blast(hsp) for group in by_subject(some) for hsp in group])
            for _, some in results
        )
    if format == "sam":
        return mappings.read_document(itertools.starmap(_read, results), format)
    if format == "paf":
        return (
            "".join(map(_translated_paf, some))
            if _frames(some[0])
            else mappings.paf(_read(query, some))
            for query, some in results
            if some
        )
    if format == "tsv":
        return _tsv(hits)
    if format == "json":
        return (tables.json_line(hit.to_dict()) for hit in hits)
    if format == "pair":
        return ("\n" * (number > 0) + _pair(hit, style) for number, hit in enumerate(hits))
    return document(map(_labelled, hits), format, style._replace(labelled=True))
