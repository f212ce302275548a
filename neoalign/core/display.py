"""Lets results show themselves in a notebook without importing the formats, which import them."""

from collections.abc import Callable
from typing import Any, ClassVar


class Displayed:
    """The package's `__init__` sets `as_html`."""

    as_html: ClassVar[Callable[[Any], str]]

    def _repr_html_(self) -> str:
        return Displayed.as_html(self)
