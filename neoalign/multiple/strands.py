"""Which members of a DNA family were read from the other strand, going by the words they share."""

import math

import numpy as np

from neoalign.core.nucleotides import base_numbers
from neoalign.support.arrays import Array
from neoalign.support.text import code_points

_BASES = base_numbers(map(chr, range(256)))
_MOST_LETTERS, _FULL = 200_000, 0.08


def _words(text: str, size: int) -> tuple[Array, Array]:
    """As numbers, on this strand and on the other. Only plain bases make words."""
    bases = _BASES[code_points(text[:_MOST_LETTERS]) & 255].astype(np.int64)
    if len(bases) < size:
        return bases[:0], bases[:0]
    powers = 4 ** np.arange(size)
    forward = np.convolve(np.where(bases < 0, -(4**size), bases), powers, "valid")
    return forward[forward >= 0], np.correlate(3 - bases, powers)[forward >= 0]


def on_other_strand(texts: list[str]) -> list[int]:
    """The numbers of those that run against the most, or on a tie against the first."""
    longest = min(max(map(len, texts)), _MOST_LETTERS)
    size = max(8, (longest.bit_length() + 7) // 2)
    seen, spare, sides = np.zeros(4**size, bool), _FULL * 4**size, [0] * len(texts)
    order = sorted(range(len(texts)), key=lambda k: -len(texts[k]))
    for k in order + order[:100]:  # the first few have had little to go by
        if not sides[k]:
            words = _words(texts[k], size)
            forward, reverse = (np.count_nonzero(seen[each]) for each in words)
            # Words come in overlapping runs, so chance gives wider leads than it would for coins.
            if k == order[0] or abs(forward - reverse) > 6 * math.sqrt(forward + reverse):
                sides[k], own = (-1, words[1]) if reverse > forward else (1, words[0])
                if spare > 0:
                    spare, seen[own] = spare - np.count_nonzero(~seen[own]), True
    most = sum(sides) or next(side for side in sides if side)
    return [k for k, side in enumerate(sides) if side * most < 0]
