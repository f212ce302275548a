"""Windows, systems that forbid machine code, and compiling ahead."""

import errno
import os
import subprocess
import sys

import pytest

from neoalign.cli.commands import command_of
from neoalign.cli.parsing import parameters_of
from neoalign.cli.windows import expanded
from neoalign.support.destination import is_closed_pipe
from tests.oracle import EXAMPLES, ROOT

MITOS = [str(EXAMPLES / f"mito_{name}.fa") for name in ("human", "orang")]


def neoalign(*words, before="", **variables):
    code = f"{before}\nfrom neoalign.cli.program import main\nmain()"
    command = [sys.executable, "-B", "-c", code, *words]
    return subprocess.run(command, cwd=ROOT, capture_output=True, env=os.environ | variables)


def test_patterns_are_expanded_as_a_shell_would(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    for name in ("b.ab1", "a.ab1", "[1].fa", "1.fa"):
        (tmp_path / name).touch()
    align, _ = command_of("align")
    words = ["--whole", "*.ab1", "--sample", "a.*", "[1].f?", "*.scf", "asis:MK*"]
    wanted = ["--whole", "a.ab1", "b.ab1", "--sample", "a.*", "[1].fa", "*.scf", "asis:MK*"]
    assert list(expanded(words, parameters_of(align))) == wanted


@pytest.mark.skipif(sys.platform != "win32", reason="elsewhere the shell does it")
def test_the_program_expands_patterns():
    pattern = str(EXAMPLES / "thesis_dna_?.fa")
    assert neoalign("NW", pattern, "--score-only").stdout == b"Score: 5\n"


def test_lines_end_alike_everywhere():
    sam = neoalign("NW", "asis:ACGT", "asis:ACT", "--format", "sam").stdout
    assert sam.count(b"\n") > 2 and b"\r" not in sam


@pytest.mark.parametrize(("system", "is_closed"), [("win32", True), ("linux", False)])
def test_windows_has_its_own_word_for_a_closed_pipe(monkeypatch, system, is_closed):
    monkeypatch.setattr(sys, "platform", system)
    assert is_closed_pipe(OSError(errno.EINVAL, "Invalid argument")) == is_closed


FORBID = "import ctypes, sys\nif ctypes.CDLL(None).prctl(65, 1, 0, 0, 0): sys.exit(77)"
"""PR_SET_MDWE, which Linux has had since 6.3."""


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")
def test_without_executable_memory():
    hepatitis = str(EXAMPLES / "hepatitis_b.fa")
    pair = neoalign("NW", hepatitis, hepatitis, "--score-only", before=FORBID)
    if pair.returncode == 77:
        pytest.skip("this Linux cannot forbid it")
    assert pair.stdout == neoalign("NW", hepatitis, hepatitis, "--score-only").stdout
    assert pair.stderr.count(b"\n") == 1 and b"forbids executable memory" in pair.stderr
    files = EXAMPLES / "plasmid.gb", EXAMPLES / "reads.fq"
    clone = neoalign("align", *files, "--sample", "read", before=FORBID)
    assert clone.returncode == 0 and b"198 T>A" in clone.stdout
    family = neoalign("msa", EXAMPLES / "globins.fa", before=FORBID)
    assert family.returncode == 1 and family.stderr.splitlines()[-1].startswith(
        b"neoalign: error: this needs the compiled kernels, but this system forbids"
    )


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on the size of files")
def test_compile_fails_if_nothing_can_be_stored(tmp_path):
    limit = "import resource\nresource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))"
    variables = {"NEOALIGN_CACHE_DIR": str(tmp_path), "PYTHONDONTWRITEBYTECODE": "1"}
    done = neoalign("compile", "--threads", "1", before=limit, **variables)
    assert done.returncode == 1 and done.stderr.count(b"\n") == 1
    assert b"are not stored" in done.stderr and b"File too large" in done.stderr
    assert not list(tmp_path.iterdir())


def test_compile_refuses_a_level_that_it_cannot_run(cli):
    code, _, error = cli("compile", "--level", "sse9")
    assert code == 2 and "--level is 'sse9'" in error and "generic" in error


@pytest.mark.slow
def test_compile_serves_the_chosen_level(tmp_path):
    folder = {"NEOALIGN_CACHE_DIR": str(tmp_path)}
    done = neoalign("compile", "--level", "generic", **folder)
    assert done.returncode == 0 and b"level generic" in done.stderr
    stored = set(tmp_path.iterdir())
    for words in (["NW", *MITOS, "--preset", "blastn"], ["msa", str(EXAMPLES / "globins.fa")]):
        job = neoalign(*words, "--verbose", NEOALIGN_LEVEL="generic", **folder)
        assert b"with the compiled kernels" in job.stderr
    assert set(tmp_path.iterdir()) == stored
