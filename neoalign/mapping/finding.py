"""The first stages, which find a batch's candidates: matching, chaining, aligning and pairing."""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import either_way, patient_runner
from neoalign.core.pool import Pieces
from neoalign.mapping.candidates.blocks import NARROW_PIECE, WIDE_PIECE, Block, lay_blocks
from neoalign.mapping.candidates.choosing import Choosing, choose_chains
from neoalign.mapping.candidates.noise import MOST_LOSS_A_BASE, Noise, find_noise, splice_noise
from neoalign.mapping.candidates.paths import Candidate, most_runs
from neoalign.mapping.candidates.stitching import Stitching, Tally, stitch_chains, stitching_bytes
from neoalign.mapping.pairing.inserts import Inserts
from neoalign.mapping.pairing.pairs import LEAST_MATE_MERIT, Pairing, choose_pairs, find_windows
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
_SECONDS_A_BASE = 5e-5
_SECONDS_A_MATCH = 1e-3
"""What mapping takes without the compiler. Noise and repeats give many matches."""
_LARGEST_RESCUE = 1 << 26
"""In cells: a read of 1,000 bases and the widest window, with some to spare."""

SCORES = 1 << 34
"""More than any score, so that a query's number and a score make one key."""


class Effort(NamedTuple):
    """How many of a repeat's copies are tried. The usual numbers are enough for MAPQ."""

    sampled_copies: int = 12
    secondary_chains: int = 6
    times_over: int = 3
    least_chain_ratio: float = 0.75


USUAL = Effort()


def effort_for(places: int) -> Effort:
    """To list so many more. A circle has each twice, and few differences can halve a chain."""
    return Effort(
        sampled_copies=USUAL.sampled_copies + 2 * places,
        secondary_chains=USUAL.secondary_chains + 2 * places,
        times_over=USUAL.times_over + 2 * places,
        least_chain_ratio=USUAL.least_chain_ratio / 2,
    )


class _Chained(NamedTuple):
    matches: Array
    links: Array
    chains: Array


def joined_paths(first: tuple[Array, Array], second: tuple[Array, Array]) -> tuple[Array, Array]:
    """Two tables of paths, each with its runs, as one."""
    first_paths, first_runs = first
    second_paths, second_runs = second
    paths = joined_tables([first_paths, second_paths])
    paths["first_run"][len(first_paths) :] += len(first_runs)
    return paths, np.concatenate([first_runs, second_runs])


class Aligned(NamedTuple):
    candidates: Array
    runs: Array

    def followed_by(self, more: "Aligned") -> "Aligned":
        return Aligned(*joined_paths(self, more))


def _as_text(cigars: Array) -> Array:
    """Each with a space after it."""
    return np.frombuffer(" ".join([*cigars, ""]).encode(), np.uint8)


class Finder:
    """One batch. `reporting` goes on from its candidates."""

    def __init__(self, reference: Indexed, queries: Queries, salts: Array) -> None:
        self._salts = salts
        self.reference = reference
        self.rows = rows = rows_of(queries)
        self.count = len(queries.lengths)
        self.longest = int(queries.lengths.max(initial=0))
        self.bases = len(rows.bases) // 2
        self.setting = Setting(
            sides=sides_of(reference.text, rows.bases),
            coordinates=Coordinates(reference.starts, rows.starts),
            periods=reference.lengths,
            is_plain=rows.is_plain,
        )
        self.repetitive = np.empty(self.count)
        self.run = patient_runner(self.bases * _SECONDS_A_BASE)

    def queries_of(self, table: Array) -> Array:
        return np.minimum(table["row"], 2 * self.count - 1 - table["row"])

    def _best_first(self, places: Array, scores: Array) -> Array:
        """The order of a table's rows by query and by falling score, and then by lot."""
        queries = self.queries_of(places)
        keys = queries * SCORES - scores
        order = np.argsort(keys, kind="stable")
        is_repeated = np.diff(keys[order]) == 0
        if not is_repeated.any():
            return order
        ranks = np.flatnonzero(np.r_[is_repeated, False] | np.r_[False, is_repeated])
        tied = order[ranks]
        lots = lots_of(self.reference, places.take(tied), self._salts[queries[tied]])
        order[ranks] = tied[np.lexsort((lots, keys[tied]))]
        return order

    def matches(self, queries: Array, effort: Effort) -> Array:
        """The exact matches of some queries, by row and then along the reference."""
        setting = self.setting
        size = self.bases // _BASES_A_MATCH
        while True:
            matches = Match.table(size)
            job = Matching(
                sides=setting.sides,
                kmers=self.reference.kmers,
                coordinates=setting.coordinates,
                periods=setting.periods,
                queries=queries,
                salts=self._salts,
                sampled_copies=effort.sampled_copies,
                matches=matches,
                repetitive=self.repetitive,
            )
            count = self.run(find_matches)(job, scratch_of(MATCHING_BYTES))
            if count <= size:
                break
            size = 2 * count
        matches = matches[:count]
        keys = matches["row"] * len(self.reference.text) + matches["reference_start"]
        matches = matches.take(np.argsort(keys, kind="stable"))
        return matches[: self.run(drop_repeated_matches)(matches)]

    def chains(self, matches: Array, effort: Effort) -> _Chained:
        """Those that are worth aligning, by query and falling score."""
        self.run = patient_runner(len(matches) * _SECONDS_A_MATCH)
        links = Link.table(len(matches))
        latest = np.full(BANDS, NO_MATCH)
        self.run(link_matches)(matches, self.reference.longest_skips, latest, links)
        chains = Chain.table(len(matches))
        by_falling_score = np.argsort(-links["score"], kind="stable")
        chains = chains[: self.run(trace_chains)(links, by_falling_score, chains)]
        chains = chains.take(self._best_first(matches.take(chains["first"]), chains["score"]))
        job = Choosing(
            coordinates=self.setting.coordinates,
            matches=matches,
            links=links,
            chains=chains,
            owners=np.full(self.bases, -1, np.int32),
            is_matched=np.zeros(self.bases, bool),
            secondaries=np.zeros(len(chains), np.int32),
            last_secondary=np.empty(len(chains), np.int32),
            most_secondaries=effort.secondary_chains,
            least_ratio=effort.least_chain_ratio,
        )
        return _Chained(matches, links, chains[: self.run(choose_chains)(job)])

    def blocks(self, chained: _Chained) -> Array:
        blocks = Block.table(len(chained.matches))
        return blocks[: self.run(lay_blocks)(self.setting.sides, *chained, blocks)]

    def _solved(
        self, mode: str, reference: tuple[Array, Array], rows: tuple[Array, Array]
    ) -> Solutions:
        """Exact alignments of spans of the reference with spans of the rows."""
        request = Request.checked(SCORING, mode=mode, engine="simd", threads=1)
        # They are small, and have no long match, so a speculative route would only lose time.
        quick = planner_for(request._replace(route="table"))
        plain = planner_for(request._replace(engine="numpy"))
        alphabet = request.scheme.alphabet
        first = Pieces(self.reference.text, *reference, alphabet)
        second = Pieces(self.rows.bases, *rows, alphabet)
        numbers = np.arange(len(first))
        batch = Batch(first, second, numbers, numbers)
        return either_way(
            self.run,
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

    def aligned(self, blocks: Array, effort: Effort) -> Aligned:
        """A candidate for each chain of blocks."""
        pieces = self._narrow_pieces(blocks)
        size = self.bases // 2 + 2 * most_runs(self.longest)
        while True:
            runs = np.empty(size, np.int64)
            job = Stitching(
                setting=self.setting,
                pieces=pieces,
                times_over=effort.times_over,
                candidates=Candidate.table(len(blocks)),
                runs=runs,
                tally=Tally.zeros(1),
            )
            scratch = scratch_of(stitching_bytes(self.longest))
            if self.run(stitch_chains)(job, blocks, self.longest, scratch):
                (tally,) = job.tally
                return Aligned(job.candidates[: tally.candidates], runs[: tally.runs])
            size *= 4

    def through_noise(self, aligned: Aligned) -> Aligned:
        """With each stretch of noise aligned afresh, unless its two sides are unrelated."""
        noise = Noise.table(len(aligned.runs) // 2)
        noise = noise[: self.run(find_noise)(*aligned, noise)]
        if len(noise) == 0:
            return aligned
        reference = noise["reference_start"], noise["reference_end"]
        rows = noise["query_start"], noise["query_end"]
        found = self._solved("global", reference, rows)
        reference_lengths = noise["reference_end"] - noise["reference_start"]
        query_lengths = noise["query_end"] - noise["query_start"]
        lengths = np.maximum(reference_lengths, query_lengths)
        related = np.flatnonzero(-found.scores <= MOST_LOSS_A_BASE * lengths)
        cigars = _as_text(found.cigars[related])
        runs = np.empty(len(aligned.runs) + len(cigars) + 1, np.int64)
        count = self.run(splice_noise)(*aligned, noise.take(related), cigars, runs)
        return Aligned(aligned.candidates, runs[:count])

    def candidates(self, queries: Array, effort: Effort) -> Aligned:
        """The first three stages, for the queries with these numbers."""
        chained = self.chains(self.matches(queries, effort), effort)
        return self.ranked(self.through_noise(self.aligned(self.blocks(chained), effort)))

    def ranked(self, aligned: Aligned) -> Aligned:
        """By query, and the best first."""
        candidates = aligned.candidates
        order = self._best_first(candidates, candidates["merit"])
        return Aligned(candidates.take(order), aligned.runs)

    def firsts(self, candidates: Array) -> Array:
        return np.searchsorted(self.queries_of(candidates), np.arange(self.count + 1))

    def _pairing(self, candidates: Array, inserts: Inserts) -> Pairing:
        firsts = self.firsts(candidates)
        is_turned = self.rows.is_turned
        return Pairing(self.setting, is_turned, inserts, candidates, firsts, self.repetitive)

    def _rescued(self, candidates: Array, inserts: Inserts) -> Aligned:
        """Candidates for mates, by Smith-Waterman beside their reads."""
        windows = Block.table(len(candidates))
        windows = windows[: self.run(find_windows)(self._pairing(candidates, inserts), windows)]
        row_ends = self.rows.starts[windows["row"] + 1]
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
        return self.aligned(windows, USUAL)

    def paired(self, own: Aligned, inserts: Inserts) -> Aligned:
        """With the rescued mates, and each pair's best proper placing marked and first."""
        both = self.ranked(own.followed_by(self._rescued(own.candidates, inserts)))
        self.run(choose_pairs)(self._pairing(both.candidates, inserts), Candidate.table(1))
        return both
