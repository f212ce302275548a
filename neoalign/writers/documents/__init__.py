"""For each kind of result: its formats, and a whole document in one of them, a piece at a time."""

import importlib
from types import ModuleType


def format_module(format: str) -> ModuleType:
    """The file that is named after a format, which the caller has checked.

    It has a `Writer` called `ALIGNMENTS` if it writes those, and likewise `CHAINS`. For a multiple
    alignment it has a function, `family_text`.
    """
    return importlib.import_module(f"neoalign.writers.{format}")
