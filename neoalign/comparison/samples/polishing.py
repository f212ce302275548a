"""The consensus of noisy copies: one of them is mended until most of the others agree with it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from neoalign.comparison.samples.distances import distances_of, packed
from neoalign.comparison.variants.slides import shared_head
from neoalign.core.scoring import Scoring
from neoalign.core.variants import Variant
from neoalign.pairwise.pair import align

MOST_COPIES = 25
"""So many outvote any error that is not the basecaller's habit."""
_MOST_ROUNDS = 10
_TRIED_SHARE = 0.22
_MOST_TRIED = 60
_UNLIKE_COPY = 0.25
"""Edits a base. A copy with more is of something else, and as far from one draft as another."""
_SCORING = Scoring(match=2, mismatch=-3, gap=-2, gap_open=-2)
"""A sequencer's errors are gaps as often as not, so these cost less than blastn's do."""
_KEPT_FLANK = 30
"""Of what two copies share at their ends. A gap may slide so far into it."""
_FEWEST_VOTERS = 3
_NEIGHBOURHOOD = 4
"""Copies align one error in several ways, within so many bases. One is mended in a round."""


class Edits(NamedTuple):
    """Of some copies, from a draft."""

    counts: Counter[Variant]
    ends: list[tuple[int, int]]
    """How far along the draft each copy goes, and its weight."""

    def voters(self, position: int) -> int:
        return sum(weight for end, weight in self.ends if position < end)


def some_of(copies: Mapping[str, int], most: int = MOST_COPIES) -> dict[str, int]:
    """An even choice, which does not depend on their order. Each has its weight."""
    total = sum(copies.values())
    if len(copies) <= most:
        return dict(copies)
    chosen = {}
    passed = 0
    for text in sorted(copies, key=lambda text: text[len(text) // 2 :: -1] + text):
        before = passed * most // total
        passed += copies[text]
        if weight := passed * most // total - before:
            chosen[text] = weight
    return chosen


def _variants(draft: str, copy: str, is_open: bool) -> tuple[list[Variant], int]:
    """With how far along the draft the copy goes."""
    start = max(shared_head(draft, copy) - _KEPT_FLANK, 0)
    tail = 0 if is_open else shared_head(draft[start:][::-1], copy[start:][::-1])
    tail = max(tail - _KEPT_FLANK, 0)
    old = draft[start : len(draft) - tail]
    new = copy[start : len(copy) - tail]
    if not old or not new:
        return [Variant(start, old, new)], len(draft) + 1
    free_ends = ("end1", "end2") if is_open else False
    found = align(old, new, _SCORING, free_ends=free_ends, threads=1).shift_gaps("left")
    variants = [each._replace(position=start + each.position) for each in found.variants()]
    return variants, start + found.trimmed().end1 if is_open else len(draft) + 1


def edits_from(draft: str, copies: Mapping[str, int], is_open: bool = False) -> Edits:
    """If they are `is_open`, the copies start together and may end anywhere."""
    edits = Edits(Counter(), [])
    for copy, weight in copies.items():
        variants, end = ([], len(draft) + 1) if copy == draft else _variants(draft, copy, is_open)
        edits.ends.append((end, weight))
        for variant in variants:
            edits.counts[variant] += weight
    return edits


def applied(text: str, variants: Sequence[Variant]) -> str:
    """They do not overlap."""
    pieces = []
    done = 0
    for position, old, new in sorted(variants):
        pieces += [text[done:position], new]
        done = position + len(old)
    return "".join(pieces) + text[done:]


def _mendings(edits: Edits) -> list[Variant]:
    """Where most copies leave the draft, the way that most of those take."""
    leaving = Counter[int]()
    for variant, count in edits.counts.items():
        leaving[variant.position] += count
    taken: set[int] = set()
    chosen = []
    for variant, count in sorted(edits.counts.items(), key=lambda item: (-item[1], item[0])):
        if count < 2:
            break
        voters = edits.voters(variant.position)
        staying = voters - leaving[variant.position]
        span = range(variant.position, variant.position + len(variant.reference) + _NEIGHBOURHOOD)
        if voters >= _FEWEST_VOTERS and count > staying and taken.isdisjoint(span):
            chosen.append(variant)
            taken.update(span)
    return chosen


def _refined(draft: str, edits: Edits, copies: Mapping[str, int], is_open: bool) -> str:
    """Errors nearby make copies spell one edit in several ways. So each common edit is tried,
    and kept if the copies are then nearer to the draft in all."""
    texts = packed(list(copies))
    weights = np.array(list(copies.values()))
    choices = np.full(len(copies), int(is_open))
    limits = (_UNLIKE_COPY * np.diff(texts.starts)).astype(np.int64) + _KEPT_FLANK

    def total_distance(text: str) -> int:
        return int(distances_of(texts, [text, text], choices, limits, "?") @ weights)

    def is_common(variant: Variant) -> bool:
        voters = edits.voters(variant.position)
        return voters >= _FEWEST_VOTERS and edits.counts[variant] >= max(_TRIED_SHARE * voters, 2)

    tried = sorted(filter(is_common, edits.counts), key=lambda each: (-edits.counts[each], each))
    kept: list[Variant] = []
    taken: set[int] = set()
    least = total_distance(draft) if tried else 0
    for variant in tried[:_MOST_TRIED]:
        span = range(variant.position, variant.position + len(variant.reference) + 1)
        if not taken.isdisjoint(span):
            continue
        own = total_distance(applied(draft, [*kept, variant]))
        if own < least:
            kept.append(variant)
            taken.update(span)
            least = own
    return applied(draft, kept)


def polished(draft: str, copies: Mapping[str, int], is_open: bool = False) -> str:
    voters = some_of(copies)
    if sum(voters.values()) < _FEWEST_VOTERS:
        return draft
    for _ in range(_MOST_ROUNDS):
        edits = edits_from(draft, voters, is_open)
        mended = applied(draft, _mendings(edits))
        if mended == draft and (mended := _refined(draft, edits, voters, is_open)) == draft:
            break
        draft = mended
    return draft


def typical(copies: Mapping[str, float]) -> str:
    """The commonest, and of those the nearest to the usual length."""
    lengths = sorted(map(len, copies))
    usual = lengths[len(lengths) // 2]
    return min(copies, key=lambda text: (-copies[text], abs(len(text) - usual), text))
