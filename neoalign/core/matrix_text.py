"""A matrix in NCBI's text format, with its everyday variations."""

import math
import re

from neoalign.core.units import Number
from neoalign.support.errors import InputError

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE | re.ASCII)

_Line = tuple[int, list[str]]


def parse_number(word: str) -> Number | None:
    """The finite number that `word` spells, as an int if it is whole; None if there is none."""
    word = word.replace("\u2212", "-").replace("\u2013", "-")
    if not _NUMBER.fullmatch(word) or not math.isfinite(value := float(word)):
        return None
    if word.lstrip("+-").isdigit() and len(word) < 30:
        return int(word)
    return int(value) if value.is_integer() else value


def _fields(line: str, separator: str | None) -> list[str]:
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


def _table(text: str, name: str) -> tuple[int, str, list[_Line]]:
    """The header's line number and letters, and the lines below it as words."""
    lines = [
        (number, line)
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip() and not line.lstrip().lstrip('"').startswith("#")
    ]
    for index, (number, line) in enumerate(lines):
        for separator in (";", ",", None):
            if (separator is None or separator in line) and (
                letters := _letters(_fields(line, separator))
            ):
                # With semicolons between the values, a leading one is an empty cell.
                body = [
                    (below, _fields(row, separator))
                    for below, row in lines[index + 1 :]
                    if separator == ";" or not row.lstrip().startswith(";")
                ]
                if separator is not None or not line.lstrip().startswith(";"):
                    return number, letters, [row for row in body if row[1]]
    where = (
        f"line {lines[0][0]}: no row of column letters" if lines else "line 1: the file is empty"
    )
    raise InputError(f"{name}, {where}: a matrix starts with a line such as 'A C G T'")


def _values(words: list[str], place: str) -> list[Number]:
    values = []
    for word in words:
        # A comma that is not the separator is a decimal comma, unless it could group thousands.
        value = parse_number(re.sub(r",(?!\d{3}$)|(?<=\b0),", ".", word))
        if value is None:
            raise InputError(f"{place}: {word[:40]!r} is not a number: write scores as -1 or 0.5")
        values.append(value)
    return values


def parse_matrix(text: str, name: str) -> tuple[str, tuple[tuple[Number, ...], ...]]:
    """The letters, and a row for each."""
    header, letters, body = _table(text, name)
    if twice := next((letter for letter in letters if letters.count(letter) > 1), None):
        raise InputError(f"{name}, line {header}: {twice!r} heads two columns: remove one")
    rows: dict[str, list[Number]] = {}
    labelled = bool(body) and body[0][1][0].swapcase() in [*letters, *letters.swapcase()]
    triangle = False
    for index, (number, words) in enumerate(body):
        place = f"{name}, line {number}"
        letter = words.pop(0) if labelled else letters[index : index + 1]
        letter = letter if letter in [*letters] else letter.swapcase()
        if letter not in [*letters] or letter in rows:
            raise InputError(
                f"{place}: the row {letter[:40].swapcase()!r} is repeated or has no column: "
                f"give one row for each of {letters}"
            )
        rows[letter] = _values(words, place)
        triangle = triangle or (index == 0 and len(words) == 1)
        expected = letters.index(letter) + 1 if triangle else len(letters)
        if len(words) != expected:
            raise InputError(
                f"{place}: the row of {letter!r} has {len(words)} scores: give it {expected}"
            )
    if absent := [letter for letter in letters if letter not in rows]:
        last = body[-1][0] if body else header
        raise InputError(
            f"{name}, line {last}: the matrix ends with no row for {absent[0]!r}: add it"
        )
    table = [rows[letter] for letter in letters]
    if triangle:
        table = [row + [below[k] for below in table[k + 1 :]] for k, row in enumerate(table)]
    return letters, tuple(map(tuple, table))
