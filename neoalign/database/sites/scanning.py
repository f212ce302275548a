"""Takes some patterns over a template, a stretch at a time and on threads."""

import functools
import itertools
from collections.abc import Callable
from typing import Protocol

import numpy as np

from neoalign.compiler.kernels import either_way, runner
from neoalign.database.sites import numpy_filter
from neoalign.database.sites.problem import Patterns, Template, merged
from neoalign.database.sites.settling import Site, alignments_in, cells_of
from neoalign.support.arrays import Array, even_slices
from neoalign.support.progress import Meter
from neoalign.support.threads import run_all

_LETTERS_A_STRETCH = 1 << 18
_PATTERN_LETTERS_A_JOB = 1 << 13
"""A job then takes under a tenth of a second, and its stretch stays in the processor's cache."""
_CELLS_AT_ONCE = 1 << 24
"""This bounds the memory of the alignments from which sites are chosen."""
_MARGIN_IN_SITES = 3
"""Whether an alignment stands for a site depends on no letter that lies further from it."""


class Filter(Protocol):
    def windows(self, codes: Array, span: range, /) -> Array: ...


def margin_for(patterns: Patterns) -> int:
    """The letters that a stretch, or a circle, needs beyond its ends."""
    return _MARGIN_IN_SITES * int(patterns.longest_sites().max())


def _owned(template: Template, stretch: range, sites: Array) -> Array:
    """Those that start in a stretch, in their records' own letters, and go round once at most."""
    in_record = sites["start"] - template.origins[sites["record"]]
    lengths = template.lengths[sites["record"]]
    is_in_stretch = (stretch.start <= sites["start"]) & (sites["start"] < stretch.stop)
    is_in_record = (in_record >= 0) & (in_record < lengths)
    return sites.compress(is_in_stretch & is_in_record & (sites["end"] - sites["start"] <= lengths))


def _best(patterns: Patterns, sites: Array, most: int) -> Array:
    """So many of each pattern's. One that has them all then needs more for a later site."""
    ranked = sites.take(np.lexsort((sites["start"], -sites["score"], sites["pattern"])))
    owners = ranked["pattern"].copy()
    places = np.arange(len(ranked)) - owners.searchsorted(owners)
    last = ranked.compress(places == most - 1)
    patterns.least_scores[last["pattern"]] = last["score"] + 1
    return ranked.compress(places < most)


def sites_in(
    patterns: Patterns,
    template: Template,
    filter_for: Callable[[Array], Filter],
    are_sites: Callable[[Array], Array],
    threads: int,
    meter: Meter,
    most: int | None = None,
) -> Array:
    """Their positions count from their records' starts. Across an origin, the end is past the end.

    `filter_for` gives the compiled filter of some patterns. `are_sites` says which alignments, of
    all those in some windows, stand for sites. Each pattern keeps its best `most`.
    """
    letters = range(len(template.codes))
    margin = margin_for(patterns)
    lengths = np.diff(patterns.starts)
    run = runner(len(letters) * len(patterns.codes) * numpy_filter.SECONDS_A_CELL)
    shares = [
        np.arange(len(lengths))[some] for some in even_slices(lengths, _PATTERN_LETTERS_A_JOB)
    ]
    filters = functools.cache(lambda share: filter_for(shares[share]))

    def search(job: tuple[int, int]) -> list[Array]:
        share, start = job
        stretch = letters[start : start + _LETTERS_A_STRETCH]
        span = letters[max(start - margin, 0) : stretch.stop + margin]
        windows = either_way(
            run,
            lambda: filters(share).windows(template.codes, span),
            lambda: numpy_filter.NumpyFilter(patterns, shares[share]).windows(template.codes, span),
        )
        windows = merged(windows, span) if len(windows) else windows
        found = []
        for some in even_slices(cells_of(patterns, windows), _CELLS_AT_ONCE):
            alignments = alignments_in(patterns, template, windows[some])
            found.append(_owned(template, stretch, alignments.compress(are_sites(alignments))))
            meter.advance()
        meter.advance(len(stretch) * int(lengths[shares[share]].sum()))
        return found

    sites = Site.table(0)
    starts = letters[::_LETTERS_A_STRETCH]
    at_once = threads if most else len(starts)
    while starts:
        jobs = list(itertools.product(range(len(shares)), starts[:at_once]))
        parts = itertools.chain.from_iterable(run_all(search, jobs, threads))
        sites = np.concatenate([sites, *parts], dtype=Site.dtype)
        sites = _best(patterns, sites, most) if most else sites
        starts = starts[at_once:]
        at_once *= 2
    origins = template.origins[sites["record"]]
    sites["start"] -= origins
    sites["end"] -= origins
    return sites
