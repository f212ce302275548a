"""BLAST's own formats, as `-outfmt` numbers them: the report, XML, and the three tables."""

from collections.abc import Iterator
from html import escape
from typing import NamedTuple

from neoalign.core.record import Record
from neoalign.database.search import Search
from neoalign.formats.blast_fields import (
    COLUMNS,
    STANDARD,
    Hsp,
    bits_text,
    by_subject,
    evalue_text,
    percent,
)
from neoalign.support.errors import OptionError, plain
from neoalign.support.version import __version__

_VERSION = f"2.12.0+ format, by neoalign {__version__}"


class Outfmt(NamedTuple):
    number: str
    columns: list[str]

    @classmethod
    def parsed(cls, text: str) -> "Outfmt":
        number, *names = text.split() or [""]
        if number not in ("0", "5", "6", "7", "10") or (names and number in ("0", "5")):
            raise OptionError(
                f"outfmt is {text!r}: give 0 or 5, or 6, 7 or 10 with columns, as in '6 std qlen'"
            )
        if unknown := [name for name in names if name not in (*COLUMNS, "std")]:
            raise OptionError(
                f"unknown column {unknown[0]!r}: choose from std, {', '.join(COLUMNS)}"
            )
        return cls(
            number,
            [each for name in names or ["std"] for each in (STANDARD if name == "std" else [name])],
        )

    def document(self, search: Search, database: str) -> Iterator[str]:
        if self.number == "0":
            return _report(search, plain(database))
        return (
            _xml(search, plain(database))
            if self.number == "5"
            else self._table(search, plain(database))
        )

    def _table(self, search: Search, database: str) -> Iterator[str]:
        titles, values = zip(*(COLUMNS[name] for name in self.columns), strict=True)
        count, join = 0, _comma_separated if self.number == "10" else "\t".join
        for count, (query, hits) in enumerate(search.by_query, 1):  # noqa: B007
            lines = [
                join([str(value(hsp)) for value in values])
                for group in by_subject(hits)
                for hsp in group
            ]
            if self.number == "7":
                head = [
                    f"{search.program.name.upper()} 2.12.0+",
                    f"Query: {_title(query)}",
                    f"Database: {database}",
                ]
                head += [f"Fields: {', '.join(titles)}"] * bool(hits) + [f"{len(hits)} hits found"]
                lines[:0] = [f"# {line}" for line in head]
            yield "".join(line + "\n" for line in lines)
        yield f"# BLAST processed {count} queries\n" * (self.number == "7" and count > 0)


def _comma_separated(fields: list[str]) -> str:
    return ",".join(
        '"' + text.replace('"', '""') + '"' if "," in text or '"' in text else text
        for text in fields
    )


def _title(query: Record) -> str:
    return plain(f"{query.id} {query.description}".strip())


def _size(search: Search) -> str:
    return f"{search.ranking.records:,} sequences; {search.ranking.letters:,} total letters"


def _report(search: Search, database: str) -> Iterator[str]:
    statistics, scoring = search.task.statistics, search.task.planner.request.scheme.scoring
    for number, (query, hits) in enumerate(search.by_query):
        if not number:
            yield f"{search.program.name.upper()} {_VERSION}\n\n\n"
            yield f"Database: {database}\n{'':11}{_size(search)}\n\n"
        lines, groups = (
            ["", "", f"Query= {_title(query)}", "", f"Length={len(query)}"],
            by_subject(hits),
        )
        if groups:
            lines += [
                f"{'':70}Score     E",
                f"{'Sequences producing significant alignments:':69}(Bits)  Value",
                "",
            ]
        else:
            lines += ["", "", "***** No hits found *****"]
        for best, *_ in groups:
            title = best.title if len(best.title) <= 68 else best.title[:65] + "..."
            lines.append(
                f"{title:70}{bits_text(best.hit.bit_score):8}{evalue_text(best.hit.evalue, True)}"
            )
        for group in groups:
            lines += ["", "", f"> {group[0].title}", f"Length={group[0].origin.record_length}"]
            lines += [line for hsp in group for line in _described(hsp)]
        figures = f"{statistics.decay:8.3f} {statistics.k:8.4f} {statistics.entropy:8.3f}"
        yield "\n".join([*lines, "", "", "Gapped", "Lambda      K        H", figures, ""])
        if number == len(search.task.texts) // search.task.rows_a_query - 1:
            matrix = plain(scoring.name or f"blastn matrix {scoring.match} {scoring.mismatch}")
            yield f"\n\nMatrix: {matrix}\n"
            if scoring.gap is not None:
                yield f"Gap Penalties: Existence: {-scoring.gap_open}, Extension: {-scoring.gap}\n"


def _described(hsp: Hsp) -> Iterator[str]:
    hit, parts = (
        hsp.hit,
        {"Identities": hsp.counts.matches, "Positives": hsp.positives, "Gaps": hsp.gaps},
    )
    expect = evalue_text(hit.evalue, True)
    yield f"\n Score = {bits_text(hit.bit_score)} bits ({hit.score}),  Expect = {expect}"
    yield " " + ", ".join(
        f"{name} = {count}/{hsp.length} ({percent(count, hsp.length)}%)"
        for name, count in parts.items()
        if not (hsp.dna and name == "Positives")
    )
    if hsp.dna:
        yield f" Strand=Plus/{'Minus' if hsp.turned else 'Plus'}"
    elif any(hsp.frames):
        yield " Frame = " + "/".join(f"{frame:+}" for frame in hsp.frames if frame)
    (query, middle, subject), digits = hsp.rows, len(str(max(*hsp.query, *hsp.subject)))
    sides = (
        _wrapped("Query", query, hsp.query, hit.query_frame, digits),
        _wrapped("Sbjct", subject, hsp.subject, hit.subject_frame, digits),
    )
    for start, first, second in zip(range(0, hsp.length, 60), *sides, strict=True):
        yield f"\n{first}\n{'':{digits + 9}}{middle[start : start + 60]}\n{second}"
    yield ""


def _wrapped(label: str, row: str, span: tuple[int, int], frame: int, digits: int) -> Iterator[str]:
    place, direction = span[0], 1 if span[1] >= span[0] else -1
    for start in range(0, len(row), 60):
        part = row[start : start + 60]
        after = place + direction * (3 if frame else 1) * (len(part) - part.count("-"))
        first, last = (place, after - direction) if after != place else ("", "")
        yield f"{label}  {first:<{digits}}  {part}  {last}".rstrip()
        place = after


def _elements(owner: str, fields: dict[str, object], indent: int) -> str:
    return "".join(
        f"{'':{indent}}<{owner}_{name}>{escape(str(value))}</{owner}_{name}>\n"
        for name, value in fields.items()
    )


def _xml(search: Search, database: str) -> Iterator[str]:
    statistics, scoring, name = (
        search.task.statistics,
        search.task.planner.request.scheme.scoring,
        search.program.name,
    )
    options: dict[str, object] = {"matrix": plain(scoring.name)} if scoring.name else {}
    options |= {"expect": f"{search.evalue:g}"} | (
        {} if scoring.name else {"sc-match": scoring.match, "sc-mismatch": scoring.mismatch}
    )
    options |= {
        "gap-open": round(-scoring.gap_open),
        "gap-extend": round(-(scoring.gap or 0)),
        "filter": "F" if search.task.masked == search.task.texts else "L;m;",
    }
    number = 0
    for number, (query, hits) in enumerate(search.by_query, 1):
        about = {"query-ID": f"Query_{number}", "query-def": _title(query), "query-len": len(query)}
        if number == 1:
            program = {
                "program": name,
                "version": f"{name.upper()} 2.12.0+",
                "reference": f"neoalign {__version__}",
                "db": database,
            }
            yield '<?xml version="1.0"?>\n<BlastOutput>\n' + _elements(
                "BlastOutput", program | about, 2
            )
            yield f"  <BlastOutput_param>\n    <Parameters>\n{_elements('Parameters', options, 6)}"
            yield "    </Parameters>\n"
            yield "  </BlastOutput_param>\n<BlastOutput_iterations>\n"
        yield f"<Iteration>\n{_elements('Iteration', {'iter-num': number} | about, 2)}"
        yield "<Iteration_hits>\n"
        yield "".join(_xml_hit(k, group) for k, group in enumerate(by_subject(hits), 1))
        figures = {"db-num": search.ranking.records, "db-len": search.ranking.letters, "hsp-len": 0}
        figures |= {"eff-space": len(query) * search.ranking.letters}
        constants = {
            "kappa": statistics.k,
            "lambda": statistics.decay,
            "entropy": statistics.entropy,
        }
        yield "</Iteration_hits>\n  <Iteration_stat>\n    <Statistics>\n"
        yield _elements("Statistics", {**figures, **constants}, 6)
        yield "    </Statistics>\n  </Iteration_stat>\n"
        yield (
            "  <Iteration_message>No hits found</Iteration_message>\n" * (not hits)
            + "</Iteration>\n"
        )
    yield "</BlastOutput_iterations>\n</BlastOutput>\n" * (number > 0)


def _xml_hit(number: int, group: list[Hsp]) -> str:
    best = group[0]
    about = {
        "num": number,
        "id": plain(best.hit.subject_id),
        "def": plain(best.origin.description) or "No definition line",
    }
    about |= {"accession": plain(best.hit.subject_id), "len": best.origin.record_length}
    text = f"<Hit>\n{_elements('Hit', about, 2)}  <Hit_hsps>\n"
    for k, hsp in enumerate(group, 1):
        # In a frame that runs backwards the XML, unlike the tables, has the lower position first.
        query, subject = sorted(hsp.query), hsp.subject if hsp.dna else sorted(hsp.subject)
        fields = {"num": k, "bit-score": f"{hsp.hit.bit_score:g}", "score": hsp.hit.score}
        fields |= {"evalue": f"{hsp.hit.evalue:g}" if hsp.hit.evalue >= 1e-180 else 0}
        fields |= {
            "query-from": query[0],
            "query-to": query[1],
            "hit-from": subject[0],
            "hit-to": subject[1],
        }
        fields |= {
            "query-frame": hsp.frames[0],
            "hit-frame": hsp.frames[1],
            "identity": hsp.counts.matches,
        }
        fields |= {"positive": hsp.positives, "gaps": hsp.gaps, "align-len": hsp.length}
        fields |= {"qseq": hsp.rows[0], "hseq": hsp.rows[2], "midline": hsp.rows[1]}
        text += f"    <Hsp>\n{_elements('Hsp', fields, 6)}    </Hsp>\n"
    return text + "  </Hit_hsps>\n</Hit>\n"
