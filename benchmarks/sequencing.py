"""Simulated read pairs, the mappers' commands, and a reader of their SAM."""

import random
import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks import data
from benchmarks.timing import NEOALIGN, Timed, process
from neoalign.core.nucleotides import reverse_complement

READ_LENGTH = 150
_MEAN_INSERT = 400
_INSERT_DEVIATION = 50
_ERROR_RATE = 0.01
_GAP_SHARE = 0.1
"""Of the errors, so many are insertions, and as many deletions."""
_QUALITY = "5"
"""Phred 20, which is that error rate."""

PROPER_PAIR = 0x2
UNMAPPED = 0x4
SECOND_READ = 0x80
SECONDARY = 0x100
SUPPLEMENTARY = 0x800


class Options:
    scale = 1.0


def scaled(count: int) -> int:
    return max(round(count * Options.scale), 1)


class SamLine(NamedTuple):
    name: str
    flag: int
    reference: str
    position: int
    mapq: int
    cigar: str

    @property
    def is_mapped_primary(self) -> bool:
        return not self.flag & (UNMAPPED | SECONDARY | SUPPLEMENTARY)

    @property
    def aligned_bases(self) -> int:
        return sum(map(int, re.findall(r"(\d+)[MI=X]", self.cigar)))


def sam_lines(text: str) -> Iterator[SamLine]:
    for line in text.splitlines():
        if not line.startswith("@"):
            name, flag, reference, position, mapq, cigar, _ = line.split("\t", 6)
            yield SamLine(name, int(flag), reference, int(position) - 1, int(mapq), cigar)


def _misread(rng: random.Random, text: str) -> str:
    bases = list(text)
    place = int(rng.expovariate(_ERROR_RATE))
    while place < len(bases):
        kind = rng.random()
        if kind < _GAP_SHARE:
            bases[place] = ""
        elif kind < 2 * _GAP_SHARE:
            bases[place] += rng.choice("ACGT")
        else:
            bases[place] = rng.choice("ACGT".replace(bases[place], ""))
        place += 1 + int(rng.expovariate(_ERROR_RATE))
    return "".join(bases)


def _fragments(rng: random.Random, genome: str) -> Iterator[tuple[int, str]]:
    """Those with no N, and their starts."""
    while True:
        length = max(round(rng.gauss(_MEAN_INSERT, _INSERT_DEVIATION)), READ_LENGTH)
        start = rng.randrange(len(genome) - length)
        fragment = genome[start : start + length]
        if "N" not in fragment:
            yield start, fragment


def simulated_pairs(genome: str, count: int, name: str) -> list[Path]:
    """Two FASTQ files in step. A pair's name holds its reads' places, for `true_position`."""
    rng = random.Random(0)
    paths = [data.SCRATCH / f"{name}_1.fq", data.SCRATCH / f"{name}_2.fq"]
    with paths[0].open("w") as first, paths[1].open("w") as second:
        for number, (start, fragment) in zip(range(count), _fragments(rng, genome), strict=False):
            reads = [fragment[:READ_LENGTH], reverse_complement(fragment[-READ_LENGTH:])]
            places = [start, start + len(fragment) - READ_LENGTH]
            if rng.random() < 0.5:
                reads.reverse()
                places.reverse()
            for file, read in zip((first, second), reads, strict=True):
                text = _misread(rng, read)
                file.write(f"@r{number}_{places[0]}_{places[1]}\n{text}\n")
                file.write(f"+\n{_QUALITY * len(text)}\n")
    return paths


def true_position(line: SamLine) -> int:
    _, first, second = line.name.split("_")
    return int(second if line.flag & SECOND_READ else first)


def neoalign_map(*arguments: object, threads: int = 1, runs: int = 3) -> Timed:
    return process([*NEOALIGN, "map", *arguments, f"--threads={threads}"], runs=runs)


def minimap2(preset: str, *files: Path, runs: int = 3) -> Timed:
    return process(["minimap2", "-t1", "-ax", preset, *files], f"minimap2 -x {preset}", runs)


def bwa_mem(reference: Path, *arguments: object) -> Timed:
    """Its time is without its index, which is made once for each name of a reference."""

    def make_index(folder: Path) -> None:
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        process(["bwa", "index", "-p", folder / "index", reference], runs=1)

    index = data.cached(f"bwa-{reference.name}", make_index) / "index"
    return process(["bwa", "mem", "-t1", index, *arguments], "bwa mem", runs=1)
