"""What only a real process shows."""

import os
import signal
import subprocess
import sys

import pytest

from neoalign import Scoring, align
from tests.oracle import EXAMPLES, ROOT, example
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


def test_a_loop_of_short_pairs_switches_to_the_kernels():
    align("A", "A", engine="simd")
    code = "import sys, neoalign\nfor _ in range(500): neoalign.align('ACGT' * 30, 'ACT' * 30)"
    assert python(code + "\nprint('numba' in sys.modules)") == "True\n"


def test_portable_vectors_give_the_same_results():
    code = """
import neoalign
from tests.oracle import example
a, b = example("mito_human"), example("mito_orang")
scoring = neoalign.Scoring(2, -3, -2, gap_open=-5)
print(neoalign.align(a, b, scoring, mode="local", prune=False).cigar, neoalign.edit_distance(a, b))
print(neoalign.score_all([a[:50]], [a[k : k + 50] for k in range(40)], mode="local").tolist())"""
    pair = example("mito_human"), example("mito_orang")
    cigar = align(*pair, Scoring(2, -3, -2, gap_open=-5), mode="local").cigar
    assert python(code, NUMBA_CPU_NAME="generic") == f"{cigar} 3315\n{[list(range(50, 10, -1))]}\n"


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
