"""The letter frequencies of random sequences."""

DNA = dict.fromkeys("ACGT", 0.25)
_ROBINSON = (
    "A7805 R5129 N4487 D5364 C1925 Q4264 E6295 G7377 H2199 I5142 "
    "L9019 K5744 M2243 F3856 P5203 S7120 T5841 W1330 Y3216 V6441"
)
PROTEIN = {word[0]: int(word[1:]) / 100_000 for word in _ROBINSON.split()}
"""The frequencies of Robinson and Robinson (1991), which BLAST uses."""
