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
from benchmarks.timing import NEOALIGN, Row, Timed, agree, process


@functools.cache
def _queries() -> Path:
    records = itertools.islice(neoalign.read(data.path("QUERY.fasta")), 100)
    return data.saved("queries.fa", {record.id: record.sequence for record in records})


def _rows(run: Timed) -> list[list[str]]:
    return [line.split("\t") for line in run.result.splitlines()]


def _pairs(run: Timed) -> set[tuple[str, str]]:
    return {(row[0], row[1]) for row in _rows(run)}


@functools.cache
def _blastp(queries: Path, evalue: str = "1e-3") -> Timed:
    """Its index is built beforehand, and not timed."""
    index = data.SCRATCH / "index"
    process(["makeblastdb", "-in", data.path("DB.fasta"), "-dbtype", "prot", "-out", index], runs=1)
    flags = f"-seg no -comp_based_stats 0 -evalue {evalue} -max_target_seqs 20000".split()
    return process(
        ["blastp", "-query", queries, "-db", index, *flags, "-outfmt", "6 std score"],
        "blastp",
        1,
    )


@functools.cache
def _ours(method: str) -> Timed:
    command = [*NEOALIGN, "search", _queries(), data.path("DB.fasta"), "--method", method]
    process([*command[:4], "asis:" + data.texts("DB.fasta")[0], *command[5:]], runs=1)  # compiles
    return process([*command, "--evalue=1e-3", "--max-hits=20000", "--threads=1"], runs=1)


def w17() -> Iterator[Row]:
    import parasail

    ours, records = _ours("exact"), list(neoalign.read(data.path("DB.fasta")))
    lines = (
        f"{letter} {' '.join(map(str, row))}"
        for letter, row in zip(*data.PROTEIN._table, strict=True)
    )
    (matrix := data.SCRATCH / "matrix").write_text(
        "\n".join([" ".join(data.PROTEIN._table[0]), *lines]) + "\n"
    )
    matrix = parasail.Matrix(str(matrix))
    bits = {(row[0], row[1]): float(row[11]) for row in _rows(ours)}
    for query in itertools.islice(neoalign.read(_queries()), 0, None, 20):
        profile = parasail.profile_create_16(query.sequence, matrix)
        true = {
            r.id: parasail.sw_striped_profile_16(profile, r.sequence, 12, 1).score for r in records
        }
        true = {
            id: round((0.267 * score - np.log(0.041)) / np.log(2), 1) for id, score in true.items()
        }
        found = {id: value for (name, id), value in bits.items() if name == query.id}
        agree(
            found,
            {id: value for id, value in true.items() if value >= min(found.values(), default=50)},
        )
    peer = _blastp(_queries())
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
    ours, peer, exact = _ours("seeded"), _blastp(_queries()), _pairs(_ours("exact"))
    missed = [len(exact - _pairs(run)) for run in (ours, peer)]
    remark = f"misses {missed[0]} of {len(exact):,} exact hits, and blastp {missed[1]}"
    yield Row("100 queries, seeded search, process", ours, peer, 2, remark)


def calibration() -> Iterator[str]:
    """Hits of shuffled queries, against what the E-values predict."""
    rng, database = random.Random(0), neoalign.Database(neoalign.read(data.path("DB.fasta")))
    queries = ["".join(rng.sample(r.sequence, len(r))) for r in neoalign.read(_queries())]
    found = list(neoalign.search(queries, database, evalue=10))
    counts = collections.Counter(hit.query_id for hit in found)
    median = np.median([counts[f"queries[{k}]"] for k in range(len(queries))])
    yield f"E <= 10: a median of {median:.0f} hits, and a mean of {len(found) / len(queries):.0f}"
    path = data.saved("shuffled.fa", {f"q{k}": text for k, text in enumerate(queries)})
    theirs = collections.Counter(row[0] for row in _rows(_blastp(path, "10")))
    median = np.median([theirs[f"q{k}"] for k in range(len(queries))])
    yield f"blastp: a median of {median:.0f}, and a mean of {theirs.total() / len(queries):.0f}"


def blastn() -> Iterator[str]:
    """Lambda against E. coli: which of blastn's hits ours cover, on their strand."""
    files = data.path("lambda_virus.fa"), data.path(data.E_COLI[0])
    flags = "-task blastn -dust no -outfmt 6 -evalue 1e-3".split()
    peer = process(["blastn", "-query", files[0], "-subject", files[1], *flags], runs=1)
    ours = process([*NEOALIGN, "search", *files, "--threads=1"], runs=2)
    boxes = [(*map(int, row[6:10]),) for row in _rows(ours)]
    for limit in (1e-20, 1e-3):
        theirs = [(*map(int, row[6:10]),) for row in _rows(peer) if float(row[10]) <= limit]
        found = sum(any(_covers(box, hit) for box in boxes) for hit in theirs)
        yield f"E <= {limit:g}: {found} of blastn's {len(theirs)} hits"
    yield f"{ours.seconds:.2f} s against blastn's {peer.seconds:.2f} s, as processes"


def _covers(box: tuple[int, ...], hit: tuple[int, ...]) -> bool:
    overlaps = (
        min(max(box[k : k + 2]), max(hit[k : k + 2]))
        - max(min(box[k : k + 2]), min(hit[k : k + 2]))
        >= 0.9 * abs(hit[k + 1] - hit[k])
        for k in (0, 2)
    )
    return (box[2] < box[3]) == (hit[2] < hit[3]) and all(overlaps)
