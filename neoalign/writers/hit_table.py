"""A query's hits as a table for people: the format `table`."""

import math

from neoalign.core.record import Record
from neoalign.database.hits import Hit
from neoalign.writers.shared.hsps import Hsp, frames_text, is_translated
from neoalign.writers.shared.names import word
from neoalign.writers.shared.style import Style

_TITLES = ("Subject", "Bits", "E-value", "Identity", "In query", "In subject")
_MIN_NAME_WIDTH = 12
_WIDTH_OF_MARGINS = 25
"""A style's width is that of an alignment's letters. The table takes their margins too."""
_ROUNDING_ERROR = 1e-9
"""Identity is rounded down, and 0.29 * 100 is just under 29."""


def _row(hit: Hit) -> list[str]:
    hsp = Hsp(hit, [])
    identity = math.floor(hit.alignment.identity * 100 + _ROUNDING_ERROR)
    row = [
        word(hit.subject_id),
        f"{hit.bit_score:.1f}",
        f"{hit.evalue:.2g}",
        f"{identity}%",
        str(hsp.query),
        str(hsp.subject),
    ]
    if is_translated(hit):
        row.append(frames_text(hit))
    return row


def hit_table(query: Record, hits: list[Hit], style: Style) -> str:
    """The subjects' names are cut to what the figures leave of the line."""
    titles = [*_TITLES, "Frame"] if is_translated(hits[0]) else list(_TITLES)
    rows = [titles, *map(_row, hits)]
    longest_name, *figure_widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    free_width = style.width + _WIDTH_OF_MARGINS - sum(figure_widths)
    name_width = min(longest_name, max(_MIN_NAME_WIDTH, free_width))
    noun = "hits" if len(hits) > 1 else "hit"
    lines = [f"Query {word(query.id)}: {len(hits)} {noun}"]
    for name, *figures in rows:
        cells = [name[:name_width].ljust(name_width), *map(str.rjust, figures, figure_widths)]
        lines.append("  ".join(cells))
    return "\n".join(lines) + "\n"
