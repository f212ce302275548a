"""Real reads, read pairs and a reference of a human's size, beside minimap2 and bwa mem."""

import itertools
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import neoalign
from benchmarks import data
from benchmarks.sequencing import (
    PROPER_PAIR,
    READ_LENGTH,
    SUPPLEMENTARY,
    SamLine,
    bwa_mem,
    minimap2,
    neoalign_map,
    sam_lines,
    scaled,
    simulated_pairs,
    true_position,
)
from benchmarks.timing import NEOALIGN, Row, Timed, duration, process

_FASTQ_LINES = 4
_SPARE_SPLIT_READS = 0.03
_HIGH_MAPQ = 30
_MAPQ_BANDS = [range(*ends) for ends in itertools.pairwise([0, 4, 10, 20, 30, 40, 60, 61])]
_HUMAN = "hs37chrXtrunc.fa"
_HUMAN_ID = "X"
_PAIRS = 200_000
_GENOME_BASES = 3_100_000_000
_RANDOM_RECORDS = 23
_LINE_BASES = 80


def _split_reads(run: Timed) -> int:
    return len({line.name for line in sam_lines(run.result) if line.flag & SUPPLEMENTARY})


def _primary_bases(run: Timed) -> int:
    return sum(line.aligned_bases for line in sam_lines(run.result) if line.is_mapped_primary)


def _long_reads(what: str, reference: Path, reads: Path, preset: str, target: float) -> Row:
    peer = minimap2(preset, reference, reads)
    ours = neoalign_map(reference, reads)
    count = sum(1 for _ in neoalign.read(reads))
    allowed = _split_reads(peer) + int(_SPARE_SPLIT_READS * count)
    remark = (
        f"{_split_reads(ours)} reads split against its {_split_reads(peer)} (target: {allowed}); "
        f"{_primary_bases(ours) / _primary_bases(peer):.1%} of its bases in primary lines "
        "(target: 98%)"
    )
    return Row(f"{count:,} {what}, process", ours, peer, target, remark)


def w34() -> Iterator[Row]:
    phage = data.path("sample_reference.fasta")
    nanopore = data.path("sample_reads.fastq")
    yield _long_reads("nanopore reads of lambda", phage, nanopore, "map-ont", 1)
    archive = "selfSampleData.tar.gz"
    e_coli = data.from_tar(archive, "reference.fasta")
    pacbio = data.from_tar(archive, "pacbio_filtered.fastq", _FASTQ_LINES * scaled(2000))
    yield _long_reads("PacBio reads of E. coli", e_coli, pacbio, "map-pb", 2.5)


def _illumina_pairs() -> tuple[Path, int]:
    """The file five times over, and its reads. The peers know mates only if their names agree."""
    records = list(neoalign.read(data.path("SRR059298_subset.fastq")))
    count = 2 * scaled(5 * len(records) // 2)
    path = data.SCRATCH / "illumina.fq"
    with path.open("w") as file:
        for number, read in enumerate(itertools.islice(itertools.cycle(records), count)):
            file.write(f"@pair{number // 2}/{number % 2 + 1}\n{read.sequence}\n+\n{read.quality}\n")
    return path, count


def _mapped_reads(run: Timed) -> int:
    return sum(line.is_mapped_primary for line in sam_lines(run.result))


def _short_reads(what: str, reads: Path, peer: Timed, bwa: Timed, *options: str) -> Row:
    virus = data.path("dwv.fasta")
    ours = neoalign_map(virus, reads, *options)
    on_two = neoalign_map(virus, reads, *options, threads=2)
    remark = (
        f"{_mapped_reads(ours):,} mapped; minimap2: {_mapped_reads(peer):,}; "
        f"bwa mem: {_mapped_reads(bwa):,} (the target), in {duration(bwa.seconds)}; "
        f"a second thread gives {ours.seconds / on_two.seconds:.2f}x (target: 1.6x)"
    )
    return Row(f"{what}, process", ours, peer, 1, remark)


def _joint_summary(virus: Path, reads: Path) -> Row:
    ours = process([*NEOALIGN, "align", virus, reads, "--format=summary", "--threads=1"])
    peer = neoalign_map(virus, reads)._replace(name="neoalign map")
    remark = f"{ours.megabytes:.0f} MB (target: 300 MB)"
    return Row("the summary of the same reads, process", ours, peer, 1 / 4, remark)


def w35() -> Iterator[Row]:
    virus = data.path("dwv.fasta")
    reads, count = _illumina_pairs()
    what = f"{count:,} Illumina reads of a bee virus"
    peer = process(["minimap2", "-t1", "-ax", "sr", "--frag=no", virus, reads], "minimap2 -x sr")
    yield _short_reads(what, reads, peer, bwa_mem(virus, reads))
    peer = minimap2("sr", virus, reads)
    yield _short_reads("the same as pairs", reads, peer, bwa_mem(virus, "-p", reads), "--paired")
    yield _joint_summary(virus, reads)


def _human_pairs() -> list[Path]:
    (human,) = data.texts(_HUMAN)
    return simulated_pairs(human, scaled(_PAIRS), "human")


def _is_near_its_source(line: SamLine) -> bool:
    return abs(line.position - true_position(line)) < READ_LENGTH // 2


def _accuracy(run: Timed) -> str:
    right = proper = sure = wrong = 0
    for line in sam_lines(run.result):
        if not line.is_mapped_primary:
            continue
        is_right = _is_near_its_source(line) and line.reference == _HUMAN_ID
        right += is_right
        proper += bool(line.flag & PROPER_PAIR)
        if line.mapq >= _HIGH_MAPQ:
            sure += 1
            wrong += not is_right
    reads = 2 * scaled(_PAIRS)
    return (
        f"{right / reads:.2%} right, {proper / reads:.2%} properly paired, "
        f"{wrong} of {sure:,} wrong at MAPQ {_HIGH_MAPQ}"
    )


def w36() -> Iterator[Row]:
    human = data.path(_HUMAN)
    reads = _human_pairs()
    peer = minimap2("sr", human, *reads, runs=2)
    ours = neoalign_map(human, *reads, "--paired", runs=2)
    bwa = bwa_mem(human, *reads)
    remark = (
        f"{_accuracy(ours)} (target: under 1 in 10,000); minimap2: {_accuracy(peer)}; "
        f"bwa mem: {_accuracy(bwa)} (target: those shares less 0.3%), in {duration(bwa.seconds)}"
    )
    what = f"{scaled(_PAIRS):,} pairs of {READ_LENGTH} on 70 Mb of human, process"
    yield Row(what, ours, peer, 1.5, remark)


def _misplaced_by_mapq(run: Timed) -> list[str]:
    reads = Counter[range]()
    misplaced = Counter[range]()
    for line in sam_lines(run.result):
        if line.is_mapped_primary:
            band = next(band for band in _MAPQ_BANDS if line.mapq in band)
            reads[band] += 1
            misplaced[band] += not _is_near_its_source(line)
    return [f"{misplaced[band]:,} of {reads[band]:,}" for band in _MAPQ_BANDS]


def mapq() -> Iterator[str]:
    """How many reads are misplaced at each MAPQ, on a reference that is half repeats."""
    human = data.path(_HUMAN)
    reads = _human_pairs()
    runs = {
        "Single reads": neoalign_map(human, reads[0], runs=1),
        "minimap2's": minimap2("sr", human, reads[0], runs=1),
        "Pairs": neoalign_map(human, *reads, "--paired", runs=1),
        "minimap2's pairs": minimap2("sr", human, *reads, runs=1),
    }
    yield f"| MAPQ | {' | '.join(runs)} |"
    yield "|---" * (1 + len(runs)) + "|"
    columns = map(_misplaced_by_mapq, runs.values())
    for band, *cells in zip(_MAPQ_BANDS, *columns, strict=True):
        name = f"{band[0]} to {band[-1]}" if len(band) > 1 else band[0]
        yield f"| {name} | {' | '.join(cells)} |"


def _write_large_genome(path: Path) -> None:
    """Random records, with the human one in their middle."""
    rng = np.random.default_rng(0)
    (human,) = data.texts(_HUMAN)
    line_count = max((scaled(_GENOME_BASES) - len(human)) // _RANDOM_RECORDS // _LINE_BASES, 1)
    bases = np.frombuffer(b"ACGT", np.uint8)
    with path.open("wb") as file:
        for number in range(_RANDOM_RECORDS):
            if number == _RANDOM_RECORDS // 2:
                file.write(data.path(_HUMAN).read_bytes())
            lines = bases[rng.integers(len(bases), size=(line_count, _LINE_BASES + 1), dtype="u1")]
            lines[:, -1] = ord("\n")
            file.write(f">random{number}\n".encode())
            file.write(lines.data)


def _gigabytes(run: Timed) -> str:
    return f"{run.megabytes / 1000:.1f} GB"


def w37() -> Iterator[Row]:
    size = scaled(_GENOME_BASES)
    genome = data.cached(f"genome-{size}.fa", _write_large_genome)
    reads = _human_pairs()
    first_read = data.saved("first.fa", {"read": next(iter(neoalign.read(reads[0]))).sequence})
    index = data.SCRATCH / "genome.index"

    peer = minimap2("sr", genome, first_read, runs=1)
    ours = neoalign_map(genome, first_read, runs=1)
    writing = neoalign_map(genome, first_read, "--index", index, runs=1)
    reusing = neoalign_map(genome, first_read, "--index", index, runs=1)
    remark = (
        f"{_gigabytes(ours)} (target: 12 GB) against its {_gigabytes(peer)}; "
        f"`--index` writes {index.stat().st_size / 1e9:.1f} GB in {duration(writing.seconds)}, "
        f"and then the first read takes {duration(reusing.seconds)} (target: 15 s)"
    )
    yield Row(f"index {size / 1e9:.2g} Gb and map one read, process", ours, peer, 1, remark)
    index.unlink()

    peer = minimap2("sr", genome, *reads, runs=1)
    ours = neoalign_map(genome, *reads, "--paired", runs=1)
    remark = (
        f"{_gigabytes(ours)} (target: 12 GB), {_accuracy(ours)}; "
        f"minimap2: {_gigabytes(peer)}, {_accuracy(peer)}"
    )
    yield Row(f"index it and map {scaled(_PAIRS):,} pairs, process", ours, peer, 1, remark)
