"""What only a real process shows."""

import os
import signal
import subprocess
import sys

import pytest

from tests.oracle import EXAMPLES, ROOT
from tests.peers import interruptible, needs_posix, run

PROTEINS = [str(EXAMPLES / f"thesis_protein_{letter}.fa") for letter in "ab"]
PROGRAM = [sys.executable, "-m", "neoalign"]


def python(code, **variables):
    return run(sys.executable, "-c", code, cwd=ROOT, env=os.environ | variables).stdout


def test_small_jobs_never_import_numba():
    code = f"""
import sys
from neoalign.cli.commands import run
run(["--help"])
for name in ("NW", "SW", "CLZG", "CLZL"):
    run([name, *{PROTEINS}, "M", "blosum62"])
print("numba" in sys.modules)"""
    assert python(code).endswith("Score: 187\nFalse\n")


def test_a_command_imports_only_the_format_that_it_writes():
    code = """
import sys
from neoalign.cli.commands import run
run(["NW", "asis:ACGT", "asis:ACT", "--format", "emboss"])
formats = ("classic", "emboss", "html", "json", "pair", "sam")
print([name for name in formats if f"neoalign.writers.{name}" in sys.modules])"""
    assert python(code).endswith("['emboss']\n")


def test_without_numba():
    code = """
import sys
sys.modules["numba"] = None
import neoalign
print([neoalign.score("ACGT" * 90, "ACT" * 90, method=method) for method in ("dp", "clz")])
try:
    neoalign.score("A", "A", engine="simd")
except neoalign.NeoalignError as error:
    print(error)"""
    scores, message = python(code).splitlines()
    assert scores == "[180, 180]" and "pip install numba" in message


def test_a_loop_of_short_pairs_switches_to_the_stored_kernels():
    code = """
import sys, neoalign
for _ in range(500): neoalign.align('ACGT' * 30, 'ACT' * 30)
print(neoalign.compiler.kernels.State.loaded, 'numba' in sys.modules)"""
    python(code)
    assert python(code) == "True False\n"


@needs_posix
def test_ctrl_c_during_the_imports_is_quiet():
    code = """
import os, signal, sys
class Interrupter:
    def find_spec(self, name, *_):
        if name == "numpy": os.kill(os.getpid(), signal.SIGINT)
sys.meta_path.insert(0, Interrupter())
from neoalign.cli.program import main
main()"""
    done = subprocess.run(
        [sys.executable, "-c", code, "info"],
        cwd=ROOT,
        capture_output=True,
        preexec_fn=interruptible,
    )
    assert (done.returncode, done.stderr) == (130, b"")


@pytest.mark.parametrize("output", ["-", pytest.param("/dev/stdout", marks=needs_posix)])
def test_a_closed_pipe_is_no_error(output):
    words = [
        *PROGRAM,
        "NW",
        f"asis:{'A' * 30}",
        f"asis:{'A' * 15}",
        "--all-optimal",
        "--max-alignments=99999",
        f"--output={output}",
    ]
    with subprocess.Popen(
        words, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@needs_posix
def test_ctrl_c_exits_130_and_leaves_no_file(tmp_path):
    words = [*PROGRAM, "NW", "-", "asis:A", "-o", tmp_path / "out"]
    with subprocess.Popen(
        words, cwd=ROOT, stdin=subprocess.PIPE, preexec_fn=interruptible, stderr=subprocess.PIPE
    ) as process:
        process.stdin.write(
            b">a\nA\n>b\nA\n>c\n" + b"A" * 2_000_000
        )  # returns once it is being read
        process.stdin.flush()
        process.send_signal(signal.SIGINT)
        assert (process.wait(60), process.stderr.read()) == (130, b"")
    assert not list(tmp_path.iterdir())
