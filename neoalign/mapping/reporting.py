"""The last stages, which make parts of a batch's candidates: splitting and joining."""

from typing import NamedTuple

import numpy as np

from neoalign.mapping.candidates.paths import most_runs
from neoalign.mapping.costs import LEAST_PART
from neoalign.mapping.finding import SCORES, Aligned, Finder, effort_for, joined_paths
from neoalign.mapping.mapq import TIED_MAPQ
from neoalign.mapping.parts.building import Building, Part, build_parts, building_bytes
from neoalign.mapping.parts.claims import Claim
from neoalign.mapping.parts.joining import Join, link_claims, trace_joins
from neoalign.mapping.parts.links import Joining
from neoalign.mapping.parts.secondary import Rivalry, choose_secondary
from neoalign.mapping.parts.splitting import (
    Sizes,
    Splitting,
    most_claims,
    split_queries,
    splitting_bytes,
)
from neoalign.mapping.parts.tandems import KMERS
from neoalign.simd.scratch import scratch_of
from neoalign.support.arrays import Array

_SPARE_TURNS = 3
"""Beside its whole turns round a circle, a claim may need a part at each end and for a bridge."""


class Placed(NamedTuple):
    """What the mapper makes of a batch: plain arrays, for the way home from a worker."""

    parts: Array
    """A table of `Part`s, by query: the primary one first, and any secondary ones last."""
    runs: Array


def _claims(finder: Finder, aligned: Aligned) -> Array:
    """By query."""
    candidates = aligned.candidates
    firsts = finder.firsts(candidates)
    covered = np.r_[0, np.cumsum(candidates["query_end"] - candidates["query_start"])]
    sizes = Sizes(
        length=finder.longest,
        candidates=int(np.diff(firsts).max(initial=0)),
        covered_bases=int(np.diff(covered[firsts]).max(initial=0)),
    )
    other_starts = len(finder.rows.bases) - candidates["query_end"]
    forward_starts = np.minimum(candidates["query_start"], other_starts)
    job = Splitting(
        setting=finder.setting,
        candidates=candidates,
        firsts=firsts,
        by_start=np.argsort(forward_starts, kind="stable") - firsts[finder.queries_of(candidates)],
        runs=aligned.runs,
        repetitive=finder.repetitive,
        seen_kmers=np.zeros(KMERS, np.int32),
        claims=Claim.table(most_claims(finder.bases, finder.count)),
    )
    return job.claims[: finder.run(split_queries)(job, sizes, scratch_of(splitting_bytes(sizes)))]


def _room_for_a_path(finder: Finder) -> Array:
    return np.empty(most_runs(finder.longest), np.int64)


def _joined(finder: Finder, aligned: Aligned, claims: Array) -> Array:
    """Without those that lie within another alignment's insertion."""
    joins = Join.table(len(claims))
    job = Joining(finder.setting, *aligned, claims, joins, _room_for_a_path(finder))
    finder.run(link_claims)(job)
    seconds = np.flatnonzero(joins["previous"] >= 0)
    linked = np.sort(np.r_[joins["previous"][seconds], seconds])
    by_falling_score = linked[np.argsort(-joins["score"][linked], kind="stable")]
    chain = np.empty(len(claims), np.int64)
    joined = Claim.table(len(claims))
    return joined[: finder.run(trace_joins)(job, by_falling_score, chain, joined)]


def _parts(finder: Finder, aligned: Aligned, claims: Array) -> Placed:
    """In no order."""
    # A part can end at each origin that a claim, or the bridge to it, passes.
    candidates = aligned.candidates
    spanned = candidates["reference_end"] - candidates["reference_start"]
    turns = (spanned // finder.reference.lengths[candidates["record"]])[claims["candidate"]]
    most_parts = int((turns + _SPARE_TURNS).sum())
    bases = int(np.sum(claims["query_end"] - claims["query_start"]))
    job = Building(
        setting=finder.setting,
        is_turned=finder.rows.is_turned,
        candidates=aligned.candidates,
        candidate_runs=aligned.runs,
        claims=claims,
        parts=Part.zeros(most_parts),
        runs=np.empty(most_runs(max(bases, finder.bases) + most_parts), np.int64),
    )
    scratch = scratch_of(building_bytes(finder.longest))
    parts = job.parts[: finder.run(build_parts)(job, finder.longest, scratch)]
    return Placed(parts, job.runs[: parts["run_count"].sum()].copy())


def _secondary(finder: Finder, aligned: Aligned, claims: Array, most: int) -> Placed:
    """The queries are aligned afresh, so that asking for more changes no other part."""
    firsts = finder.firsts(aligned.candidates.take(claims["candidate"]))
    rivals = finder.candidates(np.flatnonzero(np.diff(firsts)), effort_for(most))
    both = aligned.followed_by(rivals)
    job = Rivalry(
        setting=finder.setting,
        candidates=both.candidates,
        first_rival=len(aligned.candidates),
        runs=both.runs,
        claims=claims,
        firsts=firsts,
        clipped=_room_for_a_path(finder),
    )
    chosen = Claim.table(len(rivals.candidates))
    found = _parts(finder, both, chosen[: finder.run(choose_secondary)(job, most, chosen)])
    found.parts["is_secondary"] = True
    return found


def _in_order(parts: Array) -> Array:
    """A query's primary part fits its mate; failing that, is the best that has only one place."""
    is_unsure = (parts["mapq"] <= TIED_MAPQ) | (parts["merit"] < LEAST_PART)
    ranks = parts["query"]
    for comes_later in (parts["is_secondary"], ~parts["fits_mate"], is_unsure):
        ranks = 2 * ranks + comes_later
    keys = ranks * SCORES - parts["merit"]
    order = np.argsort(keys, kind="stable")
    if np.any(np.diff(keys[order]) == 0):  # as the turns of one alignment round a circle do
        order = np.lexsort((-parts["score"], keys))
    parts = parts.take(order)
    is_primary = np.diff(parts["query"], prepend=-1) > 0
    best_merits = parts["merit"][is_primary][np.cumsum(is_primary) - 1]
    is_reported = parts["merit"] >= np.minimum(best_merits, LEAST_PART)
    return parts if is_reported.all() else parts.take(np.flatnonzero(is_reported))


def reported(finder: Finder, aligned: Aligned, secondary: int) -> Placed:
    claims = _claims(finder, aligned)
    parts, runs = _parts(finder, aligned, _joined(finder, aligned, claims))
    if secondary:
        others = _secondary(finder, aligned, claims, secondary)
        parts, runs = joined_paths((parts, runs), others)
    return Placed(_in_order(parts), runs)
