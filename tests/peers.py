"""Other programs, and their sample files, from Debian's packages. `.ci/run` installs them."""

import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

NEOBIO_JAR, NEOBIO_DATA = Path("/usr/share/java/neobio.jar"), Path("/usr/lib/neobio/data")
EMBOSS_DATA = Path("/usr/share/EMBOSS/test")
BIOPYTHON_DATA = Path("/usr/share/doc/python-biopython-doc/Tests")
MMSEQS_DATA = Path("/usr/share/doc/mmseqs2/example-data")
RACON_DATA = Path("/usr/share/doc/racon/examples/data")
KLEBORATE_DATA = Path("/usr/share/doc/kleborate/examples/data")
GASIC_DATA = Path("/usr/share/doc/gasic/examples")
PFAM_SEEDS = {name: EMBOSS_DATA / f"data/hmm/{name}.sto" for name in ("fn3", "pkinase", "rrm")}
"""Pfam's curated alignments of three families whose members are mostly remote."""


def needs(*things):
    """Skips a test unless these programs and paths are there."""
    absent = [
        str(t) for t in things if not (t.exists() if isinstance(t, Path) else shutil.which(t))
    ]
    return pytest.mark.skipif(bool(absent), reason=f"not installed: {', '.join(absent)}")


needs_posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX")


def run(*words, **options):
    return subprocess.run(
        list(map(str, words)), capture_output=True, text=True, check=True, **options
    )


def _heed_ctrl_c():
    signal.signal(signal.SIGINT, signal.SIG_DFL)


interruptible = _heed_ctrl_c if os.name == "posix" else None
"""For `preexec_fn`: a shell's background job ignores Ctrl-C, and its children inherit that."""
