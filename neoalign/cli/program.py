"""The `neoalign` program: what belongs to a process that runs one command and ends."""

import gc
import os
import sys

_ALLOCATIONS_BETWEEN_COLLECTIONS = 1_000_000
"""So many that the imports, which make no garbage, set off no collection."""


def main() -> None:
    try:
        code = _run()
    except KeyboardInterrupt:
        from neoalign.cli.interrupt import INTERRUPTED

        code = INTERRUPTED
    try:
        sys.stdout.flush()
    except (OSError, KeyboardInterrupt):  # spare Python's own last flush the same error
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    gc.freeze()  # collecting Numba's objects at exit would take longer than many a job
    sys.exit(code)


def _run() -> int:
    from neoalign.cli import interrupt

    interrupt.leave_at_once()
    # Start-up is much of a short job. No BLAS threads are needed.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    from neoalign.cli import commands, console
    from neoalign.support.destination import drafts

    interrupt.guard(drafts)
    console.prepare()
    try:
        return commands.run(sys.argv[1:])
    finally:
        interrupt.leave_at_once()
