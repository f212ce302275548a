"""Checking a clone from raw long reads, beside the mapping that it cannot do without."""

import random
from collections.abc import Iterator
from pathlib import Path

from benchmarks import data
from benchmarks.sequencing import neoalign_map
from benchmarks.timing import NEOALIGN, Row, agree, process
from neoalign.core.nucleotides import reverse_complement

_PLASMID = 6000
_READ_COUNTS = (200, 2000)
_ERROR_RATE = 0.05
_QUALITY = "."
"""13, which states that rate."""
_ADAPTER = "AATGTACTTCGTTCAGTTACGTATTGCTAAGGTTAACACAAAGACACCGACAACTTTCTTCAGCACCT"
_CHANGED = 3000
_DELETED = slice(1000, 1060)


def _misread(rng: random.Random, text: str) -> str:
    bases = list(text)
    place = int(rng.expovariate(_ERROR_RATE))
    while place < len(bases):
        old = bases[place]
        other = rng.choice("ACGT".replace(old, ""))
        bases[place] = rng.choice(("", other, old + rng.choice("ACGT")))
        place += 1 + int(rng.expovariate(_ERROR_RATE))
    return "".join(bases)


def _raw_reads(clone: str, count: int) -> Path:
    """Each is the whole circle, cut anywhere, behind an adapter."""
    rng = random.Random(count)
    lines = []
    for number in range(count):
        cut = rng.randrange(len(clone))
        text = clone[cut:] + clone[:cut]
        text = _misread(rng, _ADAPTER + rng.choice((text, reverse_complement(text))))
        lines.append(f"@r{number}\n{text}\n+\n{_QUALITY * len(text)}\n")
    path = data.SCRATCH / f"barcode{count}.fq"
    path.write_text("".join(lines))
    return path


def w51() -> Iterator[Row]:
    plasmid = data.random_dna(_PLASMID, 51)
    reference = data.SCRATCH / "plasmid.fa"
    reference.write_text(f">plasmid\n{plasmid}\n")
    changed = reverse_complement(plasmid[_CHANGED])
    clone = plasmid[: _DELETED.start] + plasmid[_DELETED.stop : _CHANGED] + changed
    clone += plasmid[_CHANGED + 1 :]
    for count in _READ_COUNTS:
        arguments = reference, _raw_reads(clone, count), "--circular"
        command = [*NEOALIGN, "align", *arguments, "--by-file", "--threads=1"]
        consensus = process([*command, "--format=consensus"], runs=1).result
        agree("".join(consensus.splitlines()[1:]), clone)
        ours = process(command)
        peer = neoalign_map(*arguments)._replace(name="neoalign map")
        what = f"the verdict on {count:,} raw reads of a 6 kb circle, process"
        yield Row(what, ours, peer, 1 / 3, f"{ours.megabytes:.0f} MB (target: 300 MB)")
