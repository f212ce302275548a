"""Timing calls and processes, and the row that reports a comparison."""

import math
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.data import SCRATCH, MissingError

NEOALIGN = [sys.executable, "-m", "neoalign"]
_LEAST_TURNS = 3
_TURN_SECONDS = 0.02
"""A quick call is repeated for so long, so that it finds the caches as it left them."""


class Timed(NamedTuple):
    seconds: float
    result: Any
    name: str = ""
    megabytes: float = 0


class Row(NamedTuple):
    what: str
    ours: Timed
    peer: Timed
    target: float
    """Or 0, for a row that only shows a shape beside those with targets."""
    remark: str = ""

    def __str__(self) -> str:
        ratio = self.peer.seconds / self.ours.seconds
        cells = self.what, duration(self.ours.seconds), self.peer.name, duration(self.peer.seconds)
        verdict = f"{self.target:.3g}x" + ("" if ratio >= self.target else ", missed")
        verdict = verdict if self.target else ""
        return " | ".join([*cells, f"{ratio:.2f}x", verdict, self.remark])


def duration(seconds: float) -> str:
    unit, size = next(each for each in (("s", 1), ("ms", 1e-3), ("µs", 0)) if seconds >= each[1])
    return f"{seconds / (size or 1e-6):.3g} {unit}"


def timed(call: Callable[[], Any], name: str = "", budget: float = 1.0) -> Timed:
    """The best time of as many calls as fit the budget, after one that warms up."""
    result, times, deadline = call(), [], time.perf_counter() + budget
    while len(times) < 2 or time.perf_counter() < deadline:
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return Timed(min(times), result, name)


def race(calls: dict[str, Callable[[], Any]], budget: float = 0.5) -> list[Timed]:
    """The best time of each call, by name. They take turns, so a busy moment slows them all alike.

    Each has about `budget` seconds, and a few turns at least. With no budget it has just one.
    """
    best = {name: Timed(math.inf, None, name) for name in calls}
    deadline = time.perf_counter() + budget * len(calls)
    turns = 0
    least_turns = _LEAST_TURNS if budget else 1
    while turns < least_turns or time.perf_counter() < deadline:
        turns += 1
        for name, call in calls.items():
            turn_end = time.perf_counter() + _TURN_SECONDS
            while (start := time.perf_counter()) < turn_end:
                result = call()
                seconds = time.perf_counter() - start
                if seconds < best[name].seconds:
                    best[name] = Timed(seconds, result, name)
    return list(best.values())


def process(command: Iterable[Any], name: str = "", runs: int = 3, **options: Any) -> Timed:
    """The best wall time of some runs, with the standard output and peak memory of that run."""
    words, report, trials = list(map(str, command)), SCRATCH / "peak", []
    for program in (words[0], "time"):
        if not shutil.which(program):
            raise MissingError(f"{program} is missing: see docs/benchmarks.md for the packages")
    for _ in range(runs):
        start = time.perf_counter()
        measured = ["time", "-f", "%M", "-o", str(report), *words]
        done = subprocess.run(measured, capture_output=True, text=True, check=True, **options)
        seconds, peak = time.perf_counter() - start, int(report.read_text()) * 1024 / 1e6
        trials.append(Timed(seconds, done.stdout, name, peak))
    return min(trials)


def blast_index(database: Path, kind: str) -> Path:
    """Of the kind "prot" or "nucl". It replaces the one before."""
    index = SCRATCH / "index"
    process(["makeblastdb", "-in", database, "-dbtype", kind, "-out", index], runs=1)
    return index


def agree(ours: Any, theirs: Any) -> None:
    if ours != theirs:
        raise SystemExit(f"the results differ: {str(ours)[:200]} and {str(theirs)[:200]}")


def against(what: str, ours: Timed, peers: Iterable[Timed], target: float, remark: str = "") -> Row:
    """A row against the fastest of the peer's settings that give our result."""
    peers = sorted(peers, key=lambda peer: (peer.result != ours.result, peer.seconds))
    agree(ours.result, peers[0].result)
    return Row(what, ours, peers[0], target, remark)
