"""The hits of a search: as BLAST's twelve columns, as a table for people, or as alignments."""

import itertools
from collections.abc import Iterable, Iterator

from neoalign.core.alignment import Alignment, context_of, path_of
from neoalign.core.record import Record
from neoalign.database.hits import Hit, origin_of
from neoalign.support.errors import OptionError
from neoalign.support.options import choice
from neoalign.writers.documents.alignments import FORMATS, document
from neoalign.writers.shared.facts import facts_text
from neoalign.writers.shared.hsps import Hsp, frames_text, is_translated
from neoalign.writers.shared.style import Style

HIT_TABLES = ("blast", "table")
HIT_FORMATS = (*HIT_TABLES, *FORMATS, "summary")

ByQuery = Iterable[tuple[Record, list[Hit]]]


def _query_of(hit: Hit) -> tuple[Record, int]:
    origin = origin_of(hit)
    return origin.query, origin.query_number


def by_query(hits: Iterable[Hit]) -> ByQuery:
    for (query, _), group in itertools.groupby(hits, _query_of):
        yield query, list(group)


def check_format(format: str, translated: bool) -> None:
    if choice("format", format, HIT_FORMATS) == "sam" and translated:
        raise OptionError("SAM cannot hold the hits of a translated search: use paf, tsv or blast")


def _all_hits(results: ByQuery) -> Iterator[Hit]:
    for _, hits in results:
        yield from hits


def _with_blank_lines_between(texts: Iterable[str]) -> Iterator[str]:
    for number, text in enumerate(texts):
        yield "\n" + text if number else text


def _with_frame(id: str, frame: int) -> str:
    return f"{id}({frame:+})" if frame else id


def _labelled(hit: Hit) -> Alignment:
    """A format that knows only amino acids gets the frame in the name."""
    if not is_translated(hit):
        return hit.alignment
    context = context_of(hit.alignment)._replace(
        id1=_with_frame(hit.subject_id, hit.subject_frame),
        id2=_with_frame(hit.query_id, hit.query_frame),
    )
    return Alignment(context, path_of(hit.alignment))


def _on_records(hits: list[Hit]) -> list[Alignment]:
    """For a format that gives a record's length: a site across a circle's origin is cut there."""
    alignments = []
    for hit in hits:
        length = origin_of(hit).record_length
        if hit.alignment.end1 > length:
            from neoalign.mapping.unrolling import on_one_turn

            circle = Record(hit.subject_id, "", context_of(hit.alignment).text1[:length])
            alignments += on_one_turn(hit.alignment, circle)
        else:
            alignments.append(hit.alignment)
    return alignments


def _blast(results: ByQuery, style: Style) -> Iterator[str]:
    from neoalign.writers.blast_table import standard_rows

    return (standard_rows(hits) for _, hits in results)


def _table(results: ByQuery, style: Style) -> Iterator[str]:
    from neoalign.writers.hit_table import hit_table

    tables = (hit_table(query, hits, style) for query, hits in results if hits)
    return _with_blank_lines_between(tables)


def _summary(results: ByQuery, style: Style) -> Iterator[str]:
    from neoalign.writers.hit_summary import hit_summary

    return _with_blank_lines_between(itertools.starmap(hit_summary, results))


def _sam(results: ByQuery, style: Style) -> Iterator[str]:
    from neoalign.writers.sam import read_document
    from neoalign.writers.shared.reads import read_of

    reads = []
    for query, hits in results:
        check_format("sam", any(map(is_translated, hits)))
        reads.append(read_of(query, _on_records(hits)))
    yield from read_document(reads)


def _paf(results: ByQuery, style: Style) -> Iterator[str]:
    from neoalign.writers.paf import read_lines, translated_lines
    from neoalign.writers.shared.reads import read_of

    for query, hits in results:
        if any(map(is_translated, hits)):
            yield translated_lines(hits)
        elif hits:
            yield read_lines(read_of(query, _on_records(hits)))


def _tsv(results: ByQuery, style: Style) -> Iterator[str]:
    from neoalign.writers.tsv import hit_rows

    return hit_rows(_all_hits(results))


def _json(results: ByQuery, style: Style) -> Iterator[str]:
    from neoalign.writers.json import json_line

    return (json_line(hit.to_dict()) for hit in _all_hits(results))


def _significance(hit: Hit) -> str:
    facts = [("E-value", f"{hit.evalue:.3g} ({hit.bit_score:.1f} bits)")]
    if is_translated(hit):
        hsp = Hsp(hit, [])
        facts.append(("Frame", f"{frames_text(hit)}, query {hsp.query}, subject {hsp.subject}"))
    return facts_text(facts)


def _pair(results: ByQuery, style: Style) -> Iterator[str]:
    from neoalign.writers.pair import alignment_page

    hits = _all_hits(results)
    pages = (_significance(hit) + alignment_page(_labelled(hit), style) for hit in hits)
    return _with_blank_lines_between(pages)


_OWN_WRITERS = {
    "blast": _blast,
    "table": _table,
    "summary": _summary,
    "sam": _sam,
    "paf": _paf,
    "tsv": _tsv,
    "json": _json,
    "pair": _pair,
}
"""The other formats show only a hit's alignment."""


def hit_document(results: ByQuery, format: str, style: Style) -> Iterator[str]:
    if choice("format", format, HIT_FORMATS) in _OWN_WRITERS:
        return _OWN_WRITERS[format](results, style)
    alignments = map(_labelled, _all_hits(results))
    return document(alignments, format, style._replace(labelled=True))
