"""A table with a row for every sample, and the samples' sequences."""

import csv
import io
from collections.abc import Iterable, Iterator

from neoalign.comparison.results import Sample, census_of, ids_of, judged_against, unread_of
from neoalign.writers.fasta import record_text
from neoalign.writers.shared.evidence_words import notes_text
from neoalign.writers.shared.names import cell, tab_line, word
from neoalign.writers.shared.read_words import unread_text
from neoalign.writers.shared.sample_words import cautions_text, changes_text, not_covered_text

COLUMNS = (
    "sample",
    "verdict",
    "differences",
    "doubtful",
    "covered",
    "not_covered",
    "not_read",
    "changes",
    "queries",
    "cautions",
    "reference",
    "notes",
)
_LEAST_SHARE = 0.0001
"""The last decimal that is written."""


def _share(covered: float) -> str:
    """Never 1 for less than all, nor 0 for more than none."""
    if covered in (0, 1):
        return str(int(covered))
    return f"{min(max(covered, _LEAST_SHARE), 1 - _LEAST_SHARE):.4f}"


def _not_read(sample: Sample) -> str:
    if len(ids_of(sample)) == 1:
        ((_, unread),) = unread_of(sample)
        return unread_text(unread, None)
    return "; ".join(f"{id}: {unread_text(own, None)}" for id, own in unread_of(sample) if own)


def _fields(sample: Sample) -> list[str]:
    basis = judged_against(sample)
    return [
        cell(sample.name),
        sample.verdict,
        str(len(sample.differences)),
        str(sum(each.doubtful for each in sample.differences)),
        _share(sample.covered),
        cell(not_covered_text(sample, None)),
        cell(_not_read(sample)),
        cell(changes_text(basis, sample, None)),
        cell(" ".join(ids_of(sample))),
        cell(cautions_text(basis, sample, None)),
        cell(sample.reference),
        cell(notes_text(sample)),
    ]


def _csv_line(fields: Iterable[object]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(fields)
    return line.getvalue()


def sample_table(samples: Iterable[Sample], with_commas: bool) -> Iterator[str]:
    line = _csv_line if with_commas else tab_line
    yield line(COLUMNS)
    for sample in samples:
        yield line(_fields(sample))


def consensus_records(samples: Iterable[Sample]) -> Iterator[str]:
    """The verdict is the description. A sample that failed has no letters."""
    for sample in samples:
        header = f"{word(sample.name)} {sample.verdict}"
        census = census_of(sample)
        if census and census.is_one_read and sample.reference:
            header += " (rearranged, so this is only one read that shows it)"
        elif census and any(each.kind == "junction" for each in sample.differences):
            header += " (rearranged: this is the shortest way through its junctions)"
        yield record_text(header, sample.consensus)
