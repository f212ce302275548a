"""Search of similar DNA records, where every one is a hit, beside megablast."""

import collections
import random
from collections.abc import Iterator
from pathlib import Path

import neoalign
from benchmarks import data
from benchmarks.timing import NEOALIGN, Row, Timed, agree, blast_index, process

_QUERIES = 20
_KEPT = 500
_TARGET = 1.5
_GAP_SHARE = 0.1
"""Of a simulated family's changes."""


def _records_by_query(run: Timed) -> dict[str, list[str]]:
    found = collections.defaultdict(list)
    for query, record, *_ in map(str.split, run.result.splitlines()):
        found[query].append(record)
    return found


def _race(what: str, chosen: list[neoalign.Record], database: Path) -> Row:
    queries = data.saved("queries.fa", {each.id: each.sequence for each in chosen})
    index = blast_index(database, "nucl")
    peer = process(["blastn", "-query", queries, "-db", index, "-outfmt", 6], "megablast")
    ours = process([*NEOALIGN, "search", queries, database, "--threads=1"], runs=4)

    mine, theirs = _records_by_query(ours), _records_by_query(peer)
    for query in (chosen[0], chosen[-1]):
        every_hit = list(neoalign.search(query, neoalign.read(database), max_hits=None))
        agree(sorted(mine[query.id]), sorted(hit.subject_id for hit in every_hit[:_KEPT]))
    shared = sum(len(set(mine[query]) & set(theirs[query])) for query in theirs)
    count = sum(len(set(each)) for each in theirs.values())
    identities = sorted(float(line.split("\t")[2]) for line in ours.result.splitlines())
    remark = (
        f"our median hit is {identities[len(identities) // 2]:.0f}% identical; "
        f"we keep {shared / count:.0%} of megablast's {count:,} records, whose scheme is another"
    )
    return Row(f"{what}, the best {_KEPT} of each, process", ours, peer, _TARGET, remark)


def _spread(records: list[neoalign.Record]) -> list[neoalign.Record]:
    return records[:: len(records) // _QUERIES][:_QUERIES]


def w42() -> Iterator[Row]:
    database = data.path("BioMarKs50k.fsa")
    records = list(neoalign.read(database))
    yield _race(f"{_QUERIES} amplicons against {len(records):,}", _spread(records), database)


def _descendant(ancestor: str, rate: float, rng: random.Random) -> str:
    letters = list(ancestor)
    for place in rng.sample(range(len(letters)), round(rate * len(letters))):
        old = letters[place]
        if rng.random() < _GAP_SHARE:
            letters[place] = rng.choice(["", old + rng.choice("ACGT")])
        else:
            letters[place] = rng.choice("ACGT".replace(old, ""))
    return "".join(letters)


def _family(percent: int, length: int, size: int) -> Row:
    """Two descendants that each changed at the rate r differ at 2 r - 4 r**2 / 3 of their bases."""
    rng = random.Random(percent)
    ancestor = data.random_dna(length, percent)
    rate = 3 / 4 * (1 - (1 - 4 / 3 * (1 - percent / 100)) ** 0.5)
    texts = [_descendant(ancestor, rate, rng) for _ in range(_QUERIES + size)]
    queries = [neoalign.Record(f"q{k}", "", text) for k, text in enumerate(texts[:_QUERIES])]
    database = data.saved("family.fa", {f"r{k}": text for k, text in enumerate(texts[_QUERIES:])})
    what = f"{_QUERIES} against {size:,} of {length:,} bases, {percent}% identical"
    return _race(what, queries, database)


def w48() -> Iterator[Row]:
    genes = list(neoalign.read(data.path("rRNA16S.gold.fasta")))
    queries = _spread(genes)
    rest = {each.id: each.sequence for each in genes if each not in queries}
    yield _race(f"{_QUERIES} 16S genes against {len(rest):,}", queries, data.saved("16S.fa", rest))
    yield from w42()
    for percent in (75, 85, 95, 99):
        yield _family(percent, 1000, 5000)
    yield _family(90, 100, 50_000)
    yield _family(90, 10_000, 1000)
