"""The IUPAC nucleotide codes, the other strand, and telling DNA or RNA from protein."""

import re
from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np

from neoalign.support.arrays import Array
from neoalign.support.errors import InputError, plain
from neoalign.support.options import choice

AlphabetName = Literal["auto", "dna", "protein"]

_CODES = "A:A C:C G:G T:T U:T R:AG Y:CT S:CG W:AT K:GT M:AC B:CGT D:AGT H:ACT V:ACG N:ACGT X:ACGT"
IUPAC = {entry[0]: frozenset(entry[2:]) for entry in _CODES.split()}
"""The bases that each code stands for. Masking programs write X for N."""

_SAMPLE = 10_000
_LETTERS = "".join(IUPAC)


def _complement(code: str) -> str:
    bases = {"TGCA"["ACGT".index(base)] for base in IUPAC[code]}
    return code if bases == IUPAC[code] else next(c for c in IUPAC if IUPAC[c] == bases)


_OTHERS = "".join(map(_complement, _LETTERS))
_COMPLEMENTS = str.maketrans(_LETTERS + _LETTERS.lower(), _OTHERS + _OTHERS.lower())
_BYTE_COMPLEMENTS = bytes(_COMPLEMENTS.get(point, point) for point in range(256))
_DNA_BYTES = bytes(point for point in _COMPLEMENTS if chr(point) not in "Uu")
_NO_CODES = dict.fromkeys(_COMPLEMENTS)


def kind_of(text: str) -> Literal["dna", "protein"] | None:
    """What a text's first letters show it to be, or None if it could be either.

    Every ambiguity code is an amino acid too, so a degenerate primer alone proves nothing.
    """
    sample = text[:_SAMPLE].upper()
    if 10 * sum(map(sample.count, "ACGTUN")) >= 9 * len(sample):
        return "dna"
    return "protein" if sample.translate(_NO_CODES) else None


def _is_degenerate_dna(text: str) -> bool:
    """Half of it is plain bases, of three kinds at least: a glycine linker is not."""
    sample = text[:_SAMPLE].upper().replace("U", "T")
    counts = sorted(map(sample.count, "ACGT"))
    return 2 * (sum(counts) + sample.count("N")) >= len(sample) and 20 * counts[1] >= len(sample)


def is_dna(texts: Iterable[str], alphabet: AlphabetName = "auto") -> bool:
    """Whether sequences that are to be compared are nucleotides, unless the caller has said.

    One that is plainly protein settles it, and failing that, one that is plainly DNA.
    """
    if choice("alphabet", alphabet, ("auto", "dna", "protein")) != "auto":
        return alphabet == "dna"
    samples = [text[:_SAMPLE] for text in texts if text]
    kinds = set(map(kind_of, samples))
    return "protein" not in kinds and ("dna" in kinds or _is_degenerate_dna("".join(samples)))


def reverse_complement(text: str, name: str = "the sequence") -> str:
    """The other strand, with IUPAC codes and case kept. RNA stays RNA."""
    if text.translate(_NO_CODES):
        stranger = re.search(f"[^{_LETTERS}{_LETTERS.lower()}]", text)
        assert stranger is not None
        raise InputError(
            f"{plain(name)}, position {stranger.start() + 1}: {stranger[0]!r} is no nucleotide, "
            "so there is no other strand: write N for it, or use the forward strand alone"
        )
    other = text.translate(_COMPLEMENTS)[::-1]
    if ("U" in text or "u" in text) and not ("T" in text or "t" in text):
        return other.replace("T", "U").replace("t", "u")
    return other


def other_strands(texts: Sequence[str], names: Sequence[str]) -> list[str]:
    """`reverse_complement` of each. Plain DNA is turned all at once, which is far quicker."""
    joined = " ".join(texts).encode("ascii", "replace")
    if len(joined.translate(None, _DNA_BYTES)) != len(texts) - 1:
        return list(map(reverse_complement, texts, names))
    others = joined.translate(_BYTE_COMPLEMENTS)[::-1].decode().split(" ")[::-1]
    return others if len(others) == len(texts) else list(map(reverse_complement, texts, names))


def as_dna(text: str) -> str:
    """With T for U."""
    return text.replace("U", "T").replace("u", "t")


def base_sets(letters: Iterable[str]) -> Array:
    """For each letter, in either case, a bit for each base that it stands for; 0 if none."""
    sets = (IUPAC.get(letter.upper(), ()) for letter in letters)
    return np.array([sum(1 << "ACGT".index(base) for base in bases) for bases in sets], np.uint8)


def compared_bases(letters: Iterable[str]) -> Array:
    """`base_sets` as samtools compares letters: N, and what is no nucleotide, equals nothing."""
    return base_sets(letters) % 15


def base_numbers(letters: Iterable[str]) -> Array:
    """0 to 3 for each A, C, G and T or U, in either case, and -1 for any other letter."""
    numbers = np.full(16, -1, np.int8)
    numbers[[1, 2, 4, 8]] = range(4)
    return numbers[base_sets(letters)]
