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

ANY_BASE = 0b1111
"""The `base_sets` of N."""

_SAMPLE = 10_000
"""So many letters tell a sequence's kind as well as a whole genome would."""
_LEAST_BASES_PERCENT = 90
"""Of A, C, G, T, U and N, in what is plainly DNA. The rest allows for ambiguity codes."""
_LEAST_KIND_PERCENT = 5
"""A base that is rarer than this does not count as one of a degenerate sequence's kinds."""
_LETTERS = "".join(IUPAC)
_PARTNERS = {"A": "T", "C": "G", "G": "C", "T": "A"}
_BASE_BITS = {"A": 0b0001, "C": 0b0010, "G": 0b0100, "T": 0b1000}


def _complement(code: str) -> str:
    """The first code for the partners of this one's bases, unless they are its own."""
    partners = {_PARTNERS[base] for base in IUPAC[code]}
    if partners == IUPAC[code]:
        return code
    return next(other for other, bases in IUPAC.items() if bases == partners)


_OTHERS = "".join(map(_complement, _LETTERS))
_COMPLEMENTS = str.maketrans(_LETTERS + _LETTERS.lower(), _OTHERS + _OTHERS.lower())
_BYTE_COMPLEMENTS = bytes(_COMPLEMENTS.get(point, point) for point in range(256))
_DNA_BYTES = bytes(point for point in _COMPLEMENTS if chr(point) not in "Uu")
_NO_CODES = dict.fromkeys(_COMPLEMENTS)
"""For `str.translate`: it leaves what is no nucleotide code."""


def kind_of(text: str) -> Literal["dna", "protein"] | None:
    """What a text's first letters show it to be, or None if it could be either.

    Every ambiguity code is an amino acid too, so a degenerate primer alone proves nothing.
    """
    sample = text[:_SAMPLE].upper()
    bases = sum(map(sample.count, "ACGTUN"))
    if 100 * bases >= _LEAST_BASES_PERCENT * len(sample):
        return "dna"
    return "protein" if sample.translate(_NO_CODES) else None


def _is_degenerate_dna(text: str) -> bool:
    """Half of it is plain bases, of three kinds at least: a glycine linker is not."""
    sample = text[:_SAMPLE].upper().replace("U", "T")
    counts = sorted(map(sample.count, "ACGT"), reverse=True)
    is_half_plain = 2 * (sum(counts) + sample.count("N")) >= len(sample)
    third_commonest = counts[2]
    return is_half_plain and 100 * third_commonest >= _LEAST_KIND_PERCENT * len(sample)


def is_dna(texts: Iterable[str], alphabet: AlphabetName = "auto") -> bool:
    """Whether sequences that are to be compared are nucleotides, unless the caller has said.

    One that is plainly protein settles it, and failing that, one that is plainly DNA.
    """
    if choice("alphabet", alphabet, ("auto", "dna", "protein")) != "auto":
        return alphabet == "dna"
    samples = []
    has_plain_dna = False
    for text in filter(None, texts):
        samples.append(text[:_SAMPLE])
        kind = kind_of(samples[-1])
        if kind == "protein":
            return False
        has_plain_dna |= kind == "dna"
    return has_plain_dna or _is_degenerate_dna("".join(samples))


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
    not_dna = joined.translate(None, _DNA_BYTES)
    if not texts or not_dna != b" " * (len(texts) - 1):  # more than the blanks that join them
        return list(map(reverse_complement, texts, names))
    turned = joined.translate(_BYTE_COMPLEMENTS)[::-1].decode()
    return turned.split(" ")[::-1]


def as_dna(text: str) -> str:
    """With T for U."""
    return text.replace("U", "T").replace("u", "t")


def base_sets(letters: Iterable[str]) -> Array:
    """For each letter, in either case, a bit for each base that it stands for; 0 if none."""
    sets = (IUPAC.get(letter.upper(), ()) for letter in letters)
    return np.array([sum(_BASE_BITS[base] for base in bases) for bases in sets], np.uint8)


def compared_bases(letters: Iterable[str]) -> Array:
    """`base_sets` as samtools compares letters: N, and what is no nucleotide, equals nothing."""
    sets = base_sets(letters)
    sets[sets == ANY_BASE] = 0
    return sets


def base_numbers(letters: Iterable[str]) -> Array:
    """0 to 3 for each A, C, G and T or U, in either case, and -1 for any other letter."""
    numbers = np.full(ANY_BASE + 1, -1, np.int8)
    for number, bit in enumerate(_BASE_BITS.values()):
        numbers[bit] = number
    return numbers[base_sets(letters)]


_CODE_OF = {bases: code for code, bases in reversed(IUPAC.items())}


def ambiguity_code(*letters: str) -> str:
    """The IUPAC code for all of these."""
    return _CODE_OF[frozenset().union(*(IUPAC.get(each, IUPAC["N"]) for each in letters))]
