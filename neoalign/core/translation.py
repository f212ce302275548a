"""NCBI's genetic codes, and DNA in its six reading frames."""

import functools
import itertools

import numpy as np

from neoalign.core.nucleotides import IUPAC, base_sets, other_strands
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
_EITHER = {frozenset("DN"): "B", frozenset("EQ"): "Z", frozenset("IL"): "J"}
_SETS = base_sets(map(chr, range(256))).astype(np.uint16)


def checked_code(genetic_code: int) -> int:
    if whole_number("genetic_code", genetic_code) not in _CHANGES:
        raise OptionError(
            f"genetic_code is {genetic_code}: give one of NCBI's, {', '.join(map(str, _CHANGES))}"
        )
    return int(genetic_code)


@functools.cache
def _amino_acids(genetic_code: int) -> Array:
    """By the base sets of a codon's three letters, four bits each."""
    codons = dict(zip(map("".join, itertools.product("TCAG", repeat=3)), _STANDARD, strict=True))
    codons.update((change[:3], change[4]) for change in _CHANGES[genetic_code].split())
    table, sets = (
        np.full(1 << 12, ord("X"), np.uint8),
        dict(zip(IUPAC, base_sets(IUPAC).tolist(), strict=True)),
    )
    for a, b, c in itertools.product("ACGTRYSWKMBDHVN", repeat=3):
        found = {codons[x + y + z] for x in IUPAC[a] for y in IUPAC[b] for z in IUPAC[c]}
        letter = found.pop() if len(found) == 1 else _EITHER.get(frozenset(found), "X")
        table[sets[a] << 8 | sets[b] << 4 | sets[c]] = ord(letter)
    return table


def _at_each_base(text: str, genetic_code: int) -> str:
    """The amino acid of the codon that starts at each place."""
    sets = _SETS[np.frombuffer(text.encode("ascii", "replace"), np.uint8)]
    return (
        _amino_acids(genetic_code)[sets[:-2] << 8 | sets[1:-1] << 4 | sets[2:]].tobytes().decode()
    )


def translated(text: str, genetic_code: int = 1) -> str:
    """From the first base on. A stop is `*`, and a codon that could be several things is X."""
    return _at_each_base(text, genetic_code)[::3]


def six_frames(texts: list[str], ids: list[str], genetic_code: int) -> list[str]:
    """For each text in turn, its translation in each of `FRAMES`."""
    others = other_strands(texts, ids)
    strands = [_at_each_base("".join(side), genetic_code) for side in (texts, others)]
    ends = itertools.accumulate(map(len, texts), initial=0)
    return [
        strand[start + shift : max(start, end - 2) : 3]
        for start, end in itertools.pairwise(ends)
        for strand in strands
        for shift in range(3)
    ]


def in_bases(start: int, end: int, frame: int, size: int) -> tuple[int, int]:
    """A span of a frame's amino acids, on the forward strand of `size` bases.

    Frame 0 is no frame.
    """
    if not frame:
        return start, end
    start, end = 3 * start + abs(frame) - 1, 3 * end + abs(frame) - 1
    return (start, end) if frame > 0 else (size - end, size - start)
