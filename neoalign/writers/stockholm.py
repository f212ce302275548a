"""Stockholm 1.0, which HMMER and Pfam use."""

from collections.abc import Iterator

from neoalign.msa.result import MultipleAlignment
from neoalign.support.errors import plain
from neoalign.support.numbering import distinct
from neoalign.writers.phylip import named_rows
from neoalign.writers.shared.names import row_names
from neoalign.writers.shared.style import Style

_MARKUP = ("#", "//")
"""A line that starts so is an annotation, or the end."""


def family_text(alignment: MultipleAlignment, style: Style) -> Iterator[str]:
    names = ["_" + name if name.startswith(_MARKUP) else name for name in row_names(alignment.ids)]
    names = distinct(names, "stockholm")
    yield "# STOCKHOLM 1.0\n"
    for name, description in zip(names, alignment.descriptions, strict=True):
        if description.strip():
            yield f"#=GS {name} DE {plain(description)}\n"
    yield from named_rows(names, alignment.rows)
    yield "//\n"
