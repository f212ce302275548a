"""From blocks of text, cut anywhere, to whole lines that know their numbers."""

from collections.abc import Iterable, Iterator

from neoalign.readers.letters import MAX_LETTERS, too_long
from neoalign.support.text import line_ends

Blocks = Iterable[tuple[int, str]]
"""Whole lines, each block with the number of its first."""
Lines = Iterator[tuple[int, str]]
"""Each line with its number, and without its line end."""


def whole_lines(blocks: Iterable[str], name: str) -> Iterator[tuple[int, str]]:
    """Blocks that end with a line end, each with the number of its first line."""
    unfinished: list[str] = []
    unfinished_size = 0
    line = 1
    for block in blocks:
        cut = block.rfind("\n") + 1
        if cut:
            yield line, "".join([*unfinished, block[:cut]])
            line += line_ends(block)
            unfinished = []
            unfinished_size = 0
        unfinished.append(block[cut:])
        unfinished_size += len(block) - cut
        if unfinished_size > MAX_LETTERS:
            raise too_long(f"{name}, line {line}")


def numbered_lines(blocks: Blocks) -> Lines:
    for first, block in blocks:
        yield from enumerate(block[:-1].split("\n"), first)


def line_at(text: str, offset: int) -> int:
    """The number, from 1, of the line that holds `text[offset]`."""
    return 1 + text.count("\n", 0, offset)
