"""The sites of CRISPR guides beside sassy, and those of a primer beside blastn-short."""

import collections
import functools
import random
import re
from collections.abc import Iterable, Iterator

import neoalign
from benchmarks import data
from benchmarks.timing import NEOALIGN, Row, agree, blast_index, process, race

_PRIMER = "AGAGTTTGATCMTGGCTCAG"
"""27F, for bacterial 16S genes."""

Match = tuple[int, str, int, int, int]
"""A guide's number, the strand, the start, the end and the edits."""


def _guides(genome: str, count: int) -> list[str]:
    starts = [each.start() for each in re.finditer("(?=[ACGT]{21}GG)", genome)]
    return [genome[start : start + 20] + "NGG" for start in random.Random(0).sample(starts, count)]


def _sites(matches: Iterable[Match]) -> dict[tuple[int, str], list[tuple[int, int]]]:
    """Each guide's on each strand, as the start of a run of overlapping matches and their fewest
    edits. sassy can list one site twice, with two ends."""
    sites = collections.defaultdict(list)
    last_end = 0
    for guide, strand, start, end, edits in sorted(matches):
        own = sites[guide, strand]
        if own and start < last_end:
            own[-1] = own[-1][0], min(own[-1][1], edits)
        else:
            own.append((start, edits))
        last_end = end
    return sites


def _our_match(hit: neoalign.Hit) -> Match:
    counts = hit.alignment.counts
    edits = counts.mismatches + counts.insertions + counts.deletions
    return int(hit.query_id), hit.alignment.strand, *hit.subject_span, edits


def _race(genome: str, count: int, edits: int, target: float) -> Row:
    import sassy

    guides = _guides(genome, count)
    queries = [neoalign.Record(str(number), "", text) for number, text in enumerate(guides)]
    patterns, texts = [each.encode() for each in guides], [genome.encode()]
    search_many = functools.partial(sassy.Searcher("iupac").search_many, patterns, texts, edits, 1)
    ours, *peers = race(
        {
            "": lambda: list(neoalign.search(queries, [genome], max_edits=edits, threads=1)),
            "sassy": lambda: search_many("single"),
            "sassy, in batches": lambda: search_many("batch_patterns"),
        }
    )
    peer = min(peers, key=lambda each: each.seconds)
    mine = _sites(map(_our_match, ours.result))
    theirs = _sites(
        (m.pattern_idx, m.strand, m.text_start, m.text_end, m.cost) for m in peer.result
    )
    agree({key: len(each) for key, each in mine.items()}, {k: len(v) for k, v in theirs.items()})
    for key, sites in mine.items():
        for (start, fewest), (their_start, their_fewest) in zip(sites, theirs[key], strict=True):
            agree((abs(start - their_start) <= 2 * edits, fewest), (True, their_fewest))
    what = (
        f"{count:,} guide{'s' * (count > 1)} against {len(genome) / 1e6:.2g} Mb, with {edits} edits"
    )
    return Row(what, ours, peer, target, f"the same {sum(map(len, mine.values())):,} sites")


def _primer() -> Row:
    genome = data.path(data.E_COLI[0])
    query = data.saved("primer.fa", {"27F": _PRIMER})
    command = ["blastn", "-task", "blastn-short", "-query", query, "-outfmt", 6]
    peer = process([*command, "-db", blast_index(genome, "nucl")], "blastn-short")
    ours = process([*NEOALIGN, "search", query, genome, "--threads=1"])
    whole = [
        sorted(row[8:10] for row in map(str.split, run.result.splitlines()) if row[3] == "20")
        for run in (ours, peer)
    ]
    agree([each for each in whole[0] if each in whole[1]], whole[1])
    remark = f"has its {len(whole[1])} sites of full length"
    return Row(
        "a degenerate primer against E. coli, with no options, process", ours, peer, 0, remark
    )


def w49() -> Iterator[Row]:
    genome = data.texts(data.E_COLI[0])[0]
    yield _race(genome, 100, 3, 2)
    for count in (1, 10, 1000):
        yield _race(genome, count, 3, 0)
    yield _race(genome[: len(genome) // 10], 100, 3, 0)
    yield _race(genome + data.random_dna(9 * len(genome), 0), 100, 3, 0)
    for edits in (1, 5):
        yield _race(genome, 100, edits, 0)
    yield _primer()
