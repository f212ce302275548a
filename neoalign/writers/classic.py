"""NeoBio's five lines."""

from typing import TYPE_CHECKING

from neoalign.core.alignment import Alignment
from neoalign.writers.shared.names import pair_label
from neoalign.writers.shared.style import Style, Writer

if TYPE_CHECKING:
    from neoalign.fragments.result import Chain


def _alignment(alignment: Alignment, style: Style) -> str:
    label = pair_label(alignment.id1, alignment.id2, style.labelled)
    strand = f"Strand: {alignment.strand}\n" if style.names_strand(alignment) else ""
    return f"{label}Alignment:\n{alignment}\n{strand}"


def _chain(chain: "Chain", style: Style) -> str:
    label = pair_label(chain.id1, chain.id2, style.labelled)
    rows = f"{chain.gapped1}\n{chain.tags}\n{chain.gapped2}"
    return f"{label}Alignment:\n{rows}\nScore: {chain.score:.2f}\n"


ALIGNMENTS = Writer(_alignment, between="\n")
CHAINS = Writer(_chain, between="\n")
