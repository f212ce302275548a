"""`neoalign compile`: has the sample jobs run, each group in a process, to store their kernels."""

import itertools
import os
import subprocess
import sys
from typing import Annotated, NamedTuple

from neoalign.cli import console, samples
from neoalign.cli import options as shared
from neoalign.compiler import kernels, store, target
from neoalign.support.errors import NeoalignError, OptionError, plain
from neoalign.support.progress import Meter
from neoalign.support.threads import run_all, thread_count


class _Batch(NamedTuple):
    level: str
    group: str


def _levels(given: str | None) -> list[str]:
    runnable = target.runnable_levels()
    if given is None:
        return [target.LEVEL]
    if given == "all":
        return runnable
    levels = list(dict.fromkeys(given.split(",")))
    for level in levels:
        if level not in runnable:
            raise OptionError(
                f"level is {level!r}, which this processor cannot run: "
                f"choose from {', '.join(runnable)} or all"
            )
    return levels


def _compile(batch: _Batch) -> None:
    variables = {"NEOALIGN_LEVEL": batch.level, "PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-P", "-m", samples.__name__, batch.group]
    ended = subprocess.run(
        command, env=os.environ | variables, capture_output=True, text=True, errors="replace"
    )
    if ended.returncode:
        lines = ended.stderr.strip().splitlines()
        raise NeoalignError(
            lines[-1] if lines else "the compiler was stopped: it may need more memory a thread"
        )


def compile(
    level: Annotated[
        str | None,
        shared.option(
            "--level", metavar="LEVELS", help="Such as avx2,avx512, or all.", default="this one's"
        ),
    ] = None,
    threads: shared.Threads = None,
    verbose: shared.Verbose = False,
) -> None:
    """Compile the kernels of every common job now, and not on first use.

    This is for a container, or an installation that many share. NEOALIGN_CACHE_DIR says where they
    go; those who use them need only read that folder. Kernels serve processors of one level, which
    `neoalign info` shows. For a cluster of mixed nodes, run this on the newest. Example:

    NEOALIGN_CACHE_DIR=/opt/neoalign-kernels neoalign compile --level all
    """
    levels = _levels(level)
    workers = thread_count(threads)
    if cause := kernels.obstacle():
        raise NeoalignError(f"nothing can be compiled, as {cause}")
    if (folder := store.folders().writable) is None:
        raise NeoalignError(store.NO_FOLDER)
    batches = [_Batch(each, group) for group, each in itertools.product(samples.GROUPS, levels)]
    with console.working(verbose) as progress:
        meter = Meter(progress, len(batches))

        def work(batch: _Batch) -> None:
            _compile(batch)
            meter.advance(1)

        run_all(work, batches, workers)
    console.note(f"the kernels are ready in {plain(folder)}")
    fix = "" if level or len(target.runnable_levels()) == 1 else "; --level all adds older ones"
    console.note(f"they serve processors of level {', '.join(levels)}{fix}")
