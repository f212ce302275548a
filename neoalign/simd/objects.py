"""The one way for a kernel to make Python objects. A kernel that takes a list keeps the GIL."""

from typing import Any

from neoalign.compiler.marks import compiled_as, native


@native
def append_tuple(rows: list[Any], sources: list[Any], numbers: tuple[int, ...]) -> None:
    """The compiled form of `append_row`."""


@compiled_as(append_tuple)
def append_row(rows: list[Any], sources: list[Any], numbers: tuple[int, ...]) -> None:
    """Append a named tuple of the class `sources[-1]`, with a field for each number.

    Field k is item `numbers[k]` of `sources[k]`, or the number itself if that source is None. A
    negative number gives the empty string.
    """
    pairs = zip(sources, numbers, strict=False)
    fields = ("" if k < 0 else k if source is None else source[k] for source, k in pairs)
    rows.append(tuple.__new__(sources[-1], fields))
