"""A matrix in NCBI's text format, with its everyday variations."""

import math
import re
from typing import NamedTuple

from neoalign.core.units import Number
from neoalign.support.errors import InputError

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE | re.ASCII)
_DECIMAL_COMMA = re.compile(r",(?!\d{3}$)|(?<=\b0),")
"""A comma that is not the separator is a decimal comma, unless it could group thousands."""
_SEPARATORS = (";", ",", None)
"""In the order in which they are tried. None is any blanks."""
_LONGEST_INTEGER = 29
"""In characters. Python refuses to read endless integers, so a longer one is read as a float."""
_LONGEST_QUOTE = 40


class _Line(NamedTuple):
    number: int
    words: list[str]


class _Table(NamedTuple):
    header_line: int
    letters: str
    body: list[_Line]


def parse_number(word: str) -> Number | None:
    """The finite number that `word` spells, as an int if it is whole; None if there is none."""
    word = word.replace("\u2212", "-").replace("\u2013", "-")
    if not _NUMBER.fullmatch(word) or not math.isfinite(value := float(word)):
        return None
    if word.lstrip("+-").isdigit() and len(word) <= _LONGEST_INTEGER:
        return int(word)
    return int(value) if value.is_integer() else value


def _fields(line: str, separator: str | None) -> list[str]:
    """A line's cells, without quotes, and without the empty ones at its ends."""
    words = [word.strip().strip('"').strip() for word in line.split(separator)]
    while words and not words[-1]:
        words.pop()
    while words and not words[0]:
        words.pop(0)
    return words


def _letters(words: list[str]) -> str | None:
    """The column letters, if the words are a header, perhaps with a caption in its corner."""
    if len(words) > 2 and len(words[0]) > 1 and parse_number(words[0]) is None:
        words = words[1:]
    if words and all(len(word) == 1 and "!" <= word <= "~" for word in words):
        return "".join(words)
    return None


def _is_comment(line: str, separator: str | None) -> bool:
    """With semicolons between the values, a leading one is an empty cell."""
    return separator != ";" and line.lstrip().startswith(";")


def _header_in(line: str) -> tuple[str, str | None] | None:
    """The column letters and their separator, if the line is a header."""
    for separator in _SEPARATORS:
        is_possible = not _is_comment(line, None) if separator is None else separator in line
        if is_possible and (letters := _letters(_fields(line, separator))):
            return letters, separator
    return None


def _body(lines: list[tuple[int, str]], separator: str | None) -> list[_Line]:
    body = []
    for number, line in lines:
        words = _fields(line, separator)
        if words and not _is_comment(line, separator):
            body.append(_Line(number, words))
    return body


def _table(text: str, name: str) -> _Table:
    """The first line that is a header, and those below it. Titles above it are passed over."""
    lines = [
        (number, line)
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip() and not line.lstrip().lstrip('"').startswith("#")
    ]
    for index, (number, line) in enumerate(lines):
        if header := _header_in(line):
            letters, separator = header
            return _Table(number, letters, _body(lines[index + 1 :], separator))
    problem = "line 1: the file is empty"
    if lines:
        first_number, _ = lines[0]
        problem = f"line {first_number}: no row of column letters"
    raise InputError(f"{name}, {problem}: a matrix starts with a line such as 'A C G T'")


def _values(words: list[str], place: str) -> list[Number]:
    values = []
    for word in words:
        value = parse_number(_DECIMAL_COMMA.sub(".", word))
        if value is None:
            raise InputError(
                f"{place}: {word[:_LONGEST_QUOTE]!r} is not a number: write scores as -1 or 0.5"
            )
        values.append(value)
    return values


def _rows(table: _Table, name: str) -> dict[str, list[Number]]:
    """Each row's scores by its letter: all of them, or those up to the diagonal."""
    rows: dict[str, list[Number]] = {}
    if not table.body:
        return rows
    columns = list(table.letters)
    first_words = table.body[0].words
    is_labelled = first_words[0] in columns or first_words[0].swapcase() in columns
    first_scores = first_words[1:] if is_labelled else first_words
    is_triangle = len(first_scores) == 1
    for index, (number, words) in enumerate(table.body):
        place = f"{name}, line {number}"
        if is_labelled:
            label, *words = words
        else:
            label = table.letters[index : index + 1]
        letter = label if label in columns else label.swapcase()
        if letter not in columns or letter in rows:
            raise InputError(
                f"{place}: the row {letter[:_LONGEST_QUOTE].swapcase()!r} is repeated or has no "
                f"column: give one row for each of {table.letters}"
            )
        rows[letter] = _values(words, place)
        expected = columns.index(letter) + 1 if is_triangle else len(columns)
        if len(words) != expected:
            raise InputError(
                f"{place}: the row of {letter!r} has {len(words)} scores: give it {expected}"
            )
    return rows


def _squared(rows: list[list[Number]]) -> tuple[tuple[Number, ...], ...]:
    """A row that stops at the diagonal goes on as its column does."""
    return tuple((*row, *(below[k] for below in rows[len(row) :])) for k, row in enumerate(rows))


def parse_matrix(text: str, name: str) -> tuple[str, tuple[tuple[Number, ...], ...]]:
    """The letters, and a row for each."""
    table = _table(text, name)
    letters = table.letters
    for letter in letters:
        if letters.count(letter) > 1:
            raise InputError(
                f"{name}, line {table.header_line}: {letter!r} heads two columns: remove one"
            )
    rows = _rows(table, name)
    for letter in letters:
        if letter not in rows:
            last = table.body[-1].number if table.body else table.header_line
            raise InputError(
                f"{name}, line {last}: the matrix ends with no row for {letter!r}: add it"
            )
    return letters, _squared([rows[letter] for letter in letters])
