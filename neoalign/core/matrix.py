"""Substitution matrices: the bundled ones, and NCBI's text format with its everyday variations."""

import functools
import math
import os
import re
from pathlib import Path
from typing import NamedTuple

from neoalign.core.errors import InputError
from neoalign.core.streams import Source, opened
from neoalign.core.units import Number

_PACKAGE = Path(__file__).parent.parent
_ALIASES = {"nuc.4.4": "ednafull", "nuc44": "ednafull", "dnafull": "ednafull"}
_LARGEST_FILE = 1 << 20
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE | re.ASCII)

_Line = tuple[int, list[str]]


class Matrix(NamedTuple):
    """`rows[k][l]` scores `letters[k]` in seq1 against `letters[l]` in seq2."""

    name: str
    letters: str
    rows: tuple[tuple[Number, ...], ...]


@functools.cache
def bundled() -> dict[str, Path]:
    """The bundled matrices by upper-case name, in the order of their series."""
    # A wheel has them inside the package, and a checkout beside it.
    folder = next(f for f in (_PACKAGE / "matrices", _PACKAGE.parent / "matrices") if f.is_dir())
    paths = sorted(folder.glob("*.txt"), key=lambda path: (path.stem[0], len(path.stem), path.stem))
    return {path.stem.upper(): path for path in paths}


class BundledName(str):
    """The name of a bundled matrix, which no file of that name can stand in for."""


def matrix_names() -> tuple[str, ...]:
    """The bundled matrices. Given to `Scoring.from_matrix`, these values never mean a file."""
    return tuple(map(BundledName, bundled()))


def load_matrix(source: Source) -> Matrix:
    """The matrix in a stream or a file, or else the bundled one of that name."""
    if isinstance(source, BundledName):
        return _bundled_matrix(str(source))
    if isinstance(source, str | os.PathLike) and (
        not os.path.exists(source) or os.path.isdir(source)
    ):
        name = os.fspath(source).lower().removesuffix(".txt")
        name = re.sub("^e(?=blosum|pam)", "", _ALIASES.get(name, name)).upper()
        if name not in bundled():
            raise InputError(
                f"{os.fspath(source)!r} is neither a file nor a bundled matrix: "
                "check the path, or see 'neoalign matrices' for the names"
            )
        return _bundled_matrix(name)
    with opened(source) as stream:
        text = ""
        for block in stream.text_blocks():
            text += block
            if len(text) > _LARGEST_FILE:
                raise InputError(f"{stream.name} is over 1 MB, so it is no matrix: check the path")
        return _parse(text, stream.name)


@functools.cache
def _bundled_matrix(name: str) -> Matrix:
    return _parse(bundled()[name].read_text(encoding="ascii"), name)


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


def _parse(text: str, name: str) -> Matrix:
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
    return Matrix(name, letters, tuple(map(tuple, table)))
