"""A multiple alignment."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from neoalign.support.options import choice
from neoalign.writers.documents import format_module
from neoalign.writers.shared.style import Style

if TYPE_CHECKING:
    from neoalign.msa.result import MultipleAlignment

FAMILY_FORMATS = ("fasta", "clustal", "phylip", "stockholm", "html", "pair")


def family_document(alignment: "MultipleAlignment", format: str, style: Style) -> Iterator[str]:
    module = format_module(choice("format", format, FAMILY_FORMATS))
    yield from module.family_text(alignment, style)
