"""A trace in stretches that are clean, mixed or unreadable. This is a heuristic.

The trace is cut wherever the share of its lesser peaks changes. The least such share is its
background. A second sequence is a *ladder*: one more peak to a base, which keeps in step with the
main ones. Noise has its peaks anywhere. So a stretch that stands above the background is mixed if
it is a ladder, and otherwise unreadable. Stutter is a ladder too, but one that a repeat foretells.
"""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from neoalign.comparison.sanger.peaks import Peaks
from neoalign.comparison.sanger.running import NEIGHBOURS, running_others
from neoalign.comparison.shares import LEAST_SHARE
from neoalign.comparison.spans import Span
from neoalign.support.arrays import Array

MOST_BACKGROUND = 0.2
"""A second signal under a whole trace is its noise, unless it has this share."""
POOR_START = 40
"""Short fragments run unevenly, so the first bases of any read may have double peaks."""

_UNLIKE = 0.75
"""Two sequences out of register differ at this share of their bases."""
_BLOCK = 4
"""A cut is first placed to within so many bases."""
_MOST_BLOCKS = 500
"""The work grows as their square, and a drawn consensus may be of any length."""
_FURTHEST_FIRST_PEAK = 12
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
_COPIES_WITHOUT_STUTTER = 4.3
"""Slips make up to 22% of the molecules after 8 copies, and half after 13. More is an allele."""
_LEAST_ECHOES = 0.65
"""Of the lesser signal, in the dyes one unit away. Another sequence has about 0.44 there."""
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
    others = running_others(phases)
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
    edges = np.r_[0 : length : max(_BLOCK, length // _MOST_BLOCKS), length]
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
    telling_bases: int
    """Those that are sharp, and past the poor start."""


def _is_ladder(lesser: _Lesser, span: slice, seconds: Array, thirds: Array) -> bool:
    totals = lesser.total[span]
    by_chance = _DEVIATIONS * np.sqrt((totals**2).sum())
    if lesser.in_step[span].sum() > _LEAST_IN_STEP * totals.sum() + by_chance:
        return True
    is_double = len(seconds) >= _FEWEST_TELLING and np.median(seconds) > MOST_BACKGROUND
    return bool(is_double and thirds.mean() < _MOST_THIRD * seconds.mean())


def _measures(peaks: Peaks, lesser: _Lesser) -> Iterator[_Measure]:
    _, thirds, seconds, _ = np.sort(peaks.shares, axis=0)
    smears = peaks.smears
    is_resolved = peaks.is_resolved
    for start, end in _even_spans(lesser):
        own = slice(min(max(start, POOR_START), end - 1), end)
        head = slice(own.start, min(own.start + _FEWEST_TELLING, end))
        before = max(own.start - NEIGHBOURS, 0)
        yield _Measure(
            start=start,
            end=end,
            lesser=float(lesser.total[own].mean()) / _UNLIKE,
            second=float((seconds - thirds)[own].mean()) / _UNLIKE,
            smear=float(min(np.median(smears[head]), np.median(smears[own]), smears[before])),
            is_resolved=bool(is_resolved[head].mean() > 1 / 2),
            is_ladder=_is_ladder(lesser, own, seconds[own], thirds[own]),
            telling_bases=int(np.count_nonzero(peaks.is_sharp[max(start, POOR_START) : end])),
        )


def _is_stutter(peaks: Peaks, letters: str, own: _Measure, share: float) -> bool:
    """Whether it starts at a repeat, is no stronger than that foretells, and echoes its unit."""
    is_tallest = peaks.is_tallest
    lesser = (peaks.shares * ~is_tallest)[:, own.start : own.end]
    for repeat in _REPEAT.finditer(letters):
        if not repeat.start() - _REPEAT_REACH <= own.start <= repeat.end(1) + _REPEAT_REACH:
            continue
        unit = len(set(repeat.group(2)))
        copies = len(repeat.group(1)) / unit
        is_beside = np.roll(is_tallest, unit, axis=1) | np.roll(is_tallest, -unit, axis=1)
        echoes = lesser[is_beside[:, own.start : own.end]].sum()
        is_foretold = share <= _STUTTER_SHARE_A_COPY * (copies - _COPIES_WITHOUT_STUTTER)
        if is_foretold and echoes >= _LEAST_ECHOES * lesser.sum():
            return True
    return False


def _after_a_clean_span(own: _Measure, share: float) -> Kind:
    """It has that share more in its lesser peaks."""
    if own.is_resolved and share < LEAST_SHARE:
        return "clean"
    is_strong = share >= LEAST_SHARE + own.smear
    return "mixed" if own.is_resolved and own.is_ladder and is_strong else "unreadable"


def _by_itself(own: _Measure) -> Kind:
    """With nothing clean to set it against, its second signal may be the background."""
    if own.is_resolved and own.second < MOST_BACKGROUND:
        return "clean"
    is_strong = own.second >= MOST_BACKGROUND + own.smear
    is_long = own.telling_bases >= _FEWEST_TELLING
    return "mixed" if is_long and own.is_ladder and is_strong else "unreadable"


def _kinds(measures: Sequence[_Measure], peaks: Peaks, letters: str) -> list[Kind]:
    kinds: list[Kind] = []
    noise = None
    for each in measures:
        kind = _by_itself(each)
        if noise is not None:
            kind = kind if kind == "mixed" else _after_a_clean_span(each, each.lesser - noise)
            if kind != "clean" and _is_stutter(peaks, letters, each, each.lesser - noise):
                kind = "unreadable" if "mixed" not in kinds[-1:] else kind
                noise = each.lesser
        if kind == "clean" and each.telling_bases >= _FEWEST_TELLING / 2:
            noise = each.lesser
        kinds.append(kind)
    return kinds


def _spread(kinds: list[Kind], measures: Sequence[_Measure]) -> None:
    """A mixture takes in the sharp spans beside it that are not clean. It is out of step there."""
    numbers = range(len(kinds))
    for known, beside in [*itertools.pairwise(numbers), *itertools.pairwise(reversed(numbers))]:
        is_like = measures[beside].lesser >= measures[known].lesser / 2
        is_open = kinds[beside] == "unreadable" and measures[beside].is_resolved
        if kinds[known] == "mixed" and is_open and is_like:
            kinds[beside] = "mixed"


def _joined(kinds: list[Kind], measures: Sequence[_Measure], lesser: Array) -> list[TraceStretch]:
    """Each mixed stretch takes in the double peaks just before it."""
    found: list[TraceStretch] = []
    for kind, (start, end, *_) in zip(kinds, measures, strict=True):
        if found and found[-1].kind == kind:
            start = found.pop().start
        elif found and kind == "mixed":
            is_double = lesser >= lesser[start:end].mean() / 2
            limit = max(found[-1].start + 1, start - _FURTHEST_FIRST_PEAK)
            while start > limit and is_double[max(start - _BLOCK, limit) : start].any():
                start -= 1
            found[-1] = found[-1]._replace(end=start)
        found.append(TraceStretch(start, end, kind))
    return found


def stretches_of(peaks: Peaks, letters: str) -> Stretches:
    lesser = _lesser_of(peaks)
    measures = list(_measures(peaks, lesser))
    kinds = _kinds(measures, peaks, letters)
    _spread(kinds, measures)
    telling = [each for each in measures if each.telling_bases >= _FEWEST_TELLING] or measures
    background = min(each.second for each in telling)
    return Stretches(tuple(_joined(kinds, measures, lesser.total)), background)
