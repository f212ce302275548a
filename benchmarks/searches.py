"""Database search beside NCBI BLAST."""

import collections
import functools
import itertools
import random
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import neoalign
from benchmarks import data
from benchmarks.timing import NEOALIGN, Row, Timed, agree, blast_index, process


@functools.cache
def protein_queries() -> Path:
    records = itertools.islice(neoalign.read(data.path("QUERY.fasta")), 100)
    return data.saved("queries.fa", {record.id: record.sequence for record in records})


def _rows(run: Timed) -> list[list[str]]:
    return [line.split("\t") for line in run.result.splitlines()]


def _pairs(run: Timed) -> set[tuple[str, str]]:
    return {(row[0], row[1]) for row in _rows(run)}


@functools.cache
def blastp(queries: Path) -> Timed:
    """Its index is built beforehand, and not timed."""
    index = blast_index(data.path("DB.fasta"), "prot")
    flags = "-seg no -comp_based_stats 0 -evalue 1e-3 -max_target_seqs 20000".split()
    return process(
        ["blastp", "-query", queries, "-db", index, *flags, "-outfmt", "6 std score"],
        "blastp",
        1,
    )


@functools.cache
def _ours(method: str) -> Timed:
    command = [*NEOALIGN, "search", protein_queries(), data.path("DB.fasta"), "--method", method]
    process([*command[:4], "asis:" + data.texts("DB.fasta")[0], *command[5:]], runs=1)  # compiles
    return process(
        [*command, "--evalue=1e-3", "--max-hits=20000", "--threads=1", "--no-composition"], runs=1
    )


def w17() -> Iterator[Row]:
    import parasail

    ours, records = _ours("exact"), list(neoalign.read(data.path("DB.fasta")))
    matrix = parasail.Matrix(str(data.path("BLOSUM62")))  # BLAST's own, in which X is always -1
    bits = {(row[0], row[1]): float(row[11]) for row in _rows(ours)}
    for query in itertools.islice(neoalign.read(protein_queries()), 0, None, 20):
        profile = parasail.profile_create_16(query.sequence, matrix)
        true = {
            r.id: parasail.sw_striped_profile_16(profile, r.sequence, 12, 1).score for r in records
        }
        true = {
            id: round((0.267 * score - np.log(0.041)) / np.log(2), 1) for id, score in true.items()
        }
        found = {id: value for (name, id), value in bits.items() if name == query.id}
        agree(found, {id: value for id, value in true.items() if value >= 50 or id in found})
    peer = blastp(protein_queries())
    agree(
        max(
            abs((0.267 * int(r[12]) - np.log(0.041)) / np.log(2) - float(r[11]))
            for r in _rows(peer)
        )
        <= 1,
        True,
    )
    remark = f"{len(bits):,} hits; those of every 20th query equal parasail's"
    yield Row("100 queries, exact search, process", ours, peer, 1.2, remark)


def w18() -> Iterator[Row]:
    ours, peer, exact = _ours("seeded"), blastp(protein_queries()), _pairs(_ours("exact"))
    missed = [len(exact - _pairs(run)) for run in (ours, peer)]
    remark = f"misses {missed[0]} of {len(exact):,} exact hits, and blastp {missed[1]}"
    yield Row("100 queries, seeded search, process", ours, peer, 3, remark)


def calibration() -> Iterator[str]:
    """Hits of shuffled queries, against what the E-values predict, and what real ones lose."""
    rng, database = random.Random(0), neoalign.Database(neoalign.read(data.path("DB.fasta")))
    real = list(neoalign.read(protein_queries()))
    shuffled, strong = ["".join(rng.sample(each.sequence, len(each))) for each in real], []
    for composition in (True, False):
        found = list(neoalign.search(shuffled, database, composition=composition))
        counts = collections.Counter(hit.query_id for hit in found)
        median = np.median([counts[f"queries[{k}]"] for k in range(len(real))])
        mean = len(found) / len(real)
        yield f"composition={composition}: a mean of {mean:.1f} hits, and a median of {median:.0f}"
        strong.append(
            len(
                list(
                    neoalign.search(
                        real, database, evalue=1e-10, max_hits=None, composition=composition
                    )
                )
            )
        )
    yield f"real queries keep {strong[0] / strong[1]:.1%} of their {strong[1]:,} hits at E <= 1e-10"
