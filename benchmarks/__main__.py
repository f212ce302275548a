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
    clz,
    families,
    genomes,
    grid,
    mapping,
    pairs,
    scaling,
    searches,
)
from benchmarks.data import ROOT, MissingError

WORKLOADS = {
    f"W{number}": getattr(module, f"w{number}")
    for number in range(1, 34)
    for module in (pairs, clz, genomes, searches, blast, mapping, families)
    if hasattr(module, f"w{number}")
}
STUDIES = {
    study.__name__: study
    for study in (
        *(grid.grid, scaling.lengths, scaling.thesis, scaling.crossovers, scaling.memory),
        *(agreement.neobio, agreement.proteins, agreement.reading),
        searches.calibration,
    )
}
_AVX2 = "+avx,+avx2,+bmi,+bmi2,+fma,+lzcnt,+popcnt,+sse2,+sse3,+sse4.1,+sse4.2,+ssse3"


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    names = ", ".join(["W1 to W33 (the default: all)", *STUDIES])
    parser.add_argument("names", nargs="*", metavar="NAME", help=names)
    parser.add_argument("--avx2", action="store_true", help="compile for AVX2, without AVX-512")
    parser.add_argument("--families", type=Path, metavar="FOLDER", help="for W30 to W33")
    parser.add_argument("--slow-peers", action="store_true", help="add MUSCLE and Clustal to W30")
    arguments = parser.parse_args()
    families.Options.folder, families.Options.slow_peers = arguments.families, arguments.slow_peers
    known = {name.upper(): run for name, run in (WORKLOADS | STUDIES).items()}
    if unknown := [name for name in arguments.names if name.upper() not in known]:
        parser.error(f"unknown name {unknown[0]!r}: choose from {names}")
    os.environ["OMP_NUM_THREADS"] = "1"
    # pip writes the bytecode too, unless the install is editable.
    compileall.compile_dir(ROOT / "neoalign", quiet=1)
    if arguments.avx2:
        os.environ.update(NUMBA_CPU_NAME="haswell", NUMBA_CPU_FEATURES=_AVX2)
    from neoalign.compiler.target import CPU_NAME, VECTOR_BYTES

    print(f"{CPU_NAME}, {8 * VECTOR_BYTES}-bit vectors, Python {platform.python_version()}\n")
    chosen, skipped = arguments.names or list(WORKLOADS), 0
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
