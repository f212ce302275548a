"""A self-contained HTML page, and the section of it that notebooks show."""

from collections.abc import Iterable
from html import escape

from neoalign.core.alignment import Alignment
from neoalign.formats.summary import Style, facts
from neoalign.formats.views import alignment_blocks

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
_CLASSES = {"+": "similar", "X": "different", "-": "gap"}


def paint(kind: str, text: str) -> str:
    text = escape(text)
    return f'<span class="{_CLASSES[kind]}">{text}</span>' if kind in _CLASSES else text


def section(summary: list[tuple[str, str]], blocks: Iterable[str]) -> str:
    """A summary, as plain text, above blocks that `paint` has dressed."""
    rows = "".join(f"<tr><th>{name}</th><td>{escape(value)}</td></tr>\n" for name, value in summary)
    body = "".join(f"<pre>{block}</pre>\n" for block in blocks)
    return f'<section class="neoalign">\n<table>\n{rows}</table>\n<div>\n{body}</div>\n</section>\n'


def html(alignment: Alignment, style: Style) -> str:
    return section(facts(alignment, style), alignment_blocks(alignment, style.width, paint))
