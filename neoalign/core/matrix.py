"""Substitution matrices: the bundled ones, and those in files and in Python's own values."""

import functools
import itertools
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias, cast

import numpy as np

from neoalign.core.matrix_text import parse_matrix
from neoalign.core.nucleotides import IUPAC
from neoalign.core.units import Number, as_score
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError, OptionError
from neoalign.support.streams import Source, opened

_PACKAGE = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
_ALIASES = {"nuc.4.4": "ednafull", "nuc44": "ednafull", "dnafull": "ednafull"}
_LARGEST_FILE = 1 << 20
"""Far more than a matrix of every printable letter takes."""
_LEAST_AMINO_ACIDS = 4
"""So many letters that are no nucleotide codes make a matrix one for proteins."""

MatrixSource: TypeAlias = (
    Source | Mapping[tuple[str, str], float] | Array | Sequence[Sequence[float]]
)


class Matrix(NamedTuple):
    """`rows[k][l]` scores `letters[k]` in seq1 against `letters[l]` in seq2."""

    name: str
    letters: str
    rows: tuple[tuple[Number, ...], ...]

    @property
    def is_for_proteins(self) -> bool:
        return len(set(self.letters.upper()) - {*IUPAC, "*"}) >= _LEAST_AMINO_ACIDS


@functools.cache
def bundled() -> dict[str, str]:
    """The bundled matrices' files by upper-case name, in the order of their series."""
    # A wheel has them inside the package, and a checkout beside it.
    folder = os.path.join(_PACKAGE, "matrices")
    if not os.path.isdir(folder):
        folder = os.path.join(os.path.dirname(_PACKAGE), "matrices")
    files = [name for name in os.listdir(folder) if name.endswith(".txt")]
    # By series, and in one the shorter name first: PAM30 comes before PAM120.
    files.sort(key=lambda name: (name[0], len(name), name))
    return {name.removesuffix(".txt").upper(): os.path.join(folder, name) for name in files}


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
        return _bundled_matrix(_bundled_name(os.fspath(source)))
    with opened(source) as stream:
        text = ""
        for block in stream.text_blocks():
            text += block
            if len(text) > _LARGEST_FILE:
                raise InputError(f"{stream.name} is over 1 MB, so it is no matrix: check the path")
        return Matrix(stream.name, *parse_matrix(text, stream.name))


def _bundled_name(given: str) -> str:
    """From any spelling of it, such as `blosum62.txt` or EMBOSS's `EBLOSUM62`."""
    name = given.lower().removesuffix(".txt")
    name = _ALIASES.get(name, name)
    name = re.sub("^e(?=blosum|pam)", "", name).upper()
    if name not in bundled():
        raise InputError(
            f"{given!r} is neither a file nor a bundled matrix: "
            "check the path, or see 'neoalign matrices' for the names"
        )
    return name


@functools.cache
def _bundled_matrix(name: str) -> Matrix:
    with open(bundled()[name], encoding="ascii") as file:
        return Matrix(name, *parse_matrix(file.read(), name))


def matrix_of(source: MatrixSource, alphabet: Iterable[str] | None = None) -> Matrix:
    """The matrix in anything that `Scoring.from_matrix` takes."""
    if isinstance(source, str | os.PathLike) or hasattr(source, "read"):
        if alphabet is not None:
            raise OptionError("a matrix's file names its own letters: leave alphabet out")
        return load_matrix(cast(Source, source))
    return _matrix_of_scores(_scores_by_pair(source, alphabet))


def _scores_by_pair(source: Any, alphabet: Iterable[str] | None) -> dict[Any, Any]:
    """From a dict, a DataFrame or a square array. Neither the keys nor the scores are checked."""
    if isinstance(source, Mapping):
        return dict(source)
    if hasattr(source, "columns") and hasattr(source, "loc"):
        return {(a, b): source.loc[a, b] for a in source.columns for b in source.columns}
    if alphabet is None:  # Biopython's arrays name their letters
        alphabet = getattr(source, "alphabet", None)
    return _scores_of_rows(source, alphabet)


def _matrix_of_scores(scores: dict[Any, Any]) -> Matrix:
    for key in scores:
        if not _is_pair_of_letters(key):
            raise InputError(f"the matrix has the key {key!r}: give two letters, as in ('A', 'C')")
    checked: dict[tuple[str, str], Number] = {}
    for (a, b), value in scores.items():
        checked[a, b] = as_score(f"the score of {a} and {b}", value)
        # As in a file, half a matrix stands for a symmetric one.
        checked.setdefault((b, a), checked[a, b])
    letters = "".join(dict.fromkeys(letter for key in scores for letter in key))
    for pair in itertools.product(letters or "A", repeat=2):  # an empty matrix lacks a pair too
        if pair not in checked:
            raise InputError(f"the matrix has no score for {pair}: add it")
    rows = tuple(tuple(checked[a, b] for b in letters) for a in letters)
    return Matrix("the matrix", letters, rows)


def _is_pair_of_letters(key: object) -> bool:
    return isinstance(key, tuple | str) and len(key) == 2 and all(map(_is_letter, key))


def _is_letter(value: object) -> bool:
    return isinstance(value, str) and len(value) == 1 and "!" <= value <= "~"


def _scores_of_rows(rows: object, alphabet: Iterable[str] | None) -> dict[tuple[str, str], float]:
    if not isinstance(rows, np.ndarray | list | tuple):
        raise InputError(
            f"cannot read a matrix from a {type(rows).__name__}: "
            "give a name, a path, a stream, a dict or an array"
        )
    if not isinstance(alphabet, Iterable):
        raise OptionError("an array does not name its letters: add them, as in alphabet='ACGT'")
    letters = list(alphabet)
    table = np.array(rows, object)
    repeats_a_letter = len(set(map(str, letters))) < len(letters)
    if table.shape != (len(letters), len(letters)) or repeats_a_letter:
        raise InputError(
            f"the matrix has the shape {table.shape} for {len(letters)} letters: "
            "give one row and one column for each letter, and each letter once"
        )
    return {(a, b): table[i, j] for i, a in enumerate(letters) for j, b in enumerate(letters)}
