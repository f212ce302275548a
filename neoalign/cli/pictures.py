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


@contextlib.contextmanager
def drawn(output: str, width: float, height: float) -> Iterator[Any]:
    """Gives the axes to draw on. Sizes are in inches."""
    format = choice("file type", os.path.splitext(output)[1].lower(), (".png", ".svg", ".pdf"))[1:]
    figure = extra_module("matplotlib.figure", "plot").Figure((width, height), layout="constrained")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        yield figure.add_subplot()
        with writing(console.destination(output)) as stream:
            figure.savefig(stream, format=format, dpi=150)
