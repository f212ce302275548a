"""From the lines of a sequence, as people paste and save them, to its letters."""

import re
from collections.abc import Callable, Iterator
from typing import Literal

from neoalign.core.nucleotides import is_dna
from neoalign.core.record import Record
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError, plain, warn
from neoalign.support.text import code_points

MAX_LETTERS = 500_000_000
"""The longest record that is read: twice human chromosome 1."""

Empty = Literal["warn", "keep", "ignore"]
"""What to do with a header that has no letters. `"keep"` warns, and yields it to hold its place."""
LineNumber = Callable[[], int]
"""Called only for a message, because counting lines takes time. It gives 0 for no line."""

COMMENT = re.compile(r"^[^\S\n]*[;#].*", re.MULTILINE)
_POSITION = re.compile(r"(?<!\S)\d[\d,]*[:.]?(?!\S)")
"""A number that stands alone, as in the margin of a GenBank entry."""
_END_MARK = re.compile(r"^[^\S\n]*//[^\S\n]*$", re.MULTILINE)
_NOT_BLANK = re.compile(r"\S")
_BLANKS = r"\s\u00ad\u200b-\u200f\u2060"
_GAPS = r"\-.~\u2010-\u2015\u2212"
"""With the dashes that a word processor makes of a hyphen."""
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
_LONGEST_ID_SHOWN = 60
_QUOTED_AROUND = 12
"""The characters on each side of a wrong one that a message shows."""
_LOWER_CASE_BIT = ord("a") - ord("A")
_LONG_TEXT = 1 << 13
"""From so many characters on, NumPy repays its steps through Python."""


def are_letters(points: Array) -> bool:
    if points.itemsize > 1:
        return False
    places_in_alphabet = points | _LOWER_CASE_BIT
    # The bytes are unsigned, so what lies below `a` wraps round to far above `z`.
    places_in_alphabet -= ord("a")
    return places_in_alphabet.max(initial=0) <= ord("z") - ord("a")


def _letters_of_even_lines(text: str) -> str | None:
    """Those of lines that have one width and only letters, as a chromosome's do; or else None."""
    width = text.find("\n")
    if width < 0 or len(text) % (width + 1) or not text.isascii():
        return None
    lines = code_points(text).reshape(-1, width + 1)
    letters = lines[:, :width].copy()
    if (lines[:, width] == ord("\n")).all() and are_letters(letters):
        return str(letters.data, "ascii")
    return None


def without_end_labels(text: str) -> str:
    """`5'-ACGT-3'`, as primers are written, is `ACGT`."""
    return _END_LABEL.sub("", text)


def too_long(place: str) -> InputError:
    return InputError(f"{place}: a record is over the limit of {MAX_LETTERS:,} letters: split it")


def at_line(number: int) -> LineNumber:
    """For a line whose number is known already."""
    return lambda: number


class Collector:
    """Gathers one record after another. Text is given to `add`, and a record got from `take`."""

    def __init__(self, name: str, empty: Empty) -> None:
        self.name = name
        self.empty = empty
        self._noted_gaps = False
        self._start_record()

    def _start_record(self) -> None:
        self._parts: list[str] = []
        self.size = 0
        self._ended = False
        """Whether a `//` has been met."""
        self._first_dot = ""
        """Its place, for a message; empty if there is none."""

    def add(self, text: str, line: LineNumber) -> None:
        """Take the letters of whole lines, of which the first has the number `line()`."""
        is_long = len(text) >= _LONG_TEXT
        if is_long and not self._ended and (even := _letters_of_even_lines(text)):
            self._keep(even, line)
            return
        letters = text.replace("\n", "")
        if self._ended or not (letters.isascii() and letters.encode().isalpha()):
            letters = self._clean(text, line)
        self._keep(letters, line)

    def _keep(self, letters: str, line: LineNumber) -> None:
        self._parts.append(letters)
        self.size += len(letters)
        if self.size > MAX_LETTERS:
            raise too_long(f"{self.name}, line {line()}")

    def take(
        self, id: str, description: str, line: LineNumber, quality: str | None = None
    ) -> Iterator[Record]:
        """The record of the letters since the last one, if there are any."""
        sequence = self._finished("".join(self._parts))
        self._start_record()
        if sequence:
            yield Record(id, description, sequence, quality and quality[: len(sequence)])
        elif self.empty != "ignore" and line():
            shown = plain(id[:_LONGEST_ID_SHOWN])
            warn(f"{self.name}, line {line()}: '{shown}' has no sequence and is skipped")
            if self.empty == "keep":
                yield Record(id, description, "")

    def _finished(self, sequence: str) -> str:
        if self._first_dot:
            sequence = self._without_dots(sequence)
        return sequence.rstrip("*")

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

    def _place(self, text: str, offset: int, line: LineNumber) -> str:
        number = line() + text.count("\n", 0, offset)
        return f"{self.name}, line {number}"

    def _clean(self, text: str, line: LineNumber) -> str:
        """The letters, stops and dots. Each step keeps the line ends, for messages to count."""
        text = COMMENT.sub("", text)
        if backwards := _BACKWARDS.search(text):
            place = self._place(text, backwards.start(), line)
            raise InputError(f"{place}: this runs from 3' to 5': turn it round")
        text = without_end_labels(text)
        text = _POSITION.sub("", text)
        text = self._before_end_mark(text, line)
        if stranger := _STRANGER.search(text):
            place = self._place(text, stranger.start(), line)
            raise InputError(f"{place}: {_complaint(text, stranger.start())}")
        if not self._noted_gaps and (gap := _GAP.search(text)):
            self._note_gaps(self._place(text, gap.start(), line))
        if not self._first_dot and "." in text:
            self._first_dot = self._place(text, text.index("."), line)
        return text.encode("ascii", "ignore").translate(None, _NO_LETTER).decode()

    def _before_end_mark(self, text: str, line: LineNumber) -> str:
        """A line of `//` ends the record, and only blanks may follow it."""
        if self._ended:
            mark_start = mark_end = 0
        elif mark := _END_MARK.search(text):
            mark_start, mark_end = mark.span()
        else:
            return text
        if extra := _NOT_BLANK.search(text, mark_end):
            place = self._place(text, extra.start(), line)
            raise InputError(f"{place}: text follows '//': give it a '>' header")
        self._ended = True
        return text[:mark_start]


class RowCollector(Collector):
    """For the rows of an alignment, which keep each gap, as `-`, and a last `*`."""

    def add(self, text: str, line: LineNumber) -> None:
        letters = text.replace("\n", "")
        if not letters.isascii() or letters.encode().translate(None, _IN_A_ROW):
            self._noted_gaps = True
            # Cleaning keeps dots, so every kind of gap goes through it as one.
            dotted = re.sub(f"[{_GAPS}]", ".", without_end_labels(text))
            letters = self._clean(dotted, line)
        self._keep(letters.replace(".", "-"), line)

    def _finished(self, sequence: str) -> str:
        return sequence


def _complaint(text: str, at: int) -> str:
    """What is wrong with `text[at]`, and the fix."""
    before = re.split(r"\s", text[max(0, at - _QUOTED_AROUND) : at])[-1]
    after = text[at : at + _QUOTED_AROUND].split()[0]
    word = plain(before + after)
    character = text[at]
    if character.isdigit():
        return f"a digit inside the word '{word}': remove it, or start a header line with '>'"
    if character == ">":
        return f"a '>' inside '{word}': start the header on a line of its own"
    return f"{character!r} in '{word}' is not a sequence letter: remove it"
