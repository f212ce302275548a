"""How results show themselves in a notebook."""

import importlib


class Displayed:
    def _repr_html_(self) -> str:
        # Through the public API, as a notebook would: the formats themselves import the results.
        return str(importlib.import_module("neoalign").render(self, "html-section"))
