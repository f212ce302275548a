"""Translated and DNA search beside BLAST+, as processes. BLAST's index is built beforehand."""

import collections
import functools
import random
from collections.abc import Iterator
from pathlib import Path

import neoalign
from benchmarks import data
from benchmarks.searches import protein_queries
from benchmarks.timing import NEOALIGN, Row, Timed, blast_index, process

_COLUMNS = "6 qseqid sseqid qstart qend sstart send evalue qframe sframe"
_STRONG = {"blastn": 1e-20, "blastx": 1e-10, "tblastn": 1e-10, "tblastx": 1e-10}
_FLAGS = {
    "blastn": "-task blastn -dust no",
    "blastx": "-seg no -comp_based_stats 0",
    "tblastn": "-seg no -comp_based_stats 0",
    "tblastx": "-seg no -sum_stats false",
}


def _hits(run: Timed, limit: float) -> dict[tuple[str, ...], list[list[int]]]:
    """By query, subject and frames."""
    found = collections.defaultdict(list)
    for query, subject, *ends, evalue, frame1, frame2 in map(str.split, run.result.splitlines()):
        if float(evalue) <= limit:
            spans = list(map(int, ends))
            found[query, subject, frame1, frame2].append(sorted(spans[:2]) + sorted(spans[2:]))
    return found


def _covers(ours: list[int], theirs: list[int]) -> bool:
    """At least half of the hit, in both sequences."""
    return all(
        2 * (min(ours[k + 1], theirs[k + 1]) - max(ours[k], theirs[k])) >= theirs[k + 1] - theirs[k]
        for k in (0, 2)
    )


def _race(what: str, program: str, query: Path, database: Path, target: float) -> Row:
    index = blast_index(database, "prot" if program == "blastx" else "nucl")
    flags = [*_FLAGS[program].split(), "-evalue", 1e-3, "-max_target_seqs", 20_000]
    peer = process(
        [program, "-query", query, "-db", index, *flags, "-outfmt", _COLUMNS], program, 1
    )
    flags = ["--no-composition", "--evalue=1e-3", "--max-hits=1000000", "--threads=1"]
    flags += ["--translate=both"] * (program == "tblastx")
    ours = process([*NEOALIGN, "search", query, database, *flags, "--outfmt", _COLUMNS], runs=2)
    mine, limit = _hits(ours, 1), _STRONG[program]

    def share(theirs: dict[tuple[str, ...], list[list[int]]]) -> str:
        found = [any(_covers(a, b) for a in mine[key]) for key in theirs for b in theirs[key]]
        return f"{sum(found) / len(found):.1%} of its {len(found):,}"

    remark = f"finds {share(_hits(peer, limit))} hits at E <= {limit:g}"
    return Row(f"{what}, process", ours, peer, target, remark)


@functools.cache
def _e_coli() -> Path:
    return data.path(data.E_COLI[0])


def w22() -> Iterator[Row]:
    genome = data.texts(data.E_COLI[0])[0]
    pieces = data.saved(
        "pieces.fa", {f"p{k}": genome[k : k + 1000] for k in range(0, 100_000, 1000)}
    )
    yield _race("100 kb of E. coli against proteins", "blastx", pieces, data.path("DB.fasta"), 1)


def w23() -> Iterator[Row]:
    yield _race("100 proteins against E. coli", "tblastn", protein_queries(), _e_coli(), 1)


def w24() -> Iterator[Row]:
    names = {"cholerae": "O395", "E. coli": "MG1655-K12", "aureus": "N315", "pylori": "G27"}
    for query, genome in ("cholerae", "E. coli"), ("pylori", "aureus"), ("aureus", "pylori"):
        part = data.saved("part.fa", {"part": data.texts(f"{names[query]}.fasta")[0][:20_000]})
        what = f"20 kb of {query} against {genome}, both translated"
        yield _race(what, "tblastx", part, data.path(f"{names[genome]}.fasta"), 1.2)


def w25() -> Iterator[Row]:
    reads = data.saved(
        "reads.fa", {each.id: each.sequence for each in neoalign.read(data.path("reads_1.fq"))}
    )
    yield _race("10,000 reads against lambda", "blastn", reads, data.path("lambda_virus.fa"), 1.5)
    yield _race(
        "one E. coli against the other", "blastn", data.path(data.E_COLI[1]), _e_coli(), 1.5
    )
    rng, text = random.Random(0), ""
    while len(text) < 20_000:
        text += data.random_dna(rng.randint(50, 300), len(text))
        text += rng.choice(["A", "CA", "AT", "CAG", "GATA", "AAT"]) * rng.randint(10, 50)
    rich = data.saved("rich.fa", {"rich": text[:20_000]})
    yield _race("20 kb rich in microsatellites against itself", "blastn", rich, rich, 1.5)
