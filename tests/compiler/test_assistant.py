"""A command's first run leaves the small kernels to a second process, with the same result."""

import os
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neoalign.compiler.kernels import compiled, interpreted
from neoalign.msa import pieces
from tests.oracle import EXAMPLES, ROOT
from tests.peers import run

COMMAND = """
import sys
from neoalign.cli.commands import run
from neoalign.compiler import kernels
compiled_here = []
kernels.compile_listeners.append(lambda: compiled_here.append(1))
{before}
run(sys.argv[1:])
print(len(compiled_here))
"""
MITOS = [str(EXAMPLES / f"mito_{name}.fa") for name in ("human", "orang")]


def score_and_compilations(folder, before=""):
    words = ["NW", *MITOS, "--preset", "blastn", "--score-only", "--threads", "2"]
    variables = {"NEOALIGN_CACHE_DIR": str(folder), "PYTHONPATH": str(ROOT)}
    code = COMMAND.format(before=before)
    return run(sys.executable, "-B", "-c", code, *words, env=os.environ | variables).stdout


def test_the_assistant_stores_the_rest_and_is_not_missed_if_it_cannot_start(tmp_path):
    folder = tmp_path / "kernels"
    no_python = f"sys.executable = {str(tmp_path / 'missing')!r}"
    assert score_and_compilations(folder, no_python) == "Score: 18184\n1\n"
    assert len(list(folder.iterdir())) == 1

    assert score_and_compilations(folder) == "Score: 18184\n0\n"
    stored = set(folder.iterdir())
    assert len(stored) > 3

    no_process = "import subprocess\nsubprocess.Popen = None"
    assert score_and_compilations(folder, no_process) == "Score: 18184\n0\n"
    assert set(folder.iterdir()) == stored


@given(st.text("AC", min_size=1, max_size=90), st.lists(st.slices(90), max_size=6))
def test_pieces_are_found_alike_uncompiled(host, slices):
    texts = dict.fromkeys([host, *(host[each] for each in slices if host[each])])
    codes = [np.frombuffer(text.encode(), np.uint8) % 4 for text in texts]
    found = []
    for runner in (compiled, interpreted):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(pieces, "assisted_runner", lambda *_, runner=runner: runner)
            found.append(pieces.hosts_of(codes, 0, 1))
    assert found[0] == found[1]
    assert len(found[0]) >= sum(text in host for text in texts) - 1
