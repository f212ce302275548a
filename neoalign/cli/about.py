"""`neoalign matrices` and `neoalign info`."""

import platform
from importlib import metadata
from typing import Annotated

import numpy as np

from neoalign.cli import console
from neoalign.cli.options import option
from neoalign.compiler.kernels import have_numba
from neoalign.compiler.store import folders
from neoalign.compiler.target import CPU_NAME, VECTOR_BYTES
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
    rows = zip(" " + matrix.letters, [matrix.letters, *matrix.rows], strict=True)
    console.write(
        (letter + "".join(f"{v:>{width}}" for v in row) + "\n" for letter, row in rows), None
    )


def info() -> None:
    """Show the engine, the vector width and the cache folder.

    Example: neoalign info
    """
    facts = {"Version": __version__, "Python": platform.python_version(), "NumPy": np.__version__}
    if have_numba():
        facts |= {"Numba": metadata.version("numba"), "Engine": "simd, and numpy for small jobs"}
        facts |= {"Processor": CPU_NAME, "Vector width": f"{8 * VECTOR_BYTES} bits"}
    else:
        facts["Engine"] = "numpy alone; 'pip install numba' adds simd"
    facts["Threads"] = str(thread_count(None))
    readable, writable = folders()
    facts["Cache folder"] = plain(writable or "none is writable: set NEOALIGN_CACHE_DIR")
    if read_only := [folder for folder in readable if folder != writable]:
        facts["Read-only"] = plain(", ".join(read_only))
    console.write((f"{name + ':':14}{value}\n" for name, value in facts.items()), None)
