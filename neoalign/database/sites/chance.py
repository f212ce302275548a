"""Refuses a search for whole sites that could only list chance, or that is past a limit."""

import functools
import random
from collections.abc import Sequence

import numpy as np

from neoalign.core.nucleotides import reverse_complement
from neoalign.core.pool import Pool
from neoalign.core.record import Record
from neoalign.database.sites.edit_filter import EditFilter
from neoalign.database.sites.problem import Template
from neoalign.database.sites.scanning import sites_in
from neoalign.database.sites.tolerance import Tolerance
from neoalign.database.sites.whole import whole_patterns
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError, OptionError, plain
from neoalign.support.progress import SILENT

LONGEST_PATTERN = 10_000
"""A site's table then has 100 million cells at most."""

_PLACES_TRIED = 500
"""Enough to tell a share of a tenth from one of a twentieth."""
_QUERIES_AT_ONCE = 256
_NEARLY_EVERY_PLACE = 0.75
_TOO_MANY_PLACES = 0.1
_MOST_CHANCE_SITES = 50_000
"""A query is refused for the first share, or for the second if that comes to so many places."""


def _chance_shares(queries: Sequence[Record], tolerance: Tolerance) -> Array:
    """For each query, the share of the places in random DNA at which it can end."""
    texts = [each.sequence for each in queries]
    patterns = whole_patterns(texts, [False] * len(texts), tolerance)
    run_up = max(map(len, texts))
    bases = "".join(random.Random(0).choices("ACGT", k=run_up + _PLACES_TRIED))
    template = Template.of(Pool([""], [bases], tolerance.scheme.alphabet), (), 0)
    filter_for = functools.partial(EditFilter, patterns)
    ends = sites_in(patterns, template, filter_for, lambda each: each["end"] > run_up, 1, SILENT)
    return np.bincount(ends["pattern"], minlength=len(texts)) / _PLACES_TRIED


def _too_tolerant(query: Record, tolerance: Tolerance, places: str) -> OptionError:
    return OptionError(
        f"{tolerance.option} is {tolerance.most}, with which {places} is a site of "
        f"{plain(query.id)} ({len(query)} bases) by chance: give a smaller number"
    )


def check_patterns(queries: Sequence[Record], tolerance: Tolerance, letters: int) -> None:
    """For a database of at least so many letters. An empty query has no sites, and is no error."""
    queries = [each for each in queries if len(each)]
    for query in queries:
        if len(query) > LONGEST_PATTERN:
            raise InputError(
                f"{plain(query.id)} has {len(query):,} bases, and {tolerance.option} takes up to "
                f"{LONGEST_PATTERN:,}: leave that out, or use map"
            )
        reverse_complement(query.sequence, query.id)  # A letter that is no nucleotide is an error.
        if len(query) <= tolerance.most:
            raise _too_tolerant(query, tolerance, "every place")

    for first in range(0, len(queries), _QUERIES_AT_ONCE):
        some = queries[first : first + _QUERIES_AT_ONCE]
        for query, share in zip(some, _chance_shares(some, tolerance).tolist(), strict=True):
            if share >= _NEARLY_EVERY_PLACE:
                raise _too_tolerant(query, tolerance, "nearly every place")
            if share >= _TOO_MANY_PLACES and share * letters > _MOST_CHANCE_SITES:
                places = "nearly every place" if share > 0.5 else f"one place in {1 / share:.0f}"
                raise _too_tolerant(query, tolerance, places)
