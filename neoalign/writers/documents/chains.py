"""Any number of chains: as alignments, with unaligned letters in lower case, or as fragments."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from neoalign.support.options import choice
from neoalign.writers.documents import format_module
from neoalign.writers.shared.style import Style, Writer

if TYPE_CHECKING:
    from neoalign.fragments.result import Chain

CHAIN_FORMATS = ("classic", "pair", "fasta", "tsv", "json", "html")


def chain_document(chains: Iterable["Chain"], format: str, style: Style) -> Iterator[str]:
    writer: Writer = format_module(choice("format", format, CHAIN_FORMATS)).CHAINS
    before = writer.head
    for chain in chains:
        yield before + writer.body(chain, style)
        before = writer.between
    yield writer.tail
