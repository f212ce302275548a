"""Every site at which the whole of a pattern lies with at most K edits, or K mismatches.

IUPAC codes in a pattern match their bases, and an N in a record matches nothing. Of two alignments
the better has fewer edits, or else fewer gaps, or else is shorter. An alignment stands for a site
unless a better one mostly overlaps it. Without gaps, each one does.
"""

import functools
from collections.abc import Collection, Sequence

import numpy as np

from neoalign.core.pool import Pool
from neoalign.database.sites.edit_filter import EditFilter
from neoalign.database.sites.problem import Patterns, Template
from neoalign.database.sites.scanning import margin_for, sites_in
from neoalign.database.sites.settling import Site
from neoalign.database.sites.tolerance import Tolerance
from neoalign.support.arrays import Array
from neoalign.support.progress import SILENT, Meter


def whole_patterns(
    texts: list[str], are_reversed: Sequence[bool], tolerance: Tolerance
) -> Patterns:
    """Each must be longer than the most edits."""
    scheme = tolerance.scheme
    pool = Pool([""] * len(texts), texts, scheme.alphabet)
    least_scores = np.full(len(texts), tolerance.least_score)
    reversals = np.array(are_reversed, bool)
    return Patterns.of(pool, scheme.units(0), least_scores, reversals, tolerance.most)


def _are_sites(tolerance: Tolerance, alignments: Array) -> Array:
    """Those that overlap lie near each other in the table."""
    is_site = np.ones(len(alignments), bool)
    for distance in range(1, len(alignments) if tolerance.allows_gaps else 0):
        first, second = alignments[:-distance], alignments[distance:]
        shared_start = np.maximum(first["start"], second["start"])
        shared = np.minimum(first["end"], second["end"]) - shared_start
        overlap = (shared > 0) & (first["pattern"] == second["pattern"])
        if not overlap.any():
            break
        first_lengths = first["end"] - first["start"]
        second_lengths = second["end"] - second["start"]
        is_one_site = overlap & (2 * shared > np.minimum(first_lengths, second_lengths))
        lead = first["score"] - second["score"]
        lead = np.where(lead == 0, second_lengths - first_lengths, lead)
        is_site[:-distance] &= ~(is_one_site & (lead < 0))
        is_site[distance:] &= ~(is_one_site & (lead > 0))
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
    patterns = whole_patterns(texts, are_reversed, tolerance)
    template = Template.of(records, circles, margin_for(patterns))
    filter_for = functools.partial(EditFilter, patterns)
    are_sites = functools.partial(_are_sites, tolerance)
    return sites_in(patterns, template, filter_for, are_sites, threads, meter)
