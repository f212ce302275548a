"""Search of near-identical DNA records, where every one is a hit, beside megablast."""

import collections
from collections.abc import Iterator

import neoalign
from benchmarks import data
from benchmarks.timing import NEOALIGN, Row, Timed, agree, blast_index, process

_QUERY_ONE_IN = 2500
_KEPT = 500


def _records_by_query(run: Timed) -> dict[str, list[str]]:
    found = collections.defaultdict(list)
    for query, record, *_ in map(str.split, run.result.splitlines()):
        found[query].append(record)
    return found


def w42() -> Iterator[Row]:
    database = data.path("BioMarKs50k.fsa")
    records = list(neoalign.read(database))
    chosen = records[::_QUERY_ONE_IN]
    queries = data.saved("amplicons.fa", {each.id: each.sequence for each in chosen})
    index = blast_index(database, "nucl")
    peer = process(["blastn", "-query", queries, "-db", index, "-outfmt", 6], "megablast", 2)
    ours = process([*NEOALIGN, "search", queries, database, "--threads=1"])

    mine, theirs = _records_by_query(ours), _records_by_query(peer)
    for query in (chosen[0], chosen[-1]):
        every_hit = list(neoalign.search(query, records, max_hits=None))
        agree(mine[query.id], [hit.subject_id for hit in every_hit[:_KEPT]])
    shared = sum(len(set(mine[query]) & set(theirs[query])) for query in theirs)
    share = shared / sum(len(set(each)) for each in theirs.values())
    remark = f"keeps {share:.0%} of the records that megablast does, whose scheme is another"
    what = f"{len(chosen)} amplicons against {len(records):,}, the best {_KEPT} of each, process"
    yield Row(what, ours, peer, 1.5, remark)
