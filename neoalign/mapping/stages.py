"""A batch of queries through the mapper's stages.

match    exact matches, from minimizers          seeds/matches.py, seeds/seeding.py
chain    matches that run the same way           seeds/chains.py, candidates/choosing.py
align    a candidate for each chain              candidates/blocks.py, candidates/stitching.py
pair     for mates: rescue, and choose together  pairing/pairs.py
split    each base to one candidate              parts/splitting.py, parts/claims.py
join     claims that earn the gaps between them  parts/joining.py, parts/building.py
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import either_way, patient_runner
from neoalign.core.pool import Pieces
from neoalign.mapping.candidates.blocks import NARROW_PIECE, WIDE_PIECE, Block, lay_blocks
from neoalign.mapping.candidates.choosing import Choosing, choose_chains
from neoalign.mapping.candidates.noise import MOST_LOSS_A_BASE, Noise, find_noise, splice_noise
from neoalign.mapping.candidates.paths import Candidate, most_runs
from neoalign.mapping.candidates.stitching import Stitching, Tally, stitch_chains, stitching_bytes
from neoalign.mapping.costs import LEAST_PART
from neoalign.mapping.mapq import TIED_MAPQ
from neoalign.mapping.pairing.inserts import Inserts
from neoalign.mapping.pairing.pairs import LEAST_MATE_MERIT, Pairing, choose_pairs, find_windows
from neoalign.mapping.parts.building import Building, Part, build_parts, building_bytes
from neoalign.mapping.parts.claims import Claim
from neoalign.mapping.parts.joining import Join, Joining, link_claims, trace_joins
from neoalign.mapping.parts.secondary import Rivalry, choose_secondary
from neoalign.mapping.parts.splitting import (
    Sizes,
    Splitting,
    most_claims,
    split_queries,
    splitting_bytes,
)
from neoalign.mapping.reference import Indexed
from neoalign.mapping.rows import Queries, rows_of
from neoalign.mapping.seeds.chains import (
    BANDS,
    NO_MATCH,
    Chain,
    Link,
    drop_repeated_matches,
    link_matches,
    trace_chains,
)
from neoalign.mapping.seeds.coordinates import Coordinates
from neoalign.mapping.seeds.matches import MATCHING_BYTES, Match, Matching
from neoalign.mapping.seeds.seeding import find_matches
from neoalign.mapping.setting import DROP, SCORING, Setting, sides_of
from neoalign.mapping.ties import lots_of
from neoalign.routes.batches import solve_batch
from neoalign.routes.planner import planner_for
from neoalign.routes.request import Request
from neoalign.routes.route import Batch, Solutions
from neoalign.simd.scratch import scratch_of
from neoalign.support.arrays import Array
from neoalign.support.structs import joined_tables

_BASES_A_MATCH = 8
"""A first guess at the size of the table of matches. Repeats take a second try."""
_NOISE_A_BASE = 0.3
"""A piece that loses more than `DROP`, and this for each base, may hold unrelated bases."""
_SPARE_TURNS = 3
_SECONDS_A_BASE = 5e-5
_SECONDS_A_MATCH = 1e-3
"""What mapping takes without the compiler. Noise and repeats give many matches."""
_LARGEST_RESCUE = 1 << 26
"""In cells: a read of 1,000 bases and the widest window, with some to spare."""

_SCORES = 1 << 34
"""More than any score, so that a query's number and a score make one key."""


class Placed(NamedTuple):
    """What the mapper makes of a batch: plain arrays, for the way home from a worker."""

    parts: Array
    """A table of `Part`s, by query: the primary one first, and any secondary ones last."""
    runs: Array


class _Effort(NamedTuple):
    """How many of a repeat's copies are tried. The usual numbers are enough for MAPQ."""

    sampled_copies: int = 12
    secondary_chains: int = 6
    times_over: int = 3
    least_chain_ratio: float = 0.75


def _effort_for(places: int) -> _Effort:
    """To list so many more. A circle has each twice, and few differences can halve a chain."""
    return _Effort(
        sampled_copies=_USUAL.sampled_copies + 2 * places,
        secondary_chains=_USUAL.secondary_chains + 2 * places,
        times_over=_USUAL.times_over + 2 * places,
        least_chain_ratio=_USUAL.least_chain_ratio / 2,
    )


_USUAL = _Effort()


class _Chained(NamedTuple):
    matches: Array
    links: Array
    chains: Array


class _Aligned(NamedTuple):
    candidates: Array
    runs: Array

    def followed_by(self, more: "_Aligned") -> "_Aligned":
        candidates = joined_tables([self.candidates, more.candidates])
        candidates["first_run"][len(self.candidates) :] += len(self.runs)
        return _Aligned(candidates, np.concatenate([self.runs, more.runs]))


def _as_text(cigars: Array) -> Array:
    """Each with a space after it."""
    return np.frombuffer(" ".join([*cigars, ""]).encode(), np.uint8)


class _Stages:
    def __init__(self, reference: Indexed, queries: Queries, salts: Array) -> None:
        self._salts = salts
        self._reference = reference
        self._rows = rows = rows_of(queries)
        self._count = len(queries.lengths)
        self._longest = int(queries.lengths.max(initial=0))
        self._bases = len(rows.bases) // 2
        self._setting = Setting(
            sides=sides_of(reference.text, rows.bases),
            coordinates=Coordinates(reference.starts, rows.starts),
            periods=reference.lengths,
            is_plain=rows.is_plain,
        )
        self._repetitive = np.empty(self._count)
        self._run = patient_runner(self._bases * _SECONDS_A_BASE)

    def _queries_of(self, table: Array) -> Array:
        return np.minimum(table["row"], 2 * self._count - 1 - table["row"])

    def _best_first(self, places: Array, scores: Array) -> Array:
        """The order of a table's rows by query and by falling score, and then by lot."""
        queries = self._queries_of(places)
        keys = queries * _SCORES - scores
        order = np.argsort(keys, kind="stable")
        is_repeated = np.diff(keys[order]) == 0
        if not is_repeated.any():
            return order
        ranks = np.flatnonzero(np.r_[is_repeated, False] | np.r_[False, is_repeated])
        tied = order[ranks]
        lots = lots_of(self._reference, places.take(tied), self._salts[queries[tied]])
        order[ranks] = tied[np.lexsort((lots, keys[tied]))]
        return order

    def matches(self, queries: Array, effort: _Effort) -> Array:
        """The exact matches of some queries, by row and then along the reference."""
        setting = self._setting
        size = self._bases // _BASES_A_MATCH
        while True:
            matches = Match.table(size)
            job = Matching(
                sides=setting.sides,
                kmers=self._reference.kmers,
                coordinates=setting.coordinates,
                periods=setting.periods,
                queries=queries,
                salts=self._salts,
                sampled_copies=effort.sampled_copies,
                matches=matches,
                repetitive=self._repetitive,
            )
            count = self._run(find_matches)(job, scratch_of(MATCHING_BYTES))
            if count <= size:
                break
            size = 2 * count
        matches = matches[:count]
        keys = matches["row"] * len(self._reference.text) + matches["reference_start"]
        matches = matches.take(np.argsort(keys, kind="stable"))
        return matches[: self._run(drop_repeated_matches)(matches)]

    def chains(self, matches: Array, effort: _Effort) -> _Chained:
        """Those that are worth aligning, by query and falling score."""
        self._run = patient_runner(len(matches) * _SECONDS_A_MATCH)
        links = Link.table(len(matches))
        latest = np.full(BANDS, NO_MATCH)
        self._run(link_matches)(matches, self._reference.longest_skips, latest, links)
        chains = Chain.table(len(matches))
        by_falling_score = np.argsort(-links["score"], kind="stable")
        chains = chains[: self._run(trace_chains)(links, by_falling_score, chains)]
        chains = chains.take(self._best_first(matches.take(chains["first"]), chains["score"]))
        job = Choosing(
            coordinates=self._setting.coordinates,
            matches=matches,
            links=links,
            chains=chains,
            owners=np.full(self._bases, -1, np.int32),
            is_matched=np.zeros(self._bases, bool),
            secondaries=np.zeros(len(chains), np.int32),
            last_secondary=np.empty(len(chains), np.int32),
            most_secondaries=effort.secondary_chains,
            least_ratio=effort.least_chain_ratio,
        )
        return _Chained(matches, links, chains[: self._run(choose_chains)(job)])

    def blocks(self, chained: _Chained) -> Array:
        blocks = Block.table(len(chained.matches))
        return blocks[: self._run(lay_blocks)(self._setting.sides, *chained, blocks)]

    def _solved(
        self, mode: str, reference: tuple[Array, Array], rows: tuple[Array, Array]
    ) -> Solutions:
        """Exact alignments of spans of the reference with spans of the rows."""
        request = Request.checked(SCORING, mode=mode, engine="simd", threads=1)
        # They are small, and have no long match, so a speculative route would only lose time.
        quick = planner_for(request._replace(route="table"))
        plain = planner_for(request._replace(engine="numpy"))
        alphabet = request.scheme.alphabet
        first = Pieces(self._reference.text, *reference, alphabet)
        second = Pieces(self._rows.bases, *rows, alphabet)
        numbers = np.arange(len(first))
        batch = Batch(first, second, numbers, numbers)
        return either_way(
            self._run,
            lambda: solve_batch(quick, batch, traced=True),
            lambda: solve_batch(plain, batch, traced=True),
        )

    def _narrow_pieces(self, blocks: Array) -> Array:
        """Their CIGARs. A piece that turns out to be unrelated becomes a wide one."""
        numbers = np.flatnonzero(blocks["followed_by"] == NARROW_PIECE)
        before, after = blocks.take(numbers), blocks.take(numbers + 1)
        starts = before["reference_start"] + before["length"]
        found = self._solved(
            "global",
            (starts, after["reference_start"]),
            (before["query_start"] + before["length"], after["query_start"]),
        )
        lengths = after["reference_start"] - starts
        is_related = found.scores > -np.maximum(DROP, _NOISE_A_BASE * lengths)
        blocks["followed_by"][numbers[~is_related]] = WIDE_PIECE
        return _as_text(found.cigars[is_related])

    def aligned(self, blocks: Array, effort: _Effort) -> _Aligned:
        """A candidate for each chain of blocks."""
        pieces = self._narrow_pieces(blocks)
        size = self._bases // 2 + 2 * most_runs(self._longest)
        while True:
            runs = np.empty(size, np.int64)
            job = Stitching(
                setting=self._setting,
                pieces=pieces,
                times_over=effort.times_over,
                candidates=Candidate.table(len(blocks)),
                runs=runs,
                tally=Tally.zeros(1),
            )
            scratch = scratch_of(stitching_bytes(self._longest))
            if self._run(stitch_chains)(job, blocks, self._longest, scratch):
                (tally,) = job.tally
                return _Aligned(job.candidates[: tally.candidates], runs[: tally.runs])
            size *= 4

    def through_noise(self, aligned: _Aligned) -> _Aligned:
        noise = Noise.table(len(aligned.runs) // 2)
        noise = noise[: self._run(find_noise)(*aligned, noise)]
        if len(noise) == 0:
            return aligned
        reference = noise["reference_start"], noise["reference_end"]
        rows = noise["query_start"], noise["query_end"]
        found = self._solved("global", reference, rows)
        lengths = np.maximum(reference[1] - reference[0], rows[1] - rows[0])
        related = np.flatnonzero(-found.scores <= MOST_LOSS_A_BASE * lengths)
        cigars = _as_text(found.cigars[related])
        runs = np.empty(len(aligned.runs) + len(cigars) + 1, np.int64)
        count = self._run(splice_noise)(*aligned, noise.take(related), cigars, runs)
        return _Aligned(aligned.candidates, runs[:count])

    def candidates(self, queries: Array, effort: _Effort) -> _Aligned:
        """The first three stages, for the queries with these numbers."""
        chained = self.chains(self.matches(queries, effort), effort)
        return self.ranked(self.through_noise(self.aligned(self.blocks(chained), effort)))

    def ranked(self, aligned: _Aligned) -> _Aligned:
        """By query, and the best first."""
        candidates = aligned.candidates
        order = self._best_first(candidates, candidates["merit"])
        return _Aligned(candidates.take(order), aligned.runs)

    def _firsts(self, candidates: Array) -> Array:
        return np.searchsorted(self._queries_of(candidates), np.arange(self._count + 1))

    def _pairing(self, candidates: Array, inserts: Inserts) -> Pairing:
        firsts = self._firsts(candidates)
        is_turned = self._rows.is_turned
        return Pairing(self._setting, is_turned, inserts, candidates, firsts, self._repetitive)

    def _rescued(self, candidates: Array, inserts: Inserts) -> _Aligned:
        """Candidates for mates, by Smith-Waterman beside their reads."""
        windows = Block.table(len(candidates))
        windows = windows[: self._run(find_windows)(self._pairing(candidates, inserts), windows)]
        row_ends = self._rows.starts[windows["row"] + 1]
        cells = windows["length"] * (row_ends - windows["query_start"])
        wanted = np.flatnonzero((cells > 0) & (cells <= _LARGEST_RESCUE))
        windows = windows.take(wanted)
        found = self._solved(
            "local",
            (windows["reference_start"], windows["reference_start"] + windows["length"]),
            (windows["query_start"], row_ends[wanted]),
        )
        # The first pair of bases of each is a block, from which it is aligned as any chain is.
        windows["reference_start"] += found.column("start1")
        windows["query_start"] += found.column("start2")
        windows["length"] = 1
        windows = windows.take(np.flatnonzero(found.scores >= LEAST_MATE_MERIT))
        return self.aligned(windows, _USUAL)

    def paired(self, own: _Aligned, inserts: Inserts) -> _Aligned:
        """With the rescued mates, and each pair's best proper placing marked and first."""
        both = self.ranked(own.followed_by(self._rescued(own.candidates, inserts)))
        self._run(choose_pairs)(self._pairing(both.candidates, inserts), Candidate.table(1))
        return both

    def claims(self, aligned: _Aligned) -> Array:
        """By query."""
        candidates = aligned.candidates
        firsts = self._firsts(candidates)
        covered = np.r_[0, np.cumsum(candidates["query_end"] - candidates["query_start"])]
        sizes = Sizes(
            length=self._longest,
            candidates=int(np.diff(firsts).max(initial=0)),
            covered_bases=int(np.diff(covered[firsts]).max(initial=0)),
        )
        other_starts = len(self._rows.bases) - candidates["query_end"]
        forward_starts = np.minimum(candidates["query_start"], other_starts)
        job = Splitting(
            setting=self._setting,
            candidates=candidates,
            firsts=firsts,
            by_start=np.argsort(forward_starts, kind="stable")
            - firsts[self._queries_of(candidates)],
            runs=aligned.runs,
            repetitive=self._repetitive,
            claims=Claim.table(most_claims(self._bases, self._count)),
        )
        return job.claims[
            : self._run(split_queries)(job, sizes, scratch_of(splitting_bytes(sizes)))
        ]

    def _room_for_a_path(self) -> Array:
        return np.empty(most_runs(self._longest), np.int64)

    def joined(self, aligned: _Aligned, claims: Array) -> Array:
        """Without those that lie within another alignment's insertion."""
        joins = Join.table(len(claims))
        job = Joining(self._setting, *aligned, claims, joins, self._room_for_a_path())
        self._run(link_claims)(job)
        seconds = np.flatnonzero(joins["previous"] >= 0)
        linked = np.sort(np.r_[joins["previous"][seconds], seconds])
        by_falling_score = linked[np.argsort(-joins["score"][linked], kind="stable")]
        chain = np.empty(len(claims), np.int64)
        joined = Claim.table(len(claims))
        return joined[: self._run(trace_joins)(job, by_falling_score, chain, joined)]

    def parts(self, aligned: _Aligned, claims: Array) -> Placed:
        """In no order."""
        # A part can end at each origin that a claim, or the bridge to it, passes.
        candidates = aligned.candidates
        spanned = candidates["reference_end"] - candidates["reference_start"]
        turns = (spanned // self._reference.lengths[candidates["record"]])[claims["candidate"]]
        most_parts = int((turns + _SPARE_TURNS).sum())
        bases = int(np.sum(claims["query_end"] - claims["query_start"]))
        job = Building(
            setting=self._setting,
            is_turned=self._rows.is_turned,
            candidates=aligned.candidates,
            candidate_runs=aligned.runs,
            claims=claims,
            parts=Part.zeros(most_parts),
            runs=np.empty(most_runs(max(bases, self._bases) + most_parts), np.int64),
        )
        scratch = scratch_of(building_bytes(self._longest))
        parts = job.parts[: self._run(build_parts)(job, self._longest, scratch)]
        return Placed(parts, job.runs[: parts["run_count"].sum()].copy())

    def secondary(self, aligned: _Aligned, claims: Array, most: int) -> Placed:
        """The queries are aligned afresh, so that asking for more changes no other part."""
        firsts = self._firsts(aligned.candidates.take(claims["candidate"]))
        rivals = self.candidates(np.flatnonzero(np.diff(firsts)), _effort_for(most))
        both = aligned.followed_by(rivals)
        job = Rivalry(
            setting=self._setting,
            candidates=both.candidates,
            first_rival=len(aligned.candidates),
            runs=both.runs,
            claims=claims,
            firsts=firsts,
            clipped=self._room_for_a_path(),
        )
        chosen = Claim.table(len(rivals.candidates))
        found = self.parts(both, chosen[: self._run(choose_secondary)(job, most, chosen)])
        found.parts["is_secondary"] = True
        return found


def _reported(parts: Array) -> Array:
    """A query's primary part fits its mate; failing that, is the best that has only one place."""
    is_unsure = (parts["mapq"] <= TIED_MAPQ) | (parts["merit"] < LEAST_PART)
    ranks = parts["query"]
    for comes_later in (parts["is_secondary"], ~parts["fits_mate"], is_unsure):
        ranks = 2 * ranks + comes_later
    keys = ranks * _SCORES - parts["merit"]
    order = np.argsort(keys, kind="stable")
    if np.any(np.diff(keys[order]) == 0):  # as the turns of one alignment round a circle do
        order = np.lexsort((-parts["score"], keys))
    parts = parts.take(order)
    is_primary = np.diff(parts["query"], prepend=-1) > 0
    best_merits = parts["merit"][is_primary][np.cumsum(is_primary) - 1]
    is_reported = parts["merit"] >= np.minimum(best_merits, LEAST_PART)
    return parts if is_reported.all() else parts.take(np.flatnonzero(is_reported))


def placed(
    reference: Indexed, queries: Queries, salts: Array, inserts: Inserts | None, secondary: int
) -> Placed:
    """Map a batch. With `inserts`, queries 2k and 2k + 1 are mates."""
    stages = _Stages(reference, queries, salts)
    aligned = stages.candidates(np.arange(len(salts)), _USUAL)
    if inserts is not None:
        aligned = stages.paired(aligned, inserts)
    claims = stages.claims(aligned)
    parts, runs = stages.parts(aligned, stages.joined(aligned, claims))
    if secondary:
        others = stages.secondary(aligned, claims, secondary)
        others.parts["first_run"] += len(runs)
        parts = joined_tables([parts, others.parts])
        runs = np.concatenate([runs, others.runs])
    return Placed(_reported(parts), runs)
