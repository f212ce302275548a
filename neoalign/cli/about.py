"""`neoalign matrices` and `neoalign info`."""

import platform
from importlib import metadata
from typing import Annotated

import numpy as np

from neoalign.cli import console
from neoalign.cli.options import option
from neoalign.compiler.kernels import obstacle
from neoalign.compiler.store import folders
from neoalign.compiler.target import LEVEL, VECTOR_BYTES
from neoalign.core.matrix import bundled, load_matrix
from neoalign.support.errors import plain
from neoalign.support.threads import thread_count
from neoalign.support.version import __version__


def matrices(
    name: Annotated[str | None, option(metavar="NAME", help="Print this matrix.")] = None,
) -> None:
    """List the bundled substitution matrices, or print one.

    Example: neoalign matrices BLOSUM62
    """
    if name is None:
        console.write((f"{each}\n" for each in bundled()), None)
        return
    matrix = load_matrix(name)
    width = 1 + max(len(str(value)) for row in matrix.rows for value in row)
    labelled_rows = [(" ", matrix.letters), *zip(matrix.letters, matrix.rows, strict=True)]
    lines = []
    for label, row in labelled_rows:
        cells = "".join(f"{value:>{width}}" for value in row)
        lines.append(f"{label}{cells}\n")
    console.write(lines, None)


def info() -> None:
    """Show the engine, the vector width and the cache folder.

    Example: neoalign info
    """
    facts = {"Version": __version__, "Python": platform.python_version(), "NumPy": np.__version__}
    if (cause := obstacle()) is None:
        facts["Numba"] = metadata.version("numba")
        facts["Engine"] = "simd, and numpy for small jobs"
        facts["Processor"] = LEVEL
        facts["Vector width"] = f"{8 * VECTOR_BYTES} bits"
    else:
        facts["Engine"] = f"numpy alone, as {cause}"
    facts["Threads"] = str(thread_count(None))
    readable, writable = folders()
    facts["Cache folder"] = plain(writable or "none is writable: set NEOALIGN_CACHE_DIR")
    if read_only := [folder for folder in readable if folder != writable]:
        facts["Read-only"] = plain(", ".join(read_only))
    console.write((f"{name + ':':14}{value}\n" for name, value in facts.items()), None)
