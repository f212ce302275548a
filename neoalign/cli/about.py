"""`neoalign matrices` and `neoalign info`."""

import platform
from typing import Annotated

import numpy as np
import typer

from neoalign.cli import console
from neoalign.core.errors import NeoalignError, plain
from neoalign.core.matrix import bundled, load_matrix
from neoalign.core.version import __version__
from neoalign.simd.cache import cache_folder
from neoalign.simd.jit import require_numba
from neoalign.simd.threads import thread_count


def matrices(
    name: Annotated[str | None, typer.Argument(metavar="NAME", help="Print this matrix.")] = None,
) -> None:
    """List the bundled substitution matrices, or print one."""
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
    """Show the engine, the vector width and the cache folder."""
    facts = {"Version": __version__, "Python": platform.python_version(), "NumPy": np.__version__}
    try:
        require_numba()
    except NeoalignError:
        facts["Engine"] = "numpy alone; 'pip install numba' adds simd"
    else:
        import numba

        from neoalign.simd.target import CPU_NAME, VECTOR_BYTES

        facts |= {"Numba": numba.__version__, "Engine": "simd, and numpy for small jobs"}
        facts |= {"Processor": CPU_NAME, "Vector width": f"{8 * VECTOR_BYTES} bits"}
    facts["Threads"] = str(thread_count(None))
    facts["Cache folder"] = plain(str(cache_folder() or "none is writable: set NEOALIGN_CACHE_DIR"))
    console.write((f"{name + ':':14}{value}\n" for name, value in facts.items()), None)
