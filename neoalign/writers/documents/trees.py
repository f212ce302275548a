"""A tree."""

from typing import TYPE_CHECKING

from neoalign.support.options import choice
from neoalign.writers.shared.style import Style

if TYPE_CHECKING:
    from neoalign.trees.tree import Tree

TREE_FORMATS = ("newick", "text", "svg", "html")


def tree_document(tree: "Tree", format: str, style: Style) -> str:
    choice("format", format, TREE_FORMATS)
    if format == "newick":
        from neoalign.writers.newick import newick

        return newick(tree)
    if format == "text":
        from neoalign.writers.text_tree import text_tree

        return text_tree(tree, style)
    from neoalign.writers.svg import svg_tree

    if format == "svg":
        return svg_tree(tree)
    from neoalign.writers.html import picture_page

    return picture_page(svg_tree(tree))
