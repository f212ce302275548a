"""Chains of exact matches that run the same way in both sequences (Li 2018).

    score[k] = max(length[k], score[p] + the letters that k adds - the cost of the jump from p)

A jump to another diagonal costs little more for being long, so that one chain spans a long gap.
Only the last few matches are tried for p, and the best that is still in reach: the time is linear.
`fragments` solves another problem: there jumps are free, and the one best chain is exact.
"""

from neoalign.compiler.marks import inline
from neoalign.seeds.minimizers import ACROSS, DOWN, LENGTH, RECORD, ROW
from neoalign.support.arrays import Array

_TRIED, _LONGEST_GAP, _LONGEST_STEP = 48, 50_000, 5000
NO_MATCH = -1


@inline
def overlap(matches: Array, before: int, k: int) -> int:
    """How many of a match's first letters the one before has taken, on either side."""
    down, across = (
        matches[before, DOWN] - matches[k, DOWN],
        matches[before, ACROSS] - matches[k, ACROSS],
    )
    return max(max(down, across) + matches[before, LENGTH], 0)


@inline
def _gain(matches: Array, before: int, k: int) -> int:
    """What match k adds to a chain that ends in another; very low if it cannot follow."""
    down, across = (
        matches[k, DOWN] - matches[before, DOWN],
        matches[k, ACROSS] - matches[before, ACROSS],
    )
    added, gap = matches[k, LENGTH] - overlap(matches, before, k), abs(down - across)
    step = max(min(down, across) - matches[before, LENGTH], 0)
    if added <= 0 or min(down, across) <= 0 or gap > _LONGEST_GAP or step > _LONGEST_STEP:
        return -(1 << 40)
    return added - min(gap + 5 * (gap > 0), 96 + gap // 20) // 3 - step // 64


def link(matches: Array, scores: Array, befores: Array) -> None:
    """`matches` go by row and then by `DOWN`."""
    first = best = 0
    for k in range(len(matches)):
        if matches[k, ROW] != matches[first, ROW] or matches[k, RECORD] != matches[first, RECORD]:
            first = best = k
        score, before = matches[k, LENGTH], NO_MATCH
        for tried in range(min(k - first, _TRIED + 1)):
            other = best if tried == _TRIED else k - 1 - tried
            if scores[other] + matches[k, LENGTH] > score:
                total = scores[other] + _gain(matches, other, k)
                score, before = (total, other) if total > score else (score, before)
        scores[k], befores[k] = score, before
        behind = matches[k, DOWN] - matches[best, DOWN] - matches[best, LENGTH]
        if score >= scores[best] or behind > _LONGEST_GAP:
            best = k


def split(scores: Array, befores: Array, order: Array, afters: Array, chains: Array) -> int:
    """Give each match to the best chain that wants it; returns the number of chains.

    `order` is by falling score, and `afters` starts as 0. A row of `chains` gets a first match and
    a score, and `afters` leads on from each match, to `NO_MATCH` in the end.
    """
    count = 0
    for last in order:
        k, after = last, NO_MATCH
        while k != NO_MATCH and not afters[k]:
            afters[k], after, k = after, k, befores[k]
        if after != NO_MATCH:
            chains[count, 0], chains[count, 1] = after, scores[last] - (scores[k] if k >= 0 else 0)
            count += 1
    return count
