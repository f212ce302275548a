"""A batch of queries through the mapper's stages.

match    exact matches, from minimizers          seeds/matches.py, seeds.seeding.py
chain    matches that run the same way           seeds/chains.py, choosing.py
align    a candidate for each chain              blocks.py, stitching.py, extending.py
pair     for mates: rescue, and choose together  pairs.py
split    each base to one candidate              splitting.py, claims.py
join     claims that continue each other         parts.py
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import either_way, patient_runner
from neoalign.core.pool import Pieces
from neoalign.mapping.blocks import NARROW_PIECE, WIDE_PIECE, Block, lay_blocks
from neoalign.mapping.choosing import Choosing, choose_chains
from neoalign.mapping.claims import Claim
from neoalign.mapping.inserts import Inserts
from neoalign.mapping.pairs import LEAST_MATE_MERIT, Pairing, choose_pairs, find_windows
from neoalign.mapping.parts import Joining, Part, join_claims, joining_bytes
from neoalign.mapping.paths import NO_MAPQ, Candidate, most_runs
from neoalign.mapping.reference import Indexed
from neoalign.mapping.rows import Queries, rows_of
from neoalign.mapping.seeds.chains import BANDS, NO_MATCH, Chain, Link, link_matches, trace_chains
from neoalign.mapping.seeds.coordinates import Coordinates
from neoalign.mapping.seeds.matches import MATCHING_BYTES, Match, Matching
from neoalign.mapping.seeds.seeding import find_matches
from neoalign.mapping.setting import DROP, SCORING, Setting, sides_of
from neoalign.mapping.splitting import Sizes, Splitting, most_claims, split_queries, splitting_bytes
from neoalign.mapping.stitching import Stitching, Tally, stitch_chains, stitching_bytes
from neoalign.routes.batches import solve_batch
from neoalign.routes.planner import planner_for
from neoalign.routes.request import Request
from neoalign.routes.route import Batch, Solutions
from neoalign.simd.scratch import scratch_of
from neoalign.support.arrays import Array

_BASES_A_MATCH = 8
"""A first guess at the size of the table of matches. Repeats take a second try."""
_NOISE_A_BASE = 0.3
"""A piece that loses more than `DROP` and this for each base is not noisy but unrelated: the best
alignment of random bases loses twice as much."""
_SPARE_TURNS = 3
_SECONDS_A_BASE = 5e-5
_SECONDS_A_MATCH = 1e-3
"""What mapping takes without the compiler. Noise and repeats give many matches."""
_LARGEST_RESCUE = 1 << 26
"""In cells: a read of 1,000 bases and the widest window, with some to spare."""

_CONTINUED_BONUS = 20
"""A candidate that goes on from another ranks above a copy that chance has made a little longer."""
_HASHED_BASES = 8
_HASH_MULTIPLIER = 48_271
_HASH_MODULUS = 2**31 - 1
"""Those of Park and Miller's generator."""
_BASE_BITS = 6
"""These two bits tell A, C, G and T apart in ASCII, in either case."""
_SCORES = 1 << 34
"""More than any score, so that a query's number and a score make one key."""


class Placed(NamedTuple):
    """What the mapper makes of a batch: plain arrays, for the way home from a worker."""

    parts: Array
    """A table of `Part`s, by query, with the primary one first."""
    runs: Array


class _Chained(NamedTuple):
    matches: Array
    links: Array
    chains: Array


class _Aligned(NamedTuple):
    candidates: Array
    runs: Array


class _Stages:
    def __init__(self, reference: Indexed, queries: Queries) -> None:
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

    def _tie_hashes(self, places: Array) -> Array:
        """So that the copies of a repeat share its reads, and the same way in every run.

        They come from bases a third of the record further on: those differ from copy to copy, and
        do not depend on where a circle was cut.
        """
        records = places["record"]
        starts = self._reference.starts[records]
        lengths = self._reference.lengths[records]
        far_off = places["reference_start"] - starts + lengths // 3
        hashes = lengths % _HASH_MODULUS
        for offset in range(_HASHED_BASES):
            letters = self._reference.text[starts + (far_off + offset) % lengths]
            hashes = (hashes * _HASH_MULTIPLIER + (letters & _BASE_BITS)) % _HASH_MODULUS
        return hashes

    def _best_first(self, places: Array, scores: Array) -> Array:
        """The order of a table's rows by query and by falling score."""
        keys = self._queries_of(places) * _SCORES - scores
        order = np.argsort(keys, kind="stable")
        is_repeated = np.diff(keys[order]) == 0
        ranks = np.flatnonzero(np.r_[is_repeated, False] | np.r_[False, is_repeated])
        tied = order[ranks]
        order[ranks] = tied[np.lexsort((self._tie_hashes(places.take(tied)), keys[tied]))]
        return order

    def matches(self) -> Array:
        """The exact matches, by row and then along the reference."""
        setting = self._setting
        size = self._bases // _BASES_A_MATCH
        while True:
            matches = Match.table(size)
            job = Matching(
                sides=setting.sides,
                kmers=self._reference.kmers,
                coordinates=setting.coordinates,
                periods=setting.periods,
                matches=matches,
                repetitive=self._repetitive,
            )
            count = self._run(find_matches)(job, scratch_of(MATCHING_BYTES))
            if count <= size:
                break
            size = 2 * count
        matches = matches[:count]
        keys = matches["row"] * len(self._reference.text) + matches["reference_start"]
        return matches.take(np.argsort(keys, kind="stable"))

    def chains(self, matches: Array) -> _Chained:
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
        return np.frombuffer(" ".join([*found.cigars[is_related], ""]).encode(), np.uint8)

    def aligned(self, blocks: Array) -> _Aligned:
        """A candidate for each chain of blocks."""
        pieces = self._narrow_pieces(blocks)
        size = self._bases // 2 + 2 * most_runs(self._longest)
        while True:
            runs = np.empty(size, np.int64)
            job = Stitching(
                self._setting, pieces, Candidate.table(len(blocks)), runs, Tally.zeros(1)
            )
            scratch = scratch_of(stitching_bytes(self._longest))
            if self._run(stitch_chains)(job, blocks, self._longest, scratch):
                (tally,) = job.tally
                return _Aligned(job.candidates[: tally.candidates], runs[: tally.runs])
            size *= 4

    def ranked(self, candidates: Array) -> Array:
        """By query, and the best first. One that fits the read's mate is the best.

        Ties stay in the order of the chains.
        """
        bonus = np.where(candidates["pair_mapq"] == NO_MAPQ, 0, _SCORES // 4)
        bonus += np.where(candidates["is_continued"], _CONTINUED_BONUS, 0)
        keys = self._queries_of(candidates) * _SCORES - candidates["merit"] - bonus
        return candidates.take(np.argsort(keys, kind="stable"))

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
        return self.aligned(windows.take(np.flatnonzero(found.scores >= LEAST_MATE_MERIT)))

    def paired(self, own: _Aligned, inserts: Inserts) -> _Aligned:
        """With the rescued mates, and with each read pair's best proper placing marked."""
        rescued = self._rescued(self.ranked(own.candidates), inserts)
        rescued.candidates["first_run"] += len(own.runs)
        candidates = self.ranked(np.concatenate([own.candidates, rescued.candidates]))
        self._run(choose_pairs)(self._pairing(candidates, inserts))
        return _Aligned(candidates, np.concatenate([own.runs, rescued.runs]))

    def claims(self, candidates: Array, runs: Array) -> Array:
        """In the order that `Joining` asks for."""
        firsts = self._firsts(candidates)
        covered = np.r_[0, np.cumsum(candidates["query_end"] - candidates["query_start"])]
        sizes = Sizes(
            length=self._longest,
            candidates=int(np.diff(firsts).max(initial=0)),
            covered_bases=int(np.diff(covered[firsts]).max(initial=0)),
        )
        claims = Claim.table(most_claims(self._bases, self._count))
        job = Splitting(self._setting, candidates, firsts, runs, self._repetitive, claims)
        claims = claims[: self._run(split_queries)(job, sizes, scratch_of(splitting_bytes(sizes)))]

        rows = candidates["row"][claims["candidate"]]
        stretches = np.cumsum(np.diff(rows, prepend=-1) != 0)
        keys = stretches * len(self._rows.bases) + claims["query_start"]
        return claims.take(np.argsort(keys, kind="stable"))

    def parts(self, aligned: _Aligned) -> Placed:
        candidates = self.ranked(aligned.candidates)
        claims = self.claims(candidates, aligned.runs)
        # A part can end at each origin that a claim, or the bridge to it, passes.
        periods = self._reference.lengths[candidates["record"][claims["candidate"]]]
        turns = (claims["reference_end"] - claims["reference_start"]) // periods
        most_parts = int((turns + _SPARE_TURNS).sum())
        job = Joining(
            setting=self._setting,
            is_turned=self._rows.is_turned,
            candidates=candidates,
            candidate_runs=aligned.runs,
            claims=claims,
            parts=Part.zeros(most_parts),
            runs=np.empty(most_runs(self._bases + most_parts), np.int64),
        )
        scratch = scratch_of(joining_bytes(self._longest))
        parts = job.parts[: self._run(join_claims)(job, self._longest, scratch)]
        run_count = parts["run_count"].sum()
        bonus = np.where(parts["fits_mate"], _SCORES // 4, 0)
        order = np.lexsort((-parts["score"], parts["query"] * _SCORES - parts["merit"] - bonus))
        return Placed(parts.take(order), job.runs[:run_count].copy())


def placed(reference: Indexed, queries: Queries, inserts: Inserts | None = None) -> Placed:
    """Map a batch. With `inserts`, queries 2k and 2k + 1 are mates."""
    stages = _Stages(reference, queries)
    aligned = stages.aligned(stages.blocks(stages.chains(stages.matches())))
    if inserts is not None:
        aligned = stages.paired(aligned, inserts)
    return stages.parts(aligned)
