"""Other programs, and their sample files, from Debian's packages. `.ci/run` installs them."""

import shutil
import signal
import subprocess
from pathlib import Path

import pytest

NEOBIO_JAR, NEOBIO_DATA = Path("/usr/share/java/neobio.jar"), Path("/usr/lib/neobio/data")
EMBOSS_DATA = Path("/usr/share/EMBOSS/test")
BIOPYTHON_DATA = Path("/usr/share/doc/python-biopython-doc/Tests")


def needs(*things):
    """Skips a test unless these programs and paths are there."""
    absent = [
        str(t) for t in things if not (t.exists() if isinstance(t, Path) else shutil.which(t))
    ]
    return pytest.mark.skipif(bool(absent), reason=f"not installed: {', '.join(absent)}")


def run(*words, **options):
    return subprocess.run(
        list(map(str, words)), capture_output=True, text=True, check=True, **options
    )


def interruptible():
    """For `preexec_fn`: a shell's background job ignores Ctrl-C, and its children inherit that."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
