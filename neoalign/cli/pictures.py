"""A figure, saved as its file's ending says."""

import contextlib
import os
import warnings
from collections.abc import Iterator
from typing import Any

from neoalign.cli import console
from neoalign.support.destination import writing
from neoalign.support.extras import extra_module
from neoalign.support.options import choice

_DOTS_PER_INCH = 150


@contextlib.contextmanager
def drawn(output: str, width: float, height: float) -> Iterator[Any]:
    """Gives the axes to draw on. Sizes are in inches."""
    _, ending = os.path.splitext(output)
    format = choice("file type", ending.lower(), (".png", ".svg", ".pdf")).removeprefix(".")
    figure = extra_module("matplotlib.figure", "plot").Figure((width, height), layout="constrained")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        yield figure.add_subplot()
        with writing(console.destination(output)) as stream:
            figure.savefig(stream, format=format, dpi=_DOTS_PER_INCH)
