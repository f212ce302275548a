"""Substitution matrices: the bundled ones, and those in files and in Python's own values."""

import functools
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, TypeAlias, cast

import numpy as np

from neoalign.core.matrix_text import parse_matrix
from neoalign.core.nucleotides import IUPAC
from neoalign.core.units import Number, as_score
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError, OptionError
from neoalign.support.streams import Source, opened

_PACKAGE = Path(__file__).parent.parent
_ALIASES = {"nuc.4.4": "ednafull", "nuc44": "ednafull", "dnafull": "ednafull"}
_LARGEST_FILE = 1 << 20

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
        return len(set(self.letters.upper()) - {*IUPAC, "*"}) >= 4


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
        return Matrix(stream.name, *parse_matrix(text, stream.name))


@functools.cache
def _bundled_matrix(name: str) -> Matrix:
    return Matrix(name, *parse_matrix(bundled()[name].read_text(encoding="ascii"), name))


def matrix_of(source: MatrixSource, alphabet: Iterable[str] | None = None) -> Matrix:
    """The matrix in anything that `Scoring.from_matrix` takes."""
    if isinstance(source, str | os.PathLike) or hasattr(source, "read"):
        if alphabet is not None:
            raise OptionError("a matrix's file names its own letters: leave alphabet out")
        return load_matrix(cast(Source, source))
    if isinstance(source, Mapping):
        scores = dict(source)
    elif hasattr(source, "columns") and hasattr(source, "loc"):
        scores = {(a, b): source.loc[a, b] for a in source.columns for b in source.columns}
    else:
        scores = _scores_of_rows(
            source, getattr(source, "alphabet", None) if alphabet is None else alphabet
        )
    for key in scores:
        if not (isinstance(key, tuple | str) and len(key) == 2 and all(map(_is_letter, key))):
            raise InputError(f"the matrix has the key {key!r}: give two letters, as in ('A', 'C')")
    given = {
        (a, b): as_score(f"the score of {a} and {b}", value) for (a, b), value in scores.items()
    }
    # As in a file, half a matrix stands for a symmetric one.
    given = {(b, a): value for (a, b), value in given.items()} | given
    letters = "".join(dict.fromkeys(letter for key in scores for letter in key))
    if absent := [(a, b) for a in letters or "A" for b in letters or "A" if (a, b) not in given]:
        raise InputError(f"the matrix has no score for {absent[0]}: add it")
    return Matrix(
        "the matrix", letters, tuple(tuple(given[a, b] for b in letters) for a in letters)
    )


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
    letters, table = list(alphabet), np.array(rows, object)
    if table.shape != (len(letters),) * 2 or len(set(map(str, letters))) < len(letters):
        raise InputError(
            f"the matrix has the shape {table.shape} for {len(letters)} letters: "
            "give one row and one column for each letter, and each letter once"
        )
    return {(a, b): table[i, j] for i, a in enumerate(letters) for j, b in enumerate(letters)}
