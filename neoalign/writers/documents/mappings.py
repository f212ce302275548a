"""The results of the mapper."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from neoalign.mapping.reference import Reference, ids_of, lengths_of, record_at
from neoalign.mapping.result import Mapping
from neoalign.support.options import choice
from neoalign.writers.documents.alignments import (
    PAIR_FORMATS,
    READ_FORMATS,
    document,
    read_document,
)
from neoalign.writers.shared.reads import reads_in
from neoalign.writers.shared.references import References, lengths_by_name, reference_lengths
from neoalign.writers.shared.style import Style

MAPPING_FORMATS = (*READ_FORMATS, "vcf", *PAIR_FORMATS)
_LISTING_FORMATS = ("vcf", "variants")
"""These are written from the one list of each read's differences."""

Batches = Iterable[Sequence[Mapping]]
"""Lists of whole queries' mappings."""


def _listing(
    batches: Batches,
    format: str,
    lengths: Callable[[], dict[str, int]],
    is_circle: Callable[[str], bool],
    file_of: Callable[[int], int] = lambda _: 0,
) -> Iterator[str]:
    from neoalign.writers.shared.listed import with_differences
    from neoalign.writers.variants import read_variants
    from neoalign.writers.vcf import vcf_document

    listed = with_differences((read for batch in batches for read in reads_in(batch)), is_circle)
    return vcf_document(listed, lengths(), file_of) if format == "vcf" else read_variants(listed)


def mapping_document(
    batches: Batches, format: str, style: Style, references: References
) -> Iterator[str]:
    """Only SAM and PAF have lines for the unmapped."""
    choice("format", format, MAPPING_FORMATS)
    if format in READ_FORMATS:
        reads = (read for batch in batches for read in reads_in(batch))
        yield from read_document(reads, format, references)
    elif format in _LISTING_FORMATS:
        yield from _listing(batches, format, lambda: reference_lengths(references), lambda _: False)
    else:
        alignments = (each.alignment for batch in batches for each in batch if each.alignment)
        yield from document(alignments, format, style)


def genome_document(
    batches: Batches,
    format: str,
    style: Style,
    genome: Reference,
    circular: bool,
    file_of: Callable[[int], int],
) -> Iterator[str]:
    """Any format but SAM. Only the records that have reads are spelt out, for that takes long.

    `file_of` takes the number of a query that has been read to that of its file.
    """
    if format not in _LISTING_FORMATS:
        return mapping_document(batches, format, style, ())
    ids = ids_of(genome)
    numbers = {id: number for number, id in enumerate(ids)}

    def lengths() -> dict[str, int]:
        sizes = lengths_of(genome).tolist()
        return lengths_by_name(ids, sizes, lambda number: record_at(genome, number).sequence)

    def is_circle(id: str) -> bool:
        return circular or record_at(genome, numbers[id]).circular

    return _listing(batches, format, lengths, is_circle, file_of)
