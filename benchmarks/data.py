"""The workloads' input, which comes in Debian packages."""

import functools
import gzip
import itertools
import os
import random
import subprocess
import tarfile
import tempfile
from collections.abc import Callable
from pathlib import Path

import neoalign

ROOT = Path(__file__).parent.parent
DNA = neoalign.Scoring(2, -3, -2, gap_open=-5)
PROTEIN = neoalign.Scoring.from_matrix("BLOSUM62", gap=-1, gap_open=-11)

_PACKAGES = {
    "minimap2": "MT-human.fa MT-orang.fa",
    "neobio": "hepatitis_a.txt hepatitis_b.txt neobio.jar dnamatrix.txt",
    "mummer-doc": "H_pylori26695_Bslice.fasta H_pyloriJ99_Bslice.fasta "
    "H_pylori26695_Eslice.fasta H_pyloriJ99_Eslice.fasta",
    "mmseqs2-examples": "DB.fasta QUERY.fasta",
    "ragout-examples": "MG1655-K12.fasta DH1.fasta O395.fasta O1_biovar.fasta mg1655_contigs.fasta "
    "N315.fasta G27.fasta",
    "bowtie2-examples": "lambda_virus.fa reads_1.fq",
    "ncbi-data": "BLOSUM62",
    "emboss-test": "globins.fasta seq.dat",
    "racon": "sample_reads.fastq sample_reference.fasta",
    "wtdbg2-examples": "selfSampleData.tar.gz",
    "gasic-examples": "SRR059298_subset.fastq dwv.fasta",
    "smalt-examples": "hs37chrXtrunc.fa",
    "vsearch-examples": "BioMarKs50k.fsa",
    "microbiomeutil-data": "rRNA16S.gold.fasta",
}
MITO, HEPATITIS = ("MT-human.fa", "MT-orang.fa"), ("hepatitis_a.txt", "hepatitis_b.txt")
PYLORI_B = "H_pylori26695_Bslice.fasta", "H_pyloriJ99_Bslice.fasta"
PYLORI_E = "H_pylori26695_Eslice.fasta", "H_pyloriJ99_Eslice.fasta"
CHOLERAE = "O395.fasta", "O1_biovar.fasta"
E_COLI = "MG1655-K12.fasta", "DH1.fasta"

_scratch = tempfile.TemporaryDirectory(prefix="neoalign-benchmarks-")
SCRATCH = Path(_scratch.name)
CACHE_VARIABLE = "NEOALIGN_BENCHMARK_DATA"
"""It names a folder in which files that are slow to make are kept for the next run."""


class MissingError(Exception):
    """A peer or a data set is not installed."""


@functools.cache
def path(name: str) -> Path:
    """The file, unpacked."""
    package = next(key for key, names in _PACKAGES.items() if name in names.split())
    # Some releases of Debian keep a program's examples in the program's own package.
    command = ["dpkg", "-L", package, package.removesuffix("-doc")]
    listing = subprocess.run(command, capture_output=True, text=True).stdout
    for found in map(Path, listing.splitlines()):
        if found.name == name and found.exists():
            return found
        if found.name == name + ".gz" and found.exists():
            (SCRATCH / name).write_bytes(gzip.decompress(found.read_bytes()))
            return SCRATCH / name
    raise MissingError(f"{name} is missing: run 'apt-get install {package}'")


def cached(name: str, make: Callable[[Path], object]) -> Path:
    """A file or a folder that `make` writes, unless an earlier run has left it whole."""
    folder = Path(os.environ.get(CACHE_VARIABLE) or SCRATCH)
    if not (folder / name).exists():
        folder.mkdir(parents=True, exist_ok=True)
        unfinished = folder / f"{name}.unfinished"
        make(unfinished)
        unfinished.replace(folder / name)
    return folder / name


def from_tar(archive: str, name: str, lines: int | None = None) -> Path:
    """A file of an archive, or its first lines."""

    def unpack(target: Path) -> None:
        with tarfile.open(path(archive), "r|gz") as members:
            member = next(each for each in members if Path(each.name).name == name)
            target.write_bytes(b"".join(itertools.islice(members.extractfile(member), lines)))

    return cached(f"{lines or 'all'}-{name}", unpack)


def texts(*names: str) -> list[str]:
    return [record.sequence.upper() for name in names for record in neoalign.read(path(name))]


def saved(name: str, records: dict[str, str]) -> Path:
    (SCRATCH / name).write_text("".join(f">{id}\n{text}\n" for id, text in records.items()))
    return SCRATCH / name


def random_dna(size: int, seed: int) -> str:
    return "".join(random.Random(seed).choices("ACGT", k=size))


def edited(text: str, rate: float, seed: int, alphabet: str = "ACGT") -> str:
    """A copy in which that share of the letters is replaced, deleted or followed by another."""
    rng, letters = random.Random(seed), list(text)
    for place in rng.sample(range(len(text)), round(rate * len(text))):
        old = letters[place]
        letters[place] = rng.choice(
            [rng.choice(alphabet.replace(old, "")), "", old + rng.choice(alphabet)]
        )
    return "".join(letters)


def perfect(size: int, seed: int) -> str:
    """A text each of whose LZ78 factors extends the one before (thesis figure 5.2)."""
    phrase = random_dna(int((2 * size) ** 0.5) + 1, seed)
    return "".join(phrase[:k] for k in range(len(phrase) + 1))[:size]
