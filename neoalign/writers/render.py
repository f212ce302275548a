"""`render`: any result as text."""

from collections.abc import Iterable
from typing import Any, cast

from neoalign.comparison.results import Comparison, basis_of, reads_of
from neoalign.core.alignment import Alignment
from neoalign.database.hits import Hit
from neoalign.fragments.result import Chain
from neoalign.mapping.result import Mapping
from neoalign.msa.result import MultipleAlignment
from neoalign.support.errors import InputError
from neoalign.support.options import whole_number, yes_or_no
from neoalign.trees.tree import Tree
from neoalign.writers.documents.alignments import document
from neoalign.writers.documents.chains import chain_document
from neoalign.writers.documents.families import family_document
from neoalign.writers.documents.hits import HIT_TABLES, by_query, hit_document
from neoalign.writers.documents.mappings import mapping_document
from neoalign.writers.documents.trees import tree_document
from neoalign.writers.shared.references import references_of
from neoalign.writers.shared.style import Style

Result = Alignment | Chain | Hit | Mapping


def render(
    alignment: Result | Iterable[Result] | MultipleAlignment | Tree | Comparison,
    format: str = "classic",
    *,
    width: int = 60,
    colour: bool = False,
) -> str:
    """An `Alignment`, `Chain`, `Hit` or `Mapping`, or several as one document, as lines of text.

    A `MultipleAlignment` has the formats `pair`, `fasta`, `clustal`, `phylip`, `stockholm` and
    `html`, and a `Tree` has `text`, `newick`, `svg` and `html`. A `Comparison` has `summary`,
    `samples`, `csv`, `consensus` and those of mappings. The first of each is its `classic`.

    Args:
        format: `classic` (NeoBio's five lines), `pair`, `emboss`, `fasta`, `clustal`, `sam`,
            `paf`, `tsv`, `json`, `variants`, `html`, or `html-section` for a page of your own.
            Hits also have `blast` and `table`, and mappings `vcf`; chains have no `emboss`,
            `clustal`, `sam`, `paf` or `variants`. What `search` returns also has BLAST's formats,
            as in `"outfmt 5"` and `"outfmt 6 std qlen"`.
        width: the columns in a line of `pair` or `html`.
        colour: colour `pair` for a terminal.
    """
    if format == "html-section":
        from neoalign.writers.html import as_fragment

        return as_fragment(render(alignment, "html", width=width))
    if str(format).startswith("outfmt"):
        return _blast_text(alignment, format.removeprefix("outfmt").strip())
    # A Mapping is a tuple, but it is one result.
    several = isinstance(alignment, Iterable) and not isinstance(alignment, Mapping)
    results = list(cast(Iterable[Result], alignment)) if several else [alignment]
    style = Style(
        labelled=several, width=whole_number("width", width), colour=yes_or_no("colour", colour)
    )
    if isinstance(alignment, MultipleAlignment):
        return "".join(family_document(alignment, "pair" if format == "classic" else format, style))
    if isinstance(alignment, Tree):
        return tree_document(alignment, "text" if format == "classic" else format, style)
    if isinstance(alignment, Comparison):
        return _comparison_text(alignment, "summary" if format == "classic" else format, style)
    pieces = _document(results, format, style)
    if pieces is None:
        raise InputError(
            f"cannot render a {type(alignment).__name__}: give the results of a neoalign function"
        )
    return "".join(pieces)


def _blast_text(result: object, specification: str) -> str:
    from neoalign.writers.documents.outfmt import Outfmt

    return "".join(Outfmt.parsed(specification).document_of(result))


def _comparison_text(comparison: Comparison, format: str, style: Style) -> str:
    from neoalign.writers.documents.comparisons import comparison_document

    reads = sum(len(reads_of(each)) for each in comparison.samples)
    style = style._replace(labelled=reads > 1, stranded=basis_of(comparison).dna)
    return "".join(comparison_document(comparison, format, style))


def _are_all(results: list[Any], kind: type) -> bool:
    return all(isinstance(result, kind) for result in results)


def _document(results: list[Any], format: str, style: Style) -> Iterable[str] | None:
    """None unless the results are all of one kind. If there are none, the format decides."""
    if not results and format in HIT_TABLES:
        return hit_document([], format, style)
    if _are_all(results, Alignment):
        return document(results, format, style)
    if _are_all(results, Hit):
        return hit_document(by_query(results), format, style)
    if _are_all(results, Chain):
        return chain_document(results, format, style)
    if _are_all(results, Mapping):
        alignments = [each.alignment for each in results]
        alignments += [each.mate.alignment for each in results if each.mate]
        references = references_of(filter(None, alignments))
        return mapping_document([results], format, style, references)
    return None
