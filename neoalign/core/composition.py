"""The letter frequencies of random sequences, and how a scheme fares on them."""

import numpy as np

from neoalign.support.arrays import Array

DNA = dict.fromkeys("ACGT", 0.25)
_ROBINSON = (
    "A7805 R5129 N4487 D5364 C1925 Q4264 E6295 G7377 H2199 I5142 "
    "L9019 K5744 M2243 F3856 P5203 S7120 T5841 W1330 Y3216 V6441"
)
"""Each amino acid, and how many of 100,000 residues it makes up."""
PROTEIN = {entry[0]: int(entry[1:]) / 100_000 for entry in _ROBINSON.split()}
"""The frequencies of Robinson and Robinson (1991), which BLAST uses."""

_LARGEST_EXPONENT = 20
"""At the root, p exp(lambda s) is at most 1, so this bounds lambda s for any p over exp(-20)."""
_BISECTIONS = 60
"""More than a float has bits."""


def ungapped_lambda(pairs: Array, chances: Array) -> float:
    """Lambda, the positive root of sum(p exp(lambda s)) = 1, for scores that lose on average."""
    low = 0.0
    high = _LARGEST_EXPONENT / pairs.max()
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        if (chances * np.exp(middle * pairs)).sum() < 1:
            low = middle
        else:
            high = middle
    return float(high)
