"""BLAST's report for people, `-outfmt 0`. Its widths are BLAST's own, which parsers rely on."""

from collections.abc import Iterator

from neoalign.core.record import Record
from neoalign.database.search import Search
from neoalign.support.errors import plain
from neoalign.support.version import __version__
from neoalign.writers.shared.hsps import (
    BLAST_VERSION,
    Ends,
    Hsp,
    bits_text,
    by_subject,
    evalue_text,
    frames_text,
    percent,
    title_of,
)

_WIDTH = 60
_LONGEST_TITLE = 68
_CODON = 3


def _head(search: Search, database: str) -> str:
    program = f"{search.program.name.upper()} {BLAST_VERSION} format, by neoalign {__version__}"
    size = f"{search.ranking.records:,} sequences; {search.ranking.letters:,} total letters"
    return f"{program}\n\n\nDatabase: {database}\n{'':11}{size}\n\n"


def _subject_list(groups: list[list[Hsp]]) -> list[str]:
    """A line for each subject, with the figures of its best HSP."""
    if not groups:
        return ["", "", "***** No hits found *****"]
    lines = [
        f"{'':70}Score     E",
        f"{'Sequences producing significant alignments:':69}(Bits)  Value",
        "",
    ]
    for best, *_ in groups:
        title = best.title
        if len(title) > _LONGEST_TITLE:
            title = title[: _LONGEST_TITLE - len("...")] + "..."
        evalue = evalue_text(best.hit.evalue, short=True)
        lines.append(f"{title:70}{bits_text(best.hit.bit_score):8}{evalue}")
    return lines


def _figures(hsp: Hsp) -> list[str]:
    hit = hsp.hit
    evalue = evalue_text(hit.evalue, short=True)
    counts = {"Identities": hsp.counts.matches}
    if not hsp.dna:
        counts["Positives"] = hsp.positives
    counts["Gaps"] = hsp.gap_columns
    shares = (
        f"{name} = {count}/{hsp.length} ({percent(count, hsp.length)}%)"
        for name, count in counts.items()
    )
    lines = [
        "",
        f" Score = {bits_text(hit.bit_score)} bits ({hit.score}),  Expect = {evalue}",
        " " + ", ".join(shares),
    ]
    if hsp.dna:
        lines.append(" Strand=Plus/Minus" if hsp.on_minus_strand else " Strand=Plus/Plus")
    elif frames := frames_text(hit):
        lines.append(f" Frame = {frames}")
    return lines


def _numbered(label: str, row: str, ends: Ends, frame: int, digits: int) -> Iterator[str]:
    """A row's lines, each between its first and last position. A line of gaps has neither."""
    direction = 1 if ends.last >= ends.first else -1
    step = direction * _CODON if frame else direction
    position = ends.first
    for start in range(0, len(row), _WIDTH):
        part = row[start : start + _WIDTH]
        letters = len(part) - part.count("-")
        next_position = position + step * letters
        if letters:
            yield f"{label}  {position:<{digits}}  {part}  {next_position - direction}"
        else:
            yield f"{label}  {'':{digits}}  {part}"
        position = next_position


def hsp_blocks(hsp: Hsp) -> list[str]:
    rows = hsp.rows
    digits = len(str(max(*hsp.query, *hsp.subject)))
    margin = " " * (len("Query  ") + digits + len("  "))
    queries = _numbered("Query", rows.query, hsp.query, hsp.hit.query_frame, digits)
    subjects = _numbered("Sbjct", rows.subject, hsp.subject, hsp.hit.subject_frame, digits)
    lines = []
    for start, query, subject in zip(range(0, hsp.length, _WIDTH), queries, subjects, strict=True):
        lines += ["", query, margin + rows.midline[start : start + _WIDTH], subject]
    return [*lines, ""]


def _query_section(search: Search, query: Record, groups: list[list[Hsp]]) -> str:
    lines = ["", "", f"Query= {title_of(query)}", "", f"Length={len(query)}"]
    lines += _subject_list(groups)
    for group in groups:
        best = group[0]
        lines += ["", "", f"> {best.title}", f"Length={best.origin.record_length}"]
        for hsp in group:
            lines += _figures(hsp) + hsp_blocks(hsp)
    statistics = search.task.statistics
    constants = f"{statistics.lambda_:8.3f} {statistics.k:8.4f} {statistics.entropy:8.3f}"
    lines += ["", "", "Gapped", "Lambda      K        H", constants, ""]
    return "\n".join(lines)


def _tail(search: Search) -> str:
    scoring = search.task.planner.request.scheme.scoring
    matrix = plain(scoring.name or f"blastn matrix {scoring.match} {scoring.mismatch}")
    text = f"\n\nMatrix: {matrix}\n"
    if scoring.gap is not None:
        text += f"Gap Penalties: Existence: {-scoring.gap_open}, Extension: {-scoring.gap}\n"
    return text


def report(search: Search, database: str) -> Iterator[str]:
    """The database's size is known only once the first query's hits are. No query, no report."""
    started = False
    for query, hits in search.by_query:
        if not started:
            yield _head(search, database)
            started = True
        yield _query_section(search, query, by_subject(hits))
    if started:
        yield _tail(search)
