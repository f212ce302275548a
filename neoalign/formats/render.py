"""`render`: any result as text."""

from collections.abc import Iterable
from typing import Any, cast

from neoalign.core.alignment import Alignment, context_of
from neoalign.database.hits import Hit
from neoalign.formats import chains, html
from neoalign.formats.alignments import document, mapping_document
from neoalign.formats.families import family_document
from neoalign.formats.reports import HIT_TABLES, by_query, hit_document
from neoalign.formats.summary import Style
from neoalign.formats.trees import tree_text
from neoalign.fragments.result import Chain
from neoalign.mapping.result import Mapping
from neoalign.multiple.result import MultipleAlignment
from neoalign.multiple.tree import Tree
from neoalign.support.errors import InputError
from neoalign.support.options import whole_number, yes_or_no

Result = Alignment | Chain | Hit | Mapping


def render(
    alignment: Result | Iterable[Result] | MultipleAlignment | Tree,
    format: str = "classic",
    *,
    width: int = 60,
    colour: bool = False,
) -> str:
    """An `Alignment`, `Chain`, `Hit` or `Mapping`, or several as one document, as lines of text.

    A `MultipleAlignment` has the formats `pair`, `fasta`, `clustal`, `phylip`, `stockholm` and
    `html`, and a `Tree` has `text`, `newick`, `svg` and `html`. The first of each is its `classic`.

    Args:
        format: `classic` (NeoBio's five lines), `pair`, `emboss`, `fasta`, `clustal`, `sam`,
            `paf`, `tsv`, `json`, `variants`, `html`, or `html-section` for a page of your own.
            Hits also have `blast` and `table`, and mappings `vcf`; chains have no `emboss`,
            `clustal`, `sam`, `paf` or `variants`.
        width: the columns in a line of `pair` or `html`.
        colour: colour `pair` for a terminal.
    """
    if format == "html-section":
        page = render(alignment, "html", width=width)
        return html.STYLE + page.removeprefix(html.HEAD).removesuffix(html.TAIL)
    several = isinstance(alignment, Iterable) and not isinstance(alignment, Mapping)
    items: list[Any] = list(cast(Iterable[Result], alignment)) if several else [alignment]
    style = Style(several, False, whole_number("width", width), yes_or_no("colour", colour))
    if isinstance(alignment, MultipleAlignment):
        return "".join(family_document(alignment, "pair" if format == "classic" else format, style))
    if isinstance(alignment, Tree):
        return tree_text(alignment, "text" if format == "classic" else format, style)
    if all(isinstance(item, Alignment) for item in items) and (items or format not in HIT_TABLES):
        return "".join(document(items, format, style))
    if all(isinstance(item, Hit) for item in items):
        return "".join(hit_document(by_query(items), format, style))
    if all(isinstance(item, Chain) for item in items):
        return "".join(chains.chain_document(items, format, style))
    if all(isinstance(item, Mapping) for item in items):
        contexts = (context_of(item.alignment) for item in items if item.alignment)
        references = [(context.id1, context.text1) for context in contexts]
        return "".join(mapping_document([items], format, style, references))
    raise InputError(
        f"cannot render a {type(alignment).__name__}: give the results of a neoalign function"
    )
