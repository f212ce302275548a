"""The samples of a comparison."""

import itertools
from collections.abc import Iterable, Iterator

from neoalign.comparison.results import (
    Basis,
    Comparison,
    Sample,
    basis_of,
    cautions_of,
    judged_against,
    pools_of,
    reads_of,
    second_share_of,
)
from neoalign.support.options import choice
from neoalign.writers.documents.alignments import READ_FORMATS, document
from neoalign.writers.documents.mappings import MAPPING_FORMATS, mapping_document
from neoalign.writers.samples import consensus_records, sample_table
from neoalign.writers.shared.listed import Joint, Listed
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
        return sample_table(samples, with_commas=format == "csv")
    if format == "consensus":
        return consensus_records(samples)
    if format == "variants":
        return sample_variants(samples)
    if format == "vcf":
        lengths = reference_lengths((each.id, each.sequence) for each in basis.records)
        return vcf_document(map(_listed, samples), lengths)
    return _alignment_document(basis, samples, format, style)


def _listed(sample: Sample) -> Listed | Joint:
    if len(reads_of(sample)) == 1:
        (read,) = reads_of(sample)
        return Listed(Read(read.reading.record, read.mappings), list(read.differences))
    ids = {each.reference for each in sample.differences}
    ids.update(end.reference for each in sample.differences for end in each.breakends)
    texts = {each.id: each.sequence for each in judged_against(sample).records if each.id in ids}
    tied = {id for each in cautions_of(sample) for id in each.queries}
    placed = [each for each in sample.differences if each.kind != "unrelated read"]
    return Joint(placed, texts, tied, is_mixed=bool(second_share_of(sample) or pools_of(sample)))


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
