"""A document of any number of alignments, in any format, a piece at a time."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from neoalign.core.alignment import Alignment
from neoalign.core.options import choice
from neoalign.formats import exchange, html, mappings, tables, views
from neoalign.formats.summary import Style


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
    "paf": _Writer(mappings.paf),
    "tsv": _Writer(tables.tsv, tables.TSV_HEAD),
    "json": _Writer(tables.json_object),
    "html": _Writer(html.html, html.HEAD, tail=html.TAIL),
}
FORMATS = (*_WRITERS, "sam")


def document(
    alignments: Iterable[Alignment],
    format: str,
    style: Style,
    references: Iterable[tuple[str, str]] | None = None,
) -> Iterator[str]:
    """Nothing comes before the first alignment is ready, so an early error leaves no stub.

    SAM lists all references (id and letters) first; without `references` it waits for the end.
    """
    if choice("format", format, FORMATS) == "sam":
        yield from _sam_document(alignments, references)
        return
    writer, started = _WRITERS[format], False
    for alignment in alignments:
        yield (writer.between if started else writer.head) + writer.body(alignment, style)
        started = True
    yield ("" if started else writer.head) + writer.tail


def _sam_document(
    alignments: Iterable[Alignment], references: Iterable[tuple[str, str]] | None
) -> Iterator[str]:
    if references is None:
        alignments = list(alignments)
        references = [(each.id1, each._context.text1) for each in alignments]
    head, previous = mappings.sam_head(references), None
    for alignment in alignments:
        names = alignment.id1, alignment.id2
        yield head + mappings.sam(alignment, secondary=names == previous)
        head, previous = "", names
    yield head
