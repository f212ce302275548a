"""A hit as BLAST describes it, which all of BLAST's formats share."""

import itertools
from collections.abc import Callable, Iterable
from functools import cached_property

from neoalign.core.alignment import context_of
from neoalign.core.nucleotides import reverse_complement
from neoalign.core.scheme import scheme_of
from neoalign.database.hits import Hit, origin_of
from neoalign.formats.summary import cell, similar, word
from neoalign.support.errors import plain


def evalue_text(evalue: float, short: bool = False) -> str:
    """The report has fewer digits than the table."""
    if evalue < 1e-180:
        return "0.0"
    if evalue < 0.0009:
        return f"{evalue:.0e}" if short else f"{evalue:.2e}"
    return f"{evalue:.{3 if evalue < 0.1 else 2 if evalue < 1 else 1 if evalue < 10 else 0}f}"


def bits_text(bits: float) -> str:
    return f"{bits:.3e}" if bits > 99999 else str(int(bits)) if bits > 99.9 else f"{bits:.1f}"


def percent(part: float, whole: float) -> int:
    """Rounded, but 100 only for the whole."""
    return 100 if part == whole else min(99, int(100 * part / whole + 0.5))


class Hsp:
    """The query reads forwards, so on DNA's minus strand it is the subject that is turned."""

    def __init__(self, hit: Hit, siblings: list["Hsp"]) -> None:
        self.hit, self.origin, self.siblings = hit, origin_of(hit), siblings
        self.counts, self.turned = hit.alignment.counts, hit.alignment.strand == "-"
        self.length, self.gaps = (
            sum(self.counts[:4]),
            self.counts.insertions + self.counts.deletions,
        )
        (start, end), backwards = hit.query_span, hit.query_frame < 0
        self.query = (end, start + 1) if backwards else (start + 1, end)
        (start, end), backwards = hit.subject_span, self.turned or hit.subject_frame < 0
        self.subject = (end, start + 1) if backwards else (start + 1, end)

    @cached_property
    def dna(self) -> bool:
        scoring = context_of(self.hit.alignment).scoring
        return not scheme_of(scoring).protein and not (
            self.hit.query_frame or self.hit.subject_frame
        )

    @property
    def frames(self) -> tuple[int, int]:
        return (
            (1, -1 if self.turned else 1)
            if self.dna
            else (self.hit.query_frame, self.hit.subject_frame)
        )

    @property
    def title(self) -> str:
        return plain(f"{self.hit.subject_id} {self.origin.description}".strip())

    @cached_property
    def positives(self) -> int:
        return self.counts.matches if self.dna else similar(self.hit.alignment)

    @cached_property
    def rows(self) -> tuple[str, str, str]:
        """The query's, the middle one, and the subject's."""
        found = self.hit.alignment
        query, middle, subject = found.gapped2.upper(), found.tags.upper(), found.gapped1.upper()
        if self.dna:
            middle = "".join(" " if tag in " +" else "|" for tag in middle)
        if self.turned:
            query, subject = (
                "-".join(map(reverse_complement, row.replace("U", "T").split("-")[::-1]))
                for row in (query, subject)
            )
        return query, middle[::-1] if self.turned else middle, subject

    def btop(self) -> str:
        query, _, subject = self.rows
        groups = itertools.groupby(
            zip(query, subject, strict=True), lambda pair: pair[0] == pair[1]
        )
        return "".join(
            str(len(list(pairs))) if same else "".join(map("".join, pairs))
            for same, pairs in groups
        )

    def coverage(self, hsps: Iterable["Hsp"]) -> int:
        """The percentage of the query in some hits."""
        covered = reached = 0
        for start, end in sorted(each.hit.query_span for each in hsps):
            covered, reached = covered + max(0, end - max(start, reached)), max(reached, end)
        return percent(covered, len(self.origin.query))


def by_subject(hits: Iterable[Hit]) -> list[list[Hsp]]:
    """A query's hits, each subject's together, and the subjects by their best E-values."""
    groups: dict[int, list[Hsp]] = {}
    for hit in sorted(hits, key=lambda each: each.evalue):
        siblings = groups.setdefault(origin_of(hit).record_number, [])
        siblings.append(Hsp(hit, siblings))
    return list(groups.values())


def _query_id(hsp: Hsp) -> str:
    return cell(word(hsp.hit.query_id))


def _subject_id(hsp: Hsp) -> str:
    return cell(word(hsp.hit.subject_id))


COLUMNS: dict[str, tuple[str, Callable[[Hsp], object]]] = {
    "qaccver": ("query acc.ver", _query_id),
    "saccver": ("subject acc.ver", _subject_id),
    "pident": ("% identity", lambda hsp: f"{100 * hsp.counts.matches / hsp.length:.3f}"),
    "length": ("alignment length", lambda hsp: hsp.length),
    "mismatch": ("mismatches", lambda hsp: hsp.counts.mismatches),
    "gapopen": ("gap opens", lambda hsp: hsp.counts.gaps),
    "qstart": ("q. start", lambda hsp: hsp.query[0]),
    "qend": ("q. end", lambda hsp: hsp.query[1]),
    "sstart": ("s. start", lambda hsp: hsp.subject[0]),
    "send": ("s. end", lambda hsp: hsp.subject[1]),
    "evalue": ("evalue", lambda hsp: evalue_text(hsp.hit.evalue)),
    "bitscore": ("bit score", lambda hsp: bits_text(hsp.hit.bit_score)),
    "qseqid": ("query id", _query_id),
    "sseqid": ("subject id", _subject_id),
    "qacc": ("query acc.", _query_id),
    "sacc": ("subject acc.", _subject_id),
    "qlen": ("query length", lambda hsp: len(hsp.origin.query)),
    "slen": ("subject length", lambda hsp: hsp.origin.record_length),
    "qcovs": ("% query coverage per subject", lambda hsp: hsp.coverage(hsp.siblings)),
    "qcovhsp": ("% query coverage per hsp", lambda hsp: hsp.coverage([hsp])),
    "score": ("score", lambda hsp: hsp.hit.score),
    "nident": ("identical", lambda hsp: hsp.counts.matches),
    "positive": ("positives", lambda hsp: hsp.positives),
    "ppos": ("% positives", lambda hsp: f"{100 * hsp.positives / hsp.length:.2f}"),
    "gaps": ("gaps", lambda hsp: hsp.gaps),
    "qframe": ("query frame", lambda hsp: hsp.frames[0] if any(hsp.frames) else 1),
    "sframe": ("sbjct frame", lambda hsp: hsp.frames[1] if any(hsp.frames) else 1),
    "frames": (
        "query/sbjct frames",
        lambda hsp: "{}/{}".format(*hsp.frames if any(hsp.frames) else (1, 1)),
    ),
    "sstrand": (
        "subject strand",
        lambda hsp: ("minus" if hsp.turned else "plus") if hsp.dna else "N/A",
    ),
    "qseq": ("query seq", lambda hsp: hsp.rows[0]),
    "sseq": ("subject seq", lambda hsp: hsp.rows[2]),
    "btop": ("BTOP", Hsp.btop),
    "stitle": ("subject title", lambda hsp: cell(hsp.title)),
}
"""By BLAST's name: the title in a commented table, and the value."""
STANDARD = list(COLUMNS)[:12]
