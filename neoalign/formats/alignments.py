"""A document of any number of alignments, in any format, a piece at a time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from neoalign.core.alignment import Alignment, context_of
from neoalign.formats import exchange, html, mappings, tables, views
from neoalign.formats.summary import Style, word
from neoalign.mapping.result import Mapping
from neoalign.support.errors import warn
from neoalign.support.options import choice


class _Writer(NamedTuple):
    body: Callable[[Alignment, Style], str]
    head: str = ""
    between: str = ""
    tail: str = ""


_WRITERS = {
    "classic": _Writer(views.classic, between="\n"),
    "pair": _Writer(views.pair, between="\n"),
    "emboss": _Writer(exchange.emboss, exchange.EMBOSS_HEAD, tail=exchange.EMBOSS_TAIL),
    "fasta": _Writer(exchange.fasta),
    "clustal": _Writer(exchange.clustal),
    "tsv": _Writer(tables.tsv, tables.TSV_HEAD),
    "json": _Writer(tables.json_object),
    "variants": _Writer(tables.variants, tables.VARIANTS_HEAD),
    "html": _Writer(html.html, html.HEAD, tail=html.TAIL),
}
READ_FORMATS = ("sam", "paf")
FORMATS = (*_WRITERS, *READ_FORMATS)
MAPPING_FORMATS = (*READ_FORMATS, "vcf", *_WRITERS)


def document(alignments: Iterable[Alignment], format: str, style: Style) -> Iterator[str]:
    """Nothing comes before the first alignment is ready, so an early error leaves no stub."""
    if choice("format", format, FORMATS) in READ_FORMATS:
        contexts = list(map(context_of, alignments := list(alignments)))
        references = [(context.id1, context.text1) for context in contexts]
        yield from mappings.read_document(mappings.reads_of(alignments), format, references)
        return
    writer, count = _WRITERS[format], 0
    for alignment in alignments:
        if not alignment.cigar and format in ("emboss", "clustal"):
            warn(
                f"{format} cannot hold an empty alignment, so {word(alignment.id1)} against "
                f"{word(alignment.id2)} is left out: tsv, json and sam can"
            )
            continue
        if count == 1 and format in ("fasta", "clustal"):
            warn(
                f"a {format} file holds one alignment, so other programs cannot read these several "
                "as they are: use emboss, sam or json"
            )
        yield (writer.between if count else writer.head) + writer.body(alignment, style)
        count += 1
    yield ("" if count else writer.head) + writer.tail


def mapping_document(
    batches: Iterable[Sequence[Mapping]], format: str, style: Style, references: mappings.References
) -> Iterator[str]:
    """From lists of whole queries' mappings. Only SAM and PAF have lines for the unmapped."""
    reads = (read for batch in batches for read in mappings.reads_in(batch))
    if choice("format", format, MAPPING_FORMATS) == "vcf":
        from neoalign.formats.vcf import vcf_document

        yield from vcf_document(reads, references)
    elif format == "sam":
        head = mappings.sam_head(references)
        for batch in batches:
            yield head + mappings.sam_of_batch(batch)
            head = ""
        yield head
    elif format == "paf":
        yield from map(mappings.paf, reads)
    else:
        found = (each.alignment for batch in batches for each in batch if each.alignment)
        yield from document(found, format, style)
