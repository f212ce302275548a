"""A trace in stretches that are clean, mixed or unreadable. This is a heuristic.

The trace is cut wherever the share of its lesser peaks changes. The least such share is its
background. A second sequence is a *ladder*: one more peak to a base, which keeps in step with the
main ones. Noise has its peaks anywhere. So a stretch that stands above the background is mixed if
it is a ladder, and otherwise unreadable. Stutter is a ladder too, but one that a repeat foretells.
"""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from neoalign.comparison.sanger.peaks import Peaks
from neoalign.comparison.sanger.running import NEIGHBOURS, running_mean
from neoalign.comparison.shares import LEAST_SHARE
from neoalign.comparison.spans import Span
from neoalign.support.arrays import Array

MOST_BACKGROUND = 0.2
"""A second signal under a whole trace is its noise, unless it has this share."""
POOR_START = 40
"""Short fragments run unevenly, so the first bases of any read may have double peaks."""

UNLIKE = 0.75
"""Two sequences out of register differ at this share of their bases."""
_BLOCK = 4
"""A cut is first placed to within so many bases."""
_CUT_COST = 12
"""In natural logs of likelihood. Chance then seldom cuts an even trace."""
_FAINTEST_SHARE = 0.01
"""Less is not measured."""
_FEWEST_TELLING = 40
"""Bases of a stretch that shows the background, or that has nothing clean before it."""
_LEAST_IN_STEP = 0.3
"""Real mixtures have 0.5 or more, and noise about 0.1."""
_DEVIATIONS = 2
"""And a short stretch must have so many standard deviations of chance more."""
_MOST_THIRD = 0.12
"""Of the second dye's signal. With no more in a third, there are two sequences, in step or not."""

_REPEAT = re.compile(r"(?=((..?)\2{7,}))")
"""A polymerase slips in eight copies or more of one or two bases."""
_STUTTER_SHARE_A_COPY = 0.06
_COPIES_WITHOUT_STUTTER = 3.3
"""Slips make up to 28% of the molecules after 8 copies, and half after 12. More is an allele."""
_REPEAT_REACH = 8
"""Stutter is seen to start within so many bases of its repeat."""


Kind = Literal["clean", "mixed", "unreadable"]


class TraceStretch(NamedTuple):
    start: int
    end: int
    kind: Kind


class Stretches(NamedTuple):
    all: tuple[TraceStretch, ...]
    background: float


class _Lesser(NamedTuple):
    """For each base, the share of all dyes but the tallest."""

    total: Array
    in_step: Array
    """As much as the total, if they lie where those of the bases about it do. In noise, 0."""


def _lesser_of(peaks: Peaks) -> _Lesser:
    shares = peaks.shares * ~peaks.is_tallest
    # A dye that is there base after base is a hump, on which some basecallers draw peaks.
    humps = np.minimum(np.roll(shares, 1, axis=1), np.roll(shares, -1, axis=1))
    phases = ((shares - humps).clip(0) * np.exp(2j * np.pi * peaks.offsets)).sum(axis=0)
    others = running_mean(phases) * (2 * NEIGHBOURS + 1) - phases
    in_step = (phases * np.exp(-1j * np.angle(others))).real
    return _Lesser(shares.sum(axis=0), in_step)


def _costs(lesser: _Lesser, starts: Array, ends: Array) -> Array:
    """Of taking spans as even: minus the log-likelihood of exponential shares with their means."""
    lengths = np.maximum(ends - starts, 1)
    costs = np.zeros(lengths.shape)
    for doubled in (lesser.total + lesser.in_step, lesser.total - lesser.in_step):
        sums = np.r_[0, (doubled / 2 + _FAINTEST_SHARE).cumsum()]
        costs += lengths * np.log(np.maximum(sums[ends] - sums[starts], _FAINTEST_SHARE) / lengths)
    return costs


def _even_spans(lesser: _Lesser) -> list[Span]:
    """The cheapest way to cut the trace, by dynamic programming."""
    length = len(lesser.total)
    edges = np.r_[0:length:_BLOCK, length]
    costs = _costs(lesser, edges, edges[:, None])
    cheapest = np.zeros(len(edges))
    previous = [0] * len(edges)
    for end in range(1, len(edges)):
        ways = cheapest[:end] + costs[end, :end]
        previous[end] = int(ways.argmin())
        cheapest[end] = ways[previous[end]] + _CUT_COST
    spans = []
    end = len(edges) - 1
    while end:
        spans.append((int(edges[previous[end]]), int(edges[end])))
        end = previous[end]
    return spans[::-1]


class _Measure(NamedTuple):
    """Of an even span. Its shares are of the molecules."""

    start: int
    end: int
    lesser: float
    second: float
    """What the second dye has beyond the third, which only noise gives."""
    smear: float
    """What its peaks may put under their neighbours, merely by being broad."""
    is_resolved: bool
    is_ladder: bool

    @property
    def telling_bases(self) -> int:
        return self.end - max(self.start, POOR_START) if self.is_resolved else 0


def _is_ladder(lesser: _Lesser, span: slice, seconds: Array, thirds: Array) -> bool:
    totals = lesser.total[span]
    by_chance = _DEVIATIONS * np.sqrt((totals**2).sum())
    if lesser.in_step[span].sum() > _LEAST_IN_STEP * totals.sum() + by_chance:
        return True
    is_double = len(seconds) >= _FEWEST_TELLING and np.median(seconds) > MOST_BACKGROUND
    return bool(is_double and thirds.mean() < _MOST_THIRD * seconds.mean())


def _measures(peaks: Peaks) -> Iterator[_Measure]:
    lesser = _lesser_of(peaks)
    _, thirds, seconds, _ = np.sort(peaks.shares, axis=0)
    smears = peaks.smears
    is_resolved = peaks.is_resolved
    for start, end in _even_spans(lesser):
        own = slice(min(max(start, POOR_START), end - 1), end)
        head = slice(own.start, min(own.start + _FEWEST_TELLING, end))
        yield _Measure(
            start=start,
            end=end,
            lesser=float(lesser.total[own].mean()) / UNLIKE,
            second=float((seconds - thirds)[own].mean()) / UNLIKE,
            smear=float(np.median(smears[head])),
            is_resolved=bool(is_resolved[head].mean() > 1 / 2),
            is_ladder=_is_ladder(lesser, own, seconds[own], thirds[own]),
        )


def _stutter_share(letters: str, start: int) -> float:
    """The most that a repeat at this base could make."""
    most = 0.0
    for repeat in _REPEAT.finditer(letters):
        if repeat.start() - _REPEAT_REACH <= start <= repeat.end(1) + _REPEAT_REACH:
            copies = len(repeat.group(1)) / len(set(repeat.group(2)))
            most = max(most, _STUTTER_SHARE_A_COPY * (copies - _COPIES_WITHOUT_STUTTER))
    return most


def _after_a_clean_span(own: _Measure, noise: float, stutter: float) -> TraceStretch:
    """`noise` is the lesser share of that span."""
    share = own.lesser - noise
    kind: Kind = "clean" if own.is_resolved and share < LEAST_SHARE else "unreadable"
    if own.is_resolved and own.is_ladder and share >= max(LEAST_SHARE + own.smear, stutter):
        kind = "mixed"
    return TraceStretch(own.start, own.end, kind)


def _from_the_start(own: _Measure) -> TraceStretch:
    """With nothing clean before it, its second signal may be the background."""
    is_faint = own.second < MOST_BACKGROUND
    kind: Kind = "clean" if is_faint and own.is_resolved else "unreadable"
    is_strong = own.second >= MOST_BACKGROUND + own.smear
    if is_strong and own.is_ladder and own.telling_bases >= _FEWEST_TELLING:
        kind = "mixed"
    return TraceStretch(own.start, own.end, kind)


def stretches_of(peaks: Peaks, letters: str) -> Stretches:
    measures = list(_measures(peaks))
    found: list[TraceStretch] = []
    noise: float | None = None
    for each in measures:
        if noise is None:
            stretch = _from_the_start(each)
        else:
            goes_on = found[-1].kind == "mixed"
            stutter = 0 if goes_on else _stutter_share(letters, each.start)
            stretch = _after_a_clean_span(each, noise, stutter)
        is_a_measure = each.telling_bases >= _FEWEST_TELLING / 2
        if (
            is_a_measure
            and stretch.kind != "mixed"
            and (noise is not None or stretch.kind == "clean")
        ):
            noise = each.lesser
        found.append(stretch)
    telling = [each for each in measures if each.telling_bases >= _FEWEST_TELLING] or measures
    return Stretches(tuple(found), min(each.second for each in telling))
