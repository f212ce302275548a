"""The view for people: a summary above wrapped blocks, in colour on a terminal."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from neoalign.core.alignment import Alignment
from neoalign.writers.shared.facts import Facts, alignment_facts, facts_text
from neoalign.writers.shared.pair_view import Paint, alignment_blocks
from neoalign.writers.shared.style import Style, Writer

if TYPE_CHECKING:
    from neoalign.fragments.result import Chain
    from neoalign.msa.result import MultipleAlignment

_CYAN = "\x1b[36m"
_BOLD_YELLOW = "\x1b[1;33m"
_FAINT = "\x1b[2m"
_RESET = "\x1b[0m"
_COLOUR_OF_KIND = {"+": _CYAN, "X": _BOLD_YELLOW, "-": _FAINT}
_GROUP_BACKGROUNDS = (153, 223, 158, 218, 229, 189)
"""Of a terminal's 256 colours: pale blue, orange, green, pink, yellow and violet."""
_BLOCKS_ON_A_SCREEN = 8


def _paint_kind(kind: str, text: str) -> str:
    return f"{_COLOUR_OF_KIND[kind]}{text}{_RESET}" if kind in _COLOUR_OF_KIND else text


def _paint_group(group: int, text: str) -> str:
    if not group:
        return text
    return f"\x1b[30;48;5;{_GROUP_BACKGROUNDS[group - 1]}m{text}{_RESET}"


def paint_for(style: Style) -> Paint | None:
    return _paint_kind if style.colour else None


def _page(facts: Facts, blocks: Iterable[str], style: Style) -> str:
    """On a terminal a long view repeats its summary below, where the eye is."""
    summary = facts_text(facts)
    body = list(blocks)
    if style.colour and len(body) > _BLOCKS_ON_A_SCREEN:
        body.append(summary)
    return "\n".join([summary, *body])


def alignment_page(alignment: Alignment, style: Style) -> str:
    blocks = alignment_blocks(alignment, style.width, paint_for(style))
    return _page(alignment_facts(alignment, style), blocks, style)


def _chain_page(chain: "Chain", style: Style) -> str:
    from neoalign.writers.shared.chain_view import chain_blocks, chain_facts

    return _page(chain_facts(chain), chain_blocks(chain, style.width, paint_for(style)), style)


def family_text(alignment: "MultipleAlignment", style: Style) -> Iterator[str]:
    from neoalign.writers.shared.family_view import family_blocks, family_facts

    blocks = family_blocks(alignment, style.width, _paint_group if style.colour else None)
    yield _page(family_facts(alignment), blocks, style)


ALIGNMENTS = Writer(alignment_page, between="\n")
CHAINS = Writer(_chain_page, between="\n")
