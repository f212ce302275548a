"""A document of any number of alignments, in any format, a piece at a time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from neoalign.core.alignment import Alignment, context_of
from neoalign.formats import exchange, html, mappings, tables, views
from neoalign.formats.summary import Style, word
from neoalign.mapping.result import Mapping
from neoalign.support.arrays import new_tuple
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
    groups: Iterable[Sequence[Mapping]], format: str, style: Style, references: mappings.References
) -> Iterator[str]:
    """From each query's mappings. Only SAM and PAF have lines for the unmapped."""
    reads = (
        new_tuple(mappings.Read, (group[0].query, group if group[0].alignment else (), None))
        for group in groups
    )
    if choice("format", format, MAPPING_FORMATS) == "vcf":
        from neoalign.formats.vcf import vcf_document

        return vcf_document(reads, references)
    if format in READ_FORMATS:
        return mappings.read_document(reads, format, references)
    return document((m.alignment for group in groups for m in group if m.alignment), format, style)
