"""Runs a small case of every job on the compiled kernels, and writes the results to `out`."""

import contextlib
import os
import platform
import random
import shlex
import sys
from pathlib import Path

from neoalign.cli.commands import run
from neoalign.compiler import kernels, target
from neoalign.core.nucleotides import reverse_complement

MITOS = "examples/mito_human.fa examples/mito_orang.fa"
GLOBINS = "examples/hba_human.fa examples/hbb_human.fa"
JOBS = {
    "global": f"NW {MITOS} --preset blastn",
    "local": f"SW {MITOS} --preset blastn",
    "similar": "NW examples/mito_human.fa mutant.fa --preset blastn",
    "similar_local": "SW examples/mito_human.fa mutant.fa --preset blastn",
    "matrix": f"SW {GLOBINS} --preset blastp",
    "clz_global": f"CLZG {GLOBINS} M blosum62",
    "clz_local": f"CLZL {GLOBINS} M blosum62",
    "alternatives": f"SW {GLOBINS} --preset blastp --top 3",
    "distance": f"distance {MITOS} --script",
    "chain": f"chain {GLOBINS}",
    "mums": f"mums {MITOS}",
    "bwt": "bwt examples/hepatitis_b.fa",
    "clone": "align examples/plasmid.gb examples/reads.fq --sample read",
    "genome": f"map {MITOS} --format vcf",
    "pairs": "map examples/mito_orang.fa pairs.fq --paired",
    "exact": "search examples/hba_human.fa examples/globins.fa --method exact",
    "seeded": "search examples/globins.fa examples/globins.fa --method seeded",
    "fast_search": "search examples/globins.fa examples/globins.fa --method fast",
    "relatives": "search amplicons.fa:1 amplicons.fa --max-hits 5",
    "primer": "search asis:GATCACAGGTCTATCACCCT examples/mito_human.fa",
    "sites": "search asis:GATCACAGGTCTATCRCCCT examples/mito_human.fa --max-edits 5",
    "nucleotides": f"search {MITOS}",
    "translated": "search examples/hepatitis_b.fa examples/globins.fa",
    "family": "msa examples/globins.fa",
    "fast_family": "msa examples/globins.fa --method fast",
    "tree": "tree examples/globins.fa --bootstrap 10",
    "evolution": "tree examples/globins.fa --method me",
}


def write_inputs() -> None:
    """A copy of the human mitochondrion with a few changes, and reads from that copy."""
    rng = random.Random(0)
    _, *lines = Path("examples/mito_human.fa").read_text().splitlines()
    bases = list("".join(lines).upper())
    for position in rng.sample(range(len(bases)), 100):
        bases[position] = rng.choice(["A", "C", "GT", ""])
    mutant = "".join(bases)
    Path("mutant.fa").write_text(f">mutant\n{mutant}\n")
    amplicons = (f">amplicon{start}\n{mutant[start : start + 400]}\n" for start in range(200))
    Path("amplicons.fa").write_text("".join(amplicons))
    with open("pairs.fq", "w") as fastq:
        for start in range(0, len(mutant) - 400, 100):
            insert = mutant[start : start + rng.randint(350, 400)]
            for read in (insert[:150], reverse_complement(insert)[:150]):
                fastq.write(f"@pair{start}\n{read}\n+\n{'I' * len(read)}\n")


def main() -> None:
    print(f"{sys.platform}, {target.MACHINE}, {target.LEVEL}, Python {platform.python_version()}")
    if "CROSS_COMPILER" in os.environ:
        import cross_compiler

        cross_compiler.connect(shlex.split(os.environ["CROSS_COMPILER"]))
    kernels.State.eager = True
    write_inputs()
    os.mkdir("out")
    for name, command in JOBS.items():
        with (
            open(f"out/{name}", "w", encoding="utf-8", newline="\n") as result,
            contextlib.redirect_stdout(result),
        ):
            if run(command.split()):
                sys.exit(f"'{command}' failed")


main()
