"""How results show themselves in a notebook."""

import importlib


def html_section(result: object) -> str:
    """A result as HTML with its style, to go inside a page."""
    # Through the public API, as a notebook would: the writers themselves import the results.
    return str(importlib.import_module("neoalign").render(result, "html-section"))


class Displayed:
    """A result that a notebook shows as HTML. Only `Alignment` and `Chain` have `as_html` too."""

    def _repr_html_(self) -> str:
        return html_section(self)
