"""Any number of pairwise alignments."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from neoalign.core.alignment import Alignment
from neoalign.support.errors import warn
from neoalign.support.options import choice
from neoalign.writers.documents import format_module
from neoalign.writers.shared.names import word
from neoalign.writers.shared.style import Style, Writer

if TYPE_CHECKING:
    from neoalign.writers.shared.reads import Read
    from neoalign.writers.shared.references import References

PAIR_FORMATS = ("classic", "pair", "emboss", "fasta", "clustal", "tsv", "json", "variants", "html")
"""These take one alignment at a time."""
READ_FORMATS = ("sam", "paf")
"""These take all of a read's alignments together."""
FORMATS = (*PAIR_FORMATS, *READ_FORMATS)


def document(alignments: Iterable[Alignment], format: str, style: Style) -> Iterator[str]:
    if choice("format", format, FORMATS) in READ_FORMATS:
        from neoalign.writers.shared.reads import reads_of
        from neoalign.writers.shared.references import references_of

        alignments = list(alignments)
        yield from read_document(reads_of(alignments), format, references_of(alignments))
    else:
        yield from _one_at_a_time(alignments, format, style)


def read_document(reads: Iterable["Read"], format: str, references: "References") -> Iterator[str]:
    if format == "paf":
        from neoalign.writers import paf

        return map(paf.read_lines, reads)
    from neoalign.writers import sam

    return sam.read_document(reads, references)


def _one_at_a_time(alignments: Iterable[Alignment], format: str, style: Style) -> Iterator[str]:
    """Nothing comes before the first alignment is ready, so an early error leaves no stub."""
    writer: Writer = format_module(format).ALIGNMENTS
    written = 0
    for alignment in alignments:
        if not alignment.cigar and format in ("emboss", "clustal"):
            warn(
                f"{format} cannot hold an empty alignment, so {word(alignment.id1)} against "
                f"{word(alignment.id2)} is left out: tsv, json and sam can"
            )
            continue
        if written == 1 and format in ("fasta", "clustal"):
            warn(
                f"a {format} file holds one alignment, so other programs cannot read these several "
                "as they are: use emboss, sam or json"
            )
        before = writer.between if written else writer.head
        yield before + writer.body(alignment, style)
        written += 1
    yield writer.tail if written else writer.head + writer.tail
