"""A table with a row for every sample, and the samples' sequences."""

import csv
import io
from collections.abc import Iterable, Iterator

from neoalign.comparison.results import Basis, Sample, reads_of
from neoalign.comparison.samples.consensus import is_rearranged
from neoalign.writers.fasta import record_text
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
)
_LEAST_SHARE = 0.0001
"""The last decimal that is written."""


def _share(covered: float) -> str:
    """Never 1 for less than all, nor 0 for more than none."""
    if covered in (0, 1):
        return str(int(covered))
    return f"{min(max(covered, _LEAST_SHARE), 1 - _LEAST_SHARE):.4f}"


def _not_read(sample: Sample) -> str:
    reads = reads_of(sample)
    if len(reads) == 1:
        return unread_text(reads[0], None)
    return "; ".join(f"{read.id}: {unread_text(read, None)}" for read in reads if read.unread)


def _fields(basis: Basis, sample: Sample) -> list[str]:
    return [
        cell(sample.name),
        sample.verdict,
        str(len(sample.differences)),
        str(sum(each.doubtful for each in sample.differences)),
        _share(sample.covered),
        cell(not_covered_text(basis, sample, None)),
        cell(_not_read(sample)),
        cell(changes_text(basis, sample, None)),
        cell(" ".join(read.id for read in reads_of(sample))),
        cell(cautions_text(basis, sample, None)),
    ]


def _csv_line(fields: Iterable[object]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(fields)
    return line.getvalue()


def sample_table(basis: Basis, samples: Iterable[Sample], with_commas: bool) -> Iterator[str]:
    line = _csv_line if with_commas else tab_line
    yield line(COLUMNS)
    for sample in samples:
        yield line(_fields(basis, sample))


def consensus_records(samples: Iterable[Sample]) -> Iterator[str]:
    """The verdict is the description. A sample that failed has no letters."""
    for sample in samples:
        header = f"{word(sample.name)} {sample.verdict}"
        if len(reads_of(sample)) > 1 and is_rearranged(sample.differences):
            header += " (rearranged, so this is only one read that shows it)"
        yield record_text(header, sample.consensus)
