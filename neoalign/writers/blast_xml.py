"""BLAST's XML, `-outfmt 5`, in which each query is an "iteration"."""

from collections.abc import Iterator
from html import escape

from neoalign.core.record import Record
from neoalign.database.hits import Hit
from neoalign.database.preparing import CODON
from neoalign.database.search import Search
from neoalign.support.errors import plain
from neoalign.support.version import __version__
from neoalign.writers.shared.hsps import BLAST_VERSION, SMALLEST_EVALUE, Hsp, by_subject, title_of

_Fields = dict[str, object]
_DOCTYPE = (
    '<!DOCTYPE BlastOutput PUBLIC "-//NCBI//NCBI BlastOutput/EN" '
    '"http://www.ncbi.nlm.nih.gov/dtd/NCBI_BlastOutput.dtd">'
)
"""Parsers tell the format by this."""


def _elements(owner: str, fields: _Fields, indent: int) -> str:
    """A line for each field, whose element is named after its owner: `<Hit_len>9</Hit_len>`."""
    return "".join(
        f"{'':{indent}}<{owner}_{name}>{escape(str(value))}</{owner}_{name}>\n"
        for name, value in fields.items()
    )


def _nested(owner: str, fields: _Fields) -> str:
    """An element at the depth of `Parameters`, `Statistics` and `Hsp`, with its fields."""
    return f"    <{owner}>\n{_elements(owner, fields, indent=6)}    </{owner}>\n"


def _parameters(search: Search) -> _Fields:
    scoring = search.task.planner.request.scheme.scoring
    fields: _Fields = {}
    if scoring.name:
        fields["matrix"] = plain(scoring.name)
    fields["expect"] = f"{search.evalue:g}"
    if not scoring.name:
        fields["sc-match"] = scoring.match
        fields["sc-mismatch"] = scoring.mismatch
    fields["gap-open"] = round(-scoring.gap_open)
    fields["gap-extend"] = round(-(scoring.gap or 0))
    fields["filter"] = "F" if search.task.masked == search.task.texts else "L;m;"
    return fields


def _query_fields(number: int, query: Record) -> _Fields:
    return {"query-ID": f"Query_{number}", "query-def": title_of(query), "query-len": len(query)}


def _head(search: Search, database: str, first_query: Record) -> str:
    fields: _Fields = {
        "program": search.program.name,
        "version": f"{search.program.name.upper()} {BLAST_VERSION}",
        "reference": f"neoalign {__version__}",
        "db": database,
        **_query_fields(1, first_query),
    }
    return (
        f'<?xml version="1.0"?>\n{_DOCTYPE}\n<BlastOutput>\n'
        + _elements("BlastOutput", fields, indent=2)
        + "  <BlastOutput_param>\n"
        + _nested("Parameters", _parameters(search))
        + "  </BlastOutput_param>\n<BlastOutput_iterations>\n"
    )


def _hsp(number: int, hsp: Hsp) -> str:
    hit = hsp.hit
    # In a frame that runs backwards the XML, unlike the tables, has the lower position first.
    query_from, query_to = sorted(hsp.query)
    hit_from, hit_to = hsp.subject if hsp.dna else sorted(hsp.subject)
    fields: _Fields = {
        "num": number,
        "bit-score": f"{hit.bit_score:g}",
        "score": hit.score,
        "evalue": f"{hit.evalue:g}" if hit.evalue >= SMALLEST_EVALUE else 0,
        "query-from": query_from,
        "query-to": query_to,
        "hit-from": hit_from,
        "hit-to": hit_to,
        "query-frame": hsp.frames.query,
        "hit-frame": hsp.frames.subject,
        "identity": hsp.counts.matches,
        "positive": hsp.positives,
        "gaps": hsp.gap_columns,
        "align-len": hsp.length,
        "qseq": hsp.rows.query,
        "hseq": hsp.rows.subject,
        "midline": hsp.rows.midline,
    }
    return _nested("Hsp", fields)


def _subject(number: int, hsps: list[Hsp]) -> str:
    """What the XML calls a hit is a subject with all of its HSPs."""
    best = hsps[0]
    fields: _Fields = {
        "num": number,
        "id": plain(best.hit.subject_id),
        "def": plain(best.origin.description) or "No definition line",
        "accession": plain(best.hit.subject_id),
        "len": best.origin.record_length,
    }
    body = "".join(_hsp(k, hsp) for k, hsp in enumerate(hsps, 1))
    return f"<Hit>\n{_elements('Hit', fields, indent=2)}  <Hit_hsps>\n{body}  </Hit_hsps>\n</Hit>\n"


def _statistics(search: Search, query: Record) -> _Fields:
    statistics = search.task.statistics
    records, letters = search.ranking.records, search.ranking.letters
    m = len(query) // CODON if search.program.translates_query else len(query)
    n = letters // CODON if search.program.translates_database else letters
    adjustment = statistics.length_adjustment(m, n, records)
    return {
        "db-num": records,
        "db-len": letters,
        "hsp-len": adjustment,
        "eff-space": (m - adjustment) * (n - records * adjustment),
        "kappa": statistics.k,
        "lambda": statistics.lambda_,
        "entropy": statistics.entropy,
    }


def _iteration(search: Search, number: int, query: Record, hits: list[Hit]) -> Iterator[str]:
    yield "<Iteration>\n"
    yield _elements("Iteration", {"iter-num": number, **_query_fields(number, query)}, indent=2)
    yield "<Iteration_hits>\n"
    yield "".join(_subject(k, hsps) for k, hsps in enumerate(by_subject(hits), 1))
    yield "</Iteration_hits>\n  <Iteration_stat>\n"
    yield _nested("Statistics", _statistics(search, query))
    yield "  </Iteration_stat>\n"
    if not hits:
        yield "  <Iteration_message>No hits found</Iteration_message>\n"
    yield "</Iteration>\n"


def xml(search: Search, database: str) -> Iterator[str]:
    """No query, no document."""
    number = 0
    for number, (query, hits) in enumerate(search.by_query, 1):
        if number == 1:
            yield _head(search, database, query)
        yield from _iteration(search, number, query, hits)
    if number:
        yield "</BlastOutput_iterations>\n</BlastOutput>\n"
