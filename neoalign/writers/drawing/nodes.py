"""Elements of HTML and SVG, as plain values.

The report writes them as markup, and the page builds them from JSON. Either way a text is only ever
a text, so nothing that makes a node has to escape a user's names.
"""

from html import escape
from typing import NamedTuple

from neoalign.support.errors import plain


class Node(NamedTuple):
    tag: str
    attributes: dict[str, str]
    children: tuple["Node | str", ...]


def _value(value: str | float) -> str:
    return plain(value) if isinstance(value, str) else str(round(value, 1)).removesuffix(".0")


def node(tag: str, *children: Node | str, **attributes: str | float) -> Node:
    """In an attribute's name `_` is `-`, and `class_` is `class`. Empty ones are left out."""
    named = {
        name.rstrip("_").replace("_", "-"): _value(value)
        for name, value in attributes.items()
        if value != ""
    }
    kept = (plain(each) if isinstance(each, str) else each for each in children if each)
    return Node(tag, named, tuple(kept))


def markup(element: Node | str) -> str:
    if isinstance(element, str):
        return escape(element, quote=False)
    attributes = "".join(f' {name}="{escape(value)}"' for name, value in element.attributes.items())
    return f"<{element.tag}{attributes}>{''.join(map(markup, element.children))}</{element.tag}>"


def picture(label: str, width: float, height: float, *shapes: Node) -> Node:
    """It takes the width that it is given, and scrolls sideways where that is too little."""
    box = f"0 0 {width:.0f} {height:.0f}"
    drawing = node("svg", *shapes, viewBox=box, role="group", aria_label=label)
    return node("div", drawing, class_="picture")


def table(heads: list[str], rows: list[Node], kind: str) -> Node:
    head = node("thead", node("tr", *(node("th", each, scope="col") for each in heads)))
    return node("div", node("table", head, node("tbody", *rows), class_=kind), class_="rows")


def row(*cells: Node | str, kind: str = "") -> Node:
    return node("tr", *(node("td", each) for each in cells), class_=kind)


def anchor(sample: int, site: int | None = None) -> str:
    """The id of a sample's section, or of one of its close-ups. Links to these are the choices."""
    return f"sample-{sample}" if site is None else f"sample-{sample}-{site}"
