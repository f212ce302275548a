"""A self-contained HTML page, and the section of it that notebooks show."""

from collections.abc import Iterable, Iterator
from html import escape
from typing import TYPE_CHECKING

from neoalign.core.alignment import Alignment
from neoalign.writers.shared.facts import Facts, alignment_facts
from neoalign.writers.shared.pair_view import alignment_blocks
from neoalign.writers.shared.style import Style, Writer

if TYPE_CHECKING:
    from neoalign.fragments.result import Chain
    from neoalign.msa.result import MultipleAlignment

# Blue and orange differ under every common colour blindness; weight and tags repeat the message.
STYLE = """<style>
.neoalign{font:14px system-ui,sans-serif;background:#fff;color:#1b1f24;padding:12px}
.neoalign th,.neoalign td{text-align:left;padding:1px 16px 1px 0;overflow-wrap:anywhere}
.neoalign div{overflow-x:auto}
.neoalign pre{margin:14px 0 0;width:max-content;font:13px/1.3 ui-monospace,monospace;
background:none;color:inherit;content-visibility:auto;contain-intrinsic-size:auto 51px}
.neoalign .similar{background:#cfe6f7}
.neoalign .different{background:#fbd9a5;font-weight:bold}
.neoalign .gap{background:#eceef1;color:#555}
.neoalign i{font-style:normal}
.neoalign .c1{background:#cfe6f7}.neoalign .c2{background:#fbd9a5}.neoalign .c3{background:#c4ead9}
.neoalign .c4{background:#f0cfe2}.neoalign .c5{background:#f6f0a6}.neoalign .c6{background:#dcd9f3}
</style>
"""
HEAD = (
    '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
    '<meta name="viewport" content="width=device-width,initial-scale=1">\n'
    f"<title>neoalign</title>\n{STYLE}</head>\n<body>\n"
)
TAIL = "</body>\n</html>\n"
_CLASS_OF_KIND = {"+": "similar", "X": "different", "-": "gap"}


def paint_kind(kind: str, text: str) -> str:
    text = escape(text)
    return f'<span class="{_CLASS_OF_KIND[kind]}">{text}</span>' if kind in _CLASS_OF_KIND else text


def _paint_group(group: int, text: str) -> str:
    """Only letters have a group, so those need no escaping."""
    return f"<i class=c{group}>{text}</i>" if group else escape(text)


def section(facts: Facts, blocks: Iterable[str]) -> str:
    """A summary, as plain text, above blocks that are HTML already."""
    rows = "".join(f"<tr><th>{label}</th><td>{escape(value)}</td></tr>\n" for label, value in facts)
    body = "".join(f"<pre>{block}</pre>\n" for block in blocks)
    return f'<section class="neoalign">\n<table>\n{rows}</table>\n<div>\n{body}</div>\n</section>\n'


def _alignment(alignment: Alignment, style: Style) -> str:
    blocks = alignment_blocks(alignment, style.width, paint_kind)
    return section(alignment_facts(alignment, style), blocks)


def _chain(chain: "Chain", style: Style) -> str:
    from neoalign.writers.shared.chain_view import chain_blocks, chain_facts, has_letters

    blocks = chain_blocks(chain, style.width, paint_kind) if has_letters(chain) else ()
    return section(chain_facts(chain), blocks)


def family_text(alignment: "MultipleAlignment", style: Style) -> Iterator[str]:
    from neoalign.writers.shared.family_view import family_blocks, family_facts

    blocks = family_blocks(alignment, style.width, _paint_group)
    yield HEAD + section(family_facts(alignment), blocks) + TAIL


def picture_page(svg: str) -> str:
    return f'{HEAD}<section class="neoalign"><div>\n{svg}</div></section>\n{TAIL}'


def as_fragment(page: str) -> str:
    """A page's sections and their style, to put into another page."""
    return STYLE + page.removeprefix(HEAD).removesuffix(TAIL)


ALIGNMENTS = Writer(_alignment, head=HEAD, tail=TAIL)
CHAINS = Writer(_chain, head=HEAD, tail=TAIL)
