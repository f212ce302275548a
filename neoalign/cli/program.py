"""The `neoalign` program: what belongs to a process that runs one command and ends."""

import gc
import os
import sys


def main() -> None:
    # Start-up is much of a short job. No BLAS threads are needed, and imports make no garbage.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(1_000_000)
    from neoalign.cli import commands, console, interrupt

    interrupt.guard()
    console.prepare()
    code = commands.run(sys.argv[1:])
    try:
        sys.stdout.flush()
    except OSError:  # the reader has gone; spare Python's own last flush the same error
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    gc.freeze()  # collecting Numba's objects at exit would take longer than many a job
    sys.exit(code)
