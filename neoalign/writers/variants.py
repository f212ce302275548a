"""A table with a row for each substituted letter and each gap.

Positions are from 1. An insertion stands before its position, and its `ref` is empty.
"""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from neoalign.core.alignment import Alignment, Variant
from neoalign.writers.shared.names import cell, tab_line
from neoalign.writers.shared.style import Style, Writer

if TYPE_CHECKING:
    from neoalign.comparison.results import Sample
    from neoalign.comparison.variants.differences import Difference
    from neoalign.writers.shared.listed import Listed

VARIANT_COLUMNS = ("reference", "position", "ref", "alt", "query")
_SAMPLE_COLUMNS = (
    "doubtful",
    "feature",
    "effect",
    "kind",
    "sample",
    "denied_by",
    "depth",
    "fraction",
)

_SYMBOLS = {
    "inversion": "<INV>",
    "junction": "<BND>",
    "unaligned": "<UNALIGNED>",
    "multimer": "<DUP>",
    "unrelated read": "<UNRELATED>",
}
_SYMBOLS_IF_LONG = {
    "replacement": "<DELINS>",
    "deletion": "<DEL>",
    "intron": "<DEL>",
    "insertion": "<INS>",
}


def variant_fields(reference_id: str, variant: Variant, query_id: str) -> str:
    """A row, without its line end."""
    change = f"{variant.position + 1}\t{cell(variant.reference)}\t{cell(variant.query)}"
    return f"{cell(reference_id)}\t{change}\t{cell(query_id)}"


def symbol_of(difference: "Difference") -> str:
    """What stands for its letters, if anything does. A gap within a part is always spelt out."""
    is_between_parts = len(difference.parts) > 1
    if difference.is_long and (is_between_parts or difference.kind == "replacement"):
        return (_SYMBOLS | _SYMBOLS_IF_LONG).get(difference.kind, "")
    return _SYMBOLS.get(difference.kind, "")


def difference_fields(difference: "Difference") -> str:
    """An unrelated read has no place, so its position is 0."""
    variant = Variant(difference.position, difference.ref, difference.alt)
    if symbol := symbol_of(difference):
        position = -1 if difference.kind == "unrelated read" else difference.position
        variant = Variant(position, "", symbol)
    return variant_fields(difference.reference, variant, difference.query)


def read_variants(listed: Iterable["Listed"]) -> Iterator[str]:
    """Nothing comes before the first read is ready, so an early error leaves no stub."""
    head = tab_line(VARIANT_COLUMNS)
    for _, differences in listed:
        yield head + "".join(difference_fields(each) + "\n" for each in differences)
        head = ""
    yield head


def _sample_lines(sample: "Sample") -> Iterator[str]:
    for each in sample.differences:
        doubtful = "yes" if each.doubtful else "no"
        effect = each.change if symbol_of(each) else each.effect
        remarks = [each.feature, effect, each.kind, sample.name, " ".join(each.denied_by)]
        evidence = [each.depth, f"{each.fraction:g}"]
        yield tab_line([difference_fields(each), doubtful, *map(cell, remarks), *evidence])


def sample_variants(samples: Iterable["Sample"]) -> Iterator[str]:
    """Sample by sample. Of the queries that show a difference, the surest is named."""
    yield tab_line([*VARIANT_COLUMNS, *_SAMPLE_COLUMNS])
    for sample in samples:
        yield "".join(_sample_lines(sample))


def _alignment(alignment: Alignment, style: Style) -> str:
    id1, id2 = alignment.id1, alignment.id2
    return "".join(variant_fields(id1, each, id2) + "\n" for each in alignment.variants())


ALIGNMENTS = Writer(_alignment, head=tab_line(VARIANT_COLUMNS))
