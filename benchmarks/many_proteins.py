"""Many proteins against a database: our three methods beside blastp and DIAMOND."""

import functools
import itertools
from collections.abc import Iterator
from pathlib import Path

import neoalign
from benchmarks import data
from benchmarks.searches import blastp
from benchmarks.timing import NEOALIGN, Row, Timed, duration, process

_QUERY_COUNT = 2000
_STRONG_EVALUE = 1e-5
_BANDS = (1e-20, _STRONG_EVALUE, 1e-3)
"""The exact method's pairs are counted up to each of these E-values."""
_EVALUE_COLUMN = 10


@functools.cache
def _queries(count: int) -> Path:
    records = list(neoalign.read(data.path("DB.fasta")))
    chosen = records[:: len(records) // count]
    return data.saved(f"proteins{count}.fa", {each.id: each.sequence for each in chosen})


def _pairs(run: Timed, limit: float = 1) -> set[tuple[str, str]]:
    rows = map(str.split, run.result.splitlines())
    return {(row[0], row[1]) for row in rows if float(row[_EVALUE_COLUMN]) <= limit}


def _ours(method: str, count: int, runs: int, database: Path | None = None) -> Timed:
    database = database or data.path("DB.fasta")
    flags = ["--evalue=1e-3", "--max-hits=1000000", "--threads=1", "--no-composition"]
    command = [*NEOALIGN, "search", f"--method={method}", *flags]
    process([*command, _queries(20), data.path("DB.fasta")], runs=1)  # compiles
    return process([*command, _queries(count), database], method, runs)


def _diamond(count: int, runs: int, mode: str = "--very-sensitive") -> Timed:
    """Its database is made beforehand, and not timed."""
    index = data.SCRATCH / "diamond"
    process(["diamond", "makedb", "--in", data.path("DB.fasta"), "-d", index], runs=1)
    flags = [mode, *"-k 0 --masking 0 --comp-based-stats 0 -e 1e-3 -p 1".split()]
    command = ["diamond", "blastp", "-q", _queries(count), "-d", index, *flags]
    return process(command, f"DIAMOND {mode}", runs)


def w41() -> Iterator[Row]:
    ours = _ours("fast", _QUERY_COUNT, runs=3)
    peer = _diamond(_QUERY_COUNT, runs=3)
    mine = _pairs(ours, _STRONG_EVALUE)
    theirs = _pairs(peer, _STRONG_EVALUE)
    share = len(theirs & _pairs(ours)) / len(theirs)
    remark = (
        f"{len(mine):,} pairs at E <= {_STRONG_EVALUE:g} against {len(theirs):,}, of which we "
        f"have {share:.1%}; {ours.megabytes:.0f} MB against {peer.megabytes:.0f}"
    )
    yield Row(f"{_QUERY_COUNT:,} proteins, fast search, process", ours, peer, 1.2, remark)


def methods() -> Iterator[str]:
    """Each program's time, and its share of the pairs that the exact method finds."""
    exact = _ours("exact", _QUERY_COUNT, runs=1)
    wanted = [_pairs(exact, limit) for limit in _BANDS]
    headings = [f"{len(pairs):,} at {limit:g}" for pairs, limit in zip(wanted, _BANDS, strict=True)]
    yield " | ".join(["Program", "Time", "Memory", *headings])
    others = (
        *(_ours(method, _QUERY_COUNT, runs=1) for method in ("seeded", "fast")),
        blastp(_queries(_QUERY_COUNT)),
        *(_diamond(_QUERY_COUNT, 1, mode) for mode in ("--very-sensitive", "--fast")),
    )
    for run in (exact, *others):
        found = _pairs(run)
        shares = [f"{len(pairs & found) / len(pairs):.1%}" for pairs in wanted]
        yield " | ".join([run.name, duration(run.seconds), f"{run.megabytes:.0f} MB", *shares])


def growth() -> Iterator[str]:
    """The fast method's time for ten times the queries, and for ten times the database."""
    for count in (20, 200, 2000, 20_000):
        runs = [_ours("fast", count, runs=1)]
        if count < _QUERY_COUNT:
            runs += [_ours("seeded", count, runs=1), _diamond(count, runs=1)]
        times = ", ".join(f"{run.name} {duration(run.seconds)}" for run in runs)
        yield f"{count:,} queries: {times}"
    copies = itertools.product(range(10), neoalign.read(data.path("DB.fasta")))
    tenfold = data.saved("tenfold.fa", {f"{k}.{each.id}": each.sequence for k, each in copies})
    run = _ours("fast", _QUERY_COUNT, 1, tenfold)
    yield f"ten times the database: {duration(run.seconds)}, {run.megabytes:.0f} MB"
