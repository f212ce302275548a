"""NCBI's genetic codes, and DNA in its six reading frames."""

import functools
import itertools
from typing import Any

import numpy as np

from neoalign.core.nucleotides import ANY_BASE, IUPAC, base_sets, other_strands
from neoalign.support.arrays import Array
from neoalign.support.errors import OptionError
from neoalign.support.options import whole_number

FRAMES = (1, 2, 3, -1, -2, -3)

_STANDARD = "FFLLSSSSYY**CC*WLLLLPPPPHHQQRRRRIIIMTTTTNNKKSSRRVVVVAAAADDEEGGGG"
"""The codons in the order TTT, TTC, TTA, TTG, TCT and so on."""
_CHANGES = {
    1: "",
    2: "TGA:W ATA:M AGA:* AGG:*",
    3: "TGA:W CTT:T CTC:T CTA:T CTG:T ATA:M",
    4: "TGA:W",
    5: "TGA:W ATA:M AGA:S AGG:S",
    6: "TAA:Q TAG:Q",
    9: "TGA:W AAA:N AGA:S AGG:S",
    10: "TGA:C",
    11: "",
    12: "CTG:S",
    13: "TGA:W ATA:M AGA:G AGG:G",
    14: "TAA:Y TGA:W AAA:N AGA:S AGG:S",
    15: "TAG:Q",
    16: "TAG:L",
    21: "TGA:W ATA:M AAA:N AGA:S AGG:S",
    22: "TCA:* TAG:L",
    23: "TTA:*",
    24: "TGA:W AGA:S AGG:K",
    25: "TGA:G",
    26: "CTG:A",
    27: "TAA:Q TAG:Q TGA:W",
    28: "TAA:Q TAG:Q TGA:W",
    29: "TAA:Y TAG:Y",
    30: "TAA:E TAG:E",
    31: "TAA:E TAG:E TGA:W",
    32: "TAG:W",
    33: "TAA:Y TGA:W AGA:S AGG:K",
}
"""Where each of NCBI's tables differs from the standard one."""
_EITHER = {frozenset("DN"): "B", frozenset("EQ"): "Z", frozenset("IL"): "J"}
"""The letters that stand for either of two amino acids."""
_CODON = 3
_SET_BITS = ANY_BASE.bit_length()
_SETS = base_sets(map(chr, range(256))).tobytes()
"""For `bytes.translate`."""
_BASES_AT_ONCE = 1 << 15
"""Few enough for the steps of a translation to stay in the processor's cache."""


def checked_code(genetic_code: int) -> int:
    if whole_number("genetic_code", genetic_code) not in _CHANGES:
        raise OptionError(
            f"genetic_code is {genetic_code}: give one of NCBI's, {', '.join(map(str, _CHANGES))}"
        )
    return int(genetic_code)


def _codon_key(first: Any, second: Any, third: Any) -> Any:
    """The `base_sets` of a codon's letters, packed into one number. Arrays will do too."""
    first_two = first << _SET_BITS | second
    return first_two << _SET_BITS | third


def _plain_codons(genetic_code: int) -> dict[str, str]:
    """The amino acid of each of the 64 codons."""
    codons = map("".join, itertools.product("TCAG", repeat=_CODON))
    amino_acids = dict(zip(codons, _STANDARD, strict=True))
    for change in _CHANGES[genetic_code].split():
        codon, amino_acid = change.split(":")
        amino_acids[codon] = amino_acid
    return amino_acids


@functools.cache
def _amino_acids(genetic_code: int) -> Array:
    """The amino acid of every codon of IUPAC codes, as a byte, by its `_codon_key`."""
    codons = _plain_codons(genetic_code)
    sets = dict(zip(IUPAC, base_sets(IUPAC).tolist(), strict=True))
    table = np.full(_codon_key(ANY_BASE, ANY_BASE, ANY_BASE) + 1, ord("X"), np.uint8)
    for a, b, c in itertools.product("ACGTRYSWKMBDHVN", repeat=_CODON):
        possible = {codons[x + y + z] for x in IUPAC[a] for y in IUPAC[b] for z in IUPAC[c]}
        letter = possible.pop() if len(possible) == 1 else _EITHER.get(frozenset(possible), "X")
        table[_codon_key(sets[a], sets[b], sets[c])] = ord(letter)
    return table


def _at_each_base(text: str, genetic_code: int) -> str:
    """The amino acid of the codon that starts at each place."""
    all_sets = np.frombuffer(text.encode("ascii", "replace").translate(_SETS), np.uint8)
    parts = []
    for start in range(0, len(text), _BASES_AT_ONCE):
        sets = all_sets[start : start + _BASES_AT_ONCE + _CODON - 1].astype(np.uint16)
        keys = _codon_key(sets[:-2], sets[1:-1], sets[2:])
        parts.append(_amino_acids(genetic_code).take(keys).tobytes())
    return b"".join(parts).decode()


def translated(text: str, genetic_code: int = 1) -> str:
    """From the first base on. A stop is `*`, and a codon that could be several things is X."""
    return _at_each_base(text, genetic_code)[::_CODON]


def six_frames(texts: list[str], ids: list[str], genetic_code: int) -> list[str]:
    """For each text in turn, its translation in each of `FRAMES`."""
    others = other_strands(texts, ids)
    strands = [_at_each_base("".join(side), genetic_code) for side in (texts, others)]
    bounds = itertools.accumulate(map(len, texts), initial=0)
    frames = []
    for start, end in itertools.pairwise(bounds):
        # A codon that starts at either of the last two bases would run into the next text.
        stop = max(start, end - (_CODON - 1))
        for strand in strands:
            for shift in range(_CODON):
                frames.append(strand[start + shift : stop : _CODON])
    return frames


def in_bases(start: int, end: int, frame: int, size: int) -> tuple[int, int]:
    """A span of a frame's amino acids, on the forward strand of `size` bases.

    Frame 0 is no frame.
    """
    if not frame:
        return start, end
    shift = abs(frame) - 1
    start = _CODON * start + shift
    end = _CODON * end + shift
    return (start, end) if frame > 0 else (size - end, size - start)
