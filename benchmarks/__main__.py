"""Runs workloads beside their peers, checks that the results agree, and prints the ratios."""

import argparse
import compileall
import os
import platform
import sys
from pathlib import Path

from benchmarks import (
    agreement,
    blast,
    clones,
    clz,
    everyday,
    families,
    first_run,
    fragments,
    genomes,
    grid,
    local,
    many_proteins,
    mapping,
    outbreaks,
    pairs,
    real_reads,
    scaling,
    searches,
    sequencing,
    similar,
    sites,
    trees,
    variants,
)
from benchmarks.data import ROOT, MissingError

WORKLOADS = {
    f"W{number}": getattr(module, f"w{number}")
    for number in range(1, 52)
    for module in (
        *(pairs, clz, genomes, searches, blast, mapping, real_reads),
        *(families, fragments, outbreaks, trees, many_proteins, similar, local, first_run),
        *(everyday, sites, clones),
    )
    if hasattr(module, f"w{number}")
}
STUDIES = {
    study.__name__: study
    for study in (
        *(grid.grid, scaling.lengths, scaling.thesis, scaling.crossovers, scaling.memory),
        *(agreement.neobio, agreement.proteins, agreement.reading),
        *(searches.calibration, many_proteins.methods, many_proteins.growth),
        *(variants.variants, real_reads.mapq),
    )
}
_ONLY_IF_NAMED = {"W37"}
"""It takes 15 GB of disk and of memory, and many minutes."""


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    names = ", ".join([f"W1 to {list(WORKLOADS)[-1]} (the default: all but W37)", *STUDIES])
    parser.add_argument("names", nargs="*", metavar="NAME", help=names)
    parser.add_argument("--avx2", action="store_true", help="compile for AVX2, without AVX-512")
    parser.add_argument("--families", type=Path, metavar="FOLDER", help="for W30 to W33")
    parser.add_argument("--slow-peers", action="store_true", help="add MUSCLE and Clustal to W30")
    parser.add_argument(
        "--scale", type=float, default=1, help="shrink W34 to W37 and variants, for a trial"
    )
    arguments = parser.parse_args()
    sequencing.Options.scale = arguments.scale
    families.Options.folder, families.Options.slow_peers = arguments.families, arguments.slow_peers
    known = {name.upper(): run for name, run in (WORKLOADS | STUDIES).items()}
    if unknown := [name for name in arguments.names if name.upper() not in known]:
        parser.error(f"unknown name {unknown[0]!r}: choose from {names}")
    os.environ["OMP_NUM_THREADS"] = "1"
    # pip writes the bytecode too, unless the install is editable.
    compileall.compile_dir(ROOT / "neoalign", quiet=1)
    if arguments.avx2:
        os.environ["NEOALIGN_LEVEL"] = "avx2"
    from neoalign.compiler.target import CPU_NAME, VECTOR_BYTES

    print(f"{CPU_NAME}, {8 * VECTOR_BYTES}-bit vectors, Python {platform.python_version()}\n")
    chosen = arguments.names or [name for name in WORKLOADS if name not in _ONLY_IF_NAMED]
    skipped = 0
    if chosen[0].upper() in WORKLOADS:
        print(
            "| | Workload | neoalign | Peer | Its time | Ratio | Target | Also |\n"
            + "|---" * 8
            + "|"
        )
    for name in map(str.upper, chosen):
        try:
            for row in known[name]():
                print(f"| {name} | {row} |" if name in WORKLOADS else row, flush=True)
        except (MissingError, ImportError) as error:
            print(f"{name} is skipped: {error}", file=sys.stderr)
            skipped += 1
    return 1 if skipped else 0


sys.exit(main())
