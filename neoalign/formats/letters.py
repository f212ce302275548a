"""From the lines of a sequence, as people paste and save them, to its letters."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import Literal

from neoalign.core.nucleotides import is_dna
from neoalign.core.record import Record
from neoalign.support.errors import InputError, plain, warn
from neoalign.support.text import line_ends

MAX_LETTERS = 500_000_000
"""The longest record that is read: twice human chromosome 1."""

Empty = Literal["warn", "keep", "ignore"]
"""What to do with a header that has no letters. `"keep"` warns, and yields it to hold its place."""

COMMENT = re.compile(r"^[^\S\n]*[;#].*", re.MULTILINE)
_POSITION = re.compile(r"(?<!\S)\d[\d,]*[:.]?(?!\S)")
_END_MARK = re.compile(r"^[^\S\n]*//[^\S\n]*$", re.MULTILINE)
_BLANKS = r"\s\u00ad\u200b-\u200f\u2060"
_GAPS = r"\-.~\u2010-\u2015\u2212"
_STRANGER = re.compile(f"[^A-Za-z*{_GAPS}{_BLANKS}]")
_GAP = re.compile(f"(?!\\.)[{_GAPS}]|\\.\\s*\\.")
"""A lone dot may be a protein's stop, which only the whole record tells."""
_PRIME = "['\u2018\u2019\u2032\u00b4`]"
_END_LABEL = re.compile(
    rf"^[^\S\n]*5{_PRIME}[ \-\u2010-\u2015]*|[ \-\u2010-\u2015]*3{_PRIME}[^\S\n]*$", re.MULTILINE
)
_BACKWARDS = re.compile(rf"^[^\S\n]*3{_PRIME}", re.MULTILINE)
_NO_LETTER = bytes(byte for byte in range(256) if not bytes([byte]).isalpha() and byte not in b"*.")
_IN_A_ROW = bytes(set(range(256)) - set(_NO_LETTER)) + b"-"


def without_end_labels(text: str) -> str:
    """`5'-ACGT-3'`, as primers are written, is `ACGT`."""
    return _END_LABEL.sub("", text)


def too_long(place: str) -> InputError:
    return InputError(f"{place}: a record is over the limit of {MAX_LETTERS:,} letters: split it")


def whole_lines(blocks: Iterable[str], name: str) -> Iterator[tuple[int, str]]:
    """Blocks that end with a line end, each with the number of its first line."""
    waiting: list[str] = []
    line, size = 1, 0
    for block in blocks:
        cut = block.rfind("\n") + 1
        if cut:
            yield line, "".join([*waiting, block[:cut]])
            line, waiting, size = line + line_ends(block), [], 0
        waiting.append(block[cut:])
        size += len(block) - cut
        if size > MAX_LETTERS:
            raise too_long(f"{name}, line {line}")


class Collector:
    """Gathers one record after another. `line` functions are called only for a message."""

    def __init__(self, name: str, empty: Empty) -> None:
        self.name, self._empty = name, empty
        self._parts: list[str] = []
        self.size, self._ended, self._noted_gaps, self._first_dot = 0, False, False, ""

    def add(self, text: str, line: Callable[[], int]) -> None:
        """Take the letters of whole lines, of which the first has the number `line()`."""
        letters = text.replace("\n", "")
        if self._ended or not (letters.isascii() and letters.encode().isalpha()):
            letters = self._clean(text, line)
        self._keep(letters, line)

    def _keep(self, letters: str, line: Callable[[], int]) -> None:
        self._parts.append(letters)
        self.size += len(letters)
        if self.size > MAX_LETTERS:
            raise too_long(f"{self.name}, line {line()}")

    def take(
        self, id: str, description: str, line: Callable[[], int], quality: str | None = None
    ) -> Iterator[Record]:
        """The record of the letters since the last one, if there are any."""
        sequence = self._finished("".join(self._parts))
        self._parts, self.size, self._ended, self._first_dot = [], 0, False, ""
        if sequence:
            yield Record(id, description, sequence, quality and quality[: len(sequence)])
        elif self._empty != "ignore" and line():
            warn(f"{self.name}, line {line()}: '{plain(id[:60])}' has no sequence and is skipped")
            if self._empty == "keep":
                yield Record(id, description, "")

    def _finished(self, sequence: str) -> str:
        return (self._without_dots(sequence) if self._first_dot else sequence).rstrip("*")

    def _without_dots(self, sequence: str) -> str:
        """Gene predictors write a stop as a dot. In DNA, or beside other gaps, it is a gap."""
        letters = sequence.replace(".", "")
        if not (self._noted_gaps or sequence.startswith(".") or is_dna([letters])):
            return sequence.replace(".", "*")
        self._note_gaps(self._first_dot)
        return letters

    def _note_gaps(self, place: str) -> None:
        if not self._noted_gaps:
            warn(f"{place}: gap characters are dropped from the sequences")
        self._noted_gaps = True

    def _clean(self, text: str, line: Callable[[], int]) -> str:
        def place(at: int) -> str:
            return f"{self.name}, line {line() + text.count(chr(10), 0, at)}"

        text = COMMENT.sub("", text)
        if backwards := _BACKWARDS.search(text):
            raise InputError(f"{place(backwards.start())}: this runs from 3' to 5': turn it round")
        text = _POSITION.sub("", without_end_labels(text))
        end = _END_MARK.search(text)
        after = 0 if self._ended else end.end() if end else len(text)
        if extra := re.compile(r"\S").search(text, after):
            raise InputError(f"{place(extra.start())}: text follows '//': give it a '>' header")
        if end:
            text, self._ended = text[: end.start()], True
        if stranger := _STRANGER.search(text):
            raise InputError(f"{place(stranger.start())}: {_complaint(text, stranger.start())}")
        if not self._noted_gaps and (gap := _GAP.search(text)):
            self._note_gaps(place(gap.start()))
        if not self._first_dot and "." in text:
            self._first_dot = place(text.index("."))
        return text.encode("ascii", "ignore").translate(None, _NO_LETTER).decode()


class RowCollector(Collector):
    """For the rows of an alignment, which keep each gap, as `-`, and a last `*`."""

    def add(self, text: str, line: Callable[[], int]) -> None:
        letters = text.replace("\n", "")
        if not letters.isascii() or letters.encode().translate(None, _IN_A_ROW):
            self._noted_gaps = True
            letters = self._clean(re.sub(f"[{_GAPS}]", ".", without_end_labels(text)), line)
        self._keep(letters.replace(".", "-"), line)

    def _finished(self, sequence: str) -> str:
        return sequence


def _complaint(text: str, at: int) -> str:
    before, after = re.split(r"\s", text[max(0, at - 12) : at])[-1], text[at : at + 12].split()[0]
    word, character = plain(before + after), text[at]
    if character.isdigit():
        return f"a digit inside the word '{word}': remove it, or start a header line with '>'"
    if character == ">":
        return f"a '>' inside '{word}': start the header on a line of its own"
    return f"{character!r} in '{word}' is not a sequence letter: remove it"
