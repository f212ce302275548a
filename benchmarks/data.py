"""The workloads' input, which comes in Debian packages."""

import functools
import gzip
import random
import subprocess
import tempfile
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
    "ragout-examples": "MG1655-K12.fasta DH1.fasta O395.fasta O1_biovar.fasta mg1655_contigs.fasta",
    "bowtie2-examples": "lambda_virus.fa reads_1.fq",
    "ncbi-data": "BLOSUM62",
    "emboss-test": "globins.fasta seq.dat",
}
MITO, HEPATITIS = ("MT-human.fa", "MT-orang.fa"), ("hepatitis_a.txt", "hepatitis_b.txt")
PYLORI_B = "H_pylori26695_Bslice.fasta", "H_pyloriJ99_Bslice.fasta"
PYLORI_E = "H_pylori26695_Eslice.fasta", "H_pyloriJ99_Eslice.fasta"
CHOLERAE = "O395.fasta", "O1_biovar.fasta"
E_COLI = "MG1655-K12.fasta", "DH1.fasta"

_scratch = tempfile.TemporaryDirectory(prefix="neoalign-benchmarks-")
SCRATCH = Path(_scratch.name)


class MissingError(Exception):
    """A peer or a data set is not installed."""


@functools.cache
def path(name: str) -> Path:
    """The file, unpacked."""
    package = next(key for key, names in _PACKAGES.items() if name in names.split())
    listing = subprocess.run(["dpkg", "-L", package], capture_output=True, text=True).stdout
    for found in map(Path, listing.splitlines()):
        if found.name == name and found.exists():
            return found
        if found.name == name + ".gz" and found.exists():
            (SCRATCH / name).write_bytes(gzip.decompress(found.read_bytes()))
            return SCRATCH / name
    raise MissingError(f"{name} is missing: run 'apt-get install {package}'")


def texts(*names: str) -> list[str]:
    return [record.sequence.upper() for name in names for record in neoalign.read(path(name))]


def saved(name: str, records: dict[str, str]) -> Path:
    (SCRATCH / name).write_text("".join(f">{id}\n{text}\n" for id, text in records.items()))
    return SCRATCH / name


def random_dna(size: int, seed: int) -> str:
    return "".join(random.Random(seed).choices("ACGT", k=size))


def edited(text: str, rate: float, seed: int) -> str:
    """A copy in which that share of the letters is replaced, deleted or followed by another."""
    rng, letters = random.Random(seed), list(text)
    for place in rng.sample(range(len(text)), round(rate * len(text))):
        old = letters[place]
        letters[place] = rng.choice(
            [rng.choice("ACGT".replace(old, "")), "", old + rng.choice("ACGT")]
        )
    return "".join(letters)


def perfect(size: int, seed: int) -> str:
    """A text each of whose LZ78 factors extends the one before (thesis figure 5.2)."""
    phrase = random_dna(int((2 * size) ** 0.5) + 1, seed)
    return "".join(phrase[:k] for k in range(len(phrase) + 1))[:size]
