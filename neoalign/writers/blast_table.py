"""BLAST's tables: `-outfmt` 6, 7 with its comments, and 10 with commas."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from neoalign.core.record import Record
from neoalign.database.hits import Hit
from neoalign.writers.shared.hsps import (
    BLAST_VERSION,
    Frames,
    Hsp,
    bits_text,
    by_subject,
    evalue_text,
    percent,
    title_of,
)
from neoalign.writers.shared.names import cell, word

if TYPE_CHECKING:
    from neoalign.database.search import Search


class Column(NamedTuple):
    title: str
    """In a table with comments."""
    value: Callable[[Hsp], object]


def _query_id(hsp: Hsp) -> str:
    return cell(word(hsp.hit.query_id))


def _subject_id(hsp: Hsp) -> str:
    return cell(word(hsp.hit.subject_id))


def _hsp_coverage(hsp: Hsp) -> int:
    start, end = hsp.hit.query_span
    return percent(end - start, len(hsp.origin.query))


def _subject_coverage(hsp: Hsp) -> int:
    return percent(hsp.siblings[0].covered_by_subject, len(hsp.origin.query))


def _frames(hsp: Hsp) -> Frames:
    """The tables give two proteins the frame 1."""
    return hsp.frames if any(hsp.frames) else Frames(1, 1)


def _subject_strand(hsp: Hsp) -> str:
    if not hsp.dna:
        return "N/A"
    return "minus" if hsp.on_minus_strand else "plus"


def _btop(hsp: Hsp) -> str:
    """BLAST's traceback operations: the length of each identical run, and each other column."""
    columns = zip(hsp.rows.query, hsp.rows.subject, strict=True)
    operations = []
    for identical, run in itertools.groupby(columns, lambda column: column[0] == column[1]):
        if identical:
            operations.append(str(len(list(run))))
        else:
            operations += [query + subject for query, subject in run]
    return "".join(operations)


_STANDARD = {
    "qaccver": Column("query acc.ver", _query_id),
    "saccver": Column("subject acc.ver", _subject_id),
    "pident": Column("% identity", lambda hsp: f"{100 * hsp.counts.matches / hsp.length:.3f}"),
    "length": Column("alignment length", lambda hsp: hsp.length),
    "mismatch": Column("mismatches", lambda hsp: hsp.counts.mismatches),
    "gapopen": Column("gap opens", lambda hsp: hsp.counts.gaps),
    "qstart": Column("q. start", lambda hsp: hsp.query.first),
    "qend": Column("q. end", lambda hsp: hsp.query.last),
    "sstart": Column("s. start", lambda hsp: hsp.subject.first),
    "send": Column("s. end", lambda hsp: hsp.subject.last),
    "evalue": Column("evalue", lambda hsp: evalue_text(hsp.hit.evalue)),
    "bitscore": Column("bit score", lambda hsp: bits_text(hsp.hit.bit_score)),
}
STANDARD_NAMES = list(_STANDARD)
COLUMNS = {
    **_STANDARD,
    "qseqid": Column("query id", _query_id),
    "sseqid": Column("subject id", _subject_id),
    "qacc": Column("query acc.", _query_id),
    "sacc": Column("subject acc.", _subject_id),
    "qlen": Column("query length", lambda hsp: len(hsp.origin.query)),
    "slen": Column("subject length", lambda hsp: hsp.origin.record_length),
    "qcovs": Column("% query coverage per subject", _subject_coverage),
    "qcovhsp": Column("% query coverage per hsp", _hsp_coverage),
    "score": Column("score", lambda hsp: hsp.hit.score),
    "nident": Column("identical", lambda hsp: hsp.counts.matches),
    "positive": Column("positives", lambda hsp: hsp.positives),
    "ppos": Column("% positives", lambda hsp: f"{100 * hsp.positives / hsp.length:.2f}"),
    "gaps": Column("gaps", lambda hsp: hsp.gap_columns),
    "qframe": Column("query frame", lambda hsp: _frames(hsp).query),
    "sframe": Column("sbjct frame", lambda hsp: _frames(hsp).subject),
    "frames": Column("query/sbjct frames", lambda hsp: "/".join(map(str, _frames(hsp)))),
    "sstrand": Column("subject strand", _subject_strand),
    "qseq": Column("query seq", lambda hsp: hsp.rows.query),
    "sseq": Column("subject seq", lambda hsp: hsp.rows.subject),
    "btop": Column("BTOP", _btop),
    "stitle": Column("subject title", lambda hsp: cell(hsp.title)),
}
"""By BLAST's names."""

_OUR_STANDARD = {
    **_STANDARD,
    "evalue": Column("evalue", lambda hsp: f"{hsp.hit.evalue:.3g}" if hsp.hit.evalue else "0.0"),
    "bitscore": Column("bit score", lambda hsp: f"{hsp.hit.bit_score:.1f}"),
}
"""The format `blast` has the same twelve columns, but the same digits at every magnitude."""


def _quoted(field: str) -> str:
    if "," in field or '"' in field:
        return '"' + field.replace('"', '""') + '"'
    return field


def _rows(hits: list[Hit], columns: Iterable[Column], commas: bool = False) -> str:
    values = [column.value for column in columns]
    lines = []
    for group in by_subject(hits):
        for hsp in group:
            fields = [str(value(hsp)) for value in values]
            line = ",".join(map(_quoted, fields)) if commas else "\t".join(fields)
            lines.append(line + "\n")
    return "".join(lines)


def standard_rows(hits: list[Hit]) -> str:
    """One query's hits in the format `blast`."""
    return _rows(hits, _OUR_STANDARD.values())


def plain_table(
    by_query: Iterable[tuple[Record, list[Hit]]], columns: list[Column], commas: bool
) -> Iterator[str]:
    for _, hits in by_query:
        yield _rows(hits, columns, commas)


def _comments(
    program: str, query: Record, database: str, columns: list[Column], hit_count: int
) -> str:
    lines = [
        f"{program.upper()} {BLAST_VERSION}",
        f"Query: {title_of(query)}",
        f"Database: {database}",
    ]
    if hit_count:
        lines.append("Fields: " + ", ".join(column.title for column in columns))
    lines.append(f"{hit_count} hits found")
    return "".join(f"# {line}\n" for line in lines)


def commented_table(search: "Search", columns: list[Column], database: str) -> Iterator[str]:
    query_count = 0
    for query, hits in search.by_query:
        query_count += 1
        comments = _comments(search.program.name, query, database, columns, len(hits))
        yield comments + _rows(hits, columns)
    if query_count:
        yield f"# BLAST processed {query_count} queries\n"
