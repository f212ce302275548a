"""Modes, as boundary conditions of one recurrence: where a path may start and end for nothing."""

from collections.abc import Collection
from typing import Literal, NamedTuple

import numpy as np

from neoalign.support.errors import OptionError
from neoalign.support.options import choice

ModeName = Literal["global", "local"]
FreeEnds = bool | str | Collection[str]

_ENDS = {
    "start1": ("start1",),
    "end1": ("end1",),
    "start2": ("start2",),
    "end2": ("end2",),
    "seq1": ("start1", "end1"),
    "seq2": ("start2", "end2"),
    "all": ("start1", "end1", "start2", "end2"),
}


class Mode(NamedTuple):
    """`start1` is true if letters at the start of seq1 may face gaps at no cost, and so on."""

    local: bool = False
    start1: bool = False
    end1: bool = False
    start2: bool = False
    end2: bool = False

    @property
    def has_free_end(self) -> bool:
        return self.start1 or self.end1 or self.start2 or self.end2


def parse_mode(mode: str, free_ends: FreeEnds) -> Mode:
    """Check `mode` and `free_ends`, which is a bool, or names in a collection or with commas."""
    local = choice("mode", mode, ("global", "local")) == "local"
    if isinstance(free_ends, bool | np.bool_):
        free_ends = ["all"] if free_ends else []
    elif isinstance(free_ends, str):
        free_ends = [name.strip() for name in free_ends.split(",")]
    elif not isinstance(free_ends, list | tuple | set | frozenset):
        raise OptionError(f"free_ends is {free_ends!r}: give True, or any of {', '.join(_ENDS)}")
    ends = {end for name in free_ends for end in _ENDS[choice("free end", name, tuple(_ENDS))]}
    if local and ends:
        raise OptionError("free ends are for global alignment: a local one has them already")
    return Mode(local, **dict.fromkeys(ends, True))
