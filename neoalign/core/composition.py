"""Random sequences' letter frequencies, and telling DNA from protein."""

from collections.abc import Iterable
from typing import Literal

from neoalign.core.alphabet import looks_like_dna
from neoalign.core.options import choice

AlphabetName = Literal["auto", "dna", "protein"]

DNA = dict.fromkeys("ACGT", 0.25)
_ROBINSON = (
    "A7805 R5129 N4487 D5364 C1925 Q4264 E6295 G7377 H2199 I5142 "
    "L9019 K5744 M2243 F3856 P5203 S7120 T5841 W1330 Y3216 V6441"
)
PROTEIN = {word[0]: int(word[1:]) / 100_000 for word in _ROBINSON.split()}
"""The frequencies of Robinson and Robinson (1991), which BLAST uses."""


def is_dna(alphabet: AlphabetName, texts: Iterable[str]) -> bool:
    """Check a caller's `alphabet`; `"auto"` means DNA if all the texts look like it."""
    if choice("alphabet", alphabet, ("auto", "dna", "protein")) == "auto":
        return all(map(looks_like_dna, texts))
    return alphabet == "dna"
