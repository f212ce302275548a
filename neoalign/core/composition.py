"""The letter frequencies of random sequences, and how a scheme fares on them."""

import numpy as np

from neoalign.support.arrays import Array

DNA = dict.fromkeys("ACGT", 0.25)
_ROBINSON = (
    "A7805 R5129 N4487 D5364 C1925 Q4264 E6295 G7377 H2199 I5142 "
    "L9019 K5744 M2243 F3856 P5203 S7120 T5841 W1330 Y3216 V6441"
)
PROTEIN = {word[0]: int(word[1:]) / 100_000 for word in _ROBINSON.split()}
"""The frequencies of Robinson and Robinson (1991), which BLAST uses."""


def ungapped_decay(pairs: Array, chances: Array) -> float:
    """Lambda, the positive root of sum(p exp(lambda s)) = 1, for scores that lose on average."""
    low, high = 0.0, 20 / pairs.max()
    for _ in range(60):
        middle = (low + high) / 2
        below = (chances * np.exp(middle * pairs)).sum() < 1
        low, high = (middle, high) if below else (low, middle)
    return float(high)
