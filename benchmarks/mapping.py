"""Mapping beside minimap2 and nucmer, as processes that index the reference themselves."""

import random
import re
from collections.abc import Iterator
from pathlib import Path

from benchmarks import data
from benchmarks.timing import NEOALIGN, Row, Timed, process
from neoalign.core.nucleotides import reverse_complement

_RANDOM_READS = 100


def _simulated(count: int, size: int, rate: float, substitutions: int) -> Path:
    """Reads of E. coli that are named by their places, and one random read for every hundred."""
    rng, genome, lines = random.Random(size), data.texts(data.E_COLI[0])[0], []
    for number in range(count):
        start = rng.randrange(len(genome) - size)
        letters, place = list(genome[start : start + size]), int(rng.expovariate(rate))
        while place < size:
            old, kind = letters[place], rng.randrange(substitutions + 2)
            new = rng.choice("ACGT".replace(old, ""))
            letters[place] = ("", old + rng.choice("ACGT"), new)[min(kind, 2)]
            place += 1 + int(rng.expovariate(rate))
        text = "".join(letters) if rng.random() < 0.5 else reverse_complement("".join(letters))
        if number % _RANDOM_READS == 0:
            start, text = -size * 2, data.random_dna(size, number)
        lines.append(f"@r{number}_{start}\n{text}\n+\n{'I' * len(text)}\n")
    (path := data.SCRATCH / f"reads{size}.fq").write_text("".join(lines))
    return path


def _accuracy(run: Timed, size: int) -> str:
    right = real = sure = wrong = invented = 0
    for line in run.result.splitlines():
        if line[0] != "@" and not int((fields := line.split("\t", 5))[1]) & 0x900:
            start, mapped = int(fields[0].partition("_")[2]), fields[2] != "*"
            good = mapped and abs(int(fields[3]) - 1 - start) < size // 2
            right, real, invented = (
                right + good,
                real + (start >= 0),
                invented + (start < 0 and mapped),
            )
            if mapped and int(fields[4]) >= 30:
                sure, wrong = sure + 1, wrong + (not good)
    return (
        f"{right / real:.2%} right, {wrong} of {sure:,} wrong at MAPQ 30, {invented} random mapped"
    )


def _race(what: str, reads: Path, size: int, preset: str) -> Row:
    genome = data.path(data.E_COLI[0])
    peer = process(["minimap2", "-t1", "-ax", preset, genome, reads], f"minimap2 -x {preset}")
    ours = process([*NEOALIGN, "map", genome, reads, "--threads=1"])
    remark = f"{_accuracy(ours, size)}; minimap2: {_accuracy(peer, size)}; {ours.megabytes:.0f} MB"
    return Row(f"{what}, process", ours, peer, 1, remark)


def w27() -> Iterator[Row]:
    yield _race("200,000 reads of 150, 1% errors", _simulated(200_000, 150, 0.01, 8), 150, "sr")


def w28() -> Iterator[Row]:
    yield _race("3,000 reads of 8 kb, 8% errors", _simulated(3000, 8000, 0.08, 1), 8000, "map-ont")


def w29() -> Iterator[Row]:
    pair, prefix = [data.path(name) for name in data.CHOLERAE], data.SCRATCH / "strains"
    both = f"nucmer -p {prefix} {pair[0]} {pair[1]} && show-snps -CTH {prefix}.delta"
    peer = process(["sh", "-c", both], "nucmer", 1)
    ours = process([*NEOALIGN, "map", *pair, "--format=vcf", "--threads=1"])
    rows = [line.split("\t") for line in peer.result.splitlines()]
    theirs = {(row[-2], int(row[0])) for row in rows if re.fullmatch("[ACGT]{2}", row[1] + row[2])}
    rows = [line.split("\t") for line in ours.result.splitlines() if line[0] != "#"]
    mine = {(row[0], int(row[1])) for row in rows if len(row[3]) == len(row[4]) == 1}
    other = process(["minimap2", "-t1", "-cx", "asm20", *pair], runs=1)
    remark = f"{len(mine & theirs) / len(theirs):.1%} of its {len(theirs):,} SNPs, of {len(mine):,}"
    yield Row("one cholerae against the other, to VCF, process", ours, peer, 2, remark)
    yield Row("the same", ours, other._replace(name="minimap2 -cx asm20"), 1)
