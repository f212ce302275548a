"""Every site at which the whole of a pattern lies with at most K edits, or K mismatches.

IUPAC codes in a pattern match their bases, and an N in a record matches nothing. Of two alignments
the better has fewer edits, or else fewer gaps. An alignment stands for a site if it is the best
with its start, and if none that ends one base away has fewer edits. Without gaps, each one does.
"""

import functools
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from neoalign.core.pool import Pool
from neoalign.core.scheme import Scheme, scheme_of
from neoalign.core.scoring import Scoring
from neoalign.database.sites.edit_filter import EditFilter
from neoalign.database.sites.problem import Patterns, Template
from neoalign.database.sites.scanning import margin_for, sites_in
from neoalign.database.sites.settling import Site, are_best_of_their_starts
from neoalign.support.arrays import Array
from neoalign.support.progress import SILENT, Meter


class Tolerance(NamedTuple):
    """How far a site may differ from its pattern."""

    most: int
    allows_gaps: bool

    @property
    def option(self) -> str:
        return "max_edits" if self.allows_gaps else "max_mismatches"

    @property
    def edit_cost(self) -> int:
        """In `scheme`. A gap costs 1 more, and all of a site's gaps add up to less than an edit."""
        return self.most + 1

    @property
    def least_score(self) -> int:
        return -self.most * (self.edit_cost + 1)

    @property
    def scheme(self) -> Scheme:
        """The one under which the better alignment scores more."""
        gap = -self.edit_cost - 1 if self.allows_gaps else self.least_score - self.edit_cost
        return scheme_of(Scoring(0, -self.edit_cost, gap, wildcards=True))

    def patterns(self, texts: list[str], are_reversed: Sequence[bool]) -> Patterns:
        """Each must be longer than `most`."""
        pool = Pool([""] * len(texts), texts, self.scheme.alphabet)
        least_scores = np.full(len(texts), self.least_score)
        units = self.scheme.units(0)
        return Patterns.of(pool, units, least_scores, np.array(are_reversed, bool), self.most)


def _are_sites(patterns: Patterns, tolerance: Tolerance, alignments: Array) -> Array:
    if not tolerance.allows_gaps:
        return np.ones(len(alignments), bool)
    is_reversed = patterns.are_reversed[alignments["pattern"]]
    ends = np.where(is_reversed, -alignments["start"], alignments["end"])
    is_same_table = (np.diff(alignments["pattern"]) == 0) & (np.diff(alignments["record"]) == 0)
    rises = (
        np.diff(-alignments["score"] // tolerance.edit_cost) * is_same_table * (np.diff(ends) == 1)
    )
    is_site = are_best_of_their_starts(patterns, alignments)
    is_site[1:] &= rises <= 0
    is_site[:-1] &= rises >= 0
    return is_site


def whole_sites(
    records: Pool,
    circles: Collection[int],
    texts: list[str],
    are_reversed: Sequence[bool],
    tolerance: Tolerance,
    threads: int = 1,
    meter: Meter = SILENT,
) -> Array:
    """A table of `Site`s. The records must have the alphabet of the tolerance's scheme."""
    if not texts:
        return Site.table(0)
    patterns = tolerance.patterns(texts, are_reversed)
    template = Template.of(records, circles, margin_for(patterns))
    filter_for = functools.partial(EditFilter, patterns)
    are_sites = functools.partial(_are_sites, patterns, tolerance)
    return sites_in(patterns, template, filter_for, are_sites, threads, meter)
