"""Does a variant caller do as well from our SAM as from bwa mem's?

A haploid sample is a stretch of human DNA with planted SNPs and indels. Its read pairs go through
samtools fixmate, sort and markdup, and then bcftools mpileup and call.
"""

import random
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks import data
from benchmarks.sequencing import READ_LENGTH, bwa_mem, neoalign_map, scaled, simulated_pairs
from benchmarks.timing import process

_REGION_START = 20_000_000
_REGION_BASES = 2_000_000
_REGION_ID = "region"
_DEPTH = 30
_SPACING = range(50, 1000)
_INDEL_SHARE = 0.25
_LONGEST_INDEL = 20
_LEAST_QUALITY = 20


class Variant(NamedTuple):
    position: int
    """From 1, as in VCF."""
    ref: str
    alt: str


def _planted(rng: random.Random, region: str) -> Iterator[Variant]:
    end = len(region) - _SPACING.stop
    place = _SPACING.stop
    while place < end:
        base = region[place]
        length = rng.randint(1, _LONGEST_INDEL)
        kind = rng.random()
        if kind < _INDEL_SHARE / 2:
            yield Variant(place + 1, region[place : place + 1 + length], base)
        elif kind < _INDEL_SHARE:
            yield Variant(place + 1, base, base + "".join(rng.choices("ACGT", k=length)))
        else:
            yield Variant(place + 1, base, rng.choice("ACGT".replace(base, "")))
        place += rng.choice(_SPACING)


def _applied(region: str, planted: list[Variant]) -> str:
    pieces = []
    done = 0
    for variant in planted:
        start = variant.position - 1
        pieces += [region[done:start], variant.alt]
        done = start + len(variant.ref)
    return "".join(pieces) + region[done:]


def _output(*words: object) -> str:
    return process(words, runs=1).result


def _normalised(reference: Path, vcf: Path) -> set[Variant]:
    found = set()
    for line in _output("bcftools", "norm", "-f", reference, "-m-", vcf).splitlines():
        if not line.startswith("#"):
            _, position, _, ref, alt, quality, _ = line.split("\t", 6)
            if quality == "." or float(quality) >= _LEAST_QUALITY:
                found.add(Variant(int(position), ref, alt))
    return found


def _as_vcf(planted: list[Variant]) -> Path:
    lines = [
        "##fileformat=VCFv4.2",
        f"##contig=<ID={_REGION_ID}>",
        "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO",
    ]
    for position, ref, alt in planted:
        lines.append(f"{_REGION_ID}\t{position}\t.\t{ref}\t{alt}\t.\t.\t.")
    path = data.SCRATCH / "planted.vcf"
    path.write_text("\n".join(lines) + "\n")
    return path


def _mate_fields(path: Path) -> Iterator[tuple[str, ...]]:
    for line in _output("samtools", "view", path).splitlines():
        name, flag, reference, position, _, _, mate_reference, mate_position, insert, _ = (
            line.split("\t", 9)
        )
        yield name, flag, reference, position, mate_reference, mate_position, insert


def _called(reference: Path, sam: str) -> tuple[set[Variant], int]:
    """The variants, and how many lines fixmate has changed."""
    mapped, fixed, ordered, marked, pileup, calls = (
        data.SCRATCH / name
        for name in ("mapped.sam", "fixed.bam", "sorted.bam", "marked.bam", "pile.bcf", "calls.vcf")
    )
    mapped.write_text(sam)
    _output("samtools", "fixmate", "-m", mapped, fixed)
    # It also moves supplementary lines about, which is no change.
    changed = len(set(_mate_fields(fixed)) - set(_mate_fields(mapped)))
    _output("samtools", "sort", "-o", ordered, fixed)
    _output("samtools", "markdup", ordered, marked)
    _output("bcftools", "mpileup", "-f", reference, "-Ou", "-o", pileup, marked)
    _output("bcftools", "call", "-mv", "--ploidy", 1, "-o", calls, pileup)
    return _normalised(reference, calls), changed


def _tally(truth: set[Variant], called: set[Variant], of_snps: bool) -> str:
    truth, called = (
        {each for each in group if (len(each.ref) == len(each.alt)) == of_snps}
        for group in (truth, called)
    )
    return f"{len(truth & called):,} of {len(truth):,} | {len(called - truth):,}"


def variants() -> Iterator[str]:
    (human,) = data.texts("hs37chrXtrunc.fa")
    region = human[_REGION_START : _REGION_START + scaled(_REGION_BASES)]
    reference = data.saved(f"region-{len(region)}.fa", {_REGION_ID: region})
    planted = list(_planted(random.Random(0), region))
    truth = _normalised(reference, _as_vcf(planted))
    pair_count = _DEPTH * len(region) // (2 * READ_LENGTH)
    reads = simulated_pairs(_applied(region, planted), pair_count, "sample")

    yield "| Mapper | SNPs found | False | Indels found | False | Lines that fixmate changes |"
    yield "|---" * 6 + "|"
    runs = {
        "bwa mem": lambda: bwa_mem(reference, *reads),
        "neoalign": lambda: neoalign_map(reference, *reads, "--paired", "--cigar=m", runs=1),
    }
    for name, run in runs.items():
        called, changed = _called(reference, run().result)
        snps = _tally(truth, called, of_snps=True)
        indels = _tally(truth, called, of_snps=False)
        yield f"| {name} | {snps} | {indels} | {changed:,} |"
