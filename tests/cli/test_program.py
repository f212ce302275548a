"""What only a real process shows."""

import os
import signal
import subprocess
import sys

import pytest

from tests.oracle import EXAMPLES, ROOT
from tests.peers import interruptible, run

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


@pytest.mark.parametrize("width", [16, 64])
def test_other_vector_widths_give_the_same_results(width):
    """With 16 bytes and no shuffle, as on any processor; with 64, as with AVX-512."""
    code = """
import neoalign
from tests.oracle import example
a, b = example("mito_human"), example("mito_orang")
scoring = neoalign.Scoring(2, -3, -2, gap_open=-5)
print(neoalign.score(a, b[900:990], scoring, mode="local", engine="simd"))
print(neoalign.edit_distance(a, b), neoalign.edit_distance(a, b[900:1200], free_ends="seq1"))
print(neoalign.edit_script(a[600:4000], b[:3300]))
print(neoalign.score_all([a[:50]], [a[k : k + 50] for k in range(40)], mode="local").tolist())"""
    variables = {"NUMBA_CPU_NAME": "generic"}
    start = f"import neoalign.compiler.target as target\ntarget.VECTOR_BYTES = {width}"
    assert python(start + code, **variables) == python(code)


def test_a_closed_pipe_is_no_error():
    words = [
        *PROGRAM,
        "NW",
        f"asis:{'A' * 30}",
        f"asis:{'A' * 15}",
        "--all-optimal",
        "--max-alignments=99999",
    ]
    with subprocess.Popen(
        words, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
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
