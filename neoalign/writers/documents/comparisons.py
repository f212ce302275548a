"""The samples of a comparison."""

import itertools
from collections.abc import Iterable, Iterator

from neoalign.comparison.results import Basis, Comparison, Sample, basis_of, reads_of
from neoalign.comparison.variants.differences import what_differs
from neoalign.support.options import choice
from neoalign.writers.documents.alignments import READ_FORMATS, document
from neoalign.writers.documents.mappings import MAPPING_FORMATS, mapping_document
from neoalign.writers.samples import consensus_records, sample_table
from neoalign.writers.shared.listed import Listed
from neoalign.writers.shared.reads import Read
from neoalign.writers.shared.references import reference_lengths
from neoalign.writers.shared.style import Style
from neoalign.writers.summary import summary
from neoalign.writers.variants import sample_variants
from neoalign.writers.vcf import vcf_document

COMPARISON_FORMATS = ("summary", "samples", "csv", "consensus", *MAPPING_FORMATS)
WHOLE_FORMATS = ("summary", "html")
"""These need all the samples at once."""


def _alignment_document(
    basis: Basis, samples: Iterable[Sample], format: str, style: Style
) -> Iterator[str]:
    """A lone query that is unrelated shows its best match, if the format has no line for that."""
    reads = (read for sample in samples for read in reads_of(sample))
    head = list(itertools.islice(reads, 2))
    if len(head) == 1 and not head[0].parts and format not in READ_FORMATS:
        chance = head[0].method.chance
        return document([chance] if chance else [], format, style)
    references = [(each.id, each.sequence) for each in basis.records]
    batches = (read.mappings for read in itertools.chain(head, reads))
    return mapping_document(batches, format, style, references)


def streamed_document(
    basis: Basis, samples: Iterable[Sample], format: str, style: Style
) -> Iterator[str]:
    """Any format but the `WHOLE_FORMATS`, from one sample at a time."""
    if format in ("samples", "csv"):
        return sample_table(basis, samples, with_commas=format == "csv")
    if format == "consensus":
        return consensus_records(samples)
    if format == "variants":
        return sample_variants(samples)
    if format == "vcf":
        lengths = reference_lengths((each.id, each.sequence) for each in basis.records)
        return vcf_document(_listed(samples), lengths)
    return _alignment_document(basis, samples, format, style)


def _listed(samples: Iterable[Sample]) -> Iterator[Listed]:
    """Each read, with those of its differences that stand in its sample."""
    for sample in samples:
        standing = {(each.reference, what_differs(each)): each for each in sample.differences}
        for read in reads_of(sample):
            differences = []
            for each in read.differences:
                if weighed := standing.get((each.reference, what_differs(each))):
                    differences.append(each._replace(denied_by=weighed.denied_by))
            yield Listed(Read(read.reading.record, read.mappings), differences)


def comparison_document(
    comparison: Comparison, format: str, style: Style, most: int | None = None
) -> Iterator[str]:
    """`most` shortens the lists of a summary, for a terminal."""
    if choice("format", format, COMPARISON_FORMATS) == "summary":
        yield summary(comparison, style, most)
    elif format == "html":
        from neoalign.writers.report import report

        yield report(comparison, style)
    else:
        yield from streamed_document(basis_of(comparison), comparison.samples, format, style)
