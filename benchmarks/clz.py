"""CLZ beside NeoBio, the thesis's own program."""

import re
import subprocess
from collections.abc import Iterator
from pathlib import Path

import neoalign
from benchmarks import data
from benchmarks.pairs import scored
from benchmarks.timing import NEOALIGN, Row, Timed, against, process, timed


def neobio_command(*arguments: object) -> list[str]:
    return [
        "java",
        "-cp",
        str(data.path("neobio.jar")),
        "neobio.textui.NeoBio",
        *map(str, arguments),
    ]


def _neobio(name: str, files: list[Path]) -> Timed:
    """With the time that NeoBio reports for the alignment alone."""
    command, times = neobio_command(name, *files, "S", 1, -1, -1), []
    for _ in range(2):
        notes = subprocess.run(command, capture_output=True, text=True, check=True).stderr
        times.append(int(re.findall(r"(\d+) milliseconds", notes)[-1]) / 1000)
    return scored(process(command, "NeoBio", 1))._replace(seconds=min(times))


def _row(what: str, name: str, files: list[Path], target: float) -> Row:
    a, b = (next(neoalign.read(file)).sequence for file in files)
    mode = "global" if name == "CLZG" else "local"
    ours = timed(lambda: neoalign.align(a, b, mode=mode, method="clz", threads=1).score)
    peer = _neobio(name, files)
    peak = process([*NEOALIGN, name, *files, "--threads=1"], runs=1).megabytes
    remark = f"{peak:.0f} MB against {peer.megabytes:.0f} MB ({peak / peer.megabytes:.0%})"
    return against(f"{what}, {name}", ours, [peer], target, remark)


def w12() -> Iterator[Row]:
    for name in ("CLZG", "CLZL"):
        row = _row("hepatitis", name, list(map(data.path, data.HEPATITIS)), 10)
        yield row._replace(remark=row.remark + " (target: a third)")


def w13() -> Iterator[Row]:
    files = [data.saved(f"{seed}.fa", {"perfect": data.perfect(20_000, seed)}) for seed in (1, 2)]
    yield _row("20 kb, perfect factorisation", "CLZG", files, 5)
