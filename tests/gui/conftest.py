import os
import signal
import subprocess
import sys

import pytest

from tests.oracle import ROOT
from tests.peers import interruptible


@pytest.fixture(scope="module")
def address():
    """A real `neoalign gui`, which must end cleanly on Ctrl-C."""
    words = [sys.executable, "-m", "neoalign", "gui", "--no-browser"]
    with subprocess.Popen(
        words,
        cwd=ROOT,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=interruptible,
    ) as server:
        try:
            yield server.stdout.readline().strip()
            if os.name == "posix":
                server.send_signal(signal.SIGINT)
                assert (server.wait(60), server.stderr.read()) == (130, "")
        finally:
            server.kill()
